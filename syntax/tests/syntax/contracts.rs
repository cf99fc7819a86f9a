//! What states an expectation: `assert`, `assume`, and Teal-1 with its `nonnull`.

use interflow_syntax::Language::{Teal, While};
use interflow_syntax::ProblemKind::Syntax;

use crate::support::{check_fixes, check_problems, check_shapes};

#[test]
fn assert_for_and_nonnull() {
    check_shapes(
        Teal,
        &[
            ("assert x > 0; assert(x); assert not x;", "assert (x > 0); assert x; assert (not x)"),
            (
                "assert (a + b) * 2 == c; assert -1 < x;",
                "assert (((a + b) * 2) == c); assert (-1 < x)",
            ),
            ("fun f(a) = for x : nonnull int in g(a) { h(x); }", "f(a) = <for x in g(a) <{h(x)}>>"),
            ("for x in [1, 2] {} for y in (a) {}", "for x in [1, 2] <{}>; for y in a <{}>"),
            ("x := (y : nonnull array[int]) + (y : array[nonnull int]);", "x := ((nonnull y) + y)"),
            ("x := new array[nonnull int](1);", "x := new nonnull 1"),
            ("x := new nonnull array[array[nonnull int]](1);", "x := new 1"),
        ],
    );
    check_fixes(
        Teal,
        &[
            ("for var x in a {}", "for  x in a {}"),
            ("assert x = 1; assert(x = 1);", "assert x == 1; assert(x == 1);"),
            (
                "x := 1\nassert x;\nx := 2\nfor y in x {}",
                "x := 1;\nassert x;\nx := 2;\nfor y in x {}",
            ),
        ],
    );
    check_problems(Teal, Syntax, &[("for x «of» a {}", "expected `in` and an array, found `of`")]);
}

#[test]
fn assert_and_assume() {
    check_shapes(
        While,
        &[
            ("assume n >= 0; assert(x = 1)", "assume (n >= 0); assert (x == 1)"),
            ("assert (a + b) % 2 = 0", "assert (((a + b) % 2) == 0)"),
            (
                "[assert b]^4; assume [b]^5; assert[A[0] > 0]6",
                "assert b^4; assume b^5; assert (A[0] > 0)^6",
            ),
            ("assert res > 0; assume done", "assert (res > 0); assume done"),
            ("if a then assert false else assume not b", "if a <assert false> <assume (not b)>"),
            ("assume := 1; assert[i] := assume - 1", "assume := 1; assert[i] := (assume - 1)"),
            ("while [assume - 1 > assert]^1 do skip", "while ((assume - 1) > assert) <skip>^1"),
            (
                "proc assert(val b) is skip end; assert(x); assert x",
                "assert(b) = <skip>; assert(x); assert x",
            ),
        ],
    );
}
