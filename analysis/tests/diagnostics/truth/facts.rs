//! Reads a printed fact as a student would, and says whether it holds in a run.

use std::rc::Rc;

use interflow_dataflow::ir::{LocalKind, NodeId, Point, Program};
use interflow_dataflow::show::interpreter::Value;

use super::watch::Origin;

/// Where a fact is printed, which decides what its names mean.
#[derive(Clone, Copy, PartialEq)]
pub enum Stand {
    /// Before the node runs.
    Inside,
    /// What a procedure is given.
    Entry,
    /// What it ensures. A parameter means the value that was passed.
    Exit,
}

pub struct Fact {
    text: String,
    meaning: Meaning,
}

enum Meaning {
    /// The terms of the left side less the right, and how their sum compares with 0.
    Sum(Vec<Term>, &'static str),
    /// The variable has one of these kinds.
    Kinds(Variable, Vec<IsOfKind>),
    Either(Alternatives),
}

/// All facts in one of the lists hold.
pub type Alternatives = Vec<Vec<Fact>>;

/// One without a quantity is a constant.
type Term = (i128, Option<Quantity>);
type IsOfKind = fn(&Value<Origin>) -> bool;

enum Quantity {
    Number(Variable),
    Length(Variable),
    Filled(Variable),
    Rounds,
}

#[derive(Clone, Copy)]
pub struct Variable {
    pub slot: usize,
    pub is_old: bool,
}

/// The state of a run.
pub struct Moment<'a> {
    pub value: &'a dyn Fn(Variable) -> Value<Origin>,
    pub rounds: i128,
}

impl Fact {
    /// The error says what a reader could not make sense of.
    pub fn read(text: &str, program: &Program, at: Point, stand: Stand) -> Result<Fact, String> {
        let unreadable = || format!("`{text}` names something that is not there");
        if let Some((name, kinds)) = text.split_once(" is ") {
            let subject = variable(name, program, at, stand).ok_or_else(unreadable)?;
            let kinds = kinds.split(" or ").map(kind).collect::<Option<_>>();
            let meaning = Meaning::Kinds(subject, kinds.ok_or_else(unreadable)?);
            return Ok(Fact { text: text.to_owned(), meaning });
        }
        let comparison = [" == ", " <= ", " >= "].into_iter().find(|it| text.contains(it));
        let comparison = comparison.ok_or_else(unreadable)?;
        let (left, right) = text.split_once(comparison).unwrap();
        let mut terms = Vec::new();
        for (sign, side) in [(1, left), (-1, right)] {
            for term in side.replace(" - ", " + -").split(" + ") {
                let (sign, term) = term.strip_prefix('-').map_or((sign, term), |it| (-sign, it));
                let (factor, name) = term.split_once(" * ").unwrap_or(("1", term));
                let quantity = || quantity(name, program, at, stand).ok_or_else(unreadable);
                terms.push(match name.parse::<i128>() {
                    Ok(number) => (sign * number, None),
                    Err(_) => (sign * factor.parse::<i128>().unwrap(), Some(quantity()?)),
                });
            }
        }
        Ok(Fact { text: text.to_owned(), meaning: Meaning::Sum(terms, comparison.trim()) })
    }

    /// A description of a value, such as `0…n or null`. The `name` may also be `#` and a slot.
    pub fn describe(
        (name, description): (&str, &str),
        program: &Program,
        at: Point,
        stand: Stand,
    ) -> Result<Fact, String> {
        let read = |text: &String| Fact::read(text, program, at, stand);
        let cases = spelt_out(name, description).into_iter();
        let cases =
            cases.map(|facts| facts.iter().map(read).collect()).collect::<Result<_, _>>()?;
        Ok(Fact { text: format!("{name}: {description}"), meaning: Meaning::Either(cases) })
    }

