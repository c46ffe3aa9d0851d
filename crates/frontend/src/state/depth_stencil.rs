//! The depth and stencil tests.

use super::Faces;
use crate::*;

gl_enum! {
    /// In the order of Vulkan's compare operations.
    pub enum CompareFunc {
        Never = NEVER,
        Less = LESS,
        Equal = EQUAL,
        LessOrEqual = LEQUAL,
        Greater = GREATER,
        NotEqual = NOTEQUAL,
        GreaterOrEqual = GEQUAL,
        Always = ALWAYS,
    }
}

gl_enum! {
    /// In the order of Vulkan's stencil operations.
    pub enum StencilOp {
        Keep = KEEP,
        Zero = ZERO,
        Replace = REPLACE,
        Increment = INCR,
        Decrement = DECR,
        Invert = INVERT,
        IncrementWrap = INCR_WRAP,
        DecrementWrap = DECR_WRAP,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Depth {
    pub test: bool,
    pub write: bool,
    pub func: CompareFunc,
}

impl Default for Depth {
    fn default() -> Self {
        Self { test: false, write: true, func: CompareFunc::Less }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StencilFace {
    pub func: CompareFunc,
    /// As given. It is clamped to the stencil buffer's range when used.
    pub reference: i32,
    pub value_mask: u32,
    pub write_mask: u32,
    pub fail: StencilOp,
    pub depth_fail: StencilOp,
    pub pass: StencilOp,
}

impl Default for StencilFace {
    fn default() -> Self {
        let (keep, all) = (StencilOp::Keep, u32::MAX);
        Self {
            func: CompareFunc::Always,
            reference: 0,
            value_mask: all,
            write_mask: all,
            fail: keep,
            depth_fail: keep,
            pass: keep,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stencil {
    pub test: bool,
    /// Front and back.
    pub faces: [StencilFace; 2],
}

impl Context {
    pub fn depth_func(&mut self, func: CompareFunc) -> GlResult {
        self.change(|render| &mut render.depth.func, func, Dirty::DEPTH_STENCIL)
    }

    pub fn depth_mask(&mut self, write: bool) -> GlResult {
        self.change(|render| &mut render.depth.write, write, Dirty::DEPTH_STENCIL)
    }

    fn change_stencil(&mut self, which: Faces, change: impl Fn(&mut StencilFace)) -> GlResult {
        let mut faces = self.render.stencil.faces;
        which.of(&mut faces).iter_mut().for_each(change);
        self.change(|render| &mut render.stencil.faces, faces, Dirty::DEPTH_STENCIL)
    }

    pub fn stencil_func(&mut self, faces: Faces, func: CompareFunc, reference: i32, value_mask: u32) -> GlResult {
        self.change_stencil(faces, |face| *face = StencilFace { func, reference, value_mask, ..*face })
    }

    pub fn stencil_op(&mut self, faces: Faces, fail: StencilOp, depth_fail: StencilOp, pass: StencilOp) -> GlResult {
        self.change_stencil(faces, |face| *face = StencilFace { fail, depth_fail, pass, ..*face })
    }

    pub fn stencil_mask(&mut self, faces: Faces, mask: u32) -> GlResult {
        self.change_stencil(faces, |face| face.write_mask = mask)
    }
}
