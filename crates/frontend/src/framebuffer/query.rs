//! Questions about a framebuffer and its attachments.

use galena_formats::Aspects;

use super::drawable::Slot;
use super::object::NOT_FOR_DEFAULT;
use super::window::Role;
use super::{Attached, Which};
use crate::get::*;
use crate::object::Name;
use crate::texture::{Channel, Shape, Target};
use crate::*;

/// What is at an attachment point.
enum Occupant {
    Nothing,
    Window(Shape),
    Object(Attached),
}

/// Vulkan's standard sample locations, in sixteenths of a pixel: for n samples, the n from position n - 1 on.
#[rustfmt::skip]
const SAMPLE_POSITIONS: [[u8; 2]; 31] = [
    [8, 8],
    [12, 12], [4, 4],
    [6, 2], [14, 6], [2, 10], [10, 14],
    [9, 5], [7, 11], [13, 9], [5, 3], [3, 13], [1, 7], [11, 15], [15, 1],
    [9, 9], [7, 5], [5, 10], [12, 7], [3, 6], [10, 13], [13, 11], [11, 3],
    [6, 14], [8, 1], [4, 2], [2, 12], [0, 8], [15, 4], [14, 15], [1, 0],
];

impl Context {
    fn attached_shape(&self, attached: &Attached) -> Option<Shape> {
        match attached {
            Attached::Renderbuffer(renderbuffer) => self.shared.textures.renderbuffers[renderbuffer].shape,
            Attached::Texture { texture, level, layer } => {
                let texture = self.texture(texture);
                texture.shape(*level, layer.filter(|_| texture.target == Target::Cube).unwrap_or(0)).copied()
            }
        }
    }

    fn window_occupant(&mut self, role: Role, attachment: u32) -> GlResult<Occupant> {
        let config = self.drawable_config(role);
        let double_buffered = config.is_some_and(|config| config.double_buffered);
        let is_es = self.features.is_es();
        let (slot, aspect) = match attachment {
            gl::DEPTH => (Some(Slot::DepthStencil), Aspects::DEPTH),
            gl::STENCIL => (Some(Slot::DepthStencil), Aspects::STENCIL),
            gl::BACK => (Some(Slot::FirstColor), Aspects::COLOR),
            gl::FRONT_LEFT | gl::FRONT if !is_es => (Some(Slot::FirstColor), Aspects::COLOR),
            gl::BACK_LEFT if !is_es => (double_buffered.then_some(Slot::FirstColor), Aspects::COLOR),
            gl::FRONT_RIGHT | gl::BACK_RIGHT if !is_es => (None, Aspects::COLOR),
            gl::AUX0..=gl::AUX3 if self.features.is_compat() => (None, Aspects::COLOR),
            _ => return Err(invalid_enum("the enum is not a buffer of the default framebuffer")),
        };
        let shape = config.zip(slot).and_then(|(config, slot)| config.shape(slot, [1; 2]));
        Ok(shape.filter(|shape| shape.aspects().contains(aspect)).map_or(Occupant::Nothing, Occupant::Window))
    }

    fn occupant(&mut self, framebuffer: Name, role: Role, attachment: u32) -> GlResult<Occupant> {
        if framebuffer == 0 {
            ensure(self.features.profile != Profile::Es1, NOT_FOR_DEFAULT)?;
            return self.window_occupant(role, attachment);
        }
        let attachments = &self.framebuffers.get(framebuffer).attachments[self.attachment_places(attachment)?];
        ensure(
            attachments.first() == attachments.last(),
            invalid_operation("depth and stencil are different objects"),
        )?;
        Ok(attachments[0].clone().map_or(Occupant::Nothing, Occupant::Object))
    }

    fn occupant_shape(&self, occupant: &Occupant) -> Option<Shape> {
        match occupant {
            Occupant::Nothing => None,
            Occupant::Window(shape) => Some(*shape),
            Occupant::Object(attached) => self.attached_shape(attached),
        }
    }

