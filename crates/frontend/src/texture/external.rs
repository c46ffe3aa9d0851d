//! EGL images: one image of a texture or a renderbuffer, for textures and renderbuffers of any share group to use.

use std::any::Any;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Weak};

use super::specify::IMMUTABLE;
use super::{Image, Shape, Storage, Target, Targets, Texture, Which, Window};
use crate::backend::{DeviceFeatures, FlushReason, ImageDesc, ImageKind, SharedImage};
use crate::framebuffer::WhichRenderbuffer;
use crate::object::Name;
use crate::share::SharedAccess;
use crate::*;

pub struct ExternalImage {
    memory: SharedImage,
    desc: ImageDesc,
    shape: Shape,
    level: u32,
    layer: u32,
}

#[derive(Clone, Copy)]
pub enum ImageSource {
    Renderbuffer(Name),
    /// `layer` is a face of a cube map, or a slice of a 3D texture.
    Texture {
        name: Name,
        target: Target,
        level: u32,
        layer: u32,
    },
}

pub enum ExportError {
    /// There is no such object, or it is not fit to be shared.
    Unsuitable(&'static str),
    NoSuchLevel,
    OutOfMemory,
}

/// A group's storages whose memory others may have too. Each memory has one, so that the backend sees all its uses.
pub(super) type SharedStorages = Vec<(Weak<dyn Any + Send + Sync>, Weak<Storage>)>;

impl Shared {
    fn remember_shared(&mut self, memory: &SharedImage, storage: &Arc<Storage>) {
        if !storage.is_shared.swap(true, Ordering::Relaxed) {
            let known = &mut self.textures.shared_storages;
            known.retain(|(_, storage)| storage.strong_count() > 0);
            known.push((Arc::downgrade(&memory.0), Arc::downgrade(storage)));
        }
    }

    fn source_image(&mut self, source: ImageSource) -> Result<Image, ExportError> {
        use ExportError::*;
        let (name, target, level, layer) = match source {
            ImageSource::Texture { name, target, level, layer } => (name, target, level, layer),
            ImageSource::Renderbuffer(name) => {
                let image = self.textures.renderbuffers.named(name).and_then(|renderbuffer| renderbuffer.image.clone());
                return image
                    .filter(|image| image.shape.samples == 0)
                    .ok_or(Unsuitable("not a single-sampled renderbuffer"));
            }
        };
        let objects = &self.textures.objects;
        let reference = objects.names.get(name).filter(|&texture| objects[texture].target == target).cloned();
        let reference = reference.ok_or(Unsuitable("not a texture of that target"))?;
        let texture = &objects[&reference];
        match texture.complete_levels(texture.parameters.sampler.min.mipmap().is_some()) {
            // Sampling would move the levels, so that happens before anyone else has them.
            Some(levels) => _ = Texture::gather(self, &reference, levels).map_err(|_| OutOfMemory)?,
            None if level == 0 && texture.is_level_complete(0) && texture.image(1, 0).is_none() => {}
            None => return Err(Unsuitable("the texture is incomplete")),
        }
        let (face, slice) = if target == Target::Cube { (layer, 0) } else { (0, layer) };
        let texture = &self.textures.objects[&reference];
        let image = Some(level)
            .filter(|&level| level < u32::BITS)
            .and_then(|level| texture.image(level, face))
            .ok_or(NoSuchLevel)?;
        (slice < image.shape.size[2]).then(|| image.layers(slice, 1)).ok_or(Unsuitable("there is no such slice"))
    }

    fn import(&mut self, external: &ExternalImage) -> GlResult<Image> {
        let is_this = |memory: &Weak<_>| std::ptr::addr_eq(memory.as_ptr(), Arc::as_ptr(&external.memory.0));
        let known =
            self.textures.shared_storages.iter().filter(|entry| is_this(&entry.0)).find_map(|entry| entry.1.upgrade());
        let storage = match known {
            Some(storage) => storage,
            None => {
                let handle = self.backend.import_image(&external.memory)?;
                Storage::adopt(self, handle, external.desc)
            }
        };
        self.remember_shared(&external.memory, &storage);
        self.images_changed();
        Ok(Image { shape: external.shape, storage, level: external.level, layer: external.layer })
    }
}

impl ShareGroup {
    /// `eglCreateImage`, which may name a context that is current elsewhere, or nowhere.
    pub fn export_image(&self, source: ImageSource) -> Result<ExternalImage, ExportError> {
        let mut shared = SharedAccess::to(self);
        let Image { shape, storage, level, layer } = shared.source_image(source)?;
        shared.backend.flush(FlushReason::Flush).map_err(|_| ExportError::OutOfMemory)?;
        let memory = shared.backend.export_image(storage.handle());
        shared.remember_shared(&memory, &storage);
        Ok(ExternalImage { memory, desc: storage.desc, shape, level, layer })
    }
}

impl Context {
    /// `glEGLImageTargetTexture2DOES`, or `glEGLImageTargetTexStorageEXT` if `immutable`.
    pub fn egl_image_target_texture(
        &mut self,
        which: Which,
        external: Option<&ExternalImage>,
        immutable: bool,
    ) -> GlResult {
        // Every EGL image is 2D. To the storage commands, the other targets are a mismatch and not a wrong enum.
        let mismatch = |error: GlError| if immutable { invalid_operation(error.message) } else { error };
        let selected = self.select(which, Targets::D2).map_err(mismatch)?;
        let external = external.ok_or(NOT_AN_IMAGE)?;
        ensure(self.texture(&selected.texture).immutable.is_none(), IMMUTABLE)?;
        let can_view =
            external.desc.kind != ImageKind::D3 || self.capabilities.has(DeviceFeatures::IMAGE_2D_VIEW_OF_3D);
        ensure(can_view, invalid_operation("the device cannot sample a slice of a 3D image as a 2D texture"))?;
        let image = self.shared.import(external)?;
        let texture = self.texture_mut(&selected.texture);
        texture.clear_levels();
        texture.set_chain(0, 1, &image);
        if immutable {
            (texture.immutable, texture.immutable_levels) =
                (Some(Window { levels: 1, layers: 1, ..Window::default() }), 1);
        }
        Ok(())
    }

    pub fn egl_image_target_renderbuffer(&mut self, target: u32, external: Option<&ExternalImage>) -> GlResult {
        let renderbuffer = self.select_renderbuffer(WhichRenderbuffer::Bound(target))?;
        let external = external.ok_or(NOT_AN_IMAGE)?;
        ensure(self.is_renderable(external.shape.internal), invalid_operation("the image's format is not renderable"))?;
        let image = self.shared.import(external)?;
        let renderbuffer = &mut self.shared.textures.renderbuffers[&renderbuffer];
        (renderbuffer.shape, renderbuffer.image) = (Some(image.shape), Some(image));
        Ok(())
    }
}

const NOT_AN_IMAGE: GlError = invalid_value("not an EGL image");
