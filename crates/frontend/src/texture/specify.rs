//! `glTexImage` and `glTexSubImage`: giving a level its shape and its texels.

use galena_formats::{ClientFormat, InternalFormat, PixelKind, Traits, compressed, es};

use super::bind::Selected;
use super::object::Level;
use super::part::{OUTSIDE, Part};
use super::{Image, Shape, Storage, SubImage, Target, Targets, Which};
use crate::buffer::BufferTarget;
use crate::pixel::{Pixels, Transfer};
use crate::*;

/// The arguments that say what a new image is like. The size is in GL's axes and includes the border.
#[derive(Clone, Copy, Debug)]
pub struct NewImage {
    pub level: u32,
    pub internal_format: u32,
    pub size: [u32; 3],
    pub border: u32,
}

pub(super) const IMMUTABLE: GlError = invalid_operation("the texture has immutable storage");
const TOO_LARGE: GlError = invalid_value("the image is larger than the target allows");

/// What proxies refuse, as a stand-in for asking the device.
const LARGEST_IMAGE_BYTES: usize = 1 << 31;

impl Context {
    /// Checks the level, size and border of a new image. Returns its size without the border, with layers on z.
    pub(super) fn check_new_image(&self, target: Target, new: &NewImage) -> GlResult<[u32; 3]> {
        self.check_level(target, new.level)?;
        let widest_border = u32::from(self.features.is_compat() && target != Target::Rectangle);
        ensure(new.border <= widest_border, invalid_value("the border is too wide"))?;
        let mut size = target.swap_axes(new.size);
        for side in &mut size[..target.texel_axes()] {
            *side = side.checked_sub(2 * new.border).ok_or(invalid_value("the image is smaller than its border"))?;
        }
        let is_cube = matches!(target, Target::Cube | Target::CubeArray);
        ensure(!is_cube || size[0] == size[1], invalid_value("the faces of a cube map must be square"))?;
        let whole_cubes = target != Target::CubeArray || size[2].is_multiple_of(6);
        ensure(whole_cubes, invalid_value("a cube map array must have a multiple of six layers"))?;
        Ok(size)
    }

    /// Whether an image is within the limits. Going past them is an error, except for a proxy.
    pub(super) fn fits(&self, selected: &Selected, level: u32, shape: &Shape) -> GlResult<bool> {
        let largest = selected.target.shrink(selected.target.largest_size(&self.limits), level);
        let within_limits = shape.size.iter().zip(largest).all(|(&side, largest)| side <= largest);
        let copies = selected.target.faces() * shape.samples.max(1);
        let bytes = shape.format.block().image_bytes(shape.size).saturating_mul(copies as usize);
        if selected.proxy {
            return Ok(within_limits && bytes < LARGEST_IMAGE_BYTES);
        }
        ensure(within_limits, TOO_LARGE)?;
        ensure(bytes < LARGEST_IMAGE_BYTES, out_of_memory("the image would take 2 GiB or more"))?;
        Ok(true)
    }

    /// Gives a level a new image, with undefined texels.
    pub(super) fn define_level(&mut self, selected: &Selected, level: u32, shape: Shape) -> GlResult {
        let (fits, face) = (self.fits(selected, level, &shape)?, selected.face.unwrap_or(0));
        let texture = self.texture(&selected.texture);
        ensure(!texture.has_handle, super::HAS_HANDLE)?;
        let contents = if selected.proxy || shape.is_empty() {
            fits.then_some(Level::Hollow(shape))
        } else if texture.immutable.is_some() {
            return Err(IMMUTABLE);
        } else if texture.image(level, face).is_some_and(|image| image.shape == shape && !image.storage.is_shared()) {
            return Ok(());
        } else if let Some(image) = texture.room_for(level, face, shape) {
            Some(Level::Stored(image))
        } else {
            let parameters = &texture.parameters;
            let expects_more = level > 0 || parameters.generate_mipmap || parameters.sampler.min.mipmap().is_some();
            let levels = if expects_more { selected.target.chain_length(shape.size) } else { 1 };
            let storage = Storage::new(&mut self.shared, shape.desc(selected.target, levels))?;
            Some(Level::Stored(Image { shape, storage, level: 0, layer: face }))
        };
        ensure(selected.proxy || self.texture(&selected.texture).immutable.is_none(), IMMUTABLE)?;
        self.shared.textures.objects[&selected.texture].set_level(level, face, contents);
        self.shared.images_changed();
        Ok(())
    }

