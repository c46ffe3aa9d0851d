//! The commands that say where attributes come from.

use super::{FormatArguments, NO_ARRAY_BOUND, NO_SUCH_ARRAY, VertexArray, VertexBinding, attribute_format};
use crate::backend::VertexFormat;
use crate::buffer::{Buffer, BufferTarget};
use crate::features::{MAX_VERTEX_ATTRIBS, MAX_VERTEX_RELATIVE_OFFSET};
use crate::object::{Name, Ref};
use crate::*;

/// How a command names the vertex array that it acts on.
#[derive(Clone, Copy)]
pub enum WhichArray {
    /// The bound one. ES allows that to be the default array only for the commands that ES 3.0 had.
    Bound {
        default_in_es: bool,
    },
    Named(Name),
}

impl WhichArray {
    pub const ANY_BOUND: Self = Self::Bound { default_in_es: true };
    pub const BOUND_OBJECT: Self = Self::Bound { default_in_es: false };
}

/// The slot of a generic attribute, or the number of a binding point.
#[inline]
pub(super) fn generic_slot(index: u32) -> GlResult<u8> {
    ensure((index as usize) < MAX_VERTEX_ATTRIBS, invalid_value("the index is not below MAX_VERTEX_ATTRIBS"))?;
    Ok(index as u8)
}

impl Context {
    #[inline]
    pub fn vertex_array(&mut self, which: WhichArray) -> GlResult<&mut VertexArray> {
        let (name, default_in_es) = match which {
            WhichArray::Bound { default_in_es } => (self.vertex.bound, default_in_es),
            WhichArray::Named(name) => (name, false),
        };
        ensure(name != 0 || self.features.is_compat() || self.features.is_es() && default_in_es, NO_ARRAY_BOUND)?;
        self.vertex.changed_array(name).ok_or(NO_SUCH_ARRAY)
    }

    #[inline]
    fn change_array(&mut self, which: WhichArray, change: impl FnOnce(&mut VertexArray) -> GlResult) -> GlResult {
        change(self.vertex_array(which)?)?;
        self.dirty |= Dirty::VERTEX_ARRAY;
        Ok(())
    }

    fn checked_stride(&self, stride: i32) -> GlResult<u32> {
        let stride = arg(stride)?;
        // Before the limit was specified any stride was allowed, and programs of that age use the compatibility profile.
        let limited = offers!(self.features, gl(4, 4) | es(3, 1));
        ensure(!limited || stride <= self.limits.vertex_stride, invalid_value("above MAX_VERTEX_ATTRIB_STRIDE"))?;
        Ok(stride)
    }

    pub fn enable_vertex_attrib(&mut self, which: WhichArray, index: u32, on: bool) -> GlResult {
        self.vertex_array(which)?;
        self.enable_array(which, generic_slot(index)?, on)
    }

    pub fn enable_array(&mut self, which: WhichArray, slot: u8, on: bool) -> GlResult {
        let array = self.vertex_array(which)?;
        if array.is_enabled(slot) != on {
            array.enabled ^= 1 << slot;
            self.dirty |= Dirty::VERTEX_ARRAY;
        }
        Ok(())
    }

    pub fn vertex_attrib_pointer(
        &mut self,
        index: u32,
        format: FormatArguments,
        stride: i32,
        pointer: ClientPointer,
    ) -> GlResult {
        let (slot, format) = (generic_slot(index)?, attribute_format(&self.features, format)?);
        self.array_pointer(slot, format, stride, pointer)
    }

    /// What all the `gl*Pointer` commands share, the legacy ones too.
    pub fn array_pointer(&mut self, slot: u8, format: VertexFormat, stride: i32, pointer: ClientPointer) -> GlResult {
        let stride = self.checked_stride(stride)?;
        let buffer = self.bound_buffer(BufferTarget::Array).clone();
        let allowed = buffer.is_some() || pointer.is_null() || self.vertex.bound == 0;
        ensure(allowed, invalid_operation("only the default vertex array can use the program's memory"))?;
        self.change_array(WhichArray::ANY_BOUND, |array| {
            array.point(slot, format, stride, buffer, pointer);
            Ok(())
        })
    }

