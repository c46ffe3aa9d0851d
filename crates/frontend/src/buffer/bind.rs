//! Buffer binding points, plain and indexed.

use super::{Buffer, ByteRange, NO_SUCH_BUFFER};
use crate::backend::BufferSlice;
use crate::features::Limits;
use crate::object::{Name, Objects, Ref};
use crate::*;

gl_enum! {
    pub enum BufferTarget {
        Array = ARRAY_BUFFER,
        ElementArray = ELEMENT_ARRAY_BUFFER,
        PixelPack = PIXEL_PACK_BUFFER if desktop | es(3, 0),
        PixelUnpack = PIXEL_UNPACK_BUFFER if desktop | es(3, 0),
        CopyRead = COPY_READ_BUFFER if desktop | es(3, 0),
        CopyWrite = COPY_WRITE_BUFFER if desktop | es(3, 0),
        TransformFeedback = TRANSFORM_FEEDBACK_BUFFER if EXT_transform_feedback | es(3, 0),
        Uniform = UNIFORM_BUFFER if ARB_uniform_buffer_object | es(3, 0),
        Texture = TEXTURE_BUFFER if ARB_texture_buffer_object | OES_texture_buffer,
        DrawIndirect = DRAW_INDIRECT_BUFFER if ARB_draw_indirect | es(3, 1),
        DispatchIndirect = DISPATCH_INDIRECT_BUFFER if ARB_compute_shader | es(3, 1),
        AtomicCounter = ATOMIC_COUNTER_BUFFER if ARB_shader_atomic_counters | es(3, 1),
        ShaderStorage = SHADER_STORAGE_BUFFER if ARB_shader_storage_buffer_object | es(3, 1),
        Query = QUERY_BUFFER if ARB_query_buffer_object,
        Parameter = PARAMETER_BUFFER if ARB_indirect_parameters,
    }
}

gl_enum! {
    pub enum IndexedTarget {
        TransformFeedback = TRANSFORM_FEEDBACK_BUFFER,
        Uniform = UNIFORM_BUFFER,
        AtomicCounter = ATOMIC_COUNTER_BUFFER,
        ShaderStorage = SHADER_STORAGE_BUFFER,
    }
}

impl IndexedTarget {
    fn general(self) -> BufferTarget {
        use BufferTarget::*;
        [TransformFeedback, Uniform, AtomicCounter, ShaderStorage][self as usize]
    }
}

/// How a command names the buffer that it acts on.
#[derive(Clone, Copy, Debug)]
pub enum Which {
    Bound(BufferTarget),
    Named(Name),
}

#[derive(Clone, Default, PartialEq)]
pub struct IndexedBinding {
    pub buffer: Option<Ref<Buffer>>,
    /// Both are zero for a whole buffer, however its size changes.
    pub range: ByteRange,
}

impl IndexedBinding {
    /// As much of the bound range as the buffer now has.
    #[inline]
    pub fn slice(&self, buffers: &Objects<Buffer>) -> Option<BufferSlice> {
        buffers[self.buffer.as_ref()?].slice(if self.range.is_empty() { ByteRange::EVERYTHING } else { self.range })
    }
}

pub struct BufferBindings {
    /// The element array's is unused: that binding belongs to the vertex array.
    general: [Option<Ref<Buffer>>; BufferTarget::ALL.len()],
    pub uniform: Vec<IndexedBinding>,
    pub atomic_counter: Vec<IndexedBinding>,
    pub storage: Vec<IndexedBinding>,
}

impl BufferBindings {
    pub fn new(limits: &Limits) -> Self {
        let bindings = |count: u32| vec![IndexedBinding::default(); count as usize];
        Self {
            general: Default::default(),
            uniform: bindings(limits.glsl.uniform_buffer_bindings),
            atomic_counter: bindings(limits.glsl.atomic_counter_buffer_bindings),
            storage: bindings(limits.glsl.storage_buffer_bindings),
        }
    }
}

impl Context {
    #[inline(always)]
    pub fn bound_buffer(&self, target: BufferTarget) -> &Option<Ref<Buffer>> {
        match target {
            BufferTarget::ElementArray => &self.vertex.array().elements,
            _ => &self.buffers.general[target as usize],
        }
    }

    #[inline]
    pub fn set_bound_buffer(&mut self, target: BufferTarget, buffer: Option<Ref<Buffer>>) {
        match target {
            BufferTarget::ElementArray => self.vertex.array_mut().elements = buffer,
            _ => self.buffers.general[target as usize] = buffer,
        }
    }

    #[inline(always)]
    pub fn buffer(&self, which: Which) -> GlResult<&Buffer> {
        Ok(&self.shared.buffers[self.buffer_ref(which)?])
    }

    #[inline(always)]
    pub(super) fn buffer_ref(&self, which: Which) -> GlResult<&Ref<Buffer>> {
        match which {
            Which::Bound(target) => self.bound_buffer(self.features.check(target)?).as_ref().ok_or(NOTHING_BOUND),
            Which::Named(name) => self.shared.buffers.names.get(name).ok_or(NO_SUCH_BUFFER),
        }
    }

