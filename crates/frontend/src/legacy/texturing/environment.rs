//! `glTexEnv`.

use galena_formats::BaseFormat;
use glam::Vec4;

use super::{Combiner, Function, Operand, Source};
use crate::get::{Value, boolean, enumerant, float, normalized};
use crate::legacy::{has_bit, with_bit};
use crate::texture::Argument;
use crate::*;

gl_enum! {
    pub enum EnvironmentMode {
        Modulate = MODULATE,
        Replace = REPLACE,
        Decal = DECAL,
        Blend = BLEND,
        Add = ADD,
        Combine = COMBINE,
        Combine4 = COMBINE4_NV if NV_texture_env_combine4,
    }
}

#[derive(Clone, Copy, PartialEq)]
pub struct Environment {
    mode: EnvironmentMode,
    /// For colour and for alpha.
    combiners: [Combiner; 2],
    pub color: Vec4,
}

impl Default for Environment {
    fn default() -> Self {
        let combiner = |[plain, inverse]: [Operand; 2]| {
            let constant = (Source::Constant, Operand::Alpha);
            let arguments = [(Source::Texture, plain), (Source::Previous, plain), constant, (Source::Zero, inverse)];
            Combiner::new(Function::Modulate, &arguments)
        };
        let operands = [[Operand::Color, Operand::OneMinusColor], [Operand::Alpha, Operand::OneMinusAlpha]];
        Self { mode: EnvironmentMode::Modulate, combiners: operands.map(combiner), color: Vec4::ZERO }
    }
}

impl Environment {
    /// What the environment does to colour and to alpha with a texture of this format.
    pub fn combiners(&self, base: BaseFormat) -> [Combiner; 2] {
        use EnvironmentMode::*;
        let intensity = base == BaseFormat::Intensity;
        let present = [base != BaseFormat::Alpha, base.has_alpha() || intensity];
        std::array::from_fn(|channel| {
            let (is_color, operand) = (channel == 0, [Operand::Color, Operand::Alpha][channel]);
            let [texture, previous, constant] =
                [Source::Texture, Source::Previous, Source::Constant].map(|source| (source, operand));
            match self.mode {
                Combine | Combine4 => {
                    let own = self.combiners[channel];
                    let adds = matches!(own.function, Function::Add | Function::AddSigned);
                    let own = Combiner { products: self.mode == Combine4 && adds, ..own };
                    Combiner { arguments: Combiner::new(own.function, own.used_arguments()).arguments, ..own }
                }
                _ if !present[channel] => Combiner::new(Function::Replace, &[previous]),
                Replace => Combiner::new(Function::Replace, &[texture]),
                Decal if is_color => {
                    Combiner::new(Function::Interpolate, &[texture, previous, (Source::Texture, Operand::Alpha)])
                }
                Decal => Combiner::new(Function::Replace, &[previous]),
                Blend if is_color || intensity => Combiner::new(Function::Interpolate, &[constant, previous, texture]),
                Add if is_color || intensity => Combiner::new(Function::Add, &[texture, previous]),
                Modulate | Blend | Add => Combiner::new(Function::Modulate, &[texture, previous]),
            }
        })
    }
}

/// A parameter of one of the two combiners.
enum Part {
    Function,
    Scale,
    Source(usize),
    Operand(usize),
}

impl Context {
    /// The combiner that a parameter belongs to, and what it is there.
    fn combiner_part(&self, name: u32) -> GlResult<(usize, Part)> {
        let argument = (name & 7) as usize;
        let found = match name {
            gl::COMBINE_RGB => return Ok((0, Part::Function)),
            gl::COMBINE_ALPHA => return Ok((1, Part::Function)),
            gl::RGB_SCALE => return Ok((0, Part::Scale)),
            gl::ALPHA_SCALE => return Ok((1, Part::Scale)),
            gl::SRC0_RGB..=gl::SOURCE3_RGB_NV => (0, Part::Source(argument)),
            gl::SRC0_ALPHA..=gl::SOURCE3_ALPHA_NV => (1, Part::Source(argument)),
            gl::OPERAND0_RGB..=gl::OPERAND3_RGB_NV => (0, Part::Operand(argument)),
            gl::OPERAND0_ALPHA..=gl::OPERAND3_ALPHA_NV => (1, Part::Operand(argument)),
            _ => return Err(UNKNOWN_PARAMETER),
        };
        ensure(argument < 3 || self.features.has(Ext::NV_texture_env_combine4), UNKNOWN_PARAMETER).and(Ok(found))
    }

