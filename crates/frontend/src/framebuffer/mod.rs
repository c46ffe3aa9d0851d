//! Framebuffers, renderbuffers, clears and blits.

pub(crate) mod state;

use std::sync::Arc;

use galena_formats::Format;
use parking_lot::Mutex;

use crate::backend::{RenderTargets, SharedImage};
use crate::features::Features;
use crate::state::Rect;
use crate::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DrawableConfig {
    /// The linear twin, also when `srgb` is set.
    pub color: Format,
    pub has_alpha: bool,
    pub depth_stencil: Option<Format>,
    /// 1 when not multisampled.
    pub samples: u32,
    pub double_buffered: bool,
    pub srgb: bool,
    pub accum: bool,
}

/// The window behind a drawable.
pub trait Presenter: Send + Sync {
    /// Shows the front buffer, after drawing to it has been flushed.
    fn present(&self, image: &SharedImage);
    /// The window's size now. `glViewport` asks when its rectangle differs from the drawable's size.
    fn size(&self) -> Option<[u32; 2]>;
}

/// The images of a default framebuffer. Contexts of any share group can draw to it.
pub struct Drawable {
    pub config: DrawableConfig,
    size: Mutex<[u32; 2]>,
    pub presenter: Option<Arc<dyn Presenter>>,
}

impl Drawable {
    pub fn new(config: DrawableConfig, size: [u32; 2], presenter: Option<Arc<dyn Presenter>>) -> Arc<Self> {
        Arc::new(Self { config, size: Mutex::new(size), presenter })
    }

    pub fn size(&self) -> [u32; 2] {
        *self.size.lock()
    }

    /// Takes effect in a context at its next `bind_drawables`, swap or `glViewport`.
    pub fn resize(&self, size: [u32; 2]) {
        *self.size.lock() = size;
    }

    /// How many swaps ago the back buffer's contents were drawn; 0 if they are undefined.
    pub fn age(&self) -> u32 {
        0
    }
}

pub struct FramebufferState {}

impl FramebufferState {
    pub(crate) fn new(_features: &Features) -> Self {
        Self {}
    }
}

impl Context {
    /// The first drawable that a context gets also sets its viewport and scissor.
    pub fn bind_drawables(&mut self, _draw: Option<Arc<Drawable>>, _read: Option<Arc<Drawable>>) -> GlResult {
        Ok(())
    }

    /// Resolves, flushes, makes the back buffer the front one, and returns it for presenting.
    pub fn swap(&mut self, _drawable: &Arc<Drawable>) -> GlResult<SharedImage> {
        Err(invalid_operation("the drawable is not current"))
    }

    /// Called by `glFlush` and `glFinish`, after submitting.
    pub(crate) fn present_front_buffer(&mut self) -> GlResult {
        Ok(())
    }

    pub(crate) fn notice_viewport(&mut self, _area: Rect) {}

    /// Called by a draw when `Dirty::FRAMEBUFFER` is set. Setting the bit again makes the next draw call it again.
    pub(crate) fn draw_targets(&mut self) -> GlResult<RenderTargets> {
        Err(invalid_framebuffer_operation("the framebuffer is incomplete"))
    }
}
