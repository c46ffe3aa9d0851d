//! Pixels on their way between images and the program's memory or a pixel buffer.

mod device;
mod image;
mod memory;
mod read;
pub(crate) mod state;
mod transfer;

use galena_formats::{Aspects, ClientFormat, ClientFormatError, Converter, InternalFormat, PixelKind, PixelStore, es};
pub(crate) use image::Reading;
pub(crate) use memory::Blocks;
pub use memory::{Data, Pixels, Transfer};
pub use transfer::{MAX_PIXEL_MAP_TABLE, MapValue, PixelMap, PixelTransfer};

use crate::get::{Value, normalized};
use crate::*;

gl_enum! {
    /// When colours are clamped to 0..1.
    pub enum Clamp {
        Always = TRUE,
        Never = FALSE,
        FixedOnly = FIXED_ONLY,
    }
}

impl Clamp {
    pub fn applies(self, fixed_point_buffers: bool) -> bool {
        self == Self::Always || self == Self::FixedOnly && fixed_point_buffers
    }
}

pub struct PixelState {
    pub pack: PixelStore,
    pub unpack: PixelStore,
    pub transfer: PixelTransfer,
    pub clamp_read: Clamp,
    pub clamp_vertex: Clamp,
    pub clamp_fragment: Clamp,
}

impl Default for PixelState {
    fn default() -> Self {
        Self {
            pack: PixelStore::default(),
            unpack: PixelStore::default(),
            transfer: PixelTransfer::default(),
            clamp_read: Clamp::FixedOnly,
            clamp_vertex: Clamp::Always,
            clamp_fragment: Clamp::FixedOnly,
        }
    }
}

const FLOAT_FOR_INTEGER: &str = "an integer pixel format cannot have a floating-point type";

impl Context {
    /// Checks a `format` and a `type`.
    pub fn client_format(&self, format: u32, ty: u32) -> GlResult<ClientFormat> {
        let found = match self.features.is_es() {
            true => es::client_format(format, ty),
            false => ClientFormat::desktop(format, ty, self.features.is_compat()),
        };
        found.map_err(|error| match error {
            ClientFormatError::UnknownFormat => invalid_enum("the pixel format is unknown"),
            ClientFormatError::UnknownType => invalid_enum("the pixel type is unknown"),
            ClientFormatError::TypeNotForFormat => invalid_enum("the pixel format cannot have that type"),
            // `EXT_texture_integer` made this an enum error, and later versions of GL an operation error.
            ClientFormatError::FloatForInteger if self.features.is_compat() => invalid_enum(FLOAT_FOR_INTEGER),
            ClientFormatError::FloatForInteger => invalid_operation(FLOAT_FOR_INTEGER),
            ClientFormatError::Mismatch => invalid_operation("the pixel format and type do not go together"),
        })
    }

    pub fn pixel_store(&mut self, name: u32, value: i32) -> GlResult {
        // A context can set exactly the modes that it can query.
        self.get(name, None)?;
        let PixelState { pack, unpack, .. } = &mut self.pixels;
        let flag = match name {
            gl::PACK_SWAP_BYTES => Some(&mut pack.swap_bytes),
            gl::UNPACK_SWAP_BYTES => Some(&mut unpack.swap_bytes),
            gl::PACK_INVERT_MESA => Some(&mut pack.invert),
            gl::PACK_LSB_FIRST => Some(&mut pack.lsb_first),
            gl::UNPACK_LSB_FIRST => Some(&mut unpack.lsb_first),
            _ => None,
        };
        if let Some(flag) = flag {
            *flag = value != 0;
            return Ok(());
        }
        let number = match name {
            gl::PACK_ALIGNMENT | gl::UNPACK_ALIGNMENT if !matches!(value, 1 | 2 | 4 | 8) => {
                return Err(invalid_value("the alignment is not 1, 2, 4 or 8"));
            }
            gl::PACK_ALIGNMENT => &mut pack.alignment,
            gl::UNPACK_ALIGNMENT => &mut unpack.alignment,
            gl::PACK_ROW_LENGTH => &mut pack.row_length,
            gl::UNPACK_ROW_LENGTH => &mut unpack.row_length,
            gl::PACK_SKIP_PIXELS => &mut pack.skip_pixels,
            gl::UNPACK_SKIP_PIXELS => &mut unpack.skip_pixels,
            gl::PACK_SKIP_ROWS => &mut pack.skip_rows,
            gl::UNPACK_SKIP_ROWS => &mut unpack.skip_rows,
            gl::PACK_IMAGE_HEIGHT => &mut pack.image_height,
            gl::UNPACK_IMAGE_HEIGHT => &mut unpack.image_height,
            gl::PACK_SKIP_IMAGES => &mut pack.skip_images,
            gl::UNPACK_SKIP_IMAGES => &mut unpack.skip_images,
            gl::PACK_COMPRESSED_BLOCK_WIDTH => &mut pack.block_width,
            gl::UNPACK_COMPRESSED_BLOCK_WIDTH => &mut unpack.block_width,
            gl::PACK_COMPRESSED_BLOCK_HEIGHT => &mut pack.block_height,
            gl::UNPACK_COMPRESSED_BLOCK_HEIGHT => &mut unpack.block_height,
            gl::PACK_COMPRESSED_BLOCK_DEPTH => &mut pack.block_depth,
            gl::UNPACK_COMPRESSED_BLOCK_DEPTH => &mut unpack.block_depth,
            gl::PACK_COMPRESSED_BLOCK_SIZE => &mut pack.block_size,
            gl::UNPACK_COMPRESSED_BLOCK_SIZE => &mut unpack.block_size,
            _ => return Err(UNKNOWN_PARAMETER),
        };
        *number = arg(value)?;
        Ok(())
    }

