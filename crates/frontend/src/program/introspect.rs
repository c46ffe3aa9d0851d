//! The commands that ask about a program's resources. The older ones are other spellings of the interface queries.

use galena_glsl::Stage;

use super::LinkedProgram;
use super::interface::{Interface, Resource, Resources};
use super::property::{Numbers, Property};
use crate::object::Name;
use crate::*;

const UNNAMED: GlError = invalid_enum("resources of this interface have no names");

/// What `glGetActiveUniform`, `glGetActiveAttrib` and `glGetTransformFeedbackVarying` report.
pub struct ActiveVariable<'a> {
    pub name: &'a str,
    pub size: i32,
    pub ty: u32,
}

fn describe(resource: Resource<'_>) -> GlResult<ActiveVariable<'_>> {
    let (size, ty) = (resource.property(Property::ArraySize)?[0], resource.property(Property::Type)?[0]);
    Ok(ActiveVariable { name: resource.name().unwrap_or_default(), size, ty: ty as u32 })
}

fn location(linked: Option<&LinkedProgram>, interface: Interface, name: &[u8]) -> i32 {
    let found =
        Resources::new(linked, interface).element(name).and_then(|(resource, element)| resource.location(element));
    found.map_or(-1, |location| location as i32)
}

impl Context {
    fn resources(&self, program: Name, interface: Interface) -> GlResult<Resources<'_>> {
        Ok(Resources::new(self.shared.programs.queryable(program)?, self.features.check(interface)?))
    }

    /// The program's executable if it has this stage. Not being linked is an error.
    fn linked_with(&self, program: Name, stage: Stage) -> GlResult<Option<&LinkedProgram>> {
        Ok(Some(self.shared.programs.executable(program)?).filter(|linked| linked.has(stage)))
    }

    pub fn get_program_interface(&mut self, program: Name, interface: Interface, parameter: u32) -> GlResult<i32> {
        let resources = self.resources(program, interface)?;
        let largest = |applies: bool, property| {
            ensure(applies, invalid_operation("the parameter does not apply to this interface"))?;
            resources.iter().try_fold(0, |largest: i32, resource| Ok(largest.max(resource.property(property)?[0])))
        };
        match parameter {
            gl::ACTIVE_RESOURCES => Ok(resources.count()),
            gl::MAX_NAME_LENGTH => largest(interface.has_names(), Property::NameLength),
            gl::MAX_NUM_ACTIVE_VARIABLES => largest(interface.has_variables(), Property::NumActiveVariables),
            gl::MAX_NUM_COMPATIBLE_SUBROUTINES if !self.features.is_es() => {
                largest(matches!(interface, Interface::SubroutineUniform(_)), Property::NumCompatibleSubroutines)
            }
            _ => Err(UNKNOWN_PARAMETER),
        }
    }

    pub fn get_program_resource_index(&mut self, program: Name, interface: Interface, name: &[u8]) -> GlResult<u32> {
        let resources = self.resources(program, interface)?;
        ensure(interface.has_names(), UNNAMED)?;
        Ok(resources.index_of(name).unwrap_or(gl::INVALID_INDEX))
    }

    pub fn get_program_resource_name(&mut self, program: Name, interface: Interface, index: u32) -> GlResult<&str> {
        let resources = self.resources(program, interface)?;
        ensure(interface.has_names(), UNNAMED)?;
        resources.get(index)?.name().ok_or(UNNAMED)
    }

    pub fn get_program_resource(
        &mut self,
        program: Name,
        interface: Interface,
        index: u32,
        properties: &[u32],
    ) -> GlResult<Numbers> {
        let resources = self.resources(program, interface)?;
        ensure(!properties.is_empty(), invalid_value("no property was asked for"))?;
        let resource = resources.get(index)?;
        let mut values = Numbers::new();
        for &property in properties {
            values.extend(resource.property(self.features.check(arg(property)?)?)?);
        }
        Ok(values)
    }

    pub fn get_program_resource_location(&mut self, program: Name, interface: Interface, name: &[u8]) -> GlResult<i32> {
        let linked = self.shared.programs.executable(program)?;
        ensure(self.features.check(interface)?.has_locations(), invalid_enum("this interface has no locations"))?;
        Ok(location(Some(linked), interface, name))
    }

    pub fn get_program_resource_location_index(
        &mut self,
        program: Name,
        interface: Interface,
        name: &[u8],
    ) -> GlResult<i32> {
        let linked = self.linked_with(program, Stage::Fragment)?;
        ensure(interface == Interface::Output, invalid_enum("only outputs have a location index"))?;
        match Resources::new(linked, interface).element(name) {
            Some((output, element)) if output.location(element).is_some() => {
                Ok(output.property(Property::LocationIndex)?[0])
            }
            _ => Ok(-1),
        }
    }

    pub fn get_attrib_location(&mut self, program: Name, name: &[u8]) -> GlResult<i32> {
        Ok(location(self.linked_with(program, Stage::Vertex)?, Interface::Input, name))
    }

    pub fn get_frag_data_location(&mut self, program: Name, name: &[u8]) -> GlResult<i32> {
        Ok(location(self.linked_with(program, Stage::Fragment)?, Interface::Output, name))
    }

    pub fn get_active_attrib(&mut self, program: Name, index: u32) -> GlResult<ActiveVariable<'_>> {
        describe(Resources::attributes(self.shared.programs.queryable(program)?).get(index)?)
    }

    pub fn get_active_variable(
        &mut self,
        program: Name,
        interface: Interface,
        index: u32,
    ) -> GlResult<ActiveVariable<'_>> {
        describe(self.resources(program, interface)?.get(index)?)
    }

    pub fn get_uniform_indices(&mut self, program: Name, names: &[&[u8]]) -> GlResult<Vec<u32>> {
        let uniforms = self.resources(program, Interface::Uniform)?;
        Ok(names.iter().map(|name| uniforms.index_of(name).unwrap_or(gl::INVALID_INDEX)).collect())
    }

    pub fn get_active_uniforms(&mut self, program: Name, indices: &[u32], parameter: u32) -> GlResult<Numbers> {
        let uniforms = self.resources(program, Interface::Uniform)?;
        let property = match parameter {
            gl::UNIFORM_TYPE => Property::Type,
            gl::UNIFORM_SIZE => Property::ArraySize,
            gl::UNIFORM_NAME_LENGTH => Property::NameLength,
            gl::UNIFORM_BLOCK_INDEX => Property::BlockIndex,
            gl::UNIFORM_OFFSET => Property::Offset,
            gl::UNIFORM_ARRAY_STRIDE => Property::ArrayStride,
            gl::UNIFORM_MATRIX_STRIDE => Property::MatrixStride,
            gl::UNIFORM_IS_ROW_MAJOR => Property::IsRowMajor,
            gl::UNIFORM_ATOMIC_COUNTER_BUFFER_INDEX if offers!(self.features, ARB_shader_atomic_counters) => {
                Property::AtomicCounterBufferIndex
            }
            _ => return Err(UNKNOWN_PARAMETER),
        };
        indices.iter().map(|&index| Ok(uniforms.get(index)?.property(property)?[0])).collect()
    }

    /// `glGetActiveUniformBlockiv`, `glGetActiveAtomicCounterBufferiv` and `glGetActiveSubroutineUniformiv`.
    pub fn get_active_resource(
        &mut self,
        program: Name,
        interface: Interface,
        index: u32,
        parameter: u32,
    ) -> GlResult<Numbers> {
        let resource = self.resources(program, interface)?.get(index)?;
        let parameters = match interface {
            Interface::UniformBlock => UNIFORM_BLOCK_PARAMETERS,
            Interface::AtomicCounterBuffer => ATOMIC_COUNTER_BUFFER_PARAMETERS,
            _ => SUBROUTINE_UNIFORM_PARAMETERS,
        };
        let &(_, property) = parameters.iter().find(|row| row.0 == parameter).ok_or(UNKNOWN_PARAMETER)?;
        resource.property(self.features.check(property)?)
    }
}

