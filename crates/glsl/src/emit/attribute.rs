//! Reads vertex attributes, converting the formats that Vulkan lacks.

use super::Emitter;
use super::arithmetic::{Val, Vals};
use crate::api::{Fetch, Numeric, Scalar, VertexInput};
use crate::ir::{BinaryOp, Contents};
use crate::link::Home;
use spirv::{Decoration, GlslStd450Op as Math, StorageClass};

fn integer(signed: bool) -> Scalar {
    if signed { Scalar::Int } else { Scalar::Uint }
}

impl Emitter<'_> {
    /// The four components that Vulkan fetches for a slot. Attributes that alias share the first one's type.
    pub(super) fn fetch(&mut self, slot: u8, scalar: Scalar, half: Option<u8>) -> Val {
        let inputs = &mut self.resources.executable.vertex_inputs;
        let location = inputs.iter().position(|input| input.slot == slot && input.half == half).unwrap_or(inputs.len());
        if location == inputs.len() {
            inputs.push(VertexInput { slot, scalar, half });
        }
        let ty = Numeric::vector(inputs[location].scalar, 4);
        let variable = *self.interface.entry((StorageClass::Input, location as u32, 0, false)).or_insert_with(|| {
            let ty = self.b.numeric(ty);
            let id = self.b.global(StorageClass::Input, ty, None);
            self.b.decorate(id, Decoration::Location, &[location as u32]);
            id
        });
        let value = self.b.load(ty, variable);
        self.b.bitcast(value, scalar)
    }

    fn fetch_wide(&mut self, slot: u8, first_word: u8, vector: Numeric) -> Val {
        let mut words = Vals::new();
        for word in first_word..first_word + 2 * vector.rows {
            let half = self.fetch(slot, Scalar::Uint, Some(word / 4));
            words.push(self.b.extract(half, word % 4));
        }
        self.b.assemble(&words, vector.scalar)
    }

    /// Turns integers into floats. `maxima` are the largest values of the components, if they are normalised.
    fn integers_to_floats(&mut self, integers: Val, maxima: Option<[f64; 4]>) -> Val {
        let floats = self.b.convert(integers, Scalar::Float);
        let Some(maxima) = maxima else { return floats };
        let (maxima, least) = (self.b.vector_constant(Scalar::Float, &maxima), self.b.filled(floats.ty, -1.0));
        let scaled = self.b.each(BinaryOp::Divide, floats, maxima);
        self.b.math(Math::FMax, &[scaled, least])
    }

    fn conversion(&self, slot: u8) -> Fetch {
        self.variant.fetch.iter().find(|(converted, _)| *converted == slot).map_or(Fetch::Native, |&(_, fetch)| fetch)
    }

    fn fetch_integers(&mut self, slot: u8, declared: Scalar) -> Val {
        let stored = if let Fetch::Integer { signed, .. } = self.conversion(slot) { integer(signed) } else { declared };
        let value = self.fetch(slot, stored, None);
        self.b.bitcast(value, declared)
    }

    fn fetch_floats(&mut self, slot: u8) -> Val {
        let maximum = |bits: u8, signed: bool| f64::from(bits - u8::from(signed)).exp2() - 1.0;
        let (value, components) = match self.conversion(slot) {
            Fetch::Native => return self.fetch(slot, Scalar::Float, None),
            Fetch::Integer { signed, normalized, bits, components } => {
                let integers = self.fetch(slot, integer(signed), None);
                (self.integers_to_floats(integers, normalized.then(|| [maximum(bits, signed); 4])), components)
            }
            Fetch::Fixed { components } => {
                let integers = self.fetch(slot, Scalar::Int, None);
                let floats = self.b.convert(integers, Scalar::Float);
                (self.b.with_constant(BinaryOp::Divide, floats, 65536.0), components)
            }
            Fetch::Double { components } => {
                let doubles = self.fetch_wide(slot, 0, Numeric::vector(Scalar::Double, components.clamp(1, 4)));
                (self.b.convert(doubles, Scalar::Float), components)
            }
            Fetch::Packed { signed, normalized, bgra } => {
                let word = self.fetch(slot, integer(signed), None);
                let word = self.b.swizzle(word, &[0; 4]);
                let [up, down] = [[22.0, 12.0, 2.0, 0.0], [22.0, 22.0, 22.0, 30.0]]
                    .map(|shifts| self.b.vector_constant(Scalar::Uint, &shifts));
                let raised = self.b.each(BinaryOp::ShiftLeft, word, up);
                let fields = self.b.each(BinaryOp::ShiftRight, raised, down);
                let floats = self
                    .integers_to_floats(fields, normalized.then(|| [10, 10, 10, 2].map(|bits| maximum(bits, signed))));
                return if bgra { self.b.swizzle(floats, &[2, 1, 0, 3]) } else { floats };
            }
        };
        let given = components.clamp(1, 4);
        let mut parts = vec![self.b.slice(value, 0, given)];
        if given < 4 {
            parts.push(self.b.vector_constant(Scalar::Float, &[0.0, 0.0, 0.0, 1.0][given.into()..]));
        }
        self.b.join(&parts)
    }

    pub(super) fn load_attribute(&mut self, global: usize, leaf: u32, vector: Numeric) -> Val {
        let global = &self.stage.globals[global];
        let Home::Attribute { slot } = global.home else { return self.b.filled(vector, 0.0) };
        let (slot, component) = ((slot + leaf) as u8, global.variable.decor.component.unwrap_or(0) as u8);
        let all = match vector.scalar {
            _ if global.variable.ty.holds(Contents::TEXTURE) => self.fetch(slot, Scalar::Uint, Some(0)),
            Scalar::Float => self.fetch_floats(slot),
            Scalar::Int | Scalar::Uint => self.fetch_integers(slot, vector.scalar),
            _ => return self.fetch_wide(slot, component, vector),
        };
        self.b.slice(all, component, vector.rows)
    }
}
