//! Random Teal programs, with one use on each line.

use std::fmt::{self, Display, Formatter};

use fastrand::Rng;

/// Two parameters, two locals and two globals.
pub const VARIABLES: [&str; 6] = ["p", "q", "a", "b", "g", "h"];
pub const LOCALS: usize = 4;
const FUNCTIONS: usize = 3;
const HELPERS: usize = 3;

#[derive(Clone, Copy)]
pub struct Features {
    /// Guards in helpers, flags, `and`, `or`, `not`, `while 1`, `assert`, `nonnull` and `for`.
    pub idioms: bool,
    /// `new`, stores and uses of elements.
    pub arrays: bool,
}

pub struct Program {
    /// The last is `main`.
    pub functions: Vec<Vec<Statement>>,
    /// Conditions on `p`, `q` and the globals, each of which may use the earlier ones.
    pub helpers: Vec<Condition>,
    pub uses: usize,
}

#[derive(Clone, Copy)]
pub enum Use {
    Variable,
    Element,
}

pub enum Statement {
    Assign(usize, Value),
    SetFlag(Condition),
    /// The variable, and the number of the use.
    Index(usize, usize),
    Store(usize, usize),
    /// Adds 1 to an element, if the variable is not null.
    UseElement(usize, usize),
    /// A use that puts the variable into a `nonnull`.
    Promise(usize, usize),
    /// A use that loops over the variable, whose array has one element.
    For(usize, usize),
    Assert(Condition),
    If(Condition, Vec<Statement>, Vec<Statement>),
    While(Condition, Vec<Statement>),
    Return(Value),
}

pub enum Value {
    Atom(Atom),
    Call(usize, [Atom; 2]),
}

#[derive(Clone, Copy)]
pub enum Atom {
    Null,
    Filled,
    New,
    Variable(usize),
}

pub enum Condition {
    Opaque,
    True,
    Flag,
    IsNull(usize, bool),
    Not(Box<Condition>),
    And(Box<[Condition; 2]>),
    Or(Box<[Condition; 2]>),
    Helper(usize, [usize; 2]),
}

impl Program {
    pub fn random(rng: &mut Rng, features: Features) -> Program {
        let mut generator = Generator { rng, features, uses: 0, called: [false; FUNCTIONS] };
        let helpers = (0..HELPERS).map(|index| generator.condition(2, Some(index))).collect();
        let mut main = generator.body(true);
        // A function that `main` does not reach would be a root, with unknown inputs.
        for function in 0..FUNCTIONS {
            if !generator.called[function] {
                let call = Value::Call(function, [generator.atom(), generator.atom()]);
                main.insert(generator.rng.usize(3..main.len()), Statement::Assign(2, call));
            }
        }
        let mut functions: Vec<_> = (0..FUNCTIONS).map(|_| generator.body(false)).collect();
        functions.push(main);
        Program { functions, helpers, uses: generator.uses }
    }

    /// The text, and the line and kind of each use.
    pub fn text(&self) -> (String, Vec<(usize, Use)>) {
        let mut printer = Printer {
            lines: vec!["var g; var h;".to_owned()],
            uses: vec![(0, Use::Variable); self.uses],
        };
        for (index, helper) in self.helpers.iter().enumerate() {
            printer.lines.push(format!("fun t{index}(p, q) = return {helper};"));
        }
        for (index, body) in self.functions.iter().enumerate() {
            printer.lines.push(match index {
                FUNCTIONS => "fun main() = { var p := [1]; var q := [1];".to_owned(),
                _ => format!("fun f{index}(p, q) = {{"),
            });
            printer.lines.push("var a; var b := [1]; var flag := 0;".to_owned());
            printer.block(body, "}");
        }
        (printer.lines.join("\n"), printer.uses)
    }
}

struct Generator<'a> {
    rng: &'a mut Rng,
    features: Features,
    uses: usize,
    called: [bool; FUNCTIONS],
}

