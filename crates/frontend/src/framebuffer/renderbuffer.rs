//! Renderbuffer objects.

use super::Attached;
use crate::get::*;
use crate::object::{Label, Name, Ref};
use crate::texture::{Channel, Image, Shape};
use crate::*;

#[derive(Default)]
pub struct Renderbuffer {
    pub label: Label,
    /// `None` until it is given storage.
    pub shape: Option<Shape>,
    /// `None` also while a side is zero.
    pub image: Option<Image>,
}

/// How a command names its renderbuffer.
#[derive(Clone, Copy, Debug)]
pub enum WhichRenderbuffer {
    Bound(u32),
    Named(Name),
    /// `EXT_direct_state_access`: the renderbuffer is created if need be.
    Used(Name),
}

const WRONG_TARGET: GlError = invalid_enum("the target is not RENDERBUFFER");

impl Context {
    pub(crate) fn select_renderbuffer(&mut self, which: WhichRenderbuffer) -> GlResult<Ref<Renderbuffer>> {
        let renderbuffers = &mut self.shared.textures.renderbuffers;
        let found = match which {
            WhichRenderbuffer::Bound(gl::RENDERBUFFER) => self.framebuffers.renderbuffer.clone(),
            WhichRenderbuffer::Bound(_) => return Err(WRONG_TARGET),
            WhichRenderbuffer::Used(name @ 1..) if renderbuffers.named(name).is_none() => {
                Some(renderbuffers.create(name, Renderbuffer::default()))
            }
            WhichRenderbuffer::Named(name) | WhichRenderbuffer::Used(name) => renderbuffers.names.get(name).cloned(),
        };
        found.ok_or(invalid_operation("there is no such renderbuffer"))
    }

    pub fn gen_renderbuffers(&mut self, names: &mut [Name]) -> GlResult {
        self.shared.textures.renderbuffers.names.generate_all(names);
        Ok(())
    }

    pub fn create_renderbuffers(&mut self, names: &mut [Name]) -> GlResult {
        self.gen_renderbuffers(names)?;
        names.iter().try_for_each(|&name| self.select_renderbuffer(WhichRenderbuffer::Used(name)).map(drop))
    }

    pub fn is_renderbuffer(&mut self, name: Name) -> GlResult<bool> {
        Ok(self.shared.textures.renderbuffers.named(name).is_some())
    }

    pub fn delete_renderbuffers(&mut self, names: &[Name]) -> GlResult {
        for &name in names {
            let Some(renderbuffer) = self.shared.textures.renderbuffers.names.remove(name) else { continue };
            self.framebuffers.renderbuffer.take_if(|bound| *bound == renderbuffer);
            let doomed = Attached::Renderbuffer(renderbuffer);
            self.detach(|attached| *attached == doomed);
        }
        Ok(())
    }

    pub fn bind_renderbuffer(&mut self, target: u32, name: Name) -> GlResult {
        ensure(target == gl::RENDERBUFFER, WRONG_TARGET)?;
        let known = name == 0 || self.shared.textures.renderbuffers.names.is_taken(name) || !self.features.is_core();
        ensure(known, invalid_operation("the name did not come from glGenRenderbuffers"))?;
        self.framebuffers.renderbuffer = self.select_renderbuffer(WhichRenderbuffer::Used(name)).ok();
        Ok(())
    }

    pub fn renderbuffer_storage(
        &mut self,
        which: WhichRenderbuffer,
        samples: u32,
        format: u32,
        width: u32,
        height: u32,
    ) -> GlResult {
        let renderbuffer = self.select_renderbuffer(which)?;
        let internal = self.internal_format(format).filter(|internal| {
            format > 4
                && self.is_renderable(internal)
                && (internal.is_sized() || !self.features.is_es() || format == gl::BGRA)
        });
        let internal = internal.ok_or(invalid_enum("the internal format is not renderable"))?;
        ensure(
            width.max(height) <= self.limits.framebuffer_size,
            invalid_value("the size is past MAX_RENDERBUFFER_SIZE"),
        )?;
        let shape =
            Shape { samples: self.round_samples(internal, samples)?, ..self.shape(internal, [width, height, 1])? };
        let old = self.shared.textures.renderbuffers[&renderbuffer].image.as_ref();
        if old.is_some_and(|image| image.shape == shape && !image.storage.is_shared()) {
            return Ok(());
        }
        let image = (!shape.is_empty()).then(|| Image::new(&mut self.shared, shape)).transpose()?;
        let renderbuffer = &mut self.shared.textures.renderbuffers[&renderbuffer];
        (renderbuffer.shape, renderbuffer.image) = (Some(shape), image);
        self.shared.images_changed();
        Ok(())
    }

    pub fn get_renderbuffer_parameter(&mut self, which: WhichRenderbuffer, name: u32) -> GlResult<Value> {
        let renderbuffer = self.select_renderbuffer(which)?;
        let shape = self.shared.textures.renderbuffers[&renderbuffer].shape;
        let bits = |channel| int(shape.map_or(0, |shape| shape.bits(channel)));
        let initial_format = if self.features.is_es() { gl::RGBA4 } else { gl::RGBA };
        Ok(match name {
            gl::RENDERBUFFER_WIDTH => int(shape.map_or(0, |shape| shape.size[0])),
            gl::RENDERBUFFER_HEIGHT => int(shape.map_or(0, |shape| shape.size[1])),
            gl::RENDERBUFFER_INTERNAL_FORMAT => enumerant(shape.map_or(initial_format, |shape| shape.name)),
            gl::RENDERBUFFER_SAMPLES if offers!(self.features, desktop | es(3, 0)) => {
                int(shape.map_or(0, |shape| shape.samples))
            }
            gl::RENDERBUFFER_RED_SIZE => bits(Channel::Red),
            gl::RENDERBUFFER_GREEN_SIZE => bits(Channel::Green),
            gl::RENDERBUFFER_BLUE_SIZE => bits(Channel::Blue),
            gl::RENDERBUFFER_ALPHA_SIZE => bits(Channel::Alpha),
            gl::RENDERBUFFER_DEPTH_SIZE => bits(Channel::Depth),
            gl::RENDERBUFFER_STENCIL_SIZE => bits(Channel::Stencil),
            _ => return Err(UNKNOWN_PARAMETER),
        })
    }
}
