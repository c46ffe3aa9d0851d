//! Places: what an expression names, before anything is loaded or stored.

use super::Emitter;
use super::arithmetic::{Index, Val, Vals};
use super::builder::Id;
use super::memory::{Memory, StateSite};
use super::varying::Varying;
use crate::api::{Numeric, Scalar, Stage};
use crate::ir::{Builtin, ExprId, ExprKind, Storage, Swizzle, Type, VarId};
use crate::limits::with_stack;
use smallvec::SmallVec;
use spirv::{Op, StorageClass};

#[derive(Clone)]
pub enum Site {
    Value(Id),
    Pointer { base: Id, class: StorageClass, path: SmallVec<[Id; 4]> },
    Memory(Memory),
    Varying(Varying),
    State(StateSite),
}

impl Site {
    pub fn variable(base: Id, class: StorageClass) -> Self {
        Self::Pointer { base, class, path: SmallVec::new() }
    }
}

/// The components that are selected from a vector.
#[derive(Clone)]
pub enum Lanes {
    All,
    Fixed(Swizzle),
    Computed(Val),
}

#[derive(Clone)]
pub struct Place {
    /// The type of the site. If lanes are selected, it is the vector that they are selected from.
    pub ty: Type,
    pub site: Site,
    pub lanes: Lanes,
}

impl Place {
    pub fn new(ty: Type, site: Site) -> Self {
        Self { ty, site, lanes: Lanes::All }
    }

    fn vector(&self) -> Option<Numeric> {
        self.ty.numeric().filter(|numeric| !numeric.is_matrix())
    }

    pub fn swizzled(mut self, lanes: &[u8]) -> Self {
        self.lanes = match self.lanes {
            Lanes::All => Lanes::Fixed(lanes.into()),
            Lanes::Fixed(outer) => Lanes::Fixed(lanes.iter().map(|&lane| outer[usize::from(lane)]).collect()),
            computed => computed,
        };
        self
    }
}

