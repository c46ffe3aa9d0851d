//! Writes the outputs of a vertex, at the end of a stage or at `EmitVertex`.

use super::Emitter;
use super::arithmetic::{FLOAT, VEC4, Val, Vals};
use super::builder::Id;
use super::place::Place;
use super::wiring::{Piece, Wire};
use crate::api::{Scalar, Stage, StateVar, Uses};
use crate::ir::{BinaryOp, Builtin, Flags, Origin, Storage, Type};
use crate::link::vector_count;
use spirv::{BuiltIn, Capability, Decoration, Op, StorageClass};

impl Emitter<'_> {
    pub(super) fn decorate_output(&mut self, id: Id, wire: &Wire, piece: &Piece) {
        if let Some(recording) = wire.recording {
            self.b.decorate(id, Decoration::XfbBuffer, &[recording.buffer]);
            self.b.decorate(id, Decoration::XfbStride, &[recording.stride]);
            self.b.decorate(id, Decoration::Offset, &[recording.offset + 4 * piece.first_word]);
        }
        if wire.kind.stream != 0 {
            self.b.capability(Capability::GeometryStreams);
            self.b.decorate(id, Decoration::Stream, &[wire.kind.stream]);
        }
    }

    /// Loads one of the vectors of a variable, in the order of `link::leaves`.
    pub(super) fn load_vector(&mut self, mut place: Place, mut leaf: u32) -> Val {
        loop {
            let index = match &place.ty {
                whole if let Some(ty) = whole.stored().filter(|ty| !ty.is_matrix()) => {
                    return Val { id: self.load(&place), ty };
                }

                Type::Struct(structure) => {
                    let mut sizes = structure.fields.iter().map(|field| vector_count(&field.ty));
                    sizes.position(|size| leaf.checked_sub(size).map(|rest| leaf = rest).is_none()).unwrap_or(0) as u32
                }
                whole => {
                    let stride = vector_count(&whole.part(0));
                    let index = leaf / stride;
                    leaf %= stride;
                    index
                }
            };
            place = self.part(place, index.into());
        }
    }

    /// The vectors of a built-in output, if the stage writes it.
    pub(super) fn written(&mut self, builtin: Builtin) -> Option<Vals> {
        let (index, global) =
            self.stage.builtin(builtin, Storage::Out).filter(|found| found.1.variable.written && found.1.active)?;
        let place = self.global(index);
        Some((0..vector_count(&global.variable.ty)).map(|leaf| self.load_vector(place.clone(), leaf)).collect())
    }

    pub(super) fn store_builtin(&mut self, builtin: BuiltIn, value: Val) -> Id {
        let variable = self.builtin_variable(builtin, StorageClass::Output, &Type::Numeric(value.ty));
        self.b.store(variable, value.id);
        variable
    }

    pub(super) fn store_builtin_array(&mut self, builtin: BuiltIn, values: &[Val]) {
        let ty = Type::Numeric(values[0].ty).array(Some(values.len() as u32));
        let (variable, type_id) = (self.builtin_variable(builtin, StorageClass::Output, &ty), self.b.ty(&ty));
        let array = self.b.op(Op::CompositeConstruct, type_id, &super::arithmetic::ids(values));
        self.b.store(variable, array);
    }

    pub(super) fn write_vertex(&mut self, stream: u32) {
        for wire in self.outputs.wires.iter().filter(|wire| wire.kind.stream == stream) {
            let place = self.global(wire.global);
            let mut value = self.load_vector(place, wire.leaf);
            let is_color = self.stage.globals[wire.global].variable.builtin.is_some_and(Builtin::is_color);
            if is_color && self.is_last && self.variant.clamp_vertex_color {
                value = self.b.saturate(value);
            }
            self.write_wire(wire, value);
        }
        if stream != 0 {
            return;
        }
        let mut position = self
            .written(Builtin::Position)
            .map_or_else(|| self.b.vector_constant(Scalar::Float, &[0.0, 0.0, 0.0, 1.0]), |values| values[0]);
        if self.is_last {
            self.write_point_size();
            self.write_distances(position);
            self.write_routing();
            self.pass_edge_weights();
            if self.variant.depth_zero_to_one_remap {
                let (z, w) = (self.b.extract(position, 2), self.b.extract(position, 3));
                let sum = self.b.each(BinaryOp::Add, z, w);
                let z = self.b.with_constant(BinaryOp::Multiply, sum, 0.5);
                position = self.b.insert(position, 2, z);
            }
        }
        let first_time = !self.builtins.contains_key(&(BuiltIn::Position, StorageClass::Output));
        let variable = self.store_builtin(BuiltIn::Position, position);
        let declared = self.stage.builtin(Builtin::Position, Storage::Out);
        if first_time && declared.is_some_and(|found| found.1.variable.decor.flags.contains(Flags::INVARIANT)) {
            self.b.decorate(variable, Decoration::Invariant, &[]);
        }
    }

    fn write_wire(&mut self, wire: &Wire, value: Val) {
        let whole = wire.pieces.len() == 1 && value.ty.scalar.bytes() == 4 && !wire.has_constants();
        let (mut words, mut constants) =
            (if whole { Vals::new() } else { self.b.disassemble(value) }, wire.constants.iter());
        words.retain(|_| constants.next().is_none_or(Option::is_none));
        for piece in &wire.pieces {
            let part =
                if whole { value } else { self.b.join(&words[piece.first_word as usize..][..piece.words as usize]) };
            let (part, variable) = (
                self.b.bitcast(part, wire.piece_type(piece).scalar),
                self.piece_variable(wire, piece, StorageClass::Output),
            );
            self.b.store(variable, part.id);
        }
    }

    fn write_point_size(&mut self) {
        let own = self.written(Builtin::PointSize);
        if own.is_some() {
            self.note(Uses::POINT_SIZE);
        }
        if self.stage.stage == Stage::Vertex || self.target.tessellation_and_geometry_point_size {
            let size = match own {
                _ if self.variant.fixed_point_size => self.state(StateVar::PointSize, FLOAT),
                Some(own) => own[0],
                None if self.target.default_point_size => return,
                None => self.b.filled(FLOAT, 1.0),
            };
            self.store_builtin(BuiltIn::PointSize, size);
        }
    }

    fn write_distances(&mut self, position: Val) {
        let (own, culling) = (self.written(Builtin::ClipDistance), self.written(Builtin::CullDistance));
        let enabled = match &own {
            Some(distances) => {
                self.resources.executable.clip_distances = ((1u32 << distances.len().min(8)) - 1) as u8;
                self.resources.executable.clip_distances & !self.variant.clip_distances_disabled
            }
            None if culling.is_some() => 0,
            None => self.variant.user_clip_planes,
        };
        // The enabled ones are packed together: nothing later asks Vulkan which was which.
        let mut distances = Vals::new();
        for plane in (0..8).filter(|plane| enabled >> plane & 1 != 0) {
            distances.push(match &own {
                Some(own) => own[usize::from(plane)],
                None => {
                    let (vertex, plane) = match self.written(Builtin::ClipVertex) {
                        Some(values) => (values[0], StateVar::ClipPlane(plane)),
                        None if self.stage.origin == Origin::Generated => {
                            (position, StateVar::ProjectedClipPlane(plane))
                        }
                        // GLSL 1.30 compares the position with the planes as they are.
                        None => (position, StateVar::ClipPlane(plane)),
                    };
                    let plane = self.state(plane, VEC4);
                    self.b.dot(vertex, plane)
                }
            });
        }
        for (builtin, values) in
            [(BuiltIn::ClipDistance, distances), (BuiltIn::CullDistance, culling.unwrap_or_default())]
        {
            if !values.is_empty() {
                self.store_builtin_array(builtin, &values);
            }
        }
    }

    fn write_routing(&mut self) {
        const ROUTES: [(Builtin, BuiltIn, Uses); 3] = [
            (Builtin::Layer, BuiltIn::Layer, Uses::LAYER),
            (Builtin::ViewportIndex, BuiltIn::ViewportIndex, Uses::VIEWPORT_INDEX),
            (Builtin::PrimitiveId, BuiltIn::PrimitiveId, Uses::empty()),
        ];
        for (builtin, native, uses) in ROUTES {
            if let Some(values) = self.written(builtin) {
                self.store_builtin(native, values[0]);
                self.note(uses);
            }
        }
    }

    /// Declares the outputs that the next stage expects, in case no code has written them.
    pub(super) fn declare_outputs(&mut self) {
        for wire in &self.outputs.wires {
            for piece in &wire.pieces {
                self.piece_variable(wire, piece, StorageClass::Output);
            }
        }
        let position = self.vertices(StorageClass::Output).map_or(Type::VEC4, |len| Type::VEC4.array(Some(len)));
        self.builtin_variable(BuiltIn::Position, StorageClass::Output, &position);
    }
}
