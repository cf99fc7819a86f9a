//! IFDS and IDE: their steps, their graphs and their refusals.

use interflow_dataflow::ir::Program;
use interflow_dataflow::registry::named;
use interflow_dataflow::solvers::Policy;
use interflow_dataflow::solvers::tabulation::{EdgeKind, ExplodedNode};
use interflow_dataflow::tables::{Request, Solver, Step};

use crate::support::*;

const IDENTITY: &str = "
    fun id(p) = { return p; }
    fun main() = { var a := id(null); var b := id(1); print(b); }";

fn relation(program: &Program, analysis: &str, name: &str) -> Vec<String> {
    let tabulator = named(analysis).unwrap().tabulator().unwrap();
    let relation = tabulator(program).relation(procedure(program, name)).unwrap();
    let edges = relation.edges.iter().map(|(from, to, function)| {
        let function = function.as_ref().map_or(String::new(), |it| format!(" by {it}"));
        format!("{} → {}{function}", relation.inputs[*from], relation.outputs[*to])
    });
    edges.collect()
}

#[test]
fn tests_and_uses_filter_null() {
    let program = teal_program(
        "fun main(p, q) = { var a; if q { a := [1]; } if a != null and p == null { print(1); } a[0] := 1; }",
    );
    let table = tabulate(&program, "null", Solver::Ifds);
    assert_eq!(entry(&table, 5), "a=null,non-null p=unknown q=non-null");
    assert_eq!(entry(&table, 6), "a=non-null p=null q=non-null");
    assert_eq!(exit(&table, 7), "a=non-null p=null,unknown q=non-null");
}

#[test]
fn what_equals_a_literal_is_not_null() {
    let program = teal_program("fun main(p) = { if p == 0 { print(p); } else { print(p); } }");
    let table = tabulate(&program, "null", Solver::Ifds);
    assert_eq!([entry(&table, 3), entry(&table, 4)], ["p=non-null", "p=unknown"]);
}

#[test]
fn an_element_is_unknown() {
    let program = teal_program("fun main() = { var a := new array[int](2); var x := a[0]; }");
    assert_eq!(exit(&tabulate(&program, "null", Solver::Ifds), 3), "a=non-null x=unknown");
}

#[test]
fn each_edge_is_one_step() {
    let program = teal_program(IDENTITY);
    let with_steps = Request { steps: true, ..Request::new(Solver::Ifds, Policy::Summary) };
    let table = request(&program, "null", with_steps).unwrap();
    let summaries = table.steps.iter().filter_map(|step| match step {
        Step::SummaryEdge { from, to, .. } => Some(format!("{} → {}", from.1, to.1)),
        _ => None,
    });
    assert_eq!(Vec::from_iter(summaries), ["0 → 0", "0 → (a,null)", "0 → 0", "0 → (b,non-null)"]);
    let mut steps = table.steps.iter().enumerate();
    assert!(steps.all(|(index, step)| !table.steps[..index].contains(step)));
}

#[test]
fn a_return_edge_is_reachable_only_along_a_valid_path() {
    let program = teal_program(IDENTITY);
    let tabulator = named("null").unwrap().tabulator().unwrap();
    let graph = tabulator(&program).supergraph(None).unwrap();
    let name =
        |node: ExplodedNode| &*graph.procedures[node.point.procedure.index()].facts[node.fact];
    let returns = graph.edges.iter().filter(|it| it.kind == EdgeKind::Return && it.to.fact != 0);
    assert_eq!(
        Vec::from_iter(returns.map(|edge| (name(edge.to), edge.reachable))),
        [("(a,null)", true), ("(b,null)", false), ("(b,non-null)", true)]
    );
}

#[test]
fn a_relation_covers_inputs_that_no_call_passes() {
    let program =
        teal_program("fun fill(p) = { if p == null { return 0; } return p; } fun main() = {}");
    assert_eq!(
        relation(&program, "null", "fill"),
        ["0 → 0", "0 → (return,non-null)", "(p,non-null) → (return,non-null)"]
    );
}

#[test]
fn ide_composes_functions_through_recursion() {
    let program = while_program(
        "proc inner(val n; res r) is if g > 0 then call inner(n, r) else r := 2 * n + 1 end;
         proc outer(val n; res r) is call inner(3 * n - 1, r) end;
         [call outer(2, x)]^50_51",
    );
    assert_eq!(
        relation(&program, "linear-constants", "outer"),
        ["0 → 0", "n → r by λv.6*v-1", "g → g", "x → x"]
    );
    assert_eq!(exit(&tabulate(&program, "linear-constants", Solver::Ide), 51), "g=any x=11");
}

#[test]
fn a_pairing_that_cannot_work_is_refused_with_the_reason() {
    let program = while_program("x := 1");
    let refusal = |analysis, solver, policy| {
        request(&program, analysis, Request::new(solver, policy)).unwrap_err().to_string()
    };
    assert!(refusal("linear-constants", Solver::Ifds, Policy::Summary).contains("finite set"));
    assert!(refusal("signs", Solver::Ide, Policy::Summary).contains("both operands"));
    assert!(refusal("null", Solver::Ifds, Policy::Insensitive).contains("`insensitive` policy"));
}
