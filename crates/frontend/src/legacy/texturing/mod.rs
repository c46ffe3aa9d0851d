//! Fixed-function texturing: which targets are enabled, how texels are combined, and where coordinates come from.

mod combiner;
mod environment;
mod generation;

pub(super) use combiner::{Combiner, Function, Operand, Source};
pub(super) use environment::Environment;
pub(super) use generation::{Generation, GenerationMode};

use super::{TEXTURE_UNITS, has_bit, with_bit};
use crate::features::{Features, Limits};
use crate::texture::{CompleteTexture, Target};
use crate::*;

/// Of several enabled targets, the first of these counts.
const PRECEDENCE: [Target; 5] = [Target::Cube, Target::D3, Target::Rectangle, Target::D2, Target::D1];

#[derive(Clone)]
pub(super) struct Texturing {
    /// For every texture unit, a bit for each enabled [`Target`]. Only the first [`TEXTURE_UNITS`] have an effect.
    pub enabled: Vec<u8>,
    pub environments: Vec<Environment>,
    pub generation: [Generation; TEXTURE_UNITS],
}

impl Texturing {
    pub fn new(features: &Features, limits: &Limits) -> Self {
        let units = if offers!(features, fixed) { limits.glsl.combined_texture_image_units as usize } else { 0 };
        let mode = if features.is_es() { GenerationMode::Reflection } else { GenerationMode::Eye };
        Self {
            enabled: vec![0; units],
            environments: vec![Environment::default(); units],
            generation: [Generation::new(mode); _],
        }
    }
}

impl Context {
    pub(super) fn is_textured(&self, unit: u32, target: Target) -> GlResult<bool> {
        Ok(has_bit(*at(&self.legacy.texturing.enabled, unit)?, target as usize))
    }

    pub(super) fn set_textured(&mut self, unit: u32, target: Target, on: bool) -> GlResult {
        let targets = with_bit(*at(&self.legacy.texturing.enabled, unit)?, target as usize, on);
        self.set_legacy(|state| &mut state.texturing.enabled[unit as usize], targets, Dirty::VARIANT)
    }

    /// What a unit applies. With an incomplete texture it is as if disabled.
    #[inline]
    pub(super) fn applied_texture(&self, unit: usize) -> Option<(Target, CompleteTexture)> {
        let enabled = Some(self.legacy.texturing.enabled[unit]).filter(|&enabled| enabled != 0)?;
        let target = PRECEDENCE.into_iter().find(|&target| has_bit(enabled, target as usize))?;
        Some((target, self.complete_texture(unit, target)?))
    }
}
