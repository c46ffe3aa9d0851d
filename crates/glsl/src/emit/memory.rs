//! Loads and stores in the uniform blob, uniform blocks and storage blocks.

use super::Emitter;
use super::arithmetic::{INT, Index, UINT, UVEC4, Val, Vals};
use super::builder::Id;
use super::descriptors::{Access, Request};
use super::place::{Lanes, Site};
use crate::api::{BindingKind, Numeric, Scalar, StateVar};
use crate::builtins::state_value;
use crate::ir::memory::Layout;
use crate::ir::{BinaryOp, Builtin, Flags, StateUniform, Storage, Type};
use crate::link::Home;
use spirv::{Op, StorageClass};

/// An atomic counter is its binding, shifted by this, plus its offset in words.
pub const COUNTER_BINDING_SHIFT: u32 = 24;

#[derive(Clone, Copy, PartialEq)]
enum Buffer {
    Blob,
    /// An array of blocks that has yet to be indexed down to one.
    Blocks,
    Block,
}

#[derive(Clone)]
pub struct Memory {
    buffer: Buffer,
    global: usize,
    /// In bytes.
    offset: Index,
    /// Whether the computed part of the offset is a multiple of 16.
    aligned: bool,
    layout: Layout,
    /// The distance between the components of a column of a row-major matrix.
    component_stride: Option<u32>,
    /// Which of the variable's samplers and images this is.
    opaque_leaf: u32,
    /// Which element this is, counting all the arrays around it: of blocks, or of samplers, images or counters.
    element: Index,
}

impl Memory {
    fn new(buffer: Buffer, global: usize, offset: Index, layout: Layout) -> Self {
        Self {
            buffer,
            global,
            offset,
            aligned: true,
            layout,
            component_stride: None,
            opaque_leaf: 0,
            element: Index::default(),
        }
    }
}

/// A part of a built-in uniform. Only the state that is read gets a place in the blob.
#[derive(Clone, Copy)]
pub struct StateSite {
    pub uniform: StateUniform,
    pub element: Option<Index>,
    pub member: usize,
}

