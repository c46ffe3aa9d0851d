//! Clearing and invalidating the buffers of a framebuffer.

use galena_formats::NumericClass;
use smallvec::{SmallVec, smallvec};

use super::window::Role;
use super::{Complete, Incomplete, Which};
use crate::backend::Clear;
use crate::object::Name;
use crate::state::saturate;
use crate::*;

#[derive(Clone, Copy, Debug)]
pub struct ClearValues {
    pub color: ClearValue,
    pub depth: f64,
    pub stencil: i32,
}

impl Default for ClearValues {
    fn default() -> Self {
        Self { color: ClearValue::Floats([0.0; 4]), depth: 1.0, stencil: 0 }
    }
}

/// A colour to clear with; for depth or stencil, only the first element counts.
#[derive(Clone, Copy, Debug)]
pub enum ClearValue {
    Floats([f32; 4]),
    Ints([i32; 4]),
    Uints([u32; 4]),
}

impl ClearValue {
    pub fn numbers(self) -> [f64; 4] {
        match self {
            Self::Floats(values) => values.map(f64::from),
            Self::Ints(values) => values.map(f64::from),
            Self::Uints(values) => values.map(f64::from),
        }
    }
}

/// What one clear command asks for, before masks.
#[derive(Default)]
struct Request {
    /// With the one draw buffer that it is for, or none for all.
    color: Option<(ClearValue, Option<usize>)>,
    depth: Option<f64>,
    stencil: Option<i32>,
}

impl Context {
    pub fn clear_color(&mut self, color: ClearValue) -> GlResult {
        self.framebuffers.clear.color = match color {
            ClearValue::Floats(color) if self.features.profile == Profile::Es1 => {
                ClearValue::Floats(color.map(|value| value.clamp(0.0, 1.0)))
            }
            color => color,
        };
        Ok(())
    }

    pub fn clear_depth(&mut self, depth: f64) -> GlResult {
        self.framebuffers.clear.depth = saturate(depth);
        Ok(())
    }

    pub fn clear_stencil(&mut self, stencil: i32) -> GlResult {
        self.framebuffers.clear.stencil = stencil;
        Ok(())
    }

    pub fn clear(&mut self, mask: u32) -> GlResult {
        let accum = if self.features.is_compat() { gl::ACCUM_BUFFER_BIT } else { 0 };
        let known = gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT | gl::STENCIL_BUFFER_BIT | accum;
        ensure(mask & !known == 0, invalid_value("the mask has an unknown bit set"))?;
        if !self.is_rendering() {
            return self.drawable_framebuffer().map(drop);
        }
        if mask & accum != 0 {
            self.clear_accumulation()?;
        }
        let ClearValues { color, depth, stencil } = self.framebuffers.clear;
        let request = Request {
            color: (mask & gl::COLOR_BUFFER_BIT != 0).then_some((color, None)),
            depth: (mask & gl::DEPTH_BUFFER_BIT != 0).then_some(depth),
            stencil: (mask & gl::STENCIL_BUFFER_BIT != 0).then_some(stencil),
        };
        self.clear_framebuffer(self.framebuffers.draw, request)
    }

    /// `glClearBufferfv`, `iv` and `uiv`.
    pub fn clear_buffer(&mut self, which: Which, buffer: u32, index: i32, value: ClearValue) -> GlResult {
        let framebuffer = self.select_framebuffer(which)?;
        let request = match (buffer, value) {
            (gl::COLOR, _) => Request { color: Some((value, Some(arg(index)?))), ..Default::default() },
            (gl::DEPTH, ClearValue::Floats([depth, ..])) => Request { depth: Some(depth.into()), ..Default::default() },
            (gl::STENCIL, ClearValue::Ints([stencil, ..])) => Request { stencil: Some(stencil), ..Default::default() },
            _ => return Err(invalid_enum("the command cannot clear that buffer")),
        };
        let count = if buffer == gl::COLOR { self.limits.glsl.draw_buffers as i32 } else { 1 };
        ensure((0..count).contains(&index), INDEX_OUT_OF_RANGE)?;
        self.clear_framebuffer(framebuffer, request)
    }

    pub fn clear_depth_stencil(&mut self, which: Which, buffer: u32, index: i32, depth: f32, stencil: i32) -> GlResult {
        let framebuffer = self.select_framebuffer(which)?;
        ensure(buffer == gl::DEPTH_STENCIL, invalid_enum("the buffer is not DEPTH_STENCIL"))?;
        ensure(index == 0, INDEX_OUT_OF_RANGE)?;
        self.clear_framebuffer(framebuffer, Request { color: None, depth: Some(depth.into()), stencil: Some(stencil) })
    }

