//! What a variable holds where the text names it.
//!
//! The answers hold for the program of `file`. The `name` may be in one of its imports.

use interflow_dataflow::ir::{Action, Check, FileId, Hazard, Location, Var};
use interflow_dataflow::prove::{Cases, Fact, Kinds, Relations};
use interflow_dataflow::show::search::Sight;
use interflow_dataflow::suspect::null::Nullness;
use interflow_syntax::{Name, Span};

use super::summary::{CallString, teal_values};
use super::variables::Use;
use crate::call_graph::shown_procedures;
use crate::database::Db;
use crate::lower::lower;
use crate::results::null::NullView;
use crate::results::value_view::{Group, ValueView, kinds_in};
use crate::results::verdicts::{Suspicion, Verdicts};
use crate::summaries::instances::InstanceId;
use crate::summaries::{Summarised, has_null};
use crate::{Access, Database};

/// What a variable holds in one context of its procedure; at a write, afterwards.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct InContext<Value> {
    pub call_string: Option<CallString>,
    pub input: Vec<(Name, String)>,
    pub requires: Vec<Fact>,
    pub value: Value,
}

/// Empty in WHILE, and where no path arrives.
pub fn nullness(db: &Database, file: FileId, name: Location) -> Vec<InContext<&'static str>> {
    let Some(variable) = Use::at(db, file, name).filter(|it| has_null(db, it.file)) else {
        return Vec::new();
    };
    let from_values = teal_values(db, variable.file).and_then(|view| {
        view.with(variable.procedure, |analysis, groups| {
            let in_context = |group: Group<'_>| {
                let kinds = variable.kinds(db, &view, analysis, &group);
                let (input, value) = (group.input_words(analysis), kinds.null_word());
                (!kinds.is_empty()).then_some(InContext {
                    call_string: None,
                    input,
                    requires: Vec::new(),
                    value,
                })
            };
            Group::merge(groups, |it| it.input_words(analysis))
                .into_iter()
                .filter_map(in_context)
                .collect()
        })
    });
    from_values.unwrap_or_else(|| {
        let view = NullView::new(db, variable.file);
        let values = variable.nullness(&view).filter(|(_, value)| !value.is_empty());
        let in_context = |(instance, value): (InstanceId, Nullness)| InContext {
            call_string: view
                .call_string(instance)
                .map(|it| CallString::new(db, variable.file, it)),
            input: view.input(instance),
            requires: Vec::new(),
            value: value.word(),
        };
        values.map(in_context).collect()
    })
}

/// The range of an integer or of an array's length, and how it relates to other variables.
/// Runs on which the variable is null are left out.
pub fn ranges(db: &Database, file: FileId, name: Location) -> Vec<InContext<Vec<Fact>>> {
    let Some(variable) = Use::at(db, file, name) else { return Vec::new() };
    let Some(view) = ValueView::new(db, variable.file) else { return Vec::new() };
    let found = view.with(variable.procedure, |analysis, groups| {
        let slot = analysis.own.frame.slot(variable.var);
        let in_context = |group: Group<'_>| {
            let mut cases =
                Some(variable.cases(&view, analysis, &group)).filter(|it| !it.0.is_empty())?;
            cases.0.retain(|case| !case.kinds[slot].is_within(Kinds::ANY_NULL | Kinds::MISSING));
            Some(InContext {
                value: cases
                    .joined()
                    .map_or_else(Vec::new, |it| analysis.facts_at(variable.node, &it, Some(slot))),
                call_string: group.call_string.map(|it| CallString::new(db, variable.file, it)),
                input: group.input_words(analysis),
                requires: group.requires(analysis),
            })
        };
        let groups = Group::merge(groups, |it| (it.input_words(analysis), it.requires(analysis)));
        groups.into_iter().filter_map(in_context).collect()
    });
    found.unwrap_or_default()
}

