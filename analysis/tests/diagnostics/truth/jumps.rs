//! Random programs in numbered lines. Their loops may overlap, and be entered in the middle.

use fastrand::Rng;

use super::generate::MAIN;

const VARIABLES: [&str; 4] = ["x", "y", "i", "k"];

pub fn random_lines(seed: u64) -> String {
    let rng = &mut Rng::with_seed(seed);
    if rng.bool() {
        return format!("{MAIN}{}", lines(rng, 1, false));
    }
    let (callee, main) = (lines(rng, 1, true), lines(rng, 101, true));
    format!("fun f(x, y) {{\n{callee}}}\n{MAIN}fun main(x, y) {{\n{main}}}\n")
}

fn lines(rng: &mut Rng, first: usize, has_functions: bool) -> String {
    let last = first + rng.usize(5..12);
    let line = |number: usize| {
        let (target, [a, b]) = (rng.choice(VARIABLES).unwrap(), [(); 2].map(|()| atom(rng)));
        let comparison = rng.choice(["<", "<", "<=", ">", "=", "!="]).unwrap();
        let instruction = match rng.u8(..16) {
            _ if number == first => "i := 0".to_owned(),
            _ if number == first + 1 && rng.bool() => format!("k := {}", rng.i64(0..3)),
            _ if number == last && has_functions => format!("return {a}"),
            _ if number == last => format!("print 100 / ({a} - {b})"),
            0..4 => format!("if {target} {comparison} {a} goto {}", rng.usize(first + 1..=last)),
            4 => format!("goto {}", rng.usize(number + 1..=last)),
            5..9 => format!("{target} := {target} + {}", rng.i64(-1..3)),
            9 | 10 => format!("{target} := 100 / ({a} - {b})"),
            11 | 12 if has_functions => format!("{target} := f({a}, {b})"),
            _ => format!("{target} := {a} {} {b}", rng.choice(["+", "-", "*"]).unwrap()),
        };
        format!("{number}: {instruction}\n")
    };
    (first..=last).map(line).collect()
}

fn atom(rng: &mut Rng) -> String {
    if rng.bool() { rng.choice(VARIABLES).unwrap().to_owned() } else { rng.i64(0..6).to_string() }
}