    fn clear_framebuffer(&mut self, name: Name, request: Request) -> GlResult {
        let framebuffer = self.status(name, Role::Draw)?.map_err(Incomplete::error)?;
        let area = self.render.viewports.each[0].scissored(framebuffer.size);
        if area.is_empty() || self.render.raster.discard || !self.condition_passes() {
            return Ok(());
        }
        let stencil_mask = self.render.stencil.faces[0].write_mask as u8;
        let mut clear = Clear {
            area,
            depth: request
                .depth
                .filter(|_| framebuffer.depth.is_some() && self.render.depth.write)
                .map(|depth| saturate(depth) as f32),
            stencil: request
                .stencil
                .filter(|_| framebuffer.stencil.is_some() && stencil_mask != 0)
                .map(|stencil| stencil as u32 & 0xff),
            kept_stencil: !stencil_mask,
            ..Default::default()
        };
        if let Some((color, only)) = request.color {
            // When one draw buffer of a window takes two attachments, both are that draw buffer.
            let doubled = name == 0 && self.framebuffers.get(0).draw_buffers[1] == super::ColorBuffer::NONE;
            self.add_colors(&mut clear, &framebuffer, color, |place| {
                let buffer = if doubled { 0 } else { place };
                only.is_none_or(|only| only == buffer).then_some(buffer)
            });
        }
        if clear.depth.is_none() && clear.stencil.is_none() && clear.colors.iter().all(Option::is_none) {
            return Ok(());
        }
        self.notice_drawing();
        // Drawing reaches the layers that all attachments have, but a clear reaches every layer of each.
        let mut depths: SmallVec<[u32; 2]> = smallvec![framebuffer.layers];
        for image in framebuffer.colors.iter().chain([&framebuffer.depth, &framebuffer.stencil]).flatten() {
            if !depths.contains(&image.shape.size[2]) {
                depths.push(image.shape.size[2]);
            }
        }
        for layers in depths {
            let mut part = Complete { layers, ..framebuffer.clone() };
            for image in part.colors.iter_mut().chain([&mut part.depth, &mut part.stencil]) {
                image.take_if(|image| image.shape.size[2] < layers);
            }
            let targets = part.targets(&mut self.shared, self.framebuffers.srgb)?;
            self.shared.backend.clear(&targets, &clear)?;
        }
        Ok(())
    }

    /// `buffer_of` gives the draw buffer of each attachment that is to be cleared.
    fn add_colors(
        &self,
        clear: &mut Clear,
        framebuffer: &Complete,
        color: ClearValue,
        buffer_of: impl Fn(usize) -> Option<usize>,
    ) {
        for (place, image) in framebuffer.colors.iter().enumerate() {
            let (Some(image), Some(buffer)) = (image, buffer_of(place)) else { continue };
            let (mask, present) = (self.render.blend.targets[buffer].write_mask, image.shape.internal.base.channels());
            if !(0..4).any(|channel| present[channel] && mask[channel]) {
                continue;
            }
            let (mut numbers, bits) = (color.numbers(), image.shape.format.color_bits());
            if !present[3] {
                numbers[3] = 1.0;
            }
            clear.kept_channels[place] = std::array::from_fn(|channel| present[channel] && !mask[channel]);
            clear.colors[place] = Some(std::array::from_fn(|channel| {
                let (number, unused_bits) = (numbers[channel], 32 - u32::from(bits[channel].max(1)));
                match image.shape.format.class() {
                    NumericClass::Float => (number as f32).to_bits(),
                    NumericClass::Int => (number as i32).clamp(i32::MIN >> unused_bits, i32::MAX >> unused_bits) as u32,
                    NumericClass::Uint => (number as u32).min(u32::MAX >> unused_bits),
                }
            }));
        }
    }

    /// Invalidation permits losing the contents, and keeping them is a way to honour that.
    pub fn invalidate_framebuffer(&mut self, which: Which, attachments: &[u32]) -> GlResult {
        let framebuffer = self.select_framebuffer(which)?;
        attachments.iter().try_for_each(|&attachment| match attachment {
            _ if framebuffer != 0 => self.attachment_places(attachment).map(drop),
            gl::COLOR | gl::DEPTH | gl::STENCIL => Ok(()),
            gl::FRONT_LEFT..=gl::BACK_RIGHT if !self.features.is_es() => Ok(()),
            gl::ACCUM | gl::AUX0..=gl::AUX3 if self.features.is_compat() => Ok(()),
            _ => Err(invalid_enum("the enum is not a buffer of the default framebuffer")),
        })
    }
}
