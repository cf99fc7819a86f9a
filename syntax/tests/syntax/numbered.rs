//! WHILE as numbered lines with `goto`.

use interflow_syntax::Language::While;
use interflow_syntax::ProblemKind::{Syntax, UnsupportedFeature};
use interflow_syntax::format;

use crate::format_anything::check_promises;
use crate::support::{File, check_problems, check_shapes};

const FUNCTIONS: &str = "\
fun double(x : int) : int
1: y := 2 * x // twice
2: return y

fun main(n) {
  3: if n < 0 goto 6
  4: z := double(n)
  5: print z
  6: halt
}
";

#[test]
fn lines_and_functions() {
    check_shapes(
        While,
        &[
            (
                "1: x := 1\n2: if x = 0 goto 1\n3: goto 4\n4: halt",
                "x := 1^1; if (x == 0) goto 1^2; goto 4^3; halt^4",
            ),
            ("1: x := 1; 2: if (x) then goto 1 % again", "x := 1^1; if x goto 1^2"),
            (
                "1: goto := halt\n2: fun := return % 2\n3: print goto",
                "goto := halt^1; fun := (return % 2)^2; write goto^3",
            ),
            (
                FUNCTIONS,
                "double(x) = <{y := (2 * x)^1; return y^2}>; \
                 main(n) = <{if (n < 0) goto 6^3; z := double(n)^4; write z^5; halt^6}>",
            ),
            (
                "1: fun f() : void\n2: return\n3: fun main()\n4: f()",
                "f()^1 = <{return^2}>; main()^3 = <{f()^4}>",
            ),
        ],
    );
}

#[test]
fn mistakes_are_named_once() {
    check_problems(
        While,
        Syntax,
        &[
            ("1: goto «7»\n2: halt", "there is no instruction 7 among these lines"),
            (
                "fun f()\n1: goto «2»\nfun main()\n2: halt",
                "there is no instruction 2 in this function, and a jump cannot leave it",
            ),
            (
                "1: x := 1\n«y» := 2\n3: halt",
                "expected the number of this line, as in `1:`, found `y`",
            ),
            (
                "1: «while» x > 0 do x := 0\n2: halt",
                "expected an instruction, found `while`: numbered lines branch and loop with \
                 `if … goto`",
            ),
            (
                "fun f(x)\n1: if x goto 3\n2: «return»\n3: return x",
                "`f` returns a value, so this `return` needs one",
            ),
            (
                "fun f(x) : int\n1: «x := 1»",
                "`f` returns a value, so its last line must be a `return`, a `goto` or `halt`",
            ),
            ("fun f(x) : void\n1: «return x»", "`f` is `void`, so it cannot return a value"),
            ("fun f(x) «{»\n1: return x", "this `{` is never closed: expected `}`"),
        ],
    );
    check_problems(
        While,
        UnsupportedFeature,
        &[(
            "1: x := «f»(y) + 1",
            "calls inside expressions are not supported in WHILE: give the call a line of its own, \
             as in `x := f(y)`",
        )],
    );
}

#[test]
fn a_half_typed_function_spares_the_others() {
    let start = FUNCTIONS.find("fun main").unwrap() + "fun m".len();
    for end in start..FUNCTIONS.len() {
        let file = File::new(&FUNCTIONS[..end], While);
        assert!(!file.chunks[0].1.is_broken() && file.errors().count() <= 2, "{}", file.text);
    }
}

#[test]
fn each_number_starts_a_line_when_formatted() {
    let untidy = "fun double(x:int):int 1:y:=2*x // twice\n  2 : return y\n\
                  fun main(n)\n{ 3: if n<0 goto 6 4: z:=double( n )\n5: print z\n6: halt }";
    assert_eq!(format(untidy, While, None).unwrap(), FUNCTIONS);
    check_promises(untidy, While);
}
