//! What the cases of one procedure say, as facts about its variables.
//!
//! No two things share a name. A hidden local is left out, a hidden global is `global(x)`, one with
//! the name of another module's is `x'`, and the count of a loop's rounds is `rounds()`.

use super::extensions::strings::FIRST_STRING;
use super::facts::{Naming, facts, simplest_first};
use super::{Case, Cases, Cell, Fact, Kinds, Prover};
use crate::arithmetic::{Constraint, Relation, Unknown};
use crate::bits::Bits;
use crate::ir::{BinaryOperator, NodeId, Var};
use crate::lattices::without_needless;

#[derive(Clone, Copy)]
pub struct Wording<'a>(pub &'a Prover<'a>);

impl Wording<'_> {
    /// What holds of the integers and lengths that go into a context.
    pub fn requires(self, input: &Cases) -> Vec<Fact> {
        let Some(input) = input.joined() else { return Vec::new() };
        let name = |unknown| Some((0, self.name(&input, unknown, None)?));
        facts(shown(&input, &name), &[], &name)
    }

    /// All that one case of an input says, so that the output holds whenever these facts do. `None`
    /// if some of it has no words.
    pub fn given(self, input: &Case) -> Option<Vec<Fact>> {
        let slots = Vec::from_iter(self.0.footprint.inputs());
        let (mut found, mut numbers) =
            (self.requires(&Cases(vec![input.clone()])), input.numbers.clone());
        for (position, &slot) in slots.iter().enumerate() {
            let (cell, kinds) = (Cell::Now(slot), input.kinds[slot]);
            let is_unassigned = !self.0.settings.has_null() && kinds.meets(Kinds::UNASSIGNED);
            (!is_unassigned && kinds & Kinds::ARRAY != Kinds::STRICT_ARRAY).then_some(())?;
            let is_same = |&&it: &&usize| {
                input.numbers.proves(&cell.value(), BinaryOperator::Equal, &Cell::Now(it).value())
            };
            if self.name(input, cell.number(), None).is_none()
                && let Some(&source) = slots[..position].iter().find(is_same)
            {
                let (subject, bound) = (self.slot_name(slot, None)?, self.slot_name(source, None)?);
                found.push(Fact { subject, comparison: "==", bound });
                numbers.forget(|it| Cell::of(it) == cell);
            }
        }
        let is_named = |it: &Constraint| {
            !is_about_strings(it)
                && it.linear.unknowns().all(|it| self.name(input, it, None).is_some())
        };
        let is_complete = input.memos.is_empty() && numbers.constraints().iter().all(is_named);
        is_complete.then(|| self.with_kinds(input, slots.into_iter(), found))
    }

    /// One case of an output: the kinds of what comes out, and then what [`Self::ensures`] gives.
    pub fn outcome(self, input: &Cases, output: &Case) -> Vec<Fact> {
        let numbers = self.ensures(input, &Cases(vec![output.clone()]), None);
        // That a function without a `return` gives null says nothing.
        let Prover { body, frame, footprint, .. } = self.0;
        let written = body.node_ids().flat_map(|it| body.writes_at(it));
        let written = Bits::from_iter(written.map(|var| frame.slot(var)));
        let outputs = footprint.outputs().filter(|&it| it >= frame.locals || written.contains(it));
        self.with_kinds(output, outputs, numbers)
    }

    /// What holds of the outputs. `general` is the output for any input, whose facts come first.
    pub fn ensures(self, input: &Cases, output: &Cases, general: Option<&Cases>) -> Vec<Fact> {
        let (Some(input), Some(output)) = (input.joined(), output.joined()) else {
            return Vec::new();
        };
        let footprint = self.0.footprint;
        let is_output = |slot: usize| footprint.changes(slot) || footprint.results.contains(slot);
        let name = |unknown| match Cell::of(unknown) {
            Cell::Now(slot) if is_output(slot) || Cell::is_filled(unknown) => {
                Some((1, self.name(&output, unknown, None)?))
            }
            Cell::Now(_) => Some((0, self.name(&output, unknown, None)?)),
            _ => Some((0, self.name(&input, unknown, None)?)),
        };
        let about_outputs = |case: &Case| {
            let mut constraints = shown(case, &name);
            constraints
                .retain(|it| it.linear.unknowns().any(|it| name(it).is_some_and(|it| it.0 == 1)));
            constraints
        };
        let mut at_entry = input.numbers.clone();
        at_entry.forget(Cell::is_filled);
        at_entry.rename(Cell::moving(|cell| match cell {
            Cell::Now(slot) if footprint.changes(slot) => Some(Cell::Entry(slot)),
            cell => Some(cell),
        }));
        let mut general = without_needless(
            general.and_then(Cases::joined).map_or_else(Vec::new, |it| about_outputs(&it)),
        );
        let known = [general.clone(), at_entry.constraints()].concat();
        // A plain number is worth saying even if it follows, and then its range is not.
        let (constants, others): (Vec<Constraint>, _) = about_outputs(&output)
            .into_iter()
            .partition(|it| it.relation == Relation::Zero && it.linear.terms.len() == 1);
        general
            .retain(|it| !constants.iter().any(|c| c.linear.unknowns().eq(it.linear.unknowns())));
        let mut found = facts(general, &[], &name);
        let known = [known, Vec::clone(&constants)].concat();
        for fact in facts(constants, &[], &name).into_iter().chain(facts(others, &known, &name)) {
            if !found.contains(&fact) {
                found.push(fact);
            }
        }
        found
    }

    /// What holds of the variables at a node. Each fact is said of a variable that changes later.
    pub fn facts_at(self, node: NodeId, case: &Case) -> Vec<Fact> {
        let Prover { body, frame, .. } = self.0;
        let later = body.node_ids().skip(node.index()).flat_map(|it| body.writes_at(it));
        let changing = Bits::from_iter(later.map(|var| frame.slot(var)));
        let name = |unknown| {
            let rank = match Cell::of(unknown) {
                Cell::Now(slot) => 1 + u8::from(changing.contains(slot)),
                _ => 0,
            };
            Some((rank, self.name(case, unknown, Some(node))?))
        };
        let mut found = facts(shown(case, &name), &[], &name);
        found.retain(|it| it.comparison != "==" || it.bound != format!("old({})", it.subject));
        found
    }

    /// How a variable is called `inside` the body, or else by a caller. `None` if it cannot be seen.
    pub fn slot_name(self, slot: usize, inside: Option<NodeId>) -> Option<String> {
        let Prover { body, frame, footprint, .. } = self.0;
        let name = frame.slot_name(body, slot);
        let is_in_scope = |&local: &usize| match inside {
            Some(node) if local >= frame.parameters => {
                body.locals[local].scope.contains(&node.0)
                    && body.is_named(Var::Local(local as u32))
            }
            _ => local < footprint.visible_locals(),
        };
        let meant =
            (0..frame.locals).rev().filter(is_in_scope).find(|&it| body.locals[it].name == *name);
        let Some(global) = frame.global_in(slot) else {
            return (meant == Some(slot)).then(|| name.to_string());
        };
        let namesakes = frame.globals[..global].iter().filter(|it| it.name == *name).count();
        let name = format!("{name}{}", "'".repeat(namesakes));
        Some(if meant.is_some() { format!("global({name})") } else { name })
    }

    /// Inside the body, a parameter's name means its value now. Outside, it means the one passed.
    pub(super) fn cell_name(self, cell: Cell, inside: Option<NodeId>) -> Option<String> {
        match cell {
            Cell::Entry(slot) if inside.is_some() || slot >= self.0.frame.locals => {
                Some(format!("old({})", self.slot_name(slot, inside)?))
            }
            Cell::Now(slot) | Cell::Entry(slot) => self.slot_name(slot, inside),
            Cell::Rounds(head) if inside == Some(NodeId(head as u32)) => {
                Some("rounds()".to_owned())
            }
            _ => None,
        }
    }

    fn name(self, case: &Case, unknown: Unknown, inside: Option<NodeId>) -> Option<String> {
        let cell = Cell::of(unknown);
        let name = self.cell_name(cell, inside)?;
        let (Cell::Now(slot) | Cell::Entry(slot)) = cell else { return Some(name) };
        // The kinds here are those of now, and the variable may have held another at the entry.
        let is_known = cell == Cell::Now(slot) || inside.is_none() || !self.0.settings.has_null();
        let kinds = if is_known { case.kinds[slot] } else { case.kinds[slot] & !Kinds::ARRAY };
        self.part_name(unknown, name, kinds)
    }

    /// How to call one of the integers of a variable with this name, if it has that one.
    pub(super) fn part_name(self, unknown: Unknown, name: String, kinds: Kinds) -> Option<String> {
        let cell @ (Cell::Now(slot) | Cell::Entry(slot)) = Cell::of(unknown) else { return None };
        let may_be_numbered = self.0.settings.precision.has_memos && kinds.meets(Kinds::STRING);
        match Cell::is_length(unknown) {
            // A WHILE array keeps its number when its elements change.
            _ if self.0.lengths[slot].is_some() => None,
            _ if !self.0.settings.has_null() && kinds.meets(Kinds::UNASSIGNED | Kinds::MISSING) => {
                None
            }
            true => kinds.is_within(Kinds::ARRAY).then(|| format!("length({name})")),
            false if Cell::is_filled(unknown) => {
                let is_array = cell == Cell::Now(slot) && kinds.is_within(Kinds::ARRAY);
                is_array.then(|| format!("filled({name})"))
            }
            false if may_be_numbered => None,
            false => kinds.possible().meets(Kinds::INTEGER | Kinds::KEPT).then_some(name),
        }
    }

    /// Puts facts such as `p is null or an array` in front, for the slots that cannot hold just anything.
    fn with_kinds(
        self,
        case: &Case,
        slots: impl Iterator<Item = usize>,
        facts: Vec<Fact>,
    ) -> Vec<Fact> {
        let fact = |slot: usize| {
            let kinds = case.kinds[slot].possible();
            let strings = match kinds & Kinds::STRING {
                Kinds::NUMERAL => "a numeral",
                Kinds::WORD => "a word",
                _ => "a string",
            };
            let all = [
                (Kinds::ANY_NULL, "null"),
                (Kinds::INTEGER, "an integer"),
                (Kinds::STRING, strings),
                (Kinds::ARRAY, "an array"),
            ];
            let words = Vec::from_iter(all.iter().filter(|it| kinds.meets(it.0)).map(|it| it.1));
            let is_anything =
                kinds.meets(Kinds::KEPT) || words.len() == all.len() && strings == "a string";
            let subject = self.slot_name(slot, None).filter(|_| !is_anything)?;
            // Only an integer equals 3 or is at least `n`, and only an array has a length.
            let tells = |it: &Fact| match words[..] {
                ["an integer"] => {
                    it.subject == subject && (it.comparison != "==" || it.number().is_some())
                }
                ["an array"] => it.subject == format!("length({subject})"),
                _ => false,
            };
            let bound = match words[..] {
                ["an integer", "a string", "an array"] => "not null".to_owned(),
                _ => words.join(" or "),
            };
            (!facts.iter().any(tells)).then_some(Fact { subject, comparison: "is", bound })
        };
        [slots.filter(|_| self.0.settings.has_null()).filter_map(fact).collect(), facts].concat()
    }
}

/// The constraints on what has a name, less those that come from comparing it with a string.
pub(super) fn shown(case: &Case, name: Naming<'_>) -> Vec<Constraint> {
    let mut numbers = case.numbers.clone();
    numbers.forget(|unknown| name(unknown).is_none());
    let mut constraints = numbers.constraints();
    constraints.retain(|it| !is_about_strings(it));
    simplest_first(&constraints)
}

fn is_about_strings(constraint: &Constraint) -> bool {
    constraint.linear.constant.abs() > FIRST_STRING / 2
}
