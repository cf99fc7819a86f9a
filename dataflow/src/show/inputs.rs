//! What a run gets from outside, and how that is written on a command line.

use std::fmt;

use crate::ir::{Body, Expr, Program, Unassigned};

/// What a run starts with.
#[derive(Clone, Debug, Default)]
pub struct Inputs {
    /// For Teal's `main`. Surplus ones are ignored.
    pub arguments: Vec<Given>,
    /// WHILE's inputs, by their index in [`Program::globals`].
    pub globals: Vec<(usize, Given)>,
    /// One for each [`Input::Unknown`](super::interpreter::Input::Unknown), in order.
    pub unknowns: Vec<Given>,
    /// The most blocks to run.
    pub max_steps: Option<u64>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Given {
    Null,
    Integer(i64),
    String(String),
    /// Of this length, with unknown elements. No command line can give one.
    Array(usize),
}

/// The world outside the program. An error stops the run, and becomes the failure's message.
pub trait Host {
    /// If not, `print` need not put its value into words.
    fn is_listening(&self) -> bool {
        true
    }

    fn print(&mut self, line: &str) -> Result<(), String>;

    /// The next line without its end, or `None` if the input has ended.
    fn read_line(&mut self) -> Result<Option<String>, String>;

    /// The result of `time()`, which must never decrease. A negative one stops the run.
    fn now(&mut self) -> i64;
}

/// `interflow run FILE --clock=CLOCK -- ARGUMENTS`, with `input` on standard input, repeats the run.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Witness {
    /// Those of Teal's `main`, or WHILE's inputs as in `x=5`.
    pub arguments: Vec<String>,
    /// What `read` gets, a line each.
    pub input: String,
    /// The results of `time()`, in order.
    pub clock: Vec<i64>,
}

/// A host that plays a witness's input and clock, and lets the output go.
pub struct Playback<'a> {
    lines: std::str::Lines<'a>,
    clock: &'a [i64],
}

impl<'a> Playback<'a> {
    pub fn new(input: &'a str, clock: &'a [i64]) -> Playback<'a> {
        Playback { lines: input.lines(), clock }
    }
}

impl Host for Playback<'_> {
    fn is_listening(&self) -> bool {
        false
    }

    fn print(&mut self, _: &str) -> Result<(), String> {
        Ok(())
    }

    fn read_line(&mut self) -> Result<Option<String>, String> {
        Ok(self.lines.next().map(str::to_owned))
    }

    /// The clock stands still after its last reading.
    fn now(&mut self) -> i64 {
        let (&now, rest) = self.clock.split_first().unwrap_or((&0, &[]));
        if !rest.is_empty() {
            self.clock = rest;
        }
        now
    }
}

impl Inputs {
    /// Reads the words after the file's name. The error is a clause.
    pub fn parse(program: &Program, main: &Body, words: &[String]) -> Result<Inputs, String> {
        let mut inputs = Inputs::default();
        match program.unassigned {
            Unassigned::Null => inputs.arguments = arguments(words, argument_count(main))?,
            Unassigned::Input if main.is_procedure => inputs.arguments = parameters(words, main)?,
            Unassigned::Input => inputs.globals = globals(words, program)?,
        }
        Ok(inputs)
    }
}

/// How many arguments a run needs. Main statements pass them on to `main` as `Unknown`s.
pub fn argument_count(main: &Body) -> usize {
    let calls = main.node_ids().filter(|&node| main.passes_arguments(node));
    let passed_on = calls.flat_map(|node| main.exprs_at(node));
    main.parameters().len() + passed_on.filter(|(_, it)| matches!(it, Expr::Unknown(_))).count()
}

/// A word is an integer, `null`, or a string with or without quotes.
fn arguments(words: &[String], needed: usize) -> Result<Vec<Given>, String> {
    let Some(words) = words.get(..needed) else {
        let plural = if needed == 1 { "" } else { "s" };
        return Err(format!("`main` takes {needed} argument{plural}, but got {}", words.len()));
    };
    let parse = |word: &String| {
        let digits = word.strip_prefix('-').unwrap_or(word);
        if !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()) {
            let too_large = |_| format!("the argument {word} does not fit in 64 bits");
            return word.parse().map(Given::Integer).map_err(too_large);
        }
        let quoted = word.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        Ok(if word == "null" { Given::Null } else { Given::String(quoted.unwrap_or(word).into()) })
    };
    words.iter().map(parse).collect()
}

/// The inputs of a `main` in numbered lines: integers in order, or named as in `x=5`.
fn parameters(words: &[String], main: &Body) -> Result<Vec<Given>, String> {
    let names = Vec::from_iter(main.parameters().iter().map(|it| it.name.as_str()));
    let mut given = vec![None; names.len()];
    for (place, word) in words.iter().enumerate() {
        let (place, number) = match word.split_once('=') {
            Some((name, number)) => (names.iter().position(|it| *it == name.trim()), number),
            None => (Some(place), word.as_str()),
        };
        let slot = (place.and_then(|it| given.get_mut(it)).filter(|it| it.is_none())).ok_or_else(
            || format!("`main({})` has no parameter left for `{word}`", names.join(", ")),
        )?;
        let wrong = |_| format!("`{word}` is not a 64-bit integer");
        *slot = Some(Given::Integer(number.trim().parse().map_err(wrong)?));
    }
    let missing = |name| format!("`main` needs a value for `{name}`, such as `{name}=5`");
    given.into_iter().zip(names).map(|(value, name)| value.ok_or_else(|| missing(name))).collect()
}

fn globals(words: &[String], program: &Program) -> Result<Vec<(usize, Given)>, String> {
    let scalars = || program.globals.iter().enumerate().filter(|(_, it)| it.length.is_none());
    let mut inputs = Vec::new();
    for word in words {
        let (name, number) = (word.split_once('='))
            .and_then(|(name, number)| Some((name.trim(), number.trim().parse().ok()?)))
            .ok_or_else(|| format!("`{word}` is not a name and a 64-bit integer, such as `x=5`"))?;
        let Some((global, _)) = scalars().find(|(_, it)| it.symbol.name == name) else {
            let names = Vec::from_iter(scalars().map(|(_, it)| format!("`{}`", it.symbol.name)));
            let names = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
            return Err(format!("`{name}` is no global integer of the program, which has {names}"));
        };
        if inputs.iter().any(|&(given, _)| given == global) {
            return Err(format!("the input `{name}` is given twice"));
        }
        inputs.push((global, Given::Integer(number)));
    }
    Ok(inputs)
}

/// As a word on the command line, or as a message shows it.
impl fmt::Display for Given {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Given::Null => f.write_str("null"),
            Given::Integer(number) => write!(f, "{number}"),
            Given::String(text) => write!(f, "\"{text}\""),
            Given::Array(length) => write!(f, "an array of length {length}"),
        }
    }
}
