//! Small random programs that establish something, do something else, and then rely on it.
//!
//! A name tells the kind of its value, and there are few names, so they often hide each other.
//! Each statement has a line of its own, which lets a program be shrunk line by line.

use fastrand::Rng;

const INTEGERS: &[&str] = &["x", "y", "k", "g", "rounds"];
const COUNTERS: &[&str] = &["i", "j"];
const STRINGS: &[&str] = &["s", "t", "W"];
const ARRAYS: &[&str] = &["a", "b", "G"];
const MATRICES: &[&str] = &["m"];
const WORDS: &[&str] = &["a", "abc", "quit", "", "0", "7", "007", "-1", "b", "add", "x", "+7"];

/// The main program comes last, after this line.
pub const MAIN: &str = "// The main program\n";

pub fn random_program(seed: u64, is_teal: bool) -> String {
    let mut rng = Rng::with_seed(seed);
    let functions = rng.usize(..3);
    // A program sticks to some of the features, so that they meet each other more often.
    let (has_strings, has_arrays) = (is_teal && rng.bool(), rng.u8(..3) > 0);
    let has_loops = rng.u8(..4) > 0;
    let mut generator = Generator {
        rng,
        is_teal,
        has_strings,
        has_arrays,
        has_loops,
        text: String::new(),
        scopes: Vec::new(),
        functions: Vec::new(),
        tests: Vec::new(),
        is_in_procedure: true,
        loops: 0,
    };
    generator.globals();
    (0..functions).for_each(|_| generator.function());
    generator.main();
    generator.text
}

struct Function {
    parameters: Vec<&'static str>,
    /// A name of the kind that it gives.
    result: &'static str,
}

struct Generator {
    rng: Rng,
    is_teal: bool,
    has_strings: bool,
    has_arrays: bool,
    has_loops: bool,
    text: String,
    /// The globals first.
    scopes: Vec<Vec<&'static str>>,
    functions: Vec<Function>,
    /// Tests recur, as they do where one guards what another has prepared.
    tests: Vec<String>,
    is_in_procedure: bool,
    loops: usize,
}

impl Generator {
    fn globals(&mut self) {
        let mut globals = if self.is_teal { vec!["g"] } else { vec!["g", "x", "y", "rounds"] };
        globals.extend(self.has_arrays.then_some("G"));
        globals.extend(self.has_strings.then_some("W"));
        match self.is_teal {
            true => globals.iter().for_each(|it| self.line(format!("var {it};"))),
            false if self.has_arrays => self.line("int G[4];"),
            false => {}
        }
        self.scopes = vec![globals];
    }

    fn function(&mut self) {
        let mut parameters = vec![self.pick(&["x", "x", "g"])];
        parameters.extend(self.rng.bool().then_some("y"));
        let mut results = vec!["x", "x"];
        if self.is_teal && self.has_arrays {
            parameters.extend(&["a", "b"][..self.rng.usize(..3)]);
            results.push("a");
        }
        if self.has_strings {
            parameters.extend(self.rng.bool().then_some("s"));
            results.push("s");
        }
        let (index, list, result) =
            (self.functions.len(), parameters.join(", "), self.pick(&results));
        self.line(match self.is_teal {
            true => format!("fun f{index}({list}) = {{"),
            false => format!("proc f{index}(val {list}; res k) is {{"),
        });
        self.tests.clear();
        self.scopes.push(parameters.clone());
        if !self.is_teal && self.rng.u8(..8) > 0 {
            self.assign("k");
            self.scopes[1].push("k");
        }
        let recursion = self.one_in(4).then(|| self.rng.usize(..2));
        for position in 0..self.rng.usize(1..4) {
            if recursion == Some(position) {
                self.recursion(index, &parameters, result);
            }
            self.statement(1);
        }
        if self.is_teal && !self.one_in(8) {
            let value = self.value(result);
            self.line(format!("return {value};"));
        }
        self.scopes.truncate(1);
        self.line(if self.is_teal { "}" } else { "} end;" });
        self.functions.push(Function { parameters, result });
    }

