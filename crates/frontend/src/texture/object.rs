//! The texture object: its levels, where they are stored, and whether they are complete.
//!
//! A mutable texture is given one image at a time, in any order and any shape. Each goes into a [`Storage`] that
//! already has room for it, or else into a new one with room for the levels below it. Before sampling,
//! [`Texture::gather`] moves the levels in use into one storage; for an orderly program that is nothing to do.

use std::ops::RangeInclusive;
use std::sync::Arc;

use galena_formats::{Aspects, BaseFormat, InternalFormat, Swizzle};

use super::resolve::Remembered;
use super::{Image, SamplerState, Shape, Storage, Target};
use crate::buffer::{Buffer, ByteRange};
use crate::features::Features;
use crate::object::{Label, Ref};
use crate::{GlResult, Shared, gl};

/// One level of one face.
#[derive(Clone)]
pub(crate) enum Level {
    /// A proxy's, or one with a side of zero.
    Hollow(Shape),
    Stored(Image),
}

/// The levels and layers of immutable storage that a texture has, counted from the start of that storage.
#[derive(Clone, Copy, Debug, Default)]
pub struct Window {
    pub first_level: u32,
    pub levels: u32,
    pub first_layer: u32,
    pub layers: u32,
}

#[derive(Clone)]
pub struct TexelBuffer {
    pub internal: &'static InternalFormat,
    pub buffer: Option<Ref<Buffer>>,
    /// `None` is the whole buffer, whatever size it comes to have.
    pub range: Option<ByteRange>,
}

/// What `glTexParameter` sets.
#[derive(Clone, Debug, PartialEq)]
pub struct Parameters {
    pub sampler: SamplerState,
    pub base_level: u32,
    pub max_level: u32,
    pub swizzle: Swizzle,
    /// Which aspect of a depth and stencil image is sampled.
    pub sampled_aspect: Aspects,
    /// What depth values look like to a shader.
    pub depth_mode: BaseFormat,
    pub generate_mipmap: bool,
    pub priority: f32,
    pub crop: [i32; 4],
}

pub struct Texture {
    pub label: Label,
    pub target: Target,
    pub parameters: Parameters,
    pub immutable: Option<Window>,
    /// What `TEXTURE_IMMUTABLE_LEVELS` reports: a view inherits it.
    pub immutable_levels: u32,
    pub texels: TexelBuffer,
    /// Once it has had a bindless handle, only its texels can change.
    pub(super) has_handle: bool,
    /// Level by level, and within a level face by face.
    levels: Vec<Option<Level>>,
    pub(super) remembered: Option<Remembered>,
}

impl Texture {
    pub fn new(target: Target, features: &Features) -> Self {
        let legacy = features.is_compat();
        let parameters = Parameters {
            sampler: SamplerState::of_target(target),
            base_level: 0,
            max_level: 1000,
            swizzle: Swizzle::IDENTITY,
            sampled_aspect: Aspects::DEPTH,
            depth_mode: if legacy { BaseFormat::Luminance } else { BaseFormat::Red },
            generate_mipmap: false,
            priority: 1.0,
            crop: [0; 4],
        };
        let internal = InternalFormat::known(if legacy { gl::LUMINANCE8 } else { gl::R8 });
        Self {
            label: Label::default(),
            target,
            parameters,
            immutable: None,
            immutable_levels: 0,
            texels: TexelBuffer { internal, buffer: None, range: None },
            has_handle: false,
            levels: Vec::new(),
            remembered: None,
        }
    }

    fn level(&self, level: u32, face: u32) -> Option<&Level> {
        self.levels.get(level as usize * self.target.faces() as usize + face as usize)?.as_ref()
    }

    pub fn shape(&self, level: u32, face: u32) -> Option<&Shape> {
        self.level(level, face).map(|(Level::Hollow(shape) | Level::Stored(Image { shape, .. }))| shape)
    }

    pub fn image(&self, level: u32, face: u32) -> Option<&Image> {
        match self.level(level, face)? {
            Level::Stored(image) => Some(image),
            Level::Hollow(_) => None,
        }
    }

    pub(crate) fn set_level(&mut self, level: u32, face: u32, contents: Option<Level>) {
        let index = (level * self.target.faces() + face) as usize;
        if self.levels.len() <= index {
            self.levels.resize(index + 1, None);
        }
        self.levels[index] = contents;
        self.remembered = None;
    }

    pub(crate) fn clear_levels(&mut self) {
        self.levels.clear();
        self.remembered = None;
    }

