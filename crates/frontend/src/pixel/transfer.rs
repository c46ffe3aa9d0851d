//! Pixel transfer and pixel maps: the arithmetic that the compatibility profile does on pixels as they pass.

use galena_formats::{Addressing, Aspects, Block, Texel};

use super::Data;
use crate::buffer::BufferTarget;
use crate::*;

pub const MAX_PIXEL_MAP_TABLE: usize = 256;

gl_enum! {
    pub enum PixelMap {
        Index = PIXEL_MAP_I_TO_I,
        Stencil = PIXEL_MAP_S_TO_S,
        IndexToRed = PIXEL_MAP_I_TO_R,
        IndexToGreen = PIXEL_MAP_I_TO_G,
        IndexToBlue = PIXEL_MAP_I_TO_B,
        IndexToAlpha = PIXEL_MAP_I_TO_A,
        Red = PIXEL_MAP_R_TO_R,
        Green = PIXEL_MAP_G_TO_G,
        Blue = PIXEL_MAP_B_TO_B,
        Alpha = PIXEL_MAP_A_TO_A,
    }
}

impl PixelMap {
    fn holds_indices(self) -> bool {
        matches!(self, Self::Index | Self::Stencil)
    }
}

/// The type of the entries that a map is given in, or read back in.
#[derive(Clone, Copy, Debug)]
pub enum MapValue {
    Float,
    Uint,
    Ushort,
}

#[derive(Clone, Debug)]
pub struct PixelTransfer {
    pub scale: [f32; 4],
    pub bias: [f32; 4],
    pub depth_scale: f32,
    pub depth_bias: f32,
    pub index_shift: i32,
    pub index_offset: i32,
    pub map_color: bool,
    pub map_stencil: bool,
    /// By [`PixelMap`]; never empty.
    pub maps: [Vec<f64>; PixelMap::ALL.len()],
}

impl Default for PixelTransfer {
    fn default() -> Self {
        Self {
            scale: [1.0; 4],
            bias: [0.0; 4],
            depth_scale: 1.0,
            depth_bias: 0.0,
            index_shift: 0,
            index_offset: 0,
            map_color: false,
            map_stencil: false,
            maps: std::array::from_fn(|_| vec![0.0]),
        }
    }
}

impl PixelTransfer {
    pub fn map(&self, map: PixelMap) -> &[f64] {
        &self.maps[map as usize]
    }

    /// Whether [`Self::apply`] does anything to this aspect.
    pub fn changes(&self, aspect: Aspects) -> bool {
        match aspect {
            Aspects::DEPTH => (self.depth_scale, self.depth_bias) != (1.0, 0.0),
            Aspects::STENCIL => self.map_stencil || (self.index_shift, self.index_offset) != (0, 0),
            _ => self.map_color || (self.scale, self.bias) != ([1.0; 4], [0.0; 4]),
        }
    }

    pub fn apply(&self, aspect: Aspects, texels: &mut [Texel]) {
        for texel in texels {
            match aspect {
                Aspects::DEPTH => texel[0] = texel[0] * f64::from(self.depth_scale) + f64::from(self.depth_bias),
                Aspects::STENCIL => texel[0] = self.index(texel[0], self.map_stencil.then_some(PixelMap::Stencil)),
                _ => *texel = std::array::from_fn(|channel| self.color(channel, texel[channel])),
            }
        }
    }

    fn color(&self, channel: usize, value: f64) -> f64 {
        let value = value * f64::from(self.scale[channel]) + f64::from(self.bias[channel]);
        let map = &self.maps[PixelMap::Red as usize + channel];
        if self.map_color { map[(value.clamp(0.0, 1.0) * (map.len() - 1) as f64).round() as usize] } else { value }
    }

    fn index(&self, value: f64, map: Option<PixelMap>) -> f64 {
        let index = (value * 2f64.powi(self.index_shift) + f64::from(self.index_offset)).floor();
        map.map_or(index, |map| look_up(self.map(map), index))
    }

