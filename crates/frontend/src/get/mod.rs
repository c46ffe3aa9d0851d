//! The one table behind the glGet functions, `glIsEnabled` and `glEnable`.
//!
//! Each topic writes its rows in its own `state.rs`. They are joined and hashed here at compile time.

#[macro_use]
mod row;
mod limits;
mod memory;
mod strings;
mod value;

pub use row::Row;
pub(crate) use strings::Strings;
pub use value::*;

use crate::*;

const TOPICS: &[&[Row]] = &[
    limits::ROWS,
    memory::ROWS,
    strings::ROWS,
    buffer::state::ROWS,
    debug::state::ROWS,
    feedback::state::ROWS,
    framebuffer::state::ROWS,
    legacy::state::arrays::ROWS,
    legacy::state::commands::ROWS,
    legacy::state::shading::ROWS,
    pixel::state::ROWS,
    program::state::ROWS,
    query::state::ROWS,
    state::table::ROWS,
    texture::state::ROWS,
    vertex::state::ROWS,
];

const BUCKETS: usize = 4096;

const fn bucket(name: u32, indexed: bool) -> usize {
    ((name << 1 | indexed as u32).wrapping_mul(0x9E37_79B1) >> (32 - BUCKETS.ilog2())) as usize
}

/// Each row, by open addressing. A name may have several rows, with different gates.
static INDEX: [Option<&Row>; BUCKETS] = {
    let mut index: [Option<&Row>; BUCKETS] = [None; BUCKETS];
    let mut topic = 0;
    while topic < TOPICS.len() {
        let mut position = 0;
        while position < TOPICS[topic].len() {
            let row = &TOPICS[topic][position];
            let mut at = bucket(row.name, row.indexed);
            while index[at].is_some() {
                at = (at + 1) % BUCKETS;
            }
            index[at] = Some(row);
            position += 1;
        }
        topic += 1;
    }
    index
};

impl Context {
    #[inline(always)]
    fn row(&self, name: u32, indexed: bool) -> GlResult<&'static Row> {
        let mut at = bucket(name, indexed);
        while let Some(row) = INDEX[at] {
            if row.name == name && row.indexed == indexed && self.features.allow(&row.gate) {
                return Ok(row);
            }
            at = (at + 1) % BUCKETS;
        }
        Err(invalid_enum("this context has no such state"))
    }

    /// Every row that this context answers.
    pub fn state_rows(&self) -> impl Iterator<Item = &'static Row> {
        TOPICS.iter().copied().flatten().filter(|row| self.features.allow(&row.gate))
    }

    #[inline(always)]
    pub fn get(&mut self, name: u32, index: Option<u32>) -> GlResult<Value> {
        (self.row(name, index.is_some())?.read)(self, index.unwrap_or(0))
    }

    #[inline(always)]
    pub fn set_enabled(&mut self, name: u32, index: Option<u32>, on: bool) -> GlResult {
        self.row(name, index.is_some())?.switch.ok_or(NOT_A_SWITCH)?(self, index.unwrap_or(0), on)
    }

    pub fn is_enabled(&mut self, name: u32, index: Option<u32>) -> GlResult<bool> {
        let row = self.row(name, index.is_some())?;
        row.switch.ok_or(NOT_A_SWITCH)?;
        Ok((row.read)(self, index.unwrap_or(0))?.element::<u8>(0) != 0)
    }

    /// `glGetPointerv`.
    pub fn get_pointer(&mut self, name: u32) -> GlResult<usize> {
        match name {
            gl::DEBUG_CALLBACK_FUNCTION => Ok(self.debug.callback.function),
            gl::DEBUG_CALLBACK_USER_PARAM => Ok(self.debug.callback.user_parameter),
            _ => self.get_legacy_pointer(name),
        }
    }
}

const NOT_A_SWITCH: GlError = invalid_enum("the state cannot be enabled or disabled");
