//! Images as GL sees them, and the device images that hold them.
//!
//! A level of a texture, a renderbuffer and a buffer of a window are all an [`Image`], so that one piece of code
//! attaches, reads, copies and clears them all.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use galena_formats::{Aspects, Format, InternalFormat, Swizzle};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::Target;
use crate::backend::*;
use crate::object::Owned;
use crate::{GlResult, Shared};

/// One image of the device, with all its levels and layers.
pub struct Storage {
    image: Owned<ImageHandle>,
    pub desc: ImageDesc,
    /// Where the device holds a compressed format decoded: the blocks of each level, since programs can ask for them.
    pub(crate) blocks: Mutex<FxHashMap<u32, Vec<u8>>>,
    /// An EGL image has it too, so an image that is specified again must not reuse it.
    pub(super) is_shared: AtomicBool,
}

impl Storage {
    pub fn new(shared: &mut Shared, desc: ImageDesc) -> GlResult<Arc<Self>> {
        let handle = shared.backend.create_image(&desc)?;
        Ok(Self::adopt(shared, handle, desc))
    }

    pub fn adopt(shared: &Shared, handle: ImageHandle, desc: ImageDesc) -> Arc<Self> {
        Arc::new(Self { image: shared.own(handle), desc, blocks: Mutex::default(), is_shared: AtomicBool::new(false) })
    }

    pub(crate) fn is_shared(&self) -> bool {
        self.is_shared.load(Ordering::Relaxed)
    }

    pub fn handle(&self) -> ImageHandle {
        self.image.handle()
    }

    /// The size of a level, with slices or layers on z.
    pub fn level_size(&self, level: u32) -> [u32; 3] {
        let [width, height, depth] = self.desc.size.map(|side| (side >> level).max(1));
        [width, height, depth * self.desc.layers]
    }
}

/// Everything about an image but its texels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shape {
    /// The internal format that queries report.
    pub name: u32,
    /// Always a sized one.
    pub internal: &'static InternalFormat,
    /// What the texels are stored, or viewed, as.
    pub format: Format,
    /// Without the border, which is not stored. Layers are on z.
    pub size: [u32; 3],
    pub border: u32,
    /// Zero when not multisampled.
    pub samples: u32,
    pub fixed_sample_locations: bool,
}

impl Shape {
    pub fn new(internal: &'static InternalFormat, format: Format, size: [u32; 3]) -> Self {
        Self { name: internal.name, internal, format, size, border: 0, samples: 0, fixed_sample_locations: true }
    }

    pub fn is_empty(&self) -> bool {
        self.size.contains(&0)
    }

    /// Whether the program asked for an unsized format.
    pub fn is_unsized(&self) -> bool {
        self.name != self.internal.name
    }

    pub fn aspects(&self) -> Aspects {
        self.internal.base.aspects()
    }

    /// Whether the format is compressed and the device holds it decoded.
    pub fn is_decoded(&self) -> bool {
        self.internal.compressed.is_some() && !self.format.is_compressed()
    }

    pub fn color_bits(&self) -> [u8; 4] {
        self.internal.color_bits(self.format)
    }

    pub fn depth_bits(&self) -> u8 {
        if self.internal.base.has_depth() { self.format.depth_bits() } else { 0 }
    }

    pub fn stencil_bits(&self) -> u8 {
        if self.internal.base.has_stencil() { self.format.stencil_bits() } else { 0 }
    }

    /// The same image, `steps` levels further down.
    pub fn shrink(self, target: Target, steps: u32) -> Self {
        Self { size: target.shrink(self.size, steps), ..self }
    }

    /// The device image for a texture whose first level has this shape.
    pub fn desc(&self, target: Target, levels: u32) -> ImageDesc {
        let [width, height, z] = self.size;
        let (depth, layers) = if target == Target::D3 { (z, 1) } else { (1, z * target.faces()) };
        // Layers that are square may be viewed as cubes later.
        let cube_like = target == Target::D2Array && width == height && layers >= 6;
        let kind = if cube_like { ImageKind::Cube } else { target.image_kind() };
        ImageDesc {
            kind,
            format: self.format,
            size: [width, height, depth],
            levels,
            layers,
            samples: self.samples.max(1),
        }
    }
}

