//! Texture names, texture units, and finding the texture that a command is about.

use super::target::TARGET_COUNT;
use super::{ImageTarget, ImageUnit, Sampler, Target, Targets, Texture};
use crate::object::{Name, Ref};
use crate::*;

#[derive(Clone)]
pub struct Unit {
    /// By [`Target`].
    pub textures: [Ref<Texture>; TARGET_COUNT],
    pub sampler: Option<Ref<Sampler>>,
    /// `TEXTURE_LOD_BIAS` of `glTexEnv`.
    pub lod_bias: f32,
}

/// How a command names its texture. GL has four spellings of most texture commands, and this is all that differs.
#[derive(Clone, Copy, Debug)]
pub enum Which {
    /// `glTex*`: a target of the active unit.
    Bound(u32),
    /// `glTexture*`.
    Named(Name),
    /// `glTexture*EXT`: a name and a target. The texture is created if need be.
    NamedAs(Name, u32),
    /// `glMultiTex*EXT`: a `TEXTUREi` and a target.
    OnUnit(u32, u32),
}

/// The texture that a [`Which`] names.
pub(crate) struct Selected {
    pub texture: Ref<Texture>,
    pub target: Target,
    /// `None` for a whole cube map, and for every other target.
    pub face: Option<u32>,
    pub proxy: bool,
}

pub(super) const NO_SUCH_TEXTURE: GlError = invalid_operation("no texture has that name");
const WRONG_TARGET: GlError = invalid_enum("the command does not take that target");

impl Context {
    pub(crate) fn select(&mut self, which: Which, allowed: Targets) -> GlResult<Selected> {
        let target_name = match which {
            Which::Named(name) => {
                let texture = self.shared.textures.objects.names.get(name).ok_or(NO_SUCH_TEXTURE)?.clone();
                let target = self.shared.textures.objects[&texture].target;
                let fits = allowed.has(target) || target == Target::Cube && allowed.contains(Targets::NAMED_CUBE);
                ensure(fits, invalid_operation("the command does not take a texture of that target"))?;
                return Ok(Selected { texture, target, face: None, proxy: false });
            }
            Which::Bound(target) | Which::NamedAs(_, target) | Which::OnUnit(_, target) => target,
        };
        let parsed = ImageTarget::parse(&self.features, target_name).filter(|parsed| parsed.is_among(allowed));
        let ImageTarget { target, face, proxy } = parsed.ok_or(WRONG_TARGET)?;
        let texture = match which {
            Which::NamedAs(1.., _) if proxy => return Err(invalid_operation("a proxy has no name")),
            _ if proxy => self.textures.proxies[target as usize].clone(),
            Which::NamedAs(name, _) => self.texture_to_bind(target, name)?.clone(),
            Which::OnUnit(unit, _) => self.textures.units[self.unit_index(unit)?].textures[target as usize].clone(),
            _ => self.textures.active_unit().textures[target as usize].clone(),
        };
        Ok(Selected { texture, target, face, proxy })
    }

    pub(crate) fn texture(&self, texture: &Ref<Texture>) -> &Texture {
        &self.shared.textures.objects[texture]
    }

    /// The texture, for a change that may alter how it is sampled.
    pub fn texture_mut(&mut self, texture: &Ref<Texture>) -> &mut Texture {
        self.shared.dirty |= Dirty::TEXTURES;
        let texture = &mut self.shared.textures.objects[texture];
        texture.remembered = None;
        texture
    }

    /// Checks a level number against what the target can have.
    pub(crate) fn check_level(&self, target: Target, level: u32) -> GlResult {
        ensure(level < target.most_levels(&self.limits), invalid_value("the target has no such level"))
    }

    /// The position of a `TEXTUREi`.
    #[inline]
    pub fn unit_index(&self, unit: u32) -> GlResult<usize> {
        let index = unit.wrapping_sub(gl::TEXTURE0) as usize;
        ensure(index < self.textures.units.len(), invalid_enum("there is no such texture unit"))?;
        Ok(index)
    }

    #[inline]
    pub fn active_texture(&mut self, unit: u32) -> GlResult {
        self.textures.active = self.unit_index(unit)?;
        Ok(())
    }

    pub fn gen_textures(&mut self, names: &mut [Name]) -> GlResult {
        self.shared.textures.objects.names.generate_all(names);
        Ok(())
    }

    pub fn create_textures(&mut self, target: Target, names: &mut [Name]) -> GlResult {
        self.features.check(target)?;
        self.gen_textures(names)?;
        for &mut name in names {
            self.shared.textures.objects.create(name, Texture::new(target, &self.features));
        }
        Ok(())
    }

    pub fn is_texture(&mut self, name: Name) -> GlResult<bool> {
        Ok(self.shared.textures.objects.named(name).is_some())
    }

