//! Textures, samplers and their units.

pub(crate) mod state;

use galena_glsl::{ImageFormat, ShadowChannel, TextureType};

use crate::backend::Descriptor;
use crate::features::{Features, Limits};
use crate::object::{Label, Name, ObjectKind, Trash};
use crate::*;

/// The shared objects: textures, samplers and renderbuffers.
pub struct TextureObjects {}

impl TextureObjects {
    pub(crate) fn new(_trash: &Trash) -> Self {
        Self {}
    }

    /// Calls `Objects::sweep` on each table.
    pub(crate) fn sweep(&mut self) {}
}

pub struct TextureState {}

impl TextureState {
    pub(crate) fn new(_shared: &mut Shared, _features: &Features, _limits: &Limits) -> Self {
        Self {}
    }
}

/// What a sampler uniform reads, and the help that it needs from the shader.
pub struct ResolvedSampler {
    pub descriptor: Descriptor,
    /// As in `galena_glsl::SamplerFixup`.
    pub saturate: u8,
    pub shadow_swizzle: [ShadowChannel; 4],
}

impl Context {
    /// Called by a draw for each sampler when `Dirty::TEXTURES` is set, so it should be quick. An incomplete texture,
    /// or one whose kind of data does not match `ty`, gives a (0, 0, 0, 1) stand-in of that type.
    pub(crate) fn resolve_sampler(&mut self, _unit: u32, _ty: TextureType) -> GlResult<ResolvedSampler> {
        Ok(ResolvedSampler { descriptor: Descriptor::Null, saturate: 0, shadow_swizzle: ShadowChannel::LUMINANCE })
    }

    /// The same for an image uniform. An invalid unit gives `Descriptor::Null`.
    pub(crate) fn resolve_image(
        &mut self,
        _unit: u32,
        _ty: TextureType,
        _format: Option<ImageFormat>,
    ) -> GlResult<Descriptor> {
        Ok(Descriptor::Null)
    }

    /// The label of a texture, sampler, renderbuffer or framebuffer.
    pub(crate) fn image_label(&mut self, _kind: ObjectKind, _name: Name) -> Option<&mut Label> {
        None
    }
}
