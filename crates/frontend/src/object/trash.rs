//! Dropping a value destroys its backend object, later, when the share group's lock is released.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use parking_lot::Mutex;

use crate::Dirty;
use crate::backend::{BufferHandle, ExecutableHandle, ImageHandle, QueryHandle};

#[derive(Clone, Copy)]
pub enum Garbage {
    Buffer(BufferHandle),
    Image(ImageHandle),
    Executable(ExecutableHandle),
    Query(QueryHandle),
    /// Some shared object has lost its last `Ref`.
    Object,
}

impl Garbage {
    /// The parts of the resolved draw state that may mention the object.
    pub(crate) fn invalidates(self) -> Dirty {
        match self {
            Self::Buffer(_) => Dirty::VERTEX_ARRAY | Dirty::BUFFERS | Dirty::TEXTURES | Dirty::FEEDBACK,
            Self::Image(_) => Dirty::TEXTURES | Dirty::FRAMEBUFFER,
            Self::Executable(_) => Dirty::PROGRAM,
            Self::Query(_) => Dirty::QUERIES,
            Self::Object => Dirty::empty(),
        }
    }
}

#[derive(Default)]
struct Bin {
    filled: AtomicBool,
    garbage: Mutex<Vec<Garbage>>,
}

#[derive(Clone, Default)]
pub struct Trash(Arc<Bin>);

impl Trash {
    pub fn own<H: Handle>(&self, handle: H) -> Owned<H> {
        Owned { handle, trash: self.clone() }
    }

    pub(super) fn put(&self, garbage: Garbage) {
        let mut all = self.0.garbage.lock();
        all.push(garbage);
        self.0.filled.store(true, Ordering::Relaxed);
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        !self.0.filled.load(Ordering::Relaxed)
    }

    pub(crate) fn take(&self) -> Option<Garbage> {
        let mut all = self.0.garbage.lock();
        let garbage = all.pop();
        self.0.filled.store(!all.is_empty(), Ordering::Relaxed);
        garbage
    }
}

/// A backend handle that needs destroying.
pub trait Handle: Copy {
    fn into_garbage(self) -> Garbage;
}

macro_rules! handles {
    ($($handle:ident => $variant:ident),*) => {$(
        impl Handle for $handle {
            fn into_garbage(self) -> Garbage {
                Garbage::$variant(self)
            }
        }
    )*};
}
handles!(BufferHandle => Buffer, ImageHandle => Image, ExecutableHandle => Executable, QueryHandle => Query);

/// The one owner of a backend object. Put it in an `Arc` to share it.
pub struct Owned<H: Handle> {
    handle: H,
    trash: Trash,
}

impl<H: Handle> Owned<H> {
    #[inline]
    pub fn handle(&self) -> H {
        self.handle
    }
}

impl<H: Handle> Drop for Owned<H> {
    fn drop(&mut self) {
        self.trash.put(self.handle.into_garbage());
    }
}
