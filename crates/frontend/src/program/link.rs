//! Linking, and what it produces.

use std::sync::Arc;

use galena_glsl::{LinkOptions, Outcome, Reflection, Stage};

use super::Program;
use super::source::{Compiled, Source};
use super::uniform::Slot;
use crate::draw::PipelineCache;
use crate::object::{Name, Ref};
use crate::*;

/// The result of one successful link, with the values that the program has set since. It is all that a draw reads.
pub struct LinkedProgram {
    pub code: Arc<galena_glsl::Program>,
    /// Changing it sets `Dirty::UNIFORMS`.
    pub default_block: Vec<u8>,
    /// By slot. Changing them sets `Dirty::TEXTURES`.
    pub sampler_units: Vec<u32>,
    pub image_units: Vec<u32>,
    /// By block index. Changing them sets `Dirty::BUFFERS`.
    pub uniform_block_bindings: Vec<u32>,
    pub storage_block_bindings: Vec<u32>,
    pub(crate) pipelines: PipelineCache,
    /// By uniform location.
    pub(super) slots: Vec<Slot>,
    /// Samplers of different types name one unit, so the program cannot run.
    pub(super) samplers_conflict: bool,
    /// What it was linked from, for its binary.
    pub(super) sources: Vec<(Stage, Source)>,
    pub(super) link_options: LinkOptions,
}

impl LinkedProgram {
    pub fn new(code: Arc<galena_glsl::Program>) -> Self {
        let reflection = &code.reflection;
        let mut linked = Self {
            default_block: reflection.default_block.clone(),
            sampler_units: reflection.samplers.iter().map(|slot| slot.unit).collect(),
            image_units: reflection.images.iter().map(|slot| slot.unit).collect(),
            uniform_block_bindings: reflection.uniform_blocks.iter().map(|block| block.binding).collect(),
            storage_block_bindings: reflection.storage_blocks.iter().map(|block| block.binding).collect(),
            pipelines: PipelineCache::default(),
            slots: reflection.locations.iter().map(|&location| Slot::new(reflection, location)).collect(),
            samplers_conflict: false,
            sources: Vec::new(),
            link_options: LinkOptions::default(),
            code,
        };
        linked.samplers_conflict = super::validate::samplers_conflict([&linked]);
        linked
    }

    #[inline]
    pub fn reflection(&self) -> &Reflection {
        &self.code.reflection
    }

    #[inline]
    pub fn has(&self, stage: Stage) -> bool {
        self.code.reflection.stages.has(stage)
    }
}

impl Context {
    pub fn link_program(&mut self, name: Name) -> GlResult {
        let reference = self.relinkable(name)?;
        let objects = &self.shared.programs;
        let program = &objects.programs[&reference];
        let compiled = |shader: &Ref<_>| {
            let uncompiled = || format!("error: shader {} has not been compiled successfully\n", shader.name());
            objects.shaders[shader].compiled.clone().ok_or_else(uncompiled)
        };
        let (shaders, options) = (program.attached.iter().map(compiled).collect(), program.link_options.clone());
        self.link(&reference, shaders, options);
        Ok(())
    }

    pub(super) fn relinkable(&mut self, name: Name) -> GlResult<Ref<Program>> {
        let objects = &self.shared.programs;
        let program = objects.program_ref(name)?.clone();
        let code = objects.programs[&program].executable.as_ref().map(|linked| objects.linked[linked].code.clone());
        let captured = code.is_some_and(|code| self.is_captured_from(&code));
        ensure(!captured, invalid_operation("a transform feedback object is using the program"))?;
        Ok(program)
    }

    /// `shaders` is the log of why there are none, if that is so.
    pub(super) fn link(
        &mut self,
        program: &Ref<Program>,
        shaders: Result<Vec<Compiled>, String>,
        options: LinkOptions,
    ) {
        // Other contexts of the group carry on meanwhile.
        self.shared.release();
        let Outcome { value: code, log } = match &shaders {
            Ok(shaders) => {
                let shaders: Vec<_> = shaders.iter().map(|shader| &shader.code).collect();
                galena_glsl::link(&shaders, &options, &self.programs.options)
            }
            Err(log) => Outcome { value: None, log: log.clone() },
        };
        if !log.is_empty() {
            log::info!("linking program {}:\n{log}", program.name());
        }
        let object = &mut self.shared.programs.programs[program];
        (object.link_status, object.validate_status, object.log) = (code.is_some(), false, log);
        let Some(code) = code else { return };
        object.retrievable = object.retrievable_when_linked;

        if Stage::ALL.into_iter().any(|stage| self.programs.program_for(stage) == Some(program)) {
            self.change_programs();
        }
        let sources = shaders.into_iter().flatten().map(|shader| (shader.code.stage(), shader.source)).collect();
        let shared = &mut *self.shared;
        let mut linked = LinkedProgram { sources, link_options: options, ..LinkedProgram::new(code) };
        linked.adopt_initial_units(&mut shared.textures.handles);
        let linked = shared.programs.linked.create(0, linked);
        if shared.programs.programs[program].executable.replace(linked.clone()).is_some() {
            // Another context may have it in use.
            shared.dirty |= Dirty::PROGRAM;
        }
        self.precompile(linked.id());
    }
}
