//! Debug labels.

use super::Name;
use crate::debug::MAX_LABEL_LENGTH;
use crate::{Context, GlResult, SyncName, ensure, invalid_value};

/// An object's label; empty when it has none.
pub type Label = Box<[u8]>;

gl_enum! {
    pub enum ObjectKind {
        Buffer = BUFFER,
        Shader = SHADER,
        Program = PROGRAM,
        VertexArray = VERTEX_ARRAY,
        Query = QUERY,
        ProgramPipeline = PROGRAM_PIPELINE,
        TransformFeedback = TRANSFORM_FEEDBACK,
        Sampler = SAMPLER,
        Texture = TEXTURE,
        Renderbuffer = RENDERBUFFER,
        Framebuffer = FRAMEBUFFER,
        DisplayList = DISPLAY_LIST if compat,
    }
}

impl Context {
    pub fn object_label(&mut self, kind: ObjectKind, name: Name) -> GlResult<&mut Label> {
        let label = match self.features.check(kind)? {
            ObjectKind::Buffer => self.shared.buffers.named_mut(name).map(|buffer| &mut buffer.label),
            ObjectKind::VertexArray => self.vertex.arrays.get_mut(name).map(|array| &mut array.label),
            ObjectKind::Query => self.queries.objects.get_mut(name).map(|query| &mut query.label),
            ObjectKind::TransformFeedback => self.feedback.objects.get_mut(name).map(|object| &mut object.label),
            ObjectKind::Shader | ObjectKind::Program | ObjectKind::ProgramPipeline => self.program_label(kind, name),
            ObjectKind::Sampler | ObjectKind::Texture | ObjectKind::Renderbuffer | ObjectKind::Framebuffer => {
                self.image_label(kind, name)
            }
            ObjectKind::DisplayList => self.list_label(name),
        };
        label.filter(|_| name != 0).ok_or(invalid_value("no object of that kind has the name"))
    }

    pub fn set_object_label(&mut self, kind: ObjectKind, name: Name, text: &[u8]) -> GlResult {
        set(self.object_label(kind, name)?, text)?;
        if kind == ObjectKind::Buffer {
            self.existing_buffer(name)?.iter().for_each(|buffer| self.shared.name_buffer(buffer));
        }
        Ok(())
    }

    pub fn set_sync_label(&mut self, sync: SyncName, text: &[u8]) -> GlResult {
        set(self.sync_label(sync)?, text)
    }
}

fn set(label: &mut Label, text: &[u8]) -> GlResult {
    ensure(text.len() < MAX_LABEL_LENGTH, invalid_value("the label is longer than MAX_LABEL_LENGTH"))?;
    *label = text.into();
    Ok(())
}
