//! Internal to Galena: the GLSL compiler.
//!
//! [`compile`] turns source into a typed IR, [`link`] joins shaders into a [`Program`] with its [`Reflection`], and
//! [`emit`] writes the SPIR-V of one pipeline.
#![forbid(unsafe_code)]
#![allow(dead_code)]

mod api;

pub use api::*;

/// A compiled shader. Cloning it is cheap.
#[derive(Clone, Debug)]
pub struct Shader {
    stage: Stage,
}

impl Shader {
    pub fn stage(&self) -> Stage {
        self.stage
    }
}

/// A linked program.
#[derive(Debug)]
pub struct Program {
    pub reflection: Reflection,
}

fn unavailable<T>() -> Outcome<T> {
    Outcome { value: None, log: "error: this build has no GLSL compiler\n".into() }
}

/// Compiles the concatenation of `sources`.
pub fn compile(_stage: Stage, _sources: &[&[u8]], _options: &Options) -> Outcome<Shader> {
    unavailable()
}

/// Compiles a shader that the driver wrote. Whatever the context's API, it may be `#version 460 compatibility`.
///
/// `uniform vec4 gl_State[]` holds the values of `state`, one after another. A vertex input may have any attribute
/// slot as its `layout(location)`.
pub fn compile_generated(_stage: Stage, _source: &str, _state: &[StateVar]) -> Outcome<Shader> {
    unavailable()
}

/// Links shaders into a program. Generated shaders link under `Options::default()`.
pub fn link(_shaders: &[&Shader], _link: &LinkOptions, _options: &Options) -> Outcome<std::sync::Arc<Program>> {
    unavailable()
}

/// Writes the SPIR-V of one pipeline, whose stages may come from different programs.
///
/// It fails only when the pipeline exceeds a limit of the target.
pub fn emit(_stages: &[(Stage, &Program)], _variant: &Variant, _target: &Target) -> Result<Executable, String> {
    Err(unavailable::<()>().log)
}
