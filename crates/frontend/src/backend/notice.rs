//! What a backend has to tell the program, on its way to `KHR_debug`.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use parking_lot::Mutex;

use crate::debug::{MessageType, Severity};

pub struct Notice {
    pub kind: MessageType,
    pub id: u32,
    pub severity: Severity,
    pub text: String,
}

/// A queue that the next context to release the share group's lock empties.
#[derive(Clone, Default)]
pub struct Notices(Arc<(AtomicBool, Mutex<Vec<Notice>>)>);

impl Notices {
    pub fn post(&self, notice: Notice) {
        let mut queue = self.0.1.lock();
        queue.push(notice);
        self.0.0.store(true, Ordering::Relaxed);
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        !self.0.0.load(Ordering::Relaxed)
    }

    pub(crate) fn take(&self) -> Vec<Notice> {
        let mut queue = self.0.1.lock();
        self.0.0.store(false, Ordering::Relaxed);
        std::mem::take(&mut queue)
    }
}
