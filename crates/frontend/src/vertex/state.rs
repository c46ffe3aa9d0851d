//! Queries of vertex arrays.

use super::specify::generic_slot;
use super::{CurrentValue, VertexArray, VertexBinding, WhichArray};
use crate::backend::Interpretation;
use crate::features::{Features, MAX_VERTEX_ATTRIBS, MAX_VERTEX_RELATIVE_OFFSET};
use crate::get::*;
use crate::object::{Name, name_of};
use crate::*;

fn attribute_parameter(features: &Features, array: &VertexArray, slot: u8, name: u32) -> GlResult<Value> {
    let (attribute, binding) = (&array.attributes[usize::from(slot)], array.binding_of(slot));
    let format = attribute.format;
    let separate = offers!(features, ARB_vertex_attrib_binding | es(3, 1));
    let is = |interpretation| boolean(format.interpretation == interpretation);
    Ok(match name {
        gl::VERTEX_ATTRIB_ARRAY_ENABLED => boolean(array.is_enabled(slot)),
        gl::VERTEX_ATTRIB_ARRAY_SIZE => int(if format.bgra { gl::BGRA } else { format.components.into() }),
        gl::VERTEX_ATTRIB_ARRAY_STRIDE => int(attribute.given_stride),
        gl::VERTEX_ATTRIB_ARRAY_TYPE => enumerant(format.kind),
        gl::VERTEX_ATTRIB_ARRAY_NORMALIZED => is(Interpretation::Normalized),
        gl::VERTEX_ATTRIB_ARRAY_BUFFER_BINDING => int(name_of(&binding.buffer)),
        gl::VERTEX_ATTRIB_ARRAY_INTEGER if offers!(features, gl(3, 0) | es(3, 0)) => is(Interpretation::Integer),
        gl::VERTEX_ATTRIB_ARRAY_LONG if offers!(features, ARB_vertex_attrib_64bit) => is(Interpretation::Long),
        gl::VERTEX_ATTRIB_ARRAY_DIVISOR if offers!(features, ARB_instanced_arrays | EXT_instanced_arrays) => {
            int(binding.divisor)
        }
        gl::VERTEX_ATTRIB_BINDING if separate => int(attribute.binding),
        gl::VERTEX_ATTRIB_RELATIVE_OFFSET if separate => int(attribute.relative_offset),
        _ => return Err(UNKNOWN_PARAMETER),
    })
}

fn binding_parameter(binding: &VertexBinding, name: u32) -> Option<Value> {
    Some(match name {
        gl::VERTEX_BINDING_OFFSET => int(binding.offset),
        gl::VERTEX_BINDING_STRIDE => int(binding.stride),
        gl::VERTEX_BINDING_DIVISOR => int(binding.divisor),
        gl::VERTEX_BINDING_BUFFER => int(name_of(&binding.buffer)),
        _ => return None,
    })
}

impl Context {
    pub fn get_vertex_attrib(&self, index: u32, name: u32) -> GlResult<Value> {
        let slot = generic_slot(index)?;
        if name != gl::CURRENT_VERTEX_ATTRIB {
            return attribute_parameter(&self.features, self.vertex.array(), slot, name);
        }
        ensure(slot != 0 || !self.features.is_compat(), invalid_operation("attribute 0 has no current value"))?;
        Ok(match self.vertex.current[usize::from(slot)] {
            CurrentValue::Int(values) => ints(values),
            CurrentValue::Uint(values) => ints(values),
            CurrentValue::Handle(handle) => ints([handle as i64]),
            other => floats(other.to_doubles()),
        })
    }

    /// `glGetVertexAttribI*`, which returns the bits of an integer value whatever its sign.
    pub fn get_vertex_attrib_words(&self, index: u32, name: u32) -> GlResult<Value> {
        let value = self.get_vertex_attrib(index, name)?;
        Ok(match self.vertex.current[index as usize] {
            CurrentValue::Uint(values) if name == gl::CURRENT_VERTEX_ATTRIB => ints(values.map(u32::cast_signed)),
            _ => value,
        })
    }

