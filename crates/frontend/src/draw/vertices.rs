//! Works out how each input of the vertex stage is fetched, and from where.

use galena_glsl::{Fetch, Scalar, VertexInput, slot};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::pipeline::Compiled;
use super::repack::{Origin, Repacked};
use crate::backend::ComponentType::*;
use crate::backend::{Capabilities, DeviceFeatures, Interpretation, VertexFormat, VertexLayout, VertexSource};
use crate::buffer::ByteRange;
use crate::vertex::VertexArray;
use crate::{Context, Dirty, backend};

/// Stands for the vertex inputs of a pipeline. Two pipelines with the same one fetch alike.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct InputList(u32);

#[derive(Default)]
pub(crate) struct InputLists(FxHashMap<[Vec<VertexInput>; 2], InputList>);

impl InputLists {
    /// Takes the inputs as declared, and as one variant fetches them.
    pub(super) fn number(&mut self, inputs: [&[VertexInput]; 2]) -> InputList {
        let next = InputList(self.0.len() as u32);
        *self.0.entry(inputs.map(<[_]>::to_vec)).or_insert(next)
    }
}

/// What a vertex array last resolved to, so that binding it again costs only a copy.
#[derive(Clone, Default)]
pub(crate) struct ResolvedArray {
    /// The inputs that it was resolved for, and `Shared::storage_changes` then.
    key: Option<(InputList, u64)>,
    is_kept: bool,
    input: backend::VertexInput,
}

impl ResolvedArray {
    #[inline]
    pub fn forget(&mut self) {
        self.key = None;
    }
}

/// The array that feeds a slot, if any does. Generic attribute 0 and the legacy position are one input, and the
/// generic array wins.
#[inline]
fn feeding_slot(array: &VertexArray, wanted: u8) -> Option<u8> {
    match wanted {
        0 | slot::POSITION => [0, slot::POSITION].into_iter().find(|&slot| array.is_enabled(slot)),
        _ => array.is_enabled(wanted).then_some(wanted),
    }
}

fn integers(scalar: Scalar, components: u8) -> VertexFormat {
    VertexFormat::new(if scalar == Scalar::Int { Int } else { UnsignedInt }, components, Interpretation::Integer)
}

/// What the shader must do to make floats of a format.
#[inline]
fn conversion(device: &Capabilities, format: VertexFormat) -> Fetch {
    if device.can_fetch(format) {
        return Fetch::Native;
    }
    let VertexFormat { kind, components, bgra, .. } = format;
    let (signed, normalized) = (kind.is_signed(), format.interpretation == Interpretation::Normalized);
    match kind {
        Fixed => Fetch::Fixed { components },
        Double => Fetch::Double { components },
        Int2101010 | UnsignedInt2101010 => Fetch::Packed { signed, normalized, bgra },
        _ if kind.is_integer() => Fetch::Integer { signed, normalized, bits: kind.bytes() as u8 * 8, components },
        _ => Fetch::Native,
    }
}

/// Vulkan widens small integers only for an input of their own signedness.
#[inline]
fn sign_change(declared: Scalar, VertexFormat { kind, .. }: VertexFormat) -> Fetch {
    let signed = kind.is_signed();
    let differs = kind.is_integer() && kind.bytes() < 4 && signed != (declared == Scalar::Int);
    if differs { Fetch::Integer { signed, normalized: false, bits: 32, components: 4 } } else { Fetch::Native }
}

/// The format in which the device reads an input from an array, and at which offset within each element.
#[inline]
fn fetched_format(input: VertexInput, format: VertexFormat) -> Option<(VertexFormat, u32)> {
    let words = |offset: u32| (format.bytes().saturating_sub(offset) / 4).min(4) as u8;
    Some(match (input.half, input.scalar) {
        (None, Scalar::Float) => (format, 0),
        (None, _) if format.kind.is_integer() && format.kind.bytes() < 4 => {
            (VertexFormat::new(format.kind, format.components, Interpretation::Integer), 0)
        }
        (half, scalar) => {
            let offset = u32::from(half.unwrap_or(0)) * 16;
            (integers(scalar, Some(words(offset)).filter(|&count| count > 0)?), offset)
        }
    })
}

/// GL leaves it undefined what a float input gets from an array of another interpretation.
#[inline]
fn as_floats(format: VertexFormat) -> VertexFormat {
    let normalized = format.interpretation == Interpretation::Normalized;
    VertexFormat {
        interpretation: if normalized { Interpretation::Normalized } else { Interpretation::Scaled },
        ..format
    }
}

impl Context {
    #[inline]
    pub(super) fn constant_input(&self, input: VertexInput) -> (VertexLayout, VertexSource) {
        let format = VertexFormat::four(input.scalar);
        let slot = if input.slot == slot::POSITION { 0 } else { input.slot };
        let words = self.vertex.current[usize::from(slot)].words(input.half.unwrap_or(0));
        (VertexLayout { format, stride: 0, divisor: 0 }, VertexSource::Constant(words))
    }

