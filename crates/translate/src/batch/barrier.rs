//! All barriers are made here.
//!
//! Images stay in the `GENERAL` layout, so a barrier never needs to name a resource: one global memory barrier
//! separates everything before it from everything after. Commands declare their accesses with [`Usage::touch`], and get
//! a barrier only if one of those conflicts with an access since the last barrier.

use ash::vk::{self, AccessFlags2 as Access, PipelineStageFlags2 as Stages};

use super::{Batches, Epoch, Reason};
use crate::Device;
use crate::recorder::Recorder;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Touch {
    Read,
    Write,
    /// Through a storage buffer or image. GL leaves it to the program to order these among themselves.
    StorageRead,
    StorageWrite,
}

impl Touch {
    pub fn writes(self) -> bool {
        matches!(self, Self::Write | Self::StorageWrite)
    }
}

/// When a resource was last used.
#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    pub read: Epoch,
    pub write: Epoch,
    /// The last access that was not through storage.
    ordered: Epoch,
    upload: u64,
}

impl Usage {
    #[inline]
    pub fn last(&self) -> Epoch {
        self.read.max(self.write)
    }

    /// Notes an access, and returns whether it needs a barrier first. If so, touch again after the barrier.
    #[inline]
    #[must_use]
    pub fn touch(&mut self, epoch: Epoch, touch: Touch) -> bool {
        let conflict = if touch.writes() { self.last() == epoch } else { self.write == epoch };
        let ordered = matches!(touch, Touch::Read | Touch::Write);
        let hazard = conflict && (ordered || self.ordered == epoch);
        *(if touch.writes() { &mut self.write } else { &mut self.read }) = epoch;
        if ordered {
            self.ordered = epoch;
        }
        hazard
    }
}

fn record(device: &Device, commands: vk::CommandBuffer, info: &vk::DependencyInfo) {
    // SAFETY: the command buffer is recording, outside a render pass.
    unsafe { device.raw.cmd_pipeline_barrier2(commands, info) };
}

fn record_memory_barrier(device: &Device, commands: vk::CommandBuffer, stages: Stages, access: Access) {
    let barrier =
        vk::MemoryBarrier2::default().src_stage_mask(Stages::ALL_COMMANDS).src_access_mask(Access::MEMORY_WRITE);
    record(
        device,
        commands,
        &vk::DependencyInfo::default().memory_barriers(&[barrier.dst_stage_mask(stages).dst_access_mask(access)]),
    );
}

pub(super) fn record_barrier(device: &Device, commands: vk::CommandBuffer) {
    record_memory_barrier(device, commands, Stages::ALL_COMMANDS, Access::MEMORY_READ | Access::MEMORY_WRITE);
}

/// Ends a batch, so that the CPU can read what it wrote.
pub(super) fn record_host_barrier(device: &Device, commands: vk::CommandBuffer) {
    record_memory_barrier(device, commands, Stages::HOST, Access::HOST_READ | Access::HOST_WRITE);
}

impl Batches {
    /// Notes a write in the command buffer for uploads.
    pub fn note_upload(&self, usage: &mut Usage) {
        (usage.write, usage.upload) = (usage.write.max(self.first_epoch), self.upload_epoch);
    }
}

impl Recorder {
    /// Starts a new epoch. No render pass may be open.
    pub fn barrier(&mut self) {
        let commands = self.commands();
        record_barrier(&self.device, commands);
        self.batches.epoch += 1;
    }

    /// Prepares for a command outside a render pass. `touch` notes its accesses, and returns whether any conflicts.
    pub fn begin_transfer(&mut self, reason: Reason, touch: impl Fn(&mut Self, Epoch) -> bool) {
        self.end_pass(reason);
        if touch(self, self.batches.epoch) {
            self.barrier();
            touch(self, self.batches.epoch);
        }
    }

    /// The command buffer in which to write staged data to a resource: the one for uploads if the open batch has not
    /// used the resource, and else the main one, after ending the render pass.
    pub fn begin_upload(&mut self, reason: Reason, usage: impl Fn(&mut Self) -> &mut Usage) -> vk::CommandBuffer {
        let first_epoch = self.batches.first_epoch;
        if usage(self).last() > first_epoch {
            self.begin_transfer(reason, |recorder, epoch| usage(recorder).touch(epoch, Touch::Write));
            return self.commands();
        }
        let commands = self.upload_commands();
        if usage(self).upload == self.batches.upload_epoch {
            record_barrier(&self.device, commands);
            self.batches.upload_epoch += 1;
        }
        let mut noted = *usage(self);
        self.batches.note_upload(&mut noted);
        *usage(self) = noted;
        commands
    }

    /// Zeroes a new buffer before anything else in the open batch. Returns the epoch in which that happens.
    pub fn zero_on_device(&mut self, buffer: vk::Buffer) -> Epoch {
        let commands = self.upload_commands();
        // SAFETY: the command buffer is recording outside a render pass, and the caller keeps the buffer.
        unsafe { self.device.raw.cmd_fill_buffer(commands, buffer, 0, vk::WHOLE_SIZE, 0) };
        record_barrier(&self.device, commands);
        self.batches.first_epoch
    }

    /// Takes a new image to the layout that it keeps for good.
    pub fn initialize_image(&mut self, image: vk::Image, aspects: vk::ImageAspectFlags) -> Usage {
        let everything =
            vk::ImageSubresourceRange::default().aspect_mask(aspects).level_count(vk::REMAINING_MIP_LEVELS);
        let barrier = vk::ImageMemoryBarrier2::default()
            .dst_stage_mask(Stages::ALL_COMMANDS)
            .dst_access_mask(Access::MEMORY_READ | Access::MEMORY_WRITE)
            .new_layout(vk::ImageLayout::GENERAL)
            .image(image)
            .subresource_range(everything.layer_count(vk::REMAINING_ARRAY_LAYERS));
        let commands = self.upload_commands();
        record(&self.device, commands, &vk::DependencyInfo::default().image_memory_barriers(&[barrier]));
        Usage { write: self.batches.first_epoch, ..Usage::default() }
    }
}
