//! The diagnostics honour the context policy.

use interflow_analysis::{Code, Severity, diagnostics};

use crate::support::{database, open};

fn codes(policy: &'static str, name: &str, text: &str) -> Vec<Code> {
    let mut db = database(|it| it.policy = policy.parse().unwrap());
    let file = open(&mut db, name, text);
    let found = diagnostics(&db, file).into_iter().filter(|it| it.severity <= Severity::Warning);
    found
        .inspect(|it| assert!(it.code == Code::LimitExceeded || it.trace.len() > 1))
        .map(|it| it.code)
        .collect()
}

#[test]
fn a_false_null_alarm_goes_as_call_strings_grow() {
    let text = "fun same(v) = return v;
                fun relay(v) = return same(v);
                fun main() = { var row := [1]; print(relay(null)); return relay(row)[0]; }";
    for policy in ["insensitive", "call-strings:1"] {
        assert_eq!(codes(policy, "a.teal", text), [Code::PossibleNullDereference], "{policy}");
    }
    for policy in ["call-strings:2", "inline", "summary", "intraprocedural"] {
        assert_eq!(codes(policy, "a.teal", text), [], "{policy}");
    }
}

#[test]
fn so_does_a_false_uninitialized_variable() {
    let text =
        "proc idle() is skip end; if n > 0 then call idle() else (x := 1; call idle(); y := x)";
    assert_eq!(codes("insensitive", "a.while", text), [Code::UninitializedVariable]);
    assert_eq!(codes("call-strings:1", "a.while", text), []);
    assert_eq!(codes("summary", "a.while", text), []);
}

#[test]
fn merging_hides_no_dead_assignment() {
    let text = "proc idle() is skip end; x := 1; call idle(); x := 2; call idle()";
    assert_eq!(codes("insensitive", "a.while", text), [Code::DeadAssignment]);
    assert_eq!(codes("call-strings:1", "a.while", text), [Code::DeadAssignment]);
    assert_eq!(codes("summary", "a.while", text), [Code::DeadAssignment]);
}

#[test]
fn without_following_calls_what_a_callee_assigns_raises_no_alarm() {
    assert_eq!(
        codes("intraprocedural", "a.while", "proc set() is g := 1 end; call set(); x := g"),
        []
    );
}

#[test]
fn a_refused_policy_is_reported_and_summaries_take_over() {
    let text =
        "fun f(n) = { if n > 0 { return f(n - 1); } return null; } fun main(n) = return f(n)[0];";
    assert_eq!(codes("inline", "a.teal", text), [Code::LimitExceeded, Code::NullDereference]);
}

#[test]
fn every_policy_that_follows_calls_finds_a_null_element() {
    let text = "fun inc(a) = return a[0] + 1;
                fun main() = { inc([1]); return inc(new array[int](1)); }";
    for policy in ["insensitive", "call-strings:1", "inline", "summary"] {
        assert_eq!(codes(policy, "a.teal", text), [Code::PossibleNullDereference], "{policy}");
    }
}
