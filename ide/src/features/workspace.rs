//! What a file cannot know by itself: who imports it, and what they do with it.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::hash::Hash;

use interflow_analysis::{
    CallSite, CallingContext, Database, Target, calls_to, context_counts, contexts, imported_files,
    procedure_at,
};
use interflow_dataflow::ir::{FileId, Location, Symbol};

/// A file with the files that import it, directly or not.
pub(super) struct Dependents<'db> {
    db: &'db Database,
    home: FileId,
    importers: Vec<FileId>,
    /// The files that some importer imports.
    libraries: HashSet<FileId>,
}

impl<'db> Dependents<'db> {
    pub(super) fn of(db: &'db Database, home: FileId) -> Dependents<'db> {
        let (mut importers, mut libraries) = (Vec::new(), HashSet::new());
        for file in db.files().into_iter().filter(|&file| file != home) {
            let imported = imported_files(db, file);
            if imported.contains(&home) {
                importers.push(file);
                libraries.extend(imported);
            }
        }
        Dependents { db, home, importers, libraries }
    }

    /// The file itself comes first.
    pub(super) fn files(&self) -> impl Iterator<Item = FileId> {
        [self.home].into_iter().chain(self.importers.iter().copied())
    }

    pub(super) fn calls_to(&self, procedure: &Symbol) -> Vec<CallSite> {
        self.files().flat_map(|file| calls_to(self.db, file, procedure)).collect()
    }

    /// For each procedure, its contexts in the file's own program and in those of its importers.
    pub(super) fn context_counts(&self, procedures: &[&Symbol]) -> Vec<usize> {
        if self.importers.is_empty() {
            return context_counts(self.db, self.home, procedures);
        }
        let count = |it: &&Symbol| self.with_importers(it, contexts(self.db, self.home, it)).len();
        procedures.iter().map(count).collect()
    }

    /// Adds the contexts that importers make to the file's `own`.
    pub(super) fn with_importers(
        &self,
        procedure: &Symbol,
        mut own: Vec<CallingContext>,
    ) -> Vec<CallingContext> {
        let importers = self.importers_for(procedure);
        let imported: Vec<_> = importers.flat_map(|it| contexts(self.db, it, procedure)).collect();
        if imported.is_empty() {
            return own;
        }
        // The file alone had to assume an unknown caller. Now the real ones are known.
        own.retain(|context| !context.callers.is_empty() || procedure.name == "main");
        merge(imported.into_iter().chain(own))
    }

    /// The files whose programs show how `procedure` is used, by the same rules as its contexts.
    fn programs_for(&self, procedure: &Symbol) -> Vec<FileId> {
        let runs_it = |&file: &FileId| context_counts(self.db, file, &[procedure]) != [0];
        let mut files: Vec<FileId> = self.importers_for(procedure).filter(runs_it).collect();
        let is_called_at_home = || !calls_to(self.db, self.home, procedure).is_empty();
        if files.is_empty() || procedure.name == "main" || is_called_at_home() {
            files.push(self.home);
        }
        files
    }

    /// A library between here and the top adds nothing but guesses, unless it makes a call.
    fn importers_for(&self, procedure: &Symbol) -> impl Iterator<Item = FileId> {
        self.importers.iter().copied().filter(move |&file| {
            !self.libraries.contains(&file) || !calls_to(self.db, file, procedure).is_empty()
        })
    }
}

/// What `query` says about the variable at `name` in all programs that use it, each answer once.
pub(super) fn in_every_program<Answer: Clone + Eq + Hash>(
    db: &Database,
    query: fn(&Database, FileId, Location) -> Vec<Answer>,
    name: Location,
) -> Vec<Answer> {
    let files = match procedure_at(db, name.file, name.span.start) {
        Some(procedure) => Dependents::of(db, name.file).programs_for(&procedure),
        None => vec![name.file],
    };
    let answers = files.into_iter().flat_map(|file| query(db, file, name));
    let mut seen = HashSet::new();
    answers.filter(|answer| seen.insert(answer.clone())).collect()
}

/// One of each context, with the callers of all its copies.
fn merge(contexts: impl Iterator<Item = CallingContext>) -> Vec<CallingContext> {
    let mut merged: Vec<CallingContext> = Vec::new();
    let mut places = HashMap::new();
    for context in contexts {
        let key = (context.call_string.clone(), context.given.clone(), context.results.clone());
        let place = *places.entry(key).or_insert(merged.len());
        match merged.get_mut(place) {
            Some(first) => {
                first.callers.extend(context.callers);
                first.through.extend(context.through);
            }
            None => merged.push(context),
        }
    }
    for context in &mut merged {
        let mut seen = BTreeSet::new();
        context.callers.retain(|call| seen.insert(call.location));
    }
    merged
}

/// The files in which a name may stand for `target`.
pub(super) fn files_that_see(db: &Database, target: &Target) -> Vec<FileId> {
    match target {
        Target::Local { procedure, .. } => vec![procedure.file],
        Target::Procedure(Symbol { file, .. })
        | Target::Global(Symbol { file, .. })
        | Target::Module(file) => Dependents::of(db, *file).files().collect(),
        Target::Builtin(_) => db.files(),
    }
}

/// A file's path as seen from the folder of `viewer`, or else its name.
pub(super) fn short_path(db: &Database, file: FileId, viewer: FileId) -> String {
    let path = db.path(file);
    let below = db.path(viewer).parent().and_then(|folder| path.strip_prefix(folder).ok());
    let name = below.map(|below| below.as_os_str()).or(path.file_name());
    name.unwrap_or_default().to_string_lossy().into_owned()
}
