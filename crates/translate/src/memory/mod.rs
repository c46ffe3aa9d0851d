//! Device memory: which type each use gets, slices of large buffers, and streams of short-lived data.

mod allocator;
mod budget;
mod pool;
mod slice;
mod stream;

pub use allocator::{Allocator, Heap};
pub use pool::{Lease, Pool};
pub use slice::Slice;
pub use stream::Streams;