    fn change_combiner(&self, combiners: &mut [Combiner; 2], name: u32, value: Argument) -> GlResult {
        let (channel, part) = self.combiner_part(name)?;
        let combiner = &mut combiners[channel];
        let suits_alpha = match part {
            Part::Function => {
                combiner.function = self.features.check(arg(value.enumerant())?)?;
                !combiner.function.is_dot_product()
            }
            Part::Scale => {
                ensure([1.0, 2.0, 4.0].contains(&value.float()), invalid_value("the scale is not 1, 2 or 4"))?;
                combiner.scale = value.float() as u8;
                true
            }
            Part::Source(index) => {
                combiner.arguments[index].0 = self.features.check(arg(value.enumerant())?)?;
                true
            }
            Part::Operand(index) => {
                combiner.arguments[index].1 = arg(value.enumerant())?;
                matches!(combiner.arguments[index].1, Operand::Alpha | Operand::OneMinusAlpha)
            }
        };
        ensure(channel == 0 || suits_alpha, invalid_enum("the value applies only to colour"))
    }

    /// `unit` is a `TEXTUREi`, or `None` for the active unit.
    pub fn tex_env(&mut self, unit: Option<u32>, target: u32, name: u32, value: Argument) -> GlResult {
        let index = self.unit_or_active(unit)?;
        let (mut environment, mut dirty) = (self.legacy.texturing.environments[index], Dirty::VARIANT);
        match (target, name) {
            (gl::TEXTURE_ENV, gl::TEXTURE_ENV_MODE) => {
                environment.mode = self.features.check(arg(value.enumerant())?)?
            }
            (gl::TEXTURE_ENV, gl::TEXTURE_ENV_COLOR) => {
                (environment.color, dirty) = (value.rgba()?.into(), Dirty::STATE_UNIFORMS)
            }
            (gl::TEXTURE_ENV, _) => self.change_combiner(&mut environment.combiners, name, value)?,
            (gl::TEXTURE_FILTER_CONTROL, gl::TEXTURE_LOD_BIAS) => {
                self.textures.units[index].lod_bias = value.float();
                self.dirty |= Dirty::TEXTURES;
            }
            (gl::POINT_SPRITE, gl::COORD_REPLACE) => {
                ensure(value.enumerant() <= 1, invalid_value("the value is not TRUE or FALSE"))?;
                let mask =
                    with_bit(self.legacy.points.coord_replace, self.coordinate_unit(unit)?, value.enumerant() == 1);
                self.set_legacy(|state| &mut state.points.coord_replace, mask, Dirty::VARIANT)?;
            }
            _ => return Err(UNKNOWN_PARAMETER),
        }
        self.set_legacy(|state| &mut state.texturing.environments[index], environment, dirty)
    }

    pub fn get_tex_env(&mut self, unit: Option<u32>, target: u32, name: u32) -> GlResult<Value> {
        let index = self.unit_or_active(unit)?;
        let environment = self.legacy.texturing.environments[index];
        Ok(match (target, name) {
            (gl::TEXTURE_ENV, gl::TEXTURE_ENV_MODE) => enumerant(environment.mode),
            (gl::TEXTURE_ENV, gl::TEXTURE_ENV_COLOR) => normalized(self.queried_color(environment.color)?),
            (gl::TEXTURE_ENV, _) => {
                let (channel, part) = self.combiner_part(name)?;
                let combiner = environment.combiners[channel];
                match part {
                    Part::Function => enumerant(combiner.function),
                    Part::Scale => float(combiner.scale),
                    Part::Source(index) => enumerant(combiner.arguments[index].0),
                    Part::Operand(index) => enumerant(combiner.arguments[index].1),
                }
            }
            (gl::TEXTURE_FILTER_CONTROL, gl::TEXTURE_LOD_BIAS) => float(self.textures.units[index].lod_bias),
            (gl::POINT_SPRITE, gl::COORD_REPLACE) => {
                boolean(has_bit(self.legacy.points.coord_replace, self.coordinate_unit(unit)?))
            }
            _ => return Err(UNKNOWN_PARAMETER),
        })
    }
}
