//! Random inputs for a program, many of them near the numbers and words that it names.

use fastrand::Rng;
use interflow_dataflow::ir::{Expr, Program};
use interflow_dataflow::show::Witness;

const LINES: usize = 24;
const ODD_TEXTS: &[&str] = &["00", "+0", "-0", "+7", "07", "abc", "zz", "", "a", " 1", "-", "+"];

pub struct Dealer<'a> {
    program: &'a Program,
    rng: Rng,
    numbers: Vec<i64>,
    words: Vec<&'a str>,
}

impl<'a> Dealer<'a> {
    pub fn new(program: &'a Program) -> Dealer<'a> {
        let (mut numbers, mut words) = (vec![0], vec!["abc"]);
        for expr in program.procedures.iter().flat_map(|it| &it.body.exprs) {
            match expr {
                Expr::Integer(number) => numbers.push(*number),
                Expr::String(word) => words.push(word),
                _ => {}
            }
        }
        Dealer { program, rng: Rng::with_seed(0), numbers, words }
    }

    /// A WHILE run gets most globals, also those that are no inputs of the program.
    pub fn deal(&mut self) -> Witness {
        let (program, mut arguments) = (self.program, Vec::new());
        // Of every eight lines and arguments, so many need not be numbers.
        let oddness = if program.has_null() { self.rng.choice([0, 1, 4, 8]).unwrap() } else { 0 };
        for parameter in program[program.main.unwrap()].body.parameters() {
            arguments.push(match (parameter.name == "s") != (self.rng.u8(..16) < oddness / 2) {
                true => format!("\"{}\"", self.text(oddness.max(4))),
                false => self.number().to_string(),
            });
        }
        for global in program.globals.iter().filter(|it| !program.has_null() && it.length.is_none())
        {
            if self.rng.u8(..16) > 0 {
                arguments.push(format!("{}={}", global.symbol.name, self.number()));
            }
        }
        let input = (0..LINES).map(|_| self.text(oddness) + "\n").collect();
        let mut clock = vec![self.number().clamp(0, 1 << 40)];
        (0..8).for_each(|at| clock.push(clock[at] + self.rng.i64(0..3)));
        Witness { arguments, input, clock }
    }

    fn number(&mut self) -> i64 {
        let named = *self.rng.choice(&self.numbers).unwrap();
        match self.rng.u8(..40) {
            0 => self.rng.i64(..) >> self.rng.u8(..50),
            1..5 => self.rng.i64(-120..120),
            5..20 => named.saturating_add(self.rng.i64(-1..2)),
            _ => self.rng.i64(-3..7),
        }
    }

    fn text(&mut self, oddness: u8) -> String {
        match (self.rng.u8(..8) < oddness, self.rng.u8(..3)) {
            (false, _) => self.number().to_string(),
            (true, 0) => self.rng.choice(ODD_TEXTS).unwrap().to_string(),
            (true, _) => self.rng.choice(&self.words).unwrap().to_string(),
        }
    }
}
