//! Intervals and octagons on the textbook's examples.

use interflow_dataflow::ir::{Label, Program};
use interflow_dataflow::solvers::Policy::{self, *};
use interflow_dataflow::tables::{Facts, Table};

use crate::support::*;

const COUNT: &str = "i := 0; while [i < 100]^10 do [i := i + 1]^20; [skip]^30";
const FOR_RECURSION: [Policy; 5] =
    [Insensitive, CallStrings(1), CallStrings(2), CallStrings(4), Summary];

fn intervals(text: &str) -> Table {
    summaries(&while_program(text), "intervals")
}

fn interval(program: &Program, policy: Policy, label: Label, variable: &str) -> String {
    let table = worklist(program, "intervals", policy);
    let Some(Facts::Variables(variables)) = &row(&table, label).entry else { panic!("{policy}") };
    variables.iter().find(|it| it.0 == variable).unwrap().1.join(" ")
}

fn octagon(program: &Program, policy: Policy, label: Label) -> String {
    let table = worklist(program, "octagons", policy);
    let Some(Facts::Set(constraints)) = &row(&table, label).entry else { panic!("{policy}") };
    constraints.join(", ")
}

fn at_last_statement(text: &str, analysis: &str) -> String {
    let table = summaries(&teal_program(text), analysis);
    brief(&table.rows[table.rows.len() - 2].entry)
}

#[test]
fn narrowing_wins_back_the_bound_of_a_loop() {
    let table = intervals(COUNT);
    assert_eq!([10, 20, 30].map(|it| entry(&table, it)), ["i=[0,100]", "i=[0,99]", "i=[100,100]"]);
    let table = intervals("i := 10; while [i > 0]^10 do i := i - 3; [skip]^20");
    assert_eq!([10, 20].map(|it| entry(&table, it)), ["i=[-2,10]", "i=[-2,0]"]);
}

#[test]
fn a_bound_that_no_test_gives_stays_infinite() {
    let table = intervals("i := 1; while i != 100 do [i := i + 1]^10; [skip]^20");
    assert_eq!([10, 20].map(|it| entry(&table, it)), ["i=[1,+inf]", "i=[100,100]"]);
    let table = intervals("i := 0; while true do [i := i - 1]^10; [skip]^20");
    assert_eq!([10, 20].map(|it| entry(&table, it)), ["i=[-inf,0]", "unreachable"]);
}

#[test]
fn a_loop_widens_nothing_that_only_another_loop_changes() {
    let table = intervals(
        "i := 0; j := 0;
         while [i < 10]^10 do (j := 0; while [j <= i]^20 do j := j + 1; i := i + 1);
         j := 0; while j < i do j := j + 1; [skip]^30",
    );
    assert_eq!(entry(&table, 10), "i=[0,10] j=[0,10]");
    assert_eq!(entry(&table, 20), "i=[0,9] j=[0,10]");
    assert_eq!(entry(&table, 30), "i=[10,10] j=[10,10]");
}

#[test]
fn tests_and_claims_cut_both_ways() {
    let table = intervals(
        "assume x >= 0 and x <= 9;
         if x < 5 then [skip]^10 else if x > 9 then [skip]^20 else [assert x != 9]^30",
    );
    assert_eq!([10, 20, 30].map(|it| entry(&table, it)), ["x=[0,4]", "unreachable", "x=[5,9]"]);
    assert_eq!(exit(&table, 30), "x=[5,8]");
}

#[test]
fn each_policy_merges_the_calls_that_it_cannot_tell_apart() {
    let program = while_program(
        "proc id(val n; res r) is r := n end;
         proc via(val n; res r) is call id(n, r) end;
         call via(1, a); call via(5, a); [skip]^100",
    );
    let (merged, apart) = (("[1,5]", "a <= 5, a >= 1"), ("[5,5]", "a == 5"));
    for (policy, expected) in [
        (Intraprocedural, ("[-inf,+inf]", "")),
        (Insensitive, merged),
        (CallStrings(1), merged),
        (CallStrings(2), apart),
        (Inline, apart),
        (Summary, apart),
    ] {
        let found = (interval(&program, policy, 100, "a"), octagon(&program, policy, 100));
        assert_eq!((&*found.0, &*found.1), expected, "{policy}");
    }
}

