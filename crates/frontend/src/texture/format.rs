//! Which internal formats a context has, what they can be used for, and what the device stores them as.

use galena_formats::compressed::{Family, Paletted};
use galena_formats::{BaseFormat, Format, InternalFormat, Numeric, Traits};

use super::{Shape, Target};
use crate::backend::{Capabilities, FormatUses};
use crate::*;

/// The storage for an internal format: the first that the device can draw to, or failing that can sample.
pub fn storage_format(capabilities: &Capabilities, internal: &InternalFormat) -> Option<Format> {
    let first_with =
        |uses| internal.storage.iter().copied().find(|&format| capabilities.format(format).uses.contains(uses));
    let drawable = first_with(FormatUses::SAMPLE | FormatUses::RENDER).filter(|_| internal.compressed.is_none());
    drawable.or_else(|| first_with(FormatUses::SAMPLE))
}

impl Context {
    /// The internal format of that name, if this context has it.
    pub fn internal_format(&self, name: u32) -> Option<&'static InternalFormat> {
        let name = match name {
            // GL 1.0 gave the number of components.
            1..=4 if self.features.is_compat() => {
                [gl::LUMINANCE, gl::LUMINANCE_ALPHA, gl::RGB, gl::RGBA][name as usize - 1]
            }
            _ => name,
        };
        let internal = InternalFormat::find(name)?;
        let in_api = match self.features.profile {
            Profile::Es1 | Profile::Es2 => internal.traits.contains(Traits::ES),
            Profile::Core if internal.base.is_legacy() => false,
            Profile::Core | Profile::Compat => !internal.traits.contains(Traits::ES_ONLY),
        };
        let offered = match internal.compressed.and_then(Format::family) {
            Some(Family::Astc) => offers!(self.features, KHR_texture_compression_astc_ldr),
            Some(_) if self.features.profile == Profile::Es1 => name == gl::ETC1_RGB8_OES,
            None if self.features.is_es() && internal.storage[0].color_bits()[0] == 16 => {
                !matches!(internal.numeric(), Numeric::Unorm | Numeric::Snorm)
                    || offers!(self.features, EXT_texture_norm16)
            }
            _ => true,
        };
        (in_api && offered && storage_format(&self.capabilities, internal).is_some()).then_some(internal)
    }

    /// An image of a format that came from [`Self::internal_format`].
    pub(crate) fn shape(&self, internal: &'static InternalFormat, size: [u32; 3]) -> GlResult<Shape> {
        let sized = internal.sized();
        let format =
            storage_format(&self.capabilities, sized).ok_or(invalid_operation("the device lacks the format"))?;
        // A generic compressed format that is not compressed reports its base format.
        let name = if internal.traits.contains(Traits::GENERIC) { sized.base.to_gl() } else { internal.name };
        Ok(Shape { name, ..Shape::new(sized, format, size) })
    }

    /// Whether GL calls the format colour-, depth- or stencil-renderable. The device may still not draw to it.
    pub fn is_renderable(&self, internal: &InternalFormat) -> bool {
        if self.features.is_es() {
            let extension = match (internal.numeric(), internal.storage[0].color_bits()[0]) {
                (Numeric::Snorm, _) => offers!(self.features, EXT_render_snorm),
                (Numeric::Float, 16) if internal.base == BaseFormat::Rgb => {
                    offers!(self.features, EXT_color_buffer_half_float)
                }
                _ => true,
            };
            return extension && internal.sized().traits.contains(Traits::ES_RENDER);
        }
        internal.compressed.is_none() && !internal.traits.contains(Traits::GENERIC) && internal.name != gl::RGB9_E5
    }

    /// The same for an image. In ES, the types that extensions add to unsized formats do not make them renderable.
    pub(crate) fn is_image_renderable(&self, shape: &Shape) -> bool {
        let by_extension = self.features.is_es() && shape.is_unsized() && matches!(shape.color_bits()[0], 10 | 32);
        self.is_renderable(shape.internal) && !by_extension
    }

    /// Whether a colour format may be given a linear filter.
    pub(super) fn is_filterable(&self, shape: &Shape) -> bool {
        let full_float = shape.color_bits().contains(&32);
        !shape.internal.is_integer_color()
            && (!full_float || offers!(self.features, desktop | OES_texture_float_linear))
    }

    pub fn device_can(&self, format: Format, uses: FormatUses) -> bool {
        self.capabilities.format(format).uses.contains(uses)
    }

    /// The sample counts above one that a format can have, highest first.
    pub(crate) fn sample_counts(&self, internal: &InternalFormat) -> impl Iterator<Item = u32> + use<> {
        let format = storage_format(&self.capabilities, internal).filter(|_| self.is_renderable(internal));
        let mut counts = format.map_or(0, |format| self.capabilities.format(format).sample_counts);
        if internal.is_integer_color() && self.features.is_es() && self.features.version < Version(3, 1) {
            counts = 0;
        }
        let most = if internal.is_integer_color() { self.limits.integer_samples } else { self.limits.samples };
        (1..=most.ilog2()).rev().map(|power| 1 << power).filter(move |count| counts & count != 0)
    }

    /// The lowest sample count of a format that is at least `wanted`. Zero stays zero.
    pub(crate) fn round_samples(&self, internal: &InternalFormat, wanted: u32) -> GlResult<u32> {
        let enough = self.sample_counts(internal).filter(|&count| count >= wanted).last();
        if wanted == 0 { Ok(0) } else { enough.ok_or(invalid_operation("the format cannot have so many samples")) }
    }

    /// Checks the rules that keep depth, stencil and compressed formats to certain targets.
    pub(super) fn check_format_for_target(&self, internal: &InternalFormat, target: Target) -> GlResult {
        ensure(
            internal.base.is_color() || target != Target::D3,
            invalid_operation("a 3D texture cannot hold depth or stencil"),
        )?;
        let Some(family) = internal.compressed.and_then(Format::family) else { return Ok(()) };
        let unsuited = "the compressed format is not for this target";
        match target {
            Target::D2 | Target::Cube => Ok(()),
            Target::D2Array | Target::CubeArray => {
                ensure(internal.name != gl::ETC1_RGB8_OES, invalid_operation(unsuited))
            }
            Target::D3 => {
                let sliced = family == Family::Astc && offers!(self.features, KHR_texture_compression_astc_sliced_3d);
                ensure(family == Family::Bptc || sliced, invalid_operation(unsuited))
            }
            _ => Err(invalid_enum(unsuited)),
        }
    }

    /// `COMPRESSED_TEXTURE_FORMATS`. Desktop GL lists only the formats that suit any picture.
    pub(super) fn listed_compressed_formats(&self) -> Vec<u32> {
        let listed = |internal: &&InternalFormat| match internal.compressed.and_then(Format::family) {
            None => false,
            Some(_) if self.features.is_es() => true,
            Some(Family::S3tc) => !internal.is_srgb() && internal.name != gl::COMPRESSED_RGBA_S3TC_DXT1_EXT,
            Some(family) => family == Family::Etc,
        };
        let formats = InternalFormat::NAMES.iter().filter_map(|&name| self.internal_format(name)).filter(listed);
        let paletted = Paletted::NAMES.filter(|_| self.features.profile == Profile::Es1);
        formats.map(|internal| internal.name).chain(paletted).collect()
    }
}