const UNIFORM_BLOCK_PARAMETERS: &[(u32, Property)] = &[
    (gl::UNIFORM_BLOCK_BINDING, Property::BufferBinding),
    (gl::UNIFORM_BLOCK_DATA_SIZE, Property::BufferDataSize),
    (gl::UNIFORM_BLOCK_NAME_LENGTH, Property::NameLength),
    (gl::UNIFORM_BLOCK_ACTIVE_UNIFORMS, Property::NumActiveVariables),
    (gl::UNIFORM_BLOCK_ACTIVE_UNIFORM_INDICES, Property::ActiveVariables),
    (gl::UNIFORM_BLOCK_REFERENCED_BY_VERTEX_SHADER, Property::InVertex),
    (gl::UNIFORM_BLOCK_REFERENCED_BY_TESS_CONTROL_SHADER, Property::InTessControl),
    (gl::UNIFORM_BLOCK_REFERENCED_BY_TESS_EVALUATION_SHADER, Property::InTessEvaluation),
    (gl::UNIFORM_BLOCK_REFERENCED_BY_GEOMETRY_SHADER, Property::InGeometry),
    (gl::UNIFORM_BLOCK_REFERENCED_BY_FRAGMENT_SHADER, Property::InFragment),
    (gl::UNIFORM_BLOCK_REFERENCED_BY_COMPUTE_SHADER, Property::InCompute),
];

const ATOMIC_COUNTER_BUFFER_PARAMETERS: &[(u32, Property)] = &[
    (gl::ATOMIC_COUNTER_BUFFER_BINDING, Property::BufferBinding),
    (gl::ATOMIC_COUNTER_BUFFER_DATA_SIZE, Property::BufferDataSize),
    (gl::ATOMIC_COUNTER_BUFFER_ACTIVE_ATOMIC_COUNTERS, Property::NumActiveVariables),
    (gl::ATOMIC_COUNTER_BUFFER_ACTIVE_ATOMIC_COUNTER_INDICES, Property::ActiveVariables),
    (gl::ATOMIC_COUNTER_BUFFER_REFERENCED_BY_VERTEX_SHADER, Property::InVertex),
    (gl::ATOMIC_COUNTER_BUFFER_REFERENCED_BY_TESS_CONTROL_SHADER, Property::InTessControl),
    (gl::ATOMIC_COUNTER_BUFFER_REFERENCED_BY_TESS_EVALUATION_SHADER, Property::InTessEvaluation),
    (gl::ATOMIC_COUNTER_BUFFER_REFERENCED_BY_GEOMETRY_SHADER, Property::InGeometry),
    (gl::ATOMIC_COUNTER_BUFFER_REFERENCED_BY_FRAGMENT_SHADER, Property::InFragment),
    (gl::ATOMIC_COUNTER_BUFFER_REFERENCED_BY_COMPUTE_SHADER, Property::InCompute),
];

const SUBROUTINE_UNIFORM_PARAMETERS: &[(u32, Property)] = &[
    (gl::NUM_COMPATIBLE_SUBROUTINES, Property::NumCompatibleSubroutines),
    (gl::COMPATIBLE_SUBROUTINES, Property::CompatibleSubroutines),
    (gl::UNIFORM_SIZE, Property::ArraySize),
    (gl::UNIFORM_NAME_LENGTH, Property::NameLength),
];
