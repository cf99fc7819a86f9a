use interflow_analysis::{Severity, diagnostics};

use super::*;
use crate::features::fixture::{Fixture, apply};

/// The gravest diagnostic at the cursor, and its fixes.
fn offered(fixture: &Fixture) -> (Diagnostic, Vec<QuickFix>) {
    let all = diagnostics(&fixture.db, fixture.file);
    let here = all.iter().filter(|it| it.span.touches(fixture.offset)).min_by_key(|it| it.code);
    let here = here.unwrap_or_else(|| panic!("no diagnostic at the cursor: {all:#?}"));
    (here.clone(), quick_fixes(&fixture.db, fixture.file, here))
}

/// Applies the fix whose title starts with `title`, and checks the program again: the diagnostic
/// must be gone, and no error may have come. All of that holds for CRLF line ends too.
#[track_caller]
fn check(title: &str, before: &str, after: &str) {
    let (before, after) = (format!("{before}\n"), format!("{after}\n"));
    for line_end in ["\n", "\r\n"] {
        let ended = |line: &str| match line.starts_with("//- ") {
            true => line.to_owned(),
            false => line.replace('\n', line_end),
        };
        let mut fixture =
            Fixture::new(&before.split_inclusive('\n').map(ended).collect::<String>());
        let (diagnostic, fixes) = offered(&fixture);
        let titles: Vec<_> = fixes.iter().map(|it| it.fix.title.clone()).collect();
        let fix = fixes.into_iter().find(|it| it.fix.title.starts_with(title));
        let fix = fix.unwrap_or_else(|| panic!("only {titles:?} for {diagnostic:?}")).fix;
        let fixed = apply(fixture.source().text, fix.edits);
        assert_eq!(fixed, after.replace('\n', line_end));

        let (old, path) =
            (diagnostics(&fixture.db, fixture.file), fixture.db.path(fixture.file).to_owned());
        fixture.db.open(&path, None, fixed.into());
        let new = diagnostics(&fixture.db, fixture.file);
        let count = |all: &[Diagnostic], code| all.iter().filter(|it| it.code == code).count();
        assert!(count(&new, diagnostic.code) < count(&old, diagnostic.code), "{new:#?}");
        for error in new.iter().filter(|it| it.severity == Severity::Error) {
            assert!(count(&new, error.code) <= count(&old, error.code), "{error:#?}");
        }
    }
}

#[track_caller]
fn check_not_offered(title: &str, fixture: &str) {
    let (_, fixes) = offered(&Fixture::new(fixture));
    assert_eq!(fixes.iter().map(|it| &it.fix).find(|fix| fix.title.starts_with(title)), None);
}

#[test]
fn passes_on_the_parsers_fix() {
    check("", "//- a.while\nx $0= 1", "x := 1");
}

#[test]
fn declares_a_local() {
    let title = "Declare the local";
    check(title, "fun f() = { $0x := 1; return x; }", "fun f() = { var x := 1; return x; }");
    check(
        title,
        "fun f(c) = {\n\t// Choose.\n\tif c { $0x := 1; } else { x := 2; }\n\treturn x;\n}",
        "fun f(c) = {\n\tvar x;\n\t// Choose.\n\tif c { x := 1; } else { x := 2; }\n\treturn x;\n}",
    );
    check(title, "fun f() = return $0a[0];", "fun f() = {\n  var a := [0];\n  return a[0];\n}");
    check(title, "fun f() = { n := $0n + 1; }", "fun f() = { var n := 0; n := n + 1; }");
}

#[test]
fn declares_a_global() {
    check(
        "Declare the global",
        "// About f.\nfun f() = return $0g;",
        "var g;\n\n// About f.\nfun f() = return g;",
    );
}

#[test]
fn declares_a_procedure() {
    check(
        "Declare the function",
        "var g;\n\nfun f(a) = {\n    return $0mix(a, 1, a);\n}",
        "var g;\n\nfun mix(a, arg2, a3) = {\n    return 0;\n}\n\nfun f(a) = {\n    return mix(a, 1, a);\n}",
    );
    check(
        "Declare the procedure",
        "//- a.while\nbegin\n  x := 1;\n  call $0p(x, 2)\nend",
        "begin\n  proc p(val x, arg2) is\n    skip\n  end;\n\n  x := 1;\n  call p(x, 2)\nend",
    );
    check(
        "Declare the procedure",
        "//- a.while\nwhile x > 0 do call $0p() od",
        "proc p() is\n  skip\nend;\n\nwhile x > 0 do call p() od",
    );
}

