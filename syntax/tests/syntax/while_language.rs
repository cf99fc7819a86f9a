use interflow_syntax::Language::While;
use interflow_syntax::ProblemKind::{Syntax, UnsupportedFeature};
use interflow_syntax::{is_name, split};

use crate::support::{File, check_fixes, check_problems, check_shapes};

#[track_caller]
fn check_spellings(shape: &str, spellings: &[&str]) {
    check_shapes(While, &spellings.iter().map(|text| (*text, shape)).collect::<Vec<_>>());
}

#[test]
fn groups_and_closers() {
    check_spellings(
        "while a <{if b <{x := 1; y := 2}> <skip>; z := 3}>; w := 4",
        &[
            "while a do (if b then (x := 1; y := 2) else skip; z := 3); w := 4",
            "begin while a do { if b then { x := 1; y := 2; } else skip; z := 3; } w := 4; end",
            "begin while a do begin if b then begin x := 1; y := 2 end; else skip; z := 3 end w := 4 end.",
            "while a do ( if b then ( x := 1; y := 2; ) else ( skip; ) z := 3; ) w := 4;",
            "{ while (a) { if (b) { x := 1; y := 2 } else { skip } z := 3 } w := 4 }",
            "program while a do if b then x := 1; y := 2; else skip; fi z := 3; od w := 4; end",
            "program p; begin while a do if b then x := 1; y := 2 else skip endif; z := 3 done; w := 4 end",
            "while a do if b then x := 1; y := 2 else skip end; z := 3 end; w := 4",
            "begin while a do if b then x := 1; y := 2 else skip end z := 3 done w := 4 end",
            "while a do (if b then (x := 1; y := 2) else skip fi; z := 3) od; w := 4",
            "while a do if b then x := 1; y := 2 else skip end if; z := 3 end while\nw := 4",
            "WHILE a DO IF b THEN x := 1; y := 2 ELSE SKIP END; z := 3 END; w := 4",
        ],
    );
}

#[test]
fn a_body_without_a_closer_is_one_statement() {
    check_shapes(
        While,
        &[
            ("while a do x := 1; y := 2", "while a <x := 1>; y := 2"),
            ("begin while a do x := 1; y := 2 end", "while a <x := 1>; y := 2"),
            (
                "if a then if b then skip; else x := 1; y := 2",
                "if a <if b <skip> <x := 1>>; y := 2",
            ),
            ("if (a) x := 1; else if (b) skip; y := 2", "if a <x := 1> <if b <skip>>; y := 2"),
            ("begin x := 1 end; while a do y := 2; skip end", "x := 1; while a <{y := 2; skip}>"),
            ("begin end", ""),
        ],
    );
}

#[test]
fn as_pasted_from_slides() {
    check_spellings(
        "x := 2^1; y := x^2",
        &["[x := 2;]1 [y := x;]2", "[x := 2;]^1\n[y := x]^2", "[x := 2;]1; [y := x]2"],
    );
    let book = File::new("proc p(val x) is^1 [skip]^2 end^8; [call p(1)]^9_10", While).shape();
    check_spellings(&book, &["proc p(val x) is1 [skip]2 end8; [call p(1)]9 10"]);
    let names = "is1 := (end8 + 1); end8 := is1; write end8";
    check_spellings(names, &[names]);
    check_spellings(
        "var a, b, c; {read a; if b <{c := a; b := c}>}",
        &[
            "program p; var a, b, c: integer; begin read a; if b then begin c := a; b := c end end.",
            "program p;\nvar a: integer;\n  b, c: integer;\nbegin read a; if b then (c := a; b := c) end.",
        ],
    );
}

#[test]
fn procedures() {
    check_spellings(
        "p(a, b, res c) = <{while a <c := b>; skip}>; p(1, x, y)",
        &[
            "begin proc p(val a, b; res c) is while a do c := b; skip end; call p(1, x, y) end",
            "proc p(val a, val b, res c) is (while a do c := b; skip) end call p(1, x, y)",
            "program procedure p(val a, b res c) is while a do c := b od skip; end p(1, x, y); end",
            "begin proc p(a, b, res c) { while a do c := b; skip } call p(1, x, y) end",
            "begin proc p(val a, b, res c) is { while a do c := b; skip } end; call p(1, x, y) end",
            "proc p(val a, b, res c) is begin while a do c := b; skip end end; call p(1, x, y)",
            "proc p(val a, b, res c) is begin while a do c := b; skip end; begin p(1, x, y) end",
            "proc p(val a, b, res c) { while a do c := b end; skip }; p(1, x, y)",
            "begin proc p(val int a, b, res int c) is while a do c := b end; skip end; p(1, x, y) end;",
        ],
    );
    check_shapes(
        While,
        &[
            ("proc p() is skip end; proc q is call p end; q()", "p() = <skip>; q() = <p()>; q()"),
            ("begin proc p(res a, b, val c) is skip end end", "p(res a, res b, c) = <skip>"),
            (
                "proc p(val res a) is skip end; proc q(val, res a) is skip end",
                "p(res a) = <skip>; q(res a) = <skip>",
            ),
            ("begin proc p() { skip } end", "p() = <skip>"),
            ("begin var g; proc p() is g := 1 end; p() end", "var g; p() = <g := 1>; p()"),
        ],
    );
}