    pub fn get_vertex_attrib_pointer(&self, index: u32, name: u32) -> GlResult<usize> {
        let slot = generic_slot(index)?;
        ensure(name == gl::VERTEX_ATTRIB_ARRAY_POINTER, UNKNOWN_PARAMETER)?;
        Ok(self.vertex.array().attributes[usize::from(slot)].given_pointer.address())
    }

    pub fn get_vertex_array(&mut self, array: Name, name: u32) -> GlResult<Value> {
        let array = self.vertex_array(WhichArray::Named(array))?;
        ensure(name == gl::ELEMENT_ARRAY_BUFFER_BINDING, UNKNOWN_PARAMETER)?;
        Ok(int(name_of(&array.elements)))
    }

    pub fn get_vertex_array_indexed(&mut self, array: Name, index: u32, name: u32) -> GlResult<Value> {
        self.vertex_array(WhichArray::Named(array))?;
        let (array, slot) = (self.vertex.arrays.get(array).ok_or(super::NO_SUCH_ARRAY)?, generic_slot(index)?);
        let of_binding = binding_parameter(&array.bindings[usize::from(slot)], name);
        of_binding.map_or_else(|| attribute_parameter(&self.features, array, slot, name), Ok)
    }

    pub fn get_vertex_array_indexed64(&mut self, array: Name, index: u32, name: u32) -> GlResult<Value> {
        let value = self.get_vertex_array_indexed(array, index, name)?;
        ensure(name == gl::VERTEX_BINDING_OFFSET, UNKNOWN_PARAMETER).and(Ok(value))
    }
}

fn binding(context: &Context, index: u32, name: u32) -> GlResult<Value> {
    binding_parameter(&context.vertex.array().bindings[usize::from(generic_slot(index)?)], name)
        .ok_or(UNKNOWN_PARAMETER)
}

state_table! {
    VERTEX_ARRAY_BINDING      all                                  => |c| int(c.vertex.bound);
    VERTEX_BINDING_BUFFER[i]  ARB_vertex_attrib_binding | es(3, 1) => |c| binding(c, i, gl::VERTEX_BINDING_BUFFER)?;
    VERTEX_BINDING_OFFSET[i]  ARB_vertex_attrib_binding | es(3, 1) => |c| binding(c, i, gl::VERTEX_BINDING_OFFSET)?;
    VERTEX_BINDING_STRIDE[i]  ARB_vertex_attrib_binding | es(3, 1) => |c| binding(c, i, gl::VERTEX_BINDING_STRIDE)?;
    VERTEX_BINDING_DIVISOR[i] ARB_vertex_attrib_binding | es(3, 1) => |c| binding(c, i, gl::VERTEX_BINDING_DIVISOR)?;

    PRIMITIVE_RESTART                       gl(3, 1)                             => switch(vertex.restart.enabled);
    PRIMITIVE_RESTART_INDEX                 gl(3, 1)                             => |c| bits(c.vertex.restart.index);
    PRIMITIVE_RESTART_FIXED_INDEX           ARB_ES3_compatibility | es(3, 0)     => switch(vertex.restart.fixed_index);
    PRIMITIVE_RESTART_FOR_PATCHES_SUPPORTED gl(4, 4) | OES_tessellation_shader   => |_c| boolean(false);

    MAX_VERTEX_ATTRIBS                      desktop | es(2, 0)                   => |_c| int(MAX_VERTEX_ATTRIBS);
    MAX_VERTEX_ATTRIB_BINDINGS              ARB_vertex_attrib_binding | es(3, 1) => |_c| int(MAX_VERTEX_ATTRIBS);
    MAX_VERTEX_ATTRIB_RELATIVE_OFFSET       ARB_vertex_attrib_binding | es(3, 1) => |_c| int(MAX_VERTEX_RELATIVE_OFFSET);
    MAX_VERTEX_ATTRIB_STRIDE                gl(4, 4) | es(3, 1)                  => |c| int(c.limits.vertex_stride);
    MAX_ELEMENTS_VERTICES                   desktop | es(3, 0)                   => |_c| int(1 << 20);
    MAX_ELEMENTS_INDICES                    desktop | es(3, 0)                   => |_c| int(1 << 20);
    MAX_ELEMENT_INDEX                       ARB_ES3_compatibility | es(3, 0)     => |_c| int(u32::MAX);
}
