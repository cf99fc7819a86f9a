use interflow_syntax::Language::Teal;
use interflow_syntax::ProblemKind::{NotPortable, Syntax, UnsupportedFeature};
use interflow_syntax::{TokenClass, is_name, split, tokens};

use crate::support::{File, check_fixes, check_problems, check_shapes};

#[test]
fn items() {
    check_shapes(
        Teal,
        &[
            ("", ""),
            ("// nothing\n/* at * all */", ""),
            ("import a::b::f; var g : array[array[int]];", "import a::b::f; var g"),
            ("fun f(a, b : string) : any = return a;", "f(a, b) = <return a>"),
            ("fun f() = g(); fun g() = {}", "f() = <g()>; g() = <{}>"),
            (
                "fun f(x) = if x { g(); } /* } */ else { h(); } var v;",
                "f(x) = <if x <{g()}> <{h()}>>; var v",
            ),
            ("fun f() = while 1 { { var x := 2; } }", "f() = <while 1 <{{var x := 2}}>>"),
            ("var g := 1; g := g + 1; print(g);", "var g := 1; g := (g + 1); print(g)"),
            ("fun f() = print(\"} fun g(\"); // fun h", "f() = <print('} fun g(')>"),
            ("fun funny(fun_) = refun();", "funny(fun_) = <refun()>"),
        ],
    );
}

#[test]
fn expressions() {
    check_shapes(
        Teal,
        &[
            ("a or b and c == d + e * f;", "(a or (b and (c == (d + (e * f)))))"),
            ("a - b - c / d % e;", "((a - b) - ((c / d) % e))"),
            ("a < b != c >= d;", "(((a < b) != c) >= d)"),
            ("not a[0] * b;", "((not a[0]) * b)"),
            ("f(1)[2][3] := [[], [null]];", "f(1)[2][3] := [[], [null]]"),
            ("(x : int) := new array[array[any]](n)[0];", "x := new n[0]"),
            ("x := a - -1 * 0x10;", "x := (a - (-1 * 16))"),
            (
                "x := [9223372036854775807, -9223372036854775808];",
                "x := [9223372036854775807, -9223372036854775808]",
            ),
            ("x := \"a\\\"b\\n\nc\";", "x := 'a\\\"b\\n\nc'"),
            ("f(\"a\", \"C:\\\"); g();", "f('a', 'C:\\'); g()"),
            ("x := a\n  + b\n  [0];", "x := (a + b[0])"),
        ],
    );
}

#[test]
fn words_of_later_layers_are_names() {
    check_shapes(
        Teal,
        &[
            ("var for := in; type := class + nonnull;", "var for := in; type := (class + nonnull)"),
            ("fun assert(qualifier) = for(qualifier);", "assert(qualifier) = <for(qualifier)>"),
            (
                "assert[0] := self; assert := assert - 1;",
                "assert[0] := self; assert := (assert - 1)",
            ),
            (
                "f() ; fun f() = assert(x); fun assert(b) = {}",
                "f(); f() = <assert(x)>; assert(b) = <{}>",
            ),
            ("import lib::assert; assert(x);", "import lib::assert; assert(x)"),
            ("import assert::f; assert(x);", "import assert::f; assert x"),
            ("for in in in { for for in in {} }", "for in in in <{for for in in <{}>}>"),
            ("var nonnull : nonnull int := a[nonnull];", "var nonnull := a[nonnull]"),
        ],
    );
}

