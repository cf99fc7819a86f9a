//! Small random programs of both languages, with loops, globals, arrays, shadowing and recursion.

use std::sync::Arc;

use fastrand::Rng;
use interflow_dataflow::ir::Program;
use interflow_syntax::Language;

use crate::support::build;

pub struct Sample {
    pub seed: u64,
    pub text: String,
    pub program: Arc<Program>,
}

/// `INTERFLOW_SAMPLES` asks for more.
pub fn sample_count(by_default: u64) -> u64 {
    std::env::var("INTERFLOW_SAMPLES").map_or(by_default, |text| text.parse().unwrap())
}

/// The languages alternate, and one program in three has no recursion.
pub fn samples(count: u64) -> impl Iterator<Item = Sample> {
    (0..sample_count(count)).map(|seed| {
        let is_teal = seed % 2 == 1;
        let text = Generator::new(seed, is_teal, seed % 3 != 0).program();
        let program = build(if is_teal { Language::Teal } else { Language::While }, &text);
        Sample { seed, text, program }
    })
}

struct Generator {
    rng: Rng,
    is_teal: bool,
    may_recurse: bool,
    procedures: usize,
    /// The procedure being written. The main program comes after the last.
    current: usize,
    calls_left: usize,
    /// Each name is declared once in a procedure.
    loop_variables: Vec<&'static str>,
    variables: Vec<&'static str>,
}

impl Generator {
    fn new(seed: u64, is_teal: bool, may_recurse: bool) -> Generator {
        let mut rng = Rng::with_seed(seed);
        let procedures = rng.usize(1..=3);
        let (variables, loop_variables) = (Vec::new(), Vec::new());
        Generator {
            rng,
            is_teal,
            may_recurse,
            procedures,
            current: 0,
            calls_left: 0,
            loop_variables,
            variables,
        }
    }

    fn program(&mut self) -> String {
        let mut text = if self.is_teal { "var g; var h; var A;\n" } else { "" }.to_owned();
        for index in 0..self.procedures {
            // One parameter in three shadows a global.
            let parameter = self.pick(&["a", "a", "h"]);
            self.begin(index, vec!["g", "h", parameter, parameter, "r"]);
            let (first, body) = (self.atom(), self.block(2));
            let [given, yielded] = [(); 2].map(|()| self.pick(&["", "", "", " : nonnull int"]));
            text += &match (self.is_teal, self.rng.usize(..5)) {
                (true, 0) => format!("fun p{index}({parameter}{given}) = {{ var r; {body} }}\n"),
                (true, _) => {
                    format!(
                        "fun p{index}({parameter}{given}){yielded} = \
                         {{ var r{yielded} := 1; {body} return {first}; }}\n"
                    )
                }
                (false, 0) => format!("proc p{index}(val {parameter}; res r) is {body} end;\n"),
                (false, _) => {
                    format!("proc p{index}(val {parameter}; res r) is r := 1; {body} end;\n")
                }
            };
        }
        self.begin(self.procedures, vec!["g", "h", "x"]);
        let [first, second, third] = [self.call(), self.block(1), self.call()];
        if self.is_teal {
            let start = self.pick(&["g := 2; h := 0;", "g := x; h := 1;", "h := -1;"]);
            text + &format!("fun main(x) = {{ A := [1, 2]; {start} {first} {second} {third} }}\n")
        } else {
            let start = self.pick(&["g := 2; h := 0", "h := 1", "x := -1"]);
            text + &format!("int A[2]; {start}; {first}; {second}; {third}\n")
        }
    }

    fn begin(&mut self, procedure: usize, variables: Vec<&'static str>) {
        (self.current, self.variables, self.calls_left) = (procedure, variables, 2);
        self.loop_variables = vec!["e", "f"];
    }

    fn block(&mut self, depth: usize) -> String {
        let statements = Vec::from_iter((0..self.rng.usize(1..=3)).map(|_| self.statement(depth)));
        statements.join(if self.is_teal { " " } else { "; " })
    }

    fn statement(&mut self, depth: usize) -> String {
        let (target, value) = (self.variable(), self.expression());
        let end = if self.is_teal { ";" } else { "" };
        match (self.rng.usize(..18), self.is_teal) {
            (0..=4, _) if depth > 0 => self.compound(depth - 1),
            // Most recursion is guarded, so that most runs end.
            (5..=8, _) if self.calls_left > 0 && self.has_callee() => {
                self.calls_left -= 1;
                match (self.call(), self.rng.usize(..8), self.is_teal) {
                    (call, 0, _) => call,
                    (call, _, true) => format!("if {} {{ {call} }}", self.test()),
                    (call, _, false) => format!("(if {} then {call} else skip)", self.test()),
                }
            }
            (9, _) => format!("A[{}] := {value}{end}", self.rng.usize(..2)),
            (10, true) => format!("{target} := read_int();"),
            (10, false) => format!("read {target}"),
            (11, true) if depth < 2 => format!("return {value};"),
            (12, true) => format!("{target} := null;"),
            // A disjunction seldom ends the run.
            (13, true) => format!("assert ({}) or {target} != null;", self.test()),
            (13, false) => {
                format!("{} ({}) or {target} != 1", self.pick(&["assert", "assume"]), self.test())
            }
            (14, true) => format!("{target} := ({value} : nonnull int) + 1;"),
            _ => format!("{target} := {value}{end}"),
        }
    }