    fn recursion(&mut self, index: usize, parameters: &[&'static str], result: &'static str) {
        let test = format!("{} {}", parameters[0], self.pick(&["> 0", "> 0", "> 2", "!= 0"]));
        self.when(&test, |this| {
            let mut arguments = vec![format!("{} - 1", parameters[0])];
            arguments.extend(parameters[1..].iter().map(|it| this.value(it)));
            this.call_with(index, result, &arguments.join(", "));
        });
    }

    fn main(&mut self) {
        self.text += MAIN;
        (self.is_in_procedure, self.tests) = (self.is_teal, Vec::new());
        if self.is_teal {
            let mut parameters = ["x", "y"][..self.rng.usize(..3)].to_vec();
            parameters.extend((self.has_strings && self.rng.bool()).then_some("s"));
            self.line(format!("fun main({}) = {{", parameters.join(", ")));
            // The first values come from no other global.
            let globals = std::mem::replace(&mut self.scopes, vec![Vec::new(), parameters]);
            let functions = std::mem::take(&mut self.functions);
            for global in &globals[0] {
                if !self.one_in(12) {
                    self.assign(global);
                }
            }
            (self.scopes[0], self.functions) = (globals[0].clone(), functions);
        } else if self.rng.bool() {
            self.assign("g");
        }
        let mut uncalled = 0..self.functions.len();
        for _ in 0..self.rng.usize(2..5) {
            self.statement(2);
            uncalled.next_back().into_iter().for_each(|callee| self.call(callee));
        }
        if self.is_teal {
            self.line("}");
        }
    }

    fn statement(&mut self, depth: usize) {
        match self.rng.u8(if depth == 0 { 10 } else { 0 }..22) {
            0 | 1 => {
                let test = self.test();
                self.when(&test, |this| this.statements(1, depth));
                if self.rng.bool() {
                    self.otherwise(|this| this.statements(1, depth));
                }
            }
            2..5 if self.has_loops => self.repeat(depth),
            2..7 => self.guarded(depth),
            7 => {
                let (target, value) = (self.target(), self.atom());
                self.line(format!("{target} := {value};"));
                self.statements(0, depth);
                self.line(format!("assert {target} == {value};"));
            }
            8 if self.has_strings => self.menu(),
            8 | 9 => {
                let [first, second] = [(); 2].map(|()| self.test());
                self.when(&first, |this| this.when(&second, Self::risk));
            }
            10..13 => self.declaration(),
            13 if !self.functions.is_empty() => {
                let callee = self.rng.usize(..self.functions.len());
                self.call(callee);
            }
            14 => self.leave(),
            15 => self.risk(),
            16 if !self.is_teal => {
                let target = self.target();
                self.line(format!("read {target};"));
            }
            16 | 17 if self.is_teal && self.has_arrays => {
                let (array, index) = (self.array(), self.index());
                let (target, value) = match self.variable(MATRICES) {
                    Some(matrix) if self.rng.bool() => (matrix.to_owned(), self.value("a")),
                    _ if self.one_in(4) => (array, "null".to_owned()),
                    _ => (array, self.integer(1)),
                };
                self.line(format!("{target}[{index}] := {value};"));
            }
            18 => {
                let names = self.names();
                self.variable(&names).into_iter().for_each(|name| self.assign(name));
            }
            _ => {
                let (target, value) = (self.target(), self.integer(1));
                self.line(format!("{target} := {value};"));
            }
        }
    }

    fn statements(&mut self, least: usize, depth: usize) {
        (0..self.rng.usize(least..3)).for_each(|_| self.statement(depth - 1));
    }

    /// A test, then anything, and then an operation that the test was meant to make safe.
    fn guarded(&mut self, depth: usize) {
        let (target, number) = (self.target(), self.integer(1));
        let (test, operation) = match self.rng.u8(..8) {
            0 | 1 => {
                let test = format!("{number} {} 0", self.pick(&["!=", ">", "<", ">="]));
                (test, format!("{target} := 100 {} ({number});", self.pick(&["/", "%"])))
            }
            2 | 3 if self.has_arrays => {
                let array = self.array();
                let (length, below) = (self.length(&array), self.pick(&["<", "<", "<", "<="]));
                let test = format!("{number} >= 0 and {number} {below} {length}");
                (test, format!("{target} := {array}[{number}] + 1;"))
            }
            4 if self.is_teal && self.has_arrays => {
                let array = self.array();
                (format!("{array} != null"), format!("{target} := array_length({array});"))
            }
            4 | 5 if self.has_strings => {
                let (text, test) = (self.string(), self.string_test());
                let test =
                    if self.rng.bool() { format!("can_convert_to_int({text})") } else { test };
                (test, format!("{target} := string_to_int({text});"))
            }
            _ => {
                let test = self.test();
                (test.clone(), format!("assert {test};"))
            }
        };
        self.when(&test, |this| {
            this.statements(0, depth);
            this.line(operation);
        });
    }

    /// An operation that may well fail.
    fn risk(&mut self) {
        let (target, number) = (self.target(), self.integer(1));
        let statement = match self.rng.u8(..6) {
            0 | 1 => format!("{target} := 100 / ({number});"),
            2 if self.has_arrays => format!("{target} := {}[{number}];", self.array()),
            2 | 3 if self.has_strings => format!("{target} := string_to_int({});", self.string()),
            _ => format!("assert {} or {};", self.test(), self.test()),
        };
        self.line(statement);
    }

    fn repeat(&mut self, depth: usize) {
        self.loops += 1;
        let (counter, step) = (COUNTERS[self.loops % 2], self.pick(&["1", "1", "1", "2"]));
        match self.rng.u8(..8) {
            0 if self.is_teal && self.has_arrays => {
                let array = self.array();
                self.block(format!("for k in {array} {{"), |this| {
                    this.scopes.last_mut().unwrap().push("k");
                    this.statements(1, depth);
                });
            }
            1 if self.has_strings => {
                self.declare("t", Some("read()".to_owned()));
                let test = format!("t != {}", self.word());
                self.while_(&test, |this| {
                    this.statements(1, depth);
                    this.line("t := read();");
                });
            }
            1 | 2 => {
                let (test, target) = (self.test(), self.target());
                self.while_(&test, |this| {
                    this.statements(0, depth);
                    this.line(format!("{target} := {target} - {step};"));
                });
            }
            _ => {
                let array = (self.has_arrays && self.rng.bool()).then(|| self.array());
                let bound = match &array {
                    Some(array) => self.length(array),
                    None => self.atom(),
                };
                let (follower, factor) = (self.target(), self.rng.i64(-1..4));
                let is_followed = self.rng.bool();
                if is_followed {
                    self.line(format!("{follower} := 0;"));
                }
                self.declare(counter, Some("0".to_owned()));
                let test = format!("{counter} {} {bound}", self.pick(&["<", "<", "<", "<=", "!="]));
                self.while_(&test, |this| {
                    if let Some(array) = array {
                        let value = this.atom();
                        this.line(format!("{array}[{counter}] := {value};"));
                    }
                    this.statements(0, depth);
                    if is_followed {
                        this.line(format!("{follower} := {follower} + {factor};"));
                    }
                    this.line(format!("{counter} := {counter} + {step};"));
                });
                if is_followed {
                    self.line(format!("assert {step} * {follower} == {factor} * {counter};"));
                }
            }
        }
        self.loops -= 1;
    }

    fn menu(&mut self) {
        let choice = self.variable(STRINGS).unwrap_or("read()");
        for word in &WORDS[self.rng.usize(..5)..][..self.rng.usize(1..8)] {
            self.when(&format!("{choice} == \"{word}\""), |this| match this.rng.u8(..4) {
                0 => this.statement(0),
                1 => this.risk(),
                _ => this.line("return 0;"),
            });
        }
    }

    fn leave(&mut self) {
        let (test, value) = (self.test(), self.atom());
        match (self.is_teal, self.loops) {
            (true, _) => self.when(&test, |this| this.line(format!("return {value};"))),
            (false, 0) => self.line(format!("assume {test};")),
            (false, _) => {
                let jump = self.pick(&["break;", "break;", "continue;"]);
                self.when(&test, |this| this.line(jump));
            }
        }
    }

    /// Some variables get their value on one branch only.
    fn declaration(&mut self) {
        let names = self.names();
        let name = self.pick(&names);
        if self.one_in(4) {
            let test = self.test();
            self.declare(name, None);
            if !self.is_teal && self.loops > 0 {
                // It may still have a value from the round before.
                let (target, earlier) = (self.target(), self.test());
                self.when(&earlier, |this| this.line(format!("{target} := {name};")));
            }
            self.when(&test, |this| this.assign(name));
        } else {
            let value = self.value(name);
            self.declare(name, Some(value));
        }
    }

    /// Assigns instead where the scope has the name already.
    fn declare(&mut self, name: &'static str, value: Option<String>) {
        // WHILE's groups are no scopes.
        let scope = if self.is_teal || self.is_in_procedure { self.scopes.len() - 1 } else { 0 };
        let is_new = !self.scopes[scope].contains(&name);
        // A procedure's `k` is its result, and the main statements declare nothing.
        let can_declare = self.is_teal || self.is_in_procedure && name != "k";
        self.scopes[scope].extend(is_new.then_some(name));
        let is_nonnull = self.is_teal && self.one_in(20);
        match (is_new && can_declare, value) {
            (true, Some(value)) if is_nonnull => {
                self.line(format!("var {name} : nonnull any := {value};"))
            }
            (true, Some(value)) => self.line(format!("var {name} := {value};")),
            (true, None) => self.line(format!("var {name};")),
            (false, Some(value)) => self.line(format!("{name} := {value};")),
            (false, None) => {}
        }
    }

    fn assign(&mut self, name: &str) {
        let value = self.value(name);
        self.line(format!("{name} := {value};"));
    }

    fn call(&mut self, callee: usize) {
        let arguments = self.arguments(callee);
        self.call_with(callee, self.functions[callee].result, &arguments);
    }

    fn call_with(&mut self, callee: usize, result: &str, arguments: &str) {
        let target = self.variable(kind_of(result));
        self.line(match target {
            Some(target) if self.is_teal => format!("{target} := f{callee}({arguments});"),
            Some(target) => format!("call f{callee}({arguments}, {target});"),
            None => format!("f{callee}({arguments});"),
        });
    }

    fn when(&mut self, test: &str, body: impl FnOnce(&mut Self)) {
        self.block(format!("if {test}{} {{", if self.is_teal { "" } else { " then" }), body);
    }

    fn otherwise(&mut self, body: impl FnOnce(&mut Self)) {
        self.text.truncate(self.text.rfind('}').unwrap());
        self.block("} else {".to_owned(), body);
    }

    fn while_(&mut self, test: &str, body: impl FnOnce(&mut Self)) {
        self.block(format!("while {test}{} {{", if self.is_teal { "" } else { " do" }), body);
    }

    fn block(&mut self, opener: String, body: impl FnOnce(&mut Self)) {
        self.line(opener);
        let (scopes, tests) = (self.scopes.len(), self.tests.len());
        self.scopes.extend(self.is_teal.then(Vec::new));
        body(self);
        self.scopes.truncate(scopes);
        // A test may name what the block has declared.
        self.tests.truncate(tests);
        self.line(if self.is_teal { "}" } else { "};" });
    }

    fn line(&mut self, line: impl AsRef<str>) {
        self.text.extend([line.as_ref(), "\n"]);
    }
}

/// The expressions.
impl Generator {
    /// Nearly always of the kind that the name stands for.
    fn value(&mut self, name: &str) -> String {
        let kind = match self.is_teal && self.one_in(40) {
            true => self.pick(&[INTEGERS, STRINGS, ARRAYS]),
            false => kind_of(name),
        };
        match (kind, self.rng.u8(..12)) {
            (STRINGS, 0..4) => self.word(),
            (STRINGS, 4..8) => "read()".to_owned(),
            (STRINGS, _) => self.string(),
            (ARRAYS, 0) => "null".to_owned(),
            (ARRAYS, 1) => format!("[{}, null]", self.atom()),
            (ARRAYS, 2) => format!("new array[int]({})", self.atom()),
            (ARRAYS, 3) => format!("new array[{}](3)", self.pick(&["int", "nonnull int"])),
            (ARRAYS, 4..8) => format!("[{}, {}, {}]", self.atom(), self.atom(), self.number()),
            (ARRAYS, _) => self.array(),
            (MATRICES, _) => format!("[{}, {}]", self.value("a"), self.value("a")),
            _ => self.integer(1),
        }
    }

