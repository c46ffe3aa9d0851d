//! The context that is current on this thread.

use std::cell::Cell;

use galena_frontend::{Command, Context};

thread_local! {
    /// With the last command that ran in it. They share a variable, since each costs a call to find.
    static CURRENT: (Cell<*mut Context>, Cell<Option<Command>>) = const { (Cell::new(std::ptr::null_mut()), Cell::new(None)) };
}

/// # Safety
/// `context` is null, or stays valid and unused by other threads until this thread's next call.
pub unsafe fn set(context: *mut Context) {
    CURRENT.with(|current| current.0.set(context));
}

/// The context in which to run a command; null if there is none.
#[inline]
pub fn enter(command: Command) -> *mut Context {
    CURRENT.with(|current| {
        current.1.set(Some(command));
        current.0.get()
    })
}

pub fn command() -> Option<Command> {
    CURRENT.with(|current| current.1.get())
}
