//! Lights, materials and the lighting model.

use galena_glsl::{Face, MaterialProperty, slot};
use glam::{Vec3, Vec4};

use crate::get::{Value, float, floats, normalized};
use crate::state::Faces;
use crate::texture::Argument;
use crate::*;

pub(super) const LIGHTS: usize = 8;
pub(super) const MAX_EXPONENT: f32 = 128.0;

/// How many values the vector commands of fixed function read for a parameter.
pub fn parameter_count(name: u32) -> usize {
    match name {
        gl::AMBIENT | gl::DIFFUSE | gl::SPECULAR | gl::EMISSION | gl::AMBIENT_AND_DIFFUSE | gl::POSITION => 4,
        gl::LIGHT_MODEL_AMBIENT | gl::FOG_COLOR | gl::TEXTURE_ENV_COLOR | gl::OBJECT_PLANE | gl::EYE_PLANE => 4,
        gl::SPOT_DIRECTION | gl::COLOR_INDEXES | gl::POINT_DISTANCE_ATTENUATION => 3,
        _ => Argument::count(name),
    }
}

gl_enum! {
    pub enum ShadeModel {
        Smooth = SMOOTH,
        Flat = FLAT,
    }
}

gl_enum! {
    pub enum ColorControl {
        Single = SINGLE_COLOR,
        SeparateSpecular = SEPARATE_SPECULAR_COLOR,
    }
}

gl_enum! {
    /// The first five are in the order of [`MaterialProperty`].
    pub enum MaterialName {
        Emission = EMISSION,
        Ambient = AMBIENT,
        Diffuse = DIFFUSE,
        Specular = SPECULAR,
        Shininess = SHININESS,
        ColorIndexes = COLOR_INDEXES if compat,
        AmbientAndDiffuse = AMBIENT_AND_DIFFUSE,
    }
}

const PROPERTIES: usize = MaterialName::AmbientAndDiffuse as usize;

/// The properties of the front material, then those of the back one.
pub(super) type Materials = [Vec4; 2 * PROPERTIES];

/// A bit for each element of [`Materials`].
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct MaterialSet(pub u16);

impl MaterialSet {
    fn of(faces: Faces, name: MaterialName) -> Self {
        let bits = match name {
            MaterialName::AmbientAndDiffuse => 1 << MaterialName::Ambient as u8 | 1 << MaterialName::Diffuse as u8,
            _ => 1 << name as u8,
        };
        Self(match faces {
            Faces::Front => bits,
            Faces::Back => bits << PROPERTIES,
            Faces::Both => bits | bits << PROPERTIES,
        })
    }

    pub fn index(face: Face, property: MaterialProperty) -> usize {
        face as usize * PROPERTIES + property as usize
    }

    pub fn contains(self, index: usize) -> bool {
        self.0 >> index & 1 != 0
    }

    pub fn indices(self) -> impl Iterator<Item = usize> + Clone {
        (0..2 * PROPERTIES).filter(move |&index| self.contains(index))
    }

