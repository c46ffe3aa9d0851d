//! What shaders compute. The compiler's diagnostics and reflection are tested in its own crate.

mod bindless;
mod blending;
mod framebuffer_fetch;
mod language;
mod sources;

use galena_tests::*;

const GL_46: Api = Api::Core(4, 6);

/// Runs the compute program in use once, with `words` as storage buffer 0, and returns what that then holds.
unsafe fn dispatch(words: &[u32]) -> Vec<u32> {
    let storage = buffer(gl::SHADER_STORAGE_BUFFER, words, gl::DYNAMIC_COPY);
    unsafe {
        gl::BindBufferBase(gl::SHADER_STORAGE_BUFFER, 0, storage);
        gl::DispatchCompute(1, 1, 1);
        gl::MemoryBarrier(gl::ALL_BARRIER_BITS);
    }
    expect_error(gl::NO_ERROR);
    contents(storage)
}
