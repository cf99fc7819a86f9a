//! Writes the result of tabulation, and its steps, in the same form as the worklist solver's.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;

use super::scope::Scopes;
use super::table::Size;
use super::{Facts, Request, Row, Scope, Solver, Step, Table, Work};
use crate::cancel;
use crate::ir::{ProcedureId, Program};
use crate::solvers::tabulation::{
    Discovery, Fact, MicroFunction, Node, Problem, Relation, Supergraph, Valuation, ValueOf,
    Values, relation, supergraph,
};
use crate::solvers::{Direction, Policy, Refusal};

/// Sets up one analysis as a problem for tabulation.
pub type Tabulator = for<'p> fn(&'p Program) -> Box<dyn AnyProblem + 'p>;

/// A [`Problem`] with its types hidden, so that one registry can list them all.
pub trait AnyProblem {
    fn table(&self, request: &Request<'_>) -> Result<Table, Refusal>;
    /// The exploded supergraph of the program, or the part of it within one procedure.
    fn supergraph(&self, only: Option<ProcedureId>) -> Result<Supergraph, Refusal>;
    /// A procedure's representation relation, over every input that it could get.
    fn relation(&self, procedure: ProcedureId) -> Result<Relation, Refusal>;
}

impl<P: Problem> AnyProblem for P {
    fn table(&self, request: &Request<'_>) -> Result<Table, Refusal> {
        table(self, request)
    }

    fn supergraph(&self, only: Option<ProcedureId>) -> Result<Supergraph, Refusal> {
        supergraph(self, only)
    }

    fn relation(&self, procedure: ProcedureId) -> Result<Relation, Refusal> {
        relation(self, procedure)
    }
}

fn table<P: Problem>(problem: &P, request: &Request<'_>) -> Result<Table, Refusal> {
    check_request::<P>(request)?;
    let program = problem.program();
    let parameter = program.unused_name();
    let (steps, size, values) = Default::default();
    let log = Log { problem, request, parameter, steps, size, values };
    let observe_edge: &dyn Fn(Discovery<P>) = &|edge| log.edge(edge);
    let valuation =
        Valuation::solve(problem, request.steps.then_some(observe_edge), &|node, value| {
            log.value(node, value)
        })?;

    let (scopes, mut size, mut rows) = (Scopes::of(program), log.size.take(), Vec::new());
    for point in program.points().filter(|point| request.shows(point.procedure)) {
        let Some(label) = program.label(point) else { continue };
        cancel::poll();
        let entry = facts::<P>(&scopes.at_entry(point), valuation.at_entry(point));
        let exit = facts::<P>(&scopes.at_exit(point), valuation.at_exit(point));
        size.add_facts(entry.as_ref());
        size.add_facts(exit.as_ref());
        size.check()?;
        rows.push(Row { label, point, entry, exit, branches: None, contexts: Vec::new() });
    }
    rows.sort_by_key(|row| row.label);
    let work = Work::Tabulation {
        steps: valuation.tabulation.steps + log.values.get(),
        path_edges: valuation.tabulation.path_edge_count,
        summary_edges: valuation.tabulation.summary_edge_count,
    };
    Ok(Table {
        rows,
        steps: log.steps.take(),
        equations: Vec::new(),
        results: None,
        fixed_point: Vec::new(),
        merged: false,
        contexts_omitted: false,
        work,
        direction: Direction::Forward,
        gen_kill: None,
    })
}

fn check_request<P: Problem>(request: &Request<'_>) -> Result<(), Refusal> {
    let reason = match (request.solver, P::NEEDS_IDE, request.policy) {
        (Solver::Ifds, Some(reason), _) => {
            format!("IFDS needs a finite set of facts, and {reason}; use the `ide` solver")
        }
        (solver, ..) if request.tests.is_some() => format!(
            "the `{solver}` solver has no choice of what to do with tests; use the `worklist` solver"
        ),
        (_, _, Policy::Summary) => return Ok(()),
        (solver, _, policy) => format!(
            "the `{solver}` solver always works by summaries, so it cannot follow the `{policy}` \
             policy; use the `summary` policy or the `worklist` solver"
        ),
    };
    Err(Refusal::Unsuitable(reason))
}

/// `None` where no path arrives. In a run every variable has some value, so none arrives either
/// where tests have filtered out all the facts about one.
fn facts<P: Problem>(scope: &Scope<'_>, values: Values<P>) -> Option<Facts> {
    let mut words: BTreeMap<usize, Vec<String>> = BTreeMap::new();
    for (&fact, &value) in &values {
        if let Fact::Of(slot, tag) = fact {
            words.entry(slot as usize).or_default().push(P::word(tag, value));
        }
    }
    let is_complete = scope.variables().all(|(_, slot)| words.contains_key(&slot));
    (values.contains_key(&Fact::Zero) && is_complete)
        .then(|| scope.facts(|slot| words[&slot].clone()))
}

struct Log<'a, P> {
    problem: &'a P,
    request: &'a Request<'a>,
    parameter: &'static str,
    steps: RefCell<Vec<Step>>,
    size: RefCell<Size>,
    /// The steps of the second phase, shown or not.
    values: Cell<usize>,
}

impl<P: Problem> Log<'_, P> {
    fn edge(&self, Discovery { is_summary, from, to, function }: Discovery<P>) {
        self.record(to, || {
            let name = |(point, fact): Node<P>| (point, self.problem.name(to.0.procedure, fact));
            let (from, to) = (name(from), name(to));
            let function = P::NEEDS_IDE.map(|_| function.written(self.parameter));
            match is_summary {
                true => Step::SummaryEdge { from, to, function },
                false => Step::PathEdge { from, to, function },
            }
        });
    }

    fn value(&self, node @ (point, fact): Node<P>, value: ValueOf<P>) {
        if let (Fact::Of(_, tag), Solver::Ide) = (fact, self.request.solver) {
            self.values.set(self.values.get() + 1);
            self.record(node, || Step::Value {
                at: (point, self.problem.name(point.procedure, fact)),
                value: P::word(tag, value),
            });
        }
    }

    fn record(&self, (point, _): Node<P>, step: impl FnOnce() -> Step) {
        let mut size = self.size.borrow_mut();
        if self.request.steps && self.request.shows(point.procedure) && size.check().is_ok() {
            size.add_edge();
            self.steps.borrow_mut().push(step());
        }
    }
}