/// Which part of a texture image or a renderbuffer a `_SIZE` or `_TYPE` query asks about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Channel {
    Red,
    Green,
    Blue,
    Alpha,
    Luminance,
    Intensity,
    Depth,
    Stencil,
    SharedExponent,
}

impl Shape {
    pub(crate) fn bits(&self, channel: Channel) -> u8 {
        let ([red, green, blue, alpha], base) = (self.color_bits(), self.internal.base);
        match channel {
            Channel::Red if !base.is_legacy() => red,
            Channel::Green => green,
            Channel::Blue => blue,
            Channel::Alpha => alpha,
            Channel::Luminance if matches!(base, BaseFormat::Luminance | BaseFormat::LuminanceAlpha) => red,
            Channel::Intensity if base == BaseFormat::Intensity => red,
            Channel::Depth => self.depth_bits(),
            Channel::Stencil => self.stencil_bits(),
            Channel::SharedExponent if self.internal.name == gl::RGB9_E5 => 5,
            _ => 0,
        }
    }

    pub(crate) fn channel_type(&self, channel: Channel) -> u32 {
        match channel {
            _ if self.bits(channel) == 0 => gl::NONE,
            Channel::Stencil => gl::UNSIGNED_INT,
            _ => self.internal.component_type(),
        }
    }
}
