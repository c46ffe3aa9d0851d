//! The value of a piece of state, and its conversion to the type that a getter returns.

/// How a getter of another type converts a value.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    /// Also booleans. They saturate in a narrower type.
    Integer,
    /// An enum or a mask, which keeps its bits in a signed 32-bit type.
    Bits,
    /// Rounded to the nearest integer.
    Float,
    /// Colours, normals and depths: -1..1 maps to the whole range of a 32-bit integer.
    Normalized,
}

/// Any number of elements, each the bits of an `i64` or of an `f64`.
#[derive(Clone, Debug, PartialEq)]
pub struct Value {
    kind: Kind,
    count: u32,
    first: [u64; INLINE],
    /// Only matrices and lists have more.
    rest: Option<Box<[u64]>>,
}

const INLINE: usize = 4;

#[inline]
pub fn int(value: impl TryInto<i64>) -> Value {
    ints([value.try_into().unwrap_or(i64::MAX)])
}

#[inline]
pub fn ints<T: Into<i64>>(values: impl IntoIterator<Item = T>) -> Value {
    Value::new(Kind::Integer, values.into_iter().map(|value| value.into().cast_unsigned()))
}

#[inline]
pub fn boolean(value: bool) -> Value {
    int(value)
}

#[inline]
pub fn enumerant(value: impl Into<u32>) -> Value {
    bits(value.into())
}

#[inline]
pub fn bits(value: u32) -> Value {
    Value::new(Kind::Bits, [value.into()].into_iter())
}

#[inline]
pub fn float(value: impl Into<f64>) -> Value {
    floats([value])
}

#[inline]
pub fn floats<T: Into<f64>>(values: impl IntoIterator<Item = T>) -> Value {
    Value::new(Kind::Float, values.into_iter().map(|value| value.into().to_bits()))
}

#[inline]
pub fn normalized<T: Into<f64>>(values: impl IntoIterator<Item = T>) -> Value {
    Value::new(Kind::Normalized, values.into_iter().map(|value| value.into().to_bits()))
}

impl Value {
    #[inline]
    fn new(kind: Kind, mut words: impl Iterator<Item = u64>) -> Self {
        let mut value = Self { kind, count: 0, first: [0; INLINE], rest: None };
        for (slot, word) in value.first.iter_mut().zip(&mut words) {
            *slot = word;
            value.count += 1;
        }
        if let Some(next) = words.next() {
            value.count += value.rest.insert([next].into_iter().chain(words).collect()).len() as u32;
        }
        value
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.count as usize
    }

    /// The conversion that all getters share.
    #[inline]
    pub fn element<T: Gettable>(&self, index: usize) -> T {
        let word = *self.first.get(index).unwrap_or_else(|| &self.rest.as_deref().unwrap_or_default()[index - INLINE]);
        match self.kind {
            Kind::Integer => T::from_integer(word.cast_signed()),
            Kind::Bits => T::from_bits(word as u32),
            Kind::Float => T::from_float(f64::from_bits(word)),
            Kind::Normalized => T::from_normalized(f64::from_bits(word)),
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

            #[inline]
            fn from_float(value: f64) -> Self {
                // Unlike `round`, this is not a call into the C library.
                (value + 0.5f64.copysign(value)) as Self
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
