//! Program pipeline objects, which take each stage from a separable program of its own.

use galena_glsl::Stage;

use super::shader::buffer_length;
use super::{Program, ProgramState};
use crate::features::Gated;
use crate::object::{Label, Name, Ref, name_of};
use crate::*;

/// The bit of each stage in `glUseProgramStages`.
const STAGE_BITS: [u32; 6] = [
    gl::VERTEX_SHADER_BIT,
    gl::TESS_CONTROL_SHADER_BIT,
    gl::TESS_EVALUATION_SHADER_BIT,
    gl::GEOMETRY_SHADER_BIT,
    gl::FRAGMENT_SHADER_BIT,
    gl::COMPUTE_SHADER_BIT,
];

#[derive(Default)]
pub struct Pipeline {
    pub label: Label,
    /// Indexed by `Stage as usize`.
    pub(super) stages: [Option<Ref<Program>>; 6],
    /// The program that `glUniform*` acts on.
    pub(super) active: Option<Ref<Program>>,
    pub(super) validate_status: bool,
    pub(super) log: String,
}

impl ProgramState {
    /// Any use of a generated name creates its object.
    pub(super) fn pipeline(&mut self, name: Name) -> GlResult<&mut Pipeline> {
        if self.pipelines.is_taken(name) && self.pipelines.get(name).is_none() {
            self.pipelines.insert(name, Pipeline::default());
        }
        self.pipelines.get_mut(name).ok_or(invalid_operation("the name is not from glGenProgramPipelines"))
    }
}

impl Context {
    pub fn gen_program_pipelines(&mut self, names: &mut [Name]) -> GlResult {
        self.programs.pipelines.generate_all(names);
        Ok(())
    }

    pub fn create_program_pipelines(&mut self, names: &mut [Name]) -> GlResult {
        self.programs.pipelines.generate_all(names);
        names.iter().try_for_each(|&name| self.programs.pipeline(name).map(drop))
    }

    pub fn delete_program_pipelines(&mut self, names: &[Name]) -> GlResult {
        for &name in names {
            if name != 0 && name == self.programs.pipeline_name {
                self.change_programs();
                self.programs.pipeline_name = 0;
            }
            self.programs.pipelines.remove(name);
        }
        self.shared.programs.free_unused_programs();
        Ok(())
    }

    pub fn is_program_pipeline(&mut self, name: Name) -> GlResult<bool> {
        Ok(self.programs.pipelines.get(name).is_some())
    }

    pub fn bind_program_pipeline(&mut self, name: Name) -> GlResult {
        self.ensure_programs_can_change()?;
        if name != 0 {
            self.programs.pipeline(name)?;
        }
        if self.programs.current.is_none() {
            self.change_programs();
        }
        self.programs.pipeline_name = name;
        Ok(())
    }

    /// A linked program, or none for the name zero.
    fn optional_program(&self, name: Name) -> GlResult<Option<(Ref<Program>, &galena_glsl::Reflection)>> {
        let objects = &self.shared.programs;
        (name != 0)
            .then(|| Ok((objects.program_ref(name)?.clone(), objects.executable(name)?.reflection())))
            .transpose()
    }

    pub fn use_program_stages(&mut self, name: Name, bits: u32, program: Name) -> GlResult {
        self.programs.pipeline(name)?;
        let known: u32 = Stage::ALL
            .into_iter()
            .filter(|stage| stage.is_in(&self.features))
            .map(|stage| STAGE_BITS[stage as usize])
            .sum();
        ensure(bits == gl::ALL_SHADER_BITS || bits & !known == 0, invalid_value("the bitfield has an unknown stage"))?;
        let program = self.optional_program(program)?;
        ensure(
            program.as_ref().is_none_or(|(_, linked)| linked.separable),
            invalid_operation("the program is not separable"),
        )?;
        let program = program.map(|(program, linked)| (program, linked.stages));
        if self.programs.current.is_none() && name == self.programs.pipeline_name {
            self.ensure_programs_can_change()?;
            self.change_programs();
        }
        let pipeline = self.programs.pipeline(name)?;
        for stage in Stage::ALL.into_iter().filter(|&stage| bits & STAGE_BITS[stage as usize] != 0) {
            pipeline.stages[stage as usize] =
                program.clone().filter(|(_, stages)| stages.has(stage)).map(|(program, _)| program);
        }
        self.shared.programs.free_unused_programs();
        Ok(())
    }

    pub fn active_shader_program(&mut self, name: Name, program: Name) -> GlResult {
        let program = self.optional_program(program)?.map(|(program, _)| program);
        self.programs.pipeline(name)?.active = program;
        self.shared.programs.free_unused_programs();
        Ok(())
    }

    pub fn get_program_pipeline(&mut self, name: Name, parameter: u32) -> GlResult<i32> {
        let pipeline = self.programs.pipeline(name)?;
        Ok(match parameter {
            gl::ACTIVE_PROGRAM => name_of(&pipeline.active) as i32,
            gl::INFO_LOG_LENGTH => buffer_length(&pipeline.log),
            gl::VALIDATE_STATUS => pipeline.validate_status.into(),
            stage => name_of(&pipeline.stages[self.features.check::<Stage>(arg(stage)?)? as usize]) as i32,
        })
    }

    pub fn get_program_pipeline_info_log(&mut self, name: Name) -> GlResult<&str> {
        Ok(&self.programs.pipeline(name).map_err(|error| invalid_value(error.message))?.log)
    }

    pub fn create_shader_program(&mut self, stage: Stage, strings: &[&[u8]]) -> GlResult<Name> {
        let shader = self.create_shader(stage)?;
        self.shader_source(shader, || Ok(strings.to_vec()))?;
        self.compile_shader(shader)?;
        let program = self.create_program()?;
        self.shared.programs.program_mut(program)?.link_options.separable = true;
        if self.shared.programs.shader(shader)?.compiled.is_some() {
            self.attach_shader(program, shader)?;
            self.link_program(program)?;
            self.detach_shader(program, shader)?;
        }
        let log = std::mem::take(&mut self.shared.programs.shader_mut(shader)?.log);
        self.shared.programs.program_mut(program)?.log += &log;
        self.delete_shader(shader)?;
        Ok(program)
    }
}