    /// Checks that pixels of this kind can go into, or come out of, an image of this format.
    pub(super) fn check_pixel_kind(internal: &InternalFormat, client: &ClientFormat) -> GlResult {
        let fits = match client.kind {
            PixelKind::Color | PixelKind::ColorIndex => internal.base.is_color() && !internal.is_integer_color(),
            PixelKind::IntegerColor => internal.is_integer_color(),
            PixelKind::Depth | PixelKind::DepthStencil => internal.base.has_depth(),
            PixelKind::Stencil => internal.base.has_stencil() && !internal.base.has_depth(),
        };
        ensure(fits, invalid_operation("the format does not suit the internal format"))
    }

    pub(super) fn check_encodable(internal: &InternalFormat) -> GlResult {
        let encodable = internal.compressed.is_none_or(compressed::can_encode);
        ensure(encodable, invalid_operation("the format takes only data that is already compressed"))
    }

    pub fn tex_image(&mut self, which: Which, dimensions: u32, new: NewImage, pixels: Pixels) -> GlResult {
        let selected = self.select(which, Targets::of_images(dimensions) | Targets::PROXIES)?;
        let size = self.check_new_image(selected.target, &new)?;
        let client = self.client_format(pixels.format, pixels.ty)?;
        let internal =
            self.internal_format(new.internal_format).ok_or(invalid_value("the internal format is unknown"))?;
        Self::check_pixel_kind(internal, &client)?;
        self.check_format_for_target(internal, selected.target)?;
        // Desktop programs make room for compressed data this way, though not for ASTC.
        let no_pixels = pixels.data.pointer.is_null() && self.bound_buffer(BufferTarget::PixelUnpack).is_none();
        let is_astc =
            internal.compressed.and_then(|format| format.family()) == Some(galena_formats::compressed::Family::Astc);
        if !no_pixels || is_astc || self.features.is_es() {
            Self::check_encodable(internal)?;
        }
        ensure(
            new.border == 0 || internal.compressed.is_none(),
            invalid_operation("compressed images have no border"),
        )?;
        let mut shape = Shape { border: new.border, ..self.shape(internal, size)? };
        if self.features.is_es() {
            ensure(es::accepts(internal, &client), ES_MISMATCH)?;
            if let Some(effective) = es::effective_format(internal.name, client.ty) {
                shape = Shape { name: internal.name, ..self.shape(effective, size)? };
            }
        } else if !internal.traits.contains(Traits::GENERIC) {
            shape.name = new.internal_format;
        }
        if selected.proxy {
            return self.define_level(&selected, new.level, shape);
        }
        self.fits(&selected, new.level, &shape)?;
        let source = self.unpack(client, dimensions, new.size, pixels.data)?;
        self.define_level(&selected, new.level, shape)?;
        let part = self.part(&selected, selected.whole(new.level, &shape), OUTSIDE)?;
        self.upload_part(&selected, new.level, &part, source)
    }

    pub fn tex_sub_image(&mut self, which: Which, dimensions: u32, sub: SubImage, pixels: Pixels) -> GlResult {
        let selected = self.select(which, Targets::of_sub_images(dimensions))?;
        self.check_cube_complete(&selected, sub.level)?;
        let client = self.client_format(pixels.format, pixels.ty)?;
        let part = self.part(&selected, sub, OUTSIDE)?;
        let internal = part.shape.internal;
        Self::check_pixel_kind(internal, &client)?;
        Self::check_encodable(internal)?;
        part.check_alignment()?;
        if self.features.is_es() {
            let as_given = InternalFormat::find(part.shape.name).unwrap_or(internal);
            ensure(es::accepts(internal, &client) || es::accepts(as_given, &client), ES_MISMATCH)?;
        }
        let source = self.unpack(client, dimensions, sub.size, pixels.data)?;
        self.upload_part(&selected, sub.level, &part, source)
    }

    fn upload_part(&mut self, selected: &Selected, level: u32, part: &Part, source: Transfer) -> GlResult {
        let source = source.for_target(selected.target);
        for piece in &part.pieces {
            self.upload(&piece.image, piece.area, &source.window(piece.skipped, piece.area.size))?;
        }
        self.texels_changed(selected, level)
    }
}

const ES_MISMATCH: GlError = invalid_operation("OpenGL ES does not take that format and type for the internal format");
