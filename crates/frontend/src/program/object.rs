//! Program objects: what is attached to one, what it will be linked with, and the queries about it.

use galena_glsl::{FeedbackMode, FragDataBinding, LinkOptions, Stage};

use super::interface::{Interface, Resources};
use super::objects::Entry;
use super::shader::buffer_length;
use super::{LinkedProgram, Shader, binary};
use crate::object::{Label, Name, Ref};
use crate::*;

#[derive(Default)]
pub struct Program {
    pub label: Label,
    /// From the last link that succeeded. After one that failed, this goes on drawing wherever it is in use.
    pub(super) executable: Option<Ref<LinkedProgram>>,
    pub(super) link_status: bool,
    pub(super) validate_status: bool,
    pub(super) log: String,
    pub(super) attached: Vec<Ref<Shader>>,
    pub(super) link_options: LinkOptions,
    pub(super) retrievable: bool,
    /// The hint takes effect, and is reported, from the next link on.
    pub(super) retrievable_when_linked: bool,
}

impl Program {
    /// The result of the last link, if that succeeded.
    #[inline]
    pub(super) fn last_link(&self) -> Option<&Ref<LinkedProgram>> {
        self.executable.as_ref().filter(|_| self.link_status)
    }
}

impl FromGl<u32> for FeedbackMode {
    fn from_gl(raw: u32) -> GlResult<Self> {
        match raw {
            gl::INTERLEAVED_ATTRIBS => Ok(Self::Interleaved),
            gl::SEPARATE_ATTRIBS => Ok(Self::Separate),
            _ => Err(invalid_enum("the enum is not a transform feedback buffer mode")),
        }
    }
}

fn variable_name(name: &[u8]) -> GlResult<String> {
    ensure(!name.starts_with(b"gl_"), invalid_operation("names that start with gl_ are reserved"))?;
    Ok(String::from_utf8_lossy(name).into_owned())
}

impl Context {
    pub fn create_program(&mut self) -> GlResult<Name> {
        Ok(self.shared.programs.add_program(Program::default()))
    }

    pub fn delete_program(&mut self, name: Name) -> GlResult {
        if name == 0 { Ok(()) } else { self.shared.programs.delete_program(name) }
    }

    pub fn is_program(&mut self, name: Name) -> GlResult<bool> {
        // A context that had it in use may have been destroyed since.
        self.shared.programs.free_unused_programs();
        Ok(self.shared.programs.program(name).is_ok())
    }

    pub fn attach_shader(&mut self, program: Name, shader: Name) -> GlResult {
        let objects = &mut self.shared.programs;
        let (attached, shader) = (&objects.program(program)?.attached, objects.shader_ref(shader)?.clone());
        ensure(!attached.contains(&shader), invalid_operation("the shader is already attached"))?;
        let stage_taken = attached.iter().any(|other| objects.shaders[other].stage == objects.shaders[&shader].stage);
        ensure(
            !(stage_taken && self.features.is_es()),
            invalid_operation("a shader of that type is already attached"),
        )?;
        objects.program_mut(program)?.attached.push(shader);
        Ok(())
    }

    pub fn detach_shader(&mut self, program: Name, shader: Name) -> GlResult {
        let objects = &mut self.shared.programs;
        let (attached, reference) = (&objects.program(program)?.attached, objects.shader_ref(shader)?);
        let position = attached
            .iter()
            .position(|each| each == reference)
            .ok_or(invalid_operation("the shader is not attached"))?;
        objects.program_mut(program)?.attached.remove(position);
        objects.free_shader_if_unused(shader);
        Ok(())
    }

    pub fn get_attached_shaders(&mut self, program: Name) -> GlResult<Vec<Name>> {
        Ok(self.shared.programs.program(program)?.attached.iter().map(Ref::name).collect())
    }

    pub fn bind_attrib_location(&mut self, program: Name, index: u32, name: &[u8]) -> GlResult {
        let bindings = &mut self.shared.programs.program_mut(program)?.link_options.attribute_bindings;
        let name = variable_name(name)?;
        ensure(index < self.limits.glsl.vertex_attribs, INDEX_OUT_OF_RANGE)?;
        bindings.retain(|binding| binding.0 != name);
        bindings.push((name, index));
        Ok(())
    }

    pub fn bind_frag_data_location(&mut self, program: Name, location: u32, index: u32, name: &[u8]) -> GlResult {
        let bindings = &mut self.shared.programs.program_mut(program)?.link_options.frag_data_bindings;
        let name = variable_name(name)?;
        let locations = *at(&[self.limits.glsl.draw_buffers, self.limits.glsl.dual_source_draw_buffers], index)?;
        ensure(location < locations, invalid_value("there is no such draw buffer"))?;
        bindings.retain(|binding| binding.name != name);
        bindings.push(FragDataBinding { name, location, index });
        Ok(())
    }

