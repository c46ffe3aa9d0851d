//! The few Xlib functions that the driver needs, loaded at run time. Requests to the server go through XCB, which
//! returns their errors to us instead of to the program's handler.

use std::ffi::{CStr, c_char, c_int, c_long, c_uchar, c_ulong, c_void};
use std::ptr::NonNull;
use std::sync::OnceLock;

use libloading::Library;

pub type Xid = c_ulong;

/// A program's open Xlib `Display`.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(transparent)]
pub struct Display(NonNull<c_void>);

// SAFETY: it is up to the program to have called `XInitThreads` before it uses a display from several threads.
unsafe impl Send for Display {}
// SAFETY: as above.
unsafe impl Sync for Display {}

#[repr(C)]
#[derive(Default)]
pub struct VisualInfo {
    visual: usize,
    pub id: Xid,
    pub screen: c_int,
    depth: c_int,
    class: c_int,
    masks: [c_ulong; 3],
    colormap_size: c_int,
    bits_per_rgb: c_int,
}

#[repr(C)]
pub struct ErrorEvent {
    kind: c_int,
    display: Display,
    resource: Xid,
    serial: c_ulong,
    error_code: c_uchar,
    major_opcode: c_uchar,
    minor_opcode: c_uchar,
}

type ErrorHandler = Option<extern "C" fn(Display, *mut ErrorEvent) -> c_int>;
pub type CloseHook = extern "C" fn(Display, *mut c_void) -> c_int;

macro_rules! symbols {
    ($($library:ident { $($name:ident: $type:ty,)+ })+) => {
        #[allow(non_snake_case)]
        struct Symbols {
            $($($name: $type,)+ $library: Library,)+
        }

        impl Symbols {
            fn find($($library: Library),+) -> Result<Self, libloading::Error> {
                // SAFETY: each type is the one in Xlib's headers, and the libraries stay loaded beside the pointers.
                unsafe { Ok(Self { $($($name: *$library.get(stringify!($name).as_bytes())?,)+ $library,)+ }) }
            }
        }
    };
}

symbols! {
    _xlib {
        XAddExtension: extern "C" fn(Display) -> Option<&'static c_int>,
        XDefaultScreen: extern "C" fn(Display) -> c_int,
        XDisplayString: extern "C" fn(Display) -> *const c_char,
        XESetCloseDisplay: extern "C" fn(Display, c_int, CloseHook) -> *const c_void,
        XGetVisualInfo: extern "C" fn(Display, c_long, &VisualInfo, &mut c_int) -> *mut VisualInfo,
        XNextRequest: extern "C" fn(Display) -> c_ulong,
        XNoOp: extern "C" fn(Display) -> c_int,
        _XErrorFunction: &'static std::sync::atomic::AtomicPtr<c_void>,
    }
    _bridge {
        XGetXCBConnection: extern "C" fn(Display) -> *mut c_void,
    }
}

fn symbols() -> Option<&'static Symbols> {
    static SYMBOLS: OnceLock<Option<Symbols>> = OnceLock::new();
    // SAFETY: these libraries do nothing on loading that a program with a `Display` has not already had done.
    let load = || unsafe { Symbols::find(Library::new("libX11.so.6")?, Library::new("libX11-xcb.so.1")?) };
    let complain = |error: &libloading::Error| super::process::report(format_args!("X11 needs libX11-xcb: {error}"));
    SYMBOLS.get_or_init(|| load().inspect_err(complain).ok()).as_ref()
}

impl Display {
    /// # Safety
    /// `pointer` is an Xlib display, and the result is not used once that is closed.
    pub unsafe fn from_raw(pointer: NonNull<c_void>) -> Self {
        Self(pointer)
    }

    pub fn xcb_connection(self) -> Option<NonNull<c_void>> {
        NonNull::new((symbols()?.XGetXCBConnection)(self))
    }

    pub fn default_screen(self) -> usize {
        symbols().map_or(0, |xlib| (xlib.XDefaultScreen)(self) as usize)
    }

    /// The server's address, such as `:0`.
    pub fn server_name(self) -> Option<String> {
        // SAFETY: an open display has a name.
        Some(unsafe { CStr::from_ptr((symbols()?.XDisplayString)(self)) }.to_string_lossy().into_owned())
    }

    /// Has `hook` called when the program closes the display, while requests can still be made.
    pub fn on_close(self, hook: CloseHook) -> Option<()> {
        let xlib = symbols()?;
        // The extension's number is the first field of the `XExtCodes` returned.
        (xlib.XESetCloseDisplay)(self, *(xlib.XAddExtension)(self)?, hook);
        Some(())
    }

    /// Describes a visual, in memory that the program frees with `XFree`.
    pub fn visual_info(self, screen: usize, visual: u32) -> Option<NonNull<VisualInfo>> {
        const BY_ID_AND_SCREEN: c_long = 0b11;
        let template = VisualInfo { id: visual.into(), screen: screen as c_int, ..VisualInfo::default() };
        NonNull::new((symbols()?.XGetVisualInfo)(self, BY_ID_AND_SCREEN, &template, &mut 0))
    }

    /// Calls the program's error handler as if the server had refused a request.
    pub fn raise_error(self, error_code: u8, [major_opcode, minor_opcode]: [u8; 2], resource: Xid) {
        let Some(xlib) = symbols() else { return };
        // Toolkits tell whose error it is by its serial number, so it gets a request of its own.
        let serial = (xlib.XNextRequest)(self);
        (xlib.XNoOp)(self);
        let mut event = ErrorEvent { kind: 0, display: self, resource, serial, error_code, major_opcode, minor_opcode };
        let handler = xlib._XErrorFunction.load(std::sync::atomic::Ordering::Relaxed);
        // SAFETY: the variable holds null or what `XSetErrorHandler` was given.
        if let Some(handler) = unsafe { std::mem::transmute::<*mut c_void, ErrorHandler>(handler) } {
            handler(self, &mut event);
        }
    }
}
