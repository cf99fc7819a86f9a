use super::*;
use crate::features::fixture::Fixture;

fn hover_in(fixture: &str) -> Hover {
    let Fixture { db, file, offset } = Fixture::new(fixture);
    let hover = hover(&db, file, offset).unwrap();
    let fits = |line: &str| line.chars().count() <= 78;
    assert!(hover.markdown.lines().all(fits), "too wide:\n{}", hover.markdown);
    hover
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

#[test]
fn a_procedure_in_both_forms() {
    let hover = hover_in(
        "fun $0pick(x, y) = { if time() { return x; } return y; }\n\
         fun main() = {\n  pick(null, 1);\n  pick(1, 2);\n  pick(3, 4);\n}",
    );
    let markdown = "\
```teal0
fun pick(x, y)
```

**Transfer function:** `return ↦ {x, y}`

Uses no globals. Not recursive.

**2 contexts**

- `x = null, y = non-null` (`y = 1`) → `return = maybe null`, from `main`
  (line 3)
- `x = non-null, y = non-null` (`1 ≤ x ≤ 3, 2 ≤ y ≤ 4`) → `return = non-null`
  (`1 ≤ return ≤ 4`), from `main` (lines 4, 5)";
    assert_eq!(hover.markdown, markdown);
    let plain = "\
fun pick(x, y)

Transfer function: return ↦ {x, y}

Uses no globals. Not recursive.

2 contexts

- x = null, y = non-null (y = 1) → return = maybe null, from main
  (line 3)
- x = non-null, y = non-null (1 ≤ x ≤ 3, 2 ≤ y ≤ 4) → return = non-null
  (1 ≤ return ≤ 4), from main (lines 4, 5)";
    assert_eq!(hover.plain, plain);
}

#[test]
fn a_call_shows_only_its_own_contexts() {
    let id = "fun id(x) = return x;\n";
    check(
        &format!("{id}fun main() = {{ id(null); id(2); $0id(1); }}"),
        &[
            "**This call:** `x = non-null` (`x = 1`) → `return = non-null`",
            "(`return = x, return = 1`)",
            "**Transfer function:** `return ↦ {x}`",
        ],
    );
    check(
        &format!("{id}fun f(a) = return $0id(a);\nfun main(n) = {{ f(\"a\"); f(null); id(n); }}"),
        &[
            "**This call makes 2 contexts**",
            "| `x = non-null` | → `return = non-null` |",
            "| `x = null` | → `return = null` |",
        ],
    );
    check(
        &format!("{id}fun main() = {{ return 1; $0id(1); }}"),
        &["The analysis follows no path through this call."],
    );
}

#[test]
fn recursion_and_globals() {
    check(
        "var g;\nfun $0f() = return f() + g;",
        &["Reads `g`. Recursive.", "| `g = unknown` | → never returns | `f` (line 2) |"],
    );
    check(
        "//- a.while\nproc $0p() is x := y; call q() end;\nproc q() is if x > 0 then call p() end;\ncall p()",
        &[
            "Reads `x`, `y`. Assigns `x`. Mutually recursive with `q`.",
            "| `x = any, y = any` | → `x = any` | main program (line 3) |",
            "| `y = any` (`x = y, x ≥ 1`) | → never returns | `q` (line 2) |",
        ],
    );
}

#[test]
fn a_library_shows_the_contexts_of_its_importers() {
    check(
        "//- lib.teal\nfun $0id(x) = return x;\n\
         //- a.teal\nimport lib::id;\nfun main() = id(null);\n\
         //- mid.teal\nimport lib::id;\nfun wrap() = return id(\"a\");\n\
         //- top.teal\nimport mid::wrap;\nfun main() = wrap();",
        &[
            "**2 contexts**",
            "| `x = null` | → `return = null` | `main` (`a.teal:2`) |",
            "| `x = non-null` | → `return = non-null` | `wrap` (`mid.teal:2`) |",
        ],
    );
}

#[test]
fn long_lists_are_capped() {
    let call = |number: u32| {
        let arguments = [1, 2, 4, 8].map(|bit| if number & bit == 0 { "\"a\"" } else { "null" });
        format!("f({});\n", arguments.join(", "))
    };
    let calls: String = [0; 5].into_iter().chain(0..10).map(call).collect();
    check(
        &format!("fun $0f(a, b, c, d) = print([a, b, c, d]);\nfun main() = {{\n{calls}}}"),
        &[
            "**10 contexts**",
            "- `a = non-null, b = non-null, c = non-null, d = non-null` → `return = null`,",
            "from `main` (lines 3, 4, 5, 6) and 2 more",
            "… and 2 more contexts.",
        ],
    );
}

#[test]
fn a_variable_shows_where_its_value_came_from() {
    check(
        "var g;\nfun clear() = { g := null; }\nfun main(n) = {\n  g := 1;\n  if n { clear(); }\n  print($0g);\n}",
        &[
            "var g",
            "Global variable.",
            "**Nullness:** `maybe null`",
            "**Reaching definitions**",
            "- line 2 in `clear`: `fun clear() = { g := null; }`",
            "- line 4: `g := 1;`",
        ],
    );
    check(
        "//- a.while\nif c > 0 then x := 1;\ny := $0x",
        &["- none on some path", "- line 1: `if c > 0 then x := 1;`"],
    );
    check("//- a.while\ny := $0x", &["- the program's input"]);
    check("//- a.while\n$0x := 1;\ny := x", &["**Reads reached**", "- line 2: `y := x`"]);
}

#[test]
fn a_variable_shows_its_value_in_each_context() {
    check(
        "fun f(x) = return $0x;\nfun main() = { f(7); f(null); }",
        &[
            "| Context | Nullness |",
            "| `x = non-null` | `non-null` |",
            "| `x = null` | `null` |",
            "| Context | Constant |",
            "| `x = non-null` (`x = 7`) | `7` |",
        ],
    );
    check(
        "//- a.while\nproc p(val a, res r) is r := $0a end;\ncall p(5, x)",
        &["val a", "Parameter of `p`.", "**Constant:** `5`"],
    );
}

#[test]
fn a_procedure_relates_its_outputs_to_its_inputs() {
    let max = "fun $0max(x, y) = { if x > y { return x; } return y; }";
    check(max, &["**For any input:** `return ≥ x, return ≥ y`"]);
    check(
        "fun $0cons(head, tail) = return [head, tail];",
        &["**Transfer function:** `return ↦ {[head, tail]}`"],
    );
    check(
        "fun $0f(x) = { var a := [x]; a[0] := 1; return a; }",
        &["**Transfer function:** `return ↦ {⟨new array⟩}`"],
    );
    check(
        "//- a.while\nproc $0fib(val z, u; res v) is\n\
         if z < 3 then v := u + 1 else (call fib(z - 1, u, v); call fib(z - 2, v, v)) end;\ncall fib(x, 0, y)",
        &["**For any input:** `v ≥ u + 1`", "**1 context**"],
    );
}

#[test]
fn a_variable_shows_its_range_and_an_array_its_length() {
    check(
        "//- a.while\ni := 0; while i < 10 do (x := $0i; i := i + 1)",
        &["**Value:** `0 ≤ i ≤ 9`"],
    );
    check(
        "fun main(n) = { var a := new array[int](n); return $0a; }",
        &["**Value:** `length(a) = n`"],
    );
    check(
        "fun main(n) = { var a := null; if n > 0 { a := [1, 2]; } return $0a; }",
        &["**Nullness:** `maybe null`", "**Unless null:** `length(a) = 2`"],
    );
}

#[test]
fn a_variable_in_a_library_shows_what_importers_pass() {
    let text =
        "//- lib.teal\nfun f(x) = return $0x;\n//- a.teal\nimport lib::f;\nfun main() = f(7);\n";
    check(text, &["**Nullness:** `non-null`", "**Constant:** `7`"]);
    check(
        &format!("{text}//- b.teal\nimport lib::f;\nfun main() = f(null);"),
        &[
            "| `x = null` | `null` |",
            "| `x = non-null` (`x = 7`) | `7` |",
            "| `x = null` | `any` |",
        ],
    );
}

#[test]
fn users_text_stays_text() {
    let text = "fun f() = {\n  var s := \"`` [a](b) <b> \u{1b}\";\n  return $0s;\n}";
    check(text, &["- line 2: ``` var s := \"`` [a](b) <b> \u{fffd}\"; ```"]);
    check(
        "//- a|`b.teal\nimport lib::f;\nfun main() = f();\n//- lib.teal\nfun $0f() = {}",
        &["| no input | → `return = null` | `main` (`` a\\|`b.teal:2 ``) |"],
    );
}

