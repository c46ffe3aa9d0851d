//! What a backend has to tell the program, on its way to `KHR_debug`.

use parking_lot::Mutex;
use std::sync::Arc;

use crate::debug::{MessageType, Severity};
use crate::object::Chores;

pub struct Notice {
    pub kind: MessageType,
    pub id: u32,
    pub severity: Severity,
    pub text: String,
}

/// A queue that the next context to release the share group's lock empties.
#[derive(Clone, Default)]
pub struct Notices {
    queue: Arc<Mutex<Vec<Notice>>>,
    pub(crate) chores: Chores,
}

impl Notices {
    pub fn post(&self, notice: Notice) {
        self.queue.lock().push(notice);
        self.chores.add();
    }

    pub(crate) fn take(&self) -> Vec<Notice> {
        std::mem::take(&mut self.queue.lock())
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.queue.lock().is_empty()
    }
}
