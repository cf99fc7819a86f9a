//! The contexts of each procedure, for hovers, lenses, hints and `summary`.
//!
//! They are those behind the diagnostics: the summaries in use. Under another context policy they
//! come from the worklist solver, and where the prover has no results, from the null analysis.

use std::collections::BTreeSet;

use interflow_dataflow::ir::{Action, Check, Hazard, NodeId, Var};
use interflow_dataflow::limits::prove::HOVER_WORK;
use interflow_dataflow::prove::{Cases, Footprints, Kinds, ProgramProver, Prover, Wording};
use interflow_dataflow::show::search::Sight;
use interflow_dataflow::solvers::top_down::Flows;
use interflow_dataflow::solvers::worklist::{CallContext, Options, Solution};
use interflow_dataflow::solvers::{Budget, Policy, Roots};
use interflow_dataflow::suspect::null::Nullness;
use rustc_hash::FxHashMap;

use super::null::NullFlow;
use super::verdicts::{Suspicion, Verdicts};
use super::whole_program::{instances_in, solved};
use crate::call_graph::is_searchable;
use crate::database::{Db, File};
use crate::program::{placeless_program, program_procedures};
use crate::summaries::callees::{prover, settings};
use crate::summaries::in_use::{InUse, in_use};
use crate::summaries::instances::{InstanceId, Instances};
use crate::summaries::table::states;
use crate::summaries::{Summarised, has_null};

pub(crate) struct ContextTable<'db> {
    pub(crate) program: Summarised<'db>,
    source: Source<'db>,
}

enum Source<'db> {
    Summaries(&'db InUse<'db>),
    Worklist(ProgramProver<'db>, &'db UnderPolicy),
    Nulls(NullFlow<'db>),
    /// A WHILE program that is too large.
    Nothing,
}

/// A procedure in one context, or in several that a reader could not tell apart.
pub(crate) struct Row<'db> {
    pub(crate) instances: Vec<InstanceId>,
    pub(crate) call_string: Option<&'db CallContext>,
    /// Each caller, with its ℓc.
    pub(crate) callers: Vec<(InstanceId, NodeId)>,
    pub(crate) input: Cases,
    pub(crate) output: Cases,
    /// A budget has made it coarser.
    pub(crate) is_coarse: bool,
}

/// A variable as a node reads it, or as the node leaves it.
#[derive(Clone, Copy)]
pub(crate) struct Probe {
    pub(crate) node: NodeId,
    pub(crate) var: Var,
    pub(crate) is_read: bool,
    /// Where the runs have seen its value.
    pub(crate) sight: Option<Sight>,
}

struct UnderPolicy {
    footprints: Footprints,
    solution: Solution<Cases>,
    instances: Instances,
}

#[salsa::tracked(no_eq)]
fn under_policy(db: &dyn Db, file: File) -> Option<UnderPolicy> {
    let policy = Some(file.options(db).policy).filter(|&it| it != Policy::Summary)?;
    let (program, budget) =
        (placeless_program(db, file), Budget { work: HOVER_WORK, ..Budget::default() });
    let options = Options { budget, ..Options::new(policy, Roots::All) };
    let footprints = Footprints::of(program);
    let solution =
        ProgramProver::new(program, &footprints, settings(db, file)).solve(options).ok()?;
    Some(UnderPolicy { footprints, instances: instances_in(db, file, &solution), solution })
}

