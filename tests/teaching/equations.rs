//! `analyze --equations`: what they say, and that the table is their least solution.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use serde_json::{Value, json};

use crate::{each, fares, in_teal, in_while};

pub(crate) const GEN_KILL: [(&str, &str); 4] = [
    ("reaching-definitions", "RD"),
    ("live-variables", "LV"),
    ("available-expressions", "AE"),
    ("very-busy-expressions", "VB"),
];

/// One space between words, so that alignment and wrapping do not matter.
pub(crate) fn words(text: &str) -> String {
    Vec::from_iter(text.split_whitespace()).join(" ")
}

#[track_caller]
pub(crate) fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(words(text).contains(part), "no `{part}` in:\n{text}");
    }
}

#[test]
fn gen_kill_equations_are_in_the_books_notation() {
    let program = in_while("s := p + q; while s > p * q do (p := p + 1; s := p + q)");
    let text =
        |analysis| program.command(&format!("analyze --analysis {analysis} --equations")).text();
    assert_has(
        &text("available-expressions"),
        &[
            "3 [p:=p+1] {p*q, p+1, p+q} ∅",
            "AE_entry(1) = ∅ AE_exit(1) = AE_entry(1) ∪ {p+q}",
            "AE_entry(2) = AE_exit(1) ∩ AE_exit(4)",
            "AE_exit(3) = AE_entry(3) \\ {p*q, p+1, p+q}",
        ],
    );
    assert_has(
        &text("live-variables"),
        &["LV_exit(2) = ∅ ∪ LV_entry(3)", "LV_entry(4) = (LV_exit(4) \\ {s}) ∪ {p, q}"],
    );
    let result = program.json("analyze --analysis reaching-definitions --equations");
    assert_eq!(result["equations"][1]["from"], json!([1, 4]));
    assert_eq!(
        result["equations"][3],
        json!({"label": 4, "kill": ["(s,1)", "(s,4)", "(s,?)"], "gen": ["(s,4)"], "from": [3],
            "entry": "RD_exit(3)", "exit": "(RD_entry(4) \\ {(s,?), (s,1), (s,4)}) ∪ {(s,4)}"})
    );
}

#[test]
fn other_equations_name_transfer_functions_tests_and_calls() {
    let text =
        |options| fares().command(&format!("analyze --equations --analysis {options}")).text();
    assert_has(
        &text("zero --context call-strings:1"),
        &[
            "A_entry(1)([5]) = enter_5(A_exit(5)([9])) ⊔ enter_5(A_exit(5)([11]))",
            "A_exit(2) = f_2(A_entry(2))",
            "A_entry(6)([9]) = leave_5(A_exit(5)([9]), A_exit(3)([5]))",
            "A_entry(15) = false_13(A_exit(13))",
        ],
    );
    assert_has(
        &text("signs --context insensitive"),
        &["A_entry(4) = enter_9(A_exit(9)) ⊔ enter_11(A_exit(11))", "A_entry(15) = A_exit(13)"],
    );
    assert_has(&text("signs --context intraprocedural"), &["A_entry(10) = over_9(A_exit(9))"]);
    let result = fares().json("analyze --equations --analysis signs");
    assert_eq!(result["equations"][0].get("kill"), None);
}

#[test]
fn the_table_is_the_least_solution_of_the_printed_equations() {
    for seed in 0..24 {
        let mut generator =
            Generator { rng: Rng::with_seed(seed), is_teal: seed % 4 == 3, procedures: 0 };
        let policy = ["insensitive", "call-strings:1", "call-strings:2"][seed as usize % 3];
        let (text, program): (_, fn(&str) -> _) = match seed % 4 {
            3 => {
                (format!("var a; var b; var c; fun main() = {{ {} }}", generator.block(2)), in_teal)
            }
            0 => (generator.block(3), in_while),
            _ => (generator.with_procedures(), in_while),
        };
        for (analysis, name) in GEN_KILL {
            let options = format!("analyze --analysis {analysis} --equations --context {policy}");
            let (system, table) = system_and_table(name, &program(&text).json(&options));
            assert!(!system.is_empty());
            assert_eq!(least_solution(&system), table, "{options} on\n{text}");
        }
    }
}

type Set = BTreeSet<String>;
/// By name, such as `RD_entry(3)([9])`. What is ⊥ is left out.
type Solution = BTreeMap<String, Set>;
/// Each unknown with its right side, and the context of the unknowns there that name none.
type System = Vec<(String, String, String)>;

fn system_and_table(name: &str, result: &Value) -> (System, Solution) {
    let (mut system, mut table) = (System::new(), Solution::new());
    for (point, general) in each(&result["points"]).zip(each(&result["equations"])) {
        for row in each(&point["contexts"]) {
            let own = general["contexts"].as_array().into_iter().flatten();
            let equation =
                own.into_iter().find(|it| it["context"] == row["context"]).unwrap_or(general);
            let context = format!("({})", row["context"].as_str().unwrap());
            for side in ["entry", "exit"] {
                let unknown = format!("{name}_{side}({}){context}", point["label"]);
                table.extend(members(&row[side]).map(|set| (unknown.clone(), set)));
                system.push((
                    unknown,
                    equation[side].as_str().unwrap().to_owned(),
                    context.clone(),
                ));
            }
        }
    }
    (system, table)
}

