//! `endless-loop` and `endless-recursion`: a run provably never gets out.

use interflow_dataflow::ir::{Action, BinaryOperator, Body, Expr, NodeId};
use interflow_dataflow::show::{Change, Course, Endless, Given, Reason};

use super::faults::{Faults, whereabouts};
use crate::Code;
use crate::explain::narrate::{Narrator, written};
use crate::explain::run_trace::with_input;
use crate::explain::{Finding, Note, Place};
use crate::items::Procedure;

/// How many variables a message tells of.
const MAX_COURSES: usize = 3;

pub(super) fn findings(faults: Faults<'_>) -> Vec<Finding<'_>> {
    let evidence = faults.verdicts.into_iter().flat_map(|it| it.evidence.iter().enumerate());
    let runs = evidence.flat_map(|(rank, it)| it.endless.iter().map(move |run| (rank, run)));
    runs.filter_map(|(rank, run)| finding(faults, rank, run)).collect()
}

fn finding<'db>(faults: Faults<'db>, rank: usize, run: &Endless) -> Option<Finding<'db>> {
    let (program, db) = (faults.program, faults.program.db);
    let (procedure, body) = (program.procedure(rank), program.body(rank));
    let (code, noun, last_step) = match body[run.node].action {
        Action::Call(_) => (
            Code::EndlessRecursion,
            "recursion",
            "This call goes one level deeper, and never returns.",
        ),
        _ => (Code::EndlessLoop, "loop", "The loop goes round again, and is never left."),
    };
    let (at, node, subject) = if faults.is_own(rank) {
        (procedure, run.node, format!("this {noun}"))
    } else {
        let (caller, call) = run.calls.iter().rfind(|it| it.0.file == program.file.id(db))?;
        let subject = format!("this call leads to a {noun} of {} that", whereabouts(program, rank));
        (Procedure::named(db, caller)?, *call, subject)
    };
    let message = with_input(&run.inputs, &format!("{subject} never ends: {}.", reason(body, run)));
    let mut trace = Narrator::of_null(db).steps(&run.steps);
    trace.push(Note::new(procedure, Place::Node(run.node), last_step));
    let finding = Finding::new(code, Note::new(at, Place::Node(node), message));
    Some(Finding { witness: run.witness.clone(), ..finding.with_trace(trace) })
}

pub(crate) fn reason(body: &Body, run: &Endless) -> String {
    let is_loop = !matches!(body[run.node].action, Action::Call(_));
    match run.reason {
        Reason::Untouched(ref names) => {
            let names = Vec::from_iter(names.iter().map(|it| format!("`{it}`"))).join(" or ");
            format!(
                "nothing {} changes {names}",
                if is_loop { "in it" } else { "between the calls" }
            )
        }
        Reason::Courses { ref courses, keeps_test_true } => {
            let told =
                Vec::from_iter(courses.iter().take(MAX_COURSES).map(course)).join(", while ");
            let end = if keeps_test_true { upshot(body, run.node, courses) } else { None };
            told + &end.unwrap_or_default()
        }
        Reason::Repeats(None) => "the same steps come round for ever".to_owned(),
        Reason::Repeats(Some((ref name, ref values))) => {
            let values = String::from_iter(values.iter().map(|it| format!("{it}, ")));
            format!("`{name}` goes {values}…, and the same steps come round for ever")
        }
    }
}

fn course(Course { name, change, from, is_from_start }: &Course) -> String {
    let movement = match (*change, from, is_from_start) {
        (Change::Stays, Given::Array(_), true) => return format!("`{name}` stays the same array"),
        (Change::Stays, Given::Array(_), false) => {
            return format!("`{name}` gets stuck at one array");
        }
        (Change::Stays, _, true) => return format!("`{name}` stays {from}"),
        (Change::Stays, _, false) => return format!("`{name}` gets stuck at {from}"),
        (Change::By(step @ ..0), ..) => format!("falls by {}", -step),
        (Change::By(step), ..) => format!("rises by {step}"),
        (Change::Rises, ..) => "rises".to_owned(),
        (Change::Falls, ..) => "falls".to_owned(),
    };
    match is_from_start {
        true => format!("`{name}` starts at {from} and only {movement}"),
        false => format!("`{name}` gets to {from} and then only {movement}"),
    }
}

/// What follows for the test of a `while`.
fn upshot(body: &Body, test: NodeId, courses: &[Course]) -> Option<String> {
    let condition = body[test].action.condition()?;
    let is_course = |side| matches!((&body[side], courses), (&Expr::Var(var), [only]) if *body.name_of(var) == only.name);
    match body[condition] {
        Expr::Binary(BinaryOperator::NotEqual, left, right)
            if is_course(left)
                && let Expr::Integer(goal) = body[right] =>
        {
            Some(format!(", so it is never {goal}"))
        }
        _ => Some(format!(", so {} stays true", written(body, condition)?)),
    }
}
