//! One pipeline's worth of SPIR-V, as one recorder uses it.

use std::sync::Arc;

use ash::vk;
use galena_frontend::GlResult;
use galena_glsl::{BindingKind, Stage};

use super::PipelineId;
use super::layout::Layout;
use super::shaders::Shaders;
use crate::Device;

pub struct Executable {
    pub code: Arc<galena_glsl::Executable>,
    /// A copy of the one that `shaders` owns.
    pub layout: Layout,
    /// The kind of each descriptor, with arrays spread out.
    pub(super) kinds: Vec<BindingKind>,
    pub shaders: Arc<Shaders>,
    /// The newest last.
    pub(super) pipelines: Vec<(PipelineId, vk::Pipeline)>,
}

impl Executable {
    /// Starts compiling in the background.
    pub fn new(device: &Arc<Device>, code: Arc<galena_glsl::Executable>) -> GlResult<Self> {
        let kinds = code.bindings.iter().flat_map(|binding| std::iter::repeat_n(binding.kind, binding.count as usize));
        let shaders = Arc::new(Shaders::new(device, code.clone())?);
        device.compiler.start(&shaders);
        Ok(Self { kinds: kinds.collect(), code, layout: shaders.layout, shaders, pipelines: Vec::new() })
    }

    /// Whether any command may have used it.
    pub fn has_run(&self) -> bool {
        !self.pipelines.is_empty() || self.shaders.has_stage(Stage::Compute)
    }

    pub fn destroy(self, device: &Device) {
        // SAFETY: the GPU is done with the executable.
        self.pipelines.iter().for_each(|&(_, pipeline)| unsafe { device.raw.destroy_pipeline(pipeline, None) });
    }
}
