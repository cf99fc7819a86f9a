//! Runs the worklist solver, and writes its solution and its steps as a table.

use rustc_hash::FxHashMap;

use super::equations::System;
use super::scope::Scopes;
use super::table::Size;
use super::{
    Branches, ContextRow, ContextSummary, Facts, Request, Row, Scope, Show, Solver, Step, Table,
    Tests, Visited, Work,
};
use crate::cancel;
use crate::ir::{Action, Label, NodeId, Point, ProcedureId, Program};
use crate::lattices::join_all;
use crate::solvers::paths::Paths;
use crate::solvers::worklist::{
    Adjustment, Nodes, Options, ProcedureInstance, Solution, Visit, solve_in_rounds,
    solve_observed, solve_widening,
};
use crate::solvers::{Direction, Policy, Refusal, Roots, Widening};

pub fn worklist_table<A: Show>(
    program: &Program,
    analysis: &A,
    request: &Request<'_>,
) -> Result<Table, Refusal> {
    if request.tests == Some(Tests::Follow) && !analysis.follows_tests() {
        let reason = "this analysis knows no values, so it cannot follow tests";
        return Err(Refusal::Unsuitable(reason.to_owned()));
    }
    match request.solver {
        Solver::RoundRobin => table(program, analysis, request, solve_in_rounds),
        Solver::Paths => paths_table(program, analysis, request),
        _ => table(program, analysis, request, solve_observed),
    }
}

/// The same for an analysis that needs widening.
pub fn widening_table<A: Show + Widening>(
    program: &Program,
    analysis: &A,
    request: &Request<'_>,
) -> Result<Table, Refusal> {
    let reason = "these facts can rise for ever, and only the `worklist` solver widens";
    match request.solver {
        Solver::RoundRobin => Err(Refusal::Unsuitable(reason.to_owned())),
        Solver::Paths => paths_table(program, analysis, request),
        _ => table(program, analysis, request, solve_widening),
    }
}

fn paths_table<A: Show>(
    program: &Program,
    analysis: &A,
    request: &Request<'_>,
) -> Result<Table, Refusal> {
    let paths = Paths::new(program, analysis);
    let table = table(program, &paths, request, solve_observed).map_err(|refusal| match refusal {
        Refusal::Recursive(name) => Refusal::EndlessPaths(format!("the recursion of `{name}`")),
        Refusal::TooLargeToShow(_) => refusal,
        _ => Refusal::TooManyPaths,
    });
    paths.refusal().map_or(table, Err)
}

