//! Pixels in display lists. A list keeps their bytes as they are, with the pixel-store modes that explain them.

use galena_formats::{InternalFormat, PixelStore};

use crate::buffer::{BufferTarget, ByteRange};
use crate::pixel::Data;
use crate::*;

/// The number of dimensions, and the size.
type Size = (u32, [u32; 3]);

/// What a command reads from the program's memory or the pixel unpack buffer.
#[derive(Clone, Copy)]
pub enum Unpacked {
    /// With the format and the type.
    Pixels(u32, u32, Size),
    /// With the stated number of bytes, and the compressed format.
    Blocks(usize, u32, Size),
    Bytes(usize),
}

impl Context {
    /// `None` for a null pointer, and for arguments that the command will refuse.
    pub fn copy_unpacked(&mut self, what: Unpacked, data: Data) -> GlResult<Option<Vec<u8>>> {
        let store = |dimensions| self.pixels.unpack.for_dimensions(dimensions);
        let length = match what {
            Unpacked::Bytes(length) => length,
            Unpacked::Pixels(format, ty, (dimensions, size)) => match self.client_format(format, ty) {
                Ok(client) => store(dimensions).address(&client, size).end(),
                Err(_) => return Ok(None),
            },
            Unpacked::Blocks(stated, format, (dimensions, size)) => {
                let Some(format) = InternalFormat::find(format).and_then(|it| it.compressed) else { return Ok(None) };
                let needed = store(dimensions).address_compressed(format.block(), size).end();
                if needed > stated && self.pixels.unpack.block_size == 0 {
                    return Ok(None);
                }
                needed
            }
        };
        let mut copy = Vec::new();
        copy.try_reserve_exact(length).map_err(|_| out_of_memory("the pixels do not fit in the list"))?;
        let Some(buffer) = self.bound_buffer(BufferTarget::PixelUnpack) else {
            return Ok(data.pointer.bytes(length).map(|bytes| {
                copy.extend_from_slice(bytes);
                copy
            }));
        };
        let (buffer, range) =
            (&self.shared.buffers[buffer], ByteRange::new(data.pointer.address() as u64, length as u64));
        buffer.ensure_usable()?;
        ensure(range.end() <= buffer.size(), invalid_operation("the pixels reach past the end of the buffer"))?;
        copy.resize(length, 0);
        if let Some(slice) = buffer.slice(range) {
            self.shared.backend.read_buffer(slice.buffer, slice.range.offset, &mut copy)?;
        }
        Ok(Some(copy))
    }

    /// Runs a command as if these modes were set and no pixel unpack buffer were bound.
    pub fn with_client_unpacking(&mut self, store: PixelStore, run: impl FnOnce(&mut Self) -> GlResult) -> GlResult {
        let buffer = self.bound_buffer(BufferTarget::PixelUnpack).clone();
        let store = std::mem::replace(&mut self.pixels.unpack, store);
        self.set_bound_buffer(BufferTarget::PixelUnpack, None);
        let outcome = run(self);
        self.pixels.unpack = store;
        self.set_bound_buffer(BufferTarget::PixelUnpack, buffer);
        outcome
    }
}
