//! Bounds and budgets: the solver always ends, with an answer or with a reason.

use std::cell::Cell;
use std::rc::Rc;

use interflow_dataflow::analyses::numeric::Numeric;
use interflow_dataflow::cancel;
use interflow_dataflow::ir::ProcedureId;
use interflow_dataflow::lattices::Flat;
use interflow_dataflow::solvers::worklist::{Options, solve};
use interflow_dataflow::solvers::{Budget, Policy, Refusal, Roots};
use interflow_dataflow::tables::{Request, Solver};

use crate::support::*;

const TREE: &str = "
    proc tree(val n) is^1 if n > 0 then (call tree(n + 1); call tree(2 * n)) else skip end;
    call tree(1)";

#[test]
fn numbers_that_grow_under_recursion_are_widened() {
    let program = while_program(TREE);
    for analysis in ["values", "linear-constants"] {
        let table = summaries(&program, analysis);
        assert!(table.merged);
        assert_eq!(entry(&table, 1), "n=any");
    }
}

#[test]
fn each_budget_has_its_refusal() {
    let program = while_program(TREE);
    let refusal = |policy, budget| {
        let options = Options { budget, ..Options::new(policy, Roots::Main) };
        solve(&program, &Numeric::<Flat<i64>>::new(&program), options).unwrap_err()
    };
    let (long, plenty) = (Policy::CallStrings(50), Budget::default());
    assert_eq!(refusal(long, Budget { contexts: 99, ..plenty }), Refusal::TooManyContexts(99));
    assert_eq!(refusal(long, Budget { work: 9999, ..plenty }), Refusal::TooMuchWork);
    assert_eq!(refusal(long, Budget { memory: 9999, ..plenty }), Refusal::TooMuchMemory);
    assert_eq!(refusal(Policy::Inline, plenty), Refusal::Recursive("tree".into()));
}

#[test]
fn summaries_merge_contexts_before_they_run_out() {
    let program = while_program(TREE);
    let budget = Budget { contexts: 16, ..Budget::default() };
    let options = Options { budget, ..Options::new(Policy::Summary, Roots::Main) };
    assert!(solve(&program, &Numeric::<Flat<i64>>::new(&program), options).unwrap().merged);
}

#[test]
fn reaching_definitions_stay_exact_with_more_inputs_than_contexts() {
    let calls = "g := 1; call p(); ".repeat(40);
    let program = while_program(&format!(
        "proc p() is if c > 0 then [g := 0]^500 else skip end; {calls} [g := 2]^501; call p(); [skip]^502"
    ));
    assert_eq!(entry(&summaries(&program, "reaching-definitions"), 502), "c=? g=500,501");
}

#[test]
fn calls_past_the_bound_on_inputs_stay_apart() {
    let calls = String::from_iter((0..300).map(|number| format!("call id({number}, x); ")));
    let program =
        while_program(&format!("proc id(val n; res r) is r := n end; {calls} [skip]^999"));
    assert_eq!(entry(&summaries(&program, "values"), 999), "x=299");
}

#[test]
fn a_table_with_too_many_contexts_shows_their_join_alone() {
    let globals = String::from_iter((0..500).map(|number| format!("g{number} := 0; ")));
    let program = while_program(&format!(
        "proc p() is^1 if c > 0 then (call p(); call p()) else skip end; {globals} call p()"
    ));
    let only_p = |length| Request {
        procedure: Some(procedure(&program, "p")),
        ..Request::new(Solver::Worklist, Policy::CallStrings(length))
    };
    let [few, many] = [1, 7].map(|length| request(&program, "values", only_p(length)).unwrap());
    assert_eq!((few.contexts_omitted, row(&few, 1).contexts.len()), (false, 3));
    assert_eq!((many.contexts_omitted, row(&many, 1).contexts.len()), (true, 0));
    assert_eq!(entry(&few, 1), entry(&many, 1));
}

#[test]
fn both_solvers_can_be_cancelled() {
    let program = while_program(TREE);
    for solver in [Solver::Worklist, Solver::Ide] {
        // With no rows to write, only the solver itself can ask.
        let procedure = Some(ProcedureId(u32::MAX));
        let asked = Request { procedure, ..Request::new(solver, Policy::Summary) };
        let (table, polls) = counting_polls(|| request(&program, "linear-constants", asked));
        assert!(table.is_ok() && polls > 0);
    }
}

#[test]
fn subexpressions_too_long_to_list_are_refused_before_any_step() {
    let chain = |count: usize, operator: &str, term: &dyn Fn(usize) -> String| {
        Vec::from_iter((0..count).map(term)).join(operator)
    };
    let long_name = "x".repeat(2_000);
    let statements = [
        format!("y := {}", chain(8_000, "+", &|_| "x".to_owned())),
        format!("y := {}", chain(100, "*", &|_| long_name.clone())),
        format!("if {} then skip else skip", chain(3_000, " and ", &|it| format!("x{it} < 1"))),
    ];
    for statement in statements {
        let text = format!("proc p() is {statement} end; call p()");
        let thread = std::thread::Builder::new().stack_size(interflow_analysis::STACK_SIZE);
        let program = thread.spawn(move || while_program(&text)).unwrap().join().unwrap();
        for analysis in ["available-expressions", "very-busy-expressions"] {
            let asked = Request::new(Solver::Worklist, Policy::Summary);
            assert_eq!(
                counting_polls(|| request(&program, analysis, asked)),
                (Err(Refusal::ExpressionsTooLong("p".into())), 0)
            );
        }
    }
    let program = while_program(&format!("y := {}", chain(200, "+", &|_| "x".to_owned())));
    assert_eq!(exit(&summaries(&program, "available-expressions"), 1).split(' ').count(), 199);
}

#[test]
fn a_table_can_be_cancelled_between_the_contexts_of_one_row() {
    let program = while_program(TREE);
    let (table, polls) = counting_polls(|| worklist(&program, "signs", Policy::CallStrings(4)));
    assert!(polls > table.rows.iter().map(|row| row.contexts.len()).sum());
}

fn counting_polls<T>(work: impl FnOnce() -> T) -> (T, usize) {
    let polls = Rc::new(Cell::new(0));
    let counter = Rc::clone(&polls);
    (cancel::watching(move || counter.set(counter.get() + 1), work), polls.get())
}
