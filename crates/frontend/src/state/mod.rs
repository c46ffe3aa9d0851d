//! The fixed stages around the shaders: viewports, rasterization, multisampling, depth, stencil and blending.
//!
//! The backend reads [`RenderState`] as it is, so there is no second copy to keep in step.

mod blend;
mod depth_stencil;
mod hints;
mod multisample;
mod raster;
pub(crate) mod table;
mod viewport;

pub use blend::*;
pub use depth_stencil::*;
pub use hints::*;
pub use multisample::*;
pub use raster::*;
pub use viewport::*;

use crate::features::Limits;
use crate::{Context, Dirty, GlResult};

#[derive(Clone)]
pub struct RenderState {
    pub viewports: Viewports,
    pub raster: Raster,
    pub multisample: Multisample,
    pub depth: Depth,
    pub stencil: Stencil,
    pub blend: Blend,
}

impl RenderState {
    pub fn new(limits: &Limits) -> Self {
        Self {
            viewports: Viewports::new(limits.glsl.viewports as usize),
            raster: Raster::default(),
            multisample: Multisample::default(),
            depth: Depth::default(),
            stencil: Stencil::default(),
            blend: Blend::default(),
        }
    }
}

gl_enum! {
    pub enum Faces {
        Front = FRONT,
        Back = BACK,
        Both = FRONT_AND_BACK,
    }
}

impl Faces {
    /// Those of a front and back pair that this names.
    pub fn of<T>(self, pair: &mut [T; 2]) -> &mut [T] {
        match self {
            Self::Front => &mut pair[..1],
            Self::Back => &mut pair[1..],
            Self::Both => pair,
        }
    }
}

impl Context {
    /// Sets a piece of render state. Setting what is already there dirties nothing.
    #[inline]
    fn change<T: PartialEq>(
        &mut self,
        field: impl FnOnce(&mut RenderState) -> &mut T,
        value: T,
        dirty: Dirty,
    ) -> GlResult {
        let field = field(&mut self.render);
        if *field != value {
            *field = value;
            self.dirty |= dirty;
        }
        Ok(())
    }
}
