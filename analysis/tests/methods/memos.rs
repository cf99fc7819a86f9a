//! Random programs that ask the same things again and again, of arrays that they share and change.
//! No run may leave the cases that remember the answers.

use fastrand::Rng;
use interflow_syntax::Language;

use crate::generate::{expand, sample_count};
use crate::relations::check_summaries;

const TEAL_START: &str = "var g; var A;
fun get(p, i) = { if p[i] == null { return null; } return p[1 - i]; }
fun is_set(p) = return p[0] != null;
fun scaled(i) = { if A[i] == 1 { return g; } return 0; }
fun put(p, i) = { p[i] := g; return p[0]; }
fun fresh(i) = return [i, i];
fun next(i) = return string_to_int(read());
fun main(n) = {
g := 1; A := [n, 1]; var p := A; var q := [null, 2];
var i := 0; var j := 1; var x := 0; var y := null; var s := \"a\";
";

const TEAL: &[(char, &[&str])] = &[
    ('a', &["p", "p", "q", "A"]),
    ('i', &["0", "0", "1", "i", "j", "1 - i"]),
    ('v', &["x", "y"]),
    ('w', &["\"a\"", "\"b\"", "\"1\"", "s", "read()"]),
    ('c', &["get($a, $i)", "is_set($a)", "scaled($i)", "put($a, $i)", "next(0)", "fresh(0)"]),
    ('e', &["$a[$i]", "$a[$i]", "$a[0]", "$c", "$c", "$v", "null", "1", "2", "n", "$w"]),
    ('t', &["$e == $e", "$a[$i] != null", "$v == null", "$c != null", "s == $w", "n % 2 == i"]),
    (
        's',
        &[
            "$v := $e;",
            "$v := $e;",
            "$v := $c; $v := $c;",
            "x := get(p, 0); $a[$i] := $e; y := get(p, 0);",
            "x := scaled(1); g := g + 1; y := scaled(1);",
            "$a[$i] := $e;",
            "$a := $a;",
            "$a := [$e, $e];",
            "i := 1 - i;",
            "j := i;",
            "g := g + 1;",
            "n := n + 1;",
            "s := $w;",
            "if $t { $s $s } else { $s }",
            "while next(0) > 0 { $s $s }",
        ],
    ),
];

const WHILE_START: &str = "int A[2]; int B[2];
proc get(val k; res r) is r := A[k] end;
proc scaled(val k; res r) is if B[k] > 0 then r := g else r := 0 end;
proc put(val k; res r) is A[k] := g; r := B[0] end;
proc next(val k; res r) is read r end;
g := 1; i := 0; j := 1; x := 0; y := 0; read n";

const WHILE: &[(char, &[&str])] = &[
    ('a', &["A", "A", "B"]),
    ('i', &["0", "0", "1", "i", "j", "1 - i"]),
    ('v', &["x", "y"]),
    ('c', &["get", "get", "scaled", "scaled", "put", "next"]),
    (
        'e',
        &[
            "$a[$i]",
            "$a[$i]",
            "$a[0] + 1",
            "$v",
            "1",
            "n",
            "n % 2",
            "n % 3",
            "n % (g + 1)",
            "n * g",
        ],
    ),
    ('t', &["$e = $e", "$e > 0", "n % 2 = i"]),
    (
        's',
        &[
            "; $v := $e",
            "; $v := $e",
            "; call $c($i, $v)",
            "; call $c(0, x); call $c(0, y)",
            "; call get(0, x); $a[$i] := $e; call get(0, y)",
            "; $a[$i] := $e",
            "; i := 1 - i",
            "; j := i",
            "; g := g + 1",
            "; n := n + 1",
            "; (if $t then (skip $s $s) else (skip $s))",
            "; read u; (while u > 0 do (read u $s $s))",
        ],
    ),
];

#[test]
fn every_run_lies_within_the_memos_and_the_residues() {
    let mut checked = 0;
    for seed in 0..sample_count(120) {
        let (rng, statements) = (&mut Rng::with_seed(seed), "$s\n".repeat(10));
        let (language, text) = match seed % 2 {
            0 => (Language::Teal, format!("{TEAL_START}{}}}", expand(&statements, TEAL, rng))),
            _ => (Language::While, format!("{WHILE_START}{}", expand(&statements, WHILE, rng))),
        };
        checked += check_summaries(language, &text, [2, 2, 2, 5, 4][seed as usize / 2 % 5]);
    }
    assert!(checked > 10_000, "the runs are too short: {checked}");
}

/// The memos of `left` and `right` have one place in their cases.
#[test]
fn a_join_leaves_nothing_of_two_memos_in_one_place() {
    let text = "fun one(x) = return x + 1; fun two(x) = return x + 2;
        fun left(x) = return one(x); fun right(x) = return two(x);
        fun main(n) = {
          var r := 0;
          if n > 0 { r := left(n); } else { r := right(n); }
          r := left(n + 1);
          return r;
        }";
    assert!(check_summaries(Language::Teal, text, 2) > 0);
}
