//! `glReadPixels`.

use galena_formats::{Aspects, ClientFormat, InternalFormat, Numeric, PixelKind};

use super::{Pixels, Reading};
use crate::object::Name;
use crate::state::Rect;
use crate::texture::Area;
use crate::*;

const NO_SOURCE: GlError = invalid_operation("the read framebuffer has no buffer of that kind");

impl Context {
    /// `IMPLEMENTATION_COLOR_READ_FORMAT` and `_TYPE` of a framebuffer.
    pub(crate) fn color_read_format(&mut self, framebuffer: Name) -> GlResult<(u32, u32)> {
        let complete =
            self.complete_framebuffer(framebuffer)?.map_err(|_| invalid_operation("the framebuffer is incomplete"))?;
        Ok(preferred_pair(complete.source(Aspects::COLOR).ok_or(NO_SOURCE)?.shape.internal))
    }

    /// ES takes one pair for each kind of buffer, one more that the implementation chooses, and those of extensions.
    fn es_reads(&self, internal: &InternalFormat, client: &ClientFormat) -> bool {
        let deep = internal.storage[0].color_bits()[0] == 16;
        let standard = match (internal.numeric(), client.format, client.ty) {
            (Numeric::Unorm, gl::DEPTH_COMPONENT, gl::UNSIGNED_SHORT | gl::UNSIGNED_INT | gl::UNSIGNED_INT_24_8)
            | (Numeric::Float, gl::DEPTH_COMPONENT, gl::FLOAT) => offers!(self.features, NV_read_depth),
            (_, gl::STENCIL_INDEX, gl::UNSIGNED_BYTE) => offers!(self.features, NV_read_stencil),
            (Numeric::Unorm, gl::DEPTH_STENCIL, gl::UNSIGNED_INT_24_8)
            | (Numeric::Float, gl::DEPTH_STENCIL, gl::FLOAT_32_UNSIGNED_INT_24_8_REV) => {
                offers!(self.features, NV_read_depth_stencil)
            }
            (Numeric::Unorm | Numeric::Srgb, gl::RGBA | gl::BGRA, gl::UNSIGNED_BYTE)
            | (Numeric::Unorm, gl::BGRA, gl::UNSIGNED_SHORT_4_4_4_4_REV | gl::UNSIGNED_SHORT_1_5_5_5_REV)
            | (Numeric::Float, gl::RGBA, gl::FLOAT)
            | (Numeric::Sint, gl::RGBA_INTEGER, gl::INT)
            | (Numeric::Uint, gl::RGBA_INTEGER, gl::UNSIGNED_INT) => true,
            (Numeric::Unorm, gl::RGBA, gl::UNSIGNED_INT_2_10_10_10_REV) => internal.name == gl::RGB10_A2,
            (Numeric::Unorm, gl::RGBA, gl::UNSIGNED_SHORT) | (Numeric::Snorm, gl::RGBA, gl::SHORT) => deep,
            (Numeric::Snorm, gl::RGBA, gl::BYTE) => !deep,
            _ => false,
        };
        standard || internal.base.is_color() && (client.format, client.ty) == preferred_pair(internal)
    }

    pub fn read_pixels(&mut self, rect: Rect, pixels: Pixels) -> GlResult {
        let client = self.client_format(pixels.format, pixels.ty)?;
        let framebuffer = self.readable_framebuffer()?;
        ensure(client.kind != PixelKind::ColorIndex, NO_SOURCE)?;
        for aspect in client.kind.aspects() {
            let internal = framebuffer.source(aspect).ok_or(NO_SOURCE)?.shape.internal;
            let same_kind = internal.is_integer_color() == (client.kind == PixelKind::IntegerColor);
            ensure(same_kind, invalid_operation("integer buffers are read with integer formats, and only those"))?;
            let allowed = !self.features.is_es() || self.es_reads(internal, &client);
            ensure(allowed, invalid_operation("OpenGL ES cannot read this buffer with that format and type"))?;
        }
        let size = [rect.width, rect.height, 1];
        let target = self.pack(client, 2, size, pixels.data)?;
        for aspect in client.kind.aspects() {
            let image = framebuffer.source(aspect).ok_or(NO_SOURCE)?;
            if let Some((area, skipped)) = Area::clip([rect.x, rect.y, 0], size, image.shape.size) {
                let image = self.resolved(image, area)?;
                self.download_aspects(&image, aspect, area, &target.window(skipped, area.size), Reading::Framebuffer)?;
            }
        }
        Ok(())
    }
}

/// The pair that reads a colour buffer with the least work.
fn preferred_pair(internal: &InternalFormat) -> (u32, u32) {
    match internal.natural_client_format() {
        _ if internal.name == gl::BGRA8_EXT => (gl::BGRA, gl::UNSIGNED_BYTE),
        // These are stored with a fourth component.
        (gl::RGB, ty @ (gl::UNSIGNED_BYTE | gl::HALF_FLOAT | gl::FLOAT)) => (gl::RGBA, ty),
        pair => pair,
    }
}