fn members(facts: &Value) -> Option<Set> {
    let word = |it: &Value| it.as_str().unwrap().to_owned();
    match facts {
        Value::Array(members) => Some(members.iter().map(word).collect()),
        Value::Object(variables) => Some(
            (variables.iter())
                .flat_map(|(name, all)| each(all).map(move |it| format!("({name},{})", word(it))))
                .collect(),
        ),
        _ => None,
    }
}

/// Iteration from ⊥, on nothing but the text.
fn least_solution(system: &System) -> Solution {
    let mut solution = Solution::new();
    let mut old = None;
    while old.replace(solution.clone()).as_ref() != Some(&solution) {
        for (unknown, text, context) in system.iter().chain(system.iter().rev()) {
            let mut reader = Reader { text, context, solution: &solution };
            let value = reader.expression();
            assert_eq!(reader.text, "", "in {text}");
            solution.extend(value.map(|it| (unknown.clone(), it)));
        }
    }
    solution
}

struct Reader<'a> {
    text: &'a str,
    context: &'a str,
    solution: &'a Solution,
}

impl<'a> Reader<'a> {
    fn eat(&mut self, start: &str) -> bool {
        self.text.strip_prefix(start).map(|rest| self.text = rest).is_some()
    }

    fn until(&mut self, end: &str) -> &'a str {
        let (taken, rest) = self.text.split_once(end).unwrap();
        self.text = rest;
        taken
    }

    fn expression(&mut self) -> Option<Set> {
        let mut left = self.operand();
        while let Some(sign) = [" ∪ ", " ∩ ", " \\ "].into_iter().find(|sign| self.eat(sign)) {
            // A set that is written out on the right belongs to a block, and a block keeps ⊥.
            let is_block = self.text.starts_with('{');
            left = match (left, self.operand(), sign) {
                (Some(left), Some(right), " ∪ ") => Some(&left | &right),
                (Some(left), Some(right), " ∩ ") => Some(&left & &right),
                (Some(left), Some(right), _) => Some(&left - &right),
                (None, _, _) if is_block => None,
                (left, right, _) => left.or(right),
            };
        }
        left
    }

    fn operand(&mut self) -> Option<Set> {
        if self.eat("⊥") {
            None
        } else if self.eat("∅") {
            Some(Set::new())
        } else if self.eat("{") {
            Some(self.until("}").split(", ").map(str::to_owned).collect())
        } else if self.eat("(") {
            (self.expression(), self.until(")")).0
        } else if self.eat("enter_") {
            // The procedures have only globals, so facts pass in and out as they are.
            (self.until("("), self.expression(), self.until(")")).1
        } else if self.eat("leave_") {
            let (_, caller, _) = (self.until("("), self.expression(), self.until(", "));
            caller.and((self.expression(), self.until(")")).0)
        } else {
            let name = self.until(")");
            let context =
                if self.eat("(") { &format!("({})", self.until(")")) } else { self.context };
            self.solution.get(&format!("{name}){context}")).cloned()
        }
    }
}

pub(crate) struct Generator {
    pub(crate) rng: Rng,
    pub(crate) is_teal: bool,
    pub(crate) procedures: usize,
}

impl Generator {
    /// Two procedures that may call each other, but need not.
    fn with_procedures(&mut self) -> String {
        self.procedures = 2;
        let [first, second, main] = [(); 3].map(|()| self.block(1));
        format!("proc p0() is {first} end; proc p1() is {second} end; call p0(); {main}; call p1()")
    }

    pub(crate) fn block(&mut self, depth: usize) -> String {
        let statements = Vec::from_iter((0..self.rng.usize(2..4)).map(|_| self.statement(depth)));
        statements.join(if self.is_teal { " " } else { "; " })
    }

    fn statement(&mut self, depth: usize) -> String {
        let [target, left, right] = [(); 3].map(|()| self.rng.choice(["a", "b", "c"]).unwrap());
        let value = format!("{left} {} {right}", self.rng.choice(["+", "*"]).unwrap());
        let choice = self.rng.usize(if depth == 0 { 3..7 } else { 0..7 });
        let mut block = || self.block(depth - 1);
        let [first, second] = if choice < 3 { [block(), block()] } else { Default::default() };
        match (choice, self.is_teal) {
            (0, false) => format!("(while {value} > 0 do ({first}))"),
            (0, true) => format!("while {value} > 0 {{ {first} }}"),
            (1 | 2, false) => format!("(if {left} > 0 then ({first}) else ({second}))"),
            (1, true) => format!("if {left} > 0 {{ {first} }} else {{ {second} }}"),
            (2, true) => format!("if {left} > 0 {{ var {target} := {value}; {first} }}"),
            (3, _) if self.procedures > 0 => {
                format!(
                    "(if {left} > 0 then call p{}() else skip)",
                    self.rng.usize(..self.procedures)
                )
            }
            (3, true) => format!("if {left} > 1 {{ return {value}; {target} := 1; }}"),
            (_, false) => format!("{target} := {value}"),
            (_, true) => format!("{target} := {value};"),
        }
    }
}
