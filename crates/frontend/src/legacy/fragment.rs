//! What can discard a fragment in the compatibility profile: polygon stipple and the alpha test.

use glam::Vec4;

use crate::pixel::Data;
use crate::state::CompareFunc;
use crate::*;

#[derive(Clone, Copy)]
pub(super) struct AlphaTest {
    pub enabled: bool,
    pub func: CompareFunc,
    pub reference: f32,
}

impl Default for AlphaTest {
    fn default() -> Self {
        Self { enabled: false, func: CompareFunc::Always, reference: 0.0 }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Stipple {
    pub enabled: bool,
    /// The bottom row first, each with its leftmost pixel in the highest bit.
    pub rows: [u32; 32],
}

impl Default for Stipple {
    fn default() -> Self {
        Self { enabled: false, rows: [u32::MAX; 32] }
    }
}

/// State for framebuffers of colour indices. There are none, so it is only remembered.
#[derive(Clone, Copy)]
pub(super) struct ColorIndex {
    pub clear_value: f32,
    pub write_mask: u32,
    pub logic_op: bool,
}

impl Default for ColorIndex {
    fn default() -> Self {
        Self { clear_value: 0.0, write_mask: u32::MAX, logic_op: false }
    }
}

pub(super) fn saturate(color: Vec4) -> Vec4 {
    color.clamp(Vec4::ZERO, Vec4::ONE)
}

impl Context {
    pub fn alpha_func(&mut self, func: CompareFunc, reference: f32) -> GlResult {
        self.set_legacy(|state| &mut state.alpha_test.func, func, Dirty::VARIANT)?;
        self.set_legacy(|state| &mut state.alpha_test.reference, reference, Dirty::STATE_UNIFORMS)
    }

    pub fn polygon_stipple(&mut self, data: Data) -> GlResult {
        let pixels = self.unpack_bitmap([32; 2], data)?;
        for (row, pixels) in self.legacy.stipple.rows.iter_mut().zip(pixels.chunks(32)) {
            *row = pixels.iter().fold(0, |row, &pixel| row << 1 | u32::from(pixel));
        }
        self.dirty |= Dirty::STATE_UNIFORMS;
        Ok(())
    }

    pub fn get_polygon_stipple(&mut self, data: Data) -> GlResult {
        let pixels =
            self.legacy.stipple.rows.map(|row| std::array::from_fn::<_, 32, _>(|x| (row >> (31 - x)) as u8 & 1));
        self.pack_bitmap([32; 2], pixels.as_flattened(), data)
    }

    pub fn clear_index(&mut self, index: f32) -> GlResult {
        self.set_legacy(|state| &mut state.color_index.clear_value, index, Dirty::empty())
    }

    pub fn index_mask(&mut self, mask: u32) -> GlResult {
        self.set_legacy(|state| &mut state.color_index.write_mask, mask, Dirty::empty())
    }

    /// Whether the draw being resolved clamps fragment colours, and the constants that go into them.
    pub(super) fn clamps_fragments(&self) -> bool {
        self.pixels.clamp_fragment.applies(self.framebuffers.fixed_point_targets)
    }

    /// Such a constant as a query returns it.
    pub(super) fn queried_color(&mut self, color: Vec4) -> GlResult<[f32; 4]> {
        Ok(if self.clamps_queried_colors()? { saturate(color) } else { color }.to_array())
    }
}
