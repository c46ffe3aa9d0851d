//! The context that is current on this thread.

use std::cell::Cell;

use galena_frontend::Context;

thread_local! {
    static CURRENT: Cell<*mut Context> = const { Cell::new(std::ptr::null_mut()) };
}

/// # Safety
/// `context` is null, or stays valid and unused by other threads until this thread's next call.
pub unsafe fn set(context: *mut Context) {
    CURRENT.set(context);
}

/// Null if there is none.
#[inline]
pub fn get() -> *mut Context {
    CURRENT.get()
}