    pub fn get_attachment_parameter(&mut self, which: Which, attachment: u32, name: u32) -> GlResult<Value> {
        let framebuffer = self.select_framebuffer(which)?;
        let role = if matches!(which, Which::Bound(gl::READ_FRAMEBUFFER)) { Role::Read } else { Role::Draw };
        let occupant = self.occupant(framebuffer, role, attachment)?;
        let (kind, object) = match &occupant {
            Occupant::Nothing => (gl::NONE, Some(0)),
            Occupant::Window(_) => (gl::FRAMEBUFFER_DEFAULT, None),
            Occupant::Object(Attached::Renderbuffer(renderbuffer)) => (gl::RENDERBUFFER, Some(renderbuffer.name())),
            Occupant::Object(Attached::Texture { texture, .. }) => (gl::TEXTURE, Some(texture.name())),
        };
        let answer = match name {
            gl::FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE => return Ok(enumerant(kind)),
            gl::FRAMEBUFFER_ATTACHMENT_OBJECT_NAME => return object.map(int).ok_or(UNKNOWN_PARAMETER),
            gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL..=gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_LAYER => {
                self.texture_detail(&occupant, name)
            }
            gl::FRAMEBUFFER_ATTACHMENT_LAYERED if offers!(self.features, gl(3, 2) | OES_geometry_shader) => {
                self.texture_detail(&occupant, name)
            }
            _ => Some(format_detail(self.occupant_shape(&occupant), attachment, name)?),
        };
        ensure(kind != gl::NONE, invalid_operation("nothing is attached there"))?;
        answer.ok_or(invalid_enum("the attachment is not a texture"))
    }

    fn texture_detail(&self, occupant: &Occupant, name: u32) -> Option<Value> {
        let Occupant::Object(Attached::Texture { texture, level, layer }) = occupant else { return None };
        let is_cube = self.texture(texture).target == Target::Cube;
        Some(match name {
            gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL => int(*level),
            gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_CUBE_MAP_FACE => {
                enumerant(if is_cube { gl::TEXTURE_CUBE_MAP_POSITIVE_X + layer.unwrap_or(0) } else { gl::NONE })
            }
            gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_LAYER => int(layer.filter(|_| !is_cube).unwrap_or(0)),
            _ => boolean(layer.is_none()),
        })
    }

    /// `RED_BITS` and its like, of the draw framebuffer.
    pub(super) fn framebuffer_bits(&mut self, channel: Channel) -> GlResult<u8> {
        let name = self.framebuffers.draw;
        let first_color =
            self.framebuffers.get(name).draw_buffers.into_iter().find(|buffer| buffer.attachment().is_some());
        let attachment = match (channel, name) {
            (Channel::Depth, 0) => gl::DEPTH,
            (Channel::Stencil, 0) => gl::STENCIL,
            (_, 0) => gl::BACK,
            (Channel::Depth, _) => gl::DEPTH_ATTACHMENT,
            (Channel::Stencil, _) => gl::STENCIL_ATTACHMENT,
            _ => first_color.map_or(gl::COLOR_ATTACHMENT0, |buffer| buffer.0),
        };
        let occupant = if name == 0 {
            self.window_occupant(Role::Draw, attachment)
        } else {
            self.occupant(name, Role::Draw, attachment)
        }?;
        Ok(self.occupant_shape(&occupant).map_or(0, |shape| match channel {
            Channel::Red => shape.color_bits()[0],
            _ => shape.bits(channel),
        }))
    }

    /// Zero when the framebuffer is not multisampled, or not complete.
    pub(super) fn framebuffer_samples(&mut self, name: Name) -> GlResult<u32> {
        if name == 0 {
            return Ok(self
                .drawable_config(Role::Draw)
                .map(|config| config.samples)
                .filter(|&samples| samples > 1)
                .unwrap_or(0));
        }
        Ok(self.status(name, Role::Draw)?.map_or(0, |complete| complete.samples))
    }

    pub(super) fn is_double_buffered(&self, name: Name) -> bool {
        name == 0 && self.drawable().is_some_and(|drawable| drawable.config.double_buffered)
    }

    /// Whether all colour buffers of the draw framebuffer are fixed-point.
    pub fn draws_fixed_point(&mut self) -> GlResult<bool> {
        Ok(self.status(self.framebuffers.draw, Role::Draw)?.map_or(true, |complete| complete.is_fixed_point()))
    }

    pub(super) fn is_srgb_capable(&mut self) -> GlResult<bool> {
        let complete = self.status(self.framebuffers.draw, Role::Draw)?;
        Ok(complete.is_ok_and(|complete| complete.colors.iter().flatten().any(|image| image.shape.internal.is_srgb())))
    }

