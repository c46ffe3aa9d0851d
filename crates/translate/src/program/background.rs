//! A thread on which the Vulkan driver compiles shaders while the program goes on.

use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, OnceLock, Weak};

use parking_lot::Mutex;

use super::shaders::Shaders;

/// Shader compilers recurse deeply.
const STACK_BYTES: usize = 16 << 20;

type Job = (Weak<Shaders>, Box<dyn FnOnce(&Shaders) + Send>);

#[derive(Default)]
pub struct Compiler {
    /// `None` if no thread could be started. No job is needed for a right result.
    jobs: OnceLock<Option<Sender<Job>>>,
    /// Held during a job.
    stopped: Arc<Mutex<bool>>,
}

impl Compiler {
    /// The job is dropped if the shaders are before its turn.
    pub(super) fn start(&self, shaders: &Arc<Shaders>, job: impl FnOnce(&Shaders) + Send + 'static) {
        let jobs = self.jobs.get_or_init(|| {
            let ((sender, receiver), stopped) = (channel::<Job>(), self.stopped.clone());
            let work = move || {
                for (shaders, job) in receiver {
                    let stopped = stopped.lock();
                    if let Some(shaders) = (!*stopped).then(|| shaders.upgrade()).flatten() {
                        job(&shaders);
                    }
                    parking_lot::MutexGuard::unlock_fair(stopped);
                }
            };
            let thread = std::thread::Builder::new().name("galena-compiler".into()).stack_size(STACK_BYTES);
            thread.spawn(work).ok().and(Some(sender))
        });
        drop(jobs.as_ref().map(|jobs| jobs.send((Arc::downgrade(shaders), Box::new(job)))));
    }

    /// Returns once the thread is out of Vulkan for good.
    pub fn stop(&self) {
        *self.stopped.lock() = true;
    }
}
