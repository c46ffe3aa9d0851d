//! GL's commands as data, so that a test can call any of them.

use std::mem::transmute;

type Caller = unsafe fn(extern "system" fn(), &[u64]);

pub struct Command {
    pub name: &'static str,
    pub parameters: &'static [Parameter],
    caller: usize,
}

pub struct Parameter {
    pub name: &'static str,
    /// As C writes it.
    pub ty: &'static str,
    /// How many elements a pointer covers, in the registry's notation.
    pub length: &'static str,
    /// The values that the registry lists for it, if any.
    pub enums: &'static [u32],
}

impl Command {
    /// Floats of either width are given as the bits of an `f64`.
    pub unsafe fn call(&self, words: &[u64]) {
        if let Some(function) = crate::EGL.get_proc_address(self.name) {
            unsafe { CALLERS[self.caller](function, words) };
        }
    }
}

include!(concat!(env!("OUT_DIR"), "/commands.rs"));
