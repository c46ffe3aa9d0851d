//! Pixel storage modes, and transfers between images and memory.

pub(crate) mod state;

use crate::*;

#[derive(Default)]
pub struct PixelState {}

impl Context {
    /// For `glClearBufferData`: one texel of a buffer texture format, made from the program's; zeros for null.
    pub(crate) fn buffer_texel(
        &self,
        _internal_format: u32,
        _format: u32,
        _kind: u32,
        _data: ClientPointer,
    ) -> GlResult<Vec<u8>> {
        Err(invalid_enum("not a buffer texture format"))
    }
}
