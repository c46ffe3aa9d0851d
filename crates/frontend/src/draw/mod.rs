//! Draws and dispatches.
//!
//! A draw first resolves whatever state is dirty into [`Bindings`], which stay as they are from one draw to the next.
//! Then it hands its vertices to the backend, as they are if the device can take them, or else rewritten.

mod blend_source;
mod compute;
mod counted;
mod direct;
mod indices;
mod indirect;
mod mode;
mod pipeline;
mod repack;
mod resolve;
mod resources;
mod supplied;
mod uniforms;
mod variant;
mod vertices;

pub use direct::Elements;
use galena_glsl::Variant;
pub(crate) use indices::{RESTART, list_size, rewrite as rewrite_indices, widen as widen_indices};
pub use indirect::Commands;
pub(crate) use mode::Class;
pub use mode::Mode;
use mode::Modes;
pub(crate) use pipeline::PipelineCache;
pub(crate) use supplied::{Cell, Column, Columns, Feed};

use crate::Dirty;
use crate::backend::Bindings;

/// What the last draw resolved.
#[derive(Default)]
pub(crate) struct DrawCache {
    bindings: Bindings,
    /// `None` while there is nothing to draw with.
    selection: Option<pipeline::Selection>,
    /// The variant that the state calls for.
    variant: Variant,
    /// What has been resolved but has not reached the backend, because no draw has since.
    undelivered: Dirty,

    modes: Modes,
    /// The CPU must count the primitives of each draw.
    counted: bool,
    /// What the mode of the last draw was made of.
    class: Class,
    feed: Feed,
    supplied: supplied::Supplied,
    /// The vertex inputs that each draw must copy.
    repacked: Vec<repack::Repacked>,
    parameters: uniforms::DrawParameters,
    /// Scratch space for rewriting indices.
    indices: [Vec<u32>; 2],
}
