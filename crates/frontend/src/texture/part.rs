//! The part of a texture level that a sub-image command names.

use galena_formats::Block;
use smallvec::SmallVec;

use super::bind::Selected;
use super::{Area, Image, Shape, Target};
use crate::*;

/// A level and a box within it, as a command gives them: in GL's axes, and reaching into the border if there is one.
#[derive(Clone, Copy, Debug)]
pub struct SubImage {
    pub level: u32,
    pub offset: [i32; 3],
    pub size: [u32; 3],
}

/// The stored texels that a [`SubImage`] covers in one image.
pub(super) struct Piece {
    pub image: Image,
    pub area: Area,
    /// Where `area` starts within the command's box.
    pub skipped: [u32; 3],
}

/// A checked [`SubImage`].
pub(super) struct Part {
    pub shape: Shape,
    /// The box, with layers on z.
    pub offset: [i32; 3],
    pub size: [u32; 3],
    /// One for each face of a whole cube map, and otherwise at most one.
    pub pieces: SmallVec<[Piece; 1]>,
}

impl Part {
    /// Compressed images can be changed and read only in whole blocks, or up to their edge.
    pub fn is_aligned(&self, block: Block) -> bool {
        [block.width, block.height].into_iter().enumerate().all(|(axis, step)| {
            let (start, length) = (self.offset[axis] as u32, self.size[axis]);
            start.is_multiple_of(step) && (length.is_multiple_of(step) || start + length == self.shape.size[axis])
        })
    }

    pub fn check_alignment(&self) -> GlResult {
        let aligned = self.shape.internal.compressed.is_none_or(|format| self.is_aligned(format.block()));
        ensure(aligned, invalid_operation("the region is not made of whole compressed blocks"))
    }
}

pub(super) const NO_IMAGE: GlError = invalid_operation("the level has no image");

impl Selected {
    fn is_whole_cube(&self) -> bool {
        self.target == Target::Cube && self.face.is_none()
    }

    /// The size of a level as a command sees it, with layers on z: the faces of a whole cube map are layers.
    fn extent(&self, shape: &Shape) -> [u32; 3] {
        if self.is_whole_cube() { [shape.size[0], shape.size[1], 6] } else { shape.size }
    }

    /// The width of the border on each axis.
    fn borders(&self, shape: &Shape) -> [u32; 3] {
        std::array::from_fn(|axis| if axis < self.target.texel_axes() { shape.border } else { 0 })
    }

    /// All of an image, border included.
    pub(super) fn whole(&self, level: u32, shape: &Shape) -> SubImage {
        let (extent, borders) = (self.extent(shape), self.borders(shape));
        let size = self.target.swap_axes(std::array::from_fn(|axis| extent[axis] + 2 * borders[axis]));
        SubImage { level, offset: self.target.swap_axes(borders.map(|border| -(border as i32))), size }
    }
}

impl Context {
    pub(super) fn level_shape(&self, selected: &Selected, level: u32) -> GlResult<Option<Shape>> {
        self.check_level(selected.target, level)?;
        Ok(self.texture(&selected.texture).shape(level, selected.face.unwrap_or(0)).copied())
    }

    /// Checks that a box lies within an existing level. `outside` is the error if it does not.
    pub(super) fn part(&self, selected: &Selected, sub: SubImage, outside: GlError) -> GlResult<Part> {
        self.check_level(selected.target, sub.level)?;
        let texture = self.texture(&selected.texture);
        let (offset, size) = (selected.target.swap_axes(sub.offset), selected.target.swap_axes(sub.size));
        let first_face =
            if selected.is_whole_cube() { offset[2].clamp(0, 5) as u32 } else { selected.face.unwrap_or(0) };
        let shape = *texture.shape(sub.level, first_face).ok_or(NO_IMAGE)?;
        let (extent, borders) = (selected.extent(&shape), selected.borders(&shape));
        let inside = |axis: usize| {
            let (start, border) = (i64::from(offset[axis]), i64::from(borders[axis]));
            start >= -border && start + i64::from(size[axis]) <= i64::from(extent[axis]) + border
        };
        ensure((0..3).all(inside), outside)?;

        let mut pieces = SmallVec::new();
        match Area::clip(offset, size, extent) {
            None => {}
            Some((area, [x, y, _])) if selected.is_whole_cube() => {
                for z in 0..area.size[2] {
                    let image = texture.image(sub.level, area.offset[2] + z).filter(|image| image.shape == shape);
                    let image = image.ok_or(invalid_operation("the faces of the cube map differ"))?.clone();
                    let area =
                        Area { offset: [area.offset[0], area.offset[1], 0], size: [area.size[0], area.size[1], 1] };
                    pieces.push(Piece { image, area, skipped: [x, y, z] });
                }
            }
            Some((area, skipped)) => {
                pieces.extend(texture.image(sub.level, first_face).map(|image| Piece {
                    image: image.clone(),
                    area,
                    skipped,
                }));
            }
        }
        Ok(Part { shape, offset, size, pieces })
    }

    /// Commands that treat a cube map's faces as layers need all six.
    pub(super) fn check_cube_complete(&self, selected: &Selected, level: u32) -> GlResult {
        self.check_level(selected.target, level)?;
        let complete = !selected.is_whole_cube() || self.texture(&selected.texture).is_level_complete(level);
        ensure(complete, invalid_operation("the cube map is not cube complete"))
    }
}

pub(super) const OUTSIDE: GlError = invalid_value("the region reaches outside the image");