    /// `None` if it is about something that has no such quantity in this run.
    pub fn holds(&self, moment: &Moment<'_>) -> Option<bool> {
        match self.meaning {
            Meaning::Either(ref cases) => Some(allow(cases, moment)),
            Meaning::Kinds(subject, ref kinds) => match (moment.value)(subject) {
                Value::MissingInput => None,
                value => Some(kinds.iter().any(|is_of_kind| is_of_kind(&value))),
            },
            Meaning::Sum(ref terms, comparison) => {
                compare(terms, comparison, moment).or_else(|| are_same(terms, comparison, moment))
            }
        }
    }
}

/// A description as alternatives of plain facts.
fn spelt_out(name: &str, description: &str) -> Vec<Vec<String>> {
    let (is, length) = (|kind: &str| format!("{name} is {kind}"), format!("length({name})"));
    let mut is_length = false;
    let alternative = |part: &str| match part {
        // A run may be given a global that the program would leave unassigned.
        "anything" | "any argument" | "maybe null" | "unassigned" => Vec::new(),
        "anything but null" => vec![is("not null")],
        "unchanged" => vec![format!("{name} == old({name})")],
        "null" | "an integer" | "a string" | "an array" => vec![is(part)],
        // It may be the same string, array or null as the other.
        _ if part == description && part.starts_with("= ") => bounded(name, part),
        _ if let Some(other) = part.strip_prefix("array as long as ") => {
            vec![is("an array"), format!("{length} == length({other})")]
        }
        _ => {
            // In `array of length 1 or 2`, both numbers are lengths.
            is_length |= part.starts_with("array of ");
            let bounds = part.trim_start_matches("array of ").trim_start_matches("length ");
            let (kind, subject) =
                if is_length { ("an array", &*length) } else { ("an integer", name) };
            [vec![is(kind)], bounded(subject, bounds)].concat()
        }
    };
    description.split(" or ").map(alternative).collect()
}

/// From `3`, `= n`, `0…n` or `≥ 1 and ≥ n`.
fn bounded(subject: &str, bounds: &str) -> Vec<String> {
    if let Some((low, high)) = bounds.split_once('…') {
        let [low, high] = [low, high].map(|it| argument_of("", it).unwrap_or(it));
        return vec![format!("{subject} >= {low}"), format!("{subject} <= {high}")];
    }
    let fact = |bound: &str| match bound.split_once(' ') {
        Some(("≥", bound)) => format!("{subject} >= {bound}"),
        Some(("≤", bound)) => format!("{subject} <= {bound}"),
        _ => format!("{subject} == {}", bound.trim_start_matches("= ")),
    };
    bounds.split(" and ").map(fact).collect()
}

fn compare(terms: &[Term], mut comparison: &str, moment: &Moment<'_>) -> Option<bool> {
    let mut sum = 0i128;
    for (position, (factor, quantity)) in terms.iter().enumerate() {
        let number = match *quantity {
            None => 1,
            Some(Quantity::Rounds) => moment.rounds,
            Some(Quantity::Number(it)) => match (moment.value)(it) {
                Value::Integer(number) => number.into(),
                _ => return None,
            },
            Some(Quantity::Length(it)) => match (moment.value)(it) {
                Value::Array(array) => array.length as i128,
                _ => return None,
            },
            // More elements may be integers than are known to be.
            Some(Quantity::Filled(it)) if position == 0 && comparison != "<=" => {
                comparison = ">=";
                filled(&(moment.value)(it))?
            }
            Some(Quantity::Filled(_)) => return None,
        };
        sum = sum.checked_add(factor.checked_mul(number)?)?;
    }
    Some(match comparison {
        "==" => sum == 0,
        "<=" => sum <= 0,
        _ => sum >= 0,
    })
}

/// `a == b` of two arrays or two strings.
fn are_same(terms: &[Term], comparison: &str, moment: &Moment<'_>) -> Option<bool> {
    let ([(1, Some(Quantity::Number(a))), (-1, Some(Quantity::Number(b)))], "==") =
        (terms, comparison)
    else {
        return None;
    };
    match ((moment.value)(*a), (moment.value)(*b)) {
        (Value::Array(a), Value::Array(b)) => Some(Rc::ptr_eq(&a, &b)),
        (Value::String(a), Value::String(b)) => Some(a.text == b.text),
        _ => None,
    }
}