    fn integer(&mut self, depth: usize) -> String {
        let operand = |this: &mut Self| match depth > 0 && this.one_in(4) {
            true => format!("({})", this.integer(depth - 1)),
            false => this.atom(),
        };
        let (first, second) = (operand(self), operand(self));
        match self.rng.u8(..20) {
            0..3 => format!("{first} + {second}"),
            3..5 => format!("{first} - {second}"),
            5 => format!("{} * {first}", self.number()),
            6 => format!("{first} * {second}"),
            7 => format!("{first} / {}", self.pick(&["2", "3", "-2"])),
            8 => format!("{first} % {}", self.pick(&["2", "2", "3", "-3"])),
            9 if self.one_in(3) => format!("{first} {} {second}", self.pick(&["/", "%"])),
            9 if self.is_teal => format!("({first} < {second})"),
            10 | 11 if self.has_arrays => format!("{}[{}]", self.array(), self.index()),
            12 if self.has_arrays => {
                let array = self.array();
                self.length(&array)
            }
            13 if self.is_teal => self.pick(&["string_to_int(read())", "time()"]).to_owned(),
            14 if self.has_strings => format!("string_to_int({})", self.string()),
            15 | 16 => self.result("x").unwrap_or(first),
            _ => first,
        }
    }

    fn atom(&mut self) -> String {
        let kind = if self.one_in(4) { COUNTERS } else { INTEGERS };
        let variable = self.variable(kind).filter(|_| !self.one_in(5));
        variable.map_or_else(|| self.number(), str::to_owned)
    }

