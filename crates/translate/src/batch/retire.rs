//! Things that are no longer wanted, kept until the GPU is done with them.

use std::sync::Arc;

use ash::vk;

use super::Epoch;
use crate::memory::Slice;
use crate::program::{Executable, Sets};
use crate::query::Slot;
use crate::recorder::Recorder;
use crate::texture::ImageMemory;

pub enum Retired {
    Image(Arc<ImageMemory>),
    ImageView(vk::ImageView),
    BufferView(vk::BufferView),
    Executable(Box<Executable>),
    Sets(Box<Sets>),
    Query(Slot),
}

impl Recorder {
    /// Slices have a queue of their own, since a program that streams retires one at each draw.
    #[inline(always)]
    pub fn retire_slice(&mut self, last_use: Epoch, slice: &Slice) {
        if last_use <= self.batches.finished {
            return self.pool.give_back(slice.lease());
        }
        if last_use >= self.batches.first_epoch {
            self.batches.held_bytes += slice.size;
        }
        self.batches.retired_slices.push_back((last_use, slice.lease()));
    }

    /// Releases something once the GPU has finished `last_use`.
    pub fn retire(&mut self, last_use: Epoch, retired: Retired) {
        if last_use <= self.batches.finished {
            return self.release(retired);
        }
        if last_use >= self.batches.first_epoch {
            self.batches.held_bytes += match &retired {
                Retired::Image(image) => image.bytes(),
                // A guess at what the Vulkan driver holds for it.
                Retired::Executable(_) => 256 << 10,
                _ => 256,
            };
        }
        self.batches.retired.push_back((last_use, retired));
    }

    fn release(&mut self, retired: Retired) {
        let device = &self.device;
        match retired {
            Retired::Image(image) => drop(image),
            // SAFETY: the GPU is done with the view.
            Retired::ImageView(view) => unsafe { device.raw.destroy_image_view(view, None) },
            // SAFETY: the GPU is done with the view.
            Retired::BufferView(view) => unsafe { device.raw.destroy_buffer_view(view, None) },
            Retired::Executable(executable) => executable.destroy(device),
            Retired::Sets(sets) => sets.destroy(device),
            Retired::Query(slot) => self.queries.recycle(device, slot),
        }
    }

    pub fn release_finished(&mut self) {
        while let Some(&(epoch, lease)) = self.batches.retired_slices.front()
            && self.batches.is_finished(epoch)
        {
            self.batches.retired_slices.pop_front();
            self.pool.give_back(lease);
        }
        while let Some(&(epoch, _)) = self.batches.retired.front()
            && self.batches.is_finished(epoch)
            && let Some((_, retired)) = self.batches.retired.pop_front()
        {
            self.release(retired);
        }
    }

    /// For when the GPU is idle or lost.
    pub fn release_all_retired(&mut self) {
        while let Some((_, retired)) = self.batches.retired.pop_front() {
            self.release(retired);
        }
    }
}
