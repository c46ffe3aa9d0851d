//! What a shader that blends for itself reads the framebuffer through.

use galena_formats::{Component, NumericClass, Swizzle};

use crate::backend::{Descriptor, ImageKind, SamplerDesc, ViewKind, ViewUse};
use crate::*;

impl Context {
    /// The first draw buffer as a texture. The program orders its own writes and reads with `glBlendBarrier`.
    #[cold]
    pub(super) fn blend_source(&mut self) -> GlResult<Descriptor> {
        let complete = self.drawable_framebuffer()?;
        let suits = |image: &&texture::Image| {
            image.storage.desc.kind == ImageKind::D2 && image.shape.format.class() == NumericClass::Float
        };
        let image = complete.colors[0].as_ref().filter(suits);
        let image =
            image.ok_or(invalid_operation("an advanced blend equation cannot be used with this draw buffer"))?;
        let mut view = image.view_desc(ViewUse::Sampled, ViewKind::D2, image.format(self.framebuffers.srgb));
        view.layers = 1;
        if !image.shape.internal.base.has_alpha() {
            view.swizzle = Swizzle([view.swizzle.0[0], view.swizzle.0[1], view.swizzle.0[2], Component::One]);
        }
        let backend = &mut self.shared.backend;
        Ok(Descriptor::Texture(backend.view(image.storage.handle(), &view)?, backend.sampler(&SamplerDesc::NEAREST)?))
    }
}
