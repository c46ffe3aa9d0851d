//! Queries of transform feedback objects.

use super::{Feedback, NO_SUCH_FEEDBACK};
use crate::buffer::IndexedBinding;
use crate::get::*;
use crate::object::{Name, name_of};
use crate::*;

impl Context {
    fn named_feedback(&self, name: Name) -> GlResult<&Feedback> {
        self.feedback.objects.get(name).ok_or(NO_SUCH_FEEDBACK)
    }

    pub fn get_transform_feedback(&self, name: Name, parameter: u32) -> GlResult<Value> {
        let object = self.named_feedback(name)?;
        match parameter {
            gl::TRANSFORM_FEEDBACK_ACTIVE => Ok(boolean(object.is_active())),
            gl::TRANSFORM_FEEDBACK_PAUSED => Ok(boolean(object.is_paused())),
            _ => Err(UNKNOWN_PARAMETER),
        }
    }

    pub fn get_transform_feedback_binding(&self, name: Name, parameter: u32, index: u32) -> GlResult<Value> {
        let binding = at(&self.named_feedback(name)?.bindings, index)?;
        ensure(parameter == gl::TRANSFORM_FEEDBACK_BUFFER_BINDING, UNKNOWN_PARAMETER)?;
        Ok(int(name_of(&binding.buffer)))
    }

    pub fn get_transform_feedback_range(&self, name: Name, parameter: u32, index: u32) -> GlResult<Value> {
        let binding = at(&self.named_feedback(name)?.bindings, index)?;
        match parameter {
            gl::TRANSFORM_FEEDBACK_BUFFER_START => Ok(int(binding.range.offset)),
            gl::TRANSFORM_FEEDBACK_BUFFER_SIZE => Ok(int(binding.range.size)),
            _ => Err(UNKNOWN_PARAMETER),
        }
    }
}

fn binding(context: &Context, index: u32) -> GlResult<&IndexedBinding> {
    at(&context.feedback.current().bindings, index)
}

state_table! {
    TRANSFORM_FEEDBACK_BINDING ARB_transform_feedback2 | es(3, 0) => |c| int(c.feedback.bound);
    TRANSFORM_FEEDBACK_ACTIVE  ARB_transform_feedback2 | es(3, 0) => |c| boolean(c.feedback.current().is_active());
    TRANSFORM_FEEDBACK_PAUSED  ARB_transform_feedback2 | es(3, 0) => |c| boolean(c.feedback.current().is_paused());

    TRANSFORM_FEEDBACK_BUFFER_BINDING[i] EXT_transform_feedback | es(3, 0) => |c| int(name_of(&binding(c, i)?.buffer));
    TRANSFORM_FEEDBACK_BUFFER_START[i]   EXT_transform_feedback | es(3, 0) => |c| int(binding(c, i)?.range.offset);
    TRANSFORM_FEEDBACK_BUFFER_SIZE[i]    EXT_transform_feedback | es(3, 0) => |c| int(binding(c, i)?.range.size);

    MAX_TRANSFORM_FEEDBACK_BUFFERS                ARB_transform_feedback3
        => |c| int(c.limits.glsl.transform_feedback_buffers);
    MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS EXT_transform_feedback | es(3, 0)
        => |c| int(c.limits.glsl.transform_feedback_interleaved_components);
    MAX_TRANSFORM_FEEDBACK_SEPARATE_ATTRIBS       EXT_transform_feedback | es(3, 0)
        => |c| int(c.limits.glsl.transform_feedback_separate_attribs);
    MAX_TRANSFORM_FEEDBACK_SEPARATE_COMPONENTS    EXT_transform_feedback | es(3, 0)
        => |c| int(c.limits.glsl.transform_feedback_separate_components);
}
