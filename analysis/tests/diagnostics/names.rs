//! Static errors, and what is still said about code that has them.

use interflow_analysis::{Code, Dialect, Severity};

use crate::support::{check, database, diagnostics_of, teal, while_};

#[test]
fn teal_scopes() {
    teal(
        "var g; var g; // expect: duplicate-name
          fun twice() = print(1);
          fun twice() = print(2); // expect: duplicate-name
          fun f(a, a) = print(a); // expect: duplicate-name
          fun shadows(p) = { var p := p; var g := p; { var g := g; print(g); } return g; }
          fun early() = { print(x); var x := 1; return x; } // expect: undefined-name
          fun late() = { { var y := 1; print(y); } return y; } // expect: undefined-name
          fun again() = { var z := 1; print(z); var z := 2; return z; } // expect: duplicate-name",
    );
}

#[test]
fn teal_kinds_targets_and_arity() {
    teal(
        "var v;
          fun a() = { a := 1; } // expect: wrong-kind
          fun b() = v(); // expect: wrong-kind
          fun c() = return print; // expect: wrong-kind
          fun d(x) = { x + 1 := 2; } // expect: invalid-target
          fun e(x) = { (x[0] : int) := 1; (x : int) := 2; print(x); }
          fun f(x) = { x; } // expect: no-effect
          fun g() = d(); // expect: arity-mismatch
          fun h() = print(1, 2); // expect: arity-mismatch",
    );
}

#[test]
fn while_errors() {
    while_(
        "proc p(val a, res r) is r := a end;
            proc p() is skip end; // expect: duplicate-name
            [call q(1)]^1_2; // expect: undefined-name
            call p(1); // expect: arity-mismatch
            call p(1, 2); // expect: invalid-target
            [p := 1]^2; // expect: duplicate-label
            break // expect: syntax-error",
    );
}

#[test]
fn the_lecture_dialect_is_named_and_then_assumed() {
    let text = "var g := null; // expect: global-initializer
                fun f() = {
                  z := read_int(); // expect: undefined-name, undefined-name
                  return g[z]; // expect: null-dereference
                }
                f(); // expect: syntax-error";
    teal(text);
    let static_errors =
        diagnostics_of("a.teal", text).into_iter().filter(|it| it.code != Code::NullDereference);
    assert!(static_errors.into_iter().all(|it| it.message.contains("`lecture` dialect")));
    let lines = text
        .lines()
        .map(|line| if line.contains("null-") { line } else { line.split("//").next().unwrap() });
    check(
        database(|it| it.dialect = Dialect::Lecture),
        &[("a.teal", &Vec::from_iter(lines).join("\n"))],
    );
}

#[test]
fn a_broken_procedure_raises_no_alarms_and_hides_none() {
    teal(
        "var g;
          fun init() = { g := [1]; }
          fun setup(p) = { init(); var x := ; return p; } // expect: syntax-error
          fun intact() = return null + 1; // expect: null-dereference
          fun main() = { print(setup(null)[0]); return g[0]; }",
    );
}

#[test]
fn a_broken_main_may_call_in_any_order() {
    let text = "var g;
                fun init() = { g := [1]; }
                fun show() = print(g[0]);
                fun main() = { init(); show(); if }";
    assert_eq!(
        Vec::from_iter(diagnostics_of("a.teal", text).iter().map(|it| it.code)),
        [Code::SyntaxError]
    );
}

#[test]
fn a_half_typed_header_raises_no_arity_errors() {
    teal(
        "fun f(a, = return a; // expect: syntax-error
          fun main() = return f(1, 2) + 1;",
    );
}

#[test]
fn a_misspelt_call_is_the_only_error() {
    let text = "var g; fun set_up() = { g := [1]; } fun main() = { setup(); return g[0]; }";
    let found: Vec<_> = diagnostics_of("a.teal", text)
        .into_iter()
        .filter(|it| it.severity <= Severity::Warning)
        .collect();
    assert_eq!(found.len(), 1);
    assert_eq!(found[0].message, "There is no function named `setup`. Did you mean `set_up`?");
}

#[test]
fn a_flood_is_capped_and_says_so() {
    let errors =
        diagnostics_of("a.teal", &format!("fun main() = {{\n{}}}", "print(x);\n".repeat(700)));
    assert_eq!(errors.len(), 501);
    let notice = errors.iter().find(|it| it.code == Code::LimitExceeded).unwrap();
    assert!(notice.message.starts_with("200 more diagnostics not shown"), "{}", notice.message);

    let warnings = diagnostics_of("a.while", &"x := 1;\n".repeat(301));
    assert_eq!(warnings.len(), 100);
    assert!(warnings[99].message.contains("More of this kind are not shown"));
}
