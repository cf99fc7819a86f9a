//! The tables of intervals and of octagons: one case for each point, as in the textbook.

use std::collections::{BTreeMap, BTreeSet};

use super::facts::{facts, simplest_first};
use super::{Case, Cases, Cell, Footprints, Kinds, Precision, ProgramProver, Settings, Wording};
use crate::analyses::Registered;
use crate::arithmetic::Constraint;
use crate::ir::Program;
use crate::lattices::{Geometry, Numbers};
use crate::solvers::Refusal;
use crate::tables::{Facts, Request, Scope, Show, Table, widening_table};

/// Interval analysis: a least and a greatest value for each variable.
pub const INTERVALS: Registered = Registered {
    name: "intervals",
    worklist: |program, request| table(program, Geometry::Intervals, request),
    tabulation: Err("intervals can grow for ever, and a sum depends on both operands at once"),
};

/// Octagon analysis: bounds on each variable, and on the sum and the difference of any two.
pub const OCTAGONS: Registered = Registered {
    name: "octagons",
    worklist: |program, request| table(program, Geometry::Octagons, request),
    tabulation: Err("a bound may follow from two others at once, which no edge can say"),
};

fn table(program: &Program, geometry: Geometry, request: &Request<'_>) -> Result<Table, Refusal> {
    let precision = Precision { geometry, is_plain: true, ..Precision::QUICK };
    let footprints = Footprints::as_in_the_book(program, request.policy);
    let analysis = ProgramProver::new(program, &footprints, Settings::of(program, precision));
    widening_table(program, &analysis, request)
}

impl Show for ProgramProver<'_> {
    fn facts(&self, scope: &Scope<'_>, state: &Cases) -> Facts {
        let Some(case) = state.joined() else { return Facts::Set(Vec::new()) };
        match self.of(scope.procedure).settings.precision.geometry {
            Geometry::Intervals => scope.facts(|slot| self.words(scope, &case, slot)),
            _ => self.constraints(scope, case),
        }
    }
}

impl ProgramProver<'_> {
    /// The interval of a variable that may be an integer, or else what it is instead.
    fn words(&self, scope: &Scope<'_>, case: &Case, slot: usize) -> Vec<String> {
        let is_declared_array = self.of(scope.procedure).lengths[slot].is_some();
        let kinds = if is_declared_array { Kinds::ARRAY } else { case.kinds[slot] };
        if kinds.meets(Kinds::INTEGER | Kinds::ANY_ARGUMENT) {
            return vec![case.numbers.range(&Cell::Now(slot).value()).to_string()];
        }
        let nothing = if self.program.has_null() { "null" } else { "unassigned" };
        let words = [
            (Kinds::ARRAY, "array"),
            (Kinds::ANY_NULL, nothing),
            (Kinds::STRING | Kinds::ANY_LINE, "string"),
        ];
        words.into_iter().filter(|it| kinds.meets(it.0)).map(|it| it.1.to_owned()).collect()
    }

    fn constraints(&self, scope: &Scope<'_>, case: Case) -> Facts {
        let prover = self.of(scope.procedure);
        let name = |unknown| {
            let Cell::Now(slot) = Cell::of(unknown) else { return None };
            // `i <= length(a) - 1` and `length(a) == n` read better than their mirror images.
            let rank = match Cell::is_length(unknown) {
                true => 1,
                false if slot < prover.frame.parameters => 0,
                false => 2,
            };
            let name = scope.contains(slot).then(|| prover.frame.slot_name(prover.body, slot))?;
            Some((rank, Wording(prover).part_name(unknown, name.to_string(), case.kinds[slot])?))
        };
        let mut numbers = case.numbers.clone();
        numbers.forget(|unknown| name(unknown).is_none());
        numbers.tidy();
        let worded = |part: Vec<Constraint>| facts(simplest_first(&part), &[], &name);
        Facts::set(independent_parts(&numbers).flat_map(worded).map(|fact| fact.to_string()))
    }
}

/// Enough of a closed octagon's constraints to give the rest, in parts that share no variable.
/// Finding the needless ones takes quadratic time, so each part should be small.
fn independent_parts(numbers: &Numbers) -> impl Iterator<Item = Vec<Constraint>> {
    let all = numbers.constraints();
    // A copy is a fixed distance from an earlier variable, its source. Nothing else need be said.
    let (mut related, mut sources) = (BTreeSet::new(), BTreeMap::new());
    for Constraint { linear, .. } in &all {
        let [(first, _), (second, _)] = linear.terms[..] else { continue };
        related.extend([first, second]);
        if numbers.range(linear).as_constant().is_some() {
            sources.entry(second).and_modify(|it| *it = first.min(*it)).or_insert(first);
        }
    }
    let mut parts: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for constraint in all {
        let first = constraint.linear.terms[0].0;
        if constraint.linear.unknowns().all(|it| sources.get(&it).is_none_or(|&it| it == first)) {
            parts.entry((!related.contains(&first)).then_some(first)).or_default().push(constraint);
        }
    }
    parts.into_values()
}
