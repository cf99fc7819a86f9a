//! Random programs with two inputs, linear tests, short loops, arrays and up to four functions.

use fastrand::Rng;

/// The programs do nothing unless both inputs are below this, and not negative.
pub const INPUTS: i64 = 64;

pub fn random_program(seed: u64, is_teal: bool) -> String {
    let mut rng = Rng::with_seed(seed);
    let functions = rng.usize(..4);
    let mut generator = Generator { rng, is_teal, current: 0, tests: Vec::new(), counters: 0 };
    let mut text = if is_teal { "var g;\n" } else { "int A[6];\n" }.to_owned();
    for index in 0..functions {
        let (body, result) = (generator.body(index, 3), generator.sum());
        text += &match (is_teal, gives_array(index)) {
            (true, true) => format!("fun f{index}(x, y, p) = {{\n{body}\nreturn q;\n}}\n"),
            (true, false) => format!("fun f{index}(x, y, p) = {{\n{body}\nreturn {result};\n}}\n"),
            (false, _) => format!("proc f{index}(val x, y; res t) is\n{body}\nend;\n"),
        };
    }
    let mut body = generator.body(functions, 5);
    // Otherwise nothing might call a function, which would then be a root.
    for index in (0..functions).rev() {
        body += &format!("{}\n{}", if is_teal { "" } else { ";" }, generator.call(index));
    }
    let outside = format!("x < 0 or y < 0 or x >= {INPUTS} or y >= {INPUTS}");
    text + &match is_teal {
        true => format!(
            "fun main(x, y) = {{\nif {outside} {{ return 0; }}\ng := 3; var p := [x, y, 1];\n{body}\n}}\n"
        ),
        false => format!("assume not ({outside});\ng := 3;\n{body}\n"),
    }
}

fn gives_array(function: usize) -> bool {
    function == 1
}

struct Generator {
    rng: Rng,
    is_teal: bool,
    current: usize,
    /// Tests recur, as they do where one guards what another has prepared.
    tests: Vec<String>,
    counters: usize,
}

impl Generator {
    fn body(&mut self, function: usize, length: usize) -> String {
        (self.current, self.counters, self.tests) = (function, 0, Vec::new());
        let (test, sum) = (self.test(), self.sum());
        let start = match self.is_teal {
            true => format!("var t := 1; var q := p;\nif {test} {{ q := {}; }}\n", self.array()),
            false if function.is_multiple_of(2) => {
                format!("t := 1;\n(if {test} then u{function} := {sum} else skip);\n")
            }
            false => format!("t := 1; u{function} := 2;\n"),
        };
        let recursion = match (self.rng.u8(..4), self.is_teal) {
            (1.., _) => String::new(),
            _ if length > 3 => String::new(),
            (_, true) => format!("if x > 0 and x < 7 {{ f{function}(x - 1, y + 1, q); }}\n"),
            (_, false) => {
                format!("(if x > 0 and x < 7 then call f{function}(x - 1, y + 1, t) else skip);\n")
            }
        };
        start + &recursion + &self.block(length, 2)
    }

    fn block(&mut self, length: usize, depth: usize) -> String {
        let statements = Vec::from_iter((0..length).map(|_| self.statement(depth)));
        statements.join(if self.is_teal { "\n" } else { ";\n" })
    }

    fn statement(&mut self, depth: usize) -> String {
        let (end, length) = (if self.is_teal { ";" } else { "" }, self.rng.usize(1..3));
        match self.rng.u8(if depth == 0 { 4 } else { 0 }..14) {
            0..3 => {
                let (test, then) = (self.test(), self.block(length, depth - 1));
                self.when(&test, &then)
            }
            3 => self.short_loop(length, depth),
            4 => format!("{} := {}{end}", self.pick(&["t", "t", "g"]), self.sum()),
            5 if self.is_teal => format!("q := {};", self.array()),
            6 if self.current > 0 => {
                let callee = self.rng.usize(..self.current);
                self.call(callee)
            }
            7 | 8 => {
                let divisor = format!("({} - {})", self.sum(), self.rng.i64(-9..60));
                self.guarded(&format!("t := 100 / {divisor}{end}"), &format!("{divisor} > 0"))
            }
            9 if !self.is_teal => {
                let test = self.test();
                self.when(&test, &format!("t := u{}", self.current))
            }
            10 => {
                let (first, second) = (self.test(), self.test());
                self.guarded(&format!("assert {first} or not ({second}){end}"), &first)
            }
            _ => self.element(),
        }
    }