    /// Turns colour indices into colours.
    pub fn look_up_indices(&self, texels: &mut [Texel]) {
        for texel in texels {
            let index = self.index(texel[0], None);
            *texel = std::array::from_fn(|channel| look_up(&self.maps[PixelMap::IndexToRed as usize + channel], index));
        }
    }
}

/// The length of a map that takes indices is a power of two, and indices wrap around it.
fn look_up(map: &[f64], index: f64) -> f64 {
    map[index as i64 as usize & (map.len() - 1)]
}

impl Context {
    pub fn pixel_transfer(&mut self, name: u32, value: f64) -> GlResult {
        let transfer = &mut self.pixels.transfer;
        match name {
            gl::RED_SCALE => transfer.scale[0] = value as f32,
            gl::GREEN_SCALE => transfer.scale[1] = value as f32,
            gl::BLUE_SCALE => transfer.scale[2] = value as f32,
            gl::ALPHA_SCALE => transfer.scale[3] = value as f32,
            gl::RED_BIAS => transfer.bias[0] = value as f32,
            gl::GREEN_BIAS => transfer.bias[1] = value as f32,
            gl::BLUE_BIAS => transfer.bias[2] = value as f32,
            gl::ALPHA_BIAS => transfer.bias[3] = value as f32,
            gl::DEPTH_SCALE => transfer.depth_scale = value as f32,
            gl::DEPTH_BIAS => transfer.depth_bias = value as f32,
            gl::INDEX_SHIFT => transfer.index_shift = value.round() as i32,
            gl::INDEX_OFFSET => transfer.index_offset = value.round() as i32,
            gl::MAP_COLOR => transfer.map_color = value != 0.0,
            gl::MAP_STENCIL => transfer.map_stencil = value != 0.0,
            _ => return Err(UNKNOWN_PARAMETER),
        }
        Ok(())
    }

    /// A map's entries are laid out like a row of one-component pixels, with no pixel-store modes.
    fn map_layout(
        &self,
        map: PixelMap,
        kind: MapValue,
        length: usize,
    ) -> GlResult<(galena_formats::Layout, Addressing)> {
        let format = if map.holds_indices() { gl::COLOR_INDEX } else { gl::RED };
        let ty = [gl::FLOAT, gl::UNSIGNED_INT, gl::UNSIGNED_SHORT][kind as usize];
        let layout = self.client_format(format, ty)?.layout(Aspects::COLOR, false);
        let rows =
            Addressing::tight(Block { width: 1, height: 1, bytes: layout.bytes() as u32 }, [length as u32, 1, 1]);
        Ok((layout, rows))
    }

    pub fn pixel_map(&mut self, map: PixelMap, length: usize, kind: MapValue, data: Data) -> GlResult {
        ensure((1..=MAX_PIXEL_MAP_TABLE).contains(&length), invalid_value("the map is empty or too long"))?;
        let wraps = (map as usize) < PixelMap::Red as usize;
        ensure(length.is_power_of_two() || !wraps, invalid_value("the length is not a power of two"))?;
        let (layout, rows) = self.map_layout(map, kind, length)?;
        let memory = self.memory(BufferTarget::PixelUnpack, data, rows.end(), layout.bytes())?;
        memory.read(&mut self.shared, &rows, |_, bytes, _| {
            let mut texels = vec![Texel::default(); length];
            layout.read(bytes, &mut texels);
            let entry = |texel: Texel| if map.holds_indices() { texel[0] } else { texel[0].clamp(0.0, 1.0) };
            self.pixels.transfer.maps[map as usize] = texels.into_iter().map(entry).collect();
            Ok(())
        })
    }

    pub fn get_pixel_map(&mut self, map: PixelMap, kind: MapValue, data: Data) -> GlResult {
        let texels: Vec<Texel> = self.pixels.transfer.map(map).iter().map(|&entry| [entry; 4]).collect();
        let (layout, rows) = self.map_layout(map, kind, texels.len())?;
        let memory = self.memory(BufferTarget::PixelPack, data, rows.end(), layout.bytes())?;
        memory.write(&mut self.shared, &rows, |_, bytes, _| {
            layout.write(&texels, bytes);
            Ok(())
        })
    }
}
