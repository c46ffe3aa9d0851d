//! The compatibility profile and OpenGL ES 1: all that the core profile removed.
//!
//! None of it has a draw path of its own. `shader` turns fixed-function state into ordinary programs, and `immediate`
//! turns `glBegin` and `glEnd` into ordinary draws. `docs/compatibility.md` describes the design.

pub(crate) mod array;
mod fog;
mod fragment;
mod immediate;
mod lighting;
mod point;
mod shader;
pub(crate) mod state;
mod texturing;
mod transform;

pub use array::{ArrayKind, ArrayPointer};
pub use lighting::parameter_count;
pub use transform::{Change, WhichMatrix};

use crate::features::{CommandSet, Features};
use crate::*;

/// How many units fixed-function texturing has, and how many sets of texture coordinates there are.
pub const TEXTURE_UNITS: usize = 8;

pub struct LegacyState {
    /// Whether the context has fixed function at all.
    pub(crate) offered: bool,
    alpha_test: fragment::AlphaTest,
    /// An index into the sets of texture coordinates.
    client_texture: u8,
    color_index: fragment::ColorIndex,
    fog: fog::Fog,
    pub(crate) immediate: immediate::Immediate,
    lighting: lighting::Lighting,
    matrices: transform::Matrices,
    points: point::Points,
    pub(crate) stages: shader::Stages,
    stipple: fragment::Stipple,
    texturing: texturing::Texturing,
    transform: transform::Transform,
    /// `VERTEX_PROGRAM_TWO_SIDE`.
    two_sided_programs: bool,
}

impl LegacyState {
    pub(crate) fn new(
        features: &Features,
        offered: &CommandSet,
        limits: &features::Limits,
        largest_point: f32,
    ) -> Self {
        let fixed = offers!(features, fixed);
        Self {
            offered: fixed,
            alpha_test: Default::default(),
            client_texture: 0,
            color_index: Default::default(),
            fog: Default::default(),
            immediate: immediate::Immediate::new(offered),
            lighting: Default::default(),
            matrices: Default::default(),
            points: point::Points::new(largest_point),
            stages: Default::default(),
            stipple: Default::default(),
            texturing: texturing::Texturing::new(features, limits),
            transform: Default::default(),
            two_sided_programs: false,
        }
    }
}

/// What the contexts of a share group have in common.
#[derive(Default)]
pub(crate) struct LegacyObjects {
    generated: shader::Generated,
}

impl Context {
    /// Sets a piece of legacy state. Setting what is already there dirties nothing.
    #[inline]
    fn set_legacy<T: PartialEq>(
        &mut self,
        field: impl FnOnce(&mut LegacyState) -> &mut T,
        value: T,
        dirty: Dirty,
    ) -> GlResult {
        let field = field(&mut self.legacy);
        if *field != value {
            *field = value;
            self.dirty |= dirty;
        }
        Ok(())
    }

    /// The position of a `TEXTUREi`, or else of the active unit.
    fn unit_or_active(&self, unit: Option<u32>) -> GlResult<usize> {
        unit.map_or(Ok(self.textures.active), |unit| self.unit_index(unit))
    }

    /// The same, for state that only units with texture coordinates have.
    fn coordinate_unit(&self, unit: Option<u32>) -> GlResult<usize> {
        let index = self.unit_or_active(unit)?;
        ensure(index < TEXTURE_UNITS, invalid_operation("the texture unit is not below MAX_TEXTURE_COORDS"))?;
        Ok(index)
    }
}

fn has_bit(mask: u8, index: usize) -> bool {
    mask >> index & 1 != 0
}

fn with_bit(mask: u8, index: usize, on: bool) -> u8 {
    mask & !(1 << index) | u8::from(on) << index
}
