//! Showing a backend's images: in a window, or as pixels for the caller to deliver.

use std::sync::Arc;

use ash::vk;
use galena_formats::Aspects;
use galena_frontend::backend::{Backend, ImageRegion, SharedImage};
use galena_frontend::{GlResult, invalid_operation};
pub use galena_wsi::{Error as PresentError, Opacity};
use galena_wsi::{Gpu, Source, Swapchain};
use raw_window_handle::{RawDisplayHandle, RawWindowHandle};

use crate::Device;
use crate::format::vulkan_format;
use crate::texture::ImageMemory;

pub struct Window {
    // First, so that it is dropped while the device lives.
    swapchain: Swapchain,
    device: Arc<Device>,
}

impl Window {
    /// # Safety
    /// The handles stay valid for as long as the window lives.
    pub unsafe fn new(
        device: &Arc<Device>,
        display: RawDisplayHandle,
        window: RawWindowHandle,
        opacity: Opacity,
    ) -> Result<Self, PresentError> {
        let gpu = Gpu {
            entry: device.instance.entry.clone(),
            instance: device.instance.raw.clone(),
            physical_device: device.adapter.physical,
            device: device.raw.clone(),
            queue_family: device.adapter.queue_family,
            queue: device.queue.clone(),
        };
        // SAFETY: the caller vouches for the handles. The device is held, and has the extensions for presenting.
        Ok(Self { swapchain: unsafe { Swapchain::new(gpu, display, window, opacity) }?, device: device.clone() })
    }

    /// Shows a single-sampled image whose drawing has been flushed, and returns its size.
    pub fn present(&mut self, image: &SharedImage, interval: u32) -> Result<[u32; 2], PresentError> {
        let memory =
            ImageMemory::of(image, &self.device).ok_or(PresentError::Unsupported("the image is another device's"))?;
        let [width, height, _] = memory.desc.size;
        let (image, format) = (memory.raw, vulkan_format(memory.desc.format));
        let source = Source { image, format, extent: vk::Extent2D { width, height }, keep_alive: memory };
        self.swapchain.present(&source, interval).map(|()| [width, height])
    }
}

/// Reads images like those that [`Window::present`] takes. It has a backend of its own, since the caller may be
/// holding the lock on the one that drew them.
pub struct FrameReader {
    backend: Box<dyn Backend>,
    device: Arc<Device>,
}

impl FrameReader {
    pub fn new(device: &Arc<Device>) -> GlResult<Self> {
        Ok(Self { backend: device.create_backend()?, device: device.clone() })
    }

    /// Hands `take` the size and the texels, which must have four bytes each.
    pub fn read(&mut self, image: &SharedImage, mut take: impl FnMut([u32; 2], &[u8])) -> GlResult {
        let desc = ImageMemory::of(image, &self.device).map(|memory| memory.desc);
        let desc = desc.filter(|desc| desc.format.block().bytes == 4).ok_or(invalid_operation("it is not RGBA8"))?;
        let image = self.backend.import_image(image)?;
        let region = ImageRegion { image, aspects: Aspects::COLOR, level: 0, offset: [0; 3], size: desc.size };
        let outcome = self.backend.read_image(&region, &mut |texels| take([desc.size[0], desc.size[1]], texels));
        self.backend.destroy_image(image);
        outcome
    }
}