    fn number(&mut self) -> String {
        match self.rng.u8(..100) {
            0 => self.pick(&["4611686018427387904", "9223372036854775807", "1000000"]).to_owned(),
            1..15 => self.rng.i64(-4..12).to_string(),
            _ => self.rng.i64(0..4).to_string(),
        }
    }

    fn index(&mut self) -> String {
        if self.one_in(5) { self.atom() } else { self.rng.u8(..2).to_string() }
    }

    /// Something that an integer can be assigned to.
    fn target(&mut self) -> String {
        match self.has_arrays && self.one_in(4) {
            true => format!("{}[{}]", self.array(), self.index()),
            false => self.variable(INTEGERS).unwrap_or("g").to_owned(),
        }
    }

    fn array(&mut self) -> String {
        match self.variable(MATRICES) {
            Some(matrix) if self.one_in(3) => format!("{matrix}[{}]", self.index()),
            _ => self.variable(ARRAYS).unwrap_or("[1, 2]").to_owned(),
        }
    }

    fn length(&self, array: &str) -> String {
        if self.is_teal { format!("array_length({array})") } else { "4".to_owned() }
    }

    fn string(&mut self) -> String {
        let variable = self.variable(STRINGS).unwrap_or("read()");
        match self.rng.u8(..12) {
            0 => format!("concat({variable}, {})", self.word()),
            1 => format!("int_to_string({})", self.atom()),
            2 => self.result("s").unwrap_or_else(|| self.word()),
            _ => variable.to_owned(),
        }
    }

