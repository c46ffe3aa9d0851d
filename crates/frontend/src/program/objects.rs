//! The name space that shaders and programs share, and their rule of deletion: a deleted one keeps its name for as
//! long as it is attached or in use.

use super::include::NamedStrings;
use super::{LinkedProgram, Program, Shader};
use crate::object::{Name, Names, Objects, Ref, Trash};
use crate::{GlError, GlResult, invalid_operation, invalid_value};

const NOT_LINKED: GlError = invalid_operation("the program is not linked");

pub(super) enum Entry {
    Shader(Ref<Shader>),
    Program(Ref<Program>),
}

pub struct ProgramObjects {
    /// These have no names.
    pub linked: Objects<LinkedProgram>,
    pub(super) programs: Objects<Program>,
    pub(super) shaders: Objects<Shader>,
    pub(super) named_strings: NamedStrings,
    names: Names<Entry>,
    /// The programs that have been deleted while in use.
    awaiting_deletion: Vec<Name>,
}

/// Adds an object whose name is kept by the shared name space alone.
fn create<T>(objects: &mut Objects<T>, name: Name, object: T) -> Ref<T> {
    let reference = objects.create(name, object);
    objects.names.remove(name);
    reference
}

impl ProgramObjects {
    pub(crate) fn new(trash: &Trash) -> Self {
        Self {
            linked: Objects::new(trash),
            programs: Objects::new(trash),
            shaders: Objects::new(trash),
            named_strings: NamedStrings::default(),
            names: Names::default(),
            awaiting_deletion: Vec::new(),
        }
    }

    pub(crate) fn sweep(&mut self) {
        self.programs.sweep();
        self.linked.sweep();
        self.shaders.sweep();
        self.free_unused_programs();
    }

    pub(super) fn add_shader(&mut self, shader: Shader) -> Name {
        let name = self.names.generate();
        self.names.insert(name, Entry::Shader(create(&mut self.shaders, name, shader)));
        name
    }

    pub(super) fn add_program(&mut self, program: Program) -> Name {
        let name = self.names.generate();
        self.names.insert(name, Entry::Program(create(&mut self.programs, name, program)));
        name
    }

    #[inline]
    pub(super) fn entry(&self, name: Name) -> GlResult<&Entry> {
        self.names.get(name).ok_or(invalid_value("no shader or program has the name"))
    }

    pub(super) fn shader_ref(&self, name: Name) -> GlResult<&Ref<Shader>> {
        match self.entry(name)? {
            Entry::Shader(shader) => Ok(shader),
            Entry::Program(_) => Err(invalid_operation("the name is a program's, not a shader's")),
        }
    }

    #[inline]
    pub(super) fn program_ref(&self, name: Name) -> GlResult<&Ref<Program>> {
        match self.entry(name)? {
            Entry::Program(program) => Ok(program),
            Entry::Shader(_) => Err(invalid_operation("the name is a shader's, not a program's")),
        }
    }

    pub(super) fn shader(&self, name: Name) -> GlResult<&Shader> {
        Ok(&self.shaders[self.shader_ref(name)?])
    }

    pub(super) fn shader_mut(&mut self, name: Name) -> GlResult<&mut Shader> {
        let shader = self.shader_ref(name)?.id();
        Ok(&mut self.shaders[shader])
    }

    #[inline]
    pub(super) fn program(&self, name: Name) -> GlResult<&Program> {
        Ok(&self.programs[self.program_ref(name)?])
    }

    pub(super) fn program_mut(&mut self, name: Name) -> GlResult<&mut Program> {
        let program = self.program_ref(name)?.id();
        Ok(&mut self.programs[program])
    }

    /// A program's executable as queries see it: there is none after a failed link.
    pub(super) fn queryable(&self, name: Name) -> GlResult<Option<&LinkedProgram>> {
        Ok(self.program(name)?.last_link().map(|linked| &self.linked[linked]))
    }

    #[inline(always)]
    pub(super) fn linked_program(&self, name: Name) -> GlResult<&Ref<Program>> {
        let program = self.program_ref(name)?;
        self.programs[program].last_link().and(Some(program)).ok_or(NOT_LINKED)
    }

    #[inline]
    pub(super) fn executable_ref(&self, name: Name) -> GlResult<&Ref<LinkedProgram>> {
        self.program(name)?.last_link().ok_or(NOT_LINKED)
    }

    pub(super) fn executable(&self, name: Name) -> GlResult<&LinkedProgram> {
        Ok(&self.linked[self.executable_ref(name)?])
    }

    #[inline]
    pub(super) fn executable_mut(&mut self, name: Name) -> GlResult<&mut LinkedProgram> {
        let linked = self.programs[self.program_ref(name)?].last_link().ok_or(NOT_LINKED)?;
        Ok(&mut self.linked[linked])
    }

    /// The executable that a program in use runs, even if its last link failed.
    #[inline(always)]
    pub(super) fn running(&self, program: &Ref<Program>) -> Option<&LinkedProgram> {
        Some(&self.linked[self.programs[program].executable.as_ref()?])
    }

    #[inline(always)]
    pub(super) fn running_mut(&mut self, program: &Ref<Program>) -> Option<&mut LinkedProgram> {
        Some(&mut self.linked[self.programs[program].executable.as_ref()?])
    }

    pub(super) fn delete_shader(&mut self, name: Name) -> GlResult {
        self.shader_mut(name)?.delete_pending = true;
        self.free_shader_if_unused(name);
        Ok(())
    }

    /// Call it after detaching the shader.
    pub(super) fn free_shader_if_unused(&mut self, name: Name) {
        if self.shader_ref(name).is_ok_and(|shader| shader.holders() == 1 && self.shaders[shader].delete_pending) {
            self.names.remove(name);
        }
    }

    pub(super) fn delete_program(&mut self, name: Name) -> GlResult {
        self.program(name)?;
        if !self.is_awaiting_deletion(name) {
            self.awaiting_deletion.push(name);
        }
        self.free_unused_programs();
        Ok(())
    }

    /// Completes the deletion of the programs that only their names still hold. Call it after letting go of one.
    #[inline(always)]
    pub(super) fn free_unused_programs(&mut self) {
        if !self.awaiting_deletion.is_empty() {
            self.free_awaiting_programs();
        }
    }

    fn free_awaiting_programs(&mut self) {
        let is_unused = |objects: &Self, name| objects.program_ref(name).is_ok_and(|program| program.holders() == 1);
        while let Some(position) = self.awaiting_deletion.iter().position(|&name| is_unused(self, name)) {
            let Some(Entry::Program(program)) = self.names.remove(self.awaiting_deletion.swap_remove(position)) else {
                continue;
            };
            let shaders: Vec<_> = self.programs[&program].attached.drain(..).map(|shader| shader.name()).collect();
            shaders.into_iter().for_each(|shader| self.free_shader_if_unused(shader));
        }
    }

    pub(super) fn is_awaiting_deletion(&self, program: Name) -> bool {
        self.awaiting_deletion.contains(&program)
    }
}
