//! Choosing the colour buffers that are drawn to and read from.

use super::Which;
use super::attach::COLOR_ATTACHMENTS;
use crate::features::MAX_DRAW_BUFFERS;
use crate::object::Name;
use crate::*;

/// A checked argument of `glDrawBuffer` or `glReadBuffer`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ColorBuffer(pub u32);

impl ColorBuffer {
    pub const NONE: Self = Self(gl::NONE);
    pub const FIRST_ATTACHMENT: Self = Self(gl::COLOR_ATTACHMENT0);

    /// The draw buffers when this is the only one.
    pub(super) fn alone(self) -> [Self; MAX_DRAW_BUFFERS] {
        std::array::from_fn(|index| if index == 0 { self } else { Self::NONE })
    }

    pub(super) fn attachment(self) -> Option<usize> {
        COLOR_ATTACHMENTS.contains(&self.0).then(|| (self.0 - gl::COLOR_ATTACHMENT0) as usize)
    }

    /// Whether it includes the front left buffer. No drawable has right or auxiliary buffers.
    pub(super) fn has_front(self) -> bool {
        matches!(self.0, gl::FRONT | gl::FRONT_LEFT | gl::LEFT | gl::FRONT_AND_BACK)
    }

    pub(super) fn has_back(self) -> bool {
        matches!(self.0, gl::BACK | gl::BACK_LEFT | gl::LEFT | gl::FRONT_AND_BACK)
    }
}

const NO_SUCH_BUFFER: GlError = invalid_operation("the framebuffer has no such colour buffer");
const NOT_A_BUFFER: GlError = invalid_enum("the command does not take that colour buffer");

impl Context {
    fn color_buffer(&self, framebuffer: Name, name: u32) -> GlResult<ColorBuffer> {
        let buffer = ColorBuffer(name);
        let of_window = match name {
            gl::BACK => true,
            gl::FRONT_LEFT..=gl::FRONT_AND_BACK => !self.features.is_es(),
            gl::AUX0..=gl::AUX3 => self.features.is_compat(),
            _ => false,
        };
        let exists = match buffer.attachment() {
            _ if name == gl::NONE => true,
            Some(index) => framebuffer != 0 && index < self.limits.glsl.draw_buffers as usize,
            None if !of_window => return Err(NOT_A_BUFFER),
            // To ES, the only buffer of a single-buffered drawable is the back one.
            None => {
                framebuffer == 0
                    && (buffer.has_front() || buffer.has_back() && (self.features.is_es() || self.has_back_buffer()))
            }
        };
        if exists { Ok(buffer) } else { Err(NO_SUCH_BUFFER) }
    }

    pub fn draw_buffer(&mut self, which: Which, name: u32) -> GlResult {
        let framebuffer = self.select_framebuffer(which)?;
        self.framebuffer_mut(framebuffer).draw_buffers = self.color_buffer(framebuffer, name)?.alone();
        Ok(())
    }

    pub fn draw_buffers(&mut self, which: Which, names: &[u32]) -> GlResult {
        let framebuffer = self.select_framebuffer(which)?;
        ensure(
            names.len() <= self.limits.glsl.draw_buffers as usize,
            invalid_value("there are too many draw buffers"),
        )?;
        let mut buffers = ColorBuffer::NONE.alone();
        for (index, &name) in names.iter().enumerate() {
            ensure(!matches!(name, gl::FRONT | gl::LEFT | gl::RIGHT | gl::FRONT_AND_BACK), NOT_A_BUFFER)?;
            // Here `BACK` means whichever single buffer a drawable is usually drawn through.
            let only_back = name == gl::BACK && framebuffer == 0;
            ensure(!only_back || names.len() == 1, invalid_operation("BACK must be the only draw buffer"))?;
            let buffer = if only_back { ColorBuffer(name) } else { self.color_buffer(framebuffer, name)? };
            ensure(name == gl::NONE || !buffers.contains(&buffer), invalid_operation("a draw buffer is listed twice"))?;
            let in_order = !self.features.is_es() || buffer.attachment().is_none_or(|attachment| attachment == index);
            ensure(in_order, invalid_operation("in OpenGL ES, draw buffer i can only be colour attachment i"))?;
            buffers[index] = buffer;
        }
        let one_if_needed = names.len() == 1 || framebuffer != 0 || !self.features.is_es();
        ensure(one_if_needed, invalid_operation("the default framebuffer has exactly one draw buffer"))?;
        self.framebuffer_mut(framebuffer).draw_buffers = buffers;
        Ok(())
    }

    pub fn read_buffer(&mut self, which: Which, name: u32) -> GlResult {
        let framebuffer = self.select_framebuffer(which)?;
        self.framebuffer_mut(framebuffer).read_buffer = self.color_buffer(framebuffer, name)?;
        Ok(())
    }
}