impl Emitter<'_> {
    pub(super) fn memory(&self, index: usize) -> Memory {
        let global = &self.stage.globals[index];
        let (variable, base) =
            (&global.variable, self.resources.executable.uniforms.program_offsets[usize::from(self.program_index)]);
        let (buffer, offset) = match global.home {
            Home::DefaultBlock { offset, .. } => (Buffer::Blob, base + offset),
            Home::Block { .. } => (if variable.ty.is_array() { Buffer::Blocks } else { Buffer::Block }, 0),
            _ => (Buffer::Blob, base),
        };
        Memory::new(buffer, index, offset.into(), Layout::new(variable.decor.packing))
    }

    pub(super) fn memory_part(&mut self, mut memory: Memory, whole: &Type, index: Index) -> Memory {
        let stride = match whole {
            Type::Array(array) => {
                if memory.buffer == Buffer::Blocks || !memory.layout.handles && whole.opaque_leaves() > 0 {
                    memory.element = self.b.step(index, memory.element, array.len.unwrap_or(1));
                }
                if memory.buffer == Buffer::Blocks {
                    memory.buffer = if array.element.is_array() { Buffer::Blocks } else { Buffer::Block };
                    return memory;
                }
                let stride = memory.layout.array_stride(&array.element);
                memory.layout = memory.layout.element();
                stride
            }
            Type::Numeric(matrix) if memory.layout.row_major => {
                memory.component_stride = Some(memory.layout.matrix_stride(*matrix));
                matrix.scalar.bytes()
            }
            Type::Numeric(matrix) => memory.layout.matrix_stride(*matrix),
            _ => {
                let (fields, member) = (whole.fields(), index.fixed as usize);
                memory.offset = memory.offset.plus(memory.layout.member_offset(fields, member));
                memory.layout = memory.layout.member(&fields[member].decor);
                if whole.opaque_leaves() > 0 {
                    memory.opaque_leaf += fields[..member].iter().map(|field| field.ty.opaque_leaves()).sum::<u32>();
                }
                return memory;
            }
        };
        if stride > 0 {
            memory.offset = self.b.step(memory.offset, index, stride);
            memory.aligned &= index.computed.is_none() || stride.is_multiple_of(16);
        }
        memory
    }

    pub(super) fn state_part(&mut self, state: StateSite, whole: &Type, index: Index) -> Site {
        match whole {
            Type::Array(_) => Site::State(StateSite { element: Some(index), ..state }),
            Type::Struct(_) => Site::State(StateSite { member: index.fixed as usize, ..state }),
            _ => {
                let memory = self.state_memory(&state);
                Site::Memory(self.memory_part(memory, whole, index))
            }
        }
    }

    pub(super) fn state_memory(&mut self, site: &StateSite) -> Memory {
        let element = site.element.unwrap_or_default();
        let value = |element: u32| state_value(site.uniform, element as u8, site.member);
        let listed = Some(&self.scope.unit.listed_state[..])
            .filter(|list| site.uniform == StateUniform::Listed && !list.is_empty());
        let (first, stride) = match (listed, element.known()) {
            (Some(list), Some(mut vector)) => {
                let mut before =
                    |state: &&StateVar| vector.checked_sub(state.size() / 16).map(|rest| vector = rest).is_none();
                let state = *list.iter().find(&mut before).unwrap_or(&list[0]);
                (self.resources.state(&[state]) + 16 * vector, 0)
            }
            (Some(list), None) => (self.resources.state(list), 16),
            (None, Some(element)) => (self.resources.state(&[value(element).0]), 0),
            (None, None) => {
                let variable = self.stage.builtin(Builtin::State(site.uniform), Storage::Uniform);
                let run: Vec<StateVar> = (0..variable.map_or(1, |found| found.1.variable.ty.flat_len()))
                    .map(|index| value(index).0)
                    .collect();
                (self.resources.state(&run), run[0].size())
            }
        };
        let offset = self.b.step((first + 4 * u32::from(value(0).1)).into(), element, stride);
        Memory::new(Buffer::Blob, 0, offset, Layout::default())
    }

    /// The number that stands for a sampler, an image, an atomic counter or a subroutine.
    pub(super) fn load_handle(&mut self, memory: &Memory, ty: &Type) -> Val {
        let global = &self.stage.globals[memory.global];
        let decor = &global.variable.decor;
        let first = match &global.home {
            _ if memory.layout.handles || matches!(ty, Type::Subroutine(_)) => {
                return self.load_memory(memory, ty.stored().unwrap_or(UINT), &Lanes::All);
            }
            Home::DefaultBlock { slots, .. } => slots[memory.opaque_leaf as usize],
            _ => (decor.binding.unwrap_or(0) << COUNTER_BINDING_SHIFT) + decor.offset.unwrap_or(0) / 4,
        };
        let number = self.b.resolve(memory.element.plus(first));
        if !self.b.bindless || ty.stored().is_none() {
            return number;
        }
        let high = self.b.word(0);
        self.b.join(&[number, high])
    }

    pub(super) fn is_storage(&self, memory: &Memory) -> bool {
        memory.buffer != Buffer::Blob && self.stage.globals[memory.global].variable.storage == Storage::Buffer
    }

    /// The variable of a block, and the path to its array of `view`.
    fn block(&mut self, memory: &Memory, view: Scalar, access: Access) -> (Id, Vec<Id>) {
        let (global, program) = (&self.stage.globals[memory.global], self.program_index);
        let first_block = if let Home::Block { first } = global.home { first } else { 0 };
        let ty = &global.variable.ty;
        let flags = ty.innermost().fields().iter().fold(global.variable.decor.flags & Flags::RESTRICT, |all, field| {
            all | (field.decor.flags - Flags::RESTRICT)
        });
        let request = |kind| Request {
            kind,
            count: ty.flat_len(),
            element: memory.element,
            view,
            access,
            memory: flags & Flags::MEMORY,
        };
        if self.is_storage(memory) {
            let kind = BindingKind::StorageBlock { program, first_block, writes: false };
            self.descriptor(request(kind), |b| b.buffer_type(Numeric::vector(view, 1), None))
        } else {
            let vectors = self.program.reflection.uniform_blocks[first_block as usize].data_size / 16;
            let vectors = vectors.max(Layout::new(global.variable.decor.packing).size(ty.innermost()).div_ceil(16));
            self.descriptor(request(BindingKind::UniformBlock { program, first_block }), |b| {
                b.buffer_type(UVEC4, Some(vectors))
            })
        }
    }

    /// Loads one vector of a uniform buffer, or one word of it.
    fn load_uniform(&mut self, memory: &Memory, vector: Index, word: Option<Index>) -> Val {
        if memory.buffer == Buffer::Blob {
            return self.descriptors.load_blob(&mut self.b, self.resources, vector, word);
        }
        let (variable, mut path) = self.block(memory, Scalar::Uint, Access::Read);
        path.extend([Index::default(), vector].into_iter().chain(word).map(|index| self.b.resolve(index).id));
        let ty = if word.is_some() { UINT } else { UVEC4 };
        let pointee = self.b.numeric(ty);
        let pointer = self.b.access(StorageClass::Uniform, pointee, variable, &path);
        self.b.load(ty, pointer)
    }

    /// A pointer to the scalar at `offset` in a storage block.
    fn storage_pointer(&mut self, memory: &Memory, offset: Index, view: Scalar, access: Access) -> Id {
        let (variable, mut path) = self.block(memory, view, access);
        let index = self.b.shrink(offset, view.bytes().ilog2());
        path.extend([self.b.uint(0), self.b.resolve(index).id]);
        let pointee = self.b.scalar(view);
        self.b.access(StorageClass::StorageBuffer, pointee, variable, &path)
    }

    fn load_word(&mut self, memory: &Memory, offset: Index, aligned: bool) -> Val {
        if self.is_storage(memory) {
            let pointer = self.storage_pointer(memory, offset, Scalar::Uint, Access::Read);
            return self.b.load(UINT, pointer);
        }
        if aligned {
            let vector = self.b.shrink(offset, 4);
            return self.load_uniform(memory, vector, Some((offset.fixed / 4 % 4).into()));
        }
        let total = Index { fixed: 0, computed: Some(self.b.resolve(offset)) };
        let (vector, words) = (self.b.shrink(total, 4), self.b.shrink(total, 2));
        let word = words.computed.map(|words| self.b.with_constant(BinaryOp::BitAnd, words, 3.0));
        self.load_uniform(memory, vector, Some(Index { fixed: 0, computed: word }))
    }

    fn component_offset(&mut self, memory: &Memory, lane: Index, scalar: Scalar) -> Index {
        self.b.step(memory.offset, lane, memory.component_stride.unwrap_or(scalar.bytes()))
    }

    pub(super) fn load_memory(&mut self, memory: &Memory, vector: Numeric, lanes: &Lanes) -> Val {
        let (width, first) = (vector.scalar.bytes() / 4, memory.offset.fixed / 4 % 4);
        let words = width * u32::from(vector.rows);
        let in_one_vector = memory.aligned && memory.component_stride.is_none() && words > 1 && first + words <= 4;
        if in_one_vector && !self.is_storage(memory) {
            let index = self.b.shrink(memory.offset, 4);
            let loaded = self.load_uniform(memory, index, None);
            let words = self.b.slice(loaded, first as u8, words as u8);
            let whole = self.b.assemble(&[words], vector.scalar);
            return self.pick(whole, lanes);
        }
        let (wanted, rest): (Vec<u8>, _) = match lanes {
            Lanes::Fixed(wanted) => (wanted.to_vec(), &Lanes::All),
            _ => ((0..vector.rows).collect(), lanes),
        };
        let mut words = Vals::new();
        for lane in wanted {
            let offset = self.component_offset(memory, u32::from(lane).into(), vector.scalar);
            words.extend((0..width).map(|word| self.load_word(memory, offset.plus(4 * word), memory.aligned)));
        }
        let whole = self.b.assemble(&words, vector.scalar);
        self.pick(whole, rest)
    }

    pub(super) fn store_memory(&mut self, memory: &Memory, lane: Index, component: Val) {
        let offset = self.component_offset(memory, lane, component.ty.scalar);
        for (index, word) in (0..).zip(self.b.disassemble(component)) {
            let pointer = self.storage_pointer(memory, offset.plus(4 * index), Scalar::Uint, Access::Write);
            self.b.store(pointer, word.id);
        }
    }

    /// A pointer to one component of a buffer variable, as the type that an atomic operation needs.
    pub(super) fn atomic_pointer(&mut self, memory: &Memory, lanes: &Lanes, view: Scalar) -> Id {
        let lane = match lanes {
            Lanes::All => Index::default(),
            Lanes::Fixed(lanes) => u32::from(lanes[0]).into(),
            Lanes::Computed(lane) => Index { fixed: 0, computed: Some(*lane) },
        };
        let offset = self.component_offset(memory, lane, view);
        self.storage_pointer(memory, offset, view, Access::ReadWrite)
    }

    /// How many elements of the last array of a storage block fit in the buffer.
    pub(super) fn runtime_length(&mut self, memory: &Memory, element: &Type) -> Val {
        let (variable, path) = self.block(memory, Scalar::Uint, Access::Query);
        let block = self.descriptors.element_type(variable);
        let pointer = self.b.access(StorageClass::StorageBuffer, block, variable, &path);
        let words = self.b.value(Op::ArrayLength, UINT, &[pointer, 0]);
        let words = self.b.bitcast(words, Scalar::Int);
        let after = self.b.with_constant(BinaryOp::Subtract, words, (memory.offset.fixed / 4).into());
        let length =
            self.b.with_constant(BinaryOp::Divide, after, (memory.layout.array_stride(element) / 4).max(1).into());
        let zero = self.b.filled(INT, 0.0);
        self.b.math(spirv::GlslStd450Op::FMax, &[length, zero])
    }
}
