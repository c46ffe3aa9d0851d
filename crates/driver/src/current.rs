//! The context that is current on this thread.
//!
//! In a shared library, each use of a thread-local variable is a call into the dynamic linker, which costs as much as
//! the cheapest commands do. So one thread at a time also keeps its context in an ordinary static.

use std::cell::Cell;
use std::ptr::{NonNull, null_mut};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicUsize};

use galena_frontend::{Command, Context};

thread_local! {
    /// With the last command that ran in it. They share a variable, since each costs a call to find.
    static CURRENT: (Cell<*mut Context>, Cell<Option<Command>>) = const { (Cell::new(null_mut()), Cell::new(None)) };
}

/// The thread that `AT_HAND` belongs to. Only that thread uses it.
static OWNER: AtomicUsize = AtomicUsize::new(NOBODY);
static AT_HAND: AtomicPtr<Context> = AtomicPtr::new(null_mut());
static NOTES_COMMANDS: AtomicBool = AtomicBool::new(false);

const NOBODY: usize = 0;

/// A number that no other live thread has.
#[inline(always)]
fn this_thread() -> usize {
    #[cfg(target_arch = "x86_64")]
    {
        let pointer;
        // SAFETY: the ABI keeps the thread pointer there.
        unsafe { std::arch::asm!("mov {}, fs:0", out(reg) pointer, options(nostack, readonly, preserves_flags)) };
        pointer
    }
    #[cfg(not(target_arch = "x86_64"))]
    CURRENT.with(|current| std::ptr::from_ref(current).addr())
}

/// # Safety
/// `context` is null, or stays valid and unused by other threads until this thread's next call. A thread that ends
/// calls this with null first, or else leaves the context valid for good.
pub unsafe fn set(context: *mut Context) {
    CURRENT.with(|current| current.0.set(context));
    let thread = this_thread();
    if OWNER.load(Relaxed) == thread || OWNER.compare_exchange(NOBODY, thread, Acquire, Relaxed).is_ok() {
        AT_HAND.store(context, Relaxed);
        if context.is_null() || NOTES_COMMANDS.load(Relaxed) {
            OWNER.store(NOBODY, Release);
        }
    }
}

/// The thread's context if that is quick to find.
#[inline(always)]
pub fn at_hand() -> Option<NonNull<Context>> {
    // SAFETY: `set` gives up ownership before it returns, if it has stored null.
    (OWNER.load(Relaxed) == this_thread()).then(|| unsafe { NonNull::new_unchecked(AT_HAND.load(Relaxed)) })
}

/// The context in which to run a command; null if there is none.
#[inline]
pub fn enter(command: Command) -> *mut Context {
    CURRENT.with(|current| {
        current.1.set(Some(command));
        current.0.get()
    })
}

/// Makes [`command`] work, for the contexts that are made current from now on.
pub fn note_every_command() {
    NOTES_COMMANDS.store(true, Relaxed);
}

pub fn command() -> Option<Command> {
    CURRENT.with(|current| current.1.get())
}
