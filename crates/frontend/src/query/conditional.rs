//! Conditional rendering, decided on the CPU.

use super::{QUERY_IS_ACTIVE, QueryTarget};
use crate::object::Name;
use crate::*;

gl_enum! {
    pub enum ConditionMode {
        Wait = QUERY_WAIT,
        NoWait = QUERY_NO_WAIT,
        RegionWait = QUERY_BY_REGION_WAIT,
        RegionNoWait = QUERY_BY_REGION_NO_WAIT,
        WaitInverted = QUERY_WAIT_INVERTED,
        NoWaitInverted = QUERY_NO_WAIT_INVERTED,
        RegionWaitInverted = QUERY_BY_REGION_WAIT_INVERTED,
        RegionNoWaitInverted = QUERY_BY_REGION_NO_WAIT_INVERTED,
    }
}

pub(super) struct Condition {
    renders: bool,
}

impl Context {
    pub fn begin_conditional_render(&mut self, name: Name, mode: ConditionMode) -> GlResult {
        use ConditionMode::*;
        ensure(self.queries.condition.is_none(), invalid_operation("conditional rendering is already active"))?;
        let target = self.queries.objects.get(name).ok_or(invalid_value("no query has that name"))?.target;
        let usable = target.is_occlusion() || matches!(target, QueryTarget::Overflow | QueryTarget::StreamOverflow);
        ensure(usable, invalid_operation("the query is not an occlusion or an overflow query"))?;
        ensure(!self.queries.is_active(name), QUERY_IS_ACTIVE)?;
        let wait = matches!(mode, Wait | RegionWait | WaitInverted | RegionWaitInverted);
        let inverted = mode as u8 >= WaitInverted as u8;
        let renders = self.query_result(name, wait)?.is_none_or(|result| (result != 0) != inverted);
        self.queries.condition = Some(Condition { renders });
        Ok(())
    }

    pub fn end_conditional_render(&mut self) -> GlResult {
        self.queries.condition.take().map(drop).ok_or(invalid_operation("conditional rendering is not active"))
    }

    /// False while conditional rendering discards draws, clears, blits and dispatches.
    #[inline]
    pub fn condition_passes(&self) -> bool {
        self.queries.condition.as_ref().is_none_or(|condition| condition.renders)
    }
}
