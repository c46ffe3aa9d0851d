//! The share group's lock, which costs no atomic instruction while the group has only one context.
//!
//! Most programs never share, and a locked instruction would be most of the cost of their cheapest commands. So the
//! first context only sets a flag around its work. When a second one joins, it raises another flag, has the kernel run
//! a memory barrier on every thread, and waits for the first flag to clear. From then on this is an ordinary mutex.

#![allow(unsafe_code)]

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use std::sync::atomic::{AtomicBool, compiler_fence};

use parking_lot::lock_api::{self, GuardNoSend, RawMutex};
use rustix::thread::{MembarrierCommand, MembarrierQuery, membarrier, membarrier_query};

pub struct RawLock {
    /// Every holder takes `mutex`.
    contested: AtomicBool,
    /// The only user is between locking and unlocking, without the mutex.
    alone_inside: AtomicBool,
    /// The holder took the mutex. Only the holder reads or writes this.
    took_mutex: AtomicBool,
    mutex: parking_lot::RawMutex,
    /// Counts the users, and keeps a third from starting before the second has finished joining.
    users: parking_lot::Mutex<u32>,
}

// SAFETY: while `contested` is false there is one user, which locks from one thread at a time. `join` does not return
// to a second user until the first has left, and must see `contested` before it enters again.
unsafe impl RawMutex for RawLock {
    type GuardMarker = GuardNoSend;

    const INIT: Self = Self {
        contested: AtomicBool::new(false),
        alone_inside: AtomicBool::new(false),
        took_mutex: AtomicBool::new(false),
        mutex: parking_lot::RawMutex::INIT,
        users: parking_lot::Mutex::new(0),
    };

    #[inline]
    fn lock(&self) {
        if !self.enter_alone() {
            self.mutex.lock();
            self.took_mutex.store(true, Relaxed);
        }
    }

    fn try_lock(&self) -> bool {
        self.enter_alone() || self.mutex.try_lock() && !self.took_mutex.swap(true, Relaxed)
    }

    #[inline]
    unsafe fn unlock(&self) {
        if self.took_mutex.load(Relaxed) {
            self.took_mutex.store(false, Relaxed);
            // SAFETY: the holder took it.
            unsafe { self.mutex.unlock() };
        } else {
            self.alone_inside.store(false, Release);
        }
    }
}

impl RawLock {
    #[inline]
    fn enter_alone(&self) -> bool {
        if self.contested.load(Relaxed) {
            return false;
        }
        assert!(!self.alone_inside.load(Relaxed), "the lock is not taken twice");
        self.alone_inside.store(true, Relaxed);
        // The barrier in `join` is the other half of this one.
        compiler_fence(SeqCst);
        let alone = !self.contested.load(Relaxed);
        if !alone {
            self.alone_inside.store(false, Release);
        }
        alone
    }

    fn join(&self) {
        let mut users = self.users.lock();
        *users += 1;
        if *users == 1 {
            self.contested.store(!membarrier_query().contains(MembarrierQuery::PRIVATE_EXPEDITED), SeqCst);
        } else if !self.contested.swap(true, SeqCst) {
            let barrier = membarrier(MembarrierCommand::RegisterPrivateExpedited)
                .and_then(|()| membarrier(MembarrierCommand::PrivateExpedited));
            if barrier.is_err() {
                // A sandbox has been entered since. No processor holds a store back for this long.
                std::thread::sleep(std::time::Duration::from_millis(50));
            }
            while self.alone_inside.load(Acquire) {
                std::thread::yield_now();
            }
        }
    }
}

pub type Guard<'a, T> = lock_api::MutexGuard<'a, RawLock, T>;

pub struct Lock<T>(lock_api::Mutex<RawLock, T>);

/// One user's right to take a lock. It is not `Sync`, so each user locks from one thread at a time.
pub struct User<T> {
    lock: std::sync::Arc<Lock<T>>,
    not_sync: std::marker::PhantomData<std::cell::Cell<()>>,
}

impl<T> Lock<T> {
    pub fn new(value: T) -> Self {
        Self(lock_api::Mutex::new(value))
    }

    pub fn join(self: &std::sync::Arc<Self>) -> User<T> {
        // SAFETY: nothing is unlocked through the raw lock.
        unsafe { self.0.raw() }.join();
        User { lock: self.clone(), not_sync: std::marker::PhantomData }
    }
}

impl<T> User<T> {
    #[inline]
    pub fn lock(&self) -> Guard<'_, T> {
        self.lock.0.lock()
    }
}
