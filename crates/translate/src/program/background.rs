//! The thread on which the Vulkan driver compiles shaders, between a link and the first draw.

use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, OnceLock, Weak};

use parking_lot::Mutex;

use super::shaders::Shaders;

/// Shader compilers recurse deeply.
const STACK_BYTES: usize = 16 << 20;

#[derive(Default)]
pub struct Compiler {
    /// `None` if no thread could be started. Whoever needs the shaders then compiles them.
    jobs: OnceLock<Option<Sender<Weak<Shaders>>>>,
    /// Held during a job.
    stopped: Arc<Mutex<bool>>,
}

impl Compiler {
    pub(super) fn start(&self, shaders: &Arc<Shaders>) {
        let jobs = self.jobs.get_or_init(|| {
            let ((sender, receiver), stopped) = (channel::<Weak<Shaders>>(), self.stopped.clone());
            let work = move || {
                for job in receiver {
                    let stopped = stopped.lock();
                    if !*stopped {
                        // After a failure, the draw that needs the result tries again.
                        let _ = job.upgrade().map(|shaders| shaders.compiled());
                    }
                    parking_lot::MutexGuard::unlock_fair(stopped);
                }
            };
            std::thread::Builder::new()
                .name("galena-compiler".into())
                .stack_size(STACK_BYTES)
                .spawn(work)
                .ok()
                .and(Some(sender))
        });
        drop(jobs.as_ref().map(|jobs| jobs.send(Arc::downgrade(shaders))));
    }

    /// Returns once the thread is out of Vulkan for good.
    pub fn stop(&self) {
        *self.stopped.lock() = true;
    }
}
