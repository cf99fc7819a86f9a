//! Carries a rename out on a copy of the files, and compares what each name means before and after.
//!
//! The scope rules of both languages thus stay in one place, the analysis.

use std::collections::{HashMap, HashSet};

use interflow_analysis::{Code, Database, Target, declaration, occurrences, static_errors};
use interflow_dataflow::ir::{FileId, Location};

use super::Rename;
use crate::features::source::Source;

impl Rename<'_> {
    pub(super) fn rehearse(&self) -> Result<(), String> {
        let mut starts: HashMap<FileId, Vec<u32>> = HashMap::new();
        for place in self.places {
            starts.entry(place.file).or_default().push(place.span.start);
        }
        let edited: Vec<FileId> =
            self.files.iter().copied().filter(|file| starts.contains_key(file)).collect();
        let copy = self.renamed_copy(&starts);
        let rehearsal = Rehearsal { rename: self, starts, copy };
        edited.iter().try_for_each(|&file| rehearsal.check_errors(file))?;
        edited.iter().try_for_each(|&file| rehearsal.check_meanings(file))
    }

    fn renamed_copy(&self, starts: &HashMap<FileId, Vec<u32>>) -> Database {
        let db = self.db;
        let mut copy = db.copy();
        for (&file, starts) in starts {
            let (text, mut renamed, mut done) = (db.text(file), String::new(), 0);
            for &start in starts {
                renamed.extend([&text[done..start as usize], self.new]);
                done = start as usize + self.old.len();
            }
            let language = db.options(file).language;
            copy.open(db.path(file), Some(language), (renamed + &text[done..]).into());
        }
        copy
    }
}

struct Rehearsal<'a> {
    rename: &'a Rename<'a>,
    /// Where the old name starts in each edited file, in order.
    starts: HashMap<FileId, Vec<u32>>,
    copy: Database,
}

impl Rehearsal<'_> {
    /// Finds names declared twice, and words that are reserved only in some places.
    fn check_errors(&self, file: FileId) -> Result<(), String> {
        let Rename { db, new, .. } = *self.rename;
        let count = |db, code| {
            let errors = static_errors(db, file).into_iter();
            errors.filter(|error| error.file == file && error.diagnostic.code == code).count()
        };
        let grows = |code| count(&self.copy, code) > count(db, code);
        if grows(Code::SyntaxError) || grows(Code::UnsupportedFeature) {
            return Err(format!("`{new}` would be read as a keyword here."));
        }
        if grows(Code::DuplicateName) {
            let place = self.namesake(file).map(|it| self.rename.on_line(it));
            let place = place.unwrap_or_else(|| "in this scope".to_owned());
            return Err(format!("`{new}` is already declared {place}."));
        }
        Ok(())
    }

    /// The declaration or import of the new name that shares a scope with the target.
    fn namesake(&self, file: FileId) -> Option<Location> {
        let Rename { db, new, ref target, .. } = *self.rename;
        let owner = |target: &Target| match target {
            Target::Local { procedure, .. } => Some(procedure.clone()),
            _ => None,
        };
        let source = Source::new(db, file);
        let mut names = occurrences(db, file).into_iter();
        let found =
            names.find(|it| source.slice(it.span) == new && owner(&it.target) == owner(target))?;
        Some(Location { file, span: found.span })
    }

    /// Every name with the old or the new spelling must lead to the same declaration as before.
    fn check_meanings(&self, file: FileId) -> Result<(), String> {
        let Rename { db, old, new, .. } = *self.rename;
        let after: HashMap<u32, Target> = occurrences(&self.copy, file)
            .into_iter()
            .map(|it| (it.span.start, it.target))
            .collect();
        let source = Source::new(db, file);
        let mut agreed = HashSet::new();
        for name in occurrences(db, file) {
            let text = source.slice(name.span);
            let here = Location { file, span: name.span };
            let meaning = after.get(&self.moved(here));
            if text != old && text != new || !agreed.insert((name.target.clone(), meaning)) {
                continue;
            }
            let expected = declaration(db, &name.target).map(|it| (it.file, self.moved(it)));
            let found = meaning.and_then(|meaning| declaration(&self.copy, meaning));
            if found.map(|it| (it.file, it.span.start)) == expected {
                continue;
            }
            let place = self.rename.on_line(here);
            return Err(if text == new {
                format!("The `{new}` {place} would come to mean the renamed `{old}`.")
            } else {
                let other =
                    found.and_then(|it| self.original(it)).map(|it| self.rename.on_line(it));
                let other = other.unwrap_or_else(|| "that is in scope there".to_owned());
                format!("The `{old}` {place} would come to mean the `{new}` {other}.")
            });
        }
        Ok(())
    }

    /// Where a place of the original starts in the copy.
    fn moved(&self, location: Location) -> u32 {
        let start = location.span.start;
        let starts = self.starts.get(&location.file).map_or(&[][..], Vec::as_slice);
        let edits = starts.partition_point(|&other| other < start);
        (start as usize + edits * self.rename.new.len() - edits * self.rename.old.len()) as u32
    }

    /// Where a name of the copy stands in the original.
    fn original(&self, location: Location) -> Option<Location> {
        let names = occurrences(self.rename.db, location.file).into_iter();
        let mut names = names.map(|it| Location { span: it.span, ..location });
        names.find(|&it| self.moved(it) == location.span.start)
    }
}
