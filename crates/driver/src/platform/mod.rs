//! What EGL and GLX share: devices, configs, surfaces, contexts, and the binding of them to a thread.

pub mod choose;
pub mod config;
pub mod context;
pub mod ffi;
pub mod gpu;
pub mod process;
mod read_back;
pub mod surface;
mod tools;
pub mod wayland;
pub mod x11;
mod x11_pixels;
pub mod xlib;
