//! Sampling state, which textures and sampler objects both have, and the sampler objects themselves.

use super::{Argument, Target};
use crate::backend::Filter;
use crate::features::{Features, Limits};
use crate::get::*;
use crate::object::{Label, Name};
use crate::state::CompareFunc;
use crate::*;

gl_enum! {
    pub enum MinFilter {
        Nearest = NEAREST,
        Linear = LINEAR,
        NearestMipmapNearest = NEAREST_MIPMAP_NEAREST,
        LinearMipmapNearest = LINEAR_MIPMAP_NEAREST,
        NearestMipmapLinear = NEAREST_MIPMAP_LINEAR,
        LinearMipmapLinear = LINEAR_MIPMAP_LINEAR,
    }
}

impl MinFilter {
    /// The filter within a level.
    pub fn texel(self) -> Filter {
        match self {
            Self::Nearest | Self::NearestMipmapNearest | Self::NearestMipmapLinear => Filter::Nearest,
            _ => Filter::Linear,
        }
    }

    /// The filter between levels.
    pub fn mipmap(self) -> Option<Filter> {
        match self {
            Self::Nearest | Self::Linear => None,
            Self::NearestMipmapNearest | Self::LinearMipmapNearest => Some(Filter::Nearest),
            _ => Some(Filter::Linear),
        }
    }
}