fn kind(words: &str) -> Option<IsOfKind> {
    Some(match words {
        "null" => |it| matches!(it, Value::Null | Value::Unassigned),
        "not null" => |it| !matches!(it, Value::Null | Value::Unassigned),
        "an integer" => |it| matches!(it, Value::Integer(_)),
        "a string" => |it| matches!(it, Value::String(_)),
        "a numeral" => |it| matches!(it, Value::String(it) if it.text.parse::<i64>().is_ok()),
        "a word" => |it| matches!(it, Value::String(it) if it.text.parse::<i64>().is_err()),
        "an array" => |it| matches!(it, Value::Array(_)),
        _ => return None,
    })
}

/// Whether all facts of some alternative hold, as far as they say anything.
pub fn allow(alternatives: &[Vec<Fact>], moment: &Moment<'_>) -> bool {
    alternatives.iter().any(|facts| facts.iter().all(|it| it.holds(moment) != Some(false)))
}

fn quantity(text: &str, program: &Program, at: Point, stand: Stand) -> Option<Quantity> {
    let variable = |text| variable(text, program, at, stand);
    match (argument_of("length", text), argument_of("filled", text)) {
        (Some(array), _) => variable(array).map(Quantity::Length),
        (_, Some(array)) => variable(array).map(Quantity::Filled),
        _ if text == "rounds()" => Some(Quantity::Rounds),
        _ => variable(text).map(Quantity::Number),
    }
}

fn variable(text: &str, program: &Program, at: Point, stand: Stand) -> Option<Variable> {
    if let Some(name) = argument_of("old", text) {
        return Some(Variable { is_old: true, ..variable(name, program, at, stand)? });
    }
    if let Some(slot) = text.strip_prefix('#') {
        return Some(Variable { slot: slot.parse().ok()?, is_old: false });
    }
    let body = &program[at.procedure].body;
    let (text, is_global) = argument_of("global", text).map_or((text, false), |it| (it, true));
    let is_visible = |slot: usize| match body.locals.get(slot) {
        None => true,
        Some(_) if is_global => false,
        Some(local) if matches!(local.kind, LocalKind::Parameter(_) | LocalKind::Result) => true,
        Some(local) => stand == Stand::Inside && is_declared(program, at, slot, &local.scope),
    };
    // An inner local is declared later, and any local hides a global.
    let slots = (0..body.locals.len()).rev().chain(program.global_slots(at.procedure));
    let named = Vec::from_iter(slots.filter(|&it| program.slot_name(at.procedure, it) == text));
    let slot = match named[..] {
        // A WHILE local has a value above its declaration too, from the round before.
        [only] if stand == Stand::Inside && !program.has_null() && !is_global => only,
        _ => named.into_iter().find(|&it| is_visible(it))?,
    };
    let is_passed = body.value_parameters().any(|(index, _)| index as usize == slot);
    Some(Variable { slot, is_old: stand == Stand::Entry || stand == Stand::Exit && is_passed })
}

/// The right side of `var x := x + 1` still means the outer `x`.
fn is_declared(program: &Program, at: Point, slot: usize, scope: &std::ops::Range<u32>) -> bool {
    let (procedure, NodeId(node)) = (&program[at.procedure], at.node);
    let is_pending = node == scope.start
        && procedure.source.nodes[node as usize].start < { procedure.source.locals[slot].end };
    scope.contains(&node) && !is_pending
}

fn argument_of<'a>(function: &str, text: &'a str) -> Option<&'a str> {
    text.strip_prefix(function)?.strip_prefix('(')?.strip_suffix(')')
}

/// How many of an array's first elements are integers.
fn filled(array: &Value<Origin>) -> Option<i128> {
    let printed = matches!(array, Value::Array(it) if it.length < 100).then(|| array.print())?;
    let printed = printed.ok()?;
    let elements = printed[1..printed.len() - 1].split(", ");
    Some(elements.take_while(|it| it.parse::<i64>().is_ok()).count() as i128)
}

impl std::fmt::Debug for Fact {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.text)
    }
}