#[test]
fn lines_are_counted_with_any_line_end() {
    for line_end in ["\n", "\r\n", "\r"] {
        let text = "fun f(c) = {\nvar x := 1;\n\nif c { x := 2; }\nreturn $0x;\n}";
        let expected = ["- line 2: `var x := 1;`", "- line 4: `if c { x := 2; }`"];
        check(&text.replace('\n', line_end), &expected);
    }
}

#[test]
fn a_procedure_with_a_syntax_error_claims_nothing() {
    let hover = hover_in("var g;\nfun $0f(a) = { g := ; }\nfun main() = f(1);");
    assert_eq!(
        hover.plain,
        "fun f(a)\n\nIt has a syntax error, so nothing is known of what it does."
    );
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

#[test]
fn shows_the_comment_above_a_declaration() {
    let start = |fixture| hover_in(fixture).plain.split("\n\n").next().unwrap().to_owned();
    for (fixture, expected) in [
        ("// Far.\n\n// One\n//   two.\nfun $0f() = {}", "// One\n//   two.\nfun f()"),
        ("/**\n * One.\n */\n// interflow: allow(x)\nfun $0f() = {}", "// One.\nfun f()"),
        ("//- a.teal\n// Sum.\nvar g;\n//- b.teal\nimport a::$0g;", "// Sum.\nvar g"),
        ("fun f() = {\n  // So far.\n  var n := 0;\n  return $0n;\n}", "// So far.\nvar n"),
        ("// Of f.\nfun f($0x) = {}", "x"),
        ("var g; // Of g.\nfun $0f() = {}", "fun f()"),
        ("//- a.while\n(* Idle. *)\nproc p() is skip end;\ncall $0p()", "// Idle.\nproc p()"),
        ("//- a.while\n# Start.\n$0x := 1", "x"),
    ] {
        assert_eq!(start(fixture), expected);
    }
    check("// ``` <b>\nfun $0f() = {}", &["````teal0", "// ``` <b>", "fun f()", "````"]);
}

#[test]
fn long_comments_signatures_and_terms_are_broken() {
    let names = Vec::from_iter((0..9).map(|n| format!("a_long_parameter_{n}")));
    let returns: String = names.iter().map(|it| format!("if time() {{ return {it}; }} ")).collect();
    let text = format!("// {}\nfun $0f({}) = {{ {returns}}}", "word ".repeat(40), names.join(", "));
    let plain = hover_in(&text).plain;
    assert_eq!(plain.matches("word").count(), 40);
    assert!(plain.contains("a_long_parameter_2,\n    a_long_parameter_3"), "{plain}");
}

#[test]
fn a_nonnull_variable_says_so() {
    check(
        "fun f(a) = for x : nonnull int in a { print(x$0); }",
        &["Local variable of `f`, declared `nonnull`."],
    );
}
