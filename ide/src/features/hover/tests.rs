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

Returns `x` or `y`.

| Called from | `x`    | `y`  | Returns   |
| :---------- | :--- | :- | :-------- |
| `main:3`      | null | 1  | 1 or null |
| `main:4`      | 1    | 2  | 1 or 2    |
| `main:5`      | 3    | 4  | 3 or 4    |";
    assert!(hover.markdown.starts_with(markdown), "{}", hover.markdown);
    let plain = "\
fun pick(x, y)

Returns x or y.

Called from  x     y   Returns
-----------  ----  --  ---------
main:3       null  1   1 or null";
    assert!(hover.plain.starts_with(plain), "{}", hover.plain);
}

#[test]
fn a_call_is_about_that_call() {
    let id = "fun id(x) = return x;\n";
    check(
        "fun fact(n) = { if n < 2 { return 1; } return n * fact(n - 1); }\nfun main() = $0fact(5);",
        &["`fact(5)` returns `120`."],
    );
    check(
        &format!("{id}fun f(a) = return $0id(a);\nfun main(n) = {{ f(7);\nf(null); id(n); }}"),
        &["| `f:2` ← `main:3` | 7 | 7 |", "| `f:2` ← `main:4` | null | null |"],
    );
    check(&format!("{id}fun main() = {{ return 1; $0id(1); }}"), &["No path reaches this call."]);
}

#[test]
fn a_crash_is_told_from_a_call_that_goes_on() {
    check(
        "fun $0price(order) = return order[1];\nfun main(n) = {\nif n { price([1, 2]); }\nprice(null); }",
        &["Returns `order[1]`. Fails if `order` is null.", "| `main:4` | null | fails at line 1 |"],
    );
    check("var g;\nfun $0f() = return f() + g;", &["Recursive.", "| `f:2` | never returns |"]);
}

#[test]
fn says_what_a_procedure_changes() {
    check(
        "fun swap(a, i) = { var t := a[i]; a[i] := a[0]; a[0] := t; }\n\
         fun $0last_first(n, b) = { swap(b, n - 1); print(n); }\nfun main() = last_first(2, [5, 6]);",
        &[
            "Returns nothing. Changes elements of `b`. Prints.",
            "For example, `last_first(2, [5, 6])` turns `b` into `[6, 5]`.",
        ],
    );
    check(
        "//- a.while\nproc $0p() is x := y; call q() end;\nproc q() is if x > 0 then call p() end;\ncall p()",
        &["Sets `x` to `y`. Mutually recursive with `q`."],
    );
}

#[test]
fn a_library_shows_the_contexts_of_its_importers() {
    check(
        "//- lib.teal\nfun $0id(x) = return x;\n\
         //- a.teal\nimport lib::id;\nfun main() = id(null);\n\
         //- mid.teal\nimport lib::id;\nfun wrap() = return id(\"a\");\n\
         //- top.teal\nimport mid::wrap;\nfun main() = wrap();",
        &["| `a.teal:2` | null | null |", "| `mid.teal:2` | a string | `= x` |"],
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
            "| `main:3,4,5,6` and 2 | a string | a string | a string | a string |",
            "… and 2 more contexts.",
        ],
    );
}

#[test]
fn a_wide_table_is_turned_on_its_side() {
    check(
        "fun $0mix(the_first_list, the_second_list, the_third_list, the_fourth_list) =\n\
         return the_first_list[0] + the_second_list[0] + the_third_list[0] + the_fourth_list[0];\n\
         fun main() = mix([1], [1, 2], [1, 2, 3], [4]);",
        &["| Called from | `main:3` |", "| `the_second_list` | array of 2 |"],
    );
}

#[test]
fn a_root_says_in_a_sentence_how_it_may_end() {
    check("fun $0main(n) = return 8 / n;", &["Returns `8 / n`.", "May fail at line 1."]);
    check("fun $0main() = return 8 / 0;", &["Fails at line 1."]);
}

#[test]
fn no_result_comes_of_an_operation_that_fails() {
    let find = "fun find(id) = { if id > 0 { return id; } return null; }\n";
    check(&format!("{find}fun $0next(id) = return find(id) + 1;"), &["Returns `id + 1`."]);
    let element = hover_in("fun $0f(x) = { var a := [x]; return a[0]; }").plain;
    assert!(!element.contains("[x]"), "{element}");
}

#[test]
fn no_broken_line_starts_a_list() {
    for length in 50..80 {
        let text = words(&format!("{} fails at line 18. Then", "x".repeat(length)));
        let mut page = Page::default();
        page.paragraph(text);
        assert!(page.finish().0.lines().all(|it| !it.starts_with("18")));
    }
}

#[test]
fn a_variable_shows_where_its_value_came_from() {
    check(
        "var g;\nfun clear() = { g := null; }\nfun main(n) = {\n  g := 1;\n  if n { clear(); }\n  print($0g);\n}",
        &[
            "var g",
            "Global variable.",
            "**Value:** 1 or null",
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
        &["| Given `x` | Value |", "| 7 | 7 |", "| null | null |"],
    );
    check(
        "//- a.while\nproc p(val a, res r) is r := $0a end;\ncall p(5, x)",
        &["val a", "Parameter of `p`.", "**Value:** 5"],
    );
}

#[test]
fn a_procedure_relates_its_outputs_to_its_inputs() {
    let max = "fun $0max(x, y) = { if x > y { return x; } return y; }";
    check(max, &["Returns `x` or `y`, which is `≥ x and ≥ y`."]);
    check("fun $0cons(head, tail) = return [head, tail];", &["Returns `[head, tail]`."]);
    check("fun $0f(x) = { var a := [x]; a[0] := 1; return a; }", &["Returns a new array of 1."]);
    check(
        "//- a.while\nproc $0fib(val z, u; res v) is\n\
         if z < 3 then v := u + 1 else (call fib(z - 1, u, v); call fib(z - 2, v, v)) end;\ncall fib(x, 0, y)",
        &["Makes `v ≥ u + 1`. Recursive."],
    );
}

#[test]
fn a_variable_shows_its_range_and_an_array_its_length() {
    check("//- a.while\ni := 0; while i < 10 do (x := $0i; i := i + 1)", &["**Value:** `0…9`"]);
    check(
        "fun main(n) = { var a := new array[int](n); return $0a; }",
        &["**Value:** array of length `n`"],
    );
    check(
        "fun main(n) = { var a := null; if n > 0 { a := [1, 2]; } return $0a; }",
        &["**Value:** array of 2 or null"],
    );
}

#[test]
fn a_variable_in_a_library_shows_what_importers_pass() {
    let text =
        "//- lib.teal\nfun f(x) = return $0x;\n//- a.teal\nimport lib::f;\nfun main() = f(7);\n";
    check(text, &["**Value:** 7"]);
    check(
        &format!("{text}//- b.teal\nimport lib::f;\nfun main() = f(null);"),
        &["| 7 | 7 |", "| null | null |"],
    );
}

#[test]
fn users_text_stays_text() {
    let text = "fun f() = {\n  var s := \"`` [a](b) <b> \u{1b}\";\n  return $0s;\n}";
    check(text, &["- line 2: ``` var s := \"`` [a](b) <b> \u{fffd}\"; ```"]);
    check(
        "//- a|`b.teal\nimport lib::f;\nfun main() = f(1);\n//- lib.teal\nfun $0f(_x_) = {}",
        &["| Called from | `_x_` |", "| `` a\\|`b.teal:2 `` | 1 |"],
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
