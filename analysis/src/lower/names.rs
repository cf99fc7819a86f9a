//! Scopes, and the tables of locals, globals and callees that a body refers to by index.

use interflow_dataflow::ir::{Local, LocalKind, Location, NodeId, Symbol, Var};
use interflow_syntax::tree::{Declaration, Identifier, Type};
use interflow_syntax::{Name, Span};
use rustc_hash::FxHashMap;

use super::{Lowering, Meaning, Mention};
use crate::database::{Db, File};
use crate::imports::{Imported, imported};
use crate::items::{Declarations, Procedure, declarations};
use crate::{Access, Code};

const MAX_SUSPECTS: usize = 32;

struct Scope {
    /// Where its text ends.
    end: u32,
    /// The first local that can belong to it.
    first_local: u32,
    /// Its locals, each with the local that it shadows.
    declared: Vec<(u32, Option<u32>)>,
}

pub(super) struct Names<'db> {
    pub(super) module: &'db Declarations<'db>,
    pub(super) imported: &'db Imported<'db>,
    pub(super) locals: Vec<Local>,
    pub(super) local_spans: Vec<Span>,
    pub(super) scopes: Vec<Span>,
    pub(super) globals: Vec<Symbol>,
    pub(super) callees: Vec<Procedure<'db>>,
    pub(super) mentions: Vec<Mention>,
    pub(super) result: Option<Var>,
    open_scopes: Vec<Scope>,
    pub(super) visible: FxHashMap<Name, u32>,
    global_indices: FxHashMap<Symbol, u32>,
    callee_indices: FxHashMap<Procedure<'db>, u32>,
    /// Each statement uses the same temporaries again, which keeps states narrow.
    temporaries: Vec<Var>,
    pub(super) temporaries_in_use: usize,
    /// Likewise for the `for` loops at each depth.
    loop_locals: FxHashMap<usize, [Var; 3]>,
}

impl<'db> Names<'db> {
    pub(super) fn new(db: &'db dyn Db, file: File) -> Names<'db> {
        Names {
            module: declarations(db, file),
            imported: imported(db, file),
            locals: Vec::new(),
            local_spans: Vec::new(),
            scopes: Vec::new(),
            globals: Vec::new(),
            callees: Vec::new(),
            mentions: Vec::new(),
            result: None,
            open_scopes: Vec::new(),
            visible: FxHashMap::default(),
            global_indices: FxHashMap::default(),
            callee_indices: FxHashMap::default(),
            temporaries: Vec::new(),
            temporaries_in_use: 0,
            loop_locals: FxHashMap::default(),
        }
    }

    pub(super) fn open_scope(&mut self, end: u32) {
        let first_local = self.locals.len() as u32;
        self.open_scopes.push(Scope { end, first_local, declared: Vec::new() });
    }

    pub(super) fn close_scope(&mut self, next: NodeId) {
        let declared = self.open_scopes.pop().map(|scope| scope.declared).unwrap_or_default();
        for (index, shadowed) in declared.into_iter().rev() {
            let local = &mut self.locals[index as usize];
            local.scope.end = next.0;
            match shadowed {
                Some(outer) => self.visible.insert(local.name.clone(), outer),
                None => self.visible.remove(&local.name),
            };
        }
    }

    pub(super) fn add_result(&mut self, span: Span, is_nonnull: bool) {
        let index =
            self.add_local(Name::new_static("return"), LocalKind::Result, span, NodeId::ENTRY);
        self.locals[index as usize].is_nonnull = is_nonnull;
        self.result = Some(Var::Local(index));
    }

    pub(super) fn temporary(&mut self) -> Var {
        if self.temporaries_in_use == self.temporaries.len() {
            let name = format!("${}", self.temporaries.len() + 1).into();
            let index = self.add_local(name, LocalKind::Temporary, Span::default(), NodeId::ENTRY);
            self.temporaries.push(Var::Local(index));
        }
        self.temporaries_in_use += 1;
        self.temporaries[self.temporaries_in_use - 1]
    }

    /// The array, its length and the position of a `for` inside `depth` other loops.
    pub(super) fn loop_locals(&mut self, depth: usize) -> [Var; 3] {
        if let Some(&known) = self.loop_locals.get(&depth) {
            return known;
        }
        let number = match self.loop_locals.len() {
            0 => String::new(),
            earlier => (earlier + 1).to_string(),
        };
        let locals = ["array", "length", "position"].map(|role| {
            let name = format!("${role}{number}").into();
            Var::Local(self.add_local(name, LocalKind::Loop, Span::default(), NodeId::ENTRY))
        });
        self.loop_locals.insert(depth, locals);
        locals
    }

    pub(super) fn is_nonnull(&self, var: Var) -> bool {
        matches!(var, Var::Local(index) if self.locals[index as usize].is_nonnull)
    }

    /// Whether the name means a `nonnull` local here.
    pub(super) fn means_nonnull(&self, name: &str) -> bool {
        self.visible.get(name).is_some_and(|&index| self.is_nonnull(Var::Local(index)))
    }

    /// The module's globals in order, unless there are too many to name at every faulty call.
    pub(super) fn few_declared_globals(&self) -> Vec<&'db Name> {
        let globals = &self.module.globals;
        let mut names =
            if globals.len() <= MAX_SUSPECTS { Vec::from_iter(globals.keys()) } else { Vec::new() };
        names.sort();
        names
    }