#[test]
fn declares_a_procedure_outside_the_group_of_main_statements() {
    check(
        "Declare the procedure",
        "//- a.while\nproc q() is skip end;\nbegin call q(); call $0p() end",
        "proc q() is skip end;\nproc p() is\n  skip\nend;\n\nbegin call q(); call p() end",
    );
}

#[test]
fn imports_from_a_module_that_has_the_name() {
    let files =
        "//- a.teal\nvar head;\n//- util/lists.teal\nvar g;\nfun head() = {}\n//- main.teal\n";
    check(
        "Import",
        &format!("{files}// Title.\n\nfun f() = $0head();"),
        "// Title.\n\nimport util::lists::head;\n\nfun f() = head();",
    );
    check(
        "Import",
        &format!("{files}import util::lists::g; // shared\n\nfun f() = return $0head;"),
        "import util::lists::g; // shared\nimport a::head;\n\nfun f() = return head;",
    );
    let cycle = "//- a.teal\nimport b::f;\nfun g() = {}\n//- b.teal\nfun f() = $0g();";
    check_not_offered("Import", cycle);
}

#[test]
fn corrects_a_spelling() {
    check("Change", "fun f(total) = return $0totla;", "fun f(total) = return total;");
    check("Change", "fun f(pint) = $0prnt(pint);", "fun f(pint) = print(pint);");
    check(
        "Change",
        "//- a.while\nproc swap() is skip end;\ncall $0Swap()",
        "proc swap() is skip end;\ncall swap()",
    );
    check_not_offered("Change", "fun f(a) = return $0b;");
}

#[test]
fn initialises_a_variable() {
    let title = "Initialise";
    check(
        title,
        "fun f() = { var x: int; print($0x); }",
        "fun f() = { var x: int := 0; print(x); }",
    );
    check(
        title,
        "//- a.while\nbegin\n  if c > 0 then x := 1;\n  y := $0x\nend",
        "begin\n  x := 0;\n  if c > 0 then x := 1;\n  y := x\nend",
    );
    check(
        title,
        "//- a.while\nproc p(val a, res $0r) is if a > 0 then r := 1 end;\ncall p(x, y)",
        "proc p(val a, res r) is r := 0; if a > 0 then r := 1 end;\ncall p(x, y)",
    );
}

#[test]
fn initialises_a_variable_that_has_no_var() {
    check(
        "Initialise",
        "//- a.while\nproc p(val a) is\n  int t;\n  if a > 0 then t := 1;\n  x := $0t\nend;\ncall p(x)",
        "proc p(val a) is\n  int t;\n  t := 0;\n  if a > 0 then t := 1;\n  x := t\nend;\ncall p(x)",
    );
    check(
        "Initialise",
        "//- a.teal lecture\nfun f(c) = { if c { x := 1; } print($0x); }",
        "fun f(c) = { x := 0; if c { x := 1; } print(x); }",
    );
    check(
        "Initialise",
        "//- a.teal lecture\nif read_int() { x := 1; }\nprint($0x);",
        "x := 0;\nif read_int() { x := 1; }\nprint(x);",
    );
}

#[test]
fn removes_a_dead_assignment_in_teal() {
    let around =
        |code| format!("fun g() = print(1);\nfun f(x) = {{\n{code}  x := 2;\n  return x;\n}}");
    for (before, after) in [
        ("  $0x := 1;\n", ""),
        ("  $0x := 1; // why\n", "  // why\n"),
        ("  $0x := g();\n", "  g();\n"),
        ("  $0x := [string_to_int(read()), g()];\n", "  read();\n  g();\n"),
        ("  var $0x: int := 1;\n", "  var x: int;\n"),
        ("  var $0x := print(x);\n", "  print(x);\n  var x;\n"),
    ] {
        check("Remove", &around(before), &around(after));
    }
    for (before, after) in [
        ("  var $0unused := x + 1;\n", ""),
        ("  var $0unused: int := g();\n", "  g();\n"),
        ("  var unused;\n  print(x);\n  $0unused := 1;\n", "  print(x);\n"),
        ("  var unused;\n  $0unused := 1;\n", ""),
        ("  print(x); var unused; $0unused := 1;\n", "  print(x);\n"),
    ] {
        check("Remove", &around(before), &around(after));
    }
    check("Remove", "fun f(x) = $0x := 1;", "fun f(x) = {}");
    check("Remove", "fun f(x) = $0x := [read(), read()];", "fun f(x) = {\n  read();\n  read();\n}");
    check(
        "Remove",
        "//- a.teal lecture\nfun f() = { $0x := 1; x := 2; return x; }",
        "fun f() = { x := 2; return x; }",
    );
}