/// A box of texels, with layers on z.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Area {
    pub offset: [u32; 3],
    pub size: [u32; 3],
}

impl Area {
    pub fn of_size(size: [u32; 3]) -> Self {
        Self { offset: [0; 3], size }
    }

    pub fn is_empty(&self) -> bool {
        self.size.contains(&0)
    }

    /// The part of a box that lies within `bounds`, and where that part starts within the box.
    pub fn clip(offset: [i32; 3], size: [u32; 3], bounds: [u32; 3]) -> Option<(Self, [u32; 3])> {
        let (mut area, mut skipped) = (Self::of_size(size), [0; 3]);
        for axis in 0..3 {
            let start = i64::from(offset[axis]);
            let (low, high) = (start.max(0), (start + i64::from(size[axis])).min(bounds[axis].into()));
            if low >= high {
                return None;
            }
            (area.offset[axis], area.size[axis], skipped[axis]) =
                (low as u32, (high - low) as u32, (low - start) as u32);
        }
        Some((area, skipped))
    }
}

/// An image that has texels: some layers of one level of a [`Storage`].
#[derive(Clone)]
pub struct Image {
    pub shape: Shape,
    pub storage: Arc<Storage>,
    pub level: u32,
    pub layer: u32,
}

impl Image {
    /// A 2D image with storage of its own.
    pub fn new(shared: &mut Shared, shape: Shape) -> GlResult<Self> {
        Ok(Self { storage: Storage::new(shared, shape.desc(Target::D2, 1))?, shape, level: 0, layer: 0 })
    }

    pub fn area(&self) -> Area {
        Area::of_size(self.shape.size)
    }

    /// Some of its layers or slices.
    pub fn layers(&self, first: u32, count: u32) -> Self {
        let size = [self.shape.size[0], self.shape.size[1], count];
        Self { shape: Shape { size, ..self.shape }, layer: self.layer + first, ..self.clone() }
    }

    pub fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.storage, &other.storage) && (self.level, self.layer) == (other.level, other.layer)
    }

    pub fn region(&self, aspects: Aspects, Area { offset: [x, y, z], size }: Area) -> ImageRegion {
        ImageRegion { image: self.storage.handle(), aspects, level: self.level, offset: [x, y, self.layer + z], size }
    }

    /// The format to draw or blit with: sRGB encoding happens only if asked for.
    pub fn format(&self, srgb: bool) -> Format {
        if srgb { self.shape.format } else { self.shape.format.linear() }
    }

    /// Its first layer, as one side of a blit.
    pub fn surface(&self, srgb: bool) -> Surface {
        Surface { image: self.storage.handle(), format: self.format(srgb), level: self.level, layer: self.layer }
    }

    /// A view of all its layers, with no swizzle.
    pub fn view_desc(&self, usage: ViewUse, kind: ViewKind, format: Format) -> ViewDesc {
        let (first_layer, layers) = if kind == ViewKind::D3 { (0, 1) } else { (self.layer, self.shape.size[2]) };
        let (aspects, swizzle) = (format.aspects(), Swizzle::IDENTITY);
        ViewDesc { usage, kind, format, aspects, swizzle, first_level: self.level, levels: 1, first_layer, layers }
    }

    pub fn attachment(&self, shared: &mut Shared, srgb: bool) -> GlResult<Attachment> {
        let kind = match (self.storage.desc.kind, self.shape.size[2]) {
            (ImageKind::D1, 1) => ViewKind::D1,
            (ImageKind::D1, _) => ViewKind::D1Array,
            (_, 1) => ViewKind::D2,
            _ => ViewKind::D2Array,
        };
        let format = self.format(srgb);
        let view = shared.backend.view(self.storage.handle(), &self.view_desc(ViewUse::Attachment, kind, format))?;
        Ok(Attachment { view, format, has_alpha: self.shape.internal.base.has_alpha() })
    }
}