    fn compound(&mut self, depth: usize) -> String {
        let is_for = self.is_teal && self.rng.u8(..5) == 0;
        if let Some(element) = self.loop_variables.pop_if(|_| is_for) {
            let array = self.pick(&["A", "A", "[g, h]", "[]"]);
            let annotation = self.pick(&["", "", " : nonnull int"]);
            self.variables.push(element);
            let body = self.block(depth);
            self.variables.pop();
            return format!("for {element}{annotation} in {array} {{ {body} }}");
        }
        let (test, first) = (self.test(), self.block(depth));
        match (self.rng.usize(..5), self.is_teal) {
            (4, _) => {
                let (counter, bound) = (self.variable(), self.atom());
                let (sign, step) =
                    [("<", "+ 1"), ("!=", "+ 1"), (">=", "- 2")][self.rng.usize(..3)];
                let (test, count) =
                    (format!("{counter} {sign} {bound}"), format!("{counter} := {counter} {step}"));
                match self.is_teal {
                    true => format!("while {test} {{ {first} {count}; }}"),
                    false => format!("(while {test} do ({first}; {count}))"),
                }
            }
            (0, true) => format!("while read_int() > 0 {{ {first} }}"),
            (0, false) => format!("(while {test} do ({first}; read {}))", self.variable()),
            (_, true) => format!("if {test} {{ {first} }} else {{ {} }}", self.block(0)),
            (_, false) => format!("(if {test} then ({first}) else ({}))", self.block(0)),
        }
    }

    fn has_callee(&self) -> bool {
        self.may_recurse || self.current > 0
    }

    fn call(&mut self) -> String {
        let callee =
            self.rng.usize(..if self.may_recurse { self.procedures } else { self.current });
        let (argument, target) = (self.expression(), self.variable());
        match (self.is_teal, self.rng.usize(..4)) {
            (false, _) => format!("call p{callee}({argument}, {target})"),
            (true, 0) => format!("p{callee}({argument});"),
            (true, 1) => format!("{target} := {} + p{callee}({argument});", self.atom()),
            (true, _) => format!("{target} := p{callee}({argument});"),
        }
    }

    fn test(&mut self) -> String {
        let (left, right) = (self.variable(), self.atom());
        match (self.rng.usize(..8), self.is_teal) {
            (0, true) => format!("{left} {} null", self.pick(&["==", "!="])),
            (1 | 2, true) => "read_int() > 0".to_owned(),
            (3, _) => format!("not ({})", self.test()),
            (4, _) => format!("({}) {} ({})", self.test(), self.pick(&["and", "or"]), self.test()),
            _ => format!("{left} {} {right}", self.pick(&["<", ">", "==", "!="])),
        }
    }

    /// There are few, so that the same ones recur.
    fn expression(&mut self) -> String {
        match self.rng.usize(..12) {
            0..=3 => self.atom(),
            4 | 5 => format!("{} {}", self.variable(), self.pick(&["+ 1", "- 1", "* 2"])),
            6 | 7 => format!("g + {}", self.variable()),
            8 => "g - 1".to_owned(),
            9 => "A[0]".to_owned(),
            _ => format!("{} {} {}", self.atom(), self.pick(&["-", "*", "/", "%"]), self.atom()),
        }
    }

    fn atom(&mut self) -> String {
        if self.rng.bool() { self.variable().to_owned() } else { self.rng.i64(0..4).to_string() }
    }

    fn variable(&mut self) -> &'static str {
        self.variables[self.rng.usize(..self.variables.len())]
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.rng.usize(..choices.len())]
    }
}

/// A `$` and a letter stand for one of the choices under that letter.
pub fn expand(template: &str, choices: &[(char, &[&str])], rng: &mut Rng) -> String {
    let mut parts = template.split('$');
    let mut text = parts.next().unwrap().to_owned();
    for part in parts {
        let (_, choices_here) = choices.iter().find(|it| part.starts_with(it.0)).unwrap();
        text += &expand(choices_here[rng.usize(..choices_here.len())], choices, rng);
        text += &part[1..];
    }
    text
}
