//! Framebuffers, renderbuffers, clears and blits.
//!
//! A framebuffer only names its attachments. Each use turns those names into a [`Complete`] set of images, so that
//! nothing has to be told when a texture changes; a draw does that only when `Dirty::FRAMEBUFFER` is set.

mod attach;
mod blit;
mod buffers;
mod clear;
mod complete;
mod drawable;
mod object;
mod query;
mod renderbuffer;
pub(crate) mod state;
mod window;

pub use attach::TextureLayers;
pub use buffers::ColorBuffer;
pub use clear::{ClearValue, ClearValues};
pub use complete::{Complete, Incomplete};
pub use drawable::{Drawable, DrawableConfig, Presenter};
pub use object::{Attached, Framebuffer, Which};
pub use renderbuffer::{Renderbuffer, WhichRenderbuffer};

use crate::features::Features;
use crate::object::{Name, Names, Ref};

pub struct FramebufferState {
    /// Name zero is the default framebuffer, whose images are the drawables'.
    pub objects: Names<Framebuffer>,
    pub draw: Name,
    pub read: Name,
    pub renderbuffer: Option<Ref<Renderbuffer>>,
    /// `FRAMEBUFFER_SRGB`.
    pub srgb: bool,
    pub clear: ClearValues,
    /// Whether no colour buffer of the last [`draw_targets`](crate::Context::draw_targets) holds floats.
    pub fixed_point_targets: bool,
    windows: window::Windows,
}

impl FramebufferState {
    pub(crate) fn new(features: &Features) -> Self {
        let mut objects = Names::default();
        objects.insert(0, Framebuffer::new(ColorBuffer::NONE));
        Self {
            objects,
            draw: 0,
            read: 0,
            renderbuffer: None,
            srgb: features.is_es(),
            clear: ClearValues::default(),
            fixed_point_targets: true,
            windows: window::Windows::default(),
        }
    }

    /// A framebuffer that is known to exist.
    pub fn get(&self, name: Name) -> &Framebuffer {
        self.objects.get(name).expect("the name was checked")
    }
}
