//! Fills an executable's uniform blob: the programs' default blocks, and the state that the shaders read.

use galena_glsl::{StateVar, UniformBlob, Uses};

use super::pipeline::{Compiled, ProgramSet};
use crate::object::Id;
use crate::program::LinkedProgram;
use crate::state::Origin;
use crate::{Context, Dirty, Shared};

pub(super) type BlockPlace = (Id<LinkedProgram>, std::ops::Range<usize>);

/// What shaders can learn of a draw beyond what Vulkan tells them.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct DrawParameters {
    pub indexed: bool,
    /// The position within a multi-draw that is made of single draws.
    pub id: u32,
}

#[inline(always)]
pub(super) fn copy_default_blocks(shared: &Shared, compiled: &Compiled, blob: &mut [u8]) {
    for &(program, ref place) in &compiled.blocks {
        blob[place.clone()].copy_from_slice(&shared.programs.linked[program].default_block[..place.len()]);
    }
}

/// Where each program's default block goes in the blob.
pub(super) fn place_default_blocks(shared: &Shared, set: &ProgramSet, layout: &UniformBlob) -> Vec<BlockPlace> {
    // The state follows the default blocks, each of which the blob has only if a shader reads it.
    let end = layout.state.first().map_or(layout.size, |&(_, offset)| offset) as usize;
    let place = |(&program, &offset): (&Id<LinkedProgram>, &u32)| {
        (program, offset as usize..end.min(offset as usize + shared.programs.linked[program].default_block.len()))
    };
    set.programs.iter().zip(&layout.program_offsets).map(place).filter(|(_, place)| !place.is_empty()).collect()
}

impl Context {
    /// Call before `prepare_draw`.
    #[inline(always)]
    pub(super) fn set_draw_parameters(&mut self, parameters: DrawParameters) {
        if self.draw.parameters != parameters {
            self.draw.parameters = parameters;
            if self.draw.compiled.as_ref().is_some_and(|it| it.code.uses.intersects(Uses::DRAW_ID | Uses::BASE_VERTEX))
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

    #[inline(never)]
    fn write_all_state(&self, variables: &[(StateVar, u32)], blob: &mut [u8]) {
        for &(variable, offset) in variables {
            self.write_state(variable, &mut blob[offset as usize..][..variable.size() as usize]);
        }
    }

    /// Rewrites the parts of the blob that are dirty. Returns whether there were any.
    #[inline(always)]
    pub(super) fn resolve_uniforms(&self, compiled: &Compiled, dirty: Dirty, blob: &mut Vec<u8>) -> bool {
        let layout = &compiled.code.uniforms;
        if blob.len() != layout.size as usize {
            blob.resize(layout.size as usize, 0);
        }
        let blocks = dirty.contains(Dirty::UNIFORMS);
        if blocks {
            copy_default_blocks(&self.shared, compiled, blob);
        }
        let state = dirty.intersects(Dirty::STATE_UNIFORMS | Dirty::BUFFERS) && !layout.state.is_empty();
        if state {
            self.write_all_state(&layout.state, blob);
        }
        blocks || state
    }

    #[inline(always)]
    pub(super) fn resolve_draw_uniforms(&mut self, compiled: &Compiled, dirty: &mut Dirty) {
        let mut blob = std::mem::take(&mut self.draw.bindings.resources.uniforms);
        if self.resolve_uniforms(compiled, *dirty, &mut blob) {
            *dirty |= Dirty::UNIFORMS;
        }
        self.draw.bindings.resources.uniforms = blob;
    }
}
