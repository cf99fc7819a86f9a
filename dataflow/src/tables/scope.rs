//! Which variables a table shows at a point: those that the programmer could name there.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::Facts;
use crate::ir::{FileId, LocalKind, Name, Point, ProcedureId, Program, Var};

/// The variables in scope at the entry or exit of a node, without temporaries and shadowed ones.
pub struct Scope<'p> {
    pub procedure: ProcedureId,
    slots: BTreeMap<&'p Name, usize>,
    program: &'p Program,
}

impl<'p> Scope<'p> {
    /// Each name with its slot, sorted by name.
    pub fn variables(&self) -> impl Iterator<Item = (&'p Name, usize)> {
        self.slots.iter().map(|(&name, &slot)| (name, slot))
    }

    pub fn contains(&self, slot: usize) -> bool {
        self.slots.get(self.program.slot_name(self.procedure, slot)) == Some(&slot)
    }

    /// The facts of a per-variable analysis, from the words for each slot.
    pub fn facts(&self, words: impl Fn(usize) -> Vec<String>) -> Facts {
        Facts::Variables(self.variables().map(|(name, slot)| (name.clone(), words(slot))).collect())
    }
}

pub(crate) struct Scopes<'p> {
    program: &'p Program,
    /// Each file with the globals that its code names, which include those that it imports.
    named: FxHashSet<(FileId, usize)>,
}

impl<'p> Scopes<'p> {
    pub(crate) fn of(program: &'p Program) -> Scopes<'p> {
        let named = (program.procedures.iter())
            .flat_map(|it| it.globals.iter().map(|&global| (it.symbol.file, global)))
            .collect();
        Scopes { program, named }
    }

    pub(crate) fn at_entry(&self, point: Point) -> Scope<'p> {
        self.at(point, false)
    }

    pub(crate) fn at_exit(&self, point: Point) -> Scope<'p> {
        self.at(point, true)
    }

    /// At ℓx, with Teal's result, which goes back to the caller although no code can name it.
    pub(crate) fn at_end(&self, procedure: ProcedureId) -> Scope<'p> {
        let body = &self.program[procedure].body;
        let mut scope = self.at_exit(procedure.at(body.exit()));
        let results = body.results().map(|slot| slot as usize);
        scope.slots.extend(results.map(|slot| (&body.locals[slot].name, slot)));
        scope
    }

    fn at(&self, point: Point, has_run: bool) -> Scope<'p> {
        let procedure = &self.program[point.procedure];
        let (body, file) = (&procedure.body, procedure.symbol.file);
        let mut slots = BTreeMap::new();
        for (index, global) in self.program.globals.iter().enumerate() {
            if global.symbol.file == file || self.named.contains(&(file, index)) {
                slots.insert(&global.symbol.name, body.locals.len() + index);
            }
        }
        // Inner locals are declared later, so they overwrite the outer ones that they shadow.
        for (slot, local) in body.locals.iter().enumerate() {
            let is_parameter = matches!(local.kind, LocalKind::Parameter(_));
            let in_scope = is_parameter || local.scope.contains(&point.node.0);
            // The right side of `var x := x + 1` still means the outer `x`.
            let is_pending = !is_parameter && !has_run && local.scope.start == point.node.0;
            if in_scope
                && body.is_named(Var::Local(slot as u32))
                && !(is_pending && slots.contains_key(&local.name))
            {
                slots.insert(&local.name, slot);
            }
        }
        Scope { procedure: point.procedure, slots, program: self.program }
    }
}