    pub fn pixel_store_float(&mut self, name: u32, value: f32) -> GlResult {
        let is_flag =
            matches!(name, gl::PACK_SWAP_BYTES | gl::UNPACK_SWAP_BYTES | gl::PACK_LSB_FIRST | gl::UNPACK_LSB_FIRST);
        self.pixel_store(name, if is_flag { (value != 0.0).into() } else { value.round() as i32 })
    }

    pub fn clamp_color(&mut self, target: u32, clamp: Clamp) -> GlResult {
        *match target {
            gl::CLAMP_READ_COLOR => &mut self.pixels.clamp_read,
            gl::CLAMP_VERTEX_COLOR if self.features.is_compat() => &mut self.pixels.clamp_vertex,
            gl::CLAMP_FRAGMENT_COLOR if self.features.is_compat() => &mut self.pixels.clamp_fragment,
            _ => return Err(invalid_enum("there is no such clamp")),
        } = clamp;
        self.dirty |= Dirty::VARIANT | Dirty::STATE_UNIFORMS | Dirty::BLEND;
        Ok(())
    }

    /// Whether queries return the colours that fragments are made from clamped, as the fragments would be.
    pub(crate) fn clamps_queried_colors(&mut self) -> GlResult<bool> {
        Ok(!self.features.is_core()
            && self.features.profile != Profile::Es2
            && self.pixels.clamp_fragment.applies(self.draws_fixed_point()?))
    }

    pub(crate) fn color_value<T: Into<f64>>(&mut self, color: [T; 4]) -> GlResult<Value> {
        let clamps = self.clamps_queried_colors()?;
        Ok(normalized(color.map(|value| if clamps { value.into().clamp(0.0, 1.0) } else { value.into() })))
    }

    /// For `glClearBufferData`: one texel of a buffer texture format, made from the program's; zeros for null.
    pub(crate) fn buffer_texel(
        &self,
        internal_format: u32,
        format: u32,
        ty: u32,
        data: ClientPointer,
    ) -> GlResult<Vec<u8>> {
        let internal = self.internal_format(internal_format);
        let (internal, stored) = internal
            .zip(internal.and_then(InternalFormat::buffer_format))
            .ok_or(invalid_enum("the internal format is not one for buffer textures"))?;
        let client = self
            .client_format(format, ty)
            .ok()
            .filter(|client| matches!(client.kind, PixelKind::Color | PixelKind::IntegerColor));
        let client = client.ok_or(invalid_value("the format and type do not describe a colour"))?;
        let same_kind = (client.kind == PixelKind::IntegerColor) == stored.is_integer();
        ensure(same_kind, invalid_operation("integer and other colours do not convert to each other"))?;
        let (from, to) = (client.layout(Aspects::COLOR, false), internal.buffer_layout(stored));
        let mut texel = vec![0; to.bytes()];
        if let Some(source) = data.bytes(from.bytes()) {
            Converter::new(&from, &to, None).row(source, &mut texel);
        }
        Ok(texel)
    }
}
