//! Internal to Galena: pixel formats, their layout in memory, and conversion between them.

#![forbid(unsafe_code)]

mod format;

pub use format::{Aspects, Block, Format, Numeric, NumericClass};
