use crate::support::{diagnostics_of, line_of};

/// The first diagnostic's trace, as `line: message`.
fn trace(name: &str, text: &str) -> Vec<String> {
    let found = diagnostics_of(name, text).into_iter().find(|it| !it.trace.is_empty()).unwrap();
    found
        .trace
        .iter()
        .map(|step| format!("{}: {}", line_of(text, step.location.span.start), step.message))
        .collect()
}

#[test]
fn each_return_goes_back_to_its_own_call() {
    let text = "fun same(v) = return v;
                fun relay(w) = return same(w);
                fun main() = {
                  print(relay(null));
                  var a := relay(null);
                  return relay(a)[0];
                }";
    assert_eq!(
        trace("a.teal", text),
        [
            "5: Null is passed to `relay` as `w`.",
            "2: This passes null to `same` as `v`.",
            "1: `same` returns null.",
            "2: `relay` returns null.",
            "5: `a` receives null from `relay`.",
            "6: This passes null to `relay` as `w`.",
            "2: This passes null to `same` as `v`.",
            "1: `same` returns null.",
            "2: `relay` returns null.",
            "6: Indexing it fails.",
        ]
    );
}

#[test]
fn a_null_that_a_guard_stops_is_not_the_origin() {
    let text = "fun pick(p) = {
                  if p == null { return null; }
                  return null;
                }
                fun main() = return pick([1])[0];";
    assert_eq!(trace("a.teal", text)[0], "3: `pick` returns null.");
}

#[test]
fn a_global_is_followed_from_its_declaration() {
    let text = "var g;
                fun peek() = return g[0];
                fun main() = return peek();";
    assert_eq!(
        trace("a.teal", text),
        [
            "1: The global `g` is null when the program starts.",
            "3: `g` holds null when `peek` is called.",
            "2: Indexing it fails.",
        ]
    );
}

#[test]
fn an_unknown_value_is_null_from_the_test_that_says_so() {
    let text = "fun f(p) = {
                  if p == null {
                    return p[0];
                  }
                }";
    assert_eq!(
        trace("a.teal", text),
        ["2: This test is true, and `p` is null.", "3: Indexing it fails."]
    );
}

#[test]
fn an_unassigned_global_is_followed_through_calls() {
    let text = "proc show() is y := g end;
                if n > 0
                then g := 1 else skip;
                call show()";
    assert_eq!(
        trace("a.while", text),
        [
            "2: `g` has no value when the program starts.",
            "2: This test is false, so the assignment to `g` is skipped.",
            "4: `g` has no value yet when `show` is called.",
            "1: `g` is read here.",
        ]
    );
}

#[test]
fn a_path_of_exponential_length_is_cut_short() {
    let doubling: String =
        (0..40).map(|i| format!("fun f{i}(p) = return f{0}(f{0}(p));\n", i + 1)).collect();
    let steps = trace(
        "a.teal",
        &format!("{doubling}fun f40(p) = return p;\nfun main() = return f0(null)[0];"),
    );
    assert_eq!(steps.len(), 32);
    assert!(steps[15].contains("further steps left out"), "{}", steps[15]);
    assert_eq!(steps[31], "42: Indexing it fails.");
}

#[test]
fn a_guard_joined_by_and_is_explained_even_when_the_callee_fails() {
    let text = "fun head(row) = return row[0];
                fun main() = { var a := null; return a != null and head(a) > 0; }";
    assert!(trace("a.teal", text).iter().any(|step| step.contains("`and` evaluates both sides")));
}

#[test]
fn a_message_gives_the_input_and_the_value() {
    let text = "fun main(n) = { var count := n - 3; return 10 / count; }";
    let [message] = &crate::support::messages("a.teal", text)[..] else { panic!() };
    assert!(message.starts_with("With n = 3, `count` is 0 here"), "{message}");
}
