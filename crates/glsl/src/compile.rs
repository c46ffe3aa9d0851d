//! From source to a [`Shader`].

use crate::api::{Options, Outcome, Stage, StateVar};
use crate::diagnostic::Result;
use crate::ir::{Origin, Unit};
use crate::limits::with_stack;
use crate::syntax::{self, Includes, Preprocessor};
use std::sync::Arc;

/// A compiled shader. Cloning it is cheap.
#[derive(Clone, Debug)]
pub struct Shader(pub(crate) Arc<Unit>);

impl Shader {
    pub fn stage(&self) -> Stage {
        self.0.stage
    }

    pub fn is_spirv(&self) -> bool {
        self.0.origin == Origin::Spirv
    }
}

pub(crate) struct Job<'a> {
    pub stage: Stage,
    pub sources: &'a [&'a [u8]],
    pub options: &'a Options,
    pub includes: Includes<'a>,
    pub origin: Origin,
    pub state: &'a [StateVar],
}

impl Job<'_> {
    fn attempt(&self, relaxed: bool, log: &mut String) -> Result<Unit> {
        let text = syntax::normalize(self.sources)?;
        let source = Preprocessor::new(self.options, self.includes, relaxed, log).run(&text)?;
        with_stack(|| crate::check::check(source, self.stage, &self.options.limits, self.origin, self.state))
    }

    /// A shader that fails is tried again under relaxed rules, to learn whether leniency would let it pass.
    pub fn run(&self) -> Outcome<Shader> {
        let mut log = String::new();
        let unit = self.attempt(false, &mut log).map(Some).unwrap_or_else(|error| {
            let relaxed = self.attempt(true, &mut String::new()).ok();
            let accepted = relaxed.is_some() && self.options.lenient;
            error.write(if accepted { "warning" } else { "error" }, &mut log);
            if relaxed.is_some() && !accepted {
                log += "note: some drivers let this pass; `galena run --lenient-glsl` does too\n";
            }
            relaxed.filter(|_| accepted)
        });
        Outcome { value: unit.map(|unit| Shader(Arc::new(unit))), log }
    }
}

/// Compiles the concatenation of `sources`.
pub fn compile(stage: Stage, sources: &[&[u8]], options: &Options) -> Outcome<Shader> {
    compile_with_includes(stage, sources, options, Includes::NONE)
}

/// As [`compile`], with the named strings of `ARB_shading_language_include`.
pub fn compile_with_includes(
    stage: Stage,
    sources: &[&[u8]],
    options: &Options,
    includes: Includes,
) -> Outcome<Shader> {
    Job { stage, sources, options, includes, origin: Origin::Program, state: &[] }.run()
}

/// Compiles a shader that the driver wrote. Whatever the context's API, it may be `#version 460 compatibility`.
///
/// `uniform vec4 gl_State[]` holds the values of `state`, one after another. A vertex input may have any attribute
/// slot as its `layout(location)`.
pub fn compile_generated(stage: Stage, source: &str, state: &[StateVar]) -> Outcome<Shader> {
    let (sources, options) = (&[source.as_bytes()], &Options::default());
    Job { stage, sources, options, includes: Includes::NONE, origin: Origin::Generated, state }.run()
}
