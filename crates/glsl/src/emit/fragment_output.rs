//! The end of the fragment stage: the tests that Vulkan lacks, blending in the shader, and the outputs.

use super::arithmetic::{FLOAT, INT, VEC4, Val};

use super::{Emitter, Scope};
use crate::api::*;
use crate::ir::{BinaryOp, Builtin, DepthLayout, Storage, Type};
use crate::link::{Home, Program, vector_count};
use spirv::{BuiltIn, Decoration, ExecutionMode, Op, StorageClass};
use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock};

/// Each colour output, by location and index.
type Colors = BTreeMap<(u32, u32), Val>;

static BLENDING: LazyLock<Option<Arc<Program>>> = LazyLock::new(|| {
    let shader = crate::compile_generated(Stage::Fragment, include_str!("blend.frag"), &[]).value?;
    crate::link(&[&shader], &LinkOptions::default(), &Options::default()).value
});

impl Emitter<'_> {
    pub(super) fn discard_unless(&mut self, keep: Val) {
        self.branch(keep, |_| {}, |emitter| emitter.b.terminate(Op::Kill, &[]));
    }

    pub(super) fn stipple(&mut self) {
        let pixel = self.pixel();
        let cell = self.b.with_constant(BinaryOp::BitAnd, pixel, 31.0);
        let (x, y) = (self.b.extract(cell, 0), self.b.extract(cell, 1));
        let [vector, word] = [(BinaryOp::ShiftRight, 2.0), (BinaryOp::BitAnd, 3.0)].map(|(op, by)| {
            let part = self.b.with_constant(op, y, by);
            self.b.index(part, None)
        });
        let first = self.resources.state(&[StateVar::PolygonStipple]) / 16;
        let row = self.descriptors.load_blob(&mut self.b, self.resources, vector.plus(first), Some(word));
        let shifted = self.b.each(BinaryOp::ShiftLeft, row, x);
        let keep = self.b.with_constant(BinaryOp::GreaterEqual, shifted, f64::from(1u32 << 31));
        self.discard_unless(keep);
    }

    fn gather_colors(&mut self) -> Colors {
        let mut colors = Colors::new();
        for (index, global) in
            self.stage.variables(Storage::Out).filter(|entry| entry.1.variable.written && entry.1.active)
        {
            let (variable, Home::Color { location, index: source }) = (&global.variable, &global.home) else {
                continue;
            };
            let (place, named) = (self.global(index), self.named_elements.get(&index).copied().unwrap_or(0));
            let per_element = vector_count(variable.ty.element());
            for leaf in (0..vector_count(&variable.ty))
                .filter(|leaf| !variable.ty.is_array() || named >> (leaf / per_element) & 1 != 0)
            {
                let (value, key) = (self.load_vector(place.clone(), leaf), (location + leaf, *source));
                let mut color = value;
                if value.ty.rows < 4 {
                    color = colors
                        .get(&key)
                        .copied()
                        .unwrap_or_else(|| self.b.vector_constant(value.ty.scalar, &[0.0, 0.0, 0.0, 1.0]));
                    for (lane, component) in
                        (variable.decor.component.unwrap_or(0) as u8..).zip(self.b.components(value))
                    {
                        let component = self.b.bitcast(component, color.ty.scalar);
                        color = self.b.insert(color, lane, component);
                    }
                }
                colors.insert(key, color);
            }
        }
        colors
    }

    fn alpha_test(&mut self, function: CompareFunc, color: Option<Val>) {
        let op = match function {
            CompareFunc::Always => return,
            CompareFunc::Never => None,
            CompareFunc::Less => Some(BinaryOp::Less),
            CompareFunc::Equal => Some(BinaryOp::Equal),
            CompareFunc::LessOrEqual => Some(BinaryOp::LessEqual),
            CompareFunc::Greater => Some(BinaryOp::Greater),
            CompareFunc::NotEqual => Some(BinaryOp::NotEqual),
            CompareFunc::GreaterOrEqual => Some(BinaryOp::GreaterEqual),
        };
        let keep = match (op, color) {
            (_, Some(color)) if color.ty != VEC4 => return,
            (None, _) => self.b.filled(super::arithmetic::BOOL, 0.0),
            (Some(_), None) => return,
            (Some(op), Some(color)) => {
                let (alpha, reference) = (self.b.extract(color, 3), self.state(StateVar::AlphaRef, FLOAT));
                self.b.each(op, alpha, reference)
            }
        };
        self.discard_unless(keep);
    }

    pub(super) fn write_fragment(&mut self) {
        let (mut colors, variant) = (self.gather_colors(), self.variant);
        self.discard_hidden_edges();
        let coverage = variant.smooth_points.then(|| self.point_coverage());
        for color in colors.values_mut().filter(|color| color.ty == VEC4) {
            if variant.clamp_fragment_color {
                *color = self.b.saturate(*color);
            }
            if let Some(coverage) = coverage {
                let alpha = self.b.extract(*color, 3);
                let alpha = self.b.each(BinaryOp::Multiply, alpha, coverage);
                *color = self.b.insert(*color, 3, alpha);
            }
            if variant.alpha_to_one {
                let one = self.b.filled(FLOAT, 1.0);
                *color = self.b.insert(*color, 3, one);
            }
        }
        if let Some(function) = variant.alpha_test {
            self.alpha_test(function, colors.get(&(0, 0)).copied());
        }
        if let (Some(equation), Some(color)) =
            (variant.advanced_blend, colors.get_mut(&(0, 0)).filter(|color| color.ty == VEC4))
        {
            *color = self.blend(equation, *color);
        }
        if let Some(&color) = colors.get(&(0, 0)).filter(|_| self.stage.writes(Builtin::FragColor)) {
            self.note(Uses::FRAG_COLOR);
            let targets = if colors.contains_key(&(0, 1)) { 1 } else { variant.frag_color_targets.min(8) };
            colors.extend((1..targets).map(|location| ((location.into(), 0), color)));
        }
        for ((location, index), color) in colors {
            let ty = self.b.numeric(color.ty);
            let variable = self.b.global(StorageClass::Output, ty, None);
            self.b.decorate(variable, Decoration::Location, &[location]);
            self.b.store(variable, color.id);
            if index != 0 {
                self.b.decorate(variable, Decoration::Index, &[index]);
                self.note(Uses::DUAL_SOURCE);
            } else if let Some(output) = self.resources.executable.color_outputs.get_mut(location as usize) {
                *output = Some(color.ty.scalar);
            }
        }
        self.write_coverage_and_depth();
    }

    fn write_coverage_and_depth(&mut self) {
        if let Some(depth) = self.written(Builtin::FragDepth) {
            let clamped = self.b.saturate(depth[0]);
            self.store_builtin(BuiltIn::FragDepth, clamped);
            self.b.mode(ExecutionMode::DepthReplacing, &[]);
            match self.stage.layout.depth {
                Some(DepthLayout::Greater) => self.b.mode(ExecutionMode::DepthGreater, &[]),
                Some(DepthLayout::Less) => self.b.mode(ExecutionMode::DepthLess, &[]),
                Some(DepthLayout::Unchanged) => self.b.mode(ExecutionMode::DepthUnchanged, &[]),
                Some(DepthLayout::Any) | None => {}
            }
        }
        if let Some(stencil) = self.written(Builtin::FragStencilRef) {
            self.store_builtin(BuiltIn::FragStencilRefEXT, stencil[0]);
            self.b.mode(ExecutionMode::StencilRefReplacingEXT, &[]);
        }
        if let Some(mask) = self.written(Builtin::SampleMask) {
            self.note(Uses::SAMPLE_MASK);
            if !self.variant.single_sampled {
                self.store_builtin_array(BuiltIn::SampleMask, &mask);
            }
        }
    }

    /// Writes the body of `blend.frag`'s `main` in line.
    fn blend(&mut self, equation: AdvancedBlend, source: Val) -> Val {
        let Some(library) = BLENDING.as_ref().map(|program| &program.stages[0]) else { return source };
        let unit = &*library.units[0].unit;
        let inputs = [source, self.framebuffer_color(0, Scalar::Float), self.b.filled(INT, f64::from(equation as u8))];
        let outer = std::mem::replace(&mut self.scope, Scope::new(unit, 0));
        let mut pointers = Vec::new();
        // Its first three variables are the two colours and the equation, and the first takes the result.
        for (index, input) in (0..).zip(inputs) {
            let ty = self.b.ty(&Type::Numeric(input.ty));
            pointers.push(self.b.local(ty, None));
            self.b.store(pointers[index as usize], input.id);
            self.scope.locals.insert(crate::ir::VarId(index), pointers[index as usize]);
        }
        library.function(library.main).body.into_iter().for_each(|body| self.statement(body));
        self.scope = outer;
        self.b.load(VEC4, pointers[0])
    }
}