/// The parameters and assigned names in `range` that get `null` or `maybe null`, all contexts joined.
pub fn null_hints(db: &Database, file: FileId, range: Span) -> Vec<(Span, &'static str)> {
    let (file, mut hints) = (db.input(file), Vec::new());
    if !has_null(db, file) {
        return hints;
    }
    let (flow, values) = (NullView::new(db, file), teal_values(db, file));
    for procedure in shown_procedures(db, file) {
        let offset = procedure.offset(db);
        let mentions = lower(db, procedure).mentions.iter();
        let mentions = mentions
            .skip_while(|it| it.span.end + offset < range.start)
            .take_while(|it| it.span.start + offset <= range.end)
            .filter(|it| matches!(it.access, Access::Initialize | Access::Write));
        let variables = Vec::from_iter(mentions.filter_map(|it| Use::of(db, procedure, it)));
        let from_values = values.as_ref().filter(|_| !variables.is_empty()).and_then(|view| {
            view.with(procedure, |analysis, groups| {
                let word = |variable: &Use<'_>| {
                    let kinds =
                        groups.iter().map(|group| variable.kinds(db, view, analysis, group));
                    kinds.fold(Kinds::NONE, |all, kinds| all | kinds).null_word()
                };
                Vec::from_iter(variables.iter().map(word))
            })
        });
        let from_flow = |variable| {
            Use::nullness(variable, &flow)
                .fold(Nullness::default(), |all, (_, value)| all | value)
                .word()
        };
        let words = from_values.unwrap_or_else(|| variables.iter().map(from_flow).collect());
        let found = variables.iter().map(|it| it.span.shifted(offset)).zip(words);
        hints.extend(found.filter(|(_, word)| matches!(*word, "null" | "maybe null")));
    }
    hints.sort();
    hints
}

impl<'db> Use<'db> {
    fn cases(&self, view: &ValueView<'_>, analysis: &Relations<'_>, group: &Group<'_>) -> Cases {
        let before = view.before(group, self.node);
        match (self.access, &analysis.own.body[self.node].action) {
            (Access::Read, _) | (_, Action::Entry | Action::Resume | Action::Call(_)) => before,
            _ => analysis.after(self.node, &before),
        }
    }

    /// What the values allow, corrected by all that the diagnostics have found out since.
    fn kinds(
        &self,
        db: &dyn Db,
        view: &ValueView<'_>,
        analysis: &Relations<'_>,
        group: &Group<'_>,
    ) -> Kinds {
        let body = analysis.own.body;
        let mut kinds =
            kinds_in(&self.cases(view, analysis, group), analysis.own.frame.slot(self.var));
        let program = Summarised::new(db, self.file);
        let sight = match (self.access, &body[self.node].action, self.var) {
            (Access::Read, ..) => self.read(db).map(Sight::Expr),
            (_, &Action::Assign(_, value), _) => Some(Sight::Expr(value)),
            (_, Action::Resume, _) => Some(Sight::Received(self.node)),
            (_, Action::Entry, Var::Local(index)) => Some(Sight::Parameter(index)),
            _ => None,
        };
        let (Some(sight), Some(rank), Some(verdicts)) =
            (sight, program.graph.rank(self.procedure), Verdicts::of(program))
        else {
            return kinds;
        };
        let evidence = &verdicts.evidence[rank];
        let (has_null, has_other) =
            (evidence.seen.has_null(body, sight), evidence.seen.has_non_null(body, sight));
        if has_null && kinds.meets(Kinds::UNKNOWN_NULL) && !evidence.has_unknown_callers {
            kinds = kinds | Kinds::NULL;
        }
        if !evidence.has_untried_runs && !evidence.has_unknown_callers {
            kinds = if has_null { kinds } else { kinds & !Kinds::ANY_NULL };
            kinds = if has_other { kinds } else { kinds & Kinds::ANY_NULL };
        } else if let (Sight::Expr(read), Access::Read) = (sight, self.access)
            && let check = Check::Operand(read, Hazard::Null)
            && verdicts.risk(rank, check).is_some_and(|it| it.is_suspect)
            && matches!(verdicts.suspicion(rank, check), Suspicion::Cleared)
        {
            kinds = kinds & !Kinds::OWN_NULL;
        }
        kinds
    }

    fn nullness(&self, view: &NullView<'db>) -> impl Iterator<Item = (InstanceId, Nullness)> {
        let rank = view.graph.rank(self.procedure);
        rank.into_iter().flat_map(|rank| view.instances_of(rank)).map(|&instance| {
            let slot = view.frame(instance).slot(self.var);
            match self.access {
                Access::Read => (instance, view.before(instance, self.node, slot)),
                _ => (instance, view.after(instance, self.node, slot)),
            }
        })
    }
}
