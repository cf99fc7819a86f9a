//! The layout that the formatter gives.

use interflow_syntax::Language::{self, Teal, While};
use interflow_syntax::limits::MAX_NESTING;
use interflow_syntax::{Indent, decode, encode_like, format};

use crate::format_anything::check_promises;

/// Each text becomes the one beside it, and a line end.
#[track_caller]
fn check(language: Language, cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        assert_eq!(format(text, language, None).unwrap(), format!("{expected}\n"), "from {text:?}");
        check_promises(text, language);
    }
}

#[track_caller]
fn check_unchanged(language: Language, texts: &[&str]) {
    check(language, &Vec::from_iter(texts.iter().map(|&text| (text, text))));
}

#[test]
fn spaces() {
    check(
        Teal,
        &[
            ("import a :: b ;", "import a::b;"),
            (
                "var x:array [ int ]:=new array[int] (n-1) ;",
                "var x : array[int] := new array[int](n - 1);",
            ),
            (
                "f (a [0] [1],[ -1,- y ],not(b))[2]:=(s:any);",
                "f(a[0][1], [-1, -y], not (b))[2] := (s : any);",
            ),
            ("fun f(a,b):int=return[a];", "fun f(a, b) : int = return [a];"),
        ],
    );
    check(
        While,
        &[
            ("[ x:=x--y*-1 ] ^ 1", "[x := x - -y * -1]^1"),
            (
                "if[! a&&b≠A [i]]2 then[call p (x,y)]³₄",
                "if [!a && b ≠ A[i]]2 then [call p(x, y)]³₄",
            ),
            ("int [3] A,b;print(b);write (b+1)%2", "int[3] A, b;\nprint(b);\nwrite (b + 1) % 2"),
        ],
    );
}

#[test]
fn each_statement_gets_a_line() {
    check(
        Teal,
        &[
            (
                "var g; fun f(x)\n=\n{ if x { a(); b(); }\nelse if g { c(); } else {} } fun h() = {}",
                "var g;\n\nfun f(x) = {\n  if x {\n    a();\n    b();\n  } else if g {\n    c();\n  } else {}\n}\n\nfun h() = {}",
            ),
            ("fun f() = while 1 { a(); b(); }", "fun f() = while 1 {\n  a();\n  b();\n}"),
        ],
    );
    check(
        While,
        &[
            (
                "y := x; while y > 1 do (z := 1\n; y := 0)",
                "y := x;\nwhile y > 1 do (\n  z := 1;\n  y := 0\n)",
            ),
            ("while a do if b then skip else skip", "while a do\n  if b then skip else skip"),
            ("if a\nthen x := 1\nelse x := 2 fi", "if a then\n  x := 1\nelse\n  x := 2\nfi"),
            (
                "begin proc p(val a;res b) is^1 b := a; skip end^2; call p(1, x) end",
                "begin\n  proc p(val a; res b) is^1\n    b := a;\n    skip\n  end^2;\n\n  call p(1, x)\nend",
            ),
            (
                "program p; begin proc q() { skip } q() end.",
                "program p;\nbegin\n  proc q() { skip }\n  q()\nend.",
            ),
        ],
    );
}

#[test]
fn a_body_of_one_simple_statement_stays_where_it_is() {
    check_unchanged(
        Teal,
        &["fun f(x) = return x;", "fun f(x) =\n  return x;", "if x { f(); } else { g(); }"],
    );
    check_unchanged(
        While,
        &[
            "if a then skip else x := 1 fi",
            "if a then x := 1\nelse if b then x := 2\nelse (\n  x := 3;\n  skip\n)",
            "if a then\n  skip;\nelse\n  skip",
            "while a do\nbegin\n  skip\nend",
        ],
    );
    let long = "x".repeat(80);
    check(Teal, &[(&format!("if a {{ {long}(); }}"), &format!("if a {{\n  {long}();\n}}"))]);
}

#[test]
fn line_breaks_inside_a_statement_stay() {
    check(
        Teal,
        &[
            ("x := a +\nb;", "x := a +\n  b;"),
            ("x := [\n[1,\n2]\n// more\n];", "x := [\n  [1,\n    2]\n  // more\n];"),
            ("while a\nand b {\nf();\n}", "while a\n    and b {\n  f();\n}"),
        ],
    );
}

