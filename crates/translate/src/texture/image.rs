//! Creating, sharing and destroying images.

use std::sync::Arc;

use ash::vk;
use galena_formats::{Aspects, Format};
use galena_frontend::backend::*;
use galena_frontend::{GlResult, ensure, invalid_operation};
use gpu_allocator::vulkan::Allocation;

use super::{vulkan_aspects, vulkan_format};
use crate::Device;
use crate::batch::{Reason, Retired, Touch, Usage};
use crate::error::{NO_MEMORY, OrGl};
use crate::memory::Heap;
use crate::recorder::Recorder;

/// An image with its memory. Several recorders and a swapchain may hold it.
pub struct ImageMemory {
    device: Arc<Device>,
    pub raw: vk::Image,
    pub desc: ImageDesc,
    allocation: Option<Allocation>,
}

/// One recorder's knowledge of an image.
pub struct Image {
    pub memory: Arc<ImageMemory>,
    pub usage: Usage,
    /// A bit for each level that still holds whatever its memory did.
    pub(super) unwritten: u32,
    pub(super) views: Vec<(ViewDesc, ViewHandle)>,
}

/// What the image's format allows, and what the integer format that can view its texels does.
fn uses_with_views(capabilities: &Capabilities, desc: &ImageDesc) -> FormatUses {
    let views = [Format::R8Uint, Format::R16Uint, Format::R32Uint, Format::Rg32Uint, Format::Rgba32Uint];
    let viewable = desc.format.aspects() == Aspects::COLOR && desc.samples == 1;
    let view = views.into_iter().find(|view| viewable && view.block() == desc.format.block());
    [desc.format, desc.format.linear()].into_iter().chain(view).map(|format| capabilities.format(format).uses).collect()
}

/// GL never says what an image is for, so it gets every usage that it can have.
fn usage_flags(capabilities: &Capabilities, desc: &ImageDesc) -> vk::ImageUsageFlags {
    use vk::ImageUsageFlags as U;
    let uses = uses_with_views(capabilities, desc);
    let attachment =
        if desc.format.aspects() == Aspects::COLOR { U::COLOR_ATTACHMENT } else { U::DEPTH_STENCIL_ATTACHMENT };
    let stores = desc.samples == 1
        || capabilities.has(DeviceFeatures::IMAGE_MULTISAMPLE)
            && capabilities.limits.storage_sample_counts & desc.samples != 0;
    let optional = [
        (U::SAMPLED, uses.contains(FormatUses::SAMPLE)),
        (attachment, uses.contains(FormatUses::RENDER)),
        (U::STORAGE, uses.contains(FormatUses::STORAGE) && stores && desc.format.aspects() == Aspects::COLOR),
    ];
    optional.into_iter().filter(|row| row.1).fold(U::TRANSFER_SRC | U::TRANSFER_DST, |all, row| all | row.0)
}

fn create_flags(capabilities: &Capabilities, desc: &ImageDesc) -> vk::ImageCreateFlags {
    use vk::ImageCreateFlags as F;
    let volume = desc.kind == ImageKind::D3 && !desc.format.is_compressed();
    let optional = [
        (F::MUTABLE_FORMAT, desc.format.aspects() == Aspects::COLOR),
        (F::EXTENDED_USAGE, uses_with_views(capabilities, desc) != capabilities.format(desc.format).uses),
        (F::CUBE_COMPATIBLE, desc.kind == ImageKind::Cube),
        (F::TYPE_2D_ARRAY_COMPATIBLE, volume),
        (F::TYPE_2D_VIEW_COMPATIBLE_EXT, volume && capabilities.has(DeviceFeatures::IMAGE_2D_VIEW_OF_3D)),
    ];
    optional.into_iter().filter(|row| row.1).fold(F::empty(), |all, row| all | row.0)
}

