//! Statements, as structured control flow.

use super::Emitter;
use super::arithmetic::Val;
use super::builder::Id;
use crate::ir::{Case, ExprId, Stmt, StmtId, Type};
use crate::limits::with_stack;
use spirv::{Capability, Op};

impl Emitter<'_> {
    pub(super) fn statement(&mut self, id: StmtId) {
        // What follows a jump can never run.
        if self.b.terminated || self.b.is_full() {
            return;
        }
        let unit = self.scope.unit;
        with_stack(|| match unit[id] {
            Stmt::Expr(value) => self.evaluate(value),
            Stmt::Block(ref statements) => statements.iter().for_each(|&statement| self.statement(statement)),
            Stmt::If { condition, accept, reject } => {
                let condition = self.numeric(condition);
                self.branch(
                    condition,
                    |emitter| emitter.statement(accept),
                    |emitter| reject.into_iter().for_each(|reject| emitter.statement(reject)),
                );
            }
            Stmt::Loop { condition, test_first, step, body } => self.write_loop(condition, test_first, step, body),
            Stmt::Switch { selector, ref cases } => self.write_switch(selector, cases),
            Stmt::Break => self.b.terminate(Op::Branch, &[self.scope.break_to]),
            Stmt::Continue => self.b.terminate(Op::Branch, &[self.scope.continue_to]),
            Stmt::Return(None) => self.b.terminate(Op::Return, &[]),
            Stmt::Return(Some(value)) => {
                let value = self.expression(value);
                self.b.terminate(Op::ReturnValue, &[value]);
            }
            Stmt::Discard => self.b.terminate(Op::Kill, &[]),
            Stmt::Demote => {
                self.b.extension("SPV_EXT_demote_to_helper_invocation", Capability::DemoteToHelperInvocation);
                self.b.effect(Op::DemoteToHelperInvocation, &[]);
            }
        });
    }

    /// Evaluates an expression only for its effects.
    pub(super) fn evaluate(&mut self, id: ExprId) {
        if self.scope.unit[id].effects {
            let is_value = !self.scope.unit[id].ty.is_unsized() && self.scope.unit.root(id).is_none();
            if is_value {
                self.expression(id);
            } else {
                self.place(id);
            }
        }
    }

    /// Ends the current block with a jump to the next.
    fn continue_at(&mut self, label: Id) {
        self.b.terminate(Op::Branch, &[label]);
        self.b.label(label);
    }

    pub(super) fn branch(&mut self, condition: Val, accept: impl FnOnce(&mut Self), reject: impl FnOnce(&mut Self)) {
        let [accepted, rejected, merge] = [(); 3].map(|()| self.b.id());
        self.b.effect(Op::SelectionMerge, &[merge, 0]);
        self.b.terminate(Op::BranchConditional, &[condition.id, accepted, rejected]);
        self.b.label(accepted);
        accept(self);
        self.b.terminate(Op::Branch, &[merge]);
        self.b.label(rejected);
        reject(self);
        self.continue_at(merge);
    }

    /// Runs `case` for whichever of `cases` the selector equals, and returns its value. With one case there is no test.
    pub(super) fn dispatch(
        &mut self,
        selector: Val,
        cases: &[u32],
        ty: &Type,
        mut case: impl FnMut(&mut Self, u32) -> Id,
    ) -> Id {
        if let [only] = cases {
            return case(self, *only);
        }
        let type_id = self.b.ty(ty);
        let result = (*ty != Type::Void).then(|| {
            let zero = self.b.null(type_id);
            self.b.local(type_id, Some(zero))
        });
        let (merge, labels): (_, Vec<Id>) = (self.b.id(), cases.iter().map(|_| self.b.id()).collect());
        let targets = cases.iter().zip(&labels).flat_map(|(&value, &label)| [value, label]);
        self.b.effect(Op::SelectionMerge, &[merge, 0]);
        self.b.terminate(Op::Switch, &[selector.id, merge].into_iter().chain(targets).collect::<Vec<_>>());
        for (&value, label) in cases.iter().zip(labels) {
            self.b.label(label);
            let value = case(self, value);
            result.into_iter().for_each(|result| self.b.store(result, value));
            self.b.terminate(Op::Branch, &[merge]);
        }
        self.b.label(merge);
        result.map_or(0, |result| self.b.op(Op::Load, type_id, &[result]))
    }

    fn write_loop(&mut self, condition: Option<ExprId>, test_first: bool, step: Option<ExprId>, body: StmtId) {
        let [header, start, next, merge] = [(); 4].map(|()| self.b.id());
        self.continue_at(header);
        self.b.effect(Op::LoopMerge, &[merge, next, 0]);
        self.continue_at(start);
        if let Some(condition) = condition.filter(|_| test_first) {
            let (condition, inside) = (self.numeric(condition), self.b.id());
            self.b.terminate(Op::BranchConditional, &[condition.id, inside, merge]);
            self.b.label(inside);
        }
        let outer = (self.scope.break_to, self.scope.continue_to);
        (self.scope.break_to, self.scope.continue_to) = (merge, next);
        self.statement(body);
        (self.scope.break_to, self.scope.continue_to) = outer;
        self.continue_at(next);
        step.into_iter().for_each(|step| self.evaluate(step));
        match condition.filter(|_| !test_first).map(|condition| self.numeric(condition)) {
            Some(condition) => self.b.terminate(Op::BranchConditional, &[condition.id, header, merge]),
            None => self.b.terminate(Op::Branch, &[header]),
        }
        self.b.label(merge);
    }

    fn write_switch(&mut self, selector: ExprId, cases: &[Case]) {
        let selector = self.expression(selector);
        let (merge, labels): (_, Vec<Id>) = (self.b.id(), cases.iter().map(|_| self.b.id()).collect());
        let default = cases.iter().position(|case| case.default).map_or(merge, |index| labels[index]);
        let listed = cases.iter().zip(&labels).filter(|entry| !entry.0.default);
        let targets = listed.flat_map(|(case, &label)| case.labels.iter().flat_map(move |&value| [value, label]));
        self.b.effect(Op::SelectionMerge, &[merge, 0]);
        self.b.terminate(Op::Switch, &[selector, default].into_iter().chain(targets).collect::<Vec<_>>());
        let outer = std::mem::replace(&mut self.scope.break_to, merge);
        for (case, label) in cases.iter().zip(labels) {
            self.continue_at(label);
            case.body.iter().for_each(|&statement| self.statement(statement));
        }
        self.scope.break_to = outer;
        self.continue_at(merge);
    }
}
