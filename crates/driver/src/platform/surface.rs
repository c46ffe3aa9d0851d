//! A default framebuffer, joined to the window or pixmap in which it is shown.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use galena_frontend::backend::SharedImage;
use galena_frontend::{Drawable, Presenter};
use galena_translate::window::{Opacity, PresentError, Window};
use parking_lot::Mutex;

use super::config::{Color, Config};
use super::context;
use super::gpu::Gpu;
use super::process::{self, LeakAtExit};
use super::read_back::{Courier, Pixels};
use super::wayland::WaylandWindow;
use super::x11::XDrawable;

pub const MAX_SWAP_INTERVAL: u32 = 8;

/// `glViewport` may ask for the size many times in a frame, and each answer costs a trip to the X server.
/// So after two questions in a frame, one of them from its beginning, the answer comes only this often.
const SIZE_POLL_PERIOD: Duration = Duration::from_millis(20);

/// Where a surface's frames go.
pub enum Native {
    /// Nowhere: a pbuffer of this size.
    Offscreen([u32; 2]),
    X11Window(XDrawable),
    X11Pixmap(XDrawable),
    Wayland {
        window: WaylandWindow,
        opaque: bool,
    },
}

impl Native {
    pub fn x11(&self) -> Option<&XDrawable> {
        match self {
            Self::X11Window(drawable) | Self::X11Pixmap(drawable) => Some(drawable),
            _ => None,
        }
    }

    /// `None` if it no longer exists.
    fn size(&self) -> Option<[u32; 2]> {
        match self {
            Self::Offscreen(size) => Some(*size),
            Self::X11Window(drawable) | Self::X11Pixmap(drawable) => Some(drawable.geometry()?.size),
            Self::Wayland { window, .. } => window.size(),
        }
    }
}

/// How frames reach a window.
enum Route {
    /// There has been no frame yet. Many programs never show one, and a swapchain takes time to make.
    Undecided,
    Swapchain(Box<LeakAtExit<Window>>),
    /// For X servers that the Vulkan driver presents to slowly or not at all.
    Courier(Courier),
    Pixmap(Box<Pixels>),
}

struct Target {
    // First, so that the swapchain is dropped before what it presents to.
    route: Route,
    native: Native,
    /// When the last two questions about the size were answered, in this frame.
    polled: [Option<Instant>; 2],
}

struct Output {
    gpu: &'static Gpu,
    color: Color,
    max_size: u32,
    /// `None` once the program has destroyed the surface, and may have closed its connection.
    target: Mutex<Option<Target>>,
}

impl Output {
    fn open(&self, native: &Native) -> Result<Route, PresentError> {
        let (handles, translucent) = match native {
            Native::X11Window(window)
                if self.gpu.is_software() && self.color != Color::Rgb565 && window.prefers_shared_memory() =>
            {
                return Courier::new(self.gpu, window).map(Route::Courier);
            }
            Native::X11Window(window) => (window.handles(), window.geometry().is_some_and(|found| found.depth == 32)),
            Native::Wayland { window, opaque } => (window.handles(), !opaque),
            Native::X11Pixmap(pixmap) => return Pixels::new(self.gpu, pixmap).map(Route::Pixmap),
            Native::Offscreen(_) => return Ok(Route::Undecided),
        };
        let ((display, window), device) = handles.zip(self.gpu.device()).ok_or(PresentError::WindowLost)?;
        let opacity = if translucent && self.color == Color::Rgba8 { Opacity::Translucent } else { Opacity::Opaque };
        // SAFETY: the surface is detached, which drops this, before the program may close its connection.
        match unsafe { Window::new(device, display, window, opacity) } {
            Ok(window) => Ok(Route::Swapchain(Box::new(LeakAtExit::new(window)))),
            Err(error @ PresentError::Unsupported(_)) if let Some(window) = native.x11() => {
                log::warn!("{error}; frames will be copied through the CPU");
                Courier::new(self.gpu, window).map(Route::Courier)
            }
            Err(error) => Err(error),
        }
    }

    fn show(&self, image: &SharedImage, interval: u32) -> Result<(), PresentError> {
        let mut target = self.target.lock();
        let Some(Target { route, native, polled }) = target.as_mut().filter(|_| !process::is_exiting()) else {
            return Ok(());
        };
        *polled = [None; 2];
        if let Route::Undecided = route {
            *route = self.open(native)?;
        }
        match (route, &*native) {
            (Route::Swapchain(swapchain), Native::Wayland { window, .. }) => {
                window.size().ok_or(PresentError::WindowLost)?;
                swapchain.present(image, interval).map(|size| window.set_attached_size(size))
            }
            (Route::Swapchain(swapchain), _) => swapchain.present(image, interval).map(drop),
            (Route::Courier(courier), _) => courier.send(image),
            (Route::Pixmap(pixels), _) => pixels.send(image),
            (Route::Undecided, _) => Ok(()),
        }
    }

