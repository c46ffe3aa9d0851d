//! Finds what each of an executable's descriptors refers to.

use galena_glsl::{BindingKind, FIRST_HANDLE, SamplerFixup, ShadowChannel};
use smallvec::SmallVec;

use super::pipeline::Selection;
use crate::backend::{BufferSlice, Descriptor};
use crate::buffer::{ByteRange, IndexedBinding};
use crate::*;

pub(super) type Fixups = SmallVec<[SamplerFixup; 4]>;

impl Context {
    #[inline]
    fn buffer_descriptor(&self, bindings: &[IndexedBinding], index: u32) -> Descriptor {
        let slice = bindings.get(index as usize).and_then(|binding| binding.slice(&self.shared.buffers));
        slice.map_or(Descriptor::Null, Descriptor::Buffer)
    }

    /// Atomic counters are aligned less strictly than storage buffers. The descriptor starts this many bytes early.
    pub(super) fn atomic_counter_offset(&self, binding: u32) -> u32 {
        (self.buffers.atomic_counter[binding as usize].range.offset % u64::from(self.limits.storage_buffer_alignment))
            as u32
    }

    fn atomic_counter_descriptor(&self, binding: u32) -> Descriptor {
        let Descriptor::Buffer(BufferSlice { buffer, range }) =
            self.buffer_descriptor(&self.buffers.atomic_counter, binding)
        else {
            return Descriptor::Null;
        };
        let early = u64::from(self.atomic_counter_offset(binding));
        Descriptor::Buffer(BufferSlice { buffer, range: ByteRange::new(range.offset - early, range.size + early) })
    }

    /// Resolves the descriptors of the kinds that are dirty, and returns the fix-ups that the samplers among them need.
    #[inline]
    pub(super) fn resolve_descriptors(
        &mut self,
        selection: &Selection,
        dirty: Dirty,
        descriptors: &mut Vec<Descriptor>,
    ) -> GlResult<Fixups> {
        let bindings = &selection.compiled.code.bindings;
        if dirty.contains(Dirty::PROGRAM) {
            descriptors.clear();
            descriptors.resize(bindings.iter().map(|binding| binding.count as usize).sum(), Descriptor::Null);
        }
        let (buffers, textures) = (dirty.contains(Dirty::BUFFERS), dirty.contains(Dirty::TEXTURES));
        let (mut fixups, mut slots) = (Fixups::new(), descriptors.iter_mut());
        for binding in bindings {
            for (element, descriptor) in (0..binding.count).zip(&mut slots) {
                let linked = |program: u8| &self.shared.programs.linked[&selection.set.programs[usize::from(program)]];
                *descriptor = match binding.kind {
                    BindingKind::UniformBlock { program, first_block } if buffers => self.buffer_descriptor(
                        &self.buffers.uniform,
                        linked(program).uniform_block_bindings[(first_block + element) as usize],
                    ),
                    BindingKind::StorageBlock { program, first_block, .. } if buffers => self.buffer_descriptor(
                        &self.buffers.storage,
                        linked(program).storage_block_bindings[(first_block + element) as usize],
                    ),
                    BindingKind::AtomicCounters { binding } if buffers => self.atomic_counter_descriptor(binding),
                    BindingKind::Image { first_slot: FIRST_HANDLE, ty, format, .. } if textures => {
                        self.resolve_image_handle(element, ty, format)?
                    }
                    BindingKind::Sampler { first_slot: FIRST_HANDLE, ty, .. } if textures => {
                        self.resolve_texture_handle(element, ty)?
                    }
                    BindingKind::Image { program, first_slot, ty, format, .. } if textures => {
                        self.resolve_image(linked(program).image_units[(first_slot + element) as usize], ty, format)?
                    }
                    BindingKind::Sampler { program, first_slot, ty } if textures => {
                        let slot = first_slot + element;
                        let sampler = self.resolve_sampler(linked(program).sampler_units[slot as usize], ty)?;
                        let fixup = SamplerFixup {
                            program,
                            slot: slot as u16,
                            saturate: sampler.saturate,
                            shadow_swizzle: sampler.shadow_swizzle,
                            fetch_swizzle: sampler.fetch_swizzle,
                        };
                        if (fixup.saturate != 0
                            || fixup.fetch_swizzle.is_some()
                            || fixup.shadow_swizzle != ShadowChannel::LUMINANCE)
                            && !fixups.contains(&fixup)
                        {
                            fixups.push(fixup);
                        }
                        sampler.descriptor
                    }
                    BindingKind::FramebufferColor if textures => self.blend_source()?,
                    _ => continue,
                };
            }
        }
        // The order must not depend on the variant whose bindings were walked.
        fixups.sort_unstable_by_key(|fixup| (fixup.program, fixup.slot));
        Ok(fixups)
    }

    /// Returns whether the variant has changed.
    #[inline]
    pub(super) fn resolve_draw_descriptors(&mut self, selection: &Selection, dirty: Dirty) -> GlResult<bool> {
        let mut descriptors = std::mem::take(&mut self.draw.bindings.resources.descriptors);
        let fixups = self.resolve_descriptors(selection, dirty, &mut descriptors);
        self.draw.bindings.resources.descriptors = descriptors;
        let fixups = fixups?;
        let changed = dirty.contains(Dirty::TEXTURES) && self.draw.variant.samplers[..] != fixups[..];
        if changed {
            self.draw.variant.samplers = fixups.into_vec();
        }
        Ok(changed)
    }
}
