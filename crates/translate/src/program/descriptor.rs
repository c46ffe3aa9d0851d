//! Gives shaders their uniforms and descriptors.

use ash::vk::{self, Handle};
use galena_frontend::backend::{Descriptor, ExecutableHandle, ShaderResources};
use galena_frontend::{Dirty, GlResult};
use galena_glsl::BindingKind;

use super::layout::{DescriptorData, Layout, descriptor_type};
use super::stand_in::StandIns;
use crate::Device;
use crate::batch::{Retired, Touch};
use crate::device::on;
use crate::error::OrGl;
use crate::recorder::Recorder;

/// Descriptors of each type in a pool. Only arrays of bindless handles outgrow the first size.
const POOL_SIZES: [u32; 3] = [1 << 11, 1 << 15, 1 << 19];
/// The layout field of an image's info. Vulkan runs only where the low half of a word comes first.
const GENERAL: u64 = vk::ImageLayout::GENERAL.as_raw() as u64;

/// A pool of descriptor sets, for executables with more descriptors than can be pushed.
pub struct SetPool(vk::DescriptorPool);

#[derive(Default)]
pub struct Descriptors {
    /// What was last recorded, and for which pipeline layout.
    recorded: Vec<DescriptorData>,
    recorded_layout: vk::PipelineLayout,
    next: Vec<DescriptorData>,
    /// Where the uniform blob was last staged.
    uniforms: DescriptorData,
    pool: Option<SetPool>,
    spare_pools: Vec<SetPool>,
    pub(super) stand_ins: StandIns,
}

impl Descriptors {
    pub fn recycle(&mut self, device: &Device, pool: SetPool) {
        // SAFETY: the GPU is done with the pool's sets. Resetting cannot fail.
        let _ = unsafe { device.raw.reset_descriptor_pool(pool.0, vk::DescriptorPoolResetFlags::empty()) };
        self.spare_pools.push(pool);
    }

    pub fn destroy(&mut self, device: &Device) {
        for pool in self.spare_pools.drain(..).chain(self.pool.take()) {
            // SAFETY: the GPU is done with this recorder's work.
            unsafe { device.raw.destroy_descriptor_pool(pool.0, None) };
        }
    }

    fn fresh_pool(&mut self, device: &Device, descriptor_count: u32) -> GlResult<SetPool> {
        use vk::DescriptorType as T;
        if let Some(pool) = self.spare_pools.pop_if(|_| descriptor_count == POOL_SIZES[0]) {
            return Ok(pool);
        }
        let types = [
            T::UNIFORM_BUFFER,
            T::STORAGE_BUFFER,
            T::UNIFORM_TEXEL_BUFFER,
            T::STORAGE_TEXEL_BUFFER,
            T::COMBINED_IMAGE_SAMPLER,
            T::STORAGE_IMAGE,
        ];
        let sizes = types.map(|ty| vk::DescriptorPoolSize { ty, descriptor_count });
        let info = vk::DescriptorPoolCreateInfo::default().max_sets(256).pool_sizes(&sizes);
        // SAFETY: a plain pool.
        unsafe { device.raw.create_descriptor_pool(&info, None) }.map(SetPool).or_gl()
    }
}

fn touch_of(kind: BindingKind) -> Touch {
    match kind {
        BindingKind::StorageBlock { writes: false, .. } | BindingKind::Image { writes: false, .. } => {
            Touch::StorageRead
        }
        BindingKind::StorageBlock { .. } | BindingKind::Image { .. } | BindingKind::AtomicCounters { .. } => {
            Touch::StorageWrite
        }
        BindingKind::CaptureBuffer { .. } => Touch::Write,
        _ => Touch::Read,
    }
}

impl Recorder {
    /// The next descriptors are recorded even if their handles equal the last ones.
    pub fn forget_descriptors(&mut self) {
        self.descriptors.recorded_layout = vk::PipelineLayout::null();
    }

    /// Notes what the shaders read and write. Returns whether any of it conflicts.
    #[inline]
    pub fn touch_descriptors(&mut self, executable: ExecutableHandle, resources: &ShaderResources) -> bool {
        let mut hazard = false;
        for (index, descriptor) in resources.descriptors.iter().enumerate() {
            let touch = touch_of(self.executables[executable].kinds[index]);
            hazard |= match *descriptor {
                Descriptor::Null => false,
                Descriptor::Buffer(slice) | Descriptor::TexelBuffer(slice, _) => {
                    self.touch_buffer(slice, touch, Dirty::BUFFERS)
                }
                Descriptor::Texture(view, _) | Descriptor::Image(view) => {
                    let image = self.views[view].image;
                    // A program that samples what it draws to orders that itself, with glTextureBarrier.
                    self.touch_image(image, touch) && !(self.pass.is_open && self.is_attached(image))
                }
            };
        }
        hazard
    }

