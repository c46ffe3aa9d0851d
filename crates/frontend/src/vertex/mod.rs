//! Vertex array objects and current attribute values.
//!
//! There are 32 attribute slots, numbered as in [`galena_glsl::slot`]: the generic attributes, then the legacy ones.

mod current;
mod format;
mod specify;
pub(crate) mod state;

pub use current::CurrentValue;
pub use format::{FormatArguments, attribute_format};
pub use galena_glsl::slot;
pub use specify::WhichArray;

use crate::backend::VertexFormat;
use crate::buffer::Buffer;
use crate::draw::ResolvedArray;
use crate::object::{Label, Name, Names, Ref};
use crate::*;

#[derive(Clone, Copy, PartialEq)]
pub struct Attribute {
    pub format: VertexFormat,
    pub relative_offset: u32,
    pub binding: u8,
    /// As given to a `gl*Pointer` command. Only queries read these two.
    pub given_stride: u32,
    pub given_pointer: ClientPointer,
}

#[derive(Clone, PartialEq)]
pub struct VertexBinding {
    pub buffer: Option<Ref<Buffer>>,
    pub offset: u64,
    /// The data, if it is in the program's memory; else null.
    pub client: ClientPointer,
    pub stride: u32,
    pub divisor: u32,
}

#[derive(Clone)]
pub struct VertexArray {
    /// A bit for each slot.
    pub enabled: u32,
    pub attributes: [Attribute; slot::COUNT],
    pub bindings: [VertexBinding; slot::COUNT],
    pub elements: Option<Ref<Buffer>>,
    pub label: Label,
    pub(crate) resolved: ResolvedArray,
}

impl Default for VertexArray {
    fn default() -> Self {
        let null = ClientPointer::NULL;
        let attribute = |index: usize| Attribute {
            format: format::initial_format(index as u8),
            relative_offset: 0,
            binding: index as u8,
            given_stride: 0,
            given_pointer: null,
        };
        let binding = |_| VertexBinding { buffer: None, offset: 0, client: null, stride: 16, divisor: 0 };
        let (attributes, bindings) = (std::array::from_fn(attribute), std::array::from_fn(binding));
        Self {
            enabled: 0,
            attributes,
            bindings,
            elements: None,
            label: Label::default(),
            resolved: ResolvedArray::default(),
        }
    }
}

impl VertexArray {
    #[inline]
    pub fn is_enabled(&self, slot: u8) -> bool {
        self.enabled >> slot & 1 != 0
    }

    #[inline]
    pub fn binding_of(&self, slot: u8) -> &VertexBinding {
        &self.bindings[usize::from(self.attributes[usize::from(slot)].binding)]
    }
}

#[derive(Clone, Copy, Default)]
pub struct Restart {
    pub enabled: bool,
    pub index: u32,
    pub fixed_index: bool,
}

pub struct VertexState {
    /// Name zero is the default array.
    pub arrays: Names<Box<VertexArray>>,
    pub bound: Name,
    pub current: [CurrentValue; slot::COUNT],
    pub restart: Restart,
}

impl Default for VertexState {
    fn default() -> Self {
        let mut arrays = Names::default();
        arrays.insert(0, Box::default());
        Self {
            arrays,
            bound: 0,
            current: std::array::from_fn(|slot| CurrentValue::initial(slot as u8)),
            restart: Restart::default(),
        }
    }
}

impl VertexState {
    #[inline(always)]
    pub fn array(&self) -> &VertexArray {
        self.arrays.get(self.bound).expect("the bound vertex array exists")
    }

    #[inline]
    pub fn array_mut(&mut self) -> &mut VertexArray {
        self.changed_array(self.bound).expect("the bound vertex array exists")
    }

    #[inline]
    fn changed_array(&mut self, name: Name) -> Option<&mut VertexArray> {
        let array = self.arrays.get_mut(name)?;
        array.resolved.forget();
        Some(array)
    }

    #[inline]
    pub(crate) fn resolved_mut(&mut self) -> &mut ResolvedArray {
        &mut self.arrays.get_mut(self.bound).expect("the bound vertex array exists").resolved
    }
}

const NO_SUCH_ARRAY: GlError = invalid_operation("no vertex array has that name");
pub(crate) const NO_ARRAY_BOUND: GlError = invalid_operation("no vertex array object is bound");

impl Context {
    pub fn gen_vertex_arrays(&mut self, names: &mut [Name]) -> GlResult {
        self.vertex.arrays.generate_all(names);
        Ok(())
    }

    pub fn create_vertex_arrays(&mut self, names: &mut [Name]) -> GlResult {
        self.gen_vertex_arrays(names)?;
        names.iter().for_each(|&name| self.vertex.arrays.insert(name, Box::default()));
        Ok(())
    }

    pub fn is_vertex_array(&mut self, name: Name) -> GlResult<bool> {
        Ok(name != 0 && self.vertex.arrays.get(name).is_some())
    }

    pub fn delete_vertex_arrays(&mut self, names: &[Name]) -> GlResult {
        for &name in names.iter().filter(|&&name| name != 0) {
            if self.vertex.bound == name {
                self.bind_vertex_array(0)?;
            }
            self.vertex.arrays.remove(name);
        }
        Ok(())
    }

    #[inline(always)]
    pub fn bind_vertex_array(&mut self, name: Name) -> GlResult {
        if name == self.vertex.bound {
            return Ok(());
        }
        if self.vertex.arrays.get(name).is_none() {
            self.create_array_by_binding(name)?;
        }
        self.vertex.bound = name;
        self.dirty |= Dirty::VERTEX_ARRAY;
        Ok(())
    }

    #[cold]
    fn create_array_by_binding(&mut self, name: Name) -> GlResult {
        ensure(self.vertex.arrays.is_taken(name), NO_SUCH_ARRAY)?;
        self.vertex.arrays.insert(name, Box::default());
        Ok(())
    }

    pub fn primitive_restart_index(&mut self, index: u32) -> GlResult {
        self.vertex.restart.index = index;
        Ok(())
    }
}