#[test]
fn labels() {
    check_spellings(
        "p()^1 = <if a <skip^3>^2>^4; p()^5_16",
        &[
            "proc p() is^1 if [a]^2 then [skip]^3 end^4; [call p()]^5_16",
            "proc p() is 1 if [a]2 then [skip]3 end 4; [call p()]5_16",
            "proc p() is [1] if [a] [2] then [skip] [3] end [4] [call p()] [5] [16]",
            "proc p() is¹ if [a]² then [skip]³ end⁴; [call p()]⁵₁₆",
            "proc p() is^{1} if [a]^{2} then [skip]^{3} end^{4}; [p()]^{5}_{16}",
        ],
    );
    check_shapes(
        While,
        &[("[A[1] := B[2]]; while [x] do [read x]^7", "A[1] := B[2]; while x <read x^7>")],
    );
}

#[test]
fn operators() {
    check_spellings(
        "x := (((not (a == b)) and (c != d)) or ((e <= -1) and (f >= (g % 2))))",
        &[
            "x := not a = b and c != d or e <= -1 and f >= g % 2",
            "x := !(a == b) && c <> d || e <= -1 && f >= (g)%2",
            "x := ~a = b & c != d | e <= -1 & f >= g mod 2",
            "x ≔ ¬a = b ∧ c ≠ d ∨ e ≤ −1 ∧\u{A0}f ≥ +g % 2",
        ],
    );
    check_shapes(
        While,
        &[
            ("y := x--x-1", "y := ((x - (- x)) - 1)"),
            ("y := -a * b / c", "y := (((- a) * b) / c)"),
            ("x' := true or false", "x' := (true or false)"),
        ],
    );
}

#[test]
fn comments() {
    check_spellings(
        "x := (A[1] % 2); p(x)^1_2; skip",
        &[
            "// a\nx /* b */ := (* c *) A[1] % 2; # d\n[p(x)]^1_2; skip",
            "% a\nx := % b\nA[1] % 2; % end\n[p(x)]^1_2 % proc\n; skip % (*",
            "(x := A[1] % 2) % a\n; [p(x) % b\n] [1] [2] % c\n; skip",
        ],
    );
}

#[test]
fn statements_and_declarations() {
    check_shapes(
        While,
        &[
            (
                "read x; read(A[i]); write -x; print(x + 1)",
                "read x; read A[i]; write (- x); write (x + 1)",
            ),
            ("while a do (break; continue)", "while a <{break; continue}>"),
            (
                "int x; var y, z : int; int A[10], n := 1; int[3] B",
                "var x; var y, z; var A[10], n := 1; var B[3]",
            ),
            ("proc print(val x) is write(x) end; print(1)", "print(x) = <write x>; print(1)"),
        ],
    );
}

#[test]
fn the_words_of_other_courses_are_names_too() {
    check_shapes(
        While,
        &[
            ("res := val % 2; val := res", "res := (val % 2); val := res"),
            (
                "done := 0; while not done do done := 1; skip",
                "done := 0; while (not done) <done := 1>; skip",
            ),
            ("while done < 1 do fi := done done", "while (done < 1) <fi := done>"),
            (
                "program := read + write * (print - int)",
                "program := (read + (write * (print - int)))",
            ),
            ("read[0] := var; call od(break, procedure)", "read[0] := var; od(break, procedure)"),
            ("read read; write write; var var", "read read; write write; var var"),
            ("proc p(val val, res res) is res := val end", "p(val, res res) = <res := val>"),
            ("proc mod(val a) is skip end\nmod(mod)", "mod(a) = <skip>; mod(mod)"),
            ("END := 1; for := END + assert", "END := 1; for := (END + assert)"),
        ],
    );
    assert!(["x", "x'", "größe", "fun", "null"].iter().all(|name| is_name(name, While)));
    assert!(
        !["", "end", "skip", "1", "a b", "fi", "print"].iter().any(|other| is_name(other, While))
    );
}

