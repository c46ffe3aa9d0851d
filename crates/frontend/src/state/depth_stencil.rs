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
    /// Front and back, as they are in force.
    pub faces: [StencilFace; 2],
    /// `EXT_stencil_two_side` has a back face of its own, which is in force while this is set.
    pub two_sided: bool,
    /// Whichever of the two back faces is not in force.
    spare_back: StencilFace,
    /// The commands that name no face are about that extension's back face.
    pub back_is_active: bool,
}

impl Stencil {
    fn back_mut(&mut self, of_extension: bool) -> &mut StencilFace {
        if of_extension == self.two_sided { &mut self.faces[1] } else { &mut self.spare_back }
    }

    /// The back face of the commands that name it.
    pub fn back(mut self) -> StencilFace {
        *self.back_mut(false)
    }

    /// The face of the queries that name none.
    pub fn active(mut self) -> StencilFace {
        if self.back_is_active { *self.back_mut(true) } else { self.faces[0] }
    }

    pub fn set_two_sided(&mut self, on: bool) {
        if std::mem::replace(&mut self.two_sided, on) != on {
            std::mem::swap(&mut self.faces[1], &mut self.spare_back);
        }
    }
}

impl Context {
    pub fn depth_func(&mut self, func: CompareFunc) -> GlResult {
        self.change(|render| &mut render.depth.func, func, Dirty::DEPTH_STENCIL)
    }

    pub fn depth_mask(&mut self, write: bool) -> GlResult {
        self.change(|render| &mut render.depth.write, write, Dirty::DEPTH_STENCIL)
    }

    pub fn active_stencil_face(&mut self, face: Faces) -> GlResult {
        ensure(face != Faces::Both, invalid_enum("only one face can be active"))?;
        self.render.stencil.back_is_active = face == Faces::Back;
        Ok(())
    }

    pub(super) fn set_two_sided_stencil(&mut self, on: bool) {
        self.render.stencil.set_two_sided(on);
        self.dirty |= Dirty::DEPTH_STENCIL;
    }

    /// `which` is `None` for a command that names no face.
    fn change_stencil(&mut self, which: Option<Faces>, change: impl Fn(&mut StencilFace)) -> GlResult {
        let mut stencil = self.render.stencil;
        let of_extension = which.is_none() && stencil.back_is_active;
        if which != Some(Faces::Back) && !of_extension {
            change(&mut stencil.faces[0]);
        }
        if which != Some(Faces::Front) {
            change(stencil.back_mut(of_extension));
        }
        self.change(|render| &mut render.stencil, stencil, Dirty::DEPTH_STENCIL)
    }

    pub fn stencil_func(
        &mut self,
        faces: Option<Faces>,
        func: CompareFunc,
        reference: i32,
        value_mask: u32,
    ) -> GlResult {
        self.change_stencil(faces, |face| *face = StencilFace { func, reference, value_mask, ..*face })
    }

    pub fn stencil_op(
        &mut self,
        faces: Option<Faces>,
        fail: StencilOp,
        depth_fail: StencilOp,
        pass: StencilOp,
    ) -> GlResult {
        self.change_stencil(faces, |face| *face = StencilFace { fail, depth_fail, pass, ..*face })
    }

    pub fn stencil_mask(&mut self, faces: Option<Faces>, mask: u32) -> GlResult {
        self.change_stencil(faces, |face| face.write_mask = mask)
    }
}