    #[inline]
    pub fn bind_buffer(&mut self, target: BufferTarget, name: Name) -> GlResult {
        self.features.check(target)?;
        let buffer = self.buffer_to_bind(name)?;
        self.set_bound_buffer(target, buffer);
        Ok(())
    }

    /// The binding points of a target, if they may be changed now.
    fn indexed_bindings(&mut self, target: IndexedTarget) -> GlResult<&mut [IndexedBinding]> {
        self.features.check(target.general())?;
        Ok(match target {
            IndexedTarget::TransformFeedback => self.feedback.current_mut().bindings_to_change()?,
            IndexedTarget::Uniform => &mut self.buffers.uniform,
            IndexedTarget::AtomicCounter => &mut self.buffers.atomic_counter,
            IndexedTarget::ShaderStorage => &mut self.buffers.storage,
        })
    }

    /// Checks the offset and the size of a ranged binding.
    pub(crate) fn binding_range(&self, target: IndexedTarget, (offset, size): (isize, isize)) -> GlResult<ByteRange> {
        let range = ByteRange::new(arg(offset)?, arg(size)?);
        ensure(!range.is_empty(), invalid_value("the size is zero"))?;
        let alignment = match target {
            IndexedTarget::TransformFeedback | IndexedTarget::AtomicCounter => 4,
            IndexedTarget::Uniform => self.limits.uniform_buffer_alignment,
            IndexedTarget::ShaderStorage => self.limits.storage_buffer_alignment,
        };
        ensure(
            range.offset.is_multiple_of(alignment.into()),
            invalid_value("the offset is not aligned for the target"),
        )?;
        let whole_words = target != IndexedTarget::TransformFeedback || range.size.is_multiple_of(4);
        ensure(whole_words, invalid_value("the size is not a multiple of four"))?;
        Ok(range)
    }

    fn set_indexed(&mut self, target: IndexedTarget, index: u32, binding: IndexedBinding) -> GlResult {
        let slot = at_mut(self.indexed_bindings(target)?, index)?;
        if *slot != binding {
            *slot = binding;
            self.dirty |= Dirty::BUFFERS;
        }
        Ok(())
    }

    /// `glBindBufferRange`, or with no range `glBindBufferBase`.
    pub fn bind_buffer_range(
        &mut self,
        target: IndexedTarget,
        index: u32,
        name: Name,
        range: Option<(isize, isize)>,
    ) -> GlResult {
        at(self.indexed_bindings(target)?, index)?;
        let range = range.filter(|_| name != 0).map(|range| self.binding_range(target, range)).transpose()?;
        let buffer = self.buffer_to_bind(name)?;
        self.set_bound_buffer(target.general(), buffer.clone());
        self.set_indexed(target, index, IndexedBinding { buffer, range: range.unwrap_or_default() })
    }

    /// `glBindBuffersRange` and `glBindBuffersBase`. An error in one binding does not stop the others.
    pub fn bind_buffers(
        &mut self,
        target: IndexedTarget,
        first: u32,
        count: usize,
        names: Option<&[Name]>,
        ranges: Option<(&[isize], &[isize])>,
    ) -> GlResult {
        let available = self.indexed_bindings(target)?.len();
        ensure(first as usize + count <= available, invalid_operation("past the last binding point of the target"))?;
        let mut bind = |index: usize| {
            let name = names.map_or(0, |names| names[index]);
            let range = ranges.filter(|_| name != 0).map(|(offsets, sizes)| (offsets[index], sizes[index]));
            let range = range.map(|range| self.binding_range(target, range)).transpose()?.unwrap_or_default();
            let buffer = self.existing_buffer(name)?;
            self.set_indexed(target, first + index as u32, IndexedBinding { buffer, range })
        };
        each_despite_errors((0..count).map(&mut bind))
    }

    /// Deleting a buffer unbinds it from this context, and from the containers that are bound to it.
    pub(super) fn unbind_buffer(&mut self, buffer: &Ref<Buffer>) {
        let is_it = |binding: &Option<Ref<Buffer>>| binding.as_ref() == Some(buffer);
        let BufferBindings { general, uniform, atomic_counter, storage } = &mut self.buffers;
        let array = self.vertex.array_mut();
        let of_vertices = array.bindings.iter_mut().map(|binding| &mut binding.buffer);
        general
            .iter_mut()
            .chain(of_vertices)
            .chain([&mut array.elements])
            .filter(|it| is_it(it))
            .for_each(|it| *it = None);
        let indexed =
            uniform.iter_mut().chain(atomic_counter).chain(storage).chain(&mut self.feedback.current_mut().bindings);
        indexed.filter(|binding| is_it(&binding.buffer)).for_each(|binding| *binding = IndexedBinding::default());
        self.dirty |= Dirty::VERTEX_ARRAY | Dirty::BUFFERS | Dirty::FEEDBACK;
    }
}

const NOTHING_BOUND: GlError = invalid_operation("no buffer is bound to the target");