    fn word(&mut self) -> String {
        format!("\"{}\"", self.pick(WORDS))
    }

    /// A call inside an expression.
    fn result(&mut self, result: &str) -> Option<String> {
        let callee = self.rng.choice(0..self.functions.len())?;
        let fits = self.is_teal && self.functions[callee].result == result;
        fits.then(|| format!("f{callee}({})", self.arguments(callee)))
    }

    fn arguments(&mut self, callee: usize) -> String {
        let parameters = self.functions[callee].parameters.clone();
        let argument = |name| match self.variable(kind_of(name)) {
            Some(variable) if !self.one_in(3) => variable.to_owned(),
            _ if kind_of(name) == INTEGERS => self.atom(),
            _ => self.value(name),
        };
        Vec::from_iter(parameters.into_iter().map(argument)).join(", ")
    }

    fn test(&mut self) -> String {
        if let Some(earlier) = self.rng.choice(self.tests.clone()).filter(|_| self.one_in(3)) {
            return if self.rng.bool() { earlier } else { format!("not ({earlier})") };
        }
        let comparison = self.pick(&["<", "<=", ">", ">=", "==", "!="]);
        let test = match self.rng.u8(..12) {
            0..5 if self.has_strings => self.string_test(),
            5 if self.is_teal && self.has_arrays => {
                let (left, right) = match self.rng.u8(..3) {
                    0 => (self.array(), self.array()),
                    1 => (self.array(), "null".to_owned()),
                    _ => (self.target(), "null".to_owned()),
                };
                format!("{left} {} {right}", self.pick(&["==", "!="]))
            }
            6 => format!("({}) {} ({})", self.test(), self.pick(&["and", "or"]), self.test()),
            _ => format!("{} {comparison} {}", self.integer(0), self.atom()),
        };
        self.tests.push(test.clone());
        test
    }

