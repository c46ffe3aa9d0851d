//! Operations on scalars, vectors and matrices.

use super::builder::{Builder, EXTENDED_SET, Id};
use crate::api::{Numeric, Scalar};
use crate::ir::{BinaryOp, Type, Value};
use smallvec::SmallVec;
use spirv::{GlslStd450Op as Math, Op, StorageClass};

/// A numeric value.
#[derive(Clone, Copy, Debug)]
pub struct Val {
    pub id: Id,
    pub ty: Numeric,
}

pub type Vals = SmallVec<[Val; 4]>;

pub const BOOL: Numeric = Numeric::vector(Scalar::Bool, 1);
pub const INT: Numeric = Numeric::vector(Scalar::Int, 1);
pub const UINT: Numeric = Numeric::vector(Scalar::Uint, 1);
pub const FLOAT: Numeric = Numeric::vector(Scalar::Float, 1);
pub const VEC4: Numeric = Numeric::vector(Scalar::Float, 4);
pub const UVEC4: Numeric = Numeric::vector(Scalar::Uint, 4);

pub fn ids(values: &[Val]) -> SmallVec<[Id; 8]> {
    values.iter().map(|value| value.id).collect()
}

/// Picks the float, signed or unsigned form of an instruction.
fn by_kind<T>(scalar: Scalar, [float, signed, unsigned]: [T; 3]) -> T {
    match scalar {
        Scalar::Float | Scalar::Double => float,
        Scalar::Int | Scalar::Int64 => signed,
        _ => unsigned,
    }
}

fn opcode(op: BinaryOp, scalar: Scalar) -> Op {
    use Op::*;
    let forms = match op {
        BinaryOp::Equal if scalar == Scalar::Bool => return LogicalEqual,
        BinaryOp::NotEqual | BinaryOp::Xor if scalar == Scalar::Bool => return LogicalNotEqual,
        BinaryOp::And => return LogicalAnd,
        BinaryOp::Or => return LogicalOr,
        BinaryOp::ShiftLeft => return ShiftLeftLogical,
        BinaryOp::BitAnd => return BitwiseAnd,
        BinaryOp::BitOr => return BitwiseOr,
        BinaryOp::BitXor | BinaryOp::Xor => return BitwiseXor,
        BinaryOp::Add => [FAdd, IAdd, IAdd],
        BinaryOp::Subtract => [FSub, ISub, ISub],
        BinaryOp::Multiply => [FMul, IMul, IMul],
        BinaryOp::Divide => [FDiv, SDiv, UDiv],
        BinaryOp::Remainder => [FRem, SRem, UMod],
        BinaryOp::ShiftRight => [ShiftRightArithmetic, ShiftRightArithmetic, ShiftRightLogical],
        BinaryOp::Less => [FOrdLessThan, SLessThan, ULessThan],
        BinaryOp::Greater => [FOrdGreaterThan, SGreaterThan, UGreaterThan],
        BinaryOp::LessEqual => [FOrdLessThanEqual, SLessThanEqual, ULessThanEqual],
        BinaryOp::GreaterEqual => [FOrdGreaterThanEqual, SGreaterThanEqual, UGreaterThanEqual],
        BinaryOp::Equal => [FOrdEqual, IEqual, IEqual],
        BinaryOp::NotEqual => [FUnordNotEqual, INotEqual, INotEqual],
    };
    by_kind(scalar, forms)
}

impl Builder {
    pub fn value(&mut self, op: Op, ty: Numeric, operands: &[u32]) -> Val {
        let type_id = self.numeric(ty);
        Val { id: self.op(op, type_id, operands), ty }
    }

    /// A constant whose components all have one value.
    pub fn filled(&mut self, ty: Numeric, value: f64) -> Val {
        Val { id: self.constant(&Type::Numeric(ty), &[Value::Float(value).to(ty.scalar); 16]), ty }
    }

    pub fn vector_constant(&mut self, scalar: Scalar, values: &[f64]) -> Val {
        let ty = Numeric::vector(scalar, values.len() as u8);
        let values: SmallVec<[Value; 4]> = values.iter().map(|&value| Value::Float(value).to(scalar)).collect();
        Val { id: self.constant(&Type::Numeric(ty), &values), ty }
    }

    pub fn word(&mut self, value: u32) -> Val {
        Val { id: self.uint(value), ty: UINT }
    }

    pub fn load(&mut self, ty: Numeric, pointer: Id) -> Val {
        self.value(Op::Load, ty, &[pointer])
    }

    pub fn store(&mut self, pointer: Id, value: Id) {
        self.effect(Op::Store, &[pointer, value]);
    }

