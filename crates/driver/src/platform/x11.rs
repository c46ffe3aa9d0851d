//! Asking an X server about its visuals and drawables.

use std::ffi::c_void;
use std::num::NonZeroU32;
use std::ptr::NonNull;
use std::sync::Arc;

use raw_window_handle::{RawDisplayHandle, RawWindowHandle, XcbDisplayHandle, XcbWindowHandle};
use x11rb::connection::Connection as _;
use x11rb::protocol::xproto::{ConnectionExt, VisualClass};
use x11rb::xcb_ffi::{XCBConnection, load_libxcb};

pub struct Connection {
    pub xcb: XCBConnection,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Visual {
    pub id: u32,
    pub depth: u8,
}

impl Visual {
    pub fn has_alpha(self) -> bool {
        self.depth == 32
    }
}

impl Connection {
    /// # Safety
    /// `connection` is an `xcb_connection_t`, and the result is not used once that is closed.
    pub unsafe fn borrow(connection: NonNull<c_void>) -> Option<Arc<Self>> {
        load_libxcb().ok()?;
        // SAFETY: the caller's promise.
        let xcb = unsafe { XCBConnection::from_raw_xcb_connection(connection.as_ptr(), false) }.ok()?;
        Some(Arc::new(Self { xcb }))
    }

    /// Connects to the server in `DISPLAY`, and also gives its default screen.
    pub fn open() -> Option<(Arc<Self>, usize)> {
        load_libxcb().ok()?;
        let (xcb, screen) = XCBConnection::connect(None).ok()?;
        Some((Arc::new(Self { xcb }), screen))
    }

    pub fn screen_count(&self) -> usize {
        self.xcb.setup().roots.len()
    }

    /// The visuals that can show 8-bit RGB, with the screen's default first if it is one of them.
    pub fn visuals(&self, screen: usize) -> Vec<Visual> {
        let Some(screen) = self.xcb.setup().roots.get(screen) else { return Vec::new() };
        let mut visuals = Vec::new();
        for group in &screen.allowed_depths {
            let usable = group.visuals.iter().filter(|visual| {
                let is_rgb8 = matches!(group.depth, 24 | 32) && visual.red_mask == 0xff_0000;
                visual.class == VisualClass::TRUE_COLOR && (is_rgb8 || visual.visual_id == screen.root_visual)
            });
            visuals.extend(usable.map(|visual| Visual { id: visual.visual_id, depth: group.depth }));
        }
        visuals.sort_by_key(|visual| visual.id != screen.root_visual);
        visuals
    }

    pub fn new_id(&self) -> Option<u32> {
        self.xcb.generate_id().ok()
    }
}

/// A window or a pixmap.
#[derive(Clone)]
pub struct XDrawable {
    pub connection: Arc<Connection>,
    pub id: u32,
}

#[derive(Clone, Copy)]
pub struct Geometry {
    pub screen: usize,
    pub size: [u32; 2],
    pub depth: u8,
}

impl XDrawable {
    /// `None` if there is no such drawable.
    pub fn geometry(&self) -> Option<Geometry> {
        let xcb = &self.connection.xcb;
        let reply = xcb.get_geometry(self.id).ok()?.reply().ok()?;
        let screen = xcb.setup().roots.iter().position(|screen| screen.root == reply.root)?;
        Some(Geometry { screen, size: [reply.width.into(), reply.height.into()], depth: reply.depth })
    }

    /// `None` if this is not a window.
    pub fn window_visual(&self) -> Option<u32> {
        Some(self.connection.xcb.get_window_attributes(self.id).ok()?.reply().ok()?.visual)
    }

    pub fn handles(&self) -> Option<(RawDisplayHandle, RawWindowHandle)> {
        let connection = NonNull::new(self.connection.xcb.get_raw_xcb_connection());
        let display = XcbDisplayHandle::new(connection, self.geometry()?.screen as i32);
        Some((display.into(), XcbWindowHandle::new(NonZeroU32::new(self.id)?).into()))
    }
}
