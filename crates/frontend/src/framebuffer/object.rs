//! Framebuffer objects: their names, bindings and parameters.

use super::{ColorBuffer, Renderbuffer};
use crate::features::MAX_DRAW_BUFFERS;
use crate::object::{Label, Name, Ref};
use crate::texture::Texture;
use crate::*;

#[derive(Clone, PartialEq)]
pub enum Attached {
    Renderbuffer(Ref<Renderbuffer>),
    /// The layer of a cube map is its face. With no layer, all are attached.
    Texture {
        texture: Ref<Texture>,
        level: u32,
        layer: Option<u32>,
    },
}

/// Where depth and stencil are among [`Framebuffer::attachments`], after the colours.
pub(super) const DEPTH: usize = MAX_DRAW_BUFFERS;
pub(super) const STENCIL: usize = MAX_DRAW_BUFFERS + 1;

/// The shape of a framebuffer that has no attachments.
#[derive(Clone, Copy, Default)]
pub(super) struct Defaults {
    pub width: u32,
    pub height: u32,
    pub layers: u32,
    pub samples: u32,
    pub fixed_sample_locations: bool,
}

pub struct Framebuffer {
    pub label: Label,
    pub attachments: [Option<Attached>; STENCIL + 1],
    pub draw_buffers: [ColorBuffer; MAX_DRAW_BUFFERS],
    pub read_buffer: ColorBuffer,
    pub(super) defaults: Defaults,
}

impl Framebuffer {
    pub(super) fn new(buffer: ColorBuffer) -> Self {
        Self {
            label: Label::default(),
            attachments: Default::default(),
            draw_buffers: buffer.alone(),
            read_buffer: buffer,
            defaults: Defaults::default(),
        }
    }
}

/// How a command names its framebuffer.
#[derive(Clone, Copy, Debug)]
pub enum Which {
    Bound(u32),
    Named(Name),
    /// `EXT_direct_state_access`: the framebuffer is created if need be.
    Used(Name),
}

pub(super) const NOT_FOR_DEFAULT: GlError = invalid_operation("the command is not for the default framebuffer");

impl Context {
    /// Whether a target means the draw binding, and whether it means the read binding.
    pub(super) fn framebuffer_target(&self, target: u32) -> GlResult<(bool, bool)> {
        match target {
            gl::FRAMEBUFFER => Ok((true, true)),
            gl::DRAW_FRAMEBUFFER if offers!(self.features, desktop | es(3, 0)) => Ok((true, false)),
            gl::READ_FRAMEBUFFER if offers!(self.features, desktop | es(3, 0)) => Ok((false, true)),
            _ => Err(invalid_enum("the target is not a framebuffer target")),
        }
    }

    /// The name of an existing framebuffer, which may be zero.
    pub(crate) fn select_framebuffer(&mut self, which: Which) -> GlResult<Name> {
        match which {
            Which::Bound(target) if self.framebuffer_target(target)?.0 => Ok(self.framebuffers.draw),
            Which::Bound(_) => Ok(self.framebuffers.read),
            Which::Named(name) | Which::Used(name) if self.framebuffers.objects.get(name).is_some() => Ok(name),
            Which::Named(_) => Err(invalid_operation("no framebuffer has that name")),
            Which::Used(name) => {
                self.framebuffers.objects.insert(name, Framebuffer::new(ColorBuffer::FIRST_ATTACHMENT));
                Ok(name)
            }
        }
    }

    /// A framebuffer that is about to change.
    pub(super) fn framebuffer_mut(&mut self, name: Name) -> &mut Framebuffer {
        if name == self.framebuffers.draw {
            self.dirty |= Dirty::FRAMEBUFFER;
        }
        self.framebuffers.objects.get_mut(name).expect("the name was checked")
    }

    pub fn gen_framebuffers(&mut self, names: &mut [Name]) -> GlResult {
        self.framebuffers.objects.generate_all(names);
        Ok(())
    }

    pub fn create_framebuffers(&mut self, names: &mut [Name]) -> GlResult {
        self.gen_framebuffers(names)?;
        names.iter().try_for_each(|&name| self.select_framebuffer(Which::Used(name)).map(drop))
    }

    pub fn is_framebuffer(&mut self, name: Name) -> GlResult<bool> {
        Ok(name != 0 && self.framebuffers.objects.get(name).is_some())
    }

    pub fn delete_framebuffers(&mut self, names: &[Name]) -> GlResult {
        for &name in names.iter().filter(|&&name| name != 0) {
            let state = &mut self.framebuffers;
            if state.draw == name {
                state.draw = 0;
                self.dirty |= Dirty::FRAMEBUFFER;
            }
            if state.read == name {
                state.read = 0;
            }
            state.objects.remove(name);
        }
        Ok(())
    }

    pub fn bind_framebuffer(&mut self, target: u32, name: Name) -> GlResult {
        let (draws, reads) = self.framebuffer_target(target)?;
        let known = self.framebuffers.objects.is_taken(name) || !self.features.is_core();
        ensure(known, invalid_operation("the name did not come from glGenFramebuffers"))?;
        self.select_framebuffer(Which::Used(name))?;
        if draws && self.framebuffers.draw != name {
            self.framebuffers.draw = name;
            self.dirty |= Dirty::FRAMEBUFFER;
        }
        if reads {
            self.framebuffers.read = name;
        }
        Ok(())
    }

    pub fn framebuffer_parameter(&mut self, which: Which, name: u32, value: i32) -> GlResult {
        let framebuffer = self.select_framebuffer(which)?;
        let mut defaults = self.framebuffers.get(framebuffer).defaults;
        let within = |limit: u32| {
            u32::try_from(value).ok().filter(|&value| value <= limit).ok_or(invalid_value("the value is out of range"))
        };
        match name {
            gl::FRAMEBUFFER_DEFAULT_WIDTH => defaults.width = within(self.limits.framebuffer_size)?,
            gl::FRAMEBUFFER_DEFAULT_HEIGHT => defaults.height = within(self.limits.framebuffer_size)?,
            gl::FRAMEBUFFER_DEFAULT_LAYERS if offers!(self.features, desktop | OES_geometry_shader) => {
                defaults.layers = within(self.limits.framebuffer_layers)?;
            }
            gl::FRAMEBUFFER_DEFAULT_SAMPLES => defaults.samples = within(self.limits.samples)?,
            gl::FRAMEBUFFER_DEFAULT_FIXED_SAMPLE_LOCATIONS => defaults.fixed_sample_locations = value != 0,
            _ => return Err(UNKNOWN_PARAMETER),
        }
        ensure(framebuffer != 0, NOT_FOR_DEFAULT)?;
        self.framebuffer_mut(framebuffer).defaults = defaults;
        Ok(())
    }
}
