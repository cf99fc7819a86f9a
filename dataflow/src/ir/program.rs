//! A whole program: a file and its imports, linked and labelled as in the textbook.

use std::ops::{Index, Range};
use std::sync::Arc;

use super::{Body, Call, ExprId, Language, Location, Name, NodeId, SourceMap, Symbol, Var};

pub type Label = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ProcedureId(pub u32);

/// A node of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Point {
    pub procedure: ProcedureId,
    pub node: NodeId,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Program {
    /// The file's own in source order, then those of its imports.
    pub procedures: Vec<LinkedProcedure>,
    /// Sorted by symbol.
    pub globals: Vec<Global>,
    /// The main statements, or else the function `main`. Its parameters are unknown.
    pub main: Option<ProcedureId>,
    /// The file's procedures that no chain of calls reaches from `main`. Their parameters and
    /// globals are unknown.
    pub other_roots: Vec<ProcedureId>,
    /// For notation and wording. An algorithm asks for the rule that it depends on instead.
    pub language: Language,
    pub unassigned: Unassigned,
}

/// What a variable holds before anything is assigned to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unassigned {
    /// As in Teal.
    Null,
    /// As in WHILE: some integer, and for a global one that the user may supply.
    Input,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Global {
    pub symbol: Symbol,
    /// The length of a declared WHILE array.
    pub length: Option<u32>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LinkedProcedure {
    pub symbol: Symbol,
    pub body: Arc<Body>,
    /// What each of `body.callees` is in this program.
    pub callees: Vec<ProcedureId>,
    /// Where each of `body.globals` is in [`Program::globals`].
    pub globals: Vec<usize>,
    /// Each node's label. The `Entry` and `Exit` of the main statements have none.
    pub labels: Vec<Option<Label>>,
    pub source: Arc<SourceMap>,
    /// Where in its file `source` counts from.
    pub offset: u32,
}

impl Unassigned {
    pub fn of(language: Language) -> Unassigned {
        if has_null(language) { Unassigned::Null } else { Unassigned::Input }
    }
}

/// Whether null is a value at all.
pub fn has_null(language: Language) -> bool {
    language == Language::Teal
}

impl ProcedureId {
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn at(self, node: NodeId) -> Point {
        Point { procedure: self, node }
    }
}

impl LinkedProcedure {
    /// Where a state keeps `var`: the locals come first, then all of the program's globals.
    pub fn slot(&self, var: Var) -> usize {
        match var {
            Var::Local(index) => index as usize,
            Var::Global(index) => self.body.locals.len() + self.globals[index as usize],
        }
    }

    pub fn expr_location(&self, expr: ExprId) -> Location {
        let span = self.source.exprs[expr.index()].shifted(self.offset);
        Location { file: self.symbol.file, span }
    }
}

impl Program {
    pub fn has_null(&self) -> bool {
        has_null(self.language)
    }

    /// Whether two variables can hold the same array.
    pub fn has_aliases(&self) -> bool {
        self.language == Language::Teal
    }

    pub fn procedure_ids(&self) -> impl Iterator<Item = ProcedureId> + use<> {
        (0..self.procedures.len() as u32).map(ProcedureId)
    }

    pub fn points(&self) -> impl Iterator<Item = Point> {
        self.procedure_ids().flat_map(|id| self[id].body.node_ids().map(move |node| id.at(node)))
    }

    pub fn label(&self, point: Point) -> Option<Label> {
        self[point.procedure].labels[point.node.index()]
    }

    pub fn location(&self, point: Point) -> Location {
        let procedure = &self[point.procedure];
        let span = procedure.source.nodes[point.node.index()].shifted(procedure.offset);
        Location { file: procedure.symbol.file, span }
    }

    /// The call at a `Call` or `Resume` point, and the procedure that it calls.
    pub fn call_at(&self, point: Point) -> Option<(&Call, ProcedureId)> {
        let caller = &self[point.procedure];
        let call = caller.body.call_at(point.node)?;
        Some((call, caller.callees[call.callee as usize]))
    }

    pub fn slot_count(&self, procedure: ProcedureId) -> usize {
        self[procedure].body.locals.len() + self.globals.len()
    }

    pub fn global_slots(&self, procedure: ProcedureId) -> Range<usize> {
        self[procedure].body.locals.len()..self.slot_count(procedure)
    }

    /// A short name that no variable has, for the parameter of a λ.
    pub(crate) fn unused_name(&self) -> &'static str {
        let locals = self.procedures.iter().flat_map(|it| &it.body.locals).map(|it| &it.name);
        let names = locals.chain(self.globals.iter().map(|it| &it.symbol.name));
        let is_unused = |candidate: &&str| names.clone().all(|name| name != *candidate);
        ["v", "u", "w", "t"].into_iter().find(is_unused).unwrap_or("v'")
    }

    pub fn slot_name(&self, procedure: ProcedureId, slot: usize) -> &Name {
        let locals = &self[procedure].body.locals;
        match locals.get(slot) {
            Some(local) => &local.name,
            None => &self.globals[slot - locals.len()].symbol.name,
        }
    }
}

impl Index<ProcedureId> for Program {
    type Output = LinkedProcedure;

    fn index(&self, id: ProcedureId) -> &LinkedProcedure {
        &self.procedures[id.index()]
    }
}
