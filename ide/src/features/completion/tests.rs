use super::*;
use crate::features::fixture::Fixture;

fn items(fixture: &str) -> Vec<Completion> {
    let Fixture { db, file, offset } = Fixture::new(fixture);
    completions(&db, file, offset).items
}

/// Expects exactly these labels or, if `expected` ends in `..`, at least these but none of those
/// marked with `!`.
#[track_caller]
fn check(fixture: &str, expected: &str) {
    let found: Vec<String> = items(fixture).into_iter().map(|item| item.label).collect();
    let Some(some) = expected.strip_suffix(" ..") else {
        return assert_eq!(found.join(" "), expected, "in {fixture:?}");
    };
    for label in some.split_whitespace() {
        let count = found.iter().filter(|it| *it == label.trim_start_matches('!')).count();
        assert_eq!(
            count,
            usize::from(!label.starts_with('!')),
            "{label} in {fixture:?}: {found:?}"
        );
    }
}

#[test]
fn offers_what_is_in_scope() {
    check(
        "var g;\nfun f(a) = { var b; { var gone; } var c := $0; var later; }\nfun h(other) = {}",
        "a b g f h print null !gone !c !later !other !while !read_int ..",
    );
}

#[test]
fn works_in_half_typed_code() {
    check("fun f(a) = {\n  var b := 1;\n  if a {\n    $0", "a b f return while !fun ..");
    check("fun f(a) = {\n  var b := 1;\n  print(b + $0\nfun g() = {}", "a b g !return ..");
    check("fun f(a) = {\n  a := 1\n  wh$0\n}", "a while ..");
    check("fun f(a) = ret$0", "a return ..");
    check("//- a.while\nproc p(val a) is\n  x := a + $0\nproc q(val b) is skip end", "a x !b ..");
}

#[test]
fn is_quiet_in_comments_strings_and_new_names() {
    for typed in ["// a$0", "/* $0 */", "/* a$0", "print(\"a$0\");", "print(\"a$0", "a := 1$0"] {
        check(&format!("fun f(a) = {{ {typed}"), "");
    }
    for text in ["fun $0", "fun f(a, b$0", "fun f() = { var x$0", "fun f(a) = { a :$0"] {
        check(text, "");
    }
    for text in ["(* $0 *)", "# x$0", "proc $0", "proc p(val $0", "x :$0"] {
        check(&format!("//- a.while\n{text}"), "");
    }
    check("fun f(a) = { /* done */$0 }", "a ..");
    check("fun f(a) = { // done\n$0 }", "a ..");
}

#[test]
fn offers_types_where_one_goes() {
    for text in
        ["var x: $0", "fun f(a: i$0", "fun f():$0", "var x: array[$0", "fun f() = return new $0"]
    {
        check(text, "int string any array nonnull");
    }
    check("fun f(a) = { for x : nonnull $0", "int ..");
}

#[test]
fn offers_keywords_that_fit() {
    check("fun f() = {}\n$0", "fun var import fun …");
    check("//- a.teal lecture\nfun f() = {}\n$0", "fun var f if read_int !return ..");
    check("fun f(a) = { if a {} e$0 }", "else ..");
    check("fun f(a) = { a := 1; e$0 }", "!else ..");
    check("fun f(a) = { if a > 0 a$0", "and or");
    check("fun f(a) = { $0", "for assert ..");
    check("fun f(a) = { for $0", "");
    check("fun f(a) = { for x $0", "in");
    check("fun f(a) = { for x in $0 {} }", "a !x !in ..");
    check("fun f(a) = { for x in a { assert $0 } }", "a x not !for ..");
    check("//- a.while\nx := 1; $0", "assert assume ..");
    check("//- a.while\nx := 1; assume $0", "x true !skip ..");
    check("//- a.while\nif x > 0 t$0", "then and or");
    check("//- a.while\nwhile [x > 0]^1 $0", "do and or");
    check("//- a.while\nproc p(val a; $0", "val res");
    check("//- a.while\nproc p(val a) $0", "is");
}

#[test]
fn keeps_while_procedures_and_variables_apart() {
    let text = "//- a.while\nproc p(val a) is x := a end;\n";
    check(&format!("{text}call $0"), "p");
    check(&format!("{text}y := ($0"), "x true !p !a !print !while ..");
    check(&format!("{text}while x > 0 do ($0"), "x p skip !true ..");
    check(&format!("{text}y := xy$0"), "x !xy ..");
}

#[test]
fn walks_through_modules_in_an_import() {
    let files = "//- util/lists.teal\nvar size;\nfun head(l) = {}\n//- util/text.teal\n\
                 //- lib.teal\n//- notes.while\n//- main.teal\n";
    check(&format!("{files}import $0"), "lib util");
    check(&format!("{files}import util::l$0"), "lists text");
    check(&format!("{files}import util::lists::$0;"), "head size");
    check(&format!("{files}import util:$0"), "");
}

#[test]
fn a_call_comes_with_its_arguments_unless_it_has_them() {
    let snippet = |text| items(text).into_iter().find(|item| item.label == "f").unwrap().snippet;
    assert_eq!(snippet("fun f(a, b) = $0").unwrap(), "f(${1:a}, ${2:b})");
    assert_eq!(snippet("//- a.while\nproc f(val a) is skip end;\n$0").unwrap(), "call f(${1:a})");
    assert_eq!(snippet("fun f(a, b) = f$0(1, 2);"), None);
    assert_eq!(snippet("//- l.teal\nfun f() = {}\n//- m.teal\nimport l::$0"), None);
}

#[test]
fn replaces_the_word_up_to_the_cursor() {
    let fixture = Fixture::new("fun f(total) = return to$0tl;");
    let found = completions(&fixture.db, fixture.file, fixture.offset);
    assert_eq!(fixture.source().slice(found.replace), "to");
}

#[test]
fn numbered_lines_have_words_of_their_own() {
    let start = "//- a.while\nfun f(a)\n1: return a\nfun main(n)\n";
    check(&format!("{start}2: $0"), "n f goto halt !a !while !proc ..");
    check(&format!("{start}2: x := $0"), "n f !goto ..");
    check(&format!("{start}2: if n < 0 $0"), "goto and or");
    check(&format!("{start}2: goto $0"), "");
}