    pub fn delete_textures(&mut self, names: &[Name]) -> GlResult {
        for &name in names {
            let Some(texture) = self.shared.textures.objects.names.remove(name) else { continue };
            if texture.holders() == 1 {
                continue;
            }
            let target = self.texture(&texture).target as usize;
            for unit in self.textures.units.iter_mut().filter(|unit| unit.textures[target] == texture) {
                unit.textures[target] = self.textures.defaults[target].clone();
            }
            for unit in self.textures.image_units.iter_mut().filter(|unit| unit.texture.as_ref() == Some(&texture)) {
                *unit = ImageUnit::new(&self.features);
            }
            self.detach_texture(&texture);
            self.dirty |= Dirty::TEXTURES;
        }
        self.drop_dead_handles();
        Ok(())
    }

    /// The texture that binding `name` to `target` means, created if this is its first use.
    #[inline(always)]
    fn texture_to_bind(&mut self, target: Target, name: Name) -> GlResult<&Ref<Texture>> {
        if name == 0 {
            return Ok(&self.textures.defaults[target as usize]);
        }
        if self.shared.textures.objects.names.get(name).is_none() {
            self.create_by_binding(target, name)?;
        }
        let objects = &self.shared.textures.objects;
        let texture = objects.names.get(name).ok_or(NO_SUCH_TEXTURE)?;
        ensure(objects[texture].target == target, invalid_operation("the texture has another target"))?;
        Ok(texture)
    }

    #[cold]
    fn create_by_binding(&mut self, target: Target, name: Name) -> GlResult {
        let objects = &mut self.shared.textures.objects;
        let allowed = objects.names.is_taken(name) || !self.features.is_core();
        ensure(allowed, invalid_operation("the name did not come from glGenTextures"))?;
        objects.create(name, Texture::new(target, &self.features));
        Ok(())
    }

    #[inline(always)]
    fn set_binding(&mut self, unit: usize, target: Target, texture: Ref<Texture>) {
        if self.textures.units[unit].textures[target as usize].assign(texture) {
            self.dirty |= Dirty::TEXTURES;
        }
    }

    #[inline(always)]
    pub fn bind_texture(&mut self, target: Target, name: Name) -> GlResult {
        let texture = self.texture_to_bind(self.features.check(target)?, name)?.clone();
        self.set_binding(self.textures.active, target, texture);
        Ok(())
    }

    pub fn bind_multi_texture(&mut self, unit: u32, target: Target, name: Name) -> GlResult {
        let unit = self.unit_index(unit)?;
        let texture = self.texture_to_bind(self.features.check(target)?, name)?.clone();
        self.set_binding(unit, target, texture);
        Ok(())
    }

    pub fn bind_texture_unit(&mut self, unit: u32, name: Name) -> GlResult {
        at(&self.textures.units, unit)?;
        if name == 0 {
            self.textures.units[unit as usize].textures = self.textures.defaults.clone();
            self.dirty |= Dirty::TEXTURES;
        } else {
            let texture = self.shared.textures.objects.names.get(name).ok_or(NO_SUCH_TEXTURE)?.clone();
            self.set_binding(unit as usize, self.texture(&texture).target, texture);
        }
        Ok(())
    }

    pub fn bind_textures(&mut self, first: u32, count: u32, names: Option<&[Name]>) -> GlResult {
        self.bind_each(first, count, self.textures.units.len(), names, Self::bind_texture_unit)
    }

    /// The multi-bind commands: no names means unbind, and a bad name fails alone.
    pub(super) fn bind_each(
        &mut self,
        first: u32,
        count: u32,
        units: usize,
        names: Option<&[Name]>,
        bind: fn(&mut Self, u32, Name) -> GlResult,
    ) -> GlResult {
        ensure(first as usize + count as usize <= units, invalid_operation("the range ends past the last unit"))?;
        let mut outcome = Ok(());
        for index in 0..count {
            outcome = outcome.and(bind(self, first + index, names.map_or(0, |names| names[index as usize])));
        }
        outcome
    }

    /// Every texture is always resident, so `residences` is never written.
    pub fn are_textures_resident(&mut self, names: &[Name]) -> GlResult<bool> {
        let exist = names.iter().all(|&name| self.shared.textures.objects.named(name).is_some());
        ensure(exist, invalid_value("no texture has that name"))?;
        Ok(true)
    }

    pub fn prioritize_textures(&mut self, names: &[Name], priorities: &[f32]) -> GlResult {
        for (&name, priority) in names.iter().zip(priorities) {
            if let Some(texture) = self.shared.textures.objects.named_mut(name) {
                texture.parameters.priority = priority.clamp(0.0, 1.0);
            }
        }
        Ok(())
    }
}
