//! Runs the worklist solver, and writes its solution and its steps as a table.

use rustc_hash::FxHashMap;

use super::scope::Scopes;
use super::table::Size;
use super::{ContextRow, Facts, Request, Row, Scope, Step, Table, Work};
use crate::ir::{Label, NodeId, Point, Program};
use crate::lattices::Lattice;
use crate::solvers::worklist::{
    Adjustment, Instance, Options, Solution, Visit, solve_observed, solve_widening,
};
use crate::solvers::{Analysis, Direction, Policy, Refusal, Roots, Widening};

/// An analysis whose states can be shown in a table.
pub trait Show: Analysis {
    fn facts(&self, scope: &Scope<'_>, state: &Self::State) -> Facts;
}

pub fn worklist_table<A: Show>(
    program: &Program,
    analysis: &A,
    request: &Request<'_>,
) -> Result<Table, Refusal> {
    table(program, analysis, request, solve_observed)
}

/// The same for an analysis that needs widening.
pub fn widening_table<A: Show + Widening>(
    program: &Program,
    analysis: &A,
    request: &Request<'_>,
) -> Result<Table, Refusal> {
    table(program, analysis, request, solve_widening)
}

type Solve<A, State> = fn(
    &Program,
    &A,
    Options<'_>,
    &mut dyn FnMut(Visit<'_, State>),
) -> Result<Solution<State>, Refusal>;

fn table<A: Show>(
    program: &Program,
    analysis: &A,
    request: &Request<'_>,
    solve: Solve<A, A::State>,
) -> Result<Table, Refusal> {
    let (policy, stop_if_cancelled) = (request.policy, request.stop_if_cancelled);
    let options = Options { stop_if_cancelled, ..Options::new(policy, Roots::Main) };
    let scopes = Scopes::of(program);
    let mut writer =
        Writer { program, analysis, policy, stop_if_cancelled, scopes, size: Size::default() };

    let mut steps = Vec::new();
    let solution = solve(program, analysis, options, &mut |visit| {
        if request.steps && request.shows(visit.instance.procedure) && writer.size.check().is_ok() {
            steps.extend(writer.step(&visit));
        }
    })?;

    let size_of_steps = writer.size;
    let (rows, contexts_omitted) = match writer.rows(&solution, request, true) {
        Ok(rows) => (rows, false),
        Err(_) => {
            writer.size = size_of_steps;
            (writer.rows(&solution, request, false)?, true)
        }
    };
    let work = Work::Worklist { steps: solution.steps, contexts: solution.instances.len() };
    Ok(Table { rows, steps, merged: solution.merged, contexts_omitted, work })
}

/// A printed context, and the instances that print that way.
type Group<'s, State> = (String, Vec<&'s Instance<State>>);

struct Writer<'a, A> {
    program: &'a Program,
    analysis: &'a A,
    policy: Policy,
    stop_if_cancelled: &'a dyn Fn(),
    scopes: Scopes<'a>,
    size: Size,
}