    fn native_size(&self) -> Option<[u32; 2]> {
        let size = self.target.lock().as_ref().filter(|_| !process::is_exiting())?.native.size()?;
        Some(size.map(|length| length.min(self.max_size)))
    }
}

impl Presenter for Output {
    fn present(&self, image: &SharedImage) {
        _ = self.show(image, 0).inspect_err(|error| log::warn!("a frame was not shown: {error}"));
    }

    fn wait(&self) {
        if let Some(Target { route: Route::Courier(courier), .. }) = &mut *self.target.lock() {
            courier.wait();
        }
    }

    fn size(&self) -> Option<[u32; 2]> {
        let mut guard = self.target.lock();
        let target = guard.as_mut()?;
        let is_too_soon = matches!(target.polled, [Some(_), Some(last)] if last.elapsed() < SIZE_POLL_PERIOD);
        if target.native.x11().is_some() && is_too_soon {
            return None;
        }
        target.polled = [target.polled[1], Some(Instant::now())];
        drop(guard);
        self.native_size()
    }
}

pub struct Surface {
    drawable: LeakAtExit<Arc<Drawable>>,
    output: Arc<Output>,
    /// Whether swapping does anything.
    swaps: bool,
    swap_interval: AtomicU32,
    /// How many times threads have it bound, for drawing or for reading.
    pub(super) bindings: AtomicUsize,
}

impl Surface {
    /// `None` if the window or pixmap does not exist.
    pub fn new(gpu: &'static Gpu, config: Config, native: Native) -> Option<Arc<Self>> {
        let is_shown = !matches!(native, Native::Offscreen(_));
        let output = Arc::new(Output {
            gpu,
            color: config.color,
            max_size: gpu.max_surface_size(),
            target: Mutex::new(Some(Target { route: Route::Undecided, native, polled: [None; 2] })),
        });
        let presenter = is_shown.then(|| output.clone() as Arc<dyn Presenter>);
        let drawable = LeakAtExit::new(Drawable::new(config.for_drawable(), output.native_size()?, presenter));
        let (swap_interval, bindings) = (AtomicU32::new(1), AtomicUsize::new(0));
        Some(Arc::new(Self { drawable, output, swaps: config.double_buffered, swap_interval, bindings }))
    }

    pub fn gpu(&self) -> &'static Gpu {
        self.output.gpu
    }

    pub fn drawable(&self) -> Arc<Drawable> {
        Arc::clone(&self.drawable)
    }

    /// Lets go of the window system. A thread that still has the surface bound can go on drawing to it, unseen.
    pub fn detach(&self) {
        let target = self.output.target.lock().take();
        drop(target);
    }

    pub fn exists(&self) -> bool {
        self.output.native_size().is_some()
    }

    /// Follows the window's size, and returns it.
    pub fn refresh_size(&self) -> [u32; 2] {
        if let Some(size) = self.output.native_size() {
            self.drawable.resize(size);
        }
        self.drawable.size()
    }

    pub fn buffer_age(&self) -> u32 {
        self.refresh_size();
        self.drawable.age()
    }

    pub fn swap_interval(&self) -> u32 {
        self.swap_interval.load(Ordering::Relaxed)
    }

    pub fn set_swap_interval(&self, interval: u32) {
        self.swap_interval.store(interval.min(MAX_SWAP_INTERVAL), Ordering::Relaxed);
    }

    pub fn swap(self: &Arc<Self>) -> Result<(), PresentError> {
        if !self.swaps {
            context::with_current(|gl| gl.flush());
            return Ok(());
        }
        // A context that draws to the surface looks at the window's size when its next frame begins.
        let shown = match context::with_surface(self, |gl| gl.swap(&self.drawable)) {
            Some(image) => self.output.show(&image, self.swap_interval()),
            None if process::is_exiting() => Ok(()),
            None if context::with_current(|gl| Ok(gl.is_lost())) == Some(true) => Err(PresentError::DeviceLost),
            None => Err(PresentError::OutOfMemory),
        };
        if shown == Err(PresentError::DeviceLost) {
            context::with_current(|gl| {
                gl.lose();
                Ok(())
            });
        }
        shown.inspect_err(|error| log::warn!("a frame was not shown: {error}"))
    }

    /// Copies what has been drawn so far to a pixmap.
    pub fn copy_to(self: &Arc<Self>, pixmap: &XDrawable) -> bool {
        context::with_surface(self, |gl| gl.snapshot(&self.drawable))
            .is_some_and(|image| Pixels::new(self.gpu(), pixmap).and_then(|mut pixels| pixels.send(&image)).is_ok())
    }
}