impl Generator<'_> {
    fn body(&mut self, is_main: bool) -> Vec<Statement> {
        // Left null, `a` and the globals would end most runs before they reach anything else.
        let nulls = if is_main { &[2, 4, 5][..] } else { &[2] };
        let filled = nulls.iter().filter(|_| self.rng.u8(..4) > 0);
        let mut body: Vec<_> =
            filled.map(|&it| Statement::Assign(it, Value::Atom(Atom::Filled))).collect();
        body.extend((0..if is_main { 8 } else { 4 }).map(|_| self.statement(2)));
        if self.rng.u8(..5) > 0 {
            body.push(Statement::Return(self.value()));
        }
        body
    }

    fn block(&mut self, depth: usize, least: usize) -> Vec<Statement> {
        let mut block: Vec<_> =
            (0..self.rng.usize(least..=2)).map(|_| self.statement(depth)).collect();
        if self.rng.u8(..6) == 0 {
            block.push(Statement::Return(self.value()));
        }
        block
    }

    fn statement(&mut self, depth: usize) -> Statement {
        let (variable, Features { idioms, arrays }) = (self.variable(), self.features);
        match self.rng.u8((if depth == 0 { 8 } else { 0 })..20) {
            0..6 => Statement::If(
                self.condition(2, None),
                self.block(depth - 1, 1),
                self.block(depth - 1, 0),
            ),
            6 if idioms && self.rng.bool() => {
                let exit = Statement::If(
                    self.condition(1, None),
                    vec![Statement::Return(self.value())],
                    Vec::new(),
                );
                Statement::While(Condition::True, vec![self.statement(0), exit])
            }
            6..8 => Statement::While(self.condition(1, None), self.block(depth - 1, 1)),
            8 if idioms => Statement::SetFlag(self.condition(1, None)),
            11 if idioms && !arrays => Statement::Promise(variable, self.next_use()),
            12 if idioms && self.rng.bool() => Statement::For(variable, self.next_use()),
            13 if idioms && self.rng.bool() => {
                Statement::Assert(Condition::IsNull(variable, self.rng.u8(..8) == 0))
            }
            9 if arrays => Statement::Store(variable, self.next_use()),
            10 | 11 if arrays => Statement::UseElement(variable, self.next_use()),
            9..13 => Statement::Index(variable, self.next_use()),
            _ => Statement::Assign(variable, self.value()),
        }
    }

    /// In a helper, only the parameters, the globals and earlier helpers are in scope.
    fn condition(&mut self, depth: usize, helper: Option<usize>) -> Condition {
        let mut variable = || match helper {
            Some(_) => self.rng.choice([0, 0, 1, 4, 5]).unwrap(),
            None => self.rng.usize(..VARIABLES.len()),
        };
        let (variables, helpers) = ([variable(), variable()], helper.unwrap_or(HELPERS));
        match self.rng.u8(..if self.features.idioms { 12 } else { 5 }) {
            0..2 if helper.is_none() => Condition::Opaque,
            5 if helper.is_none() => Condition::Flag,
            6 if depth > 0 => Condition::Not(Box::new(self.condition(depth - 1, helper))),
            7 if depth > 0 => Condition::And(self.pair(depth - 1, helper)),
            8 if depth > 0 => Condition::Or(self.pair(depth - 1, helper)),
            9.. if helpers > 0 => Condition::Helper(self.rng.usize(..helpers), variables),
            _ => Condition::IsNull(variables[0], self.rng.bool()),
        }
    }

    fn pair(&mut self, depth: usize, helper: Option<usize>) -> Box<[Condition; 2]> {
        Box::new([self.condition(depth, helper), self.condition(depth, helper)])
    }

    fn value(&mut self) -> Value {
        if self.rng.u8(..4) > 0 {
            return Value::Atom(self.atom());
        }
        let function = self.rng.usize(..FUNCTIONS);
        self.called[function] = true;
        Value::Call(function, [self.atom(), self.atom()])
    }

    fn atom(&mut self) -> Atom {
        match self.rng.u8(..8) {
            0 => Atom::Null,
            1 | 2 if self.features.arrays => Atom::New,
            1..4 => Atom::Filled,
            _ => Atom::Variable(self.variable()),
        }
    }

    fn variable(&mut self) -> usize {
        self.rng.usize(..VARIABLES.len())
    }

    fn next_use(&mut self) -> usize {
        self.uses += 1;
        self.uses - 1
    }
}

struct Printer {
    lines: Vec<String>,
    uses: Vec<(usize, Use)>,
}

impl Printer {
    fn block(&mut self, statements: &[Statement], closer: &str) {
        statements.iter().for_each(|statement| self.statement(statement));
        self.lines.push(closer.to_owned());
    }

    fn statement(&mut self, statement: &Statement) {
        let mut used = |number: usize, kind: Use, variable: usize| {
            self.uses[number] = (self.lines.len() + 1, kind);
            VARIABLES[variable]
        };
        let line = match statement {
            Statement::Assign(variable, value) => format!("{} := {value};", VARIABLES[*variable]),
            Statement::SetFlag(condition) => format!("flag := ({condition}) != 0;"),
            &Statement::Index(variable, number) => {
                format!("print({}[0]);", used(number, Use::Variable, variable))
            }
            &Statement::Store(variable, number) => {
                format!("{}[0] := 1;", used(number, Use::Variable, variable))
            }
            &Statement::UseElement(variable, number) => {
                format!(
                    "if {0} != null {{ print({0}[0] + 1); }}",
                    used(number, Use::Element, variable)
                )
            }
            &Statement::Promise(variable, number) => {
                format!(
                    "{{ var sure : nonnull any := {}; }}",
                    used(number, Use::Variable, variable)
                )
            }
            &Statement::For(variable, number) => {
                format!(
                    "for element in {} {{ print(element); }}",
                    used(number, Use::Variable, variable)
                )
            }
            Statement::Assert(condition) => format!("assert {condition};"),
            Statement::If(condition, ..) => format!("if {condition} {{"),
            Statement::While(condition, _) => format!("while {condition} {{"),
            Statement::Return(value) => format!("return {value};"),
        };
        self.lines.push(line);
        match statement {
            Statement::If(_, then, otherwise) => {
                self.block(then, "} else {");
                self.block(otherwise, "}");
            }
            Statement::While(_, body) => self.block(body, "}"),
            _ => {}
        }
    }
}

impl Display for Value {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Value::Atom(atom) => atom.fmt(f),
            Value::Call(function, [first, second]) => write!(f, "f{function}({first}, {second})"),
        }
    }
}

impl Display for Atom {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Atom::Null => "null",
            Atom::Filled => "[1]",
            Atom::New => "new array[int](1)",
            Atom::Variable(variable) => VARIABLES[*variable],
        })
    }
}

impl Display for Condition {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Condition::Opaque => f.write_str("string_to_int(read())"),
            Condition::True => f.write_str("1"),
            Condition::Flag => f.write_str("flag"),
            Condition::IsNull(variable, true) => write!(f, "{} == null", VARIABLES[*variable]),
            Condition::IsNull(variable, false) => write!(f, "null != {}", VARIABLES[*variable]),
            Condition::Not(inner) => write!(f, "not ({inner})"),
            Condition::And(pair) => write!(f, "({}) and ({})", pair[0], pair[1]),
            Condition::Or(pair) => write!(f, "({}) or ({})", pair[0], pair[1]),
            Condition::Helper(helper, [p, q]) => {
                write!(f, "t{helper}({}, {})", VARIABLES[*p], VARIABLES[*q])
            }
        }
    }
}
