//! A queue that finishes one procedure's items before it turns to the next.
//!
//! Any order gives the same edges. This one is easy to follow in `--steps`, and keeps the edges in
//! use within the processor's cache.

use std::collections::VecDeque;

use crate::ir::{ProcedureId, Program};

pub(super) struct Worklist<T> {
    items: Vec<VecDeque<T>>,
    /// The procedure in hand, then the others that have items.
    procedures: VecDeque<ProcedureId>,
}

impl<T> Worklist<T> {
    pub(super) fn new(program: &Program) -> Self {
        let items = program.procedure_ids().map(|_| VecDeque::new()).collect();
        Worklist { items, procedures: VecDeque::new() }
    }

    pub(super) fn push(&mut self, procedure: ProcedureId, item: T) {
        let items = &mut self.items[procedure.index()];
        if items.is_empty() && self.procedures.front() != Some(&procedure) {
            self.procedures.push_back(procedure);
        }
        items.push_back(item);
    }

    pub(super) fn pop(&mut self) -> Option<T> {
        loop {
            let items = &mut self.items[self.procedures.front()?.index()];
            if let Some(item) = items.pop_front() {
                return Some(item);
            }
            items.shrink_to_fit();
            self.procedures.pop_front();
        }
    }
}
