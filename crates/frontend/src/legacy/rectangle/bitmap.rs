//! `glBitmap`, and the textured rectangles of `OES_draw_texture`.

use galena_glsl::slot;
use glam::Vec2;

use crate::legacy::TEXTURE_UNITS;
use crate::legacy::shader::WindowStage;
use crate::pixel::Data;
use crate::texture::Target;
use crate::*;

/// Lets a position that rounding has left just short of a whole number count as that number.
const NUDGE: f32 = 1.0 / 4096.0;

/// Each run of equal values in an image of some width: the value, and the corners of its pixels.
pub(super) fn runs<T: PartialEq>(pixels: &[T], width: u32) -> impl Iterator<Item = (&T, Vec2, Vec2)> {
    pixels.chunks(width.max(1) as usize).enumerate().flat_map(|(y, row)| {
        row.chunk_by(|a, b| a == b).scan(0, move |x, run| {
            let from = Vec2::new(*x as f32, y as f32);
            *x += run.len();
            Some((&run[0], from, Vec2::new(*x as f32, from.y + 1.0)))
        })
    })
}

impl Context {
    pub fn bitmap(&mut self, size: [u32; 2], origin: [f32; 2], advance: [f32; 2], data: Data) -> GlResult {
        self.drawable_framebuffer()?;
        let (pixels, raster) = (self.unpack_bitmap(size, data)?, self.legacy.raster);
        if self.rasterizes(gl::BITMAP_TOKEN) && pixels.contains(&1) {
            let corner = (raster.window.truncate().truncate() - Vec2::from(origin) + NUDGE).floor();
            let mut set = runs(&pixels, size[0]).filter(|run| *run.0 != 0);
            self.paint(
                (WindowStage::default(), raster),
                |_| {},
                |painter| set.try_for_each(|(_, from, to)| painter.add(corner + from, corner + to)),
            )?;
        }
        if raster.valid {
            self.legacy.raster.window += Vec2::from(advance).extend(0.0).extend(0.0);
        }
        Ok(())
    }

    pub fn draw_tex(&mut self, [x, y, z, width, height]: [f32; 5]) -> GlResult {
        ensure(width > 0.0 && height > 0.0, invalid_value("the width or the height is not positive"))?;
        let (corner, size) = (Vec2::new(x, y), Vec2::new(width, height));
        // The start and the extent of each crop rectangle, in texture coordinates.
        let crop = |unit: usize| {
            let texels = Vec2::from_slice(&self.complete_texture(unit, Target::D2)?.size.map(|side| side as f32));
            let crop = self.texture(&self.textures.units[unit].textures[Target::D2 as usize]).parameters.crop;
            let [start, extent] = [0, 2].map(|at| Vec2::new(crop[at] as f32, crop[at + 1] as f32) / texels);
            Some((slot::TEX_COORD_0 + unit as u8, start, extent))
        };
        let crops: Vec<_> = (0..TEXTURE_UNITS).filter_map(crop).collect();
        self.paint(
            (WindowStage::default(), self.window_position([x, y, z, 1.0])),
            |_| {},
            |painter| {
                painter.add_with(corner, corner + size, |painter, at| {
                    for &(slot, start, extent) in &crops {
                        painter.set(slot, (start + extent * (at - corner) / size).extend(0.0).extend(1.0));
                    }
                })
            },
        )
    }
}
