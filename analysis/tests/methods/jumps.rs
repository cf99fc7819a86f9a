//! Random numbered lines. Their jumps lead anywhere, so loops overlap and have several ways in.

use fastrand::Rng;

use crate::generate::{Sample, sample_count};
use crate::support::while_program;

/// Every second program has functions.
pub fn samples_with_jumps(count: u64) -> impl Iterator<Item = Sample> {
    (0..sample_count(count)).map(|seed| {
        let mut rng = Rng::with_seed(seed);
        let text = match seed % 2 {
            0 => lines(&mut rng, 1, &[], "halt"),
            _ => {
                let callee = lines(&mut rng, 1, &["f"], "return y");
                let main = lines(&mut rng, 21, &["f", "f"], "halt");
                format!("fun f(x)\n{callee}fun main(x)\n{main}")
            }
        };
        Sample { seed, program: while_program(&text), text }
    })
}

fn lines(rng: &mut Rng, first: usize, callees: &[&str], last: &str) -> String {
    let end = first + rng.usize(6..14);
    let mut text = format!("{first}: y := {}\n{}: z := x\n", rng.i64(-1..3), first + 1);
    for number in first + 2..end {
        let [a, b] = [(); 2].map(|()| ["x", "y", "z"][rng.usize(..3)]);
        let (target, constant) = (rng.usize(first + 2..=end), rng.i64(-2..5));
        let instruction = match rng.u8(..12) {
            0..=2 => format!("if {a} < {constant} goto {target}"),
            3 => format!("if {a} = {b} goto {target}"),
            4 => format!("goto {target}"),
            5 => format!("{a} := {constant}"),
            6 => format!("{a} := {a} - {b}"),
            7 if rng.bool() => last.to_owned(),
            8 | 9 if let Some(callee) = rng.choice(callees) => format!("{a} := {callee}({b} - 1)"),
            _ => format!("{a} := {b} + 1"),
        };
        text += &format!("{number}: {instruction}\n");
    }
    text + &format!("{end}: {last}\n")
}
