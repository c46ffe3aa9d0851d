//! Shaders, programs and program pipelines.

pub(crate) mod state;

use std::sync::Arc;

use crate::draw::PipelineCache;
use crate::features::{Features, Limits};
use crate::object::{Label, Name, ObjectKind, Objects, Ref, Trash};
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
}

impl LinkedProgram {
    pub fn new(code: Arc<galena_glsl::Program>) -> Self {
        let reflection = &code.reflection;
        Self {
            default_block: reflection.default_block.clone(),
            sampler_units: reflection.samplers.iter().map(|slot| slot.unit).collect(),
            image_units: reflection.images.iter().map(|slot| slot.unit).collect(),
            uniform_block_bindings: reflection.uniform_blocks.iter().map(|block| block.binding).collect(),
            storage_block_bindings: reflection.storage_blocks.iter().map(|block| block.binding).collect(),
            pipelines: PipelineCache::default(),
            code,
        }
    }
}

/// Indexed by `Stage as usize`.
pub type StagePrograms = [Option<Ref<LinkedProgram>>; 6];

pub struct ProgramObjects {
    /// These have no names.
    pub linked: Objects<LinkedProgram>,
}

impl ProgramObjects {
    pub(crate) fn new(trash: &Trash) -> Self {
        Self { linked: Objects::new(trash) }
    }

    pub(crate) fn sweep(&mut self) {
        self.linked.sweep();
    }
}

pub struct ProgramState {}

impl ProgramState {
    pub(crate) fn new(_features: &Features, _limits: &Limits, _request: &ContextRequest) -> Self {
        Self {}
    }
}

impl Context {
    /// The program in use for each stage, from `glUseProgram` or else the bound pipeline. A change sets `Dirty::PROGRAM`.
    pub(crate) fn stage_programs(&self) -> StagePrograms {
        StagePrograms::default()
    }

    /// Called by a draw or a dispatch when `Dirty::PROGRAM` is set: the rules for a bound program pipeline.
    pub(crate) fn validate_bound_pipeline(&mut self) -> GlResult {
        Ok(())
    }

    /// The label of a shader, program or program pipeline.
    pub(crate) fn program_label(&mut self, _kind: ObjectKind, _name: Name) -> Option<&mut Label> {
        None
    }
}
