//! Immutable storage, multisample images, views and buffer textures.

use galena_formats::InternalFormat;

use super::bind::Selected;
use super::object::Level;
use super::specify::IMMUTABLE;
use super::{Image, NewImage, Shape, Storage, Target, Targets, TexelBuffer, Texture, Which, Window};
use crate::backend::FormatUses;
use crate::buffer::ByteRange;
use crate::object::Name;
use crate::*;

const EMPTY: GlError = invalid_value("the width, height and depth must be at least one");
const NOT_SIZED: GlError = invalid_enum("the internal format is not a sized one");

/// The arguments of the multisample commands.
#[derive(Clone, Copy, Debug)]
pub struct NewMultisample {
    pub samples: u32,
    pub internal_format: u32,
    pub size: [u32; 3],
    pub fixed_locations: bool,
}

impl Context {
    fn sized_format(&self, name: u32) -> GlResult<&'static InternalFormat> {
        self.internal_format(name).filter(|internal| internal.is_sized()).ok_or(NOT_SIZED)
    }

    pub fn tex_storage(&mut self, which: Which, dimensions: u32, levels: u32, format: u32, size: [u32; 3]) -> GlResult {
        let mut allowed = Targets::of_images(dimensions) | Targets::PROXIES;
        if dimensions == 2 {
            allowed = (allowed - Targets::FACES) | Targets::CUBE;
        }
        let selected = self.select(which, allowed)?;
        let internal = self.sized_format(format)?;
        ensure(format != gl::ETC1_RGB8_OES, NOT_SIZED)?;
        ensure(levels > 0 && !size.contains(&0), EMPTY)?;
        self.check_format_for_target(internal, selected.target)?;
        let size =
            self.check_new_image(selected.target, &NewImage { level: 0, internal_format: format, size, border: 0 })?;
        ensure(
            levels <= selected.target.chain_length(size),
            invalid_operation("there are too many levels for the size"),
        )?;
        self.make_immutable(&selected, levels, self.shape(internal, size)?)
    }

    fn make_immutable(&mut self, selected: &Selected, levels: u32, shape: Shape) -> GlResult {
        let fits = self.fits(selected, 0, &shape)?;
        if selected.proxy {
            let proxy = &mut self.shared.textures.objects[&selected.texture];
            proxy.clear_levels();
            for level in (0..levels).filter(|_| fits) {
                proxy.set_level(level, 0, Some(Level::Hollow(shape.shrink(selected.target, level))));
            }
            return Ok(());
        }
        ensure(selected.texture.name() != 0, invalid_operation("the default texture cannot be made immutable"))?;
        ensure(self.texture(&selected.texture).immutable.is_none(), IMMUTABLE)?;
        ensure(!self.texture(&selected.texture).has_handle, super::HAS_HANDLE)?;
        let storage = Storage::new(&mut self.shared, shape.desc(selected.target, levels))?;
        let window = Window { first_level: 0, levels, first_layer: 0, layers: storage.desc.layers };
        let texture = self.texture_mut(&selected.texture);
        texture.clear_levels();
        texture.set_chain(0, levels, &Image { shape, storage, level: 0, layer: 0 });
        (texture.immutable, texture.immutable_levels) = (Some(window), levels);
        self.shared.images_changed();
        Ok(())
    }

    /// `glTexImage*Multisample`, or `glTexStorage*Multisample` if `immutable`.
    pub fn tex_multisample(&mut self, which: Which, dimensions: u32, new: NewMultisample, immutable: bool) -> GlResult {
        let target = if dimensions == 2 { Targets::MULTISAMPLE } else { Targets::MULTISAMPLE_ARRAY };
        let selected = self.select(which, target | Targets::PROXIES)?;
        ensure(new.samples > 0, invalid_value("the number of samples is zero"))?;
        let internal = self.internal_format(new.internal_format).filter(|internal| self.is_renderable(internal));
        let internal = internal.ok_or(invalid_enum("the internal format is not renderable"))?;
        ensure(!immutable || internal.is_sized(), NOT_SIZED)?;
        ensure(!immutable || !new.size.contains(&0), EMPTY)?;
        let samples = match self.round_samples(internal, new.samples) {
            Err(_) if selected.proxy => {
                self.shared.textures.objects[&selected.texture].clear_levels();
                return Ok(());
            }
            samples => samples?,
        };
        let shape = Shape { samples, fixed_sample_locations: new.fixed_locations, ..self.shape(internal, new.size)? };
        if immutable { self.make_immutable(&selected, 1, shape) } else { self.define_level(&selected, 0, shape) }
    }

    pub fn texture_view(&mut self, name: Name, target: u32, original: Name, format: u32, wanted: Window) -> GlResult {
        ensure(name != 0, invalid_value("the view's name is zero"))?;
        let objects = &self.shared.textures.objects;
        let original = objects.named(original).ok_or(invalid_value("no texture has the original's name"))?;
        let fresh = objects.names.is_taken(name) && objects.named(name).is_none();
        ensure(fresh, invalid_operation("the view's name must be generated and never bound"))?;
        let outer = original.immutable.ok_or(invalid_operation("the original does not have immutable storage"))?;
        let target = Target::from_gl(target).and_then(|target| self.features.check(target)).ok();
        let target = target.filter(|&target| view_targets(original.target).has(target));
        let target = target.ok_or(invalid_operation("the original cannot be viewed as that target"))?;
        let top = original.image(wanted.first_level, 0).filter(|_| wanted.first_layer < outer.layers);
        let top = top.ok_or(invalid_value("the view starts past the original's levels or layers"))?;
        let compatible = |internal: &&InternalFormat| {
            *internal == top.shape.internal
                || internal.view_class().is_some_and(|class| Some(class) == top.shape.internal.view_class())
        };
        // Storage that came from an EGL image may report an unsized format, and a format always matches itself.
        let own = (format == top.shape.name).then_some(top.shape.internal);
        let internal = own.or_else(|| self.internal_format(format).filter(compatible));
        let internal = internal.ok_or(invalid_operation("the format is not in the original's view class"))?;

        let levels = wanted.levels.min(outer.levels - wanted.first_level);
        let layers = wanted.layers.min(outer.layers - wanted.first_layer);
        let layers_fit = match target {
            Target::Cube => layers == 6,
            Target::CubeArray => layers.is_multiple_of(6),
            _ => target.is_array() || wanted.layers == 1,
        };
        ensure(
            layers_fit && levels > 0 && layers > 0,
            invalid_value("the target cannot have so many layers or levels"),
        )?;
        let [width, height, depth] = top.shape.size;
        let is_cube = matches!(target, Target::Cube | Target::CubeArray);
        ensure(!is_cube || width == height, invalid_operation("the faces of a cube map must be square"))?;

        let size = [width, height, if target == Target::D3 { depth } else { layers / target.faces() }];
        let Shape { name: reported, format, .. } = self.shape(internal, size)?;
        let shape = Shape { name: reported, internal, format, size, ..top.shape };
        let mut view = Texture::new(target, &self.features);
        view.set_chain(0, levels, &Image { shape, layer: top.layer + wanted.first_layer, ..top.clone() });
        let (first_level, first_layer) =
            (outer.first_level + wanted.first_level, outer.first_layer + wanted.first_layer);
        view.immutable = Some(Window { first_level, levels, first_layer, layers });
        view.immutable_levels = original.immutable_levels;
        self.shared.textures.objects.create(name, view);
        Ok(())
    }

    /// Whether a buffer texture can have this format.
    pub(super) fn is_buffer_format(&self, internal: &InternalFormat) -> bool {
        internal.buffer_format().is_some_and(|format| self.device_can(format, FormatUses::TEXEL_BUFFER))
            && (self.features.is_compat() || !internal.base.is_legacy())
    }

    /// `glTexBuffer`, or with an offset and a size `glTexBufferRange`.
    pub fn tex_buffer(&mut self, which: Which, format: u32, buffer: Name, range: Option<(isize, isize)>) -> GlResult {
        let selected = self.select(which, Targets::BUFFER)?;
        let internal = self.internal_format(format).filter(|internal| self.is_buffer_format(internal));
        let internal = internal.ok_or(invalid_enum("a buffer texture cannot have that format"))?;
        ensure(!self.texture(&selected.texture).has_handle, super::HAS_HANDLE)?;
        let mut texels = TexelBuffer { internal, buffer: None, range: None };
        if buffer != 0 {
            let buffer = self.shared.buffers.names.get(buffer).ok_or(invalid_operation("no buffer has that name"))?;
            if let Some((offset, size)) = range {
                let (offset, size): (u64, u64) = (arg(offset)?, arg(size)?);
                let inside = size > 0 && offset + size <= self.shared.buffers[buffer].size();
                ensure(inside, invalid_value("the range is empty or ends past the buffer"))?;
                let aligned = offset.is_multiple_of(self.limits.texture_buffer_alignment.into());
                ensure(aligned, invalid_value("the offset is not a multiple of TEXTURE_BUFFER_OFFSET_ALIGNMENT"))?;
                texels.range = Some(ByteRange { offset, size });
            }
            texels.buffer = Some(buffer.clone());
        }
        self.texture_mut(&selected.texture).texels = texels;
        Ok(())
    }
}

/// The table of legal texture view targets.
fn view_targets(original: Target) -> Targets {
    match original {
        Target::D1 | Target::D1Array => Targets::D1 | Targets::D1_ARRAY,
        Target::D2 => Targets::D2 | Targets::D2_ARRAY,
        Target::D3 => Targets::D3,
        Target::Rectangle => Targets::RECTANGLE,
        Target::Cube | Target::D2Array | Target::CubeArray => {
            Targets::D2 | Targets::D2_ARRAY | Targets::CUBE | Targets::CUBE_ARRAY
        }
        Target::Multisample | Target::MultisampleArray => Targets::MULTISAMPLED,
        Target::Buffer => Targets::empty(),
    }
}
