//! The tools that a user can turn on: the checker of mapped buffers, and statistics.

use std::sync::Arc;

use galena_frontend::GlResult;
use galena_frontend::backend::Backend;
use galena_translate::Device;

use super::gpu::Gpu;
use super::process::{report, switch};

const CHECK_MAPS: &str = "GALENA_CHECK_MAPS";
const STATS: &str = "GALENA_STATS";

pub fn create_backend(device: &Arc<Device>) -> GlResult<Box<dyn Backend>> {
    if switch(STATS) {
        device.stats();
    }
    let backend = device.create_backend()?;
    Ok(if switch(CHECK_MAPS) { galena_checker::wrap(backend, crate::current::command) } else { backend })
}

/// Called once, at exit.
pub fn sum_up() {
    for device in Gpu::open_devices() {
        if switch(STATS) {
            report(format_args!("stats for {}:{}", device.adapter.name, device.stats()));
        }
    }
    if switch(CHECK_MAPS) {
        let summary = galena_checker::finish();
        // `galena run` sums up for all the processes that it started.
        if std::env::var_os(CHECK_MAPS).is_some_and(|value| value != "supervised") {
            report(summary);
        }
    }
}
