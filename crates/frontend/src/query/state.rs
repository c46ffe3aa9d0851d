//! Queries of the query targets, and of the clock.

use super::QueryTarget;
use crate::get::*;
use crate::*;

impl Context {
    pub fn get_query(&self, target: QueryTarget, index: u32, name: u32) -> GlResult<Value> {
        self.ensure_query_index(target, index)?;
        let active = self.queries.position(target, index).map(|position| self.queries.active[position].name);
        match name {
            gl::CURRENT_QUERY => Ok(int(active.unwrap_or(0))),
            gl::QUERY_COUNTER_BITS if offers!(self.features, desktop | EXT_disjoint_timer_query) => {
                Ok(int(if target.is_boolean() { 1 } else { 64 }))
            }
            _ => Err(UNKNOWN_PARAMETER),
        }
    }
}

state_table! {
    TIMESTAMP         ARB_timer_query | EXT_disjoint_timer_query  => |c| int(c.shared.backend.timestamp()?);
    GPU_DISJOINT_EXT  EXT_disjoint_timer_query                    => |_c| boolean(false);
    MAX_SERVER_WAIT_TIMEOUT  ARB_sync | es(3, 0)                  => |_c| int(i64::MAX);
}