#[test]
fn merged_calls_make_a_cycle_without_any_recursion() {
    let program = while_program(
        "proc next(val n; res r) is r := n + 1 end; call next(0, x); call next(x, x); [skip]^100",
    );
    assert_eq!(interval(&program, Insensitive, 100, "x"), "[1,+inf]");
    assert_eq!(interval(&program, CallStrings(1), 100, "x"), "[2,2]");
}

#[test]
fn a_call_in_a_loop_gets_the_narrowed_argument() {
    let program = teal_program(
        "fun use(n) = print(n);
         fun main() = { var i := 0; while i < 100 { use(i); i := i + 1; } use(i); }",
    );
    for policy in FOR_RECURSION.into_iter().chain([Inline]) {
        assert_eq!(interval(&program, policy, 1, "n"), "[0,100]", "{policy}");
    }
}

#[test]
fn recursion_is_widened_and_narrowed_like_a_loop() {
    let program = while_program(
        "proc up(val n; res r) is^100 if n < 1000 then call up(n + 1, r) else r := n end;
         call up(0, x); [skip]^200",
    );
    for policy in FOR_RECURSION {
        let found = [(100, "n"), (200, "x")].map(|it| interval(&program, policy, it.0, it.1));
        assert_eq!(found, ["[0,1000]", "[1000,1000]"], "{policy}");
    }
}

#[test]
fn fibonacci_numbers_are_positive() {
    let program = while_program(
        "proc fib(val z, u; res v) is
           if z < 3 then v := u + 1 else (call fib(z - 1, u, v); call fib(z - 2, v, v))
         end;
         call fib(x, 0, y); [skip]^100",
    );
    for policy in FOR_RECURSION {
        assert_eq!(interval(&program, policy, 100, "y"), "[1,+inf]", "{policy}");
        assert!(octagon(&program, policy, 100).ends_with("y >= 1"), "{policy}");
    }
}

#[test]
fn mccarthy_gives_at_least_91() {
    let program = while_program(
        "proc m(val n; res r) is
           if n > 100 then r := n - 10 else (call m(n + 11, r); call m(r, r))
         end;
         call m(x, y); [skip]^100",
    );
    for policy in FOR_RECURSION {
        assert_eq!(interval(&program, policy, 100, "y"), "[91,+inf]", "{policy}");
    }
    assert_eq!(octagon(&program, Summary, 100), "x <= y + 10, y >= 91");
}

#[test]
fn an_octagon_keeps_the_relation_that_intervals_lose() {
    let program =
        while_program("i := 0; j := 10; while [i < 10]^10 do (i := i + 1; j := j - 1); [skip]^20");
    assert_eq!(interval(&program, Summary, 20, "j"), "[-inf,10]");
    assert_eq!(octagon(&program, Summary, 10), "i <= 10, i == 10 - j, i >= 0");
    assert_eq!(octagon(&program, Summary, 20), "i == 10, j == 0");
}

#[test]
fn an_octagon_knows_lengths_and_shows_nothing_hidden() {
    let text = "fun main(n) = { var a := new array[int](n); var i := 0; for e in a { i := i + 1; }
        print(i); }";
    assert_eq!(at_last_statement(text, "octagons"), "i == n length(a) == n n >= 0");
}

#[test]
fn what_is_no_integer_is_named() {
    let text = "fun main(n) = {
        var a := [1]; var e := a[0]; var none; var s := \"x\"; var t; if n > 0 { t := s; } print(1); }";
    assert_eq!(
        at_last_statement(text, "intervals"),
        "a=array e=[-inf,+inf] n=[-inf,+inf] none=null s=string t=null,string"
    );
    let table = intervals("int A[2]; proc p(res r) is [r := 1]^10 end; call p(x)");
    assert_eq!(entry(&table, 10), "A=array r=unassigned x=[-inf,+inf]");
}
