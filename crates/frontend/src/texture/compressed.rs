//! The commands that give a texture data that is already compressed.

use galena_formats::compressed::Paletted;
use galena_formats::{Format, InternalFormat, PixelStore};

use super::bind::Selected;
use super::part::{OUTSIDE, Part};
use super::{NewImage, SubImage, Targets, Which};
use crate::pixel::{Blocks, Data, Pixels};
use crate::*;

const WRONG_SIZE: GlError = invalid_value("the image size does not match the format and the dimensions");

impl Context {
    fn specific_compressed_format(&self, name: u32) -> GlResult<(&'static InternalFormat, Format)> {
        let found = self.internal_format(name).and_then(|internal| Some((internal, internal.compressed?)));
        found.ok_or(invalid_enum("the format is not a specific compressed one"))
    }

    pub fn compressed_tex_image(
        &mut self,
        which: Which,
        dimensions: u32,
        new: NewImage,
        bytes: usize,
        data: Data,
    ) -> GlResult {
        let selected = self.select(which, Targets::of_images(dimensions) | Targets::PROXIES)?;
        let (internal, format) = self.specific_compressed_format(new.internal_format)?;
        self.check_format_for_target(internal, selected.target)?;
        let border = "compressed images have no border";
        ensure(
            new.border == 0,
            if self.features.is_compat() { invalid_operation(border) } else { invalid_value(border) },
        )?;
        let shape = self.shape(internal, self.check_new_image(selected.target, &new)?)?;
        self.fits(&selected, new.level, &shape)?;
        if selected.proxy {
            return self.define_level(&selected, new.level, shape);
        }
        ensure(bytes == format.block().image_bytes(new.size), WRONG_SIZE)?;
        let source = self.unpack_blocks(format, dimensions, new.size, data)?;
        self.define_level(&selected, new.level, shape)?;
        let part = self.part(&selected, selected.whole(new.level, &shape), OUTSIDE)?;
        self.upload_compressed_part(&selected, new.level, &part, &source)
    }

    /// `glCompressedTexImage2D`, which in ES 1 also takes paletted images.
    pub fn compressed_tex_image_2d(
        &mut self,
        which: Which,
        level: i32,
        mut new: NewImage,
        bytes: usize,
        data: Data,
    ) -> GlResult {
        match Paletted::find(new.internal_format).filter(|_| self.features.profile == Profile::Es1) {
            Some(paletted) => self.paletted_tex_image(which, paletted, level, new, data.pointer.bytes(bytes), bytes),
            None => {
                new.level = arg(level)?;
                self.compressed_tex_image(which, 2, new, bytes, data)
            }
        }
    }

    /// A level of -n gives levels 0 to n at once.
    fn paletted_tex_image(
        &mut self,
        which: Which,
        paletted: Paletted,
        level: i32,
        new: NewImage,
        data: Option<&[u8]>,
        bytes: usize,
    ) -> GlResult {
        let target = self.select(which, Targets::of_images(2))?.target;
        let last = level.unsigned_abs();
        ensure(level <= 0 && last < target.chain_length(new.size), invalid_value("the level is out of range"))?;
        let size_of = |level| if level == 0 { new.size } else { target.shrink(new.size, level) };
        let texels = |level| size_of(level).into_iter().map(|side| side as usize).product::<usize>();
        let indices = (0..=last).fold(0usize, |sum, level| sum.saturating_add(paletted.index_bytes(texels(level))));
        ensure(bytes.checked_sub(paletted.palette_bytes()) == Some(indices), WRONG_SIZE)?;
        let mut start = paletted.palette_bytes();
        for level in 0..=last {
            let image = NewImage { level, internal_format: paletted.format, size: size_of(level), ..new };
            self.tex_image(which, 2, image, Pixels::new(paletted.format, paletted.ty, ClientPointer::NULL))?;
            let selected = self.select(which, Targets::of_images(2))?;
            let image = self.texture(&selected.texture).image(level, selected.face.unwrap_or(0)).cloned();
            if let (Some(data), Some(image)) = (data, image) {
                let client = self.client_format(paletted.format, paletted.ty)?;
                let expanded = paletted.expand(data, &data[start..], texels(level));
                let rows = PixelStore::TIGHT.address(&client, image.shape.size);
                let layout = client.layout(image.shape.aspects(), false);
                image.write(&mut self.shared, image.shape.aspects(), image.area(), &layout, None, &expanded, &rows)?;
            }
            start += paletted.index_bytes(texels(level));
        }
        Ok(())
    }

    pub fn compressed_tex_sub_image(
        &mut self,
        which: Which,
        dimensions: u32,
        sub: SubImage,
        format: u32,
        bytes: usize,
        data: Data,
    ) -> GlResult {
        let selected = self.select(which, Targets::of_sub_images(dimensions) - Targets::RECTANGLE)?;
        let whole_only = format == gl::ETC1_RGB8_OES || Paletted::NAMES.contains(&format);
        ensure(
            !(whole_only && self.features.is_es()),
            invalid_operation("images of that format cannot be changed in part"),
        )?;
        let (internal, format) = self.specific_compressed_format(format)?;
        self.check_format_for_target(internal, selected.target)?;
        self.check_cube_complete(&selected, sub.level)?;
        ensure(bytes == format.block().image_bytes(sub.size), WRONG_SIZE)?;
        let part = self.part(&selected, sub, OUTSIDE)?;
        ensure(part.shape.internal == internal, invalid_operation("the format is not the image's"))?;
        part.check_alignment()?;
        let source = self.unpack_blocks(format, dimensions, sub.size, data)?;
        self.upload_compressed_part(&selected, sub.level, &part, &source)
    }

    fn upload_compressed_part(&mut self, selected: &Selected, level: u32, part: &Part, source: &Blocks) -> GlResult {
        for piece in &part.pieces {
            self.upload_blocks(&piece.image, piece.area, &source.window(piece.skipped, piece.area.size))?;
        }
        self.texels_changed(selected, level)
    }
}