    /// A pointer to a part of a variable.
    pub fn access(&mut self, class: StorageClass, pointee: Id, base: Id, path: &[Id]) -> Id {
        if path.is_empty() {
            return base;
        }
        let (pointer, operands) =
            (self.pointer(class, pointee), [base].iter().chain(path).copied().collect::<SmallVec<[Id; 8]>>());
        self.op(Op::AccessChain, pointer, &operands)
    }

    /// A column of a matrix, or a component of a vector. A scalar is its own component.
    pub fn extract(&mut self, value: Val, index: u8) -> Val {
        let part = if value.ty.is_matrix() { value.ty.column() } else { Numeric::vector(value.ty.scalar, 1) };
        if value.ty.is_scalar() { value } else { self.value(Op::CompositeExtract, part, &[value.id, index.into()]) }
    }

    pub fn insert(&mut self, vector: Val, index: u8, component: Val) -> Val {
        self.value(Op::CompositeInsert, vector.ty, &[component.id, vector.id, index.into()])
    }

    /// All the scalars of a value.
    pub fn components(&mut self, value: Val) -> Vals {
        let columns: Vals = match value.ty.is_matrix() {
            true => (0..value.ty.columns).map(|column| self.extract(value, column)).collect(),
            false => [value].into_iter().collect(),
        };
        (0..value.ty.columns * value.ty.rows)
            .map(|index| self.extract(columns[usize::from(index / value.ty.rows)], index % value.ty.rows))
            .collect()
    }

    /// A vector made of scalars and shorter vectors.
    pub fn join(&mut self, parts: &[Val]) -> Val {
        let ty = Numeric::vector(parts[0].ty.scalar, parts.iter().map(|part| part.ty.rows).sum());
        if let [only] = parts { *only } else { self.value(Op::CompositeConstruct, ty, &ids(parts)) }
    }

    /// A value of any shape, from its scalars.
    pub fn compose(&mut self, ty: Numeric, components: &[Val]) -> Val {
        let columns: Vals = components.chunks(ty.rows.into()).map(|column| self.join(column)).collect();
        if ty.is_matrix() { self.value(Op::CompositeConstruct, ty, &ids(&columns)) } else { columns[0] }
    }

    pub fn swizzle(&mut self, value: Val, lanes: &[u8]) -> Val {
        match lanes {
            _ if lanes.iter().copied().eq(0..value.ty.rows) => value,
            [lane] => self.extract(value, *lane),
            _ if value.ty.is_scalar() => self.widen(value, lanes.len() as u8),
            _ => {
                let operands: SmallVec<[u32; 6]> =
                    [value.id; 2].into_iter().chain(lanes.iter().map(|&lane| lane.into())).collect();
                self.value(Op::VectorShuffle, Numeric::vector(value.ty.scalar, lanes.len() as u8), &operands)
            }
        }
    }

    /// `count` components from `first` on.
    pub fn slice(&mut self, value: Val, first: u8, count: u8) -> Val {
        self.swizzle(value, &[0, 1, 2, 3][first.into()..(first + count).into()])
    }

    /// Repeats a scalar; leaves a vector as it is.
    pub fn widen(&mut self, value: Val, rows: u8) -> Val {
        if value.ty.is_scalar() { self.join(&[value; 4][..rows.into()]) } else { value }
    }

    /// The same bits as another scalar type, which changes the number of components if it has another width.
    pub fn bitcast(&mut self, value: Val, scalar: Scalar) -> Val {
        let rows = (u32::from(value.ty.rows) * value.ty.scalar.bytes() / scalar.bytes()) as u8;
        if value.ty.scalar == scalar {
            value
        } else {
            self.value(Op::Bitcast, Numeric::vector(scalar, rows), &[value.id])
        }
    }

    /// A vector from the words that hold it in memory.
    pub fn assemble(&mut self, words: &[Val], scalar: Scalar) -> Val {
        if scalar.bytes() == 4 {
            let joined = self.join(words);
            return if scalar == Scalar::Bool { self.convert(joined, scalar) } else { self.bitcast(joined, scalar) };
        }
        let words: Vals = words.iter().flat_map(|&part| self.components(part)).collect();
        let mut wide = Vals::new();
        for pair in words.chunks(2) {
            let pair = self.join(pair);
            wide.push(self.bitcast(pair, scalar));
        }
        self.join(&wide)
    }

    /// The words that hold a vector in memory.
    pub fn disassemble(&mut self, value: Val) -> Vals {
        if value.ty.scalar.bytes() == 4 {
            let bits = if value.ty.scalar == Scalar::Bool {
                self.convert(value, Scalar::Uint)
            } else {
                self.bitcast(value, Scalar::Uint)
            };
            return self.components(bits);
        }
        let pairs: Vals = self.components(value).into_iter().map(|wide| self.bitcast(wide, Scalar::Uint)).collect();
        pairs.into_iter().flat_map(|pair| self.components(pair)).collect()
    }

