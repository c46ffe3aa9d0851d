//! GL's entry points: pointers become slices, numbers become types, and the frontend does the rest.

#[macro_use]
mod entry;
mod memory;

mod attribute;
mod buffer;
mod debug;
mod draw;
mod egl_image;
mod feedback;
mod framebuffer;
mod get;
mod image_arguments;
mod pixel;
mod program;
mod query;
mod state;
mod sync;
mod texture;
mod texture_direct;
mod texture_image;
mod uniform;
mod vertex;

use std::ffi::{CStr, c_void};
use std::sync::LazyLock;

use entry::Implementation;
use galena_registry::{Command, EntryPoint};

/// What the rows of `commands!` use.
mod prelude {
    pub use galena_frontend::*;

    pub use super::memory::*;
}

const TOPICS: &[&[Implementation]] = &[
    attribute::COMMANDS,
    buffer::COMMANDS,
    debug::COMMANDS,
    draw::COMMANDS,
    egl_image::COMMANDS,
    feedback::COMMANDS,
    framebuffer::COMMANDS,
    get::COMMANDS,
    pixel::COMMANDS,
    program::COMMANDS,
    query::COMMANDS,
    state::COMMANDS,
    sync::COMMANDS,
    uniform::COMMANDS,
    texture::COMMANDS,
    texture_direct::COMMANDS,
    texture_image::COMMANDS,
    vertex::COMMANDS,
];

/// The entry point of that name, if Galena implements the command for any context.
pub fn proc_address(name: &CStr) -> Option<*const c_void> {
    static BY_COMMAND: LazyLock<Vec<Option<&Implementation>>> = LazyLock::new(|| {
        let mut table = vec![None; Command::COUNT];
        TOPICS
            .iter()
            .copied()
            .flatten()
            .for_each(|implementation| table[implementation.0 as usize] = Some(implementation));
        table
    });
    let command = EntryPoint::find(name.to_str().ok()?)?.command;
    BY_COMMAND[command as usize].map(|implementation| implementation.1)
}
