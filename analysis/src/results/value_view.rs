//! The contexts of the analysis of values, whichever policy produced them, for hovers and hints.

use interflow_dataflow::ir::{Name, NodeId, Unassigned};
use interflow_dataflow::lattices::Geometry;
use interflow_dataflow::limits::prove::HOVER_WORK;
use interflow_dataflow::prove::{
    Case, Cases, Cell, Fact, Footprints, Kinds, ProgramRelations, Relations,
};
use interflow_dataflow::solvers::top_down::Flows;
use interflow_dataflow::solvers::worklist::{CallContext, Options, Solution};
use interflow_dataflow::solvers::{Budget, Policy, Roots};

use super::values::{Values, relations, settings, values};
use crate::call_graph::is_searchable;
use crate::database::{Db, File};
use crate::items::Procedure;
use crate::program::{placeless_program, program_procedures};
use crate::summaries::Summarised;

pub(crate) struct ValueView<'db> {
    program: Summarised<'db>,
    source: Source<'db>,
}

enum Source<'db> {
    Summaries(&'db Values<'db>),
    Worklist(ProgramRelations<'db>, &'db Solution<Cases>),
}

/// A procedure in some contexts that look alike.
pub(crate) struct Group<'db> {
    pub(crate) call_string: Option<&'db CallContext>,
    pub(crate) instances: Vec<usize>,
    pub(crate) input: Cases,
    pub(crate) output: Cases,
}

#[salsa::tracked(no_eq)]
fn under_policy(db: &dyn Db, file: File) -> Option<(Footprints, Solution<Cases>)> {
    let policy = Some(file.options(db).policy).filter(|&it| it != Policy::Summary)?;
    let (program, stop_if_cancelled) =
        (placeless_program(db, file), &|| db.unwind_if_revision_cancelled());
    let budget = Budget { work: HOVER_WORK, ..Budget::default() };
    let options = Options { policy, roots: Roots::All, budget, stop_if_cancelled };
    let footprints = Footprints::of(program);
    let solution = ProgramRelations::new(program, &footprints, settings(db, file)).solve(options);
    Some((footprints, solution.ok()?))
}