#[test]
fn one_error_for_one_mistake() {
    check_problems(
        Teal,
        Syntax,
        &[
            ("x := «1»\ny := 2;", "expected `;` after this statement"),
            ("fun f() = { return «x» }", "expected `;` after this statement"),
            ("x «=» 1;", "expected `:=` to assign, found `=`"),
            ("if x «=» 1 { }", "expected `==` to compare, found `=`"),
            ("x := 1 + «;»", "expected an expression, found `;`"),
            ("x «:=»\ny := 2;", "expected an expression after `:=`"),
            ("x := a «b» c;", "expected an operator or `;`, found `b`"),
            ("var x «1»;", "expected `:=` or `;`, found `1`"),
            ("x := (1 + 2«;»", "expected `)`, found `;`"),
            ("x := 1 + 2«)»;", "expected an operator or `;`, found `)`"),
            ("f(a «b», c);", "expected `,` or `)`, found `b`"),
            ("f(a, «)»;", "expected an expression, found `)`"),
            ("x := «@»;", "expected an expression, found `@`"),
            ("x := «\u{7}»;", "expected an expression, found the character U+0007"),
            ("x := «9223372036854775808»;", "this number does not fit in a signed 64-bit integer"),
            ("var «int» := 1; int := int + 1;", "`int` is a keyword and cannot be used as a name"),
            (
                "var x : «integer»;",
                "expected a type (`int`, `string`, `any` or `array[…]`), found `integer`",
            ),
            ("var x : array«;»", "expected `[` and the type of the elements, found `;`"),
            ("import a«;»", "expected `::` and the name to import, found `;`"),
            ("fun «(»a) = { }", "expected the name of a function, found `(`"),
            ("fun f(a «b») = { }", "expected `,` or `)`, found `b`"),
            ("fun f(a) «{» }", "expected `=`, found `{`"),
            ("fun f() = { }«;»", "this `;` ends no statement"),
            ("fun f() = { «else» { } }", "this `else` follows no `if`"),
            ("fun f() = { if x { g(); «else» { } }", "expected `}` before `else`"),
            ("fun f() = { if x «return» 1; }", "expected `{`, found `return`"),
            ("fun f() = {\n  if «x»\n    g();\n  }\n  h();\n}", "expected `{` after `x`"),
            ("fun f() = «{»\n  g();\nfun g() = { }", "this `{` is never closed: expected `}`"),
            (
                "fun f() = {\n  if x «{»\n    g();\n  h();\n}",
                "this `{` is never closed: expected `}`",
            ),
            ("fun f() = {\n  g();\n  «}»\n  h();\n}", "this `}` closes no `{`"),
            (
                "fun f() = {\n  «fun» g() = { }\n  h();\n}",
                "`fun` is allowed only at the top level of a file",
            ),
            (
                "fun f() = {\n  g(«\"a);»\n}\nfun g(s) = print(\"b\");",
                "this string is never closed: expected `\"`",
            ),
            (
                "fun f() = {\n  «/*» a\n  b }\nfun g() = { }",
                "this comment is never closed: expected `*/`",
            ),
        ],
    );
}

#[test]
fn mistakes_keep_what_was_meant() {
    for (text, shape) in [
        ("x = 1\ny := 2;", "x := 1; y := 2"),
        ("fun f(a, b", "f(a, b) = <?>"),
        ("fun f(a) = { return a/* b\n}", "f(a) = <{return a}>"),
        (
            "fun f(a) = { var x := 1; if a { var y := g(x, ",
            "f(a) = <{var x := 1; if a <{var y := g(x, ?)}>}>",
        ),
        ("fun f(a) = { var x := ; var y := a; }", "f(a) = <{var x := ?; var y := a}>"),
        ("fun f(a) = {\n  if a {\nfun g() = f(1);", "f(a) = <{if a <{}>}>; g() = <f(1)>"),
        ("  fun f() = {\n  fun g() = { }\n  fun h() = { }", "f() = <{}>; g() = <{}>; h() = <{}>"),
        ("function f(int a, b) { return a; }", "f(a, b) = <{return a}>"),
        ("fun f() =\n  var x;\n  return x;\n}", "f() = <{var x; return x}>"),
    ] {
        assert_eq!(File::new(text, Teal).shape(), shape);
    }
}

#[test]
fn what_is_unclosed_runs_to_the_next_function() {
    let file = File::new("fun f(a) = {\n  if a {\n    \n\nfun g() = { }", Teal);
    let (procedure, tree) = file.procedures().next().unwrap();
    let next = file.text.find("fun g").unwrap() as u32;
    assert_eq!((procedure.span.end, tree[procedure.body].span.end), (next, next));
}

#[test]
fn chunks_leave_out_what_lies_between() {
    let text = "// a\nimport m::x;\nvar g; // b\n\n/* c */ fun f() = { }\n\n// d\nfun h() = f();\nvar k;\n";
    let chunks = split(text, Teal).chunks;
    let found: Vec<_> =
        chunks.iter().map(|chunk| (chunk.name.as_deref(), &text[chunk.span.range()])).collect();
    let functions = [(Some("f"), "fun f() = { }"), (Some("h"), "fun h() = f();")];
    assert_eq!(
        found,
        [(None, "import m::x;\nvar g;"), functions[0], functions[1], (None, "var k;")]
    );
}

