//! Bindless uniforms: samplers and images whose value is a handle in the default block.

use bytemuck::pod_read_unaligned;

use super::LinkedProgram;
use super::uniform::{Kind, Slot};
use crate::object::Name;
use crate::texture::Handles;
use crate::*;

impl LinkedProgram {
    pub(super) fn handle(&self, slot: Slot) -> u64 {
        pod_read_unaligned(&self.default_block[slot.position as usize..][..8])
    }

    pub(super) fn set_handles(&mut self, slot: Slot, handles: &[u64]) {
        for (element, handle) in (0..slot.remaining).zip(handles) {
            let offset = (slot.position + element * slot.array_stride) as usize;
            self.default_block[offset..][..8].copy_from_slice(&handle.to_ne_bytes());
        }
    }

    /// Linking leaves the number of a unit in each bindless uniform. This turns them into handles.
    pub(super) fn adopt_initial_units(&mut self, handles: &mut Handles) {
        for slot in self.slots.clone().into_iter().filter(|slot| matches!(slot.kind, Kind::Handle { .. })) {
            self.set_handles(slot, &[handles.of_unit(self.handle(slot) as u32).unwrap_or_default()]);
        }
    }
}

impl Context {
    /// `glUniformHandleui64ARB` and its like.
    pub fn set_uniform_handles(&mut self, program: Option<Name>, location: i32, handles: &[u64]) -> GlResult {
        let shared = &mut *self.shared;
        let linked = Self::uniform_target(&self.programs, &mut shared.programs, program)?;
        if location == -1 {
            return Ok(());
        }
        let slot = linked.slot(location)?;
        ensure(
            matches!(slot.kind, Kind::Handle { .. } | Kind::Inactive),
            invalid_operation("the uniform is not bindless"),
        )?;
        ensure(
            slot.is_array || handles.len() <= 1,
            invalid_operation("the count is above one, but the uniform is not an array"),
        )?;
        linked.set_handles(slot, handles);
        shared.dirty |= Dirty::UNIFORMS;
        Ok(())
    }
}