    /// The generic attribute that carries a property which varies within a primitive. Fixed function reads no other.
    pub fn slot(index: usize) -> u8 {
        index as u8 + 1
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Light {
    pub ambient: Vec4,
    pub diffuse: Vec4,
    pub specular: Vec4,
    /// In eye coordinates, as is the direction.
    pub position: Vec4,
    pub spot_direction: Vec3,
    pub spot_exponent: f32,
    pub spot_cutoff: f32,
    /// Constant, linear and quadratic.
    pub attenuation: Vec3,
}

impl Light {
    /// -1 for a light that is not a spotlight.
    pub fn spot_cosine(&self) -> f32 {
        f64::from(self.spot_cutoff).to_radians().cos() as f32
    }
}

#[derive(Clone)]
pub(super) struct Lighting {
    pub enabled: bool,
    /// A bit for each light.
    pub lit: u8,
    pub lights: [Light; LIGHTS],
    pub materials: Materials,
    pub ambient: Vec4,
    pub local_viewer: bool,
    pub two_sided: bool,
    pub color_control: ColorControl,
    pub shade_model: ShadeModel,
    pub color_material: bool,
    pub tracking: (Faces, MaterialName),
}

impl Default for Lighting {
    fn default() -> Self {
        let grey = |level| Vec3::splat(level).extend(1.0);
        let light = |index| Light {
            ambient: Vec4::W,
            diffuse: if index == 0 { Vec4::ONE } else { Vec4::W },
            specular: if index == 0 { Vec4::ONE } else { Vec4::W },
            position: Vec4::Z,
            spot_direction: Vec3::NEG_Z,
            spot_exponent: 0.0,
            spot_cutoff: 180.0,
            attenuation: Vec3::X,
        };
        let material = [Vec4::W, grey(0.2), grey(0.8), Vec4::W, Vec4::W, Vec4::new(0.0, 1.0, 1.0, 0.0)];
        Self {
            enabled: false,
            lit: 0,
            lights: std::array::from_fn(light),
            materials: std::array::from_fn(|index| material[index % PROPERTIES]),
            ambient: grey(0.2),
            local_viewer: false,
            two_sided: false,
            color_control: ColorControl::Single,
            shade_model: ShadeModel::Smooth,
            color_material: false,
            tracking: (Faces::Both, MaterialName::AmbientAndDiffuse),
        }
    }
}

impl Lighting {
    pub fn material(&self, face: Face, property: MaterialProperty) -> Vec4 {
        self.materials[MaterialSet::index(face, property)]
    }

    /// The properties that follow the current colour.
    pub fn tracked(&self) -> MaterialSet {
        if self.color_material { MaterialSet::of(self.tracking.0, self.tracking.1) } else { MaterialSet(0) }
    }

    pub fn separates_specular(&self) -> bool {
        self.enabled && self.color_control == ColorControl::SeparateSpecular
    }
}

fn light_index(light: u32) -> GlResult<usize> {
    let index = light.wrapping_sub(gl::LIGHT0) as usize;
    ensure(index < LIGHTS, invalid_enum("there is no such light"))?;
    Ok(index)
}

fn exponent(value: Argument) -> GlResult<f32> {
    ensure((0.0..=MAX_EXPONENT).contains(&value.float()), invalid_value("the exponent is not between 0 and 128"))?;
    Ok(value.float())
}

impl Context {
    pub fn shade_model(&mut self, model: u32) -> GlResult {
        self.set_legacy(|state| &mut state.lighting.shade_model, arg(model)?, Dirty::VARIANT)
    }

    pub fn light(&mut self, light: u32, name: u32, value: Argument) -> GlResult {
        let (index, model_view) = (light_index(light)?, self.legacy.matrices.model_view());
        let mut light = self.legacy.lighting.lights[index];
        match name {
            gl::AMBIENT => light.ambient = value.rgba()?.into(),
            gl::DIFFUSE => light.diffuse = value.rgba()?.into(),
            gl::SPECULAR => light.specular = value.rgba()?.into(),
            gl::POSITION => light.position = model_view * Vec4::from(value.floats()?),
            gl::SPOT_DIRECTION => {
                light.spot_direction = (model_view * Vec3::from(value.floats()?).extend(0.0)).truncate()
            }
            gl::SPOT_EXPONENT => light.spot_exponent = exponent(value)?,
            gl::SPOT_CUTOFF => {
                light.spot_cutoff = value.float();
                let allowed = (0.0..=90.0).contains(&light.spot_cutoff) || light.spot_cutoff == 180.0;
                ensure(allowed, invalid_value("the cutoff is neither 180 nor between 0 and 90"))?;
            }
            gl::CONSTANT_ATTENUATION..=gl::QUADRATIC_ATTENUATION => {
                ensure(value.float() >= 0.0, invalid_value("the attenuation is negative"))?;
                light.attenuation[(name - gl::CONSTANT_ATTENUATION) as usize] = value.float();
            }
            _ => return Err(UNKNOWN_PARAMETER),
        }
        self.set_legacy(|state| &mut state.lighting.lights[index], light, Dirty::STATE_UNIFORMS)
    }

    pub fn get_light(&self, light: u32, name: u32) -> GlResult<Value> {
        let light = &self.legacy.lighting.lights[light_index(light)?];
        Ok(match name {
            gl::AMBIENT => normalized(light.ambient.to_array()),
            gl::DIFFUSE => normalized(light.diffuse.to_array()),
            gl::SPECULAR => normalized(light.specular.to_array()),
            gl::POSITION => floats(light.position.to_array()),
            gl::SPOT_DIRECTION => floats(light.spot_direction.to_array()),
            gl::SPOT_EXPONENT => float(light.spot_exponent),
            gl::SPOT_CUTOFF => float(light.spot_cutoff),
            gl::CONSTANT_ATTENUATION..=gl::QUADRATIC_ATTENUATION => {
                float(light.attenuation[(name - gl::CONSTANT_ATTENUATION) as usize])
            }
            _ => return Err(UNKNOWN_PARAMETER),
        })
    }

    pub fn light_model(&mut self, name: u32, value: Argument) -> GlResult {
        let (on, desktop) = (value.float() != 0.0, self.features.is_compat());
        match name {
            gl::LIGHT_MODEL_AMBIENT => {
                self.set_legacy(|state| &mut state.lighting.ambient, value.rgba()?.into(), Dirty::STATE_UNIFORMS)
            }
            gl::LIGHT_MODEL_TWO_SIDE => self.set_legacy(|state| &mut state.lighting.two_sided, on, Dirty::VARIANT),
            gl::LIGHT_MODEL_LOCAL_VIEWER if desktop => {
                self.set_legacy(|state| &mut state.lighting.local_viewer, on, Dirty::VARIANT)
            }
            gl::LIGHT_MODEL_COLOR_CONTROL if desktop => {
                self.set_legacy(|state| &mut state.lighting.color_control, arg(value.enumerant())?, Dirty::VARIANT)
            }
            _ => Err(UNKNOWN_PARAMETER),
        }
    }

    pub fn material(&mut self, faces: Faces, name: u32, value: Argument) -> GlResult {
        ensure(faces == Faces::Both || self.features.is_compat(), invalid_enum("only FRONT_AND_BACK is allowed"))?;
        let name = self.features.check(arg(name)?)?;
        let value = match name {
            MaterialName::Shininess => Vec4::W.with_x(exponent(value)?),
            MaterialName::ColorIndexes => Vec3::from(value.floats()?).extend(0.0),
            _ => value.rgba()?.into(),
        };
        let lighting = &self.legacy.lighting;
        let changed = MaterialSet::of(faces, name).0 & !lighting.tracked().0;
        for index in MaterialSet(changed).indices() {
            if self.legacy.lighting.materials[index] != value {
                self.legacy.immediate.note_material_change(index, &self.legacy.lighting.materials);
                self.legacy.lighting.materials[index] = value;
                self.dirty |= Dirty::STATE_UNIFORMS;
            }
        }
        Ok(())
    }

    pub fn get_material(&self, face: Faces, name: u32) -> GlResult<Value> {
        let name = self.features.check(arg(name)?)?;
        let single = face != Faces::Both && name != MaterialName::AmbientAndDiffuse;
        ensure(single, invalid_enum("only one property of one face can be queried"))?;
        let value = self.legacy.lighting.materials[MaterialSet::of(face, name).0.ilog2() as usize];
        Ok(match name {
            MaterialName::Shininess => float(value.x),
            MaterialName::ColorIndexes => floats(value.truncate().to_array()),
            _ => normalized(value.to_array()),
        })
    }

    pub fn color_material(&mut self, faces: Faces, name: u32) -> GlResult {
        let name = arg(name)?;
        let is_color = !matches!(name, MaterialName::Shininess | MaterialName::ColorIndexes);
        ensure(is_color, invalid_enum("the property is not a colour"))?;
        self.set_legacy(|state| &mut state.lighting.tracking, (faces, name), Dirty::VARIANT)?;
        self.track_color();
        Ok(())
    }

    pub(super) fn set_color_material(&mut self, on: bool) -> GlResult {
        self.set_legacy(|state| &mut state.lighting.color_material, on, Dirty::VARIANT)?;
        self.track_color();
        Ok(())
    }

    /// Copies the current colour to the properties that follow it.
    #[inline]
    pub(crate) fn track_color(&mut self) {
        if self.legacy.lighting.color_material {
            let color = self.current_vector(slot::COLOR);
            let lighting = &mut self.legacy.lighting;
            lighting.tracked().indices().for_each(|index| lighting.materials[index] = color);
            // A generated stage takes them from the vertex.
            if !self.legacy.stages.is_fixed_vertex() {
                self.dirty |= Dirty::STATE_UNIFORMS;
            }
        }
    }

    #[inline]
    pub(super) fn current_vector(&self, slot: u8) -> Vec4 {
        self.vertex.current[usize::from(slot)].to_floats().into()
    }
}
