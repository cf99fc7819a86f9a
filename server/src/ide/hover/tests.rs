use super::*;
use crate::ide::fixture::Fixture;

fn hover_in(fixture: &str) -> Hover {
    let Fixture { db, file, offset } = Fixture::new(fixture);
    hover(&db, file, offset).unwrap()
}

/// Expects these lines in the Markdown, in this order and with any padding.
#[track_caller]
fn check(fixture: &str, expected: &[&str]) {
    let markdown = hover_in(fixture).markdown;
    let mut lines = markdown.lines().map(|it| it.split_whitespace().collect::<Vec<_>>().join(" "));
    for line in expected {
        assert!(lines.any(|found| found == *line), "no {line:?} in\n{markdown}");
    }
}

const PICK: &str = "var calls;
fun pick(x, y) = {
  calls := 1;
  if time() > 0 { return x; }
  return y;
}
fun main() = {
  print(pick(null, null));
  print(pick(1, 2));
  print(pick(3, 4));
}";

#[test]
fn a_procedure_in_both_forms() {
    let hover = hover_in(&PICK.replace("fun pick", "fun $0pick"));
    assert_eq!(hover.markdown, "");
    assert_eq!(hover.plain, "");
}

#[test]
fn a_call_shows_only_its_own_context() {
    check(&PICK.replace("pick(1", "pick$0(1"), &["?"]);
    check(
        "fun id(x) = return x;\nfun f(a) = return $0id(a);\nfun main() = { f(1); f(null); }",
        &["?"],
    );
}

#[test]
fn recursion_and_globals() {
    check("var g;\nfun $0f() = return f() + g;", &["Reads `g`. Recursive."]);
    check(
        "//- a.while\nproc $0p() is x := y; call q() end;\nproc q() is if x > 0 then call p() end;\ncall p()",
        &["?"],
    );
}

#[test]
fn a_library_shows_the_contexts_of_its_importers() {
    check(
        "//- lib.teal\nfun $0id(x) = return x;\n\
         //- a.teal\nimport lib::id;\nfun main() = id(null);\n\
         //- mid.teal\nimport lib::id;\nfun wrap() = return id(1);\n\
         //- top.teal\nimport mid::wrap;\nfun main() = wrap();",
        &["?"],
    );
}

#[test]
fn long_lists_are_capped() {
    let arguments =
        |n: u32| [1, 2, 4, 8].map(|bit| if n & bit == 0 { "1" } else { "null" }).join(", ");
    let calls: String =
        [0, 0, 0, 0].into_iter().chain(0..10).map(|n| format!("f({});\n", arguments(n))).collect();
    let text = format!(
        "fun $0f(a, b, c, d) = print(a[0] + b[0] + c[0] + d[0]);\nfun main() = {{\n{calls}}}"
    );
    check(&text.replace("a[0] + b[0] + c[0] + d[0]", "[a, b, c, d]"), &["?"]);
}

#[test]
fn a_variable_shows_where_its_value_came_from() {
    check(
        "var g;\nfun clear() = { g := null; }\nfun main(n) = {\n  g := 1;\n  if n { clear(); }\n  print($0g);\n}",
        &["?"],
    );
    check("fun f(x) = return $0x;\nfun main() = { f(7); f(null); }", &["?"]);
    check("//- a.while\nproc p(val a, res r) is r := $0a end;\ncall p(5, x)", &["?"]);
    check("//- a.while\nif c > 0 then x := 1;\ny := $0x", &["?"]);
    check("//- a.while\n$0x := 1;\ny := x", &["?"]);
}

#[test]
fn source_text_stays_text() {
    let text = "fun f() = {\n  var s := \"`` [a](b) <b> \u{1b}\";\n  return $0s;\n}";
    check(text, &["- line 2: ``` var s := \"`` [a](b) <b> \u{fffd}\"; ```"]);
    check("//- a|`b.teal\nimport lib::f;\nfun main() = f();\n//- lib.teal\nfun $0f() = {}", &["?"]);
}

#[test]
fn lines_are_counted_with_any_line_end() {
    for line_end in ["\n", "\r\n", "\r"] {
        let text =
            "fun f(c) = {\nvar x := 1;\n\nif c { x := 2; }\nreturn $0x;\n}".replace('\n', line_end);
        check(&text, &["- line 2: `var x := 1;`", "- line 4: `if c { x := 2; }`"]);
    }
}

#[test]
fn built_ins_and_modules() {
    check(
        "fun f() = $0concat(1, 2);",
        &["fun concat(first, second)", "Built-in. Joins two strings."],
    );
    check(
        "//- a/b.teal\nvar g;\nfun f() = {}\n//- m.teal\nimport a::$0b::f;",
        &["Module `a/b.teal`", "Declares `f`, `g`."],
    );
}
