//! Linear constants as an IDE problem. Each variable is one fact, and `y := a*x + b` is an edge
//! from x to y that carries the function.

use super::Form;
use super::linear::Linear;
use crate::analyses::numeric::Domain;
use crate::ir::{Action, CallSite, Point, ProcedureId, Program};
use crate::lattices::Flat;
use crate::solvers::tabulation::{Edges, Fact, Problem, edges_to};

pub(crate) struct LinearProblem<'p> {
    pub(crate) program: &'p Program,
}

const UNKNOWN: Form = Form::Constant(Flat::Any);

impl Problem for LinearProblem<'_> {
    type Tag = ();
    type Function = Linear;

    const NEEDS_IDE: Option<&'static str> = Some("there are endlessly many constants");
    const INPUT_TAGS: &'static [()] = &[()];

    fn program(&self) -> &Program {
        self.program
    }

    fn start(&self, root: ProcedureId, _: bool) -> Edges<Self> {
        (0..self.program.slot_count(root)).map(|slot| (Fact::of(slot, ()), Linear::Any)).collect()
    }

    fn normal(&self, point: Point, fact: Fact<()>) -> Edges<Self> {
        let procedure = &self.program[point.procedure];
        let (var, form) = match procedure.body[point.node].action {
            Action::Assign(var, expr) => (var, Form::of_each(procedure, point.node)[expr]),
            Action::Declare(var) => (var, UNKNOWN),
            _ => return edges_to::<Self>([fact]),
        };
        let slot = procedure.slot(var);
        let mut edges = edges_to::<Self>((fact.slot() != Some(slot)).then_some(fact));
        edges.extend(assignment(slot, form, fact));
        edges
    }

    fn call(&self, site: CallSite<'_>, fact: Fact<()>) -> Edges<Self> {
        let forms = Form::of_each(site.caller, site.call.node);
        let mut edges = edges_to::<Self>(fact.into_callee(site));
        for slot in 0..site.callee.body.locals.len() {
            let argument = site.arguments.iter().find(|it| it.0 as usize == slot);
            edges.extend(assignment(slot, argument.map_or(UNKNOWN, |it| forms[it.1]), fact));
        }
        edges
    }

    fn word((): (), value: Flat<i64>) -> String {
        value.words().concat()
    }
}

/// The edge into `target`, if `fact` is where the assigned value comes from.
fn assignment(target: usize, form: Form, fact: Fact<()>) -> Option<(Fact<()>, Linear)> {
    let (source, function) = match form {
        Form::Constant(value) => (Fact::Zero, Linear::constant(value)),
        Form::Linear { a, slot, b } => (Fact::of(slot, ()), Linear::Line { a, b }),
    };
    (fact == source).then_some((Fact::of(target, ()), function))
}