#[test]
fn comments_keep_their_places() {
    check(
        Teal,
        &[
            (
                "\n\n// a \n\n\n\nf(/*b*/x);// c\n/* d\n   e */",
                "// a\n\nf(/*b*/ x); // c\n/* d\n   e */",
            ),
            ("if a {\n\nf();\n// last\n\n}", "if a {\n  f();\n  // last\n}"),
            (
                "if a // why\n{\n}\n// or\nelse {\n// nothing\n}",
                "if a // why\n{\n}\n// or\nelse {\n  // nothing\n}",
            ),
            (
                "x:=1;    // a\nlong:=2; // b\n\ny:=1; // c\nzz:=2; // d",
                "x := 1;    // a\nlong := 2; // b\n\ny := 1; // c\nzz := 2; // d",
            ),
            (
                "fun f() = {\n} // f\n// About g.\nfun g() = {}",
                "fun f() = {\n} // f\n\n// About g.\nfun g() = {}",
            ),
        ],
    );
    check_unchanged(
        While,
        &[
            "x := a\n% no remainder\n;\nskip % nor this",
            "if a then\n  skip\n  # then\n# else\nelse\n  skip",
        ],
    );
}

#[test]
fn the_lines_of_a_comment_stay_together() {
    check(
        Teal,
        &[
            ("if a {\n/* b\n * c\n\n */\nf(); }", "if a {\n  /* b\n   * c\n\n   */\n  f();\n}"),
            ("    f(); /* b\n            c */", "f(); /* b\n        c */"),
            ("    /* b\n  c */\nf();", "/* b\n  c */\nf();"),
            (
                "if a {\nx:=1; // b\n      // c\n      // d\n// e\nf(); }",
                "if a {\n  x := 1; // b\n          // c\n          // d\n  // e\n  f();\n}",
            ),
            (
                "x:=1;   // b\n        // c\nlong:=2; // d",
                "x := 1;    // b\n           // c\nlong := 2; // d",
            ),
            (
                "var g;// b\n      // c\nfun f() = {\ng();}",
                "var g; // b\n       // c\n\nfun f() = {\n  g();\n}",
            ),
        ],
    );
}

#[test]
fn an_allow_comment_covers_the_same_code() {
    check(
        While,
        &[
            (
                "x:=1;x:=2; // interflow: allow(a)\ny:=1;y:=2",
                "x := 1; x := 2; // interflow: allow(a)\ny := 1;\ny := 2",
            ),
            (
                "// interflow: allow(a)\nx:=1;x:=2;\ny:=1;y:=2",
                "// interflow: allow(a)\nx := 1; x := 2;\ny := 1;\ny := 2",
            ),
        ],
    );
}

#[test]
fn indentation_and_line_ends_are_the_files_own() {
    check_unchanged(
        Teal,
        &["if a {\n    if b {\n        f();\n    }\n}", "if a {\n\tf();\n}", "\u{FEFF}f();"],
    );
    let format = |text, indent| format(text, Teal, indent).unwrap();
    assert_eq!(format("if a {\n\tf();\n}", Some(Indent::Spaces(3))), "if a {\n   f();\n}\n");
    assert_eq!(
        format("f();\r\nif a { f(); g(); }", None),
        "f();\r\nif a {\r\n  f();\r\n  g();\r\n}\r\n"
    );
    assert_eq!(format("f(\"\n\");\rg();", None), "f(\"\n\");\rg();\r");
    assert_eq!(format(" \n", None), "");
}

#[test]
fn a_file_with_an_error_is_refused() {
    let problem = format("fun f() = {}\nfun g() = { x := 1 }", Teal, None).unwrap_err();
    assert_eq!((problem.span.start, &*problem.message), (30, "expected `;` after this statement"));
}

#[test]
fn the_deepest_nesting_is_formatted() {
    let depth = MAX_NESTING - 2;
    let text = format!("{}skip", "while a do ".repeat(depth));
    assert_eq!(format(&text, While, Some(Indent::Tab)).unwrap().lines().count(), depth);
}

#[test]
fn a_text_is_saved_as_the_old_one_was() {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| Vec::from_iter(text.encode_utf16().flat_map(bytes));
    let cases = [
        (b"\xEF\xBB\xBFa \xC3\xA9".to_vec(), b"\xEF\xBB\xBFa\xC3\xA9".to_vec()),
        (b"a \xE9".to_vec(), b"a\xE9".to_vec()),
        (utf16("\u{FEFF}a é", u16::to_be_bytes), utf16("\u{FEFF}aé", u16::to_be_bytes)),
        (utf16("a é", u16::to_le_bytes), utf16("aé", u16::to_le_bytes)),
    ];
    for (old, new) in cases {
        assert_eq!(encode_like(&old, &decode(old.clone()).unwrap().replace(' ', "")), Ok(new));
    }
    assert!(encode_like(b"\xE9\n\xC3\xA9", "é é").unwrap_err().contains("mixes"));
}
