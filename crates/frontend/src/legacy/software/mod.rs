//! Vertex processing on the CPU, for what needs its results at once: the raster position, selection and feedback.
//!
//! It is that of fixed function, whatever shaders are in use.

mod clip;
mod primitive;
mod report;
mod vertex;

pub(super) use report::{MAX_NAME_STACK_DEPTH, Reports};
pub(super) use vertex::Processed;
