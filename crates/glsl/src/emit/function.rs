//! The entry point, functions and calls.

use super::arithmetic::{UINT, Val};
use super::builder::{ENTRY_POINT, Id};
use super::place::Place;
use super::{Emitter, Scope};
use crate::api::Stage;
use crate::ir::{Direction, ExprId, Signature, Type};
use crate::link::FunctionRef;
use spirv::{Op, StorageClass};

impl Emitter<'_> {
    pub(super) fn write_stage(&mut self) {
        let stage = self.stage;
        self.b.precise = stage.units.iter().any(|linked| linked.unit.precise);
        self.b.bindless = stage.units.iter().any(|linked| linked.unit.language.has(crate::language::BINDLESS));
        let void = self.b.ty(&Type::Void);
        let mut steps = Vec::new();
        for (index, linked) in stage.units.iter().enumerate().filter(|entry| !entry.1.unit.initializers.is_empty()) {
            let id = self.b.id();
            self.b.begin_function(id, void, &[]);
            self.scope = Scope::new(&linked.unit, index);
            linked.unit.initializers.iter().for_each(|&statement| self.statement(statement));
            self.b.end_function();
            steps.push(id);
        }
        steps.push(self.function_id(stage.main));
        while let Some(function) = self.unwritten.pop() {
            self.write_function(function);
        }

        // The entry point comes last, when it is known which outputs the code names.
        self.b.begin_function(ENTRY_POINT, void, &[]);
        if stage.stage == Stage::Fragment && self.variant.polygon_stipple {
            self.stipple();
        }
        if stage.stage == Stage::Fragment {
            self.fetch_outputs();
        }
        for step in steps {
            self.b.op(Op::FunctionCall, void, &[step]);
        }
        if stage.stage == Stage::Vertex && self.variant.capture_by_stores {
            self.capture_by_stores();
        }
        match stage.stage {
            Stage::Vertex | Stage::TessEvaluation => self.write_vertex(0),
            Stage::TessControl | Stage::Geometry => self.declare_outputs(),
            Stage::Fragment => self.write_fragment(),
            Stage::Compute => {}
        }
        self.b.end_function();
        self.write_modes();
    }

    fn function_id(&mut self, function: FunctionRef) -> Id {
        *self.functions.entry(function).or_insert_with(|| {
            self.unwritten.push(function);
            self.b.id()
        })
    }

    fn write_function(&mut self, reference: FunctionRef) {
        let (function, id) = (self.stage.function(reference), self.function_id(reference));
        let Signature { result, parameters, .. } = &function.signature;
        self.scope = Scope::new(&self.stage.units[reference.unit].unit, reference.unit);
        let mut types = Vec::new();
        for parameter in parameters {
            let ty = self.b.ty(&parameter.ty);
            types.push(if parameter.direction == Direction::In {
                ty
            } else {
                self.b.pointer(StorageClass::Function, ty)
            });
        }
        let result_type = self.b.ty(result);
        for (index, mut id) in self.b.begin_function(id, result_type, &types).into_iter().enumerate() {
            if parameters[index].direction == Direction::In {
                let value = std::mem::replace(&mut id, self.b.local(types[index], None));
                self.b.store(id, value);
            }
            self.scope.locals.insert(function.parameters[index], id);
        }
        function.body.into_iter().for_each(|body| self.statement(body));
        if *result != Type::Void && !self.b.terminated {
            let zero = self.b.null(result_type);
            self.b.terminate(Op::ReturnValue, &[zero]);
        }
        self.b.end_function();
    }

    /// Stores the value of an `out` parameter, of type `ty`, in its argument.
    pub(super) fn copy_out(&mut self, place: &Place, ty: &Type, mut value: Id) {
        if let (Some(from), Some(to)) = (ty.numeric(), place.ty.numeric()) {
            value = self.b.convert(Val { id: value, ty: from }, to.scalar).id;
        }
        self.store(place, value);
    }

    /// Evaluates the arguments, lets `invoke` make the call, and copies the results out.
    fn with_arguments(
        &mut self,
        signature: &Signature,
        arguments: &[ExprId],
        invoke: impl FnOnce(&mut Self, &[Id]) -> Id,
    ) -> Id {
        let (mut values, mut outputs) = (Vec::new(), Vec::new());
        for (parameter, &argument) in signature.parameters.iter().zip(arguments) {
            if parameter.direction == Direction::In {
                values.push(self.expression(argument));
                continue;
            }
            let (place, ty) = (self.place(argument), self.b.ty(&parameter.ty));
            let temporary = self.b.local(ty, None);
            if parameter.direction == Direction::InOut {
                let value = self.load(&place);
                self.b.store(temporary, value);
            }
            values.push(temporary);
            outputs.push((place, parameter, ty, temporary));
        }
        let result = invoke(self, &values);
        for (place, parameter, ty, temporary) in outputs {
            let value = self.b.op(Op::Load, ty, &[temporary]);
            self.copy_out(&place, &parameter.ty, value);
        }
        result
    }

    fn invoke(&mut self, function: FunctionRef, values: &[Id]) -> Id {
        let (id, ty) = (self.function_id(function), self.b.ty(&self.stage.function(function).signature.result));
        self.b.op(Op::FunctionCall, ty, &[&[id], values].concat())
    }

    pub(super) fn call(&mut self, function: FunctionRef, arguments: &[ExprId]) -> Id {
        self.with_arguments(&self.stage.function(function).signature, arguments, |emitter, values| {
            emitter.invoke(function, values)
        })
    }

    pub(super) fn call_subroutine(&mut self, uniform: ExprId, signature: &Signature, arguments: &[ExprId]) -> Id {
        let (selector, stage) = (Val { id: self.expression(uniform), ty: UINT }, self.stage);
        let implements =
            |function| stage.function(function).subroutine_types.iter().any(|ty| ty.name == signature.name);
        let candidates: Vec<_> = stage.subroutines.iter().filter(|entry| implements(entry.0)).collect();
        let indices: Vec<u32> = candidates.iter().map(|entry| entry.1).collect();
        self.with_arguments(signature, arguments, |emitter, values| {
            emitter.dispatch(selector, &indices, &signature.result, |emitter, index| {
                let chosen = candidates.iter().find(|entry| entry.1 == index);
                chosen.map_or(0, |chosen| emitter.invoke(chosen.0, values))
            })
        })
    }
}
