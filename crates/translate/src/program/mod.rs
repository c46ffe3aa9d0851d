//! Executables, the pipelines made from them, and their descriptors.

mod create;
mod descriptor;
mod executable;
mod key;
mod layout;
mod pipeline;

pub use descriptor::{Descriptors, SetPool};
pub use executable::Executable;
pub use key::*;
pub use pipeline::{PipelineId, Pipelines};