#[test]
fn later_layers_are_named_once() {
    let structs = "named types and their `.` members belong to Teal-2 (`type` structs) and Teal-3 \
                   (`class`); only Teal-0 and Teal-1 are supported";
    check_problems(
        Teal,
        UnsupportedFeature,
        &[
            (
                "«for» (i := 0; i < 9; i++) { g(i); }",
                "Teal has no `for (…)`: write `for x in array { … }`, or use `while`",
            ),
            (
                "«type» Point(x : int, y : int); var p;",
                "`type` structs belong to Teal-2; only Teal-0 and Teal-1 are supported",
            ),
            (
                "«class» A <: B = {\n  fun m() = { self.n(); }\n}",
                "`class` declarations belong to Teal-3; only Teal-0 and Teal-1 are supported",
            ),
            (
                "«qualifier» Odd = { }",
                "`qualifier` declarations belong to Teal-3; only Teal-0 and Teal-1 are supported",
            ),
            ("var p : «Point» := new Point(1, 2); p.x := p.y(3);", structs),
            ("x := «1.5»;", "numbers with a fraction are not supported: all numbers are integers"),
        ],
    );
}

#[test]
fn what_the_reference_refuses_is_noted() {
    let cases = [
        ("y := x«-1»;", "a subtraction with no space after the `-`: it reads a negative number"),
        ("y := «-»x;", "unary minus"),
        ("y := «not not» x;", "`not not`"),
        ("if a { } «else if» b { }", "`else if`"),
        ("fun f() = «return»;", "`return` without a value"),
        ("y := «0xFF»;", "letters in a hexadecimal number"),
        ("y := «007»;", "leading zeros"),
        ("y := -«0x10»;", "a negative hexadecimal number"),
        ("y := not a + not b * «not» 0;", "`not` directly after `*`"),
        ("import a::f; var x; «import a::g;»", "an import after a declaration"),
        ("fun f() = {} «import a::g;»", "an import after a declaration"),
        (
            "f(«\"C:\\\"»);\nf(\"\");",
            "a string that ends in `\\` if the file has another `\"` after it",
        ),
        ("y := x «−» 1;", "`−` (U+2212) for `-`"),
        ("y«\u{A0}»:=\u{A0}1;", "this non-breaking space (U+00A0)"),
        ("y := «“a”»;", "curly quotes"),
        ("var «größe»;", "letters outside ASCII in a name"),
    ];
    for (text, refused) in cases {
        let message = format!("the reference Teal compiler does not accept {refused}");
        check_problems(Teal, NotPortable, &[(text, &message)]);
    }
}

#[test]
fn fixes() {
    check_fixes(
        Teal,
        &[
            ("y := x-1 + x -2;", "y := x - 1 + x - 2;"),
            ("y := 2 % not a[0] + -0x10;", "y := 2 % (not a[0]) + -16;"),
            (
                "import a::f; // f\r\nvar x;\r\n  import a::g; // g\r\nvar y; import a::h;",
                "import a::f; // f\r\nimport a::g; // g\r\nimport a::h;\r\nvar x;\r\nvar y; ",
            ),
            (
                "// File.\n\n// About x.\nvar x;\nimport a::g;",
                "// File.\n\nimport a::g;\n\n// About x.\nvar x;\n",
            ),
            ("y := a * -b[0];", "y := a * (0 - b[0]);"),
            ("y := not not not x;", "y := not (not (not x));"),
            (
                "if a { } else if b { } else if c { } else { }",
                "if a { } else { if b { } else { if c { } else { } } }",
            ),
            ("fun f() = return;", "fun f() = return null;"),
            ("y := [0xff, -010];", "y := [255, -10];"),
            ("y\u{A0}:= x − \u{200B}f(“a b”) ≤ 1;", "y := x - f(\"a b\") <= 1;"),
            ("y := a&&!b || c <> d;", "y := a and not b or c != d;"),
            ("var x = 1\nx = 2 # two\n", "var x := 1;\nx := 2; // two\n"),
            ("int x := 1; let y := 2;", "var x := 1; var y := 2;"),
            ("import a.b;", "import a::b;"),
            ("fun f(a b) = { if a = b return 1; }", "fun f(a, b) = { if a == b { return 1; } }"),
            ("fun f() { }\ng() = { }", "fun f() = { }\nfun g() = { }"),
        ],
    );
}

#[test]
fn names_and_token_classes() {
    let names = ["x", "_1", "for", "type", "funny", "print"];
    let others = ["", "fun", "int", "null", "not", "1x", "a b", " a", "a//", "é", "x'"];
    assert!(names.iter().all(|name| is_name(name, Teal)));
    assert!(!others.iter().any(|other| is_name(other, Teal)));

    use TokenClass::*;
    let found = tokens("var x : int := not \"s\" /* c */ + 1 @", Teal);
    let classes: Vec<_> = found.into_iter().map(|(class, _)| class).collect();
    let expected = [
        Keyword,
        Name,
        Punctuation,
        Type,
        Operator,
        Keyword,
        String,
        Comment,
        Operator,
        Number,
        Invalid,
    ];
    assert_eq!(classes, expected);
}
