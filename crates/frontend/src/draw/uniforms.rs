//! Fills an executable's uniform blob: the programs' default blocks, and the state that the shaders read.

use galena_glsl::{StateVar, Uses};

use super::pipeline::Selection;
use crate::state::Origin;
use crate::{Context, Dirty};

/// What shaders can learn of a draw beyond what Vulkan tells them.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct DrawParameters {
    pub indexed: bool,
    /// The position within a multi-draw that is made of single draws.
    pub id: u32,
}

impl Context {
    /// Call before `prepare_draw`.
    #[inline]
    pub(super) fn set_draw_parameters(&mut self, parameters: DrawParameters) {
        if self.draw.parameters != parameters {
            self.draw.parameters = parameters;
            if self
                .draw
                .selection
                .as_ref()
                .is_some_and(|it| it.compiled.code.uses.intersects(Uses::DRAW_ID | Uses::BASE_VERTEX))
            {
                self.dirty |= Dirty::STATE_UNIFORMS;
            }
        }
    }

    fn write_state(&self, variable: StateVar, bytes: &mut [u8]) {
        let (raster, targets) = (&self.render.raster, &self.draw.bindings.targets);
        let floats = |values: [f32; 4]| values.map(f32::to_bits);
        let words = match variable {
            StateVar::DepthRange => {
                let [near, far] = self.render.viewports.each[0].depth_range.map(|depth| depth as f32);
                floats([near, far, far - near, 1.0])
            }
            StateVar::NumSamples => [targets.samples.max(1); 4],
            StateVar::FramebufferHeight => floats([targets.size[1] as f32; 4]),

            StateVar::PointCoordFlip => floats([f32::from(raster.point_origin == Origin::UpperLeft); 4]),
            StateVar::DrawIsIndexed => [self.draw.parameters.indexed.into(); 4],
            StateVar::DrawIdBase => [self.draw.parameters.id; 4],
            StateVar::AtomicCounterOffset(binding) => [self.atomic_counter_offset(binding.into()); 4],
            StateVar::DefaultOuterLevels => floats(raster.outer_levels),
            StateVar::DefaultInnerLevels => floats([raster.inner_levels[0], raster.inner_levels[1], 0.0, 0.0]),
            StateVar::Constant(words) => words,
            _ => return self.write_legacy_state(variable, bytes),
        };
        bytes.copy_from_slice(bytemuck::bytes_of(&words));
    }

    /// Rewrites the parts of the blob that are dirty. Returns whether there were any.
    #[inline]
    pub(super) fn resolve_uniforms(&self, selection: &Selection, dirty: Dirty, blob: &mut Vec<u8>) -> bool {
        let layout = &selection.compiled.code.uniforms;
        blob.resize(layout.size as usize, 0);
        let blocks = dirty.contains(Dirty::UNIFORMS);
        if blocks {
            // The state follows the default blocks, each of which the blob has only if a shader reads it.
            let end = layout.state.first().map_or(layout.size, |&(_, offset)| offset) as usize;
            for (program, &offset) in selection.set.programs.iter().zip(&layout.program_offsets) {
                let block = &self.shared.programs.linked[program].default_block;
                let room = &mut blob[(offset as usize).min(end)..end];
                let length = block.len().min(room.len());
                room[..length].copy_from_slice(&block[..length]);
            }
        }
        let state = dirty.intersects(Dirty::STATE_UNIFORMS | Dirty::BUFFERS) && !layout.state.is_empty();
        if state {
            for &(variable, offset) in &layout.state {
                self.write_state(variable, &mut blob[offset as usize..][..variable.size() as usize]);
            }
        }
        blocks || state
    }

    #[inline]
    pub(super) fn resolve_draw_uniforms(&mut self, selection: &Selection, dirty: &mut Dirty) {
        let mut blob = std::mem::take(&mut self.draw.bindings.resources.uniforms);
        if self.resolve_uniforms(selection, *dirty, &mut blob) {
            *dirty |= Dirty::UNIFORMS;
        }
        self.draw.bindings.resources.uniforms = blob;
    }
}