    /// Builds a matrix from a function of each column's index.
    pub fn by_column(&mut self, ty: Numeric, mut column: impl FnMut(&mut Self, u8) -> Val) -> Val {
        let columns: Vals = (0..ty.columns).map(|index| column(self, index)).collect();
        self.value(Op::CompositeConstruct, ty, &ids(&columns))
    }

    pub fn convert(&mut self, value: Val, to: Scalar) -> Val {
        let (from, ty) = (value.ty.scalar, value.ty.of(to));
        if from == to {
            return value;
        } else if ty.is_matrix() {
            return self.by_column(ty, |builder, index| {
                let column = builder.extract(value, index);
                builder.convert(column, to)
            });
        } else if to == Scalar::Bool {
            return self.with_constant(BinaryOp::NotEqual, value, 0.0);
        } else if from == Scalar::Bool {
            let (one, zero) = (self.filled(ty, 1.0), self.filled(ty, 0.0));
            return self.select(value, one, zero);
        }
        let op = match (from.is_float(), to.is_float()) {
            (_, true) => by_kind(from, [Op::FConvert, Op::ConvertSToF, Op::ConvertUToF]),
            (true, _) => by_kind(to, [Op::FConvert, Op::ConvertFToS, Op::ConvertFToU]),
            _ if from.bytes() == to.bytes() => Op::Bitcast,
            // Only widening an unsigned value needs the unsigned form, whose result must be unsigned too.
            _ if from != Scalar::Uint => Op::SConvert,
            _ => {
                let wide = self.value(Op::UConvert, ty.of(Scalar::Uint64), &[value.id]);
                return self.bitcast(wide, to);
            }
        };
        self.value(op, ty, &[value.id])
    }

    pub fn select(&mut self, condition: Val, accept: Val, reject: Val) -> Val {
        self.value(Op::Select, accept.ty, &[condition.id, accept.id, reject.id])
    }

    /// Applies an operator to each component. Either operand may be a scalar.
    pub fn each(&mut self, op: BinaryOp, left: Val, right: Val) -> Val {
        use BinaryOp::*;
        let shape = if left.ty.is_scalar() { right.ty.of(left.ty.scalar) } else { left.ty };
        if shape.is_matrix() {
            return self.by_column(shape, |builder, index| {
                let (a, b) = (builder.extract(left, index), builder.extract(right, index));
                builder.each(op, a, b)
            });
        }
        let compares = matches!(op, Less | Greater | LessEqual | GreaterEqual | Equal | NotEqual);
        let operands = [self.widen(left, shape.rows).id, self.widen(right, shape.rows).id];
        self.value(opcode(op, shape.scalar), if compares { shape.of(Scalar::Bool) } else { shape }, &operands)
    }

    pub fn with_constant(&mut self, op: BinaryOp, left: Val, right: f64) -> Val {
        let right = self.filled(if left.ty.is_matrix() { Numeric::vector(left.ty.scalar, 1) } else { left.ty }, right);
        self.each(op, left, right)
    }

    /// As [`Self::each`], but `*` is the product of linear algebra.
    pub fn binary(&mut self, op: BinaryOp, left: Val, right: Val) -> Val {
        let (a, b) = (left.ty, right.ty);
        let (op, ty) = match (a.is_matrix(), b.is_matrix()) {
            _ if op != BinaryOp::Multiply || a.is_scalar() || b.is_scalar() => return self.each(op, left, right),
            (false, false) => return self.each(op, left, right),
            (true, true) => (Op::MatrixTimesMatrix, Numeric { columns: b.columns, ..a }),
            (true, false) => (Op::MatrixTimesVector, a.column()),
            (false, true) => (Op::VectorTimesMatrix, Numeric::vector(a.scalar, b.columns)),
        };
        self.value(op, ty, &[left.id, right.id])
    }

    pub fn negate(&mut self, value: Val) -> Val {
        if !value.ty.is_matrix() {
            return self.value(
                by_kind(value.ty.scalar, [Op::FNegate, Op::SNegate, Op::SNegate]),
                value.ty,
                &[value.id],
            );
        }
        self.by_column(value.ty, |builder, index| {
            let column = builder.extract(value, index);
            builder.negate(column)
        })
    }

    /// Whether two values of any type are equal in every component.
    pub fn equal(&mut self, ty: &Type, left: Id, right: Id) -> Val {
        if let Some(ty) = ty.numeric().filter(|numeric| !numeric.is_matrix()) {
            let same = self.each(BinaryOp::Equal, Val { id: left, ty }, Val { id: right, ty });
            return if ty.is_scalar() { same } else { self.value(Op::All, BOOL, &[same.id]) };
        }
        let mut all = self.filled(BOOL, 1.0);
        for index in 0..if self.is_full() { 0 } else { ty.part_count() } {
            let part = ty.part(index);
            let [a, b] = [left, right].map(|whole| self.part(&part, whole, index));
            let same = self.equal(&part, a, b);
            all = self.each(BinaryOp::And, all, same);
        }
        all
    }

