//! Execution models and modes.

use super::Emitter;
use crate::api::{Primitive, Spacing, Stage};
use crate::ir::Modes;
use spirv::{Capability, ExecutionMode as Mode, ExecutionModel};

pub fn model(stage: Stage) -> ExecutionModel {
    use ExecutionModel::*;
    [Vertex, TessellationControl, TessellationEvaluation, Geometry, Fragment, GLCompute][stage as usize]
}

fn input_mode(primitive: Option<Primitive>) -> Mode {
    match primitive {
        Some(Primitive::Points) => Mode::InputPoints,
        Some(Primitive::Lines) => Mode::InputLines,
        Some(Primitive::LinesAdjacency) => Mode::InputLinesAdjacency,
        Some(Primitive::TrianglesAdjacency) => Mode::InputTrianglesAdjacency,
        Some(Primitive::Quads) => Mode::Quads,
        Some(Primitive::Isolines) => Mode::Isolines,
        _ => Mode::Triangles,
    }
}

impl Emitter<'_> {
    pub(super) fn local_size(&self) -> [u32; 3] {
        self.stage.layout.local_size.unwrap_or(self.variant.local_size.map(u32::from))
    }

    pub(super) fn write_modes(&mut self) {
        let (layout, local_size) = (&self.stage.layout, self.local_size());
        let b = &mut self.b;
        if self.outputs.wires.iter().any(|wire| wire.recording.is_some()) {
            b.capability(Capability::TransformFeedback);
            b.mode(Mode::Xfb, &[]);
        }
        // Otherwise Vulkan may assume that there are no NaNs or infinities, and remove the tests for them.
        if (self.tests_for_nan || b.precise) && self.target.preserves_nan {
            b.capability(Capability::SignedZeroInfNanPreserve);
            b.mode(Mode::SignedZeroInfNanPreserve, &[32]);
        }
        match self.stage.stage {
            Stage::Vertex => {}
            Stage::TessControl => {
                b.capability(Capability::Tessellation);
                b.mode(Mode::OutputVertices, &[layout.patch_vertices.unwrap_or(1)]);
            }
            Stage::TessEvaluation => {
                b.capability(Capability::Tessellation);
                let spacing = match layout.spacing {
                    Some(Spacing::FractionalEven) => Mode::SpacingFractionalEven,
                    Some(Spacing::FractionalOdd) => Mode::SpacingFractionalOdd,
                    Some(Spacing::Equal) | None => Mode::SpacingEqual,
                };
                let order = if layout.clockwise == Some(true) { Mode::VertexOrderCw } else { Mode::VertexOrderCcw };
                let points = layout.modes.contains(Modes::POINT_MODE).then_some(Mode::PointMode);
                [input_mode(layout.input_primitive), spacing, order]
                    .into_iter()
                    .chain(points)
                    .for_each(|mode| b.mode(mode, &[]));
            }
            Stage::Geometry => {
                b.capability(Capability::Geometry);
                let output = match layout.output_primitive {
                    Some(Primitive::LineStrip) => Mode::OutputLineStrip,
                    Some(Primitive::TriangleStrip) => Mode::OutputTriangleStrip,
                    _ => Mode::OutputPoints,
                };
                b.mode(input_mode(layout.input_primitive), &[]);
                b.mode(output, &[]);
                b.mode(Mode::Invocations, &[layout.invocations.unwrap_or(1)]);
                // Vulkan has no maximum of 0. Such a stage is given no `EmitVertex` instead.
                b.mode(Mode::OutputVertices, &[layout.max_vertices.unwrap_or(1).max(1)]);
            }
            Stage::Fragment => {
                b.mode(Mode::OriginUpperLeft, &[]);
                if layout.modes.contains(Modes::EARLY_FRAGMENT_TESTS) {
                    b.mode(Mode::EarlyFragmentTests, &[]);
                }
                if layout.modes.contains(Modes::POST_DEPTH_COVERAGE) {
                    b.extension("SPV_KHR_post_depth_coverage", Capability::SampleMaskPostDepthCoverage);
                    b.mode(Mode::PostDepthCoverage, &[]);
                }
            }
            Stage::Compute => b.mode(Mode::LocalSize, &local_size),
        }
    }
}