    pub fn get_framebuffer_parameter(&mut self, which: Which, name: u32) -> GlResult<Value> {
        let framebuffer = self.select_framebuffer(which)?;
        let &super::Framebuffer { defaults, draw_buffers, read_buffer, .. } = self.framebuffers.get(framebuffer);
        let default = |value: u32| ensure(framebuffer != 0, NOT_FOR_DEFAULT).map(|()| int(value));
        Ok(match name {
            gl::FRAMEBUFFER_DEFAULT_WIDTH => default(defaults.width)?,
            gl::FRAMEBUFFER_DEFAULT_HEIGHT => default(defaults.height)?,
            gl::FRAMEBUFFER_DEFAULT_LAYERS if offers!(self.features, desktop | OES_geometry_shader) => {
                default(defaults.layers)?
            }
            gl::FRAMEBUFFER_DEFAULT_SAMPLES => default(defaults.samples)?,
            gl::FRAMEBUFFER_DEFAULT_FIXED_SAMPLE_LOCATIONS => default(defaults.fixed_sample_locations.into())?,
            _ if self.features.is_es() => return Err(UNKNOWN_PARAMETER),
            gl::DOUBLEBUFFER => boolean(self.is_double_buffered(framebuffer)),
            gl::STEREO => boolean(false),
            gl::SAMPLES => int(self.framebuffer_samples(framebuffer)?),
            gl::SAMPLE_BUFFERS => boolean(self.framebuffer_samples(framebuffer)? > 0),
            gl::IMPLEMENTATION_COLOR_READ_FORMAT => enumerant(self.color_read_format(framebuffer)?.0),
            gl::IMPLEMENTATION_COLOR_READ_TYPE => enumerant(self.color_read_format(framebuffer)?.1),
            _ if !matches!(which, Which::Used(_)) => return Err(UNKNOWN_PARAMETER),
            gl::READ_BUFFER => enumerant(read_buffer.0),
            gl::DRAW_BUFFER => enumerant(draw_buffers[0].0),
            _ => enumerant(draw_buffers.get(name.wrapping_sub(gl::DRAW_BUFFER0) as usize).ok_or(UNKNOWN_PARAMETER)?.0),
        })
    }

    /// `glGetMultisamplefv`.
    pub fn get_multisample(&mut self, name: u32, index: u32) -> GlResult<Value> {
        ensure(name == gl::SAMPLE_POSITION, UNKNOWN_PARAMETER)?;
        let samples = self.framebuffer_samples(self.framebuffers.draw)?;
        ensure(index < samples, INDEX_OUT_OF_RANGE)?;
        Ok(floats(SAMPLE_POSITIONS[(samples - 1 + index) as usize].map(|sixteenths| f32::from(sixteenths) / 16.0)))
    }
}

fn format_detail(shape: Option<Shape>, attachment: u32, name: u32) -> GlResult<Value> {
    let bits = |channel| int(shape.map_or(0, |shape| shape.bits(channel)));
    Ok(match name {
        gl::FRAMEBUFFER_ATTACHMENT_RED_SIZE => bits(Channel::Red),
        gl::FRAMEBUFFER_ATTACHMENT_GREEN_SIZE => bits(Channel::Green),
        gl::FRAMEBUFFER_ATTACHMENT_BLUE_SIZE => bits(Channel::Blue),
        gl::FRAMEBUFFER_ATTACHMENT_ALPHA_SIZE => bits(Channel::Alpha),
        gl::FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE => bits(Channel::Depth),
        gl::FRAMEBUFFER_ATTACHMENT_STENCIL_SIZE => bits(Channel::Stencil),
        gl::FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING => {
            enumerant(if shape.is_some_and(|shape| shape.internal.is_srgb()) { gl::SRGB } else { gl::LINEAR })
        }
        gl::FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE => enumerant(match attachment {
            gl::DEPTH_STENCIL_ATTACHMENT => return Err(invalid_operation("depth and stencil have different types")),
            gl::STENCIL_ATTACHMENT | gl::STENCIL => gl::UNSIGNED_INT,
            _ => shape.map_or(gl::NONE, |shape| shape.internal.component_type()),
        }),
        _ => return Err(UNKNOWN_PARAMETER),
    })
}
