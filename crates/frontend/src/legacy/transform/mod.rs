//! The state of vertex transformation: matrices, normals and user clip planes.

mod matrices;

use glam::Vec4;
pub use matrices::{Change, WhichMatrix};
pub(super) use matrices::{Matrices, MatrixMode, PROGRAM_MATRICES, inverse};

use crate::features::MAX_CLIP_DISTANCES;
use crate::get::{Value, floats};
use crate::*;

#[derive(Clone, Default)]
pub(super) struct Transform {
    pub matrix_mode: MatrixMode,
    pub normalize: bool,
    pub rescale_normal: bool,
    /// In eye coordinates.
    pub clip_planes: [Vec4; MAX_CLIP_DISTANCES as usize],
}

fn plane_index(plane: u32) -> GlResult<usize> {
    let index = plane.wrapping_sub(gl::CLIP_PLANE0);
    ensure(index < MAX_CLIP_DISTANCES, invalid_enum("there is no such clip plane"))?;
    Ok(index as usize)
}

impl Context {
    /// Takes a plane from object to eye coordinates.
    pub(super) fn eye_plane(&self, plane: [f32; 4]) -> Vec4 {
        inverse(self.legacy.matrices.model_view()).transpose() * Vec4::from(plane)
    }

    pub fn clip_plane(&mut self, plane: u32, equation: [f32; 4]) -> GlResult {
        let (index, equation) = (plane_index(plane)?, self.eye_plane(equation));
        self.set_legacy(|state| &mut state.transform.clip_planes[index], equation, Dirty::STATE_UNIFORMS)
    }

    pub fn get_clip_plane(&self, plane: u32) -> GlResult<Value> {
        Ok(floats(self.legacy.transform.clip_planes[plane_index(plane)?].to_array()))
    }
}