impl<A: Show> Writer<'_, A> {
    fn rows(
        &mut self,
        solution: &Solution<A::State>,
        request: &Request<'_>,
        with_contexts: bool,
    ) -> Result<Vec<Row>, Refusal> {
        let program = self.program;
        let mut by_procedure = vec![Vec::new(); program.procedures.len()];
        for instance in &solution.instances {
            by_procedure[instance.procedure.index()].push(instance);
        }
        let mut rows = Vec::new();
        for procedure in program.procedure_ids().filter(|&procedure| request.shows(procedure)) {
            let instances = &by_procedure[procedure.index()];
            let groups = if with_contexts { self.groups(instances)? } else { Vec::new() };
            for point in program[procedure].body.node_ids().map(|node| procedure.at(node)) {
                let Some(label) = program.label(point) else { continue };
                rows.push(self.row(label, point, instances, &groups)?);
            }
        }
        rows.sort_by_key(|row| row.label);
        Ok(rows)
    }

    fn groups<'s>(
        &mut self,
        instances: &[&'s Instance<A::State>],
    ) -> Result<Vec<Group<'s, A::State>>, Refusal> {
        let mut groups: Vec<Group<'s, A::State>> = Vec::new();
        let mut positions = FxHashMap::default();
        for &instance in instances {
            let position = *positions.entry(self.context(instance)).or_insert_with_key(|name| {
                groups.push((name.clone(), Vec::new()));
                groups.len() - 1
            });
            groups[position].1.push(instance);
            self.size.check_with_contexts()?;
        }
        Ok(groups)
    }

    fn context(&mut self, instance: &Instance<A::State>) -> String {
        (self.stop_if_cancelled)();
        let body = &self.program[instance.procedure].body;
        let name = match (self.policy, instance.input()) {
            (Policy::Summary, Some(input)) if body.is_procedure => {
                let start = match A::DIRECTION {
                    Direction::Forward => NodeId::ENTRY,
                    Direction::Backward => body.exit(),
                };
                let scope = self.scopes.at_entry(instance.procedure.at(start));
                self.analysis.facts(&scope, input).to_string()
            }
            (Policy::Summary, _) => "[]".to_owned(),
            _ => instance.context.show(self.program),
        };
        self.size.add_text(&name);
        name
    }

    fn row(
        &mut self,
        label: Label,
        point: Point,
        instances: &[&Instance<A::State>],
        groups: &[Group<'_, A::State>],
    ) -> Result<Row, Refusal> {
        let scopes = (self.scopes.at_entry(point), self.scopes.at_exit(point));
        let mut contexts = Vec::new();
        for (context, instances) in groups {
            let (entry, exit) = self.joined(point.node, &scopes, instances);
            if entry.is_some() || exit.is_some() {
                self.size.add_text(context);
                contexts.push(ContextRow { context: context.clone(), entry, exit });
            }
            self.size.check_with_contexts()?;
        }
        let (entry, exit) = self.joined(point.node, &scopes, instances);
        self.size.check()?;
        Ok(Row { label, point, entry, exit, contexts })
    }

    /// The facts at the entry and exit of a node, joined over some instances.
    fn joined(
        &mut self,
        node: NodeId,
        (at_entry, at_exit): &(Scope<'_>, Scope<'_>),
        instances: &[&Instance<A::State>],
    ) -> (Option<Facts>, Option<Facts>) {
        (self.stop_if_cancelled)();
        let entry = join_all(instances.iter().filter_map(|instance| instance.entry(node)));
        let exit = join_all(instances.iter().filter_map(|instance| instance.exit(node)));
        let entry = entry.map(|state| self.analysis.facts(at_entry, &state));
        let exit = exit.map(|state| self.analysis.facts(at_exit, &state));
        self.size.add_facts(entry.as_ref());
        self.size.add_facts(exit.as_ref());
        (entry, exit)
    }

    fn step(&mut self, visit: &Visit<'_, A::State>) -> Option<Step> {
        let point = visit.instance.procedure.at(visit.node);
        self.program.label(point)?;
        let scopes = (self.scopes.at_entry(point), self.scopes.at_exit(point));
        let (entry, exit) = self.joined(visit.node, &scopes, &[visit.instance]);
        let adjustment = visit.adjustment.as_ref().map(|Adjustment { operator, old, arriving }| {
            let old = self.analysis.facts(&scopes.0, old);
            let arriving = arriving.as_ref().map(|it| self.analysis.facts(&scopes.0, it));
            self.size.add_facts(Some(&old));
            self.size.add_facts(arriving.as_ref());
            Box::new(Adjustment { operator: *operator, old, arriving })
        });
        let mut changed = Vec::new();
        for &(instance, node) in &visit.changed {
            let point = instance.procedure.at(node);
            if self.program.label(point).is_some() {
                changed.push((point, self.context(instance)));
            }
        }
        Some(Step::Visit {
            point,
            context: self.context(visit.instance),
            entry,
            exit,
            adjustment,
            changed,
        })
    }
}

fn join_all<'s, State: Lattice + 's>(mut states: impl Iterator<Item = &'s State>) -> Option<State> {
    let mut joined = states.next()?.clone();
    for state in states {
        joined.join(state);
    }
    Some(joined)
}