impl<'db> ContextTable<'db> {
    pub(crate) fn new(db: &'db dyn Db, file: File) -> ContextTable<'db> {
        let nulls = || Source::Nulls(NullFlow::new(db, file));
        let source = match is_searchable(db, file).then(|| under_policy(db, file)) {
            Some(Some(found)) => {
                let program = placeless_program(db, file);
                Source::Worklist(
                    ProgramProver::new(program, &found.footprints, settings(db, file)),
                    found,
                )
            }
            Some(None) if has_null(db, file) && solved(db, file).is_some() => nulls(),
            Some(None) => Source::Summaries(in_use(db, file)),
            None if has_null(db, file) => nulls(),
            None => Source::Nothing,
        };
        ContextTable { program: Summarised::new(db, file), source }
    }

    /// The summaries, if they are the source.
    pub(crate) fn in_use(&self) -> Option<&'db InUse<'db>> {
        if let Source::Summaries(in_use) = self.source { Some(in_use) } else { None }
    }

    /// Gives `work` the prover whose slots the procedure's cases have, and its rows.
    pub(crate) fn with<T>(
        &self,
        rank: usize,
        work: impl FnOnce(&Prover<'_>, Vec<Row<'db>>) -> T,
    ) -> T {
        let Summarised { db, file, .. } = self.program;
        let (procedure, own);
        procedure = self.program.procedure(rank);
        let prover = match &self.source {
            Source::Worklist(all, _) => {
                let ids = placeless_program(db, file).procedure_ids();
                let own = ids.zip(program_procedures(db, file)).find(|it| *it.1 == procedure);
                all.of(own.expect("both list the same program").0)
            }
            _ => {
                own = prover(db, procedure, settings(db, file));
                &own
            }
        };
        let rows = match self.instances() {
            Some(all) => {
                all.of_procedure(rank).iter().filter_map(|&id| self.row(prover, id)).collect()
            }
            None => vec![unknown_row(prover, Vec::new(), Vec::new())],
        };
        // The cases of one state make several calls, which the text shows as one.
        let rows = merged(rows, |a, b| a.callers == b.callers && a.input.is_like(&b.input));
        work(prover, if rows.len() > 1 { self.told_apart(rank, prover, rows) } else { rows })
    }

    /// Merges the rows that have the same inputs in words, and those that differ in little else
    /// than the numbers which one call passes.
    fn told_apart(&self, rank: usize, prover: &Prover<'_>, rows: Vec<Row<'db>>) -> Vec<Row<'db>> {
        let (wording, instances) =
            (Wording(prover), self.instances().map_or(&[][..], |it| &it.all));
        let traits = |row: &Row<'_>| {
            let sites = row.callers.iter().map(|&(caller, node)| (instances[caller].rank, node));
            let results = wording.describe_output(&row.input, &row.output);
            (wording.describe_input(&row.input), results, BTreeSet::from_iter(sites))
        };
        let traits = FxHashMap::from_iter(rows.iter().map(|row| (row.instances[0], traits(row))));
        merged(rows, |a, b| {
            let (given, results, sites) = &traits[&a.instances[0]];
            let (other_given, other_results, other_sites) = &traits[&b.instances[0]];
            let is_recursive = || sites.union(other_sites).all(|it| it.0 == rank);
            given == other_given
                || !sites.is_disjoint(other_sites)
                    && a.input.is_like(&b.input)
                    && (results == other_results || is_recursive())
        })
    }

    /// How many rows a procedure has.
    pub(crate) fn count(&self, rank: usize) -> usize {
        match self.instances().map_or(1, |it| it.of_procedure(rank).len()) {
            // A program that is too large for the prover has too many rows to put into words.
            count if count <= 1 || matches!(self.source, Source::Nulls(_)) => count,
            _ => self.with(rank, |_, rows| rows.len()),
        }
    }

    pub(crate) fn instances(&self) -> Option<&'db Instances> {
        match &self.source {
            Source::Summaries(in_use) => Some(&in_use.instances),
            Source::Worklist(_, found) => Some(&found.instances),
            Source::Nulls(flow) => Some(flow.instances),
            Source::Nothing => None,
        }
    }

    /// Each with its ℓc.
    pub(crate) fn callers(&self, id: InstanceId) -> Vec<(InstanceId, NodeId)> {
        if let Source::Nulls(flow) = &self.source {
            return flow.callers(id).collect();
        }
        let edges = self.instances().into_iter().flat_map(|it| it.calls_to(id));
        edges.map(|it| (it.caller, NodeId(it.site))).collect()
    }

    /// For each probe, the cases in which some run of the row may get to it.
    pub(crate) fn probe(
        &self,
        rank: usize,
        prover: &Prover<'_>,
        row: &Row<'_>,
        probes: &[Probe],
    ) -> Vec<Cases> {
        let mut found = vec![Cases::default(); probes.len()];
        for &id in &row.instances {
            let by_node = self.in_use().map(|it| it.places[id]);
            let by_node = by_node
                .and_then(|it| states(self.program.db, it.context).into_iter().nth(it.position));
            for (&probe @ Probe { node, var, is_read, .. }, cases) in probes.iter().zip(&mut found)
            {
                let before = match (&self.source, &by_node) {
                    (_, Some(by_node)) => Some(&by_node[node.index()]),
                    (Source::Worklist(_, found), _) => found.solution.instances[id].entry(node),
                    (Source::Nulls(flow), _) => {
                        let at = if is_read { NullFlow::before } else { NullFlow::after };
                        let nullness = at(flow, id, node, flow.frame(id).slot(var));
                        let own = [(prover.frame.slot(var), nullness)];
                        cases.0.extend(
                            from_nulls(prover, own).0.into_iter().filter(|_| !nullness.is_empty()),
                        );
                        None
                    }
                    _ => {
                        cases.0.extend(from_nulls(prover, []).0);
                        None
                    }
                };
                let is_made = matches!(
                    prover.body[node].action,
                    Action::Entry | Action::Resume | Action::Call(_)
                );
                let own = before
                    .map(|it| if is_read || is_made { it.clone() } else { prover.after(node, it) });
                cases.0.extend(
                    own.into_iter().flat_map(|it| self.corrected(rank, prover, probe, it).0),
                );
            }
        }
        found
    }

    /// The runs and the finer precisions may know more about null than the quick summaries do.
    fn corrected(&self, rank: usize, prover: &Prover<'_>, probe: Probe, mut cases: Cases) -> Cases {
        let slot = prover.frame.slot(probe.var);
        let may_be_null = prover.settings.has_null() && cases.kinds(slot).meets(Kinds::ANY_NULL);
        let sight = probe.sight.filter(|_| may_be_null && self.in_use().is_some());
        let Some((sight, verdicts)) = sight.and_then(|it| Some((it, Verdicts::of(self.program)?)))
        else {
            return cases;
        };
        let (evidence, mut allowed) = (&verdicts.evidence[rank], Kinds::ALL);
        let has_null = evidence.seen.has_null(prover.body, sight);
        if !evidence.has_untried_runs && !evidence.has_unknown_callers {
            let has_other = evidence.seen.has_non_null(prover.body, sight);
            allowed = if has_null { allowed } else { allowed & !Kinds::ANY_NULL };
            allowed = if has_other { allowed } else { allowed & Kinds::ANY_NULL };
        } else if let (Sight::Expr(read), true) = (sight, probe.is_read)
            && let check = Check::Operand(read, Hazard::Null)
            && verdicts.risk(rank, check).is_some_and(|it| it.is_suspect)
            && matches!(verdicts.suspicion(rank, check), Suspicion::Cleared)
        {
            allowed = !Kinds::OWN_NULL;
        }
        cases.0.retain_mut(|case| {
            let is_seen = has_null
                && !evidence.has_unknown_callers
                && case.kinds[slot].meets(Kinds::UNKNOWN_NULL);
            case.kinds[slot] =
                (case.kinds[slot] | if is_seen { Kinds::NULL } else { Kinds::NONE }) & allowed;
            !case.kinds[slot].is_empty()
        });
        cases
    }

    fn row(&self, prover: &Prover<'_>, id: InstanceId) -> Option<Row<'db>> {
        let (db, callers, instances) = (self.program.db, self.callers(id), vec![id]);
        let (input, output, call_string) = match &self.source {
            Source::Summaries(in_use) if let Some(summary) = in_use.places[id].summary(db) => {
                (summary.input.clone(), summary.output.clone(), None)
            }
            Source::Worklist(_, found) => {
                let instance = &found.solution.instances[id];
                let output = instance.output().map(|it| prover.output(it)).unwrap_or_default();
                (instance.input()?.clone(), output, Some(&instance.context))
            }
            Source::Nulls(flow) => {
                let (frame, theirs) = (prover.frame, flow.frame(id));
                let slots = (0..frame.width()).filter_map(|slot| match frame.global_in(slot) {
                    Some(global) => Some((slot, theirs.slot_of_global(&frame.globals[global])?)),
                    None => (slot < prover.footprint.visible_locals()).then_some((slot, slot)),
                });
                let input = slots.clone().map(|(own, it)| (own, flow.after(id, NodeId::ENTRY, it)));
                let output = slots.map(|(own, it)| (own, flow.before(id, prover.body.exit(), it)));
                (from_nulls(prover, input), from_nulls(prover, output), flow.call_string(id))
            }
            _ => return Some(unknown_row(prover, instances, callers)),
        };
        let has_call_strings =
            matches!(self.program.file.options(db).policy, Policy::CallStrings(_) | Policy::Inline);
        let (call_string, is_coarse) =
            (call_string.filter(|_| has_call_strings), self.instances()?.all[id].merged);
        Some(Row { instances, call_string, callers, input, output, is_coarse })
    }
}

