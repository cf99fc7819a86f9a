//! The constant propagation behind `division-by-zero` and the hovers.

use interflow_dataflow::analyses::constants::{Constants, constants};
use interflow_dataflow::ir::{Label, Program};
use interflow_dataflow::runs::interpreter::Value;
use interflow_dataflow::solvers::Policy;

use crate::generate::samples;
use crate::runs::random_run;
use crate::support::*;

fn analyse(program: &Program) -> Constants {
    constants(program, Policy::Summary, &|| {})
}

fn alarms(text: &str) -> usize {
    let program = if text.contains("fun ") { teal_program(text) } else { while_program(text) };
    analyse(&program).divisions_by_zero.len()
}

#[test]
fn a_guard_or_a_later_value_is_no_alarm() {
    for text in [
        "proc p(val d) is if d != 0 then x := y / d else skip end; call p(0)",
        "proc p(val d) is if not (d = 0 or y < 0) then x := y / d else skip end; call p(0)",
        "d := 0; while c > 0 do (d := d + 1; c := c - 1); x := y / d",
        "proc p(val d) is x := y / d end; d := 0; (while c > 0 do d := d + 1); call p(d)",
        "proc p(val n) is if n > 0 then (x := x / n; call p(n - 1)) else skip end; call p(40)",
        "fun ok(d) = { return d != 0; } fun main() = { var d := 0; if ok(d) { print(1 / d); } }",
        "fun f(a, n) = { if a != null { print(1 / n); } } fun main() = { f(null, 0); f([1], 1); }",
    ] {
        assert_eq!(alarms(text), 0, "{text}");
    }
}

#[test]
fn a_zero_divisor_is_one_alarm() {
    for text in [
        "if d = 0 then x := y / d else skip",
        "while d != 0 do d := d - 1; x := y % d",
        "a := 3; b := a * a - 9; x := 1 / b; y := 2 / b",
        "d := 0; while c > 0 do (x := y / d; d := d + 1)",
        "proc zero(res r) is r := 0 end; call zero(d); x := 1 / d",
        "fun unused(d) = { if not d { print(1 / d); } } fun main() = {}",
    ] {
        assert_eq!(alarms(text), 1, "{text}");
    }
}

#[test]
fn an_alarm_names_the_calls_that_lead_to_it() {
    let program = while_program(
        "proc share(val d) is x := 10 / d end;
         proc pay(val n) is [call share(n - 1)]^20_21 end;
         [call pay(3)]^22_23; [call pay(1)]^24_25",
    );
    let found = analyse(&program);
    let [fault] = &found.divisions_by_zero[..] else { panic!("{:?}", found.divisions_by_zero) };
    let calls: Vec<Label> = fault.calls.iter().filter_map(|&call| program.label(call)).collect();
    assert_eq!((calls, fault.in_every_context), (vec![24, 20], false));

    let share = found.instances.iter().filter(|it| it.procedure == fault.procedure);
    assert_eq!(
        Vec::from_iter(share.map(|it| (it.input.clone(), it.output.clone()))),
        [
            (vec![("d".into(), Some(2))], Some(vec![("x".into(), Some(5))])),
            (vec![("d".into(), Some(0))], None)
        ]
    );
}

#[test]
fn a_policy_that_cannot_finish_gives_way_to_a_cheaper_one() {
    let program = while_program("proc p() is if c > 0 then call p() else x := 1 / 0 end; call p()");
    let found = constants(&program, Policy::Inline, &|| {});
    assert_eq!((found.policy, found.divisions_by_zero.len()), (Some(Policy::Summary), 1));
}

#[test]
fn a_program_past_the_limit_gets_no_answer() {
    let program = while_program(&format!("{} x := 1 / 0", "skip; ".repeat(40_000)));
    assert_eq!(analyse(&program), Constants::default());
}

#[test]
fn every_concrete_run_agrees_with_some_context() {
    let mut confirmed = 0;
    for sample in samples(60) {
        let program = &*sample.program;
        let runs = Vec::from_iter((0..6).map(|seed| random_run(program, seed)));
        for policy in [Policy::Intraprocedural, Policy::Insensitive, Policy::Summary] {
            let found = constants(program, policy, &|| {});
            for event in runs.iter().flat_map(|run| &run.events) {
                let (procedure, node) = (&program[event.point.procedure], event.point.node);
                let contexts =
                    found.instances.iter().filter(|it| it.procedure == event.point.procedure);
                let agrees = contexts.filter(|it| it.reaches(node)).any(|context| {
                    procedure.body.reads_at(node).all(|(expr, var)| {
                        let Some(known) = context.value_of(program, expr) else { return true };
                        confirmed += 1;
                        matches!(event.values[procedure.slot(var)], Value::Integer(it) if it == known)
                    })
                });
                let label = program.label(event.point);
                assert!(
                    agrees,
                    "{policy} at {label:?} in sample {}:\n{}",
                    sample.seed, sample.text
                );
            }
        }
    }
    assert!(confirmed > 1000, "too few constants: {confirmed}");
}
