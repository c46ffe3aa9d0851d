//! `glCopyTexImage` and `glCopyTexSubImage`: from the read framebuffer into a texture.

use galena_formats::{Aspects, InternalFormat, Numeric, Traits, es};
use smallvec::SmallVec;

use super::bind::Selected;
use super::part::OUTSIDE;
use super::{Area, Image, NewImage, Shape, SubImage, Target, Targets, Which};
use crate::backend::FormatUses;
use crate::*;

/// The buffer that each aspect is copied from.
type Sources = SmallVec<[(Aspects, Image); 2]>;

impl Context {
    fn copy_sources(&mut self, internal: &InternalFormat) -> GlResult<Sources> {
        let framebuffer = self.readable_framebuffer()?;
        let mut sources = Sources::new();
        for aspect in internal.base.aspects() {
            let image =
                framebuffer.source(aspect).ok_or(invalid_operation("the read framebuffer lacks a buffer to copy"))?;
            let from = image.shape.internal;
            let same_kind = from.is_integer_color() == internal.is_integer_color();
            ensure(same_kind, invalid_operation("integer and other colours do not convert to each other"))?;
            if self.features.is_es() {
                let is_float = |format: &InternalFormat| format.numeric() == Numeric::Float;
                let is_snorm = |format: &InternalFormat| format.numeric() == Numeric::Snorm;
                let fits = es::can_copy(from.base, internal.base)
                    && is_float(from) == is_float(internal)
                    && from.class() == internal.class()
                    && is_snorm(from) == is_snorm(internal)
                    && from.is_srgb() == internal.is_srgb()
                    && internal.name != gl::RGB9_E5
                    && internal.compressed.is_none();
                ensure(fits, invalid_operation("OpenGL ES cannot copy the read buffer to that format"))?;
            }
            sources.push((aspect, image.clone()));
        }
        Ok(sources)
    }

    /// In ES a sized format must have the read buffer's component sizes, and an unsized one takes them.
    fn es_copy_shape(&self, internal: &'static InternalFormat, source: &Shape, size: [u32; 3]) -> GlResult<Shape> {
        let same_sizes = |shape: &Shape| {
            shape
                .color_bits()
                .into_iter()
                .zip(source.color_bits())
                .all(|(wanted, given)| wanted == 0 || wanted == given)
        };
        let mismatch = invalid_operation("the format's component sizes are not the read buffer's");
        let shape = self.shape(internal, size)?;
        if internal.is_sized() {
            return if same_sizes(&shape) { Ok(shape) } else { Err(mismatch) };
        }
        ensure(source.internal.name != gl::RGB10_A2, mismatch)?;
        let effective = es::effective_format(internal.name, source.internal.natural_client_format().1);
        Ok(Shape { name: internal.name, ..effective.map_or(Ok(shape), |effective| self.shape(effective, size))? })
    }

    pub fn copy_tex_image(&mut self, which: Which, dimensions: u32, new: NewImage, corner: [i32; 2]) -> GlResult {
        let selected = self.select(which, Targets::of_images(dimensions))?;
        let size = self.check_new_image(selected.target, &new)?;
        let internal = self.internal_format(new.internal_format).filter(|_| new.internal_format > 4);
        let internal = internal.ok_or(invalid_enum("the internal format is unknown"))?;
        self.check_format_for_target(internal, selected.target)?;
        Self::check_encodable(internal)?;
        ensure(
            new.border == 0 || internal.compressed.is_none(),
            invalid_operation("compressed images have no border"),
        )?;
        let mut shape = Shape { border: new.border, ..self.shape(internal, size)? };
        self.fits(&selected, new.level, &shape)?;
        let sources = self.copy_sources(internal)?;
        if self.features.is_es() && internal.traits.contains(Traits::ES) {
            shape = self.es_copy_shape(internal, &sources[0].1.shape, size)?;
        }
        self.define_level(&selected, new.level, shape)?;
        self.copy_into(&selected, selected.whole(new.level, &shape), corner, &sources)
    }

    pub fn copy_tex_sub_image(&mut self, which: Which, dimensions: u32, sub: SubImage, corner: [i32; 2]) -> GlResult {
        let selected = self.select(which, Targets::of_sub_images(dimensions))?;
        self.readable_framebuffer()?;
        let part = self.part(&selected, sub, OUTSIDE)?;
        Self::check_encodable(part.shape.internal)?;
        part.check_alignment()?;
        let sources = self.copy_sources(part.shape.internal)?;
        self.copy_into(&selected, sub, corner, &sources)
    }

    fn copy_into(&mut self, selected: &Selected, sub: SubImage, [x, y]: [i32; 2], sources: &Sources) -> GlResult {
        for piece in self.part(selected, sub, OUTSIDE)?.pieces {
            let [skip_x, skip_y, _] = selected.target.swap_axes(piece.skipped).map(|skip| skip as i32);
            for layer in 0..piece.area.size[2] {
                // Each row of the framebuffer becomes a layer of a 1D array.
                let row = if selected.target == Target::D1Array { layer as i32 } else { 0 };
                let from = [x.saturating_add(skip_x), y.saturating_add(skip_y + row), 0];
                let target = piece.image.layers(piece.area.offset[2] + layer, 1);
                let [left, bottom, _] = piece.area.offset;
                let area = Area { offset: [left, bottom, 0], size: [piece.area.size[0], piece.area.size[1], 1] };
                for (aspect, source) in sources {
                    self.copy_pixels_to(&target, area, *aspect, source, from)?;
                }
            }
        }
        self.texels_changed(selected, sub.level)
    }

    fn copy_pixels_to(
        &mut self,
        target: &Image,
        area: Area,
        aspect: Aspects,
        source: &Image,
        from: [i32; 3],
    ) -> GlResult {
        let Some((inside, skipped)) = Area::clip(from, area.size, source.shape.size) else { return Ok(()) };
        let written = Area { offset: std::array::from_fn(|axis| area.offset[axis] + skipped[axis]), ..inside };
        let (internal, transfers) = (target.shape.internal, self.pixels.transfer.changes(aspect));
        let transfers = transfers && !internal.is_integer_color();
        let same_class = aspect != Aspects::COLOR || internal.class() == source.shape.internal.class();
        if internal.compressed.is_none()
            && same_class
            && !transfers
            && self.device_can(target.format(false), FormatUses::RENDER)
        {
            return target.convert_from(&mut self.shared, aspect, written, source, inside.offset);
        }
        let mut texels = self.resolved(source, inside)?.read_texels(&mut self.shared, aspect, inside)?;
        if transfers {
            self.pixels.transfer.apply(aspect, &mut texels);
        }
        if written == area || internal.compressed.is_none() {
            return target.write_texels(&mut self.shared, aspect, written, &texels);
        }
        // Clipping has cut through compressed blocks.
        let mut whole = target.read_texels(&mut self.shared, aspect, area)?;
        let rows = whole.chunks_mut(area.size[0] as usize).skip(skipped[1] as usize);
        for (row, copied) in rows.zip(texels.chunks(inside.size[0] as usize)) {
            row[skipped[0] as usize..][..copied.len()].copy_from_slice(copied);
        }
        target.write_texels(&mut self.shared, aspect, area, &whole)
    }
}
