//! One pipeline's worth of SPIR-V, and the Vulkan objects made from it.

use std::sync::Arc;

use ash::vk;
use galena_frontend::{GlResult, invalid_operation};
use galena_glsl::{BindingKind, Stage, Uses};
use spirv_tools::val::Validator;

use super::create::{Parts, create_graphics};
use super::layout::{Layout, stage_flags};
use super::{PipelineId, RasterKey};
use crate::Device;
use crate::error::OrGl;

pub struct Executable {
    pub code: Arc<galena_glsl::Executable>,
    pub layout: Layout,
    /// The kind of each descriptor, with arrays spread out.
    pub(super) kinds: Vec<BindingKind>,
    pub(super) modules: Vec<(vk::ShaderStageFlags, vk::ShaderModule)>,
    /// The compiled shaders: a whole compute pipeline, or a library for the initial raster state, or null.
    pub compiled: vk::Pipeline,
    /// The newest last.
    pub(super) pipelines: Vec<(PipelineId, vk::Pipeline)>,
}

fn validate(words: &[u32]) -> GlResult {
    let options = spirv_tools::val::ValidatorOptions { uniform_buffer_standard_layout: true, ..Default::default() };
    let validator = spirv_tools::val::create(Some(spirv_tools::TargetEnv::Vulkan_1_2));
    validator.validate(words, Some(options)).map_err(|error| {
        log::error!("the compiler wrote invalid SPIR-V: {error}");
        invalid_operation("the compiler wrote invalid SPIR-V")
    })
}

impl Executable {
    pub fn new(device: &Device, code: Arc<galena_glsl::Executable>) -> GlResult<Self> {
        let kinds = code
            .bindings
            .iter()
            .flat_map(|binding| std::iter::repeat_n(binding.kind, binding.count as usize))
            .collect();
        let mut executable = Self {
            code,
            kinds,
            layout: Layout::default(),
            modules: Vec::new(),
            compiled: vk::Pipeline::null(),
            pipelines: Vec::new(),
        };
        match executable.compile(device) {
            Ok(()) => Ok(executable),
            Err(error) => {
                executable.destroy(device);
                Err(error)
            }
        }
    }

    pub fn has_stage(&self, stage: Stage) -> bool {
        self.code.modules.iter().any(|module| module.stage == stage)
    }

    /// Whether any command may have used it.
    pub fn has_run(&self) -> bool {
        !self.pipelines.is_empty() || self.has_stage(Stage::Compute)
    }

    fn compile(&mut self, device: &Device) -> GlResult {
        let compute = self.has_stage(Stage::Compute);
        self.layout.create(
            device,
            &self.code,
            if compute { vk::PipelineBindPoint::COMPUTE } else { vk::PipelineBindPoint::GRAPHICS },
        )?;
        for module in &self.code.modules {
            if device.validate_shaders {
                validate(&module.words)?;
            }
            // SAFETY: the compiler writes valid SPIR-V.
            let raw = unsafe {
                device.raw.create_shader_module(&vk::ShaderModuleCreateInfo::default().code(&module.words), None)
            };
            self.modules.push((stage_flags(module.stage.mask()), raw.or_gl()?));
        }
        if compute {
            let info = vk::ComputePipelineCreateInfo::default().stage(self.stages()[0]).layout(self.layout.pipeline);
            // SAFETY: the layout was made for the module.
            let created = unsafe { device.raw.create_compute_pipelines(vk::PipelineCache::null(), &[info], None) };
            self.compiled = created.map_err(|(_, result)| result).or_gl()?[0];
        } else if device.dynamic.libraries && !self.code.uses.contains(Uses::SAMPLE_SHADING) {
            let shaders = Some((&*self, RasterKey::initial(device.support())));
            self.compiled = create_graphics(device, Parts { shaders, ..Parts::default() })?;
        }
        Ok(())
    }

    pub(super) fn stages(&self) -> Vec<vk::PipelineShaderStageCreateInfo<'static>> {
        let describe =
            |&(stage, module)| vk::PipelineShaderStageCreateInfo::default().stage(stage).module(module).name(c"main");
        self.modules.iter().map(describe).collect()
    }

    pub fn destroy(&self, device: &Device) {
        // SAFETY: the GPU is done with the executable. Null handles are ignored.
        unsafe {
            self.pipelines.iter().for_each(|&(_, pipeline)| device.raw.destroy_pipeline(pipeline, None));
            device.raw.destroy_pipeline(self.compiled, None);
            self.modules.iter().for_each(|&(_, module)| device.raw.destroy_shader_module(module, None));
        }
        self.layout.destroy(device);
    }
}
