//! `glTexGen`.

use std::ops::Range;

use glam::Vec4;

use crate::get::{Value, enumerant, floats};
use crate::legacy::TEXTURE_UNITS;
use crate::texture::Argument;
use crate::*;

gl_enum! {
    pub enum GenerationMode {
        Object = OBJECT_LINEAR if compat,
        Eye = EYE_LINEAR if compat,
        Sphere = SPHERE_MAP if compat,
        Reflection = REFLECTION_MAP,
        Normal = NORMAL_MAP,
    }
}

/// One unit's state. Each array is indexed by coordinate: s, t, r and q.
#[derive(Clone, Copy, PartialEq)]
pub struct Generation {
    pub enabled: [bool; 4],
    modes: [GenerationMode; 4],
    pub object_planes: [Vec4; 4],
    pub eye_planes: [Vec4; 4],
}

impl Generation {
    pub fn new(mode: GenerationMode) -> Self {
        let planes = [Vec4::X, Vec4::Y, Vec4::ZERO, Vec4::ZERO];
        Self { enabled: [false; 4], modes: [mode; 4], object_planes: planes, eye_planes: planes }
    }

    /// The mode of each coordinate that is generated.
    pub fn active_modes(&self) -> [Option<GenerationMode>; 4] {
        std::array::from_fn(|coordinate| self.enabled[coordinate].then_some(self.modes[coordinate]))
    }
}

impl Context {
    fn generated_coordinates(&self, name: u32) -> GlResult<Range<usize>> {
        match name {
            gl::S..=gl::Q if self.features.is_compat() => Ok((name - gl::S) as usize..(name - gl::S) as usize + 1),
            gl::TEXTURE_GEN_STR_OES if self.features.is_es() => Ok(0..3),
            _ => Err(invalid_enum("there is no such texture coordinate")),
        }
    }

    pub fn tex_gen(&mut self, unit: Option<u32>, coordinate: u32, name: u32, value: Argument) -> GlResult {
        let (unit, coordinates) = (self.coordinate_unit(unit)?, self.generated_coordinates(coordinate)?);
        let (mut generation, mut dirty) = (self.legacy.texturing.generation[unit], Dirty::STATE_UNIFORMS);
        match name {
            gl::TEXTURE_GEN_MODE => {
                let mode = self.features.check(arg(value.enumerant())?)?;
                let supplied = match mode {
                    GenerationMode::Object | GenerationMode::Eye => 4,
                    GenerationMode::Reflection | GenerationMode::Normal => 3,
                    GenerationMode::Sphere => 2,
                };
                ensure(coordinates.end <= supplied, invalid_enum("the mode cannot generate that coordinate"))?;
                generation.modes[coordinates].fill(mode);
                dirty = Dirty::VARIANT;
            }
            _ if self.features.is_es() => return Err(UNKNOWN_PARAMETER),
            gl::OBJECT_PLANE => generation.object_planes[coordinates].fill(value.floats()?.into()),
            gl::EYE_PLANE => generation.eye_planes[coordinates].fill(self.eye_plane(value.floats()?)),
            _ => return Err(UNKNOWN_PARAMETER),
        }
        self.set_legacy(|state| &mut state.texturing.generation[unit], generation, dirty)
    }

    pub fn get_tex_gen(&self, unit: Option<u32>, coordinate: u32, name: u32) -> GlResult<Value> {
        let generation = &self.legacy.texturing.generation[self.coordinate_unit(unit)?];
        let coordinate = self.generated_coordinates(coordinate)?.start;
        match name {
            gl::TEXTURE_GEN_MODE => Ok(enumerant(generation.modes[coordinate])),
            gl::OBJECT_PLANE if self.features.is_compat() => {
                Ok(floats(generation.object_planes[coordinate].to_array()))
            }
            gl::EYE_PLANE if self.features.is_compat() => Ok(floats(generation.eye_planes[coordinate].to_array())),
            _ => Err(UNKNOWN_PARAMETER),
        }
    }

    /// A unit that has no coordinates generates none.
    pub(in crate::legacy) fn generates(&self, unit: u32, coordinate: usize) -> bool {
        self.legacy.texturing.generation.get(unit as usize).is_some_and(|generation| generation.enabled[coordinate])
    }

    pub(in crate::legacy) fn set_generates(&mut self, unit: u32, coordinates: Range<usize>, on: bool) -> GlResult {
        ensure((unit as usize) < TEXTURE_UNITS, invalid_operation("the texture unit is not below MAX_TEXTURE_COORDS"))?;
        let mut enabled = self.legacy.texturing.generation[unit as usize].enabled;
        enabled[coordinates].fill(on);
        self.set_legacy(|state| &mut state.texturing.generation[unit as usize].enabled, enabled, Dirty::VARIANT)
    }
}
