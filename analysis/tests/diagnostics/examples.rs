//! Example calls come from real runs.

use interflow_analysis::program;
use interflow_dataflow::ir::{Name, ProcedureId, Program};
use interflow_dataflow::show::{Example, constant_call};

use crate::support::{database, open};

/// Of each call in `main`, by itself.
fn calls(text: &str) -> Vec<Option<Example>> {
    let mut db = database(|_| {});
    let file = open(&mut db, "a.teal", text);
    let program: &Program = &program(&db, file);
    let main: ProcedureId = program.main.unwrap();
    program[main].body.calls().map(|(node, _)| constant_call(program.clone(), main, node)).collect()
}

#[test]
fn a_call_with_constant_arguments_is_run_unless_it_needs_more() {
    let found = calls(
        "var g;
         fun fact(n) = { if n == 0 { return 1; } return n * fact(n - 1); }
         fun swap(a) = { var t := a[0]; a[0] := a[1]; a[1] := t; }
         fun global() = return g;
         fun clock() = return time();
         fun line() = return read();
         fun main(n) = { fact(2 + 3); swap([1, 2]); fact(n); fact(0 - 1); swap([]); global(); clock(); line(); }",
    );
    let named = |name: &str, value: &str| vec![(Name::new(name), value.to_owned())];
    let [Some(fact), Some(swap), rest @ ..] = &found[..] else { panic!("{found:?}") };
    assert_eq!((&fact.arguments, &fact.results), (&vec!["5".to_owned()], &named("return", "120")));
    assert_eq!(swap.changed, named("a", "[2, 1]"));
    assert_eq!(rest, vec![None; 6]);
}