    /// Makes `count` levels from `first` on be those of `top`'s storage, starting with `top` itself.
    pub(crate) fn set_chain(&mut self, first: u32, count: u32, top: &Image) {
        let faces = self.target.faces();
        for (step, face) in (0..count).flat_map(|step| (0..faces).map(move |face| (step, face))) {
            let shape = top.shape.shrink(self.target, step);
            let image = Image { shape, level: top.level + step, layer: top.layer + face, ..top.clone() };
            self.set_level(first + step, face, Some(Level::Stored(image)));
        }
    }

    /// Room for an image in a storage that the texture already uses.
    pub(super) fn room_for(&self, level: u32, face: u32, shape: Shape) -> Option<Image> {
        let faces = self.target.faces();
        self.levels.iter().zip(0..).find_map(|(other, index)| {
            let Some(Level::Stored(other)) = other else { return None };
            let (storage, at) = (&other.storage, (other.level + level).checked_sub(index / faces)?);
            let fits = at < storage.desc.levels
                && !storage.is_shared()
                && storage.level_size(at) == [shape.size[0], shape.size[1], shape.size[2] * faces]
                && (storage.desc.format, storage.desc.samples) == (shape.format, shape.samples.max(1))
                && other.shape.internal.compressed == shape.internal.compressed;
            fits.then(|| Image { shape, storage: storage.clone(), level: at, layer: face })
        })
    }

    /// The base level and the last that may be used, before looking at any image.
    pub fn level_bounds(&self) -> (u32, u32) {
        let Parameters { base_level, max_level, .. } = self.parameters;
        let Some(Window { levels, .. }) = self.immutable else { return (base_level, max_level) };
        let base = base_level.min(levels - 1);
        (base, max_level.clamp(base, levels - 1))
    }

    /// Whether all faces of a level exist and are alike.
    pub fn is_level_complete(&self, level: u32) -> bool {
        let Some(first) = self.image(level, 0) else { return false };
        (1..self.target.faces())
            .all(|face| self.image(level, face).is_some_and(|other| alike(&other.shape, &first.shape)))
    }

    /// The levels that sampling uses, if they are all there and agree.
    pub fn complete_levels(&self, mipmapped: bool) -> Option<RangeInclusive<u32>> {
        let (base, max) = self.level_bounds();
        let top = self.image(base, 0).filter(|_| self.is_level_complete(base))?.shape;
        if !mipmapped || self.target.is_multisample() {
            return Some(base..=base);
        }
        let last = max.min(base + self.target.chain_length(top.size) - 1);
        let follows = |level: u32| {
            self.is_level_complete(level)
                && self.shape(level, 0).is_some_and(|shape| alike(shape, &top.shrink(self.target, level - base)))
        };
        (base <= max && (base + 1..=last).all(follows)).then_some(base..=last)
    }

    /// Moves complete levels into one storage. Returns the first of them, with all its faces as layers.
    pub(crate) fn gather(shared: &mut Shared, texture: &Ref<Self>, levels: RangeInclusive<u32>) -> GlResult<Image> {
        let this = &shared.textures.objects[texture];
        let (target, first, count) = (this.target, *levels.start(), levels.end() - levels.start() + 1);
        let mut top = this.image(first, 0).expect("the levels are complete").clone();
        let places = || (0..count).flat_map(move |step| (0..target.faces()).map(move |face| (step, face)));
        let in_place = |image: &Image, top: &Image, step| {
            Arc::ptr_eq(&image.storage, &top.storage) && image.level == top.level + step
        };
        if !places().all(|(step, face)| this.image(first + step, face).is_some_and(|image| in_place(image, &top, step)))
        {
            if top.level + count > top.storage.desc.levels {
                let storage = Storage::new(shared, top.shape.desc(target, target.chain_length(top.shape.size)))?;
                top = Image { storage, level: 0, layer: 0, ..top };
            }
            for (step, face) in places() {
                let old = shared.textures.objects[texture]
                    .image(first + step, face)
                    .expect("the levels are complete")
                    .clone();
                if !in_place(&old, &top, step) {
                    let new = Image { shape: old.shape, level: top.level + step, layer: face, ..top.clone() };
                    new.copy_from(shared, [0; 3], &old, old.area())?;
                    shared.textures.objects[texture].set_level(first + step, face, Some(Level::Stored(new)));
                }
            }
            shared.images_changed();
        }
        top.shape.size[2] *= target.faces();
        Ok(top)
    }
}

fn alike(one: &Shape, other: &Shape) -> bool {
    (one.size, one.internal, one.border) == (other.size, other.internal, other.border)
}