impl<'db> ValueView<'db> {
    /// `None` if the program is too large.
    pub(crate) fn new(db: &'db dyn Db, file: File) -> Option<ValueView<'db>> {
        let source = match is_searchable(db, file).then(|| under_policy(db, file))? {
            Some((footprints, solution)) => {
                let program = placeless_program(db, file);
                let analysis = ProgramRelations::new(program, footprints, settings(db, file));
                Source::Worklist(analysis, solution)
            }
            None => Source::Summaries(values(db, file)),
        };
        Some(ValueView { program: Summarised::new(db, file), source })
    }

    /// Gives `work` a procedure's analysis, and a group for each context. `None` if it ran out of fuel.
    pub(crate) fn with<T>(
        &self,
        procedure: Procedure<'db>,
        work: impl FnOnce(&Relations<'_>, Vec<Group<'db>>) -> T,
    ) -> Option<T> {
        let Summarised { db, file, graph } = self.program;
        match &self.source {
            Source::Summaries(values) => {
                let rank = graph.rank(procedure).filter(|&it| !values.unfinished.contains(it))?;
                let group = |&id: &usize| {
                    let summary = &values.instances[id].summary;
                    let (input, output) = (summary.input.clone(), summary.output.clone());
                    Group { call_string: None, instances: vec![id], input, output }
                };
                let groups = values.instances_of[rank].iter().map(group).collect();
                Some(work(&relations(db, procedure, settings(db, file)), groups))
            }
            Source::Worklist(analysis, solution) => {
                let has_call_strings =
                    matches!(file.options(db).policy, Policy::CallStrings(_) | Policy::Inline);
                let own = program_procedures(db, file).iter().position(|&it| it == procedure)?;
                let own = placeless_program(db, file).procedure_ids().nth(own)?;
                let (analysis, instances) = (analysis.of(own), solution.instances.iter());
                let instances = instances.enumerate().filter(|(_, it)| it.procedure == own);
                let groups = instances.filter_map(|(id, instance)| {
                    Some(Group {
                        call_string: has_call_strings.then_some(&instance.context),
                        instances: vec![id],
                        input: instance.input()?.clone(),
                        output: instance.output().map(|it| analysis.output(it)).unwrap_or_default(),
                    })
                });
                Some(work(analysis, groups.collect()))
            }
        }
    }

    pub(crate) fn before(&self, group: &Group<'_>, node: NodeId) -> Cases {
        let states = group.instances.iter().filter_map(|&id| match &self.source {
            Source::Summaries(it) => Some(&it.instances[id].summary.inside[node.index()].before),
            Source::Worklist(_, solution) => solution.instances[id].entry(node),
        });
        Cases(states.flat_map(|it| it.0.iter().cloned()).collect())
    }

    /// Each with its ℓc.
    pub(crate) fn callers(&self, group: &Group<'_>) -> Vec<(Procedure<'db>, NodeId)> {
        let (Summarised { db, file, graph }, mut calls) = (self.program, Vec::new());
        match &self.source {
            Source::Summaries(values) => {
                let ranks = &graph.callers[values.instances[group.instances[0]].rank];
                for caller in ranks.iter().flat_map(|&rank| &values.instances_of[rank]) {
                    let caller = &values.instances[*caller];
                    let is_own =
                        |callee: &usize| group.instances.contains(&(caller.first + callee));
                    let nodes = (0..).map(NodeId).zip(&caller.summary.inside);
                    let own = nodes.filter(|(_, visited)| visited.callees.iter().any(is_own));
                    calls.extend(own.map(|(node, _)| (graph.procedures[caller.rank], node)));
                }
            }
            Source::Worklist(_, solution) => {
                let procedures = program_procedures(db, file);
                let callers =
                    group.instances.iter().flat_map(|&it| &solution.instances[it].callers);
                calls.extend(
                    callers.map(|&(it, node)| (procedures[solution[it].procedure.index()], node)),
                );
            }
        }
        calls
    }
}

impl<'db> Group<'db> {
    /// Makes one group of those that have the same call string and `key`.
    pub(crate) fn merge<Key: PartialEq>(
        groups: Vec<Group<'db>>,
        key: impl Fn(&Group<'db>) -> Key,
    ) -> Vec<Group<'db>> {
        let mut merged: Vec<(Key, Group<'db>)> = Vec::new();
        for group in groups {
            let key = key(&group);
            match merged.iter_mut().find(|it| it.1.call_string == group.call_string && it.0 == key)
            {
                Some((_, first)) => {
                    first.instances.extend(group.instances);
                    first.input.0.extend(group.input.0);
                    first.output.0.extend(group.output.0);
                }
                None => merged.push((key, group)),
            }
        }
        merged.into_iter().map(|(_, group)| group).collect()
    }

    /// The parameters, and the globals that are read.
    pub(crate) fn input_words(&self, analysis: &Relations<'_>) -> Vec<(Name, String)> {
        let parameters = analysis.own.body.value_parameters().map(|(index, _)| index as usize);
        let globals = analysis.own.effects.reads.iter().map(|it| analysis.own.frame.locals + it);
        words(analysis, &self.input, parameters.chain(globals))
    }

    /// The results, and the globals that are assigned. `None` if the procedure does not return.
    pub(crate) fn output_words(&self, analysis: &Relations<'_>) -> Option<Vec<(Name, String)>> {
        let results = analysis.own.body.results().map(|it| it as usize);
        let globals = analysis.own.effects.assigns.iter().map(|it| analysis.own.frame.locals + it);
        (!self.output.0.is_empty()).then(|| words(analysis, &self.output, results.chain(globals)))
    }

    pub(crate) fn requires(&self, analysis: &Relations<'_>) -> Vec<Fact> {
        analysis.requires(&self.shown(&self.input))
    }

    /// `general` is the output for any input.
    pub(crate) fn ensures(&self, analysis: &Relations<'_>, general: Option<&Cases>) -> Vec<Fact> {
        analysis.ensures(&self.shown(&self.input), &self.shown(&self.output), general)
    }

    /// How the numbers of unrelated calls happen to relate is of no interest, so only ranges stay.
    fn shown(&self, cases: &Cases) -> Cases {
        let mut cases = cases.clone();
        for case in cases.0.iter_mut().filter(|_| self.instances.len() > 1) {
            case.numbers = case.numbers.in_geometry(Geometry::Intervals);
        }
        cases
    }
}

fn words(
    analysis: &Relations<'_>,
    cases: &Cases,
    slots: impl Iterator<Item = usize>,
) -> Vec<(Name, String)> {
    let (body, frame) = (analysis.own.body, analysis.own.frame);
    let word = |slot: usize| {
        let kinds = kinds_in(cases, slot);
        match analysis.settings.unassigned {
            Unassigned::Input => {
                let number =
                    |case: &Case| case.numbers.range(&Cell::Now(slot).value()).as_constant();
                let mut numbers = cases.0.iter().map(number);
                let first = numbers.next().flatten().filter(|_| kinds == Kinds::INTEGER);
                let only = first.filter(|_| numbers.all(|it| it == first));
                only.map_or_else(|| "any".to_owned(), |it| it.to_string())
            }
            _ if kinds == Kinds::KEPT => "unchanged".to_owned(),
            _ if kinds.meets(Kinds::KEPT) => {
                format!("{} or unchanged", (kinds & !Kinds::KEPT).null_word())
            }
            _ => kinds.null_word().to_owned(),
        }
    };
    slots.map(|slot| (frame.slot_name(body, slot).clone(), word(slot))).collect()
}

pub(crate) fn kinds_in(cases: &Cases, slot: usize) -> Kinds {
    cases.0.iter().fold(Kinds::NONE, |all, case| all | case.kinds[slot])
}
