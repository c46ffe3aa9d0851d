//! Attaching textures and renderbuffers to framebuffer objects.

use std::ops::RangeInclusive;

use super::object::{DEPTH, NOT_FOR_DEFAULT, STENCIL};
use super::{Attached, Which};
use crate::object::{Name, Ref};
use crate::texture::{ImageTarget, Target, Targets, Texture};
use crate::*;

/// How the `glFramebufferTexture` commands choose among a level's layers.
#[derive(Clone, Copy, Debug)]
pub enum TextureLayers {
    /// `glFramebufferTexture`.
    All,
    /// `glFramebufferTextureLayer`.
    One(i32),
    /// `glFramebufferTexture1D`, `2D` and `3D`.
    ByTarget { dimensions: u32, target: u32, layer: i32 },
}

/// There are enums for 32 colour attachments, whatever the limit is.
pub(super) const COLOR_ATTACHMENTS: RangeInclusive<u32> = gl::COLOR_ATTACHMENT0..=gl::COLOR_ATTACHMENT31;

impl Context {
    /// The places in a framebuffer object that an attachment name stands for.
    pub(super) fn attachment_places(&self, attachment: u32) -> GlResult<RangeInclusive<usize>> {
        match attachment {
            gl::DEPTH_ATTACHMENT => Ok(DEPTH..=DEPTH),
            gl::STENCIL_ATTACHMENT => Ok(STENCIL..=STENCIL),
            gl::DEPTH_STENCIL_ATTACHMENT if offers!(self.features, desktop | es(3, 0)) => Ok(DEPTH..=STENCIL),
            _ if COLOR_ATTACHMENTS.contains(&attachment) => {
                let index = attachment - gl::COLOR_ATTACHMENT0;
                ensure(
                    index < self.limits.glsl.draw_buffers,
                    invalid_operation("there are not so many colour attachments"),
                )?;
                Ok(index as usize..=index as usize)
            }
            _ => Err(invalid_enum("the enum is not an attachment of a framebuffer object")),
        }
    }

    fn attach(&mut self, framebuffer: Name, attachment: u32, attached: Option<Attached>) -> GlResult {
        ensure(framebuffer != 0, NOT_FOR_DEFAULT)?;
        let places = self.attachment_places(attachment)?;
        self.framebuffer_mut(framebuffer).attachments[places].fill(attached);
        Ok(())
    }

    pub fn framebuffer_renderbuffer(&mut self, which: Which, attachment: u32, target: u32, name: Name) -> GlResult {
        let framebuffer = self.select_framebuffer(which)?;
        ensure(target == gl::RENDERBUFFER, invalid_enum("the target is not RENDERBUFFER"))?;
        let renderbuffer = self.shared.textures.renderbuffers.names.get(name).cloned();
        ensure(name == 0 || renderbuffer.is_some(), invalid_operation("no renderbuffer has that name"))?;
        self.attach(framebuffer, attachment, renderbuffer.map(Attached::Renderbuffer))
    }

    pub fn framebuffer_texture(
        &mut self,
        which: Which,
        attachment: u32,
        name: Name,
        level: i32,
        layers: TextureLayers,
    ) -> GlResult {
        let framebuffer = self.select_framebuffer(which)?;
        if name == 0 {
            return self.attach(framebuffer, attachment, None);
        }
        ensure(framebuffer != 0, NOT_FOR_DEFAULT)?;
        let missing = "no texture has that name";
        let missing =
            if matches!(layers, TextureLayers::All) { invalid_value(missing) } else { invalid_operation(missing) };
        let texture = self.shared.textures.objects.names.get(name).ok_or(missing)?.clone();
        let (target, window) = (self.texture(&texture).target, self.texture(&texture).immutable);
        let layer = self.attached_layer(target, layers)?;
        let level = arg(level)?;
        self.check_level(target, level)?;
        ensure(window.is_none_or(|window| level < window.levels), invalid_value("the texture has no such level"))?;
        self.attach(framebuffer, attachment, Some(Attached::Texture { texture, level, layer }))
    }

    fn attached_layer(&self, target: Target, layers: TextureLayers) -> GlResult<Option<u32>> {
        let unsuited = invalid_operation("the command cannot attach a texture of that target");
        let in_range = |layer: i32| {
            let count = target.largest_size(&self.limits)[2] * target.faces();
            u32::try_from(layer).ok().filter(|&layer| layer < count).ok_or(invalid_value("the layer is out of range"))
        };
        match layers {
            TextureLayers::All => {
                ensure(target != Target::Buffer, unsuited)?;
                Ok((!target.is_layered()).then_some(0))
            }
            TextureLayers::One(layer) => {
                ensure(target.is_layered() && !(target == Target::Cube && self.features.is_es()), unsuited)?;
                in_range(layer).map(Some)
            }
            TextureLayers::ByTarget { dimensions, target: name, layer } => {
                let allowed = match dimensions {
                    1 => Targets::D1,
                    2 => Targets::D2 | Targets::RECTANGLE | Targets::MULTISAMPLE | Targets::FACES,
                    _ => Targets::D3,
                };
                let unknown = invalid_enum("the command does not take that texture target");
                let named = ImageTarget::parse(&self.features, name).ok_or(unknown)?;
                ensure(named.is_among(allowed), if self.features.is_es() { unknown } else { unsuited })?;
                ensure(named.target == target, invalid_operation("the texture has another target"))?;
                Ok(Some(named.face.map_or_else(|| in_range(layer), Ok)?))
            }
        }
    }

    /// A deleted image leaves the bound framebuffers, and only those.
    pub(super) fn detach(&mut self, doomed: impl Fn(&Attached) -> bool) {
        for name in [self.framebuffers.draw, self.framebuffers.read] {
            if self.framebuffers.get(name).attachments.iter().flatten().any(&doomed) {
                for attachment in &mut self.framebuffer_mut(name).attachments {
                    attachment.take_if(|attached| doomed(attached));
                }
            }
        }
    }

    pub(crate) fn detach_texture(&mut self, doomed: &Ref<Texture>) {
        self.detach(|attached| matches!(attached, Attached::Texture { texture, .. } if texture == doomed));
    }
}
