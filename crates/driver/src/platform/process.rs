//! Being a guest in someone else's process: logging only when asked, containing panics, and keeping still at exit.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use log::{LevelFilter, Log, Metadata, Record};
use parking_lot::RwLock;

static EXITING: AtomicBool = AtomicBool::new(false);
/// Held for reading by the driver's own threads while they call Vulkan.
static BACKGROUND_WORK: RwLock<()> = RwLock::new(());
/// The process that loaded Vulkan.
static PROCESS: AtomicU32 = AtomicU32::new(0);

/// Called when libglvnd loads the driver.
pub fn start() {
    static START: Once = Once::new();
    START.call_once(|| {
        let Some(setting) = std::env::var_os("GALENA_LOG").filter(|value| !value.is_empty() && value != "0") else {
            return;
        };
        if log::set_logger(&StandardError).is_ok() {
            log::set_max_level(setting.to_string_lossy().parse().unwrap_or(LevelFilter::Info));
        }
    });
}

struct StandardError;

impl Log for StandardError {
    fn enabled(&self, _: &Metadata) -> bool {
        true
    }

    fn log(&self, record: &Record) {
        report(format_args!("{}: {}", record.level().as_str().to_lowercase(), record.args()));
    }

    fn flush(&self) {}
}

/// Tells the user something, whether or not logging is on.
pub fn report(message: impl std::fmt::Display) {
    use std::io::Write;
    // A closed standard error is no reason to disturb the program.
    let _ = std::io::stderr().write_all(format!("galena: {message}\n").as_bytes());
}

/// Whether a `GALENA_*` switch is on.
pub fn switch(variable: &str) -> bool {
    std::env::var_os(variable).is_some_and(|value| !value.is_empty() && value != "0")
}

/// Runs `body`, and gives `None` if it panicked.
pub fn contain<T>(body: impl FnOnce() -> T) -> Option<T> {
    panic::catch_unwind(AssertUnwindSafe(body)).ok()
}

extern "C" fn on_exit() {
    if !EXITING.swap(true, Ordering::SeqCst) && std::process::id() == PROCESS.load(Ordering::Relaxed) {
        drop(BACKGROUND_WORK.write());
        contain(super::tools::sum_up);
    }
    super::context::abandon_current();
}

/// `exit` drops the calling thread's locals before it runs any handler, and the main thread's are dropped at no other
/// time. That is the last moment at which Vulkan is whole, and so the one at which to let its threads finish.
struct MainThreadEnd;

impl Drop for MainThreadEnd {
    fn drop(&mut self) {
        // A forked child has none of Vulkan's threads, and would wait for ever.
        if std::process::id() == PROCESS.load(Ordering::Relaxed) {
            super::gpu::Gpu::open_devices().for_each(|device| device.settle());
        }
        on_exit();
    }
}

/// Call after loading Vulkan or opening a device. Exit handlers run last to first, so if another thread than the main
/// one exits, the flag is still raised before the handlers that Vulkan's libraries have registered by now.
pub fn watch_for_exit() {
    thread_local!(static END: MainThreadEnd = const { MainThreadEnd });
    PROCESS.store(std::process::id(), Ordering::Relaxed);
    // SAFETY: it only returns a number.
    if unsafe { libc::gettid() }.cast_unsigned() == std::process::id() {
        let _ = END.try_with(|_| ());
    }
    // SAFETY: the library is linked so that it is never unloaded, which keeps the handler valid.
    unsafe { libc::atexit(on_exit) };
}

/// Once this is true, Vulkan may no longer be called.
pub fn is_exiting() -> bool {
    EXITING.load(Ordering::SeqCst)
}

/// Runs `work` unless exit has begun, and holds exit up until it is done.
pub fn before_exit<T>(work: impl FnOnce() -> T) -> Option<T> {
    let _held = BACKGROUND_WORK.read();
    (!is_exiting()).then(work)
}

/// Holds something whose destructor calls Vulkan, and leaks it if exit has begun.
pub struct LeakAtExit<T>(std::mem::ManuallyDrop<T>);

impl<T> LeakAtExit<T> {
    pub fn new(value: T) -> Self {
        Self(std::mem::ManuallyDrop::new(value))
    }
}

impl<T> std::ops::Deref for LeakAtExit<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> std::ops::DerefMut for LeakAtExit<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

impl<T> Drop for LeakAtExit<T> {
    fn drop(&mut self) {
        if !is_exiting() {
            // SAFETY: this is the value's last use.
            unsafe { std::mem::ManuallyDrop::drop(&mut self.0) }
        }
    }
}
