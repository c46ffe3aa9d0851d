//! The value of a piece of state, and its conversion to the type that a getter returns.

use smallvec::{SmallVec, smallvec};

/// The variant decides how a getter of another type converts the value.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// Also booleans and enums. They saturate in a narrower type.
    Integers(SmallVec<[i64; 4]>),
    /// Keeps its bits in a signed 32-bit type.
    Bits(u32),
    /// Rounded to the nearest integer.
    Floats(SmallVec<[f64; 4]>),
    /// Colours, normals and depths: -1..1 maps to the whole range of a 32-bit integer.
    Normalized(SmallVec<[f64; 4]>),
}

#[inline]
pub fn int(value: impl TryInto<i64>) -> Value {
    Value::Integers(SmallVec::from_buf_and_len([value.try_into().unwrap_or(i64::MAX), 0, 0, 0], 1))
}

#[inline]
pub fn ints<T: Into<i64>>(values: impl IntoIterator<Item = T>) -> Value {
    Value::Integers(values.into_iter().map(Into::into).collect())
}

#[inline]
pub fn boolean(value: bool) -> Value {
    int(value)
}

#[inline]
pub fn enumerant(value: impl Into<u32>) -> Value {
    int(value.into())
}

#[inline]
pub fn bits(value: u32) -> Value {
    Value::Bits(value)
}

pub fn float(value: impl Into<f64>) -> Value {
    Value::Floats(smallvec![value.into()])
}

pub fn floats<T: Into<f64>>(values: impl IntoIterator<Item = T>) -> Value {
    Value::Floats(values.into_iter().map(Into::into).collect())
}

pub fn normalized<T: Into<f64>>(values: impl IntoIterator<Item = T>) -> Value {
    Value::Normalized(values.into_iter().map(Into::into).collect())
}

impl Value {
    #[inline]
    pub fn count(&self) -> usize {
        match self {
            Self::Integers(values) => values.len(),
            Self::Bits(_) => 1,
            Self::Floats(values) | Self::Normalized(values) => values.len(),
        }
    }

    /// The conversion that all getters share.
    #[inline]
    pub fn element<T: Gettable>(&self, index: usize) -> T {
        match self {
            Self::Integers(values) => T::from_integer(values[index]),
            Self::Bits(value) => T::from_bits(*value),
            Self::Floats(values) => T::from_float(values[index]),
            Self::Normalized(values) => T::from_normalized(values[index]),
        }
    }
}

/// A type that getters return. `u8` is `GLboolean`.
pub trait Gettable: Copy {
    fn from_integer(value: i64) -> Self;
    fn from_float(value: f64) -> Self;

    fn from_bits(value: u32) -> Self {
        Self::from_integer(value.into())
    }

    fn from_normalized(value: f64) -> Self {
        Self::from_float(value)
    }
}

impl Gettable for u8 {
    fn from_integer(value: i64) -> Self {
        (value != 0).into()
    }

    fn from_float(value: f64) -> Self {
        (value != 0.0).into()
    }
}

macro_rules! gettable {
    (integers $($type:ty),*) => {$(
        impl Gettable for $type {
            #[inline]
            fn from_integer(value: i64) -> Self {
                value.try_into().unwrap_or(if value < 0 { Self::MIN } else { Self::MAX })
            }

            fn from_float(value: f64) -> Self {
                value.round() as Self
            }

            fn from_bits(value: u32) -> Self {
                value as Self
            }

            fn from_normalized(value: f64) -> Self {
                Self::from_float(value.clamp(-1.0, 1.0) * f64::from(i32::MAX))
            }
        }
    )*};
    (floats $($type:ty),*) => {$(
        impl Gettable for $type {
            fn from_integer(value: i64) -> Self {
                value as Self
            }

            fn from_float(value: f64) -> Self {
                value as Self
            }
        }
    )*};
}
gettable!(integers i32, u32, i64, u64);
gettable!(floats f32, f64);