    /// `None` if the input has no array, or the array no data.
    #[inline]
    fn array_input(
        &self,
        array: &VertexArray,
        input: VertexInput,
    ) -> Option<(VertexLayout, Result<VertexSource, Repacked>)> {
        let slot = feeding_slot(array, input.slot)?;
        let (attribute, binding) = (&array.attributes[usize::from(slot)], array.binding_of(slot));
        let (format, offset) = fetched_format(input, as_floats(attribute.format))?;
        let offset = attribute.relative_offset + offset;
        let layout = VertexLayout { format, stride: binding.stride, divisor: binding.divisor };
        let origin = match &binding.buffer {
            Some(buffer) => Origin::Buffer(
                self.shared.buffers[buffer]
                    .slice(ByteRange::starting_at(binding.offset.saturating_add(offset.into())))?,
            ),
            None if binding.client.is_null() => return None,
            None => Origin::Client(binding.client.add_bytes(offset as usize)),
        };
        let fetchable = self.capabilities.can_fetch(format);
        let repeated = layout.divisor > 1 && !self.capabilities.has(DeviceFeatures::ATTRIBUTE_DIVISOR);
        if let Origin::Buffer(slice) = origin
            && (slice.range.offset as u32 | layout.stride) & (format.kind.bytes() - 1) == 0
            && layout.stride <= self.limits.vertex_stride
            && fetchable
            && !repeated
        {
            return Some((layout, Ok(VertexSource::Buffer(slice))));
        }
        // Devices that lack a three-component format have the one with four.
        let packed = if fetchable { format } else { VertexFormat { components: 4, ..format } };
        let (repeats, divisor) = if repeated { (layout.divisor, 1) } else { (1, layout.divisor) };
        let repacked = Repacked { location: 0, origin, stride: layout.stride, bytes: format.bytes(), repeats };
        Some((
            VertexLayout { format: packed, stride: if layout.stride == 0 { 0 } else { packed.bytes() }, divisor },
            Err(repacked),
        ))
    }

    /// Returns whether the variant has changed.
    #[inline(always)]
    pub(super) fn resolve_vertices(&mut self, compiled: &Compiled, dirty: &mut Dirty) -> bool {
        let has_constants =
            || self.draw.bindings.vertex.sources.iter().any(|source| matches!(source, VertexSource::Constant(_)));
        if !dirty.contains(Dirty::VERTEX_ARRAY) && !has_constants() {
            return false;
        }
        *dirty |= Dirty::VERTEX_ARRAY;
        if self.draw.feed != super::Feed::Arrays {
            return self.resolve_supplied_vertices(compiled, dirty);
        }
        let (key, draw) = ((compiled.inputs, self.shared.storage_changes), &mut self.draw);
        let known = &self.vertex.array().resolved;
        if !(known.key == Some(key) && known.is_kept && draw.variant.get_mut().fetch.is_empty()) {
            let changed = self.resolve_array(compiled, dirty);
            self.remember_array(key);
            return changed;
        }
        draw.repacked.clear();
        if draw.bindings.vertex.take_from(&known.input) {
            *dirty |= Dirty::VERTEX_LAYOUT;
        }
        false
    }

    /// An array that changes before each draw would gain nothing, so the result is kept only the second time.
    #[inline(never)]
    fn remember_array(&mut self, key: (InputList, u64)) {
        let (known, input) = (self.vertex.resolved_mut(), &self.draw.bindings.vertex);
        known.is_kept = known.key.replace(key) == Some(key)
            && self.draw.variant.get_mut().fetch.is_empty()
            && input.sources.iter().all(|source| matches!(source, VertexSource::Buffer(_)));
        if known.is_kept {
            known.input.take_from(input);
        }
    }

    #[inline(never)]
    fn resolve_array(&mut self, compiled: &Compiled, dirty: &mut Dirty) -> bool {
        let array = self.vertex.array();
        let mut fetch = SmallVec::<[_; 8]>::new();
        for input in compiled.outline.code.vertex_inputs.iter().filter(|input| input.half.is_none()) {
            if let Some(slot) = feeding_slot(array, input.slot) {
                let format = as_floats(array.attributes[usize::from(slot)].format);
                let wanted = match input.scalar {
                    Scalar::Float => conversion(&self.capabilities, format),
                    scalar => sign_change(scalar, format),
                };
                fetch.extend((wanted != Fetch::Native).then_some((input.slot, wanted)));
            }
        }
        let old = &mut self.draw.variant.get_mut().fetch;
        let changed = old[..] != fetch[..];
        if changed {
            fetch[..].clone_into(old);
        }

        let inputs = &compiled.code.vertex_inputs;
        let mut layouts_differ = self.draw.bindings.vertex.layouts.len() != inputs.len();
        self.draw
            .bindings
            .vertex
            .layouts
            .resize(inputs.len(), VertexLayout { format: VertexFormat::VEC4, stride: 0, divisor: 0 });
        self.draw.bindings.vertex.sources.clear();
        self.draw.repacked.clear();
        for (location, &input) in inputs.iter().enumerate() {
            let (layout, source) = match self.array_input(array, input) {
                Some((layout, Ok(source))) => (layout, source),
                Some((layout, Err(repacked))) => {
                    self.draw.repacked.push(Repacked { location, ..repacked });
                    (layout, VertexSource::Constant([0; 4]))
                }
                None => self.constant_input(input),
            };
            let vertex = &mut self.draw.bindings.vertex;
            layouts_differ |= std::mem::replace(&mut vertex.layouts[location], layout) != layout;
            vertex.sources.push(source);
        }
        if layouts_differ {
            *dirty |= Dirty::VERTEX_LAYOUT;
        }
        changed
    }
}
