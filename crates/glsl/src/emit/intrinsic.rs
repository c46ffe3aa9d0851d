//! Built-in functions.

use super::Emitter;
use super::arithmetic::{BOOL, UINT, UVEC4, Val, Vals, ids};
use super::builder::Id;
use super::place::Site;
use crate::api::{Numeric, Scalar, Stage};
use crate::ir::{BinaryOp, ExprId, Intrinsic, Type};
use spirv::{Capability, GlslStd450Op as Math, MemorySemantics, Op, Scope};

impl Emitter<'_> {
    pub(super) fn intrinsic(&mut self, intrinsic: Intrinsic, arguments: &[ExprId], result: &Type) -> Id {
        use Intrinsic::*;
        let ty = result.numeric().unwrap_or(UINT);
        match intrinsic {
            Modf | Frexp | AddCarry | SubBorrow | MulExtended => self.with_second_result(intrinsic, arguments, ty),
            InterpolateAt(op) => {
                let place = self.place(arguments[0]);
                let operand = arguments.get(1).map(|&operand| self.expression(operand));
                let (Site::Varying(varying), Some(vector)) = (&place.site, place.ty.numeric()) else {
                    return self.load(&place);
                };
                let whole = self.load_varying(varying, vector, Some((op, operand)));
                let picked = self.pick(whole, &place.lanes);
                self.b.convert(picked, ty.scalar).id
            }
            Atomic(op) => self.memory_atomic(op, arguments, ty),
            Counter(_) | CounterIncrement | CounterDecrement => self.counter(intrinsic, arguments),
            ImageLoad | ImageStore | ImageAtomic(_) | ImageSize | ImageSamples => {
                self.image_function(intrinsic, arguments, result)
            }
            EmitVertex | EndPrimitive | Barrier | MemoryBarrier(..) => {
                self.command(intrinsic, arguments);
                0
            }
            _ => {
                let values: Vals = arguments.iter().map(|&argument| self.numeric(argument)).collect();
                self.compute(intrinsic, &values, ty).id
            }
        }
    }

    fn compute(&mut self, intrinsic: Intrinsic, values: &[Val], ty: Numeric) -> Val {
        let b = &mut self.b;
        match (intrinsic, values) {
            (Intrinsic::Math(op), _) => b.math(op, values),
            (Intrinsic::Extended(op), _) => {
                let unsigned = op == Math::FindSMsb && values[0].ty.scalar == Scalar::Uint;
                let type_id = b.numeric(ty);
                Val { id: b.extended(if unsigned { Math::FindUMsb } else { op }, type_id, &ids(values)), ty }
            }
            (Intrinsic::Core(op), _) => {
                use Op::{DPdxCoarse, DPdxFine, DPdyCoarse, DPdyFine, FwidthCoarse, FwidthFine};
                if matches!(op, DPdxFine | DPdyFine | FwidthFine | DPdxCoarse | DPdyCoarse | FwidthCoarse) {
                    b.capability(Capability::DerivativeControl);
                }
                self.tests_for_nan |= matches!(op, Op::IsNan | Op::IsInf);
                b.value(op, ty, &ids(values))
            }
            (Intrinsic::Compare(op), &[x, y]) => b.each(op, x, y),
            (Intrinsic::MatrixCompMult, &[x, y]) => b.each(BinaryOp::Multiply, x, y),
            (Intrinsic::Dot, &[x, y]) => b.dot(x, y),
            (Intrinsic::Mod, &[x, y]) => {
                let quotient = b.each(BinaryOp::Divide, x, y);
                let whole = b.math(Math::Floor, &[quotient]);
                let product = b.each(BinaryOp::Multiply, y, whole);
                b.each(BinaryOp::Subtract, x, product)
            }
            (Intrinsic::Select, &[x, y, condition]) => b.select(condition, y, x),
            (Intrinsic::Handle, &[x]) => x,
            (Intrinsic::Bitcast, &[x]) => b.bitcast(x, ty.scalar),
            (Intrinsic::BitfieldExtract, _) => b.value(
                if ty.scalar == Scalar::Int { Op::BitFieldSExtract } else { Op::BitFieldUExtract },
                ty,
                &ids(values),
            ),
            (Intrinsic::Min3 | Intrinsic::Max3, &[x, y, z]) => {
                let op = if intrinsic == Intrinsic::Min3 { Math::FMin } else { Math::FMax };
                let first = b.math(op, &[x, y]);
                b.math(op, &[first, z])
            }
            (Intrinsic::Mid3, &[x, y, z]) => {
                let (low, high) = (b.math(Math::FMin, &[x, y]), b.math(Math::FMax, &[x, y]));
                b.math(Math::FClamp, &[z, low, high])
            }
            (Intrinsic::Subgroup(op), _) => {
                let votes = matches!(op, Op::GroupNonUniformAny | Op::GroupNonUniformAll | Op::GroupNonUniformAllEqual);
                b.capability(if votes { Capability::GroupNonUniformVote } else { Capability::GroupNonUniformBallot });
                let operands = [&[b.uint(Scope::Subgroup as u32)], &ids(values)[..]].concat();
                if op != Op::GroupNonUniformBallot {
                    return b.value(op, ty, &operands);
                }
                let words = b.value(op, UVEC4, &operands);
                let low = b.slice(words, 0, 2);
                b.bitcast(low, ty.scalar)
            }
            (Intrinsic::Clock, _) => {
                b.extension("SPV_KHR_shader_clock", Capability::ShaderClockKHR);
                let scope = b.uint(Scope::Subgroup as u32);
                b.value(Op::ReadClockKHR, ty, &[scope])
            }
            (Intrinsic::IsHelperInvocation, _) => {
                b.extension("SPV_EXT_demote_to_helper_invocation", Capability::DemoteToHelperInvocation);
                b.value(Op::IsHelperInvocationEXT, BOOL, &[])
            }
            // The noise functions, which GLSL 4.40 defines to return 0.
            _ => b.filled(ty, 0.0),
        }
    }

    /// The functions whose instruction returns a pair, of which GLSL passes one or both through `out` parameters.
    fn with_second_result(&mut self, intrinsic: Intrinsic, arguments: &[ExprId], result: Numeric) -> Id {
        let (inputs, outputs) =
            arguments.split_at(if matches!(intrinsic, Intrinsic::Modf | Intrinsic::Frexp) { 1 } else { 2 });
        let values: Vals = inputs.iter().map(|&input| self.numeric(input)).collect();
        let places: Vec<_> = outputs.iter().map(|&output| self.place(output)).collect();
        let first = if intrinsic == Intrinsic::MulExtended { values[0].ty } else { result };
        let types =
            [first, if intrinsic == Intrinsic::Frexp { first.of(Scalar::Int) } else { first }].map(Type::Numeric);
        let members = [self.b.ty(&types[0]), self.b.ty(&types[1])];
        let (pair_type, operands) = (self.b.raw_type(Op::TypeStruct, &members), ids(&values));
        let pair = match intrinsic {
            Intrinsic::Modf => self.b.extended(Math::ModfStruct, pair_type, &operands),
            Intrinsic::Frexp => self.b.extended(Math::FrexpStruct, pair_type, &operands),
            Intrinsic::AddCarry => self.b.op(Op::IAddCarry, pair_type, &operands),
            Intrinsic::SubBorrow => self.b.op(Op::ISubBorrow, pair_type, &operands),
            _ => self.b.op(
                if first.scalar == Scalar::Int { Op::SMulExtended } else { Op::UMulExtended },
                pair_type,
                &operands,
            ),
        };
        let parts = [0, 1].map(|index| self.b.part(&types[index], pair, index as u32));
        for (place, index) in places.iter().zip([1, 0]) {
            self.copy_out(place, &types[index], parts[index]);
        }
        parts[0]
    }

    fn command(&mut self, intrinsic: Intrinsic, arguments: &[ExprId]) {
        let layout = &self.stage.layout;
        match intrinsic {
            Intrinsic::Barrier => {
                let (scope, semantics) = match self.stage.stage {
                    Stage::Compute => {
                        (Scope::Workgroup, MemorySemantics::WORKGROUP_MEMORY | MemorySemantics::ACQUIRE_RELEASE)
                    }
                    _ => (Scope::Invocation, MemorySemantics::empty()),
                };
                let operands =
                    [Scope::Workgroup as u32, scope as u32, semantics.bits()].map(|value| self.b.uint(value));
                self.b.effect(Op::ControlBarrier, &operands);
            }
            Intrinsic::MemoryBarrier(scope, memory) => {
                let operands =
                    [scope as u32, (memory | MemorySemantics::ACQUIRE_RELEASE).bits()].map(|value| self.b.uint(value));
                self.b.effect(Op::MemoryBarrier, &operands);
            }
            _ if layout.max_vertices == Some(0) => {}
            _ => {
                let stream = arguments
                    .first()
                    .and_then(|&stream| self.scope.unit.constant(stream))
                    .map_or(0, |value| value[0].int() as u32);
                let emits = intrinsic == Intrinsic::EmitVertex;
                if emits {
                    self.write_vertex(stream);
                }
                if layout.last_stream > 0 {
                    self.b.capability(Capability::GeometryStreams);
                    let stream = self.b.uint(stream);
                    self.b.effect(if emits { Op::EmitStreamVertex } else { Op::EndStreamPrimitive }, &[stream]);
                } else {
                    self.b.effect(if emits { Op::EmitVertex } else { Op::EndPrimitive }, &[]);
                }
            }
        }
    }
}
