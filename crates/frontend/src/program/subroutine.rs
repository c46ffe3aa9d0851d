//! Choosing subroutines. A choice is stored in the default block, and lasts until the stage's program is set again.

use bytemuck::pod_read_unaligned;
use galena_glsl::{Location, Stage, SubroutineUniform, Subroutines};

use super::LinkedProgram;
use super::interface::{Interface, Resources};
use crate::object::Name;
use crate::*;

/// The uniform at a location, and the offset of its value in the default block.
fn uniform_at(subroutines: &Subroutines, location: Location) -> Option<(&SubroutineUniform, usize)> {
    let Location::Active { uniform, element } = location else { return None };
    let uniform = &subroutines.uniforms[uniform as usize];
    Some((uniform, (uniform.offset + element * uniform.array_stride) as usize))
}

impl LinkedProgram {
    fn reset_subroutines(&mut self) {
        let reflection = &self.code.reflection;
        for subroutines in &reflection.subroutines {
            for (_, offset) in subroutines.locations.iter().filter_map(|&location| uniform_at(subroutines, location)) {
                self.default_block[offset..][..4].copy_from_slice(&reflection.default_block[offset..][..4]);
            }
        }
    }
}

impl Context {
    /// Undoes the choices made for the programs in use, as any change of those programs does.
    #[inline(always)]
    pub(super) fn reset_subroutines(&mut self) {
        if !self.programs.chosen_subroutines.is_empty() {
            self.reset_chosen_subroutines();
        }
    }

    #[cold]
    fn reset_chosen_subroutines(&mut self) {
        for stage in std::mem::take(&mut self.programs.chosen_subroutines).stages() {
            if let Ok(linked) = self.stage_executable(stage) {
                linked.reset_subroutines();
                self.shared.dirty |= Dirty::UNIFORMS;
            }
        }
    }

    fn stage_executable(&mut self, stage: Stage) -> GlResult<&mut LinkedProgram> {
        let program = self.programs.program_for(self.features.check(stage)?);
        let linked = program.and_then(|program| self.shared.programs.running_mut(program));
        linked.filter(|linked| linked.has(stage)).ok_or(invalid_operation("no program is in use for the stage"))
    }

    pub fn uniform_subroutines(&mut self, stage: Stage, indices: &[u32]) -> GlResult {
        let linked = self.stage_executable(stage)?;
        let subroutines = &linked.code.reflection.subroutines[stage as usize];
        ensure(
            indices.len() == subroutines.locations.len(),
            invalid_value("the count is not the number of locations"),
        )?;
        let choices = subroutines
            .locations
            .iter()
            .zip(indices)
            .filter_map(|(&at, index)| Some((uniform_at(subroutines, at)?, index)));
        for ((uniform, _), index) in choices.clone() {
            let exists = subroutines.functions.iter().any(|function| function.index == *index);
            ensure(exists, invalid_value("no active subroutine has the index"))?;
            ensure(
                uniform.compatible.contains(index),
                invalid_operation("the subroutine is not of the uniform's type"),
            )?;
        }
        for ((_, offset), index) in choices {
            linked.default_block[offset..][..4].copy_from_slice(&index.to_ne_bytes());
        }
        self.programs.chosen_subroutines |= stage.mask();
        self.shared.dirty |= Dirty::UNIFORMS;
        Ok(())
    }

    pub fn get_uniform_subroutine(&mut self, stage: Stage, location: i32) -> GlResult<u32> {
        let linked = self.stage_executable(stage)?;
        let subroutines = &linked.reflection().subroutines[stage as usize];
        let chosen = uniform_at(subroutines, *at(&subroutines.locations, location as u32)?);
        Ok(chosen.map_or(gl::INVALID_INDEX, |(_, offset)| pod_read_unaligned(&linked.default_block[offset..][..4])))
    }

    pub fn get_program_stage(&mut self, program: Name, stage: Stage, parameter: u32) -> GlResult<i32> {
        let linked = self.shared.programs.queryable(program)?;
        let stage = self.features.check(stage)?;
        let (functions, uniforms) = (Interface::Subroutine(stage), Interface::SubroutineUniform(stage));
        Ok(match parameter {
            gl::ACTIVE_SUBROUTINES => Resources::new(linked, functions).count(),
            gl::ACTIVE_SUBROUTINE_MAX_LENGTH => Resources::new(linked, functions).max_name_length(),
            gl::ACTIVE_SUBROUTINE_UNIFORMS => Resources::new(linked, uniforms).count(),
            gl::ACTIVE_SUBROUTINE_UNIFORM_MAX_LENGTH => Resources::new(linked, uniforms).max_name_length(),
            gl::ACTIVE_SUBROUTINE_UNIFORM_LOCATIONS => {
                self.shared.programs.executable(program)?.reflection().subroutines[stage as usize].locations.len()
                    as i32
            }
            _ => return Err(UNKNOWN_PARAMETER),
        })
    }
}
