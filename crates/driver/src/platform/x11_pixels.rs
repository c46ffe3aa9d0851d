//! Sending frames to an X server as pixels: through shared memory if it can map ours, and else down the socket.

use std::borrow::Cow;
use std::error::Error;
use std::fs::File;
use std::os::fd::{AsFd, OwnedFd};

use memmap2::MmapMut;
use rustix::fs::{MemfdFlags, memfd_create};
use rustix::net::{AddressFamily, getsockname};
use x11rb::connection::{Connection as _, RequestConnection};
use x11rb::image::{BitsPerPixel, Image, ImageOrder, ScanlinePad};
use x11rb::protocol::shm::{self, ConnectionExt as _};
use x11rb::protocol::xproto::{self, ConnectionExt as _, CreateGCAux, ImageFormat};

use super::process;
use super::x11::XDrawable;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

impl XDrawable {
    fn has_extension(&self, name: &'static str) -> bool {
        self.connection.xcb.extension_information(name).is_ok_and(|found| found.is_some())
    }

    fn can_share_memory(&self) -> bool {
        let xcb = &self.connection.xcb;
        let version = || xcb.shm_query_version().ok()?.reply().ok().map(|it| (it.major_version, it.minor_version));
        getsockname(xcb.as_fd()).is_ok_and(|address| address.address_family() == AddressFamily::UNIX)
            && xcb.setup().image_byte_order == xproto::ImageOrder::LSB_FIRST
            && self.has_extension(shm::X11_EXTENSION_NAME)
            && version() >= Some((1, 2))
    }

    /// Whether shared memory beats a CPU device's swapchain, which without DRI3 sends each frame down the socket.
    pub fn prefers_shared_memory(&self) -> bool {
        let is_rgb8 = self.geometry().is_some_and(|found| matches!(found.depth, 24 | 32));
        is_rgb8 && !self.has_extension("DRI3") && self.can_share_memory()
    }
}

struct Segment {
    id: shm::Seg,
    memory: MmapMut,
}

pub struct PixelSender {
    drawable: XDrawable,
    depth: u8,
    graphics: xproto::Gcontext,
    shares_memory: bool,
    segment: Option<Segment>,
}

impl PixelSender {
    /// `None` if the drawable does not exist.
    pub fn new(drawable: &XDrawable) -> Option<Self> {
        let (xcb, depth) = (&drawable.connection.xcb, drawable.geometry()?.depth);
        let graphics = xcb.generate_id().ok()?;
        xcb.create_gc(graphics, drawable.id, &CreateGCAux::new()).ok()?.check().ok()?;
        let shares_memory = matches!(depth, 24 | 32) && drawable.can_share_memory();
        Some(Self { drawable: drawable.clone(), depth, graphics, shares_memory, segment: None })
    }

    fn attach(&self, size: usize) -> Result<Segment> {
        let file = File::from(memfd_create("galena-frame", MemfdFlags::CLOEXEC)?);
        file.set_len(size as u64)?;
        // SAFETY: the only other user of the file is the server, which maps it for reading.
        let memory = unsafe { MmapMut::map_mut(&file) }?;
        let xcb = &self.drawable.connection.xcb;
        let id = xcb.generate_id()?;
        xcb.shm_attach_fd(id, OwnedFd::from(file), true)?.check()?;
        Ok(Segment { id, memory })
    }

    fn detach(&mut self) {
        if let Some(segment) = self.segment.take() {
            _ = self.drawable.connection.xcb.shm_detach(segment.id).map(|request| request.ignore_error());
        }
    }

    pub fn frame(&mut self, size: [u32; 2]) -> Frame<'_> {
        let bytes = size[0] as usize * size[1] as usize * 4;
        if self.shares_memory && self.segment.as_ref().is_none_or(|segment| segment.memory.len() != bytes) {
            self.detach();
            self.segment = self.attach(bytes).inspect_err(|error| log::info!("no shared memory: {error}")).ok();
            self.shares_memory = self.segment.is_some();
        }
        Frame { unshared: vec![0; if self.shares_memory { 0 } else { bytes }], sender: self, size }
    }
}

/// A picture on its way to the server, which takes BGRA rows, top first.
pub struct Frame<'a> {
    sender: &'a mut PixelSender,
    size: [u32; 2],
    /// Holds it if no segment does.
    unshared: Vec<u8>,
}

impl Frame<'_> {
    /// The rows are RGBA, and count from the bottom.
    pub fn put_rows(&mut self, first: u32, rgba: &[u8]) {
        let bgra = self.sender.segment.as_mut().map_or(&mut self.unshared[..], |segment| &mut segment.memory[..]);
        let pitch = self.size[0] as usize * 4;
        for (from, to) in rgba.chunks_exact(pitch).zip(bgra.rchunks_exact_mut(pitch).skip(first as usize)) {
            for (&from, to) in from.as_chunks().0.iter().zip(to.as_chunks_mut().0) {
                // As arithmetic on words, this is vectorised.
                let texel = u32::from_le_bytes(from);
                *to = (texel & 0xFF00_FF00 | (texel & 0x00FF_00FF).rotate_left(16)).to_le_bytes();
            }
        }
    }

    /// Returns once the server has it.
    pub fn send(self) -> Result<()> {
        let &mut PixelSender { ref drawable, depth, graphics, ref segment, .. } = self.sender;
        let (xcb, id) = (&drawable.connection.xcb, drawable.id);
        let (width, height): (u16, u16) = (self.size[0].try_into()?, self.size[1].try_into()?);
        if let Some(segment) = segment {
            let format = ImageFormat::Z_PIXMAP.into();
            let request = xcb.shm_put_image(
                id, graphics, width, height, 0, 0, width, height, 0, 0, depth, format, false, segment.id, 0,
            );
            return Ok(request?.check()?);
        }
        let bgra = Cow::Owned(self.unshared);
        let image =
            Image::new(width, height, ScanlinePad::Pad32, depth, BitsPerPixel::B32, ImageOrder::LsbFirst, bgra)?;
        Ok(image.put(xcb, id, graphics, 0, 0)?.into_iter().try_for_each(|request| request.check())?)
    }
}

impl Drop for PixelSender {
    fn drop(&mut self) {
        if !process::is_exiting() {
            self.detach();
            _ = self.drawable.connection.xcb.free_gc(self.graphics).map(|request| request.ignore_error());
        }
    }
}