    pub fn vertex_attrib_format(
        &mut self,
        which: WhichArray,
        index: u32,
        format: FormatArguments,
        offset: u32,
    ) -> GlResult {
        let format = attribute_format(&self.features, format);
        self.change_array(which, |array| {
            let attribute = &mut array.attributes[usize::from(generic_slot(index)?)];
            ensure(offset <= MAX_VERTEX_RELATIVE_OFFSET, invalid_value("above MAX_VERTEX_ATTRIB_RELATIVE_OFFSET"))?;
            (attribute.format, attribute.relative_offset) = (format?, offset);
            Ok(())
        })
    }

    pub fn vertex_attrib_binding(&mut self, which: WhichArray, index: u32, binding: u32) -> GlResult {
        self.change_array(which, |array| {
            array.attributes[usize::from(generic_slot(index)?)].binding = generic_slot(binding)?;
            Ok(())
        })
    }

    pub fn vertex_binding_divisor(&mut self, which: WhichArray, binding: u32, divisor: u32) -> GlResult {
        self.change_array(which, |array| {
            array.bindings[usize::from(generic_slot(binding)?)].divisor = divisor;
            Ok(())
        })
    }

    pub fn vertex_attrib_divisor(&mut self, index: u32, divisor: u32) -> GlResult {
        generic_slot(index)?;
        self.vertex_attrib_binding(WhichArray::ANY_BOUND, index, index)?;
        self.vertex_binding_divisor(WhichArray::ANY_BOUND, index, divisor)
    }

    pub fn bind_vertex_buffer(
        &mut self,
        which: WhichArray,
        binding: u32,
        name: Name,
        offset: isize,
        stride: i32,
    ) -> GlResult {
        self.vertex_array(which)?;
        let (index, offset, stride) = (generic_slot(binding)?, arg(offset)?, self.checked_stride(stride)?);
        let generated = name == 0 || self.features.is_compat() || self.shared.buffers.names.is_taken(name);
        ensure(generated, invalid_operation("the buffer's name is not from glGenBuffers"))?;
        let buffer = self.buffer_to_bind(name)?;
        self.change_array(which, |array| {
            let binding = &mut array.bindings[usize::from(index)];
            *binding = VertexBinding { buffer, offset, client: ClientPointer::NULL, stride, divisor: binding.divisor };
            Ok(())
        })
    }

    /// With no buffers, resets the bindings. An error in one binding does not stop the others.
    pub fn bind_vertex_buffers(
        &mut self,
        which: WhichArray,
        first: u32,
        count: usize,
        buffers: Option<(&[Name], &[isize], &[i32])>,
    ) -> GlResult {
        self.vertex_array(which)?;
        ensure(first as usize + count <= MAX_VERTEX_ATTRIBS, invalid_operation("past MAX_VERTEX_ATTRIB_BINDINGS"))?;
        each_despite_errors((0..count).map(|index| {
            let (name, offset, stride) =
                buffers.map_or((0, 0, 16), |lists| (lists.0[index], lists.1[index], lists.2[index]));
            self.existing_buffer(name)?;
            self.bind_vertex_buffer(which, first + index as u32, name, offset, stride)
        }))
    }

    pub fn vertex_array_element_buffer(&mut self, array: Name, buffer: Name) -> GlResult {
        let buffer = self.existing_buffer(buffer);
        self.vertex_array(WhichArray::Named(array))?.elements = buffer?;
        Ok(())
    }
}

impl VertexArray {
    /// Gives a slot its own binding point, with this format and source. A stride of zero means tightly packed.
    pub fn point(
        &mut self,
        slot: u8,
        format: VertexFormat,
        stride: u32,
        buffer: Option<Ref<Buffer>>,
        pointer: ClientPointer,
    ) {
        self.attributes[usize::from(slot)] = super::Attribute {
            format,
            relative_offset: 0,
            binding: slot,
            given_stride: stride,
            given_pointer: pointer,
        };
        let binding = &mut self.bindings[usize::from(slot)];
        binding.client = if buffer.is_some() { ClientPointer::NULL } else { pointer };
        binding.buffer = buffer;
        binding.offset = pointer.address() as u64;
        binding.stride = if stride == 0 { format.bytes() } else { stride };
    }
}