#[test]
fn removes_a_dead_assignment_in_while() {
    for (before, after) in [
        ("$0x := 1;\nx := 2", "x := 2"),
        ("y := 1; [$0x := 1]^7; x := 2", "y := 1; x := 2"),
        (
            "if y > 0 then [$0x := 1]^7 else skip; x := 2",
            "if y > 0 then [skip]^7 else skip; x := 2",
        ),
        ("y := 1; ($0x := 1;); x := 2", "y := 1; (skip;); x := 2"),
        ("y := 1; ($0x := 1; y := y); x := 2", "y := 1; (y := y); x := 2"),
        ("if y > 0 then $0x := 1 fi; x := 2", "if y > 0 then skip fi; x := 2"),
        ("proc p(val a) is\n  y := a;\n  $0a := 1\nend", "proc p(val a) is\n  y := a\nend"),
        (
            "proc p(val a) is\n  y := a; # so\n  $0a := 1\nend",
            "proc p(val a) is\n  y := a # so\nend",
        ),
    ] {
        check("Remove", &format!("//- a.while\n{before}"), after);
    }
    check_not_offered("Remove", "//- a.while\nproc p(res r) is r := 1 end;\ncall p($0x); x := 2");
}

/// `a` is null in one call of `f` and an array in the other.
fn with_callers(body: &str) -> String {
    format!("fun f(a, n) = {body}\nfun main() = {{ f(null, 1); f([1], 1); }}")
}

#[test]
fn splits_a_guard() {
    for (before, after) in [
        (
            "{\n  if a != null and $0a[0] > 0 {\n    print(\"x\ny\");\n\n    n := 1;\n  }\n}",
            "{\n  if a != null {\n    if a[0] > 0 {\n      print(\"x\ny\");\n\n      n := 1;\n    }\n  }\n}",
        ),
        (
            "if (n and null != a) and $0a[0] and (n or 0) { print(1); } else { print(2); }",
            "if n and null != a {\n  if a[0] and (n or 0) { print(1); } else { print(2); }\n} else { print(2); }",
        ),
        (
            "if a == null or $0a[0] == 0 { return 0; }",
            "if a == null { return 0; } else {\n  if a[0] == 0 { return 0; }\n}",
        ),
        (
            "return not (a == null) and $0a[0] > 0;",
            "{\n  if not (a == null) { return a[0] > 0; }\n  return 0;\n}",
        ),
        ("{ return a == null or $0a[0]; }", "{ if a == null { return 1; } return a[0] != 0; }"),
    ] {
        check("Test", &with_callers(before), &with_callers(after));
    }
}

#[test]
fn splits_only_where_the_meaning_is_kept() {
    for body in [
        "if a != null and $0a[0] > string_to_int(read()) {}",
        "if a != null and $0a[0] > 0 or n {}",
        "if a == null and $0a[0] > 0 {}",
        "if n != null and $0a[0] > 0 {}",
        "if $0a[0] > 0 and a != null {}",
        "while a != null and $0a[0] > 0 {}",
    ] {
        check_not_offered("Test", &with_callers(body));
    }
}

#[test]
fn silences_a_code() {
    let around = |code| format!("fun f(x) = {{\n{code}\n}}");
    for (before, after) in [
        ("\t$0x := 1;", "\t// interflow: allow(dead-assignment)\n\tx := 1;"),
        (
            "// interflow: allow(not-portable)\n$0x := 1;",
            "// interflow: allow(not-portable, dead-assignment)\nx := 1;",
        ),
        (
            "$0x := 1; // interflow: allow(not-portable)",
            "x := 1; // interflow: allow(not-portable, dead-assignment)",
        ),
        (
            "print(\"a\nb\"); $0x := 1;",
            "print(\"a\nb\"); x := 1; // interflow: allow(dead-assignment)",
        ),
    ] {
        check("Silence", &around(before), &around(after));
    }
    check(
        "Silence",
        "//- a.while\n$0x := 1;\nx := 2",
        "// interflow: allow(dead-assignment)\nx := 1;\nx := 2",
    );
    check_not_offered("Silence", "fun f() = return $0x;");
}

#[test]
fn numbered_lines_keep_their_numbers() {
    check("Remove", "//- a.while\n1: $0x := 1\n2: x := 2", "1: skip\n2: x := 2");
    let function = "fun f()\n1: return 1\nfun main()\n";
    check("Remove", &format!("//- a.while\n{function}2: $0x := f()"), &format!("{function}2: f()"));
    check_not_offered("Initialise", "//- a.while\nfun main()\n1: print $0x");
    check_not_offered("Declare", "//- a.while\nfun main()\n1: $0g()");
}
