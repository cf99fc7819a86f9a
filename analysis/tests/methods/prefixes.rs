//! Random programs that fill arrays, share them and spoil them, directly and in calls. An element
//! that is taken for an integer must be one in every run.

use fastrand::Rng;
use interflow_syntax::Language;

use crate::generate::{expand, sample_count};
use crate::relations::check_summaries;

const START: &str = "var A;
fun put(p, i, v) = { p[i] := v; }
fun pass_on(p, i, v) = put(p, i, v);
fun put_global(i, v) = { A[i] := v; }
fun get(p, i) = return p[i];
fun same(p) = return p;
fun renew() = { A := new array[int](3); }
fun fill(p, n) = { var k := 0; while k < n { p[k] := k; k := k + 1; } }
fun fill_other(p) = { p := new array[int](3); fill(p, 3); return p; }
fun next() = return string_to_int(read());
fun main() = {
A := [1, 2, 3]; var p := A; var q := new array[int](3); var i := 0; var x := 0; var y := 0;
";

const CHOICES: &[(char, &[&str])] = &[
    ('a', &["p", "q", "A"]),
    ('i', &["0", "0", "1", "2", "i"]),
    ('e', &["1", "1", "i", "i", "x", "null", "\"a\"", "$a[$i]"]),
    ('n', &["$a", "same($a)", "new array[int](3)", "[1, $e, $e]", "fill_other($a)"]),
    ('l', &["x := $a[$i]; y := get($a, $i);", "x := p[0]; y := q[0]; x := A[0]; y := q[1];"]),
    (
        's',
        &[
            "$a[$i] := $e;",
            "put($a, $i, $e);",
            "pass_on($a, $i, $e);",
            "put_global($i, $e);",
            "fill($a, $i + 1);",
            "$a := $n;",
            "$a := $n;",
            "renew();",
            "if i < 2 { i := i + 1; }",
            "if next() > 0 { $s } else { $s }",
            "while next() > 0 { $s $l }",
        ],
    ),
];

#[test]
fn every_run_lies_within_the_filled_parts() {
    let mut checked = 0;
    for seed in 0..sample_count(100) {
        let statements = expand(&"$s $l\n".repeat(7), CHOICES, &mut Rng::with_seed(seed));
        let text = format!("{START}{statements}}}");
        checked += check_summaries(Language::Teal, &text, [2, 3, 2, 3, 4][seed as usize % 5]);
    }
    assert!(checked > 10_000, "the runs are too short: {checked}");
}
