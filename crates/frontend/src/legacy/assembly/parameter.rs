//! Environment and local parameters.

use galena_glsl::{AssemblyTarget, AssemblyUsage};
use glam::Vec4;

use super::{WhichProgram, parse_target};
use crate::get::{Value, floats};
use crate::*;

/// A list of parameters.
#[derive(Clone, Copy)]
pub enum Parameters {
    /// By target.
    Environment(u32),
    Local(WhichProgram),
}

fn read(parameters: &[Vec4], index: usize) -> Vec4 {
    parameters.get(index).copied().unwrap_or_default()
}

impl Context {
    /// The list, if it can have so many parameters.
    fn parameter_list(&mut self, which: Parameters, length: usize) -> GlResult<&mut Vec<Vec4>> {
        let list = match which {
            Parameters::Environment(target) => {
                &mut self.legacy.assembly.targets[parse_target(target)? as usize].environment
            }
            Parameters::Local(program) => {
                let program = self.select_assembly(program)?;
                &mut self.shared.legacy.programs[&program].locals
            }
        };
        ensure(length <= AssemblyUsage::PROGRAM_PARAMETERS as usize, INDEX_OUT_OF_RANGE).and(Ok(list))
    }

    pub fn program_parameters(&mut self, which: Parameters, first: u32, values: &[[f32; 4]]) -> GlResult {
        let end = first as usize + values.len();
        let list = self.parameter_list(which, end)?;
        list.resize(list.len().max(end), Vec4::ZERO);
        list[first as usize..].iter_mut().zip(values).for_each(|(parameter, &value)| *parameter = value.into());
        self.dirty |= Dirty::STATE_UNIFORMS;
        Ok(())
    }

    pub fn get_program_parameter(&mut self, which: Parameters, index: u32) -> GlResult<Value> {
        Ok(floats(read(self.parameter_list(which, index as usize + 1)?, index as usize).to_array()))
    }

    pub(in crate::legacy) fn environment_parameter(&self, target: AssemblyTarget, index: u16) -> Vec4 {
        read(&self.legacy.assembly.targets[target as usize].environment, index.into())
    }

    pub(in crate::legacy) fn local_parameter(&self, target: AssemblyTarget, index: u16) -> Vec4 {
        read(&self.bound_assembly(target).locals, index.into())
    }
}