#[test]
fn one_error_for_one_mistake() {
    check_problems(
        While,
        Syntax,
        &[
            ("x «=» 1", "expected `:=` to assign, found `=`"),
            ("x := «1»\ny := 2", "expected `;` after this statement"),
            ("(x := 1; skip«)» y := 2", "expected `;` after this statement"),
            ("x := a «b»; skip", "expected `;`, found `b`"),
            ("x «+»= 1; skip", "expected `:=`, found `+`"),
            ("while a do\n  x «:=»\nod", "expected an expression after `:=`"),
            ("if a «x» := 1 else skip", "expected `then`, found `x`"),
            ("while a «then» skip", "expected `do`, found `then`"),
            ("if a then «else» skip", "expected a statement, found `else`"),
            ("while a do «od»", "expected a statement, found `od`"),
            ("if a then skip «od»", "expected `fi`, found `od`"),
            (
                "while a do\n  «if» b then skip\nod",
                "this `if` is never closed: expected `fi` or `end`",
            ),
            ("while a do «(»skip; skip", "this `(` is never closed: expected `)`"),
            ("while a do skip; skip«)»", "this `)` closes nothing"),
            (
                "if a then skip; skip «else» skip",
                "this `else` follows no `if`; several statements after `then` need `( )`",
            ),
            ("[x := 1«^»2; skip", "expected `]`, found `^`"),
            ("[x := 1]^«;» skip", "expected the number of a label, found `;`"),
            ("[x := 1]^1«_2»", "only a call has a second label"),
            ("[skip]«^12345678901»", "a label is a number from 0 to 999999999"),
            (
                "int A[«n»]",
                "expected the length of the array, a number up to 4294967295, found `n`",
            ),
            ("«begin» skip", "this `begin` is never closed: expected `end`"),
            ("«begin» proc p() is skip end; p()", "this `begin` is never closed: expected `end`"),
            (
                "begin proc p() is skip end; p() end «x»",
                "expected nothing after the `end` of the program",
            ),
            (
                "«proc» p() is skip; proc q() is skip end",
                "this `proc` is never closed: expected `end`",
            ),
            ("proc p(val a) «skip» end", "expected `is`, found `skip`"),
            ("proc p(val a «is» skip end", "expected `,` or `)`, found `is`"),
            ("skip; «(*» a", "this comment is never closed: expected `*)`"),
            ("«--» a\nskip", "a comment starts with `//`, not `--`"),
        ],
    );
}

#[test]
fn a_half_typed_closer_flips_nothing() {
    let book = "proc p() is if a then skip else skip end;\nwhile a do (skip; skip);\nif a then skip;\nskip";
    let closed =
        "proc p() is if a then skip; skip end end;\nwhile a do skip; skip end;\nif a then skip end";
    let style = |text: &str| split(text, While).chunks[0].grammar;
    let damaged = [
        (book, format!("{book} end")),
        (book, format!("{book} fi")),
        (closed, closed.trim_end_matches('d').into()),
        (closed, closed.replace("skip end;\nif", "skip;\nif")),
    ];
    assert_ne!(style(book), style(closed));
    for (intact, text) in damaged {
        assert_eq!(style(&text), style(intact), "{text}");
        let file = File::new(&text, While);
        assert_eq!(file.problems.len(), 1, "{text}: {:?}", file.problems);
        assert!(file.procedures().all(|(_, tree)| !tree.is_broken()));
    }
}

#[test]
fn mistakes_keep_what_was_meant() {
    for (text, shape) in [
        ("x = 1\ny := 2", "x := 1; y := 2"),
        ("begin proc p(val a, res b", "p(a, res b) = <{}>"),
        (
            "proc p(val a) is while a do (x := \nproc q() is skip end",
            "p(a) = <while a <x := ?>>; q() = <skip>",
        ),
    ] {
        assert_eq!(File::new(text, While).shape(), shape);
    }
}

#[test]
fn fixes() {
    check_fixes(
        While,
        &[
            ("x = 1\nA[x] = 2 skip", "x := 1;\nA[x] := 2; skip"),
            ("if a\n  skip\nelse while b skip", "if a then\n  skip\nelse while b do skip"),
            ("proc p(val a b) is skip end", "proc p(val a, b) is skip end"),
            ("proc p() skip end", "proc p() is skip end"),
            (
                "p(val a) is skip end; prok q() is skip end",
                "proc p(val a) is skip end; proc q() is skip end",
            ),
            ("while a do skip fi", "while a do skip od"),
        ],
    );
}

#[test]
fn what_remains_outside_is_named_once() {
    let cases = [
        ("«*»p := 1; skip", "pointers"),
        ("p := «&»x + 1", "pointers"),
        ("write «\"a; end\"»", "strings"),
        ("«fun» f(x) { y := x; return y } skip", "functions without line numbers"),
        ("«for» i := 1 to 9 do (skip; skip); skip", "`for` loops"),
        ("while a do «for» i := 1 to 9 do skip; skip od od", "`for` loops"),
        ("«repeat» skip; skip until x > 0; skip", "`repeat` loops"),
        ("«r».a := 1", "records"),
    ];
    for (text, feature) in cases {
        let message = format!("{feature} are not supported in WHILE");
        check_problems(While, UnsupportedFeature, &[(text, &message)]);
    }
}