    fn string_test(&mut self) -> String {
        let (text, comparison) = (self.string(), self.pick(&["==", "!="]));
        match self.rng.u8(..16) {
            0..2 => format!("can_convert_to_int({text})"),
            2..4 => format!("not can_convert_to_int({text})"),
            4..7 => format!("{text} {comparison} {}", self.string()),
            7 => format!("{} {comparison} {}", self.atom(), self.word()),
            8 => format!("{text} {comparison} {}", self.atom()),
            _ => format!("{text} {comparison} {}", self.word()),
        }
    }

    /// Those that a declaration may have.
    fn names(&self) -> Vec<&'static str> {
        let arrays = (self.is_teal && self.has_arrays).then_some([ARRAYS, MATRICES]);
        let strings = self.has_strings.then_some([STRINGS; 2]);
        let others = arrays.into_iter().chain(strings).flatten();
        others.chain([INTEGERS]).flatten().copied().collect()
    }

    /// One of these names that is in scope.
    fn variable(&mut self, names: &[&str]) -> Option<&'static str> {
        let visible = self.scopes.iter().flatten().copied().filter(|it| names.contains(it));
        self.rng.choice(Vec::from_iter(visible))
    }

    fn one_in(&mut self, count: u8) -> bool {
        self.rng.u8(..count) == 0
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }
}

fn kind_of(name: &str) -> &'static [&'static str] {
    [STRINGS, ARRAYS, MATRICES].into_iter().find(|it| it.contains(&name)).unwrap_or(INTEGERS)
}