    /// Returns whether the descriptors must be recorded again.
    #[inline]
    pub fn record_uniforms(&mut self, executable: ExecutableHandle, uniforms: &[u8]) -> GlResult<bool> {
        let executable = &self.executables[executable];
        let Layout { pipeline, push_constant_stages, .. } = executable.layout;
        if !push_constant_stages.is_empty() {
            record!(self, cmd_push_constants(pipeline, push_constant_stages, 0, uniforms));
        } else if !uniforms.is_empty() {
            let staged = self.stage(uniforms, self.device.limits().min_uniform_buffer_offset_alignment)?;
            self.descriptors.uniforms = [staged.buffer.as_raw(), staged.offset, staged.size];
            return Ok(true);
        }
        Ok(false)
    }

    #[cold]
    fn null_descriptor(&mut self, kind: BindingKind) -> GlResult<DescriptorData> {
        use vk::DescriptorType as T;
        let is_buffer = matches!(descriptor_type(kind), T::UNIFORM_BUFFER | T::STORAGE_BUFFER);
        if on(self.device.support().robustness2.null_descriptor) {
            return Ok([0, 0, if is_buffer { vk::WHOLE_SIZE } else { GENERAL }]);
        }
        let stand_in = self.stand_in(kind, touch_of(kind).writes())?;
        self.descriptor_data(kind, stand_in)
    }

    #[inline]
    fn descriptor_data(&mut self, kind: BindingKind, descriptor: Descriptor) -> GlResult<DescriptorData> {
        Ok(match descriptor {
            Descriptor::Null if kind == BindingKind::Uniforms => self.descriptors.uniforms,
            Descriptor::Null => self.null_descriptor(kind)?,
            Descriptor::Buffer(slice) => {
                let ((buffer, offset), limits) = (self.locate(slice), self.device.limits());
                let uniform = matches!(kind, BindingKind::UniformBlock { .. });
                let largest = if uniform { limits.max_uniform_buffer_range } else { limits.max_storage_buffer_range };
                [buffer.as_raw(), offset, slice.range.size.min(largest.into())]
            }
            Descriptor::TexelBuffer(slice, format) if slice.range.size < format.block().bytes.into() => {
                self.null_descriptor(kind)?
            }
            Descriptor::TexelBuffer(slice, format) => [self.texel_view(slice, format)?.as_raw(), 0, 0],
            Descriptor::Texture(view, sampler) => {
                [self.samplers.raw(&self.device, sampler)?.as_raw(), self.views[view].raw.as_raw(), GENERAL]
            }
            Descriptor::Image(view) => [0, self.views[view].raw.as_raw(), GENERAL],
        })
    }

    pub fn allocate_set(&mut self, layout: vk::DescriptorSetLayout) -> GlResult<vk::DescriptorSet> {
        let layouts = [layout];
        let allocate = |device: &Device, pool: &SetPool| {
            let info = vk::DescriptorSetAllocateInfo::default().descriptor_pool(pool.0).set_layouts(&layouts);
            // SAFETY: only this recorder uses the pool.
            unsafe { device.raw.allocate_descriptor_sets(&info) }.map(|sets| sets[0])
        };
        if let Some(Ok(set)) = self.descriptors.pool.as_ref().map(|pool| allocate(&self.device, pool)) {
            return Ok(set);
        }
        let mut set = Err(vk::Result::ERROR_OUT_OF_POOL_MEMORY);
        for size in POOL_SIZES {
            let fresh = self.descriptors.fresh_pool(&self.device, size)?;
            set = allocate(&self.device, &fresh);
            if let Some(full) = self.descriptors.pool.replace(fresh) {
                self.retire(self.batches.epoch, Retired::Sets(full));
            }
            if set != Err(vk::Result::ERROR_OUT_OF_POOL_MEMORY) {
                break;
            }
        }
        set.or_gl()
    }

    pub fn record_descriptors(
        &mut self,
        executable: ExecutableHandle,
        resources: &ShaderResources,
        bind_point: vk::PipelineBindPoint,
    ) -> GlResult {
        let layout = self.executables[executable].layout;
        if resources.descriptors.is_empty() {
            return Ok(());
        }
        self.descriptors.next.clear();
        for (index, &descriptor) in resources.descriptors.iter().enumerate() {
            let data = self.descriptor_data(self.executables[executable].kinds[index], descriptor)?;
            self.descriptors.next.push(data);
        }
        if self.descriptors.recorded_layout == layout.pipeline && self.descriptors.recorded == self.descriptors.next {
            return Ok(());
        }
        let data = self.descriptors.next.as_ptr().cast();
        if layout.pushed {
            record!(
                self,
                push_descriptor.cmd_push_descriptor_set_with_template_khr(layout.template, layout.pipeline, 0, data)
            );
        } else {
            let set = self.allocate_set(layout.set)?;
            // SAFETY: the set is new, and the data has an element for each descriptor of the template.
            unsafe { self.device.raw.update_descriptor_set_with_template(set, layout.template, data) };
            record!(self, cmd_bind_descriptor_sets(bind_point, layout.pipeline, 0, &[set], &[]));
        }
        let descriptors = &mut self.descriptors;
        std::mem::swap(&mut descriptors.recorded, &mut descriptors.next);
        descriptors.recorded_layout = layout.pipeline;
        Ok(())
    }
}