type Solve<A, State> =
    fn(&Program, &A, Options, &mut dyn FnMut(Visit<'_, State>)) -> Result<Solution<State>, Refusal>;

fn table<A: Show>(
    program: &Program,
    analysis: &A,
    request: &Request<'_>,
    solve: Solve<A, A::State>,
) -> Result<Table, Refusal> {
    let policy = request.policy;
    let options = Options::new(policy, Roots::Main);
    let scopes = Scopes::of(program);
    let (size, results) = Default::default();
    let mut writer = Writer { program, analysis, policy, scopes, size, results };

    let mut steps = Vec::new();
    let solution = solve(program, analysis, options, &mut |visit| {
        if request.steps && request.shows(visit.instance.procedure) && writer.size.check().is_ok() {
            steps.extend(writer.step(&visit));
        }
    })?;

    let size_of_steps = writer.size;
    let (rows, contexts_omitted) =
        match writer.rows(&solution, request, request.solver != Solver::Paths) {
            Ok(rows) => (rows, false),
            Err(_) => {
                (writer.size, writer.results) = (size_of_steps, Vec::new());
                (writer.rows(&solution, request, false)?, true)
            }
        };
    let mut equations = Vec::new();
    if request.equations {
        let has_contexts = !matches!(policy, Policy::Intraprocedural | Policy::Insensitive);
        let instances = solution.instances.iter().filter(|_| has_contexts && !contexts_omitted);
        let contexts = instances.map(|instance| writer.context(instance)).collect();
        let (scopes, solution) = (&writer.scopes, &solution);
        let system = System { program, analysis, request, scopes, solution, contexts };
        equations = system.equations(&mut writer.size)?;
    }
    Ok(Table {
        rows,
        steps,
        equations,
        results: (policy == Policy::Summary && !contexts_omitted).then_some(writer.results),
        fixed_point: Vec::new(),
        merged: solution.merged,
        contexts_omitted,
        work: Work::Worklist { steps: solution.steps, contexts: solution.instances.len() },
        direction: A::DIRECTION,
        gen_kill: A::GEN_KILL,
    })
}

/// A printed context, and the instances that print that way.
type Group<'s, State> = (String, Vec<&'s ProcedureInstance<State>>);

struct Writer<'a, A> {
    program: &'a Program,
    analysis: &'a A,
    policy: Policy,
    scopes: Scopes<'a>,
    size: Size,
    results: Vec<ContextSummary>,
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
            if self.policy == Policy::Summary && program[procedure].body.is_procedure {
                groups.iter().for_each(|group| self.add_result(procedure, group));
            }
            for point in program[procedure].body.node_ids().map(|node| procedure.at(node)) {
                let Some(label) = program.label(point) else { continue };
                rows.push(self.row(label, point, instances, &groups)?);
            }
        }
        rows.sort_by_key(|row| row.label);
        Ok(rows)
    }

    fn add_result(&mut self, procedure: ProcedureId, (context, instances): &Group<'_, A::State>) {
        let (start, end) = (procedure.at(NodeId::ENTRY), self.scopes.at_end(procedure));
        let (at_input, at_output) = match A::DIRECTION {
            Direction::Forward => (self.scopes.at_entry(start), end),
            Direction::Backward => (end, self.scopes.at_entry(start)),
        };
        let input = self.facts(&at_input, instances.iter().filter_map(|it| it.input()));
        let output = self.facts(&at_output, instances.iter().filter_map(|it| it.output()));
        self.results.push(ContextSummary { procedure, context: context.clone(), input, output });
    }

    fn groups<'s>(
        &mut self,
        instances: &[&'s ProcedureInstance<A::State>],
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

    fn context(&mut self, instance: &ProcedureInstance<A::State>) -> String {
        cancel::poll();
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
        instances: &[&ProcedureInstance<A::State>],
        groups: &[Group<'_, A::State>],
    ) -> Result<Row, Refusal> {
        let scopes = (self.scopes.at_entry(point), self.scopes.at_exit(point));
        let mut contexts = Vec::new();
        for (context, instances) in groups {
            let (entry, exit) = self.joined(point.node, &scopes, instances);
            if entry.is_some() || exit.is_some() {
                self.size.add_text(context);
                let branches = self.branches(point, &scopes.1, instances);
                contexts.push(ContextRow { context: context.clone(), entry, exit, branches });
            }
            self.size.check_with_contexts()?;
        }
        let (entry, exit) = self.joined(point.node, &scopes, instances);
        let branches = self.branches(point, &scopes.1, instances);
        self.size.check()?;
        Ok(Row { label, point, entry, exit, branches, contexts })
    }

    fn branches(
        &mut self,
        point: Point,
        scope: &Scope<'_>,
        instances: &[&ProcedureInstance<A::State>],
    ) -> Branches {
        let (analysis, action) =
            (self.analysis, &self.program[point.procedure].body[point.node].action);
        let along = |outcome| {
            let exits = instances.iter().filter_map(|instance| instance.exit(point.node));
            let refined =
                Vec::from_iter(exits.filter_map(|it| analysis.refine(point, outcome, it)));
            self.facts(scope, refined.iter())
        };
        (analysis.follows_tests() && matches!(action, Action::Test(_)))
            .then(|| Box::new([true, false].map(along)))
    }

    /// Of the join of some states.
    fn facts<'s>(
        &mut self,
        scope: &Scope<'_>,
        states: impl Iterator<Item = &'s A::State>,
    ) -> Option<Facts>
    where
        A::State: 's,
    {
        cancel::poll();
        let facts = join_all(states).map(|state| self.analysis.facts(scope, &state));
        self.size.add_facts(facts.as_ref());
        facts
    }

    /// The facts at the entry and exit of a node, joined over some instances.
    fn joined(
        &mut self,
        node: NodeId,
        (at_entry, at_exit): &(Scope<'_>, Scope<'_>),
        instances: &[&ProcedureInstance<A::State>],
    ) -> (Option<Facts>, Option<Facts>) {
        let entry = self.facts(at_entry, instances.iter().filter_map(|it| it.entry(node)));
        let exit = self.facts(at_exit, instances.iter().filter_map(|it| it.exit(node)));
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
        let (context, round) = (self.context(visit.instance), visit.round);
        let (changed, worklist) = match round {
            None => (self.labelled(&visit.changed), self.labelled(&(visit.worklist)())),
            Some(_) => Default::default(),
        };
        Some(Step::Visit(Visited {
            point,
            context,
            entry,
            exit,
            adjustment,
            changed,
            worklist,
            round,
        }))
    }

    fn labelled(&mut self, nodes: &Nodes<'_, A::State>) -> Vec<(Point, String)> {
        let program = self.program;
        let points = nodes.iter().map(|&(instance, node)| (instance.procedure.at(node), instance));
        let labelled = points.filter(|&(point, _)| program.label(point).is_some());
        labelled.map(|(point, instance)| (point, self.context(instance))).collect()
    }
}
