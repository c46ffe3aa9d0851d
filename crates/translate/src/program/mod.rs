//! Executables, the pipelines made from them, and their descriptors.

mod background;
mod create;
mod descriptor;
mod disk;
mod executable;
mod key;
mod layout;
mod pipeline;
mod shaders;
mod stand_in;

pub use background::Compiler;
pub use descriptor::{Descriptors, SetPool};
pub use disk::DiskCache;
pub use executable::Executable;
pub use key::*;
pub use pipeline::{PipelineId, Pipelines};
