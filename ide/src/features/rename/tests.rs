use interflow_syntax::Edit;

use super::*;
use crate::features::fixture::{Fixture, apply};

/// Expects the text of all files afterwards, in the order of their paths, or the refusal.
#[track_caller]
fn check(fixture: &str, new_name: &str, expected: &str) {
    let Fixture { db, file, offset } = Fixture::new(fixture);
    let found = rename(&db, file, offset, new_name).map(|places| {
        let renamed = |file| {
            let places = places.iter().filter(|place| place.file == file);
            apply(db.text(file), places.map(|it| Edit { span: it.span, text: new_name.into() }))
        };
        db.files().into_iter().map(renamed).collect()
    });
    assert_eq!(found.unwrap_or_else(|refusal| refusal), expected);
}

#[test]
fn renames_one_variable_and_no_namesake() {
    check(
        "var x;\nfun f(x$0) = { print(\"x\"); { var x := x; print(x); } return x; } // x",
        "size",
        "var x;\nfun f(size) = { print(\"x\"); { var x := size; print(x); } return size; } // x",
    );
    check(
        "//- a.while\nproc p(val long) is y := long end;\nlong$0 := 1; call p(long)",
        "z",
        "proc p(val long) is y := long end;\nz := 1; call p(z)",
    );
}

#[test]
fn renames_across_files_and_in_imports() {
    check(
        "//- a.teal\nimport f::f;\nfun main() = f$0();\n//- b.teal\nimport f::f;\n\
         //- c.teal\nfun f() = {}\n//- f.teal\nfun f() = { var x; x := f(); }\n",
        "go",
        "import f::go;\nfun main() = go();\nimport f::go;\nfun f() = {}\n\
         fun go() = { var x; x := go(); }\n",
    );
}

#[test]
fn renames_the_variable_of_a_for_and_to_words_that_may_be_names() {
    check(
        "fun f(x) = { for x$0 in x { assert x > 0; } return x; }",
        "in",
        "fun f(x) = { for in in x { assert in > 0; } return x; }",
    );
}

#[test]
fn refuses_to_turn_an_assertion_into_a_call() {
    let Fixture { db, file, offset } = Fixture::new("fun f$0(b) = {}\nfun g(b) = assert(b);");
    assert!(rename(&db, file, offset, "assert").is_err());
}

#[test]
fn allows_shadowing_that_captures_nothing() {
    check("var g;\nfun f(a$0) = return a;", "g", "var g;\nfun f(g) = return g;");
    check("fun f(a$0) = return a;", "a", "fun f(a) = return a;");
}

#[test]
fn refuses_what_is_no_name_of_the_users() {
    check("fun f() = pr$0int(1);", "g", "`print` is a built-in function.");
    check("fun f() = re$0turn 1;", "g", "`return` is a keyword.");
    check("fun f() = return 1; // $0f", "g", "There is no name here to rename.");
    check(
        "fun f() = return x$0;",
        "g",
        "`x` has no declaration, or stands in code that does not parse.",
    );
    let import = "//- l.teal\nvar g;\n//- m.teal\nimport l$0::g;";
    check(import, "k", "`l` names a file. Rename the file instead.");
}

#[test]
fn refuses_bad_new_names() {
    check("var x$0;", "while", "`while` is a keyword.");
    check("var x$0;", "concat", "`concat` is a built-in function.");
    for name in ["", "1x", "a b", "x;"] {
        let rule = "A name is a letter or `_`, then letters, digits and `_`.";
        check("var x$0;", name, &format!("{name:?} is not a name. {rule}"));
    }
    check("//- a.while\nx$0 := 1", "then", "`then` is a keyword.");
}

#[test]
fn refuses_a_collision() {
    check("var x$0;\nfun f() = {}", "f", "`f` is already declared on line 2.");
    check("var b;\nfun f(a$0,\nb) = {}", "b", "`b` is already declared on line 3.");
    check(
        "//- l.teal\nfun f$0() = {}\n//- m.teal\nimport l::f;\nvar g;",
        "g",
        "`g` is already declared on line 2 of `m.teal`.",
    );
    check(
        "//- a.while\nx$0 := 1;\ny := 2",
        "y",
        "The `y` on line 2 would come to mean the renamed `x`.",
    );
}

#[test]
fn refuses_a_capture() {
    check(
        "var g;\nfun f(a$0) =\n  return a + g;",
        "g",
        "The `g` on line 3 would come to mean the renamed `a`.",
    );
    check(
        "//- l.teal\nvar g$0;\n//- m.teal\nimport l::g;\nfun f(a) =\n  return g;",
        "a",
        "The `g` on line 3 of `m.teal` would come to mean the `a` on line 2 of `m.teal`.",
    );
    check(
        "//- a.teal lecture\nvar g$0;\nfun f() = { t := 1; }",
        "t",
        "The `t` on line 2 would come to mean the renamed `g`.",
    );
    check(
        "//- a.while\nproc p(val a) is\nx$0 := 1 end",
        "a",
        "The `x` on line 2 would come to mean the `a` on line 1.",
    );
}

#[test]
fn refuses_rather_than_miss_a_name_in_broken_code() {
    let refusal = |place| {
        format!(
            "The `g` {place} is in code with errors, where its meaning is unclear. Mend them first."
        )
    };
    check("var g$0;\nfun f() = { ) ] g g := ; }", "h", &refusal("on line 2"));
    check("var g$0;\nfun f() = { /* return g; }", "h", &refusal("on line 2"));
    check("//- l.teal\nvar g$0;\n//- m.teal\nimport g;", "h", &refusal("on line 1 of `m.teal`"));
    check("var g$0;\nfun f() = { if }", "h", "var h;\nfun f() = { if }");
}

#[test]
fn prepare_gives_the_name() {
    let Fixture { db, file, offset } = Fixture::new("var to$0tal;");
    assert_eq!(prepare_rename(&db, file, offset), Ok(Span::new(4, 9)));
}
