//! Internal to Galena: the GLSL compiler.
//!
//! [`compile`] turns source into a typed IR, [`link`] joins shaders into a [`Program`] with its [`Reflection`], and
//! [`emit`] writes the SPIR-V of one pipeline. `docs/compiler.md` describes the design.
#![forbid(unsafe_code)]

mod api;
mod assembly;
mod builtins;
mod check;
mod compile;
mod diagnostic;
mod emit;
mod fold;
mod ir;
mod language;
mod limits;
mod link;
mod spirv_input;
mod syntax;

pub use api::*;
pub use assembly::{Assembled, AssemblyError, AssemblyUsage, assemble};
pub use compile::{Shader, compile, compile_generated, compile_with_includes};
pub use emit::emit;
pub use link::{Program, link};
pub use spirv_input::{SpecializeError, SpirvModule, specialize};
pub use syntax::{Includes, canonical_path};
