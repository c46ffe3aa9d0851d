//! `glGetTexImage` and its relatives.

use galena_formats::PixelKind;

use super::bind::Selected;
use super::part::{OUTSIDE, Part};
use super::{SubImage, Targets, Which};
use crate::object::Name;
use crate::pixel::{Data, Pixels, Reading};
use crate::*;

const READABLE: Targets =
    Targets::SINGLE_SAMPLED.difference(Targets::CUBE).union(Targets::FACES).union(Targets::NAMED_CUBE);
const NOT_COMPRESSED: GlError = invalid_operation("the image is not compressed");

impl Selected {
    /// Whether pixel-store modes see the texture's images as flat or as deep.
    fn dimensions(&self) -> u32 {
        if self.face.is_none() && self.target.is_layered() && self.target.texel_axes() > 1 { 3 } else { 2 }
    }
}

impl Context {
    /// All of a level, or `None` if it has no image.
    fn whole_level(&self, selected: &Selected, level: u32) -> GlResult<Option<Part>> {
        self.check_cube_complete(selected, level)?;
        let shape = self.level_shape(selected, level)?;
        shape.map(|shape| self.part(selected, selected.whole(level, &shape), OUTSIDE)).transpose()
    }

    /// The same for a box of a level. A level with no image is zero texels wide.
    fn part_of_level(&self, selected: &Selected, sub: SubImage) -> GlResult<Option<Part>> {
        self.check_cube_complete(selected, sub.level)?;
        match self.level_shape(selected, sub.level)? {
            Some(_) => self.part(selected, sub, OUTSIDE).map(Some),
            None => ensure(sub.offset == [0; 3] && sub.size[0] == 0, OUTSIDE).map(|()| None),
        }
    }

    pub fn get_tex_image(&mut self, which: Which, level: u32, pixels: Pixels) -> GlResult {
        let selected = self.select(which, READABLE)?;
        self.download_part(&selected, self.whole_level(&selected, level)?, pixels)
    }

    pub fn get_texture_sub_image(&mut self, name: Name, sub: SubImage, pixels: Pixels) -> GlResult {
        let selected = self.select(Which::Named(name), READABLE)?;
        let part = self.part_of_level(&selected, sub)?;
        self.download_part(&selected, part, pixels)
    }

    fn download_part(&mut self, selected: &Selected, part: Option<Part>, pixels: Pixels) -> GlResult {
        let client = self.client_format(pixels.format, pixels.ty)?;
        ensure(client.kind != PixelKind::ColorIndex, invalid_enum("textures cannot be read as colour indices"))?;
        let Some(part) = part else { return Ok(()) };
        let has_aspects = part.shape.aspects().contains(client.kind.aspects());
        ensure(has_aspects, invalid_operation("the image does not hold what the format asks for"))?;
        if client.kind != PixelKind::Stencil {
            Self::check_pixel_kind(part.shape.internal, &client)?;
        }
        let size = selected.target.swap_axes(part.size);
        let target = self.pack(client, selected.dimensions(), size, pixels.data)?.for_target(selected.target);
        for piece in &part.pieces {
            self.download(&piece.image, piece.area, &target.window(piece.skipped, piece.area.size), Reading::Texture)?;
        }
        Ok(())
    }

    pub fn get_compressed_tex_image(&mut self, which: Which, level: u32, data: Data) -> GlResult {
        let selected = self.select(which, READABLE)?;
        self.download_compressed_part(&selected, self.whole_level(&selected, level)?, data)
    }

    pub fn get_compressed_texture_sub_image(&mut self, name: Name, sub: SubImage, data: Data) -> GlResult {
        let selected = self.select(Which::Named(name), READABLE)?;
        let part = self.part_of_level(&selected, sub)?;
        self.download_compressed_part(&selected, part, data)
    }

    fn download_compressed_part(&mut self, selected: &Selected, part: Option<Part>, data: Data) -> GlResult {
        let part = part.ok_or(NOT_COMPRESSED)?;
        let format = part.shape.internal.compressed.ok_or(NOT_COMPRESSED)?;
        ensure(part.is_aligned(format.block()), invalid_value("the region is not made of whole compressed blocks"))?;
        let target = self.pack_blocks(format, selected.dimensions(), part.size, data)?;
        for piece in &part.pieces {
            self.download_blocks(&piece.image, piece.area, &target.window(piece.skipped, piece.area.size))?;
        }
        Ok(())
    }
}