    pub fn transform_feedback_varyings(&mut self, program: Name, names: &[&[u8]], mode: FeedbackMode) -> GlResult {
        let options = &mut self.shared.programs.program_mut(program)?.link_options;
        let limits = &self.limits.glsl;
        let next_buffers = names.iter().filter(|&&name| name == b"gl_NextBuffer").count();
        let has_markers = offers!(self.features, ARB_transform_feedback3);
        if mode == FeedbackMode::Separate {
            let fit = names.len() <= limits.transform_feedback_separate_attribs as usize;
            ensure(fit, invalid_value("there are more names than MAX_TRANSFORM_FEEDBACK_SEPARATE_ATTRIBS"))?;
            let marked = next_buffers > 0 || names.iter().any(|name| name.starts_with(b"gl_SkipComponents"));
            ensure(
                !(has_markers && marked),
                invalid_operation("gl_NextBuffer and gl_SkipComponents need interleaving"),
            )?;
        }
        let fit = !has_markers || next_buffers < limits.transform_feedback_buffers as usize;
        ensure(fit, invalid_operation("gl_NextBuffer goes past the last buffer"))?;
        options.feedback_varyings = names.iter().map(|name| String::from_utf8_lossy(name).into_owned()).collect();
        options.feedback_mode = mode;
        Ok(())
    }

    pub fn program_parameter(&mut self, program: Name, parameter: u32, value: i32) -> GlResult {
        let program = self.shared.programs.program_mut(program)?;
        let flag = match parameter {
            gl::PROGRAM_BINARY_RETRIEVABLE_HINT => &mut program.retrievable_when_linked,
            gl::PROGRAM_SEPARABLE if super::has_pipelines(&self.features) => &mut program.link_options.separable,
            _ => return Err(UNKNOWN_PARAMETER),
        };
        ensure(matches!(value, 0 | 1), invalid_value("the value is neither TRUE nor FALSE"))?;
        *flag = value == 1;
        Ok(())
    }

    pub fn get_program_info_log(&mut self, program: Name) -> GlResult<&str> {
        Ok(&self.shared.programs.program(program)?.log)
    }

    pub fn get_compute_work_group_size(&mut self, program: Name) -> GlResult<[i32; 3]> {
        let linked = self.shared.programs.queryable(program)?;
        self.features.check(Stage::Compute)?;
        let linked = linked.filter(|linked| linked.has(Stage::Compute));
        let size = linked.ok_or(invalid_operation("the program has no linked compute shader"))?.reflection().local_size;
        Ok(size.unwrap_or_default().map(|length| length as i32))
    }

    pub fn get_program(&mut self, name: Name, parameter: u32) -> GlResult<i32> {
        let (program, features) = (self.shared.programs.program(name)?, &self.features);
        let linked = self.shared.programs.queryable(name)?;
        let resources = |interface| Resources::new(linked, interface);
        let has_blocks = offers!(features, ARB_uniform_buffer_object | es(3, 0));
        let has_feedback = offers!(features, EXT_transform_feedback | gl(3, 0) | es(3, 0));
        let has_binaries = offers!(features, ARB_get_program_binary | OES_get_program_binary | es(3, 0));
        Ok(match parameter {
            gl::DELETE_STATUS => self.shared.programs.is_awaiting_deletion(name).into(),
            gl::LINK_STATUS => program.link_status.into(),
            gl::COMPLETION_STATUS_KHR
                if offers!(features, ARB_parallel_shader_compile | KHR_parallel_shader_compile) =>
            {
                1
            }
            gl::VALIDATE_STATUS => program.validate_status.into(),
            gl::INFO_LOG_LENGTH => buffer_length(&program.log),
            gl::ATTACHED_SHADERS => program.attached.len() as i32,
            gl::ACTIVE_ATTRIBUTES => Resources::attributes(linked).count(),
            gl::ACTIVE_ATTRIBUTE_MAX_LENGTH => Resources::attributes(linked).max_name_length(),
            gl::ACTIVE_UNIFORMS => resources(Interface::Uniform).count(),
            gl::ACTIVE_UNIFORM_MAX_LENGTH => resources(Interface::Uniform).max_name_length(),
            gl::ACTIVE_UNIFORM_BLOCKS if has_blocks => resources(Interface::UniformBlock).count(),
            gl::ACTIVE_UNIFORM_BLOCK_MAX_NAME_LENGTH if has_blocks => {
                resources(Interface::UniformBlock).max_name_length()
            }
            gl::ACTIVE_ATOMIC_COUNTER_BUFFERS if offers!(features, ARB_shader_atomic_counters | es(3, 1)) => {
                resources(Interface::AtomicCounterBuffer).count()
            }
            gl::TRANSFORM_FEEDBACK_VARYINGS if has_feedback => resources(Interface::FeedbackVarying).count(),
            gl::TRANSFORM_FEEDBACK_VARYING_MAX_LENGTH if has_feedback => {
                resources(Interface::FeedbackVarying).max_name_length()
            }
            gl::TRANSFORM_FEEDBACK_BUFFER_MODE if has_feedback => match program.link_options.feedback_mode {
                FeedbackMode::Interleaved => gl::INTERLEAVED_ATTRIBS as i32,
                FeedbackMode::Separate => gl::SEPARATE_ATTRIBS as i32,
            },
            gl::PROGRAM_BINARY_LENGTH if has_binaries => linked.map_or(0, |linked| binary::encode(linked).len() as i32),
            gl::PROGRAM_BINARY_RETRIEVABLE_HINT if offers!(features, ARB_get_program_binary | es(3, 0)) => {
                program.retrievable.into()
            }
            gl::PROGRAM_SEPARABLE if super::has_pipelines(features) => program.link_options.separable.into(),
            _ => layout_parameter(linked, features, parameter)? as i32,
        })
    }