impl<'db> Row<'db> {
    fn take_in(&mut self, other: Row<'db>) {
        self.instances.extend(other.instances);
        self.callers.extend(other.callers);
        self.callers.sort_unstable();
        self.callers.dedup();
        self.input.0.extend(other.input.0);
        self.output.0.extend(other.output.0);
        self.is_coarse |= other.is_coarse;
    }
}

fn merged<'db>(
    rows: Vec<Row<'db>>,
    are_alike: impl Fn(&Row<'db>, &Row<'db>) -> bool,
) -> Vec<Row<'db>> {
    let mut kept: Vec<Row<'db>> = Vec::new();
    for row in rows {
        match kept.iter_mut().find(|it| it.call_string == row.call_string && are_alike(it, &row)) {
            Some(first) => first.take_in(row),
            None => kept.push(row),
        }
    }
    kept
}

fn unknown_row<'db>(
    prover: &Prover<'_>,
    instances: Vec<InstanceId>,
    callers: Vec<(InstanceId, NodeId)>,
) -> Row<'db> {
    let (input, output) = (from_nulls(prover, []), from_nulls(prover, []));
    Row { instances, call_string: None, callers, input, output, is_coarse: true }
}

/// One case that knows no more than the nullness of some slots.
fn from_nulls(prover: &Prover<'_>, known: impl IntoIterator<Item = (usize, Nullness)>) -> Cases {
    let unknown = prover.settings.unknown();
    let mut kinds = vec![unknown; prover.frame.width()];
    for (slot, nullness) in known {
        kinds[slot] = match nullness.word() {
            "null" => Kinds::NULL,
            "maybe null" => unknown | Kinds::NULL,
            "non-null" => unknown & !Kinds::ANY_NULL,
            _ => unknown,
        };
    }
    Cases::of_kinds(kinds, prover.settings)
}
