//! The shapes of legacy rasterization that Vulkan lacks: outlines with edges left out, and round points.

use spirv::{BuiltIn, Decoration, GlslStd450Op as Math, Op, StorageClass};

use super::Emitter;
use super::arithmetic::Val;
use super::builder::Id;
use super::wiring::Wiring;
use crate::api::{Numeric, Scalar, slot};
use crate::ir::BinaryOp;

/// Weights below this count as zero.
const ON_EDGE: f64 = 1e-6;

impl Emitter<'_> {
    /// The varying of the edge weights, after all those of `wiring`. Without room for it, every edge shows.
    fn edge_weights(&mut self, wiring: &Wiring, class: StorageClass) -> Option<Id> {
        let used = wiring.wires.iter().flat_map(|wire| &wire.pieces).map(|piece| piece.location + 1).max().unwrap_or(0);
        (self.variant.edge_flags && used < self.target.varying_locations).then(|| {
            let ty = self.b.numeric(Numeric::vector(Scalar::Float, 4));
            let variable = self.b.global(class, ty, None);
            self.b.decorate(variable, Decoration::Location, &[used]);
            variable
        })
    }

    pub(super) fn pass_edge_weights(&mut self) {
        if let Some(variable) = self.edge_weights(self.outputs, StorageClass::Output) {
            let flags = self.fetch(slot::EDGE_FLAG, Scalar::Float, None);
            let (flags, one) = (self.b.saturate(flags), self.b.filled(flags.ty, 1.0));
            let weights = self.b.each(BinaryOp::Subtract, one, flags);
            self.b.store(variable, weights.id);
        }
    }

    pub(super) fn discard_hidden_edges(&mut self) {
        if let Some(variable) = self.edge_weights(self.inputs, StorageClass::Input) {
            let weights = self.b.load(Numeric::vector(Scalar::Float, 4), variable);
            let weights = self.b.math(Math::FAbs, &[weights]);
            let [a, b, c] = [0, 1, 2].map(|edge| self.b.extract(weights, edge));
            let least = self.b.math(Math::FMin, &[a, b]);
            let least = self.b.math(Math::FMin, &[least, c]);
            let keep = self.b.with_constant(BinaryOp::Less, least, ON_EDGE);
            self.discard_unless(keep);
        }
    }

    /// How much of the fragment a round point covers. One that it does not touch is discarded.
    pub(super) fn point_coverage(&mut self) -> Val {
        let coord = self.load_builtin(BuiltIn::PointCoord, Numeric::vector(Scalar::Float, 2));
        let (offset, s) = (self.b.with_constant(BinaryOp::Subtract, coord, 0.5), self.b.extract(coord, 0));
        let (pixel, squared) = (self.b.value(Op::Fwidth, s.ty, &[s.id]), self.b.dot(offset, offset));
        let radius = self.b.math(Math::Sqrt, &[squared]);
        let beyond_rim = self.b.with_constant(BinaryOp::Subtract, radius, 0.5);
        let (pixels_beyond, half) = (self.b.each(BinaryOp::Divide, beyond_rim, pixel), self.b.filled(s.ty, 0.5));
        let coverage = self.b.each(BinaryOp::Subtract, half, pixels_beyond);
        let keep = self.b.with_constant(BinaryOp::Greater, coverage, 0.0);
        self.discard_unless(keep);
        self.b.saturate(coverage)
    }
}
