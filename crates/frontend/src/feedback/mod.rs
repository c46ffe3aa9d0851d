//! Transform feedback objects.

mod capture;
pub(crate) mod state;

pub use capture::FeedbackPrimitive;

use crate::backend::BufferHandle;
use crate::buffer::{IndexedBinding, IndexedTarget};
use crate::features::{MAX_FEEDBACK_BUFFERS, MAX_VERTEX_STREAMS};
use crate::object::{Label, Name, Names, Owned};
use crate::*;

#[derive(Default)]
pub struct Feedback {
    pub bindings: [IndexedBinding; MAX_FEEDBACK_BUFFERS],
    active: Option<capture::Active>,
    /// The bytes written to each buffer by the current or the last capture.
    counters: Option<Owned<BufferHandle>>,
    /// Once a capture has ended: a buffer that each stream wrote to, and its stride.
    ended: Option<[Option<(u32, u32)>; MAX_VERTEX_STREAMS]>,
    pub label: Label,
}

const FEEDBACK_IS_ACTIVE: GlError = invalid_operation("transform feedback is active");
const NO_SUCH_FEEDBACK: GlError = invalid_operation("no transform feedback object has that name");

impl Feedback {
    pub fn is_active(&self) -> bool {
        self.active.is_some()
    }

    pub fn is_paused(&self) -> bool {
        self.active.as_ref().is_some_and(|active| active.paused)
    }

    /// Active and not paused.
    pub fn is_capturing(&self) -> bool {
        self.is_active() && !self.is_paused()
    }

    pub(crate) fn bindings_to_change(&mut self) -> GlResult<&mut [IndexedBinding]> {
        ensure(!self.is_active(), FEEDBACK_IS_ACTIVE)?;
        Ok(&mut self.bindings)
    }
}

pub struct FeedbackState {
    /// Name zero is the default object.
    pub objects: Names<Feedback>,
    bound: Name,
}

impl Default for FeedbackState {
    fn default() -> Self {
        let mut objects = Names::default();
        objects.insert(0, Feedback::default());
        Self { objects, bound: 0 }
    }
}

impl FeedbackState {
    #[inline]
    pub fn current(&self) -> &Feedback {
        self.objects.get(self.bound).expect("the bound feedback object exists")
    }

    pub fn current_mut(&mut self) -> &mut Feedback {
        self.objects.get_mut(self.bound).expect("the bound feedback object exists")
    }
}

impl Context {
    pub fn gen_transform_feedbacks(&mut self, names: &mut [Name]) -> GlResult {
        self.feedback.objects.generate_all(names);
        Ok(())
    }

    pub fn create_transform_feedbacks(&mut self, names: &mut [Name]) -> GlResult {
        self.gen_transform_feedbacks(names)?;
        names.iter().for_each(|&name| self.feedback.objects.insert(name, Feedback::default()));
        Ok(())
    }

    pub fn is_transform_feedback(&mut self, name: Name) -> GlResult<bool> {
        Ok(name != 0 && self.feedback.objects.get(name).is_some())
    }

    pub fn delete_transform_feedbacks(&mut self, names: &[Name]) -> GlResult {
        let mut names = names.iter().copied().filter(|&name| name != 0);
        let is_active = |name| self.feedback.objects.get(name).is_some_and(Feedback::is_active);
        ensure(!names.clone().any(is_active), FEEDBACK_IS_ACTIVE)?;
        for name in &mut names {
            self.feedback.objects.remove(name);
            if self.feedback.bound == name {
                self.feedback.bound = 0;
            }
        }
        Ok(())
    }

    pub fn bind_transform_feedback(&mut self, target: u32, name: Name) -> GlResult {
        ensure(target == gl::TRANSFORM_FEEDBACK, invalid_enum("the target is not TRANSFORM_FEEDBACK"))?;
        ensure(!self.feedback.current().is_capturing(), FEEDBACK_IS_ACTIVE)?;
        ensure(self.feedback.objects.is_taken(name), NO_SUCH_FEEDBACK)?;
        if self.feedback.objects.get(name).is_none() {
            self.feedback.objects.insert(name, Feedback::default());
        }
        self.feedback.bound = name;
        Ok(())
    }

    /// `glTransformFeedbackBufferRange`, or with no range `glTransformFeedbackBufferBase`.
    pub fn transform_feedback_buffer(
        &mut self,
        name: Name,
        index: u32,
        buffer: Name,
        range: Option<(isize, isize)>,
    ) -> GlResult {
        ensure(self.feedback.objects.get(name).is_some(), NO_SUCH_FEEDBACK)?;
        let buffer = self.existing_buffer(buffer).map_err(|error| invalid_value(error.message))?;
        let range = range.map(|range| self.binding_range(IndexedTarget::TransformFeedback, range)).transpose()?;
        let bindings = self.feedback.objects.get_mut(name).ok_or(NO_SUCH_FEEDBACK)?.bindings_to_change()?;
        *at_mut(bindings, index)? = IndexedBinding { buffer, range: range.unwrap_or_default() };
        Ok(())
    }
}