    /// `glDeleteObjectARB`. This and the next two take the name of a shader or of a program.
    pub fn delete_object(&mut self, name: Name) -> GlResult {
        if self.is_shader(name)? { self.delete_shader(name) } else { self.delete_program(name) }
    }

    pub fn get_object_info_log(&mut self, name: Name) -> GlResult<&str> {
        if self.is_shader(name)? { self.get_shader_info_log(name) } else { self.get_program_info_log(name) }
    }

    pub fn get_object_parameter(&mut self, name: Name, parameter: u32) -> GlResult<i32> {
        let is_shader = matches!(self.shared.programs.entry(name)?, Entry::Shader(_));
        match parameter {
            gl::OBJECT_TYPE_ARB => Ok(if is_shader { gl::SHADER_OBJECT_ARB } else { gl::PROGRAM_OBJECT_ARB } as i32),
            gl::DELETE_STATUS | gl::INFO_LOG_LENGTH if is_shader => self.get_shader(name, parameter),
            gl::SHADER_TYPE | gl::COMPILE_STATUS | gl::SHADER_SOURCE_LENGTH => self.get_shader(name, parameter),
            _ => self.get_program(name, parameter),
        }
    }
}

/// The parameters that report the layout qualifiers of the geometry and tessellation stages.
fn layout_parameter(linked: Option<&LinkedProgram>, features: &features::Features, parameter: u32) -> GlResult<u32> {
    const ABSENT: GlError =
        invalid_operation("the program has no linked shader of the stage that the parameter is about");
    let reflection =
        |stage: Stage| features.check(stage).and_then(|_| linked.map(LinkedProgram::reflection).ok_or(ABSENT));
    let geometry = || reflection(Stage::Geometry)?.geometry.ok_or(ABSENT);
    let tessellation = || reflection(Stage::TessEvaluation)?.tessellation.ok_or(ABSENT);
    Ok(match parameter {
        gl::GEOMETRY_VERTICES_OUT => geometry()?.max_vertices,
        gl::GEOMETRY_INPUT_TYPE => geometry()?.input as u32,
        gl::GEOMETRY_OUTPUT_TYPE => geometry()?.output as u32,
        gl::GEOMETRY_SHADER_INVOCATIONS if offers!(features, ARB_gpu_shader5 | OES_geometry_shader) => {
            geometry()?.invocations
        }
        gl::TESS_CONTROL_OUTPUT_VERTICES => reflection(Stage::TessControl)?.tess_control_vertices.ok_or(ABSENT)?,
        gl::TESS_GEN_MODE => tessellation()?.primitive as u32,
        gl::TESS_GEN_SPACING => tessellation()?.spacing as u32,
        gl::TESS_GEN_VERTEX_ORDER => [gl::CCW, gl::CW][usize::from(tessellation()?.clockwise)],
        gl::TESS_GEN_POINT_MODE => tessellation()?.point_mode.into(),
        _ => return Err(UNKNOWN_PARAMETER),
    })
}
