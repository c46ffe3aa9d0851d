//! The tests, by GL topic. They are one program, so that they are linked once.

mod buffer;
mod framebuffer;
mod pixel;
mod shader;
mod texture;
mod debug;
mod draw;
mod feedback;
mod get;
mod query;