gl_enum! {
    pub enum Wrap {
        Repeat = REPEAT,
        MirroredRepeat = MIRRORED_REPEAT if desktop | es(2, 0) | OES_texture_mirrored_repeat,
        Clamp = CLAMP if compat,
        ClampToEdge = CLAMP_TO_EDGE,
        ClampToBorder = CLAMP_TO_BORDER if desktop | OES_texture_border_clamp,
        MirrorClampToEdge = MIRROR_CLAMP_TO_EDGE if ARB_texture_mirror_clamp_to_edge | EXT_texture_mirror_clamp_to_edge,
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SamplerState {
    pub min: MinFilter,
    pub mag: Filter,
    pub wrap: [Wrap; 3],
    pub min_lod: f32,
    pub max_lod: f32,
    pub lod_bias: f32,
    pub anisotropy: f32,
    pub compare: bool,
    pub compare_func: CompareFunc,
    /// The bits of four floats or integers; the texture's format decides which.
    pub border: [u32; 4],
    pub decode_srgb: bool,
    pub seamless: bool,
}

impl SamplerState {
    pub fn of_target(target: Target) -> Self {
        let (min, wrap) = match target {
            Target::Rectangle => (MinFilter::Linear, Wrap::ClampToEdge),
            _ if target.is_multisample() => (MinFilter::Nearest, Wrap::ClampToEdge),
            _ => (MinFilter::NearestMipmapLinear, Wrap::Repeat),
        };
        Self {
            min,
            mag: if target.is_multisample() { Filter::Nearest } else { Filter::Linear },
            wrap: [wrap; 3],
            min_lod: -1000.0,
            max_lod: 1000.0,
            lod_bias: 0.0,
            anisotropy: 1.0,
            compare: false,
            compare_func: CompareFunc::from_gl(gl::LEQUAL).expect("LEQUAL is a comparison"),
            border: [0; 4],
            decode_srgb: true,
            seamless: false,
        }
    }

    /// Whether `name` is a sampling parameter that the context has.
    pub(super) fn has(features: &Features, name: u32) -> bool {
        match name {
            gl::TEXTURE_MIN_FILTER | gl::TEXTURE_MAG_FILTER | gl::TEXTURE_WRAP_S | gl::TEXTURE_WRAP_T => true,
            gl::TEXTURE_WRAP_R | gl::TEXTURE_MIN_LOD | gl::TEXTURE_MAX_LOD => offers!(features, desktop | es(3, 0)),
            gl::TEXTURE_COMPARE_MODE | gl::TEXTURE_COMPARE_FUNC => offers!(features, desktop | es(3, 0)),
            gl::TEXTURE_LOD_BIAS => offers!(features, desktop),
            gl::TEXTURE_MAX_ANISOTROPY => offers!(features, EXT_texture_filter_anisotropic),
            gl::TEXTURE_BORDER_COLOR => offers!(features, desktop | OES_texture_border_clamp),
            gl::TEXTURE_SRGB_DECODE_EXT => offers!(features, EXT_texture_sRGB_decode),
            gl::TEXTURE_CUBE_MAP_SEAMLESS => offers!(features, ARB_seamless_cubemap_per_texture),
            _ => false,
        }
    }

    /// The state with one parameter changed.
    pub(super) fn with(mut self, features: &Features, limits: &Limits, name: u32, value: Argument) -> GlResult<Self> {
        ensure(Self::has(features, name), UNKNOWN_PARAMETER)?;
        match name {
            gl::TEXTURE_MIN_FILTER => self.min = arg(value.enumerant())?,
            gl::TEXTURE_MAG_FILTER => {
                self.mag = if value.choice(gl::LINEAR, gl::NEAREST)? { Filter::Linear } else { Filter::Nearest }
            }
            gl::TEXTURE_WRAP_S => self.wrap[0] = features.check(arg(value.enumerant())?)?,
            gl::TEXTURE_WRAP_T => self.wrap[1] = features.check(arg(value.enumerant())?)?,
            gl::TEXTURE_WRAP_R => self.wrap[2] = features.check(arg(value.enumerant())?)?,
            gl::TEXTURE_MIN_LOD => self.min_lod = value.float(),
            gl::TEXTURE_MAX_LOD => self.max_lod = value.float(),
            gl::TEXTURE_LOD_BIAS => self.lod_bias = value.float(),
            gl::TEXTURE_MAX_ANISOTROPY => {
                ensure(value.float() >= 1.0, invalid_value("the anisotropy is less than one"))?;
                self.anisotropy = value.float().min(limits.anisotropy);
            }
            gl::TEXTURE_COMPARE_MODE => self.compare = value.choice(gl::COMPARE_REF_TO_TEXTURE, gl::NONE)?,
            gl::TEXTURE_COMPARE_FUNC => self.compare_func = arg(value.enumerant())?,
            gl::TEXTURE_BORDER_COLOR => self.border = value.color()?,
            gl::TEXTURE_SRGB_DECODE_EXT => self.decode_srgb = value.choice(gl::DECODE_EXT, gl::SKIP_DECODE_EXT)?,
            _ => self.seamless = value.choice(1, 0).map_err(|_| invalid_value("the value is not TRUE or FALSE"))?,
        }
        Ok(self)
    }

    /// `raw` is for the `I` getters, which return the border colour's bits.
    pub(super) fn get(&self, features: &Features, name: u32, raw: Option<RawBorder>) -> GlResult<Value> {
        ensure(Self::has(features, name), UNKNOWN_PARAMETER)?;
        let choice = |chosen: bool, yes: u32, no: u32| enumerant(if chosen { yes } else { no });
        Ok(match name {
            gl::TEXTURE_MIN_FILTER => enumerant(self.min),
            gl::TEXTURE_MAG_FILTER => choice(self.mag == Filter::Linear, gl::LINEAR, gl::NEAREST),
            gl::TEXTURE_WRAP_S => enumerant(self.wrap[0]),
            gl::TEXTURE_WRAP_T => enumerant(self.wrap[1]),
            gl::TEXTURE_WRAP_R => enumerant(self.wrap[2]),
            gl::TEXTURE_MIN_LOD => float(self.min_lod),
            gl::TEXTURE_MAX_LOD => float(self.max_lod),
            gl::TEXTURE_LOD_BIAS => float(self.lod_bias),
            gl::TEXTURE_MAX_ANISOTROPY => float(self.anisotropy),
            gl::TEXTURE_COMPARE_MODE => choice(self.compare, gl::COMPARE_REF_TO_TEXTURE, gl::NONE),
            gl::TEXTURE_COMPARE_FUNC => enumerant(self.compare_func),
            gl::TEXTURE_BORDER_COLOR => match raw {
                None => normalized(self.border.map(f32::from_bits)),
                Some(RawBorder::Signed) => ints(self.border.map(u32::cast_signed)),
                Some(RawBorder::Unsigned) => ints(self.border),
            },
            gl::TEXTURE_SRGB_DECODE_EXT => choice(self.decode_srgb, gl::DECODE_EXT, gl::SKIP_DECODE_EXT),
            _ => boolean(self.seamless),
        })
    }
}

/// How `glGet*ParameterI*` read the border colour.
#[derive(Clone, Copy, Debug)]
pub enum RawBorder {
    Signed,
    Unsigned,
}

pub struct Sampler {
    pub label: Label,
    pub state: SamplerState,
    /// Differs from that of every other sampler, and of every earlier state of this one.
    pub(super) stamp: u64,
    pub(super) has_handle: bool,
}

const NO_SUCH_SAMPLER: GlError = invalid_operation("no sampler has that name");

impl Context {
    /// `glGenSamplers` and `glCreateSamplers`: a generated name is already a sampler to every command.
    pub fn create_samplers(&mut self, names: &mut [Name]) -> GlResult {
        let objects = &mut self.shared.textures;
        objects.samplers.names.generate_all(names);
        for &mut name in names {
            let sampler = Sampler {
                label: Label::default(),
                state: SamplerState::of_target(Target::D2),
                stamp: objects.stamp(),
                has_handle: false,
            };
            objects.samplers.create(name, sampler);
        }
        Ok(())
    }

    pub fn is_sampler(&mut self, name: Name) -> GlResult<bool> {
        Ok(self.shared.textures.samplers.named(name).is_some())
    }

    pub fn delete_samplers(&mut self, names: &[Name]) -> GlResult {
        for &name in names {
            let Some(sampler) = self.shared.textures.samplers.names.remove(name) else { continue };
            for unit in &mut self.textures.units {
                unit.sampler.take_if(|bound| *bound == sampler);
            }
            self.dirty |= Dirty::TEXTURES;
        }
        self.drop_dead_handles();
        Ok(())
    }

    pub fn bind_sampler(&mut self, unit: u32, name: Name) -> GlResult {
        let unit = at_mut(&mut self.textures.units, unit)?;
        let sampler =
            (name != 0).then(|| self.shared.textures.samplers.names.get(name).ok_or(NO_SUCH_SAMPLER)).transpose()?;
        if unit.sampler.as_ref() != sampler {
            unit.sampler = sampler.cloned();
            self.dirty |= Dirty::TEXTURES;
        }
        Ok(())
    }

    pub fn bind_samplers(&mut self, first: u32, count: u32, names: Option<&[Name]>) -> GlResult {
        self.bind_each(first, count, self.textures.units.len(), names, Self::bind_sampler)
    }

    pub fn sampler_parameter(&mut self, sampler: Name, name: u32, value: Argument) -> GlResult {
        let stamp = self.shared.textures.stamp();
        let sampler = self.shared.textures.samplers.named_mut(sampler).ok_or(NO_SUCH_SAMPLER)?;
        ensure(!sampler.has_handle, super::HAS_HANDLE)?;
        let state = sampler.state.with(&self.features, &self.limits, name, value)?;
        if state != sampler.state {
            (sampler.state, sampler.stamp) = (state, stamp);
            self.shared.dirty |= Dirty::TEXTURES;
        }
        Ok(())
    }

    pub fn get_sampler_parameter(&mut self, sampler: Name, name: u32, raw: Option<RawBorder>) -> GlResult<Value> {
        self.shared.textures.samplers.named(sampler).ok_or(NO_SUCH_SAMPLER)?.state.get(&self.features, name, raw)
    }
}