impl ImageMemory {
    fn new(device: &Arc<Device>, desc: &ImageDesc) -> GlResult<Self> {
        let largest = device.adapter.properties.v11.max_memory_allocation_size;
        let base_level = desc.format.block().image_bytes(desc.size) as u64;
        ensure(base_level.saturating_mul(u64::from(desc.layers * desc.samples)) < largest, NO_MEMORY)?;
        let [width, height, depth] = desc.size;
        let info = vk::ImageCreateInfo::default()
            .flags(create_flags(device.capabilities(), desc))
            .image_type(match desc.kind {
                ImageKind::D1 => vk::ImageType::TYPE_1D,
                ImageKind::D2 | ImageKind::Cube => vk::ImageType::TYPE_2D,
                ImageKind::D3 => vk::ImageType::TYPE_3D,
            })
            .format(vulkan_format(desc.format))
            .extent(vk::Extent3D { width, height, depth })
            .mip_levels(desc.levels)
            .array_layers(desc.layers)
            .samples(vk::SampleCountFlags::from_raw(desc.samples))
            .usage(usage_flags(device.capabilities(), desc));
        // SAFETY: the frontend keeps to the device's formats and limits.
        let raw = unsafe { device.raw.create_image(&info, None) }.or_gl()?;
        let mut image = Self { device: device.clone(), raw, desc: *desc, allocation: None };
        // SAFETY: the image was just created.
        let requirements = unsafe { device.raw.get_image_memory_requirements(raw) };
        ensure(requirements.size <= largest, NO_MEMORY)?;
        let allocation = image.allocation.insert(device.allocator.allocate(Heap::Device, requirements, false)?.0);
        // SAFETY: the allocation meets the image's requirements.
        unsafe { device.raw.bind_image_memory(raw, allocation.memory(), allocation.offset()) }.or_gl()?;
        Ok(image)
    }

    pub fn bytes(&self) -> u64 {
        self.allocation.as_ref().map_or(0, Allocation::size)
    }

    /// The image behind what [`ImageBackend::export_image`] gave, if it is this device's.
    pub fn of(shared: &SharedImage, device: &Arc<Device>) -> Option<Arc<Self>> {
        shared.0.clone().downcast::<Self>().ok().filter(|memory| Arc::ptr_eq(&memory.device, device))
    }
}

impl Drop for ImageMemory {
    fn drop(&mut self) {
        // SAFETY: whoever gave the image to the GPU held it until the GPU was done.
        unsafe { self.device.raw.destroy_image(self.raw, None) };
        self.allocation.take().into_iter().for_each(|allocation| self.device.allocator.free(allocation));
    }
}

impl Recorder {
    pub(super) fn new_image(&mut self, desc: &ImageDesc) -> GlResult<ImageHandle> {
        self.keep_budget()?;
        self.with_retry(|recorder| recorder.image_now(desc))
    }

    /// A new image, without submitting anything to make room for it.
    pub fn image_now(&mut self, desc: &ImageDesc) -> GlResult<ImageHandle> {
        let memory = Arc::new(ImageMemory::new(&self.device, desc)?);
        let usage = self.initialize_image(memory.raw, vulkan_aspects(desc.format.aspects()));
        Ok(self.images.insert(Image { memory, usage, unwritten: (1 << desc.levels) - 1, views: Vec::new() }))
    }

    pub(super) fn adopt_image(&mut self, shared: &SharedImage) -> GlResult<ImageHandle> {
        let memory = ImageMemory::of(shared, &self.device);
        let memory = memory.ok_or(invalid_operation("the image belongs to another device"))?;
        Ok(self.images.insert(Image { memory, usage: Usage::default(), unwritten: 0, views: Vec::new() }))
    }

    pub(super) fn retire_image(&mut self, handle: ImageHandle) {
        if self.is_attached(handle) {
            self.select_targets(&RenderTargets::default(), Reason::ImageDestroyed);
        }
        let image = self.images.remove(handle);
        for (_, view) in image.views {
            let view = self.views.remove(view);
            self.retire(image.usage.last(), Retired::ImageView(view.raw));
        }
        self.forget_descriptors();
        self.retire(image.usage.last(), Retired::Image(image.memory));
    }

    /// Notes that a command uses an image. Returns whether it conflicts.
    #[inline]
    pub fn touch_image(&mut self, image: ImageHandle, touch: Touch) -> bool {
        if self.images[image].unwritten != 0 {
            self.zero_unwritten(image, u32::MAX);
        }
        self.images[image].usage.touch(self.batches.epoch, touch)
    }
}
