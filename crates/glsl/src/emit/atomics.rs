//! Atomic operations on buffer variables, shared variables and counters.

use super::Emitter;
use super::arithmetic::{UINT, Val, Vals};
use super::builder::Id;
use super::descriptors::{Access, Request};
use super::memory::COUNTER_BINDING_SHIFT;
use super::place::Site;
use crate::api::{BindingKind, Numeric, Scalar, StateVar};
use crate::ir::{AtomicOp, BinaryOp, ExprId, Flags, Intrinsic, Type};
use spirv::{Capability, Op, Scope, StorageClass};

impl Emitter<'_> {
    /// `operands` are in GLSL's order.
    pub(super) fn atomic(&mut self, op: AtomicOp, pointer: Id, ty: Numeric, operands: &[Val]) -> Val {
        let signed = ty.scalar.is_signed_integer();
        if ty.scalar.bytes() == 8 {
            self.b.capability(Capability::Int64Atomics);
        }
        let opcode = match op {
            AtomicOp::Load => Op::AtomicLoad,
            AtomicOp::Add if ty.scalar.is_float() => {
                self.b.extension("SPV_EXT_shader_atomic_float_add", Capability::AtomicFloat32AddEXT);
                Op::AtomicFAddEXT
            }
            AtomicOp::Add => Op::AtomicIAdd,
            AtomicOp::Subtract => Op::AtomicISub,
            AtomicOp::Min if signed => Op::AtomicSMin,
            AtomicOp::Min => Op::AtomicUMin,
            AtomicOp::Max if signed => Op::AtomicSMax,
            AtomicOp::Max => Op::AtomicUMax,
            AtomicOp::And => Op::AtomicAnd,
            AtomicOp::Or => Op::AtomicOr,
            AtomicOp::Xor => Op::AtomicXor,
            AtomicOp::Exchange => Op::AtomicExchange,
            AtomicOp::CompareSwap => Op::AtomicCompareExchange,
        };
        let relaxed = self.b.uint(0);
        let mut words = vec![pointer, self.b.uint(Scope::Device as u32), relaxed];
        words.extend((op == AtomicOp::CompareSwap).then_some(relaxed));
        words.extend(operands.iter().rev().map(|operand| operand.id));
        self.b.value(opcode, ty, &words)
    }

    pub(super) fn memory_atomic(&mut self, op: AtomicOp, arguments: &[ExprId], ty: Numeric) -> Id {
        let place = self.place(arguments[0]);
        let operands: Vals = arguments[1..].iter().map(|&argument| self.numeric(argument)).collect();
        let Site::Memory(memory) = &place.site else {
            return self.pointer(&place).map_or(0, |pointer| self.atomic(op, pointer, ty, &operands).id);
        };
        // The instruction says whether it is signed, so the words of the buffer serve as they are.
        let view = match ty.scalar {
            Scalar::Float if op == AtomicOp::Exchange => Scalar::Uint,
            Scalar::Int if !matches!(op, AtomicOp::Min | AtomicOp::Max) => Scalar::Uint,
            scalar => scalar,
        };
        let (pointer, operands): (_, Vals) = (
            self.atomic_pointer(memory, &place.lanes, view),
            operands.iter().map(|&operand| self.b.bitcast(operand, view)).collect(),
        );
        let before = self.atomic(op, pointer, ty.of(view), &operands);
        self.b.bitcast(before, ty.scalar).id
    }

    pub(super) fn counter(&mut self, intrinsic: Intrinsic, arguments: &[ExprId]) -> Id {
        let (unit, handle) = (self.scope.unit, self.numeric(arguments[0]));
        let mut operands: Vals = arguments[1..].iter().map(|&argument| self.numeric(argument)).collect();
        let op = match intrinsic {
            Intrinsic::Counter(op) => op,
            _ => {
                operands.push(self.b.word(1));
                if intrinsic == Intrinsic::CounterIncrement { AtomicOp::Add } else { AtomicOp::Subtract }
            }
        };
        // A parameter could be a counter of any of the stage's buffers.
        let bindings: Vec<u32> = match unit.root(arguments[0]).and_then(|root| unit[root].decor.binding) {
            Some(binding) => vec![binding],
            None => self
                .program
                .reflection
                .atomic_buffers
                .iter()
                .filter(|buffer| buffer.stages.has(self.stage.stage))
                .map(|buffer| buffer.binding)
                .collect(),
        };
        let selector = self.b.with_constant(BinaryOp::ShiftRight, handle, COUNTER_BINDING_SHIFT.into());
        let word = self.b.with_constant(BinaryOp::BitAnd, handle, ((1 << COUNTER_BINDING_SHIFT) - 1).into());
        let before = self.dispatch(selector, &bindings, &Type::UINT, |emitter, binding| {
            let access = if op == AtomicOp::Load { Access::Read } else { Access::ReadWrite };
            let kind = BindingKind::AtomicCounters { binding };
            let request =
                Request { kind, count: 1, element: 0.into(), view: Scalar::Uint, access, memory: Flags::empty() };
            let (variable, _) = emitter.descriptor(request, |b| b.buffer_type(UINT, None));
            let bytes = emitter.state(StateVar::AtomicCounterOffset(binding as u8), UINT);
            let b = &mut emitter.b;
            let first = b.with_constant(BinaryOp::ShiftRight, bytes, 2.0);
            let (path, pointee) = ([b.uint(0), b.each(BinaryOp::Add, first, word).id], b.numeric(UINT));
            let pointer = b.access(StorageClass::StorageBuffer, pointee, variable, &path);
            emitter.atomic(op, pointer, UINT, &operands).id
        });
        match intrinsic {
            Intrinsic::CounterDecrement => {
                self.b.with_constant(BinaryOp::Subtract, Val { id: before, ty: UINT }, 1.0).id
            }
            _ => before,
        }
    }
}
