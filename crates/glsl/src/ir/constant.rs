//! Values that are known at compile time.

use crate::api::Scalar;
use std::sync::Arc;

/// One component, already wrapped or rounded to its type.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Value {
    Bool(bool),
    Int(i128),
    Float(f64),
}

/// The components of a value of any type, in order of declaration, matrices by column.
pub type Constant = Arc<[Value]>;

impl Value {
    pub fn float(self) -> f64 {
        match self {
            Self::Bool(value) => u8::from(value).into(),
            Self::Int(value) => value as f64,
            Self::Float(value) => value,
        }
    }

    pub fn int(self) -> i128 {
        match self {
            Self::Bool(value) => value.into(),
            Self::Int(value) => value,
            Self::Float(value) => value as i128,
        }
    }

    pub fn is_true(self) -> bool {
        self.float() != 0.0
    }

    /// Converts as a constructor does.
    pub fn to(self, scalar: Scalar) -> Self {
        match scalar {
            Scalar::Bool => Self::Bool(self.is_true()),
            Scalar::Int => Self::Int((self.int() as i32).into()),
            Scalar::Uint => Self::Int((self.int() as u32).into()),
            Scalar::Int64 => Self::Int((self.int() as i64).into()),
            Scalar::Uint64 => Self::Int((self.int() as u64).into()),
            Scalar::Float => Self::Float((self.float() as f32).into()),
            Scalar::Double => Self::Float(self.float()),
        }
    }

    /// Its bits in a buffer.
    pub fn bits(self, scalar: Scalar) -> u64 {
        match scalar {
            Scalar::Float => (self.float() as f32).to_bits().into(),
            Scalar::Double => self.float().to_bits(),
            Scalar::Int64 | Scalar::Uint64 => self.int() as u64,
            _ => (self.int() as u32).into(),
        }
    }

    pub fn from_bits(bits: u64, scalar: Scalar) -> Self {
        match scalar {
            Scalar::Float => Self::Float(f32::from_bits(bits as u32).into()),
            Scalar::Double => Self::Float(f64::from_bits(bits)),
            _ => Self::Int(bits.into()).to(scalar),
        }
    }
}