    /// Part `index`, of type `ty`, of a composite.
    pub fn part(&mut self, ty: &Type, whole: Id, index: u32) -> Id {
        let ty = self.ty(ty);
        self.op(Op::CompositeExtract, ty, &[whole, index])
    }

    /// An instruction of the extended set, with its operands as they are.
    pub fn extended(&mut self, op: Math, ty: Id, operands: &[Id]) -> Id {
        let operands: SmallVec<[u32; 6]> = [EXTENDED_SET, op as u32].iter().chain(operands).copied().collect();
        self.op(Op::ExtInst, ty, &operands)
    }

    /// An instruction of the extended set on each component, named by its float form. Operands may be scalars.
    pub fn math(&mut self, op: Math, operands: &[Val]) -> Val {
        let rows = operands.iter().fold(1, |most, operand| operand.ty.rows.max(most));
        let ty = Numeric::vector(operands[0].ty.scalar, rows);
        let forms = match op {
            Math::FAbs => [op, Math::SAbs, Math::SAbs],
            Math::FSign => [op, Math::SSign, Math::SSign],
            Math::FMin => [op, Math::SMin, Math::UMin],
            Math::FMax => [op, Math::SMax, Math::UMax],
            Math::FClamp => [op, Math::SClamp, Math::UClamp],
            _ => [op; 3],
        };
        let (operands, type_id): (Vals, _) =
            (operands.iter().map(|&operand| self.widen(operand, rows)).collect(), self.numeric(ty));
        Val { id: self.extended(by_kind(ty.scalar, forms), type_id, &ids(&operands)), ty }
    }

    pub fn saturate(&mut self, value: Val) -> Val {
        let (zero, one) = (self.filled(value.ty, 0.0), self.filled(value.ty, 1.0));
        self.math(Math::FClamp, &[value, zero, one])
    }

    pub fn dot(&mut self, a: Val, b: Val) -> Val {
        self.value(if a.ty.is_scalar() { Op::FMul } else { Op::Dot }, Numeric::vector(a.ty.scalar, 1), &[a.id, b.id])
    }
}

/// An unsigned number, split into what is known now and what is computed at run time.
#[derive(Clone, Copy, Default)]
pub struct Index {
    pub fixed: u32,
    pub computed: Option<Val>,
}

impl From<u32> for Index {
    fn from(fixed: u32) -> Self {
        Self { fixed, computed: None }
    }
}

impl Index {
    pub fn known(self) -> Option<u32> {
        self.computed.is_none().then_some(self.fixed)
    }

    pub fn plus(self, amount: u32) -> Self {
        Self { fixed: self.fixed.wrapping_add(amount), ..self }
    }
}

impl Builder {
    /// An integer as an index, kept below `len` so that nothing is ever accessed out of bounds.
    pub fn index(&mut self, value: Val, len: Option<u32>) -> Index {
        let last = len.map(|len| len.saturating_sub(1));
        if let Some(known) = self.known(value.id) {
            return known.min(last.unwrap_or(u32::MAX)).into();
        }
        let unsigned = self.bitcast(value, Scalar::Uint);
        let computed = match last.map(|last| self.word(last)) {
            Some(last) => self.math(Math::FMin, &[unsigned, last]),
            None => unsigned,
        };
        Index { fixed: 0, computed: Some(computed) }
    }

    /// `base + index * stride`.
    pub fn step(&mut self, base: Index, index: Index, stride: u32) -> Index {
        let scaled = index.computed.map(|computed| {
            if stride == 1 { computed } else { self.with_constant(BinaryOp::Multiply, computed, stride.into()) }
        });
        let computed = match (base.computed, scaled) {
            (Some(a), Some(b)) => Some(self.each(BinaryOp::Add, a, b)),
            (a, b) => a.or(b),
        };
        Index { fixed: base.fixed.wrapping_add(index.fixed.wrapping_mul(stride)), computed }
    }

    /// Divides an index whose computed part is a multiple of `1 << shift`.
    pub fn shrink(&mut self, index: Index, shift: u32) -> Index {
        let computed = index.computed.map(|computed| self.with_constant(BinaryOp::ShiftRight, computed, shift.into()));
        Index { fixed: index.fixed >> shift, computed }
    }

    pub fn resolve(&mut self, index: Index) -> Val {
        match index.computed {
            Some(computed) if index.fixed == 0 => computed,
            Some(computed) => self.with_constant(BinaryOp::Add, computed, index.fixed.into()),
            None => self.word(index.fixed),
        }
    }
}