impl Emitter<'_> {
    pub(super) fn place(&mut self, id: ExprId) -> Place {
        let unit = self.scope.unit;
        with_stack(|| match unit[id].kind {
            ExprKind::Variable(variable) => self.variable(variable, None),
            ExprKind::Field(base, member) => {
                let base = self.place(base);
                self.part(base, member.into())
            }
            ExprKind::Index(base, index) => {
                let place = match (&unit[base].kind, unit.constant(index)) {
                    (&ExprKind::Variable(variable), Some(constant)) => {
                        self.variable(variable, Some(constant[0].int() as u32))
                    }
                    (ExprKind::Constant(_), _) if unit[base].ty.is_array() => self.table(base),
                    _ => self.place(base),
                };
                let len = if place.vector().is_some() { unit[base].ty.part_count() } else { place.ty.part_count() };
                // Drivers look for this very value as the index of a control shader's outputs.
                let named =
                    |id: ExprId| if let ExprKind::Variable(named) = unit[id].kind { Some(&unit[named]) } else { None };
                let own_vertex = named(base).is_some_and(|array| array.per_vertex && array.storage == Storage::Out)
                    && named(index).is_some_and(|index| index.builtin == Some(Builtin::InvocationId));
                let index = self.numeric(index);
                let index = self.b.index(index, (!place.ty.is_unsized() && !own_vertex).then_some(len));
                self.part(place, index)
            }
            ExprKind::Swizzle(base, ref lanes) => {
                let mut place = self.place(base);
                // A scalar that is repeated is no longer a part of anything.
                if lanes.len() > 1 && matches!(place.lanes, Lanes::Computed(_)) {
                    place = Place::new(unit[base].ty.clone(), Site::Value(self.load(&place)));
                }
                place.swizzled(lanes)
            }
            _ => Place::new(unit[id].ty.clone(), Site::Value(self.expression(id))),
        })
    }

    /// A constant array, in a variable so that it can be indexed.
    fn table(&mut self, id: ExprId) -> Place {
        let (ty, value) = (&self.scope.unit[id].ty, self.expression(id));
        let type_id = self.b.ty(ty);
        let variable =
            *self.tables.entry(value).or_insert_with(|| self.b.global(StorageClass::Private, type_id, Some(value)));
        Place::new(ty.clone(), Site::variable(variable, StorageClass::Private))
    }

    /// `element` is the one element that is wanted, if that is known.
    fn variable(&mut self, id: VarId, element: Option<u32>) -> Place {
        let variable = &self.scope.unit[id];
        if variable.storage != Storage::Local
            && let Some(global) = self.stage.units[self.scope.unit_index].globals[id.0 as usize]
        {
            if variable.storage == Storage::Out {
                *self.named_elements.entry(global).or_default() |=
                    element.and_then(|element| 1u32.checked_shl(element)).unwrap_or(!0);
            }
            return self.global(global);
        }
        // An unsized local is only ever indexed by constants.
        let ty = match variable.ty.is_unsized() {
            true => variable.ty.element().clone().array(Some(variable.implied_size(crate::ir::Part::Whole).max(1))),
            false => variable.ty.clone(),
        };
        let pointer = *self.scope.locals.entry(id).or_insert_with(|| {
            let type_id = self.b.ty(&ty);
            let zero = (!ty.is_array()).then(|| self.b.null(type_id));
            self.b.local(type_id, zero)
        });
        Place::new(ty, Site::variable(pointer, StorageClass::Function))
    }

    pub(super) fn global(&mut self, index: usize) -> Place {
        let variable = &self.stage.globals[index].variable;
        let shared_output = variable.storage == Storage::Out && self.stage.stage == Stage::TessControl;
        let site = match (variable.builtin, variable.storage) {
            (Some(Builtin::State(uniform)), ..) => Site::State(StateSite { uniform, element: None, member: 0 }),
            (_, Storage::Uniform | Storage::Buffer) => Site::Memory(self.memory(index)),
            (Some(Builtin::BoundingBox | Builtin::PerVertex), ..) => self.private(index),
            (builtin, storage) if storage == Storage::In || shared_output => {
                let native = builtin.and_then(|builtin| self.builtin_site(builtin, variable));
                native.unwrap_or_else(|| Site::Varying(Varying::new(index, variable)))
            }
            _ => self.private(index),
        };
        Place::new(variable.ty.clone(), site)
    }

    fn private(&mut self, index: usize) -> Site {
        let variable = &self.stage.globals[index].variable;
        let class = if variable.storage == Storage::Shared { StorageClass::Workgroup } else { StorageClass::Private };
        let id = *self.privates.entry(index).or_insert_with(|| {
            let ty = self.b.ty(&variable.ty);
            // Starting from zero is a courtesy that a large array would make slow.
            let zero = (class == StorageClass::Private && variable.ty.components() <= 256).then(|| self.b.null(ty));
            self.b.global(class, ty, zero)
        });
        Site::variable(id, class)
    }

    /// A member, an element, a column or a component.
    pub(super) fn part(&mut self, mut place: Place, index: Index) -> Place {
        if place.vector().is_some() {
            let Some(mut lane) = index.computed else { return place.swizzled(&[index.fixed as u8]) };
            if let Lanes::Fixed(lanes) = &place.lanes {
                let table =
                    self.b.vector_constant(Scalar::Uint, &lanes.iter().map(|&lane| lane.into()).collect::<Vec<_>>());
                lane = self.b.value(Op::VectorExtractDynamic, lane.ty, &[table.id, lane.id]);
            }
            place.lanes = if place.ty.part_count() == 1 { Lanes::All } else { Lanes::Computed(lane) };
            return place;
        }
        let (whole, ty) = (&place.ty, place.ty.part(index.fixed));
        let site = match place.site {
            Site::Value(value) if let Some(index) = index.known() => Site::Value(self.b.part(&ty, value, index)),
            Site::Value(value) => {
                let type_id = self.b.ty(whole);
                let base = self.b.local(type_id, None);
                self.b.store(base, value);
                return self.part(Place::new(place.ty, Site::variable(base, StorageClass::Function)), index);
            }
            Site::Pointer { base, class, mut path } => {
                path.push(self.b.resolve(index).id);
                Site::Pointer { base, class, path }
            }
            Site::Memory(memory) => Site::Memory(self.memory_part(memory, whole, index)),
            Site::Varying(varying) => Site::Varying(self.varying_part(varying, whole, index)),
            Site::State(state) => self.state_part(state, whole, index),
        };
        Place::new(ty, site)
    }

    /// The pointer to a place that is a variable, a part of one, or one component.
    pub(super) fn pointer(&mut self, place: &Place) -> Option<Id> {
        let Site::Pointer { base, class, path } = &place.site else { return None };
        let lane = match &place.lanes {
            Lanes::All => None,
            Lanes::Fixed(lanes) if lanes.len() > 1 => return None,
            _ if place.ty.part_count() == 1 => None,
            Lanes::Fixed(lanes) => Some(self.b.uint(lanes[0].into())),
            Lanes::Computed(lane) => Some(lane.id),
        };
        let pointee = self.b.ty(&if lane.is_some() { place.ty.part(0) } else { place.ty.clone() });
        let path: SmallVec<[Id; 8]> = path.iter().copied().chain(lane).collect();
        Some(self.b.access(*class, pointee, *base, &path))
    }

    pub(super) fn pick(&mut self, vector: Val, lanes: &Lanes) -> Val {
        match lanes {
            Lanes::All => vector,
            Lanes::Fixed(lanes) => self.b.swizzle(vector, lanes),
            Lanes::Computed(lane) => {
                self.b.value(Op::VectorExtractDynamic, Numeric::vector(vector.ty.scalar, 1), &[vector.id, lane.id])
            }
        }
    }

    pub(super) fn load(&mut self, place: &Place) -> Id {
        let whole = match (&place.site, place.vector()) {
            (Site::Value(value), _) => *value,
            (Site::Pointer { base, class, path }, _) => {
                let ty = self.b.ty(&place.ty);
                let pointer = self.b.access(*class, ty, *base, path);
                self.b.op(Op::Load, ty, &[pointer])
            }
            (Site::Memory(memory), Some(vector)) => return self.load_memory(memory, vector, &place.lanes).id,
            (Site::Memory(memory), None) if place.ty.part_count() == 0 => self.load_handle(memory, &place.ty).id,
            (Site::Varying(varying), Some(vector)) => self.load_varying(varying, vector, None).id,
            (Site::Varying(varying), None)
                if let Some(pair) = place.ty.stored().filter(|_| place.ty.part_count() == 0) =>
            {
                self.load_varying(varying, pair, None).id
            }
            (Site::State(state), Some(vector)) => {
                let memory = self.state_memory(state);
                return self.load_memory(&memory, vector, &place.lanes).id;
            }
            _ => {
                let mut parts = Vec::new();
                for index in 0..if self.b.is_full() { 0 } else { place.ty.part_count() } {
                    let part = self.part(place.clone(), index.into());
                    parts.push(self.load(&part));
                }
                let ty = self.b.ty(&place.ty);
                self.b.op(Op::CompositeConstruct, ty, &parts)
            }
        };
        place.vector().map_or(whole, |ty| self.pick(Val { id: whole, ty }, &place.lanes).id)
    }

    pub(super) fn store(&mut self, place: &Place, value: Id) {
        if let Some(pointer) = self.pointer(place) {
            return self.b.store(pointer, value);
        }
        let Some(vector) = place.ty.stored().filter(|stored| !stored.is_matrix()) else {
            for index in 0..if self.b.is_full() { 0 } else { place.ty.part_count() } {
                let part = self.part(place.clone(), index.into());
                let value = self.b.part(&part.ty, value, index);
                self.store(&part, value);
            }
            return;
        };
        // Each component is stored alone, since other invocations may own the rest.
        let lanes: SmallVec<[Index; 4]> = match &place.lanes {
            Lanes::All => (0..vector.rows.into()).map(Index::from).collect(),
            Lanes::Fixed(lanes) => lanes.iter().map(|&lane| u32::from(lane).into()).collect(),
            Lanes::Computed(lane) => [Index { fixed: 0, computed: Some(*lane) }].into_iter().collect(),
        };
        let components: Vals =
            self.b.components(Val { id: value, ty: Numeric::vector(vector.scalar, lanes.len() as u8) });
        for (lane, component) in lanes.into_iter().zip(components) {
            match &place.site {
                Site::Memory(memory) => self.store_memory(memory, lane, component),
                Site::Varying(varying) => self.store_varying(varying, vector, lane, component),
                Site::Pointer { .. } => {
                    let single = Place { lanes: Lanes::Fixed([lane.fixed as u8][..].into()), ..place.clone() };
                    self.store(&single, component.id);
                }
                Site::Value(_) | Site::State(_) => {}
            }
        }
    }
}
