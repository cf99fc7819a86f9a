//! The program that a report or a picture is about, with the names and positions to show for it.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use interflow_analysis::wording::similar_names;
use interflow_analysis::{Database, program};
use interflow_dataflow::analyses::Registered;
use interflow_dataflow::ir::{
    FileId, Language, Location, NodeId, Point, ProcedureId, Program, Symbol, notation,
};
use interflow_dataflow::registry;
use interflow_dataflow::solvers::Policy;

use super::list;
use crate::lines::Lines;

/// How many names a message offers in place of a wrong one.
const MAX_OFFERED: usize = 12;

pub struct Subject<'a> {
    pub db: &'a Database,
    pub file: FileId,
    pub program: Arc<Program>,
    file_name: Box<dyn Fn(FileId) -> String + 'a>,
    names: Vec<String>,
    lines: RefCell<HashMap<FileId, Lines>>,
}

impl<'a> Subject<'a> {
    pub fn new(
        db: &'a Database,
        file: FileId,
        file_name: impl Fn(FileId) -> String + 'a,
    ) -> Subject<'a> {
        let program = program(db, file);
        let mut namesakes: HashMap<&str, usize> = HashMap::new();
        for procedure in &program.procedures {
            *namesakes.entry(&procedure.symbol.name).or_default() += 1;
        }
        let names = program.procedures.iter().map(|procedure| {
            let Symbol { file: home, name } = &procedure.symbol;
            if *home == file || namesakes[name.as_str()] == 1 {
                return name.to_string();
            }
            format!("{}::{name}", module_name(db.path(*home), db.path(file)))
        });
        let (names, file_name) = (names.collect(), Box::new(file_name));
        Subject { db, file, program, file_name, names, lines: RefCell::default() }
    }

    pub fn policy(&self) -> Policy {
        self.db.options(self.file).policy
    }

    /// The one behind the language's main diagnostics.
    pub fn default_analysis(&self) -> &'static Registered {
        let name = match self.program.language {
            Language::Teal => "null",
            Language::While => "reaching-definitions",
        };
        registry::named(name).expect("both are registered")
    }

    /// Unique: an imported procedure that shares its name is `module::name`.
    pub fn name(&self, procedure: ProcedureId) -> &str {
        &self.names[procedure.index()]
    }

    /// `None` for the main statements.
    pub fn declared_name(&self, procedure: ProcedureId) -> Option<&str> {
        self.program[procedure].body.is_procedure.then(|| self.name(procedure))
    }

    /// All procedures but the main statements.
    pub fn declared(&self) -> impl Iterator<Item = ProcedureId> {
        self.program.procedure_ids().filter(|&id| self.program[id].body.is_procedure)
    }

    /// The one procedure given, or else all that the file itself declares.
    pub fn own_procedures(&self, only: Option<ProcedureId>) -> Vec<ProcedureId> {
        let own = self.declared().filter(|&id| self.program[id].symbol.file == self.file);
        only.map_or_else(|| own.collect(), |id| vec![id])
    }

    pub fn procedure_named(&self, name: &str) -> Result<ProcedureId, String> {
        self.program.procedure_ids().find(|&id| self.name(id) == name).ok_or_else(|| {
            let mut names: Vec<&str> = self.declared().map(|id| self.name(id)).collect();
            let near = similar_names(name, names.iter().copied());
            names.sort_by_cached_key(|name| {
                near.iter().position(|it| it == name).unwrap_or(near.len())
            });
            let offered = list(names.iter().take(MAX_OFFERED).map(|name| format!("`{name}`")));
            let offered = match names.len() {
                0 => "none".to_owned(),
                1..=MAX_OFFERED => offered,
                count => format!("{offered} and {} more", count - MAX_OFFERED),
            };
            format!("there is no procedure `{name}`; the program has {offered}")
        })
    }

    /// The point's label. Only the two ends of the main statements have none.
    pub fn label(&self, point: Point) -> String {
        match self.program.label(point) {
            Some(label) => label.to_string(),
            None if point.node == NodeId::ENTRY => "start".to_owned(),
            None => "end".to_owned(),
        }
    }

    pub fn block(&self, point: Point) -> String {
        notation::block(&self.program, point)
    }

    pub fn location(&self, point: Point) -> Option<Location> {
        Some(self.program.location(point))
    }

    pub fn file_name(&self, file: FileId) -> String {
        (self.file_name)(file)
    }

    pub fn line_column(&self, Location { file, span }: Location) -> (u32, u32) {
        let mut lines = self.lines.borrow_mut();
        lines.entry(file).or_insert_with(|| Lines::new(self.db.text(file))).line_column(span.start)
    }

    /// `12`, or `lists.teal:12` in an imported file.
    pub fn line(&self, location: Location) -> String {
        let (line, _) = self.line_column(location);
        if location.file == self.file {
            line.to_string()
        } else {
            format!("{}:{line}", self.file_name(location.file))
        }
    }
}

/// `a::b` for `a/b.teal`, counted from the folder that it shares with the importing file.
fn module_name(module: &Path, importer: &Path) -> String {
    let module = module.with_extension("");
    let folders = importer.ancestors().skip(1);
    let relative = folders.filter_map(|folder| module.strip_prefix(folder).ok()).next();
    let parts = relative.unwrap_or(&module).iter().map(|part| part.to_string_lossy());
    parts.collect::<Vec<_>>().join("::")
}