    pub(super) fn is_local(&self, name: &str) -> bool {
        self.visible.contains_key(name)
    }

    pub(super) fn global(&mut self, symbol: Symbol) -> Var {
        Var::Global(*self.global_indices.entry(symbol).or_insert_with_key(|symbol| {
            self.globals.push(symbol.clone());
            self.globals.len() as u32 - 1
        }))
    }

    pub(super) fn callee_index(&mut self, callee: Procedure<'db>) -> u32 {
        *self.callee_indices.entry(callee).or_insert_with(|| {
            self.callees.push(callee);
            self.callees.len() as u32 - 1
        })
    }

    /// Whether `var` was declared like WHILE's `int A[10]`.
    pub(super) fn is_declared_array(&self, var: Var) -> bool {
        match var {
            Var::Local(index) => matches!(self.locals[index as usize].kind, LocalKind::Array(_)),
            Var::Global(index) => {
                matches!(self.module.globals.get(&self.globals[index as usize].name), Some(Some(_)))
            }
        }
    }

    fn add_local(&mut self, name: Name, kind: LocalKind, span: Span, from: NodeId) -> u32 {
        self.locals.push(Local { name, kind, is_nonnull: false, scope: from.0..u32::MAX });
        self.local_spans.push(span);
        self.scopes.push(Span::default());
        self.locals.len() as u32 - 1
    }
}

impl<'db> Lowering<'db> {
    /// Declares a local in the innermost scope. The text can use it from `usable_from` on.
    pub(super) fn declare(
        &mut self,
        name: &Identifier,
        kind: LocalKind,
        is_nonnull: bool,
        usable_from: u32,
    ) -> Var {
        let first_local = self.names.open_scopes.last().map_or(0, |scope| scope.first_local);
        if let Some(&earlier) = self.names.visible.get(&name.name).filter(|&&it| it >= first_local)
        {
            let message = format!("`{}` is already declared in this scope.", name.name);
            self.error(Code::DuplicateName, name.span, message);
            let span = self.names.local_spans[earlier as usize];
            let location = Location { file: self.file.id(self.db), span };
            if let Some(error) = self.errors.last_mut() {
                error.diagnostic.add_step(location, "The first declaration is here.");
            }
        }
        let var = self.bind(name, kind, usable_from, self.names.open_scopes.len() - 1);
        if let Some(local) = self.names.locals.last_mut() {
            local.is_nonnull = is_nonnull;
        }
        var
    }

    /// Declares a local that gets a value at once.
    pub(super) fn declare_variable(&mut self, declared: &Declaration, usable_from: u32) -> Var {
        let is_nonnull = Type::refuses_null(declared.annotation);
        self.declare(&declared.name, LocalKind::Declared, is_nonnull, usable_from)
    }

    /// Declares a local for the rest of the procedure, as a first assignment does on the slides.
    pub(super) fn declare_implicitly(&mut self, name: &Identifier, usable_from: u32) -> Var {
        let kind = if self.is_procedure { LocalKind::Declared } else { LocalKind::Output };
        let var = self.bind(name, kind, usable_from, 0);
        if let Some(local) = self.names.locals.last_mut() {
            // One branch may assign it before another does, so the tables show it throughout.
            local.scope.start = 0;
        }
        var
    }

    fn bind(&mut self, name: &Identifier, kind: LocalKind, usable_from: u32, depth: usize) -> Var {
        let names = &mut self.names;
        let span = name.span.shifted(self.shift);
        let index = names.add_local(name.name.clone(), kind, span, self.graph.next_id());
        let scope = &mut names.open_scopes[depth];
        scope.declared.push((index, names.visible.insert(name.name.clone(), index)));
        let start = usable_from + self.shift;
        names.scopes[index as usize] = Span::new(start, scope.end.max(start));
        Var::Local(index)
    }

    /// Records a name that the next node uses.
    pub(super) fn mention(&mut self, span: Span, meaning: Meaning, access: Access) {
        let (span, node) = (span.shifted(self.shift), self.graph.next_id());
        self.names.mentions.push(Mention { span, meaning, access, node });
    }
}
