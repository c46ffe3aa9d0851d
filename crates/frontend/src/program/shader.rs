//! Shader objects.

use std::sync::Arc;

use galena_glsl::Stage;

use crate::features::Features;
use crate::object::{Label, Name};
use crate::*;

/// The strings that a shader was given, which stay apart because `__FILE__` counts them.
pub type Source = Arc<[Box<[u8]>]>;

const STAGE_ENUMS: [u32; 6] = [
    gl::VERTEX_SHADER,
    gl::TESS_CONTROL_SHADER,
    gl::TESS_EVALUATION_SHADER,
    gl::GEOMETRY_SHADER,
    gl::FRAGMENT_SHADER,
    gl::COMPUTE_SHADER,
];

impl FromGl<u32> for Stage {
    fn from_gl(raw: u32) -> GlResult<Self> {
        let position = STAGE_ENUMS.iter().position(|&known| known == raw);
        Ok(Self::ALL[position.ok_or(invalid_enum("the enum is not a type of shader"))?])
    }
}

impl features::Gated for Stage {
    fn is_in(self, features: &Features) -> bool {
        match self {
            Self::Vertex | Self::Fragment => true,
            Self::TessControl | Self::TessEvaluation => {
                offers!(features, ARB_tessellation_shader | OES_tessellation_shader)
            }
            Self::Geometry => offers!(features, gl(3, 2) | OES_geometry_shader),
            Self::Compute => offers!(features, ARB_compute_shader | es(3, 1)),
        }
    }
}

/// The result of a successful compile, with the source that it came from.
#[derive(Clone)]
pub(super) struct Compiled {
    pub code: galena_glsl::Shader,
    pub source: Source,
}

impl Compiled {
    pub fn new(stage: Stage, source: Source, options: &galena_glsl::Options) -> (Option<Self>, String) {
        let strings: Vec<&[u8]> = source.iter().map(|string| &**string).collect();
        let outcome = galena_glsl::compile(stage, &strings, options);
        (outcome.value.map(|code| Self { code, source }), outcome.log)
    }
}

pub struct Shader {
    pub label: Label,
    pub(super) stage: Stage,
    pub(super) compiled: Option<Compiled>,
    pub(super) log: String,
    pub(super) delete_pending: bool,
    source: Option<Source>,
}

/// The size of the buffer that holds a text: it counts the NUL, unless there is no text.
pub(super) fn buffer_length(text: &str) -> i32 {
    if text.is_empty() { 0 } else { text.len() as i32 + 1 }
}

impl Context {
    pub fn create_shader(&mut self, stage: Stage) -> GlResult<Name> {
        let stage = self.features.check(stage)?;
        let shader = Shader {
            label: Label::default(),
            stage,
            compiled: None,
            log: String::new(),
            delete_pending: false,
            source: None,
        };
        Ok(self.shared.programs.add_shader(shader))
    }

    pub fn delete_shader(&mut self, name: Name) -> GlResult {
        if name == 0 { Ok(()) } else { self.shared.programs.delete_shader(name) }
    }

    pub fn is_shader(&mut self, name: Name) -> GlResult<bool> {
        Ok(self.shared.programs.shader(name).is_ok())
    }

    pub fn shader_source(&mut self, name: Name, strings: &[&[u8]]) -> GlResult {
        self.shared.programs.shader_mut(name)?.source = Some(strings.iter().map(|&string| string.into()).collect());
        Ok(())
    }

    pub fn compile_shader(&mut self, name: Name) -> GlResult {
        let reference = self.shared.programs.shader_ref(name)?.clone();
        let shader = &self.shared.programs.shaders[&reference];
        let (stage, source) = (shader.stage, shader.source.clone());
        self.shared.release();
        let (compiled, log) = match source {
            Some(source) => Compiled::new(stage, source, &self.programs.options),
            None => (None, "error: the shader has no source\n".into()),
        };
        if !log.is_empty() {
            log::info!("compiling {} shader {name}:\n{log}", stage.name());
        }
        let shader = &mut self.shared.programs.shaders[&reference];
        (shader.compiled, shader.log) = (compiled, log);
        Ok(())
    }

    pub fn shader_binary(&mut self, shaders: &[Name], _format: u32, _binary: &[u8]) -> GlResult {
        shaders.iter().try_for_each(|&name| self.shared.programs.shader(name).map(drop))?;
        Err(invalid_enum("the format is not among SHADER_BINARY_FORMATS"))
    }

    /// A hint that there is nothing to act on: the compiler keeps no memory between uses.
    pub fn release_shader_compiler(&mut self) -> GlResult {
        Ok(())
    }

    /// A hint too: compiling and linking have finished by the time that their commands return.
    pub fn max_shader_compiler_threads(&mut self, count: u32) -> GlResult {
        self.programs.compiler_threads = count;
        Ok(())
    }

    pub fn get_shader(&mut self, name: Name, parameter: u32) -> GlResult<i32> {
        let shader = self.shared.programs.shader(name)?;
        Ok(match parameter {
            gl::SHADER_TYPE => STAGE_ENUMS[shader.stage as usize] as i32,
            gl::DELETE_STATUS => shader.delete_pending.into(),
            gl::COMPILE_STATUS => shader.compiled.is_some().into(),
            gl::COMPLETION_STATUS_KHR
                if offers!(self.features, ARB_parallel_shader_compile | KHR_parallel_shader_compile) =>
            {
                1
            }
            gl::INFO_LOG_LENGTH => buffer_length(&shader.log),
            gl::SHADER_SOURCE_LENGTH => shader
                .source
                .as_ref()
                .map_or(0, |source| source.iter().map(|string| string.len() as i32).sum::<i32>() + 1),
            _ => return Err(UNKNOWN_PARAMETER),
        })
    }

    pub fn get_shader_info_log(&mut self, name: Name) -> GlResult<&str> {
        Ok(&self.shared.programs.shader(name)?.log)
    }

    pub fn get_shader_source(&mut self, name: Name) -> GlResult<Vec<u8>> {
        Ok(self.shared.programs.shader(name)?.source.as_ref().map(|source| source.concat()).unwrap_or_default())
    }

    /// The range and the precision, in bits. Every precision is computed in 32 bits.
    pub fn get_shader_precision_format(&mut self, stage: Stage, precision: u32) -> GlResult<([i32; 2], i32)> {
        ensure(
            matches!(stage, Stage::Vertex | Stage::Fragment),
            invalid_enum("the stage is neither vertex nor fragment"),
        )?;
        match precision {
            gl::LOW_FLOAT | gl::MEDIUM_FLOAT | gl::HIGH_FLOAT => Ok(([127, 127], 23)),
            gl::LOW_INT | gl::MEDIUM_INT | gl::HIGH_INT => Ok(([31, 30], 0)),
            _ => Err(invalid_enum("the enum is not a precision")),
        }
    }
}
