//! Draws with nothing between them wait in a queue, and are recorded as one.

use ash::vk;
use galena_frontend::backend::{DrawCall, Instances, Run, Topology, Work};
use galena_glsl::Uses;

use super::Drawing;
use crate::device::on;
use crate::recorder::Recorder;

/// The least `maxMultiDrawCount` that a device may have.
const MAX_QUEUED: usize = 1024;

pub(super) struct Queue {
    /// Unindexed draws use the first two fields, which lie as in `MultiDrawInfoEXT`.
    runs: Vec<vk::MultiDrawIndexedInfoEXT>,
    indexed: bool,
    instances: Instances,
}

impl Default for Queue {
    fn default() -> Self {
        Self { runs: Vec::new(), indexed: false, instances: Instances::ONE }
    }
}

impl Drawing {
    #[inline]
    pub fn has_queued_draws(&self) -> bool {
        !self.queue.runs.is_empty()
    }

    /// Lengthens the last run, if this one follows on from it and nothing could tell one draw from two.
    #[inline]
    fn extend_last_run(&mut self, call: &DrawCall, run: Run) -> bool {
        let Some(last) = self.queue.runs.last_mut() else { return false };
        let whole_primitives = match call.topology {
            Topology::Points => true,
            Topology::Lines => last.index_count.is_multiple_of(2),
            Topology::Triangles => last.index_count.is_multiple_of(3),
            _ => false,
        };
        let follows =
            last.first_index.checked_add(last.index_count) == Some(run.first) && last.vertex_offset == run.base_vertex;
        let invisible = self.queue.instances.count == 1 && !self.uses.contains(Uses::BASE_VERTEX);
        let fits = last.index_count.checked_add(run.count).is_some();
        let merges =
            whole_primitives && follows && fits && invisible && call.indices.is_none_or(|indices| !indices.restart);
        if merges {
            last.index_count += run.count;
        }
        merges
    }
}

impl Recorder {
    #[inline]
    pub(super) fn queue_draw(&mut self, call: &DrawCall) {
        let indexed = call.indices.is_some();
        let Work::Direct(run, instances) = call.work else { return self.record_gpu_driven_draw(call.work, indexed) };
        let queue = &self.drawing.queue;
        // Primitive ids should start again with each draw of a multi-draw, but on lavapipe they do not.
        let joins = (queue.indexed, queue.instances) == (indexed, instances)
            && queue.runs.len() < MAX_QUEUED
            && !self.drawing.uses.intersects(Uses::DRAW_ID | Uses::PRIMITIVE_ID);
        if joins && self.drawing.extend_last_run(call, run) {
            return;
        }
        if !joins {
            self.commands();
            (self.drawing.queue.indexed, self.drawing.queue.instances) = (indexed, instances);
        }
        self.drawing.queue.runs.push(vk::MultiDrawIndexedInfoEXT {
            first_index: run.first,
            index_count: run.count,
            vertex_offset: run.base_vertex,
        });
    }

    pub fn record_queued_draws(&mut self) {
        let mut runs = std::mem::take(&mut self.drawing.queue.runs);
        let Queue { indexed, instances: Instances { first, count }, .. } = self.drawing.queue;
        if runs.len() > 1 && on(self.device.support().multi_draw.multi_draw) {
            let (length, list, stride) = (runs.len() as u32, runs.as_ptr(), size_of_val(&runs[0]) as u32);
            if indexed {
                record!(
                    self,
                    multi_draw.cmd_draw_multi_indexed_ext(length, list, count, first, stride, std::ptr::null())
                );
            } else {
                record!(self, multi_draw.cmd_draw_multi_ext(length, list.cast(), count, first, stride));
            }
        } else {
            for run in &runs {
                if indexed {
                    record!(self, cmd_draw_indexed(run.index_count, count, run.first_index, run.vertex_offset, first));
                } else {
                    record!(self, cmd_draw(run.index_count, count, run.first_index, first));
                }
            }
        }
        runs.clear();
        self.drawing.queue.runs = runs;
    }

    fn record_gpu_driven_draw(&mut self, work: Work, indexed: bool) {
        match work {
            Work::Direct(..) => {}
            Work::Captured { counter, stride, instances } => {
                let (buffer, offset) = self.locate(counter);
                record!(self, feedback.cmd_draw_indirect_byte_count_ext(instances, 0, buffer, offset, 0, stride));
            }
            Work::Indirect { commands, count, stride, count_from } => {
                let (buffer, offset) = self.locate(commands);
                match (count_from.map(|slice| self.locate(slice)), indexed) {
                    (None, false) => record!(self, cmd_draw_indirect(buffer, offset, count, stride)),
                    (None, true) => record!(self, cmd_draw_indexed_indirect(buffer, offset, count, stride)),
                    (Some((from, at)), false) => {
                        record!(self, cmd_draw_indirect_count(buffer, offset, from, at, count, stride))
                    }
                    (Some((from, at)), true) => {
                        record!(self, cmd_draw_indexed_indirect_count(buffer, offset, from, at, count, stride))
                    }
                }
            }
        }
    }
}