    fn short_loop(&mut self, length: usize, depth: usize) -> String {
        self.counters += 1;
        let (counter, bound) = (format!("i{}{}", self.current, self.counters), self.rng.u8(1..8));
        let test = format!("{counter} < {bound}{}", self.pick(&["", " and t < 50", " and x > 2"]));
        let (body, array) = (self.block(length, depth - 1), self.pick(&["p", "q"]));
        match self.is_teal {
            true => format!(
                "var {counter} := 0;\nwhile {test} and {counter} < y {{\n{body}\n\
                 if {array} != null {{ if {counter} {} array_length({array}) {{\n{array}[{counter}] := t;\n}} }}\n\
                 {counter} := {counter} + 1;\n}}",
                self.pick(&["<", "<", "<", "<="])
            ),
            false => format!(
                "{counter} := 0;\n(while {test} and {counter} < y do (\n{body};\nA[{counter}] := t;\n{counter} := {counter} + 1))"
            ),
        }
    }

    fn element(&mut self) -> String {
        let array = if self.is_teal { self.pick(&["p", "q", "q"]) } else { "A" };
        let index = match self.rng.u8(..3) {
            0 => self.rng.u8(..2).to_string(),
            _ => format!("{} - {}", self.variable(), self.rng.u8(..30)),
        };
        let (end, size) = match self.is_teal {
            true => (";", format!("array_length({array})")),
            false => ("", "6".to_owned()),
        };
        let access = match self.rng.bool() {
            true => format!("t := {array}[{index}] + 1{end}"),
            false => format!("{array}[{index}] := {}{end}", self.sum()),
        };
        let below = self.pick(&["<", "<", "<", "<", "<="]);
        let access = self.when(&format!("{index} >= 0 and {index} {below} {size}"), &access);
        if self.is_teal { self.guarded(&access, &format!("{array} != null")) } else { access }
    }

    /// By the guard that makes it safe, or by some test that may or may not.
    fn guarded(&mut self, statement: &str, guard: &str) -> String {
        let test = if self.rng.u8(..3) == 0 { guard.to_owned() } else { self.test() };
        self.when(&test, statement)
    }

    fn when(&self, test: &str, then: &str) -> String {
        match self.is_teal {
            true => format!("if {test} {{\n{then}\n}}"),
            false => format!("(if {test} then (\n{then}\n) else skip)"),
        }
    }

    fn call(&mut self, callee: usize) -> String {
        let (first, second, array) = (self.sum(), self.variable(), self.pick(&["p", "q"]));
        match (self.is_teal, gives_array(callee)) {
            (true, true) => format!("q := f{callee}({first}, {second}, {array});"),
            (true, false) => format!("t := f{callee}({first}, {second}, {array});"),
            (false, _) => format!("call f{callee}({first}, {second}, t)"),
        }
    }

    fn array(&mut self) -> String {
        match self.rng.u8(..8) {
            0..3 => "null".to_owned(),
            3 => format!("new array[int]({})", self.pick(&["2", "4", "x % 5", "3 - y % 5"])),
            4 => "[t, null]".to_owned(),
            _ => format!("[{}, {}, 7]", self.sum(), self.variable()),
        }
    }

    fn test(&mut self) -> String {
        if !self.tests.is_empty() && self.rng.bool() {
            let earlier = self.tests[self.rng.usize(..self.tests.len())].clone();
            return if self.rng.bool() { earlier } else { format!("not ({earlier})") };
        }
        let [x, y] = [(); 2].map(|()| self.rng.i64(0..INPUTS));
        let (factor, comparison) = (self.rng.i64(2..90), self.pick(&["<", "<=", ">", ">=", "!="]));
        let test = match self.rng.u8(..8) {
            0 => format!("{factor} * x + y == {}", factor * x + y),
            1 => format!("x - y == {} and x + y > {}", x - y, x + y - 3),
            2 => format!("x % {} == 1", self.rng.u8(2..5)),
            3 => format!("x {comparison} y + {}", self.rng.u8(..9)),
            _ => format!("{} {comparison} {x}", self.pick(&["x", "y", "x + y", "2 * x - y", "g"])),
        };
        self.tests.push(test.clone());
        test
    }

    fn sum(&mut self) -> String {
        let (first, second, number) = (self.variable(), self.variable(), self.rng.u8(..12));
        match self.rng.u8(..5) {
            0 => number.to_string(),
            1 => format!("{first} + {number}"),
            2 => format!("{first} - {second}"),
            3 => format!("2 * {first} + {second} - {number}"),
            _ => first.to_owned(),
        }
    }

    fn variable(&mut self) -> &'static str {
        self.pick(&["x", "x", "y", "y", "g"])
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.rng.usize(..choices.len())]
    }
}
