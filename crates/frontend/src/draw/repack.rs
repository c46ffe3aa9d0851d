//! Copies the vertex data that the device cannot fetch in place: arrays in the program's memory, and misaligned ones.

use std::ops::Range;

use crate::backend::{BufferSlice, Instances, VertexSource};
use crate::buffer::ByteRange;
use crate::*;

#[derive(Clone, Copy)]
pub(super) enum Origin {
    Client(ClientPointer),
    Buffer(BufferSlice),
}

#[derive(Clone, Copy)]
pub(super) struct Repacked {
    pub location: usize,
    pub origin: Origin,
    pub stride: u32,
    /// Of one element.
    pub bytes: u32,
    /// How many instances read each element, where the device has no divisors.
    pub repeats: u32,
}

/// Copies the first `bytes` of each element. Fixed sizes let the compiler turn the copies into moves.
fn gather(source: &[u8], source_stride: usize, destination: &mut [u8], destination_stride: usize, bytes: usize) {
    let pairs = source.chunks(source_stride).zip(destination.chunks_exact_mut(destination_stride));
    macro_rules! copy {
        ($bytes:expr) => {
            pairs.for_each(|(from, to)| to[..$bytes].copy_from_slice(&from[..$bytes]))
        };
    }
    match bytes {
        // Elements can overlap, when the stride is less than their size.
        _ if source_stride < bytes => {
            let elements = source.windows(bytes).step_by(source_stride);
            elements
                .zip(destination.chunks_exact_mut(destination_stride))
                .for_each(|(from, to)| to[..bytes].copy_from_slice(from));
        }
        _ if source_stride == destination_stride => destination[..source.len()].copy_from_slice(source),
        4 => copy!(4),
        8 => copy!(8),
        12 => copy!(12),
        16 => copy!(16),
        _ => copy!(bytes),
    }
}

impl Context {
    /// Copies `elements` of an array to the same positions, less `shift`, of a new one.
    fn repack_array(&mut self, array: Repacked, elements: Range<u64>, shift: u64) -> GlResult<BufferSlice> {
        let layout = self.draw.bindings.vertex.layouts[array.location];
        let (stride, packed_stride) = (u64::from(array.stride), u64::from(layout.format.bytes()));
        let repeats = u64::from(array.repeats);
        // Wild indices must not cost memory. The device reads past the end of the copy as safely as of the buffer.
        let present = match array.origin {
            Origin::Buffer(slice) => slice.range.size.div_ceil(stride.max(1)),
            Origin::Client(_) => u64::MAX,
        };
        let (copies, shift) = match present.saturating_sub(elements.start).saturating_mul(repeats) {
            left if left == 0 || stride == 0 => (0..1, 0),
            left => (elements.start..elements.start + left.min(elements.end - elements.start), shift),
        };
        let elements = copies.start..copies.start + (copies.end - copies.start).div_ceil(repeats);
        let span = ByteRange::new(
            elements.start * stride,
            (elements.end - elements.start - 1) * stride + u64::from(array.bytes),
        );
        let mut copy = Vec::new();
        let client;
        let source = match array.origin {
            Origin::Client(pointer) => {
                client = pointer.add_bytes(span.offset as usize);
                client.bytes(span.size as usize).unwrap_or_default()
            }
            Origin::Buffer(slice) => {
                // What lies past the end of the buffer reads as zero.
                copy.try_reserve_exact(span.size as usize)
                    .map_err(|_| out_of_memory("the draw spans too many vertices"))?;
                copy.resize(span.size as usize, 0);
                let present = span.size.min(slice.range.size.saturating_sub(span.offset)) as usize;
                if present > 0 {
                    self.shared.backend.read_buffer(
                        slice.buffer,
                        slice.range.offset + span.offset,
                        &mut copy[..present],
                    )?;
                }
                &copy
            }
        };
        let (slice, bytes) = self.shared.backend.stream(((copies.end - shift) * packed_stride) as usize, 4)?;
        let destination = &mut bytes[((elements.start - shift) * packed_stride) as usize..];
        let (stride, packed_stride, size) = (stride.max(1) as usize, packed_stride as usize, array.bytes as usize);
        if repeats == 1 {
            gather(source, stride, destination, packed_stride, size);
        } else {
            for (instance, copy) in destination.chunks_exact_mut(packed_stride).enumerate() {
                copy[..size].copy_from_slice(&source[instance / repeats as usize * stride..][..size]);
            }
        }
        Ok(slice)
    }

    /// Copies what a draw of these vertices reads. Returns how far it has moved all vertices toward zero.
    pub(super) fn repack_vertices(&mut self, vertices: Range<u64>, instances: Instances) -> GlResult<u32> {
        let draw = &self.draw;
        // Moving them spares the room for the vertices before the first, but a shader could tell, and buffers stay put.
        let in_place = |(layout, source): (&_, &_)| {
            matches!((layout, source), (&crate::backend::VertexLayout { divisor: 0, .. }, &VertexSource::Buffer(_)))
        };
        let mixed = draw.bindings.vertex.layouts.iter().zip(&draw.bindings.vertex.sources).any(in_place);
        let visible = draw
            .compiled
            .as_ref()
            .is_some_and(|it| it.outline.reads_vertex_id || it.code.uses.contains(galena_glsl::Uses::BASE_VERTEX));
        let shift = if mixed || visible { 0 } else { vertices.start };
        for index in 0..self.draw.repacked.len() {
            let array = self.draw.repacked[index];
            let slice = match self.draw.bindings.vertex.layouts[array.location].divisor {
                0 => self.repack_array(array, vertices.clone(), shift)?,
                divisor => {
                    let first = u64::from(instances.first);
                    self.repack_array(array, first..first + u64::from(instances.count.div_ceil(divisor)), 0)?
                }
            };
            self.draw.bindings.vertex.sources[array.location] = VertexSource::Buffer(slice);
        }
        self.draw.undelivered |= Dirty::VERTEX_ARRAY;
        Ok(shift as u32)
    }

    /// The copies last for one draw.
    pub(super) fn forget_repacked_vertices(&mut self) {
        for array in &self.draw.repacked {
            self.draw.bindings.vertex.sources[array.location] = VertexSource::Constant([0; 4]);
        }
    }
}
