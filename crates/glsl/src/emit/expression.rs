//! Expressions.

use super::Emitter;
use super::arithmetic::{BOOL, INT, UINT, Val, Vals};
use super::builder::Id;
use super::place::{Place, Site};
use crate::api::Numeric;
use crate::fold::{Source, constructor_sources};
use crate::ir::{BinaryOp, ExprId, ExprKind, Storage, Type, UnaryOp, Unit};
use crate::limits::with_stack;
use spirv::Op;

/// Whether it is cheaper, and harmless, to evaluate an expression than to branch around it.
fn is_trivial(unit: &Unit, id: ExprId) -> bool {
    unit[id].height <= 5
        && unit[id].ty.numeric().is_some()
        && match unit[id].kind {
            ExprKind::Constant(_) => true,
            ExprKind::Variable(variable) => unit[variable].storage != Storage::Shared,
            ExprKind::Swizzle(operand, _) | ExprKind::Unary(_, operand) | ExprKind::Convert(operand) => {
                is_trivial(unit, operand)
            }
            ExprKind::Binary(BinaryOp::Divide | BinaryOp::Remainder, ..) => false,
            ExprKind::Binary(_, left, right) => is_trivial(unit, left) && is_trivial(unit, right),
            _ => false,
        }
}

impl Emitter<'_> {
    /// The shape of an expression. Whatever is not numeric but is one value is a number.
    fn shape(&self, id: ExprId) -> Numeric {
        let ty = &self.scope.unit[id].ty;
        if self.b.bindless { ty.stored() } else { ty.numeric() }.unwrap_or(UINT)
    }

    pub(super) fn numeric(&mut self, id: ExprId) -> Val {
        Val { id: self.expression(id), ty: self.shape(id) }
    }

    /// The value of an expression; 0 if it is void.
    pub(super) fn expression(&mut self, id: ExprId) -> Id {
        with_stack(|| self.any_expression(id))
    }

    fn any_expression(&mut self, id: ExprId) -> Id {
        let unit = self.scope.unit;
        let ty = &unit[id].ty;
        match unit[id].kind {
            ExprKind::Constant(_)
                if self.scope.unit_index == self.stage.main.unit && self.outputs.moved_constants.contains(&id) =>
            {
                let ty = self.b.ty(ty);
                self.b.null(ty)
            }
            ExprKind::Constant(ref values) => self.b.constant(ty, values),
            ExprKind::Variable(_) | ExprKind::Index(..) | ExprKind::Field(..) | ExprKind::Swizzle(..) => {
                let place = self.place(id);
                self.load(&place)
            }
            ExprKind::Unary(op, operand) => {
                let operand = self.numeric(operand);
                match op {
                    UnaryOp::Plus => operand.id,
                    UnaryOp::Negate => self.b.negate(operand).id,
                    UnaryOp::Not => self.b.value(Op::LogicalNot, operand.ty, &[operand.id]).id,
                    UnaryOp::Complement => self.b.value(Op::Not, operand.ty, &[operand.id]).id,
                }
            }
            ExprKind::Binary(op, left, right) => self.binary(op, left, right),
            ExprKind::Assign { target, op, value } => {
                let (place, mut result) = (self.place(target), self.numeric(value));
                if let Some(op) = op {
                    let current = Val { id: self.load(&place), ty: self.shape(target) };
                    result = self.b.binary(op, current, result);
                }
                self.store(&place, result.id);
                result.id
            }
            ExprKind::Step { target, op, postfix } => {
                let place = self.place(target);
                let before = Val { id: self.load(&place), ty: self.shape(target) };
                let after = self.b.with_constant(op, before, 1.0);
                self.store(&place, after.id);
                if postfix { before.id } else { after.id }
            }
            ExprKind::Conditional(condition, accept, reject) => {
                let condition = self.numeric(condition);
                if is_trivial(unit, accept) && is_trivial(unit, reject) && !self.shape(id).is_matrix() {
                    let (accept, reject) = (self.numeric(accept), self.numeric(reject));
                    return self.b.select(condition, accept, reject).id;
                }
                self.choose(condition, ty, |emitter| emitter.expression(accept), |emitter| emitter.expression(reject))
            }
            ExprKind::Sequence(first, second) => {
                self.evaluate(first);
                self.expression(second)
            }
            ExprKind::Convert(operand) => {
                let operand = self.numeric(operand);
                self.b.convert(operand, self.shape(id).scalar).id
            }
            ExprKind::Construct(ref arguments) => self.construct(ty, arguments),
            ExprKind::Call(function, ref arguments) => {
                let definition = self.stage.units[self.scope.unit_index].definitions[function.0 as usize];
                definition.map_or(0, |definition| self.call(definition, arguments))
            }
            ExprKind::SubroutineCall(uniform, ref arguments) => match &unit[uniform].ty {
                Type::Subroutine(signature) => self.call_subroutine(uniform, signature, arguments),
                _ => 0,
            },
            ExprKind::Intrinsic(intrinsic, ref arguments) => self.intrinsic(intrinsic, arguments, ty),
            ExprKind::Texture(ref call) => self.texture(call, self.shape(id)).id,
            ExprKind::Length(array) => match self.place(array) {
                Place { ty, site: Site::Memory(memory), .. } if ty.is_unsized() && self.is_storage(&memory) => {
                    self.runtime_length(&memory, ty.element()).id
                }
                place => self.b.filled(INT, place.ty.part_count().into()).id,
            },
        }
    }

    fn choose(
        &mut self,
        condition: Val,
        ty: &Type,
        accept: impl FnOnce(&mut Self) -> Id,
        reject: impl FnOnce(&mut Self) -> Id,
    ) -> Id {
        let type_id = self.b.ty(ty);
        let result = (*ty != Type::Void).then(|| self.b.local(type_id, None));
        let keep = |emitter: &mut Self, value| result.into_iter().for_each(|result| emitter.b.store(result, value));
        self.branch(
            condition,
            |emitter| {
                let value = accept(emitter);
                keep(emitter, value);
            },
            |emitter| {
                let value = reject(emitter);
                keep(emitter, value);
            },
        );
        result.map_or(0, |result| self.b.op(Op::Load, type_id, &[result]))
    }

    fn binary(&mut self, op: BinaryOp, left: ExprId, right: ExprId) -> Id {
        let (unit, first) = (self.scope.unit, self.numeric(left));
        match op {
            BinaryOp::And if !is_trivial(unit, right) => {
                self.choose(first, &Type::BOOL, |emitter| emitter.expression(right), |_| first.id)
            }
            BinaryOp::Or if !is_trivial(unit, right) => {
                self.choose(first, &Type::BOOL, |_| first.id, |emitter| emitter.expression(right))
            }
            BinaryOp::Equal | BinaryOp::NotEqual
                if unit[left].ty.part_count() > 1 || unit[left].ty.numeric().is_none() =>
            {
                let second = self.expression(right);
                let equal = self.b.equal(&unit[left].ty, first.id, second);
                if op == BinaryOp::Equal { equal.id } else { self.b.value(Op::LogicalNot, BOOL, &[equal.id]).id }
            }
            _ => {
                let second = self.numeric(right);
                self.b.binary(op, first, second).id
            }
        }
    }

    fn construct(&mut self, ty: &Type, arguments: &[ExprId]) -> Id {
        let values: Vals = arguments.iter().map(|&argument| self.numeric(argument)).collect();
        let Some(result) = ty.numeric() else {
            let ty = self.b.ty(ty);
            return self.b.op(Op::CompositeConstruct, ty, &super::arithmetic::ids(&values));
        };
        let exact = values.iter().map(|value| value.ty.components()).sum::<u32>() == result.components();
        match values[..] {
            [only] if only.ty == result => only.id,
            _ if exact && !result.is_matrix() && values.iter().all(|value| !value.ty.is_matrix()) => {
                self.b.join(&values).id
            }
            _ => {
                let components: Vals = values.iter().flat_map(|&value| self.b.components(value)).collect();
                let pick = |source| match source {
                    Source::Component(index) => components[index],
                    Source::Literal(value) => self.b.filled(components[0].ty, value.into()),
                };
                let picked: Vals =
                    constructor_sources(result, (values.len() == 1).then_some(values[0].ty)).map(pick).collect();
                self.b.compose(result, &picked).id
            }
        }
    }
}
