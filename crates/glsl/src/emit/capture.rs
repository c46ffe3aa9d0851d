//! Transform feedback by stores from the vertex stage, for devices that have none of their own.

use super::Emitter;
use super::arithmetic::{Index, UINT, Val};
use super::builder::Id;
use super::descriptors::{Access, Request};
use crate::api::{BindingKind, Scalar, capture_plan as plan};
use crate::ir::{BinaryOp, Builtin, Flags};
use spirv::{BuiltIn, Op, StorageClass};

impl Emitter<'_> {
    fn capture_word(&mut self, kind: BindingKind, access: Access, index: Val) -> Id {
        let (element, view) = (Index::default(), Scalar::Uint);
        let request = Request { kind, count: 1, element, view, access, memory: Flags::empty() };
        let (variable, _) = self.descriptor(request, |b| b.buffer_type(UINT, None));
        let (word, member) = (self.b.numeric(UINT), self.b.uint(0));
        self.b.access(StorageClass::StorageBuffer, word, variable, &[member, index.id])
    }

    fn plan_word(&mut self, first: usize, offset: Option<Val>) -> Val {
        let first = self.b.word(first as u32);
        let index = offset.map_or(first, |offset| self.b.each(BinaryOp::Add, first, offset));
        let pointer = self.capture_word(BindingKind::CapturePlan, Access::Read, index);
        self.b.load(UINT, pointer)
    }

    fn unsigned_builtin(&mut self, builtin: BuiltIn) -> Val {
        let value = self.load_builtin(builtin, super::arithmetic::INT);
        self.b.bitcast(value, Scalar::Uint)
    }

    fn store_captured_vertex(&mut self, place: Val) {
        let program = self.program;
        for buffer in &program.reflection.feedback.buffers {
            let start = self.plan_word(plan::STARTS + buffer.binding as usize, None);
            let before = self.b.with_constant(BinaryOp::Multiply, place, (buffer.stride / 4).into());
            let start = self.b.each(BinaryOp::Add, start, before);
            for capture in program.captures.iter().filter(|capture| capture.buffer == buffer.binding) {
                let source = self.global(capture.global);
                let mut value = self.load_vector(source, capture.leaf);
                let is_color = self.stage.globals[capture.global].variable.builtin.is_some_and(Builtin::is_color);
                if is_color && self.variant.clamp_vertex_color {
                    value = self.b.saturate(value);
                }
                for (offset, word) in (capture.offset / 4..).zip(self.b.disassemble(value)) {
                    let index = self.b.with_constant(BinaryOp::Add, start, offset.into());
                    let kind = BindingKind::CaptureBuffer { binding: buffer.binding };
                    let pointer = self.capture_word(kind, Access::Write, index);
                    self.b.store(pointer, word.id);
                }
            }
        }
    }

    /// Stores the vertex at each place that the [`plan`] gives it. A vertex that is shaded twice stores the same twice.
    pub(super) fn capture_by_stores(&mut self) {
        let [first, per_instance, room, linked] =
            [plan::FIRST_VERTEX, plan::PER_INSTANCE, plan::ROOM, plan::LINKED].map(|word| self.plan_word(word, None));
        let [vertex, instance] = [BuiltIn::VertexIndex, BuiltIn::InstanceIndex].map(|it| self.unsigned_builtin(it));
        let vertex = self.b.each(BinaryOp::Subtract, vertex, first);
        let earlier = self.b.each(BinaryOp::Multiply, instance, per_instance);
        let (word, none) = (self.b.numeric(UINT), self.b.word(plan::NONE));
        let cursor = self.b.local(word, None);
        let in_order = self.b.with_constant(BinaryOp::Equal, linked, 0.0);
        let start = self.b.select(in_order, vertex, none);
        self.b.store(cursor, start.id);
        let follow = |emitter: &mut Self, link: Val| {
            let next = emitter.plan_word(plan::LINKS, Some(link));
            emitter.b.store(cursor, next.id);
        };
        let has_link = self.b.each(BinaryOp::Less, vertex, linked);
        self.branch(has_link, |emitter| follow(emitter, vertex), |_| {});

        let [header, body, next, end] = [(); 4].map(|()| self.b.id());
        self.b.terminate(Op::Branch, &[header]);
        self.b.label(header);
        let place = self.b.load(UINT, cursor);
        let goes_on = self.b.each(BinaryOp::Less, place, per_instance);
        self.b.effect(Op::LoopMerge, &[end, next, 0]);
        self.b.terminate(Op::BranchConditional, &[goes_on.id, body, end]);
        self.b.label(body);
        let overall = self.b.each(BinaryOp::Add, earlier, place);
        let fits = self.b.each(BinaryOp::Less, overall, room);
        self.branch(fits, |emitter| emitter.store_captured_vertex(overall), |_| {});
        let link = self.b.each(BinaryOp::Add, linked, place);
        self.branch(in_order, |emitter| emitter.b.store(cursor, none.id), |emitter| follow(emitter, link));
        self.b.terminate(Op::Branch, &[next]);
        self.b.label(next);
        self.b.terminate(Op::Branch, &[header]);
        self.b.label(end);
    }
}
