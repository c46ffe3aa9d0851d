//! Draws and dispatches.

use crate::object::Ref;
use crate::program::LinkedProgram;
use crate::*;

#[derive(Default)]
pub(crate) struct DrawCache {}

#[derive(Default)]
pub(crate) struct PipelineCache {}

impl Context {
    /// Called after a link, so that the first draw finds the usual variant compiled.
    pub(crate) fn precompile(&mut self, _program: &Ref<LinkedProgram>) {}
}
