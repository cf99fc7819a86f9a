//! The *path* of a run: all that its inputs had to satisfy for it to go the way it went.

use rustc_hash::{FxHashMap, FxHashSet};

use super::situation::Situation;
use super::subject::START;
use crate::arithmetic::{Constraint, Linear, Relation, Terms, Unknown};
use crate::ir::Point;

/// A place that decides, with the way that it went in the lowest bit.
pub(super) type Site = u64;

pub(super) struct Decision {
    pub(super) constraint: Constraint,
    pub(super) turn: Turn,
    pub(super) site: Site,
    pub(super) point: Point,
    /// How many unknowns the run had by then.
    pub(super) unknowns: usize,
    pub(super) situation: Option<Situation>,
    /// The pins before it left no other way.
    pub(super) is_forced: bool,
    /// The later decision that says the same and more.
    pub(super) superseded_at: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Turn {
    /// True of every run, so it has no other way.
    Fact,
    Branch,
    /// The other way fails, or this one did.
    Check,
    /// A sum had to be a definite number: an index, or a factor of a product.
    Pin,
}

pub(super) struct Path {
    /// Where the run is.
    pub(super) point: Point,
    pub(super) decisions: Vec<Decision>,
    /// The value of each unknown in this run, and of those to come if they were chosen.
    pub(super) values: Vec<i64>,
    pub(super) unknowns: usize,
    /// That in which the run last read something.
    pub(super) situation: Option<Situation>,
    /// Where the run first did something that its decisions do not account for.
    pub(super) inexact_from: Option<Point>,
    /// What the decisions other than pins say about each sum. Most new ones follow from it.
    ranges: FxHashMap<Terms, [Bound; 2]>,
    excepted: FxHashSet<Constraint>,
    pinned: FxHashSet<Terms>,
    freedom: Vec<Freedom>,
}

/// `±sum + constant ≥ 0`, and the decision that said so.
type Bound = Option<(i128, usize)>;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Freedom {
    #[default]
    Free,
    Pinned,
    Fixed,
}

impl Path {
    pub(super) fn new(values: Vec<i64>) -> Path {
        Path {
            point: START,
            decisions: Vec::new(),
            freedom: vec![Freedom::Free; values.len()],
            values,
            unknowns: 0,
            situation: None,
            inexact_from: None,
            ranges: FxHashMap::default(),
            excepted: FxHashSet::default(),
            pinned: FxHashSet::default(),
        }
    }

    /// Unless `is_so`, other inputs with the same decisions may part from this run here.
    pub(super) fn is_exact_if(&mut self, is_so: bool) {
        if !is_so {
            self.inexact_from.get_or_insert(self.point);
        }
    }

    /// A new unknown, whose value `adjust` makes of the one that was chosen for it, or else of 0.
    pub(super) fn fresh(&mut self, adjust: impl FnOnce(i64) -> i64) -> Unknown {
        if self.unknowns == self.values.len() {
            self.values.push(0);
            self.freedom.push(Freedom::Free);
        }
        self.values[self.unknowns] = adjust(self.values[self.unknowns]);
        self.unknowns += 1;
        self.unknowns as Unknown - 1
    }

    /// Without the unknowns that the tests so far have left just one value.
    pub(super) fn simplified(&self, sum: &Linear) -> Option<Linear> {
        let is_fixed = |unknown: usize| self.freedom[unknown] == Freedom::Fixed;
        sum.given(|unknown| is_fixed(unknown as usize).then(|| self.values[unknown as usize]))
    }

    /// Records the constraint or its negation, whichever holds in this run, and says which.
    pub(super) fn decide(&mut self, constraint: Constraint, turn: Turn, site: Site) -> bool {
        let sum = self.value_of(&constraint.linear);
        let holds = sum.is_some_and(|sum| constraint.allows(sum));
        let held = sum.map(|_| if holds { constraint } else { constraint.negated() });
        self.record(held, turn, site << 1 | Site::from(holds));
        holds
    }

    pub(super) fn pin(&mut self, sum: &Linear, site: Site) {
        let pin = self.value_of(sum).map(|value| sum.clone().shifted(-value).is_zero());
        self.record(pin, Turn::Pin, site << 1);
    }

    /// `None` stands for a constraint whose numbers are too large.
    pub(super) fn record(&mut self, held: Option<Constraint>, turn: Turn, site: Site) {
        let simplified =
            held.and_then(|it| Some(Constraint { linear: self.simplified(&it.linear)?, ..it }));
        self.is_exact_if(simplified.is_some());
        let Some(Ok(constraint)) = simplified.map(Constraint::normalized) else { return };
        let is_upper = constraint.linear.terms[0].1 < 0;
        let sum = if is_upper { constraint.linear.negated() } else { constraint.linear.clone() };
        let is_held_still = |it: Unknown| self.freedom[it as usize] > Freedom::Free;
        let is_forced = !self.pinned.is_empty()
            && (self.pinned.contains(&sum.terms) || sum.unknowns().all(is_held_still));
        let is_new = match turn {
            Turn::Pin => !is_forced && !self.is_single(&sum.terms) && self.hold_still(sum.terms),
            _ => self.narrow(sum.terms, &constraint, is_upper),
        };
        if is_new {
            let (unknowns, superseded_at) = (self.unknowns, usize::MAX);
            self.decisions.push(Decision {
                constraint,
                turn,
                site,
                point: self.point,
                unknowns,
                situation: self.situation,
                is_forced,
                superseded_at,
            });
        }
    }

    pub(super) fn value_of(&self, sum: &Linear) -> Option<i128> {
        Some(sum.given(|unknown| Some(self.values[unknown as usize]))?.constant)
    }

    fn is_single(&self, terms: &Terms) -> bool {
        matches!(self.ranges.get(terms), Some([Some(low), Some(high)]) if low.0 == -high.0)
    }

    fn hold_still(&mut self, terms: Terms) -> bool {
        if let [(unknown, _)] = terms[..] {
            self.freedom[unknown as usize] = Freedom::Pinned;
        }
        self.pinned.insert(terms)
    }

    /// Says whether the constraint adds to what is known of its sum.
    fn narrow(&mut self, terms: Terms, constraint: &Constraint, is_upper: bool) -> bool {
        let (constant, next) = (constraint.linear.constant, self.decisions.len());
        let single = (terms.len() == 1).then(|| terms[0].0 as usize);
        let range = self.ranges.entry(terms).or_default();
        let own = |side: usize| range[side].map(|(constant, _)| constant);
        let limits = match constraint.relation {
            Relation::Zero => [Some(constant), Some(-constant)],
            Relation::AtLeastZero if is_upper => [None, Some(constant)],
            Relation::AtLeastZero => [Some(constant), None],
            Relation::NotZero if own(0) == Some(constant) => [Some(constant - 1), None],
            Relation::NotZero if own(1) == Some(-constant) => [None, Some(-constant - 1)],
            Relation::NotZero => {
                let is_outside = own(0).is_some_and(|low| low < constant)
                    || own(1).is_some_and(|high| high < -constant);
                return !is_outside && self.excepted.insert(constraint.clone());
            }
        };
        let mut is_new = false;
        for (bound, limit) in range.iter_mut().zip(limits) {
            let Some(limit) = limit.filter(|&it| bound.is_none_or(|(old, _)| it < old)) else {
                continue;
            };
            // A `≠` at the edge of a range narrows it only together with the bound there.
            if let Some((_, old)) = bound.replace((limit, next))
                && constraint.relation != Relation::NotZero
            {
                self.decisions[old].superseded_at = next;
            }
            is_new = true;
        }
        if let (Some(unknown), [Some(low), Some(high)]) = (single, *range)
            && low.0 == -high.0
        {
            self.freedom[unknown] = Freedom::Fixed;
        }
        is_new
    }
}

/// What the first `count` decisions say, without those that later ones among them make needless.
pub(super) fn prefix(decisions: &[Decision], count: usize) -> impl Iterator<Item = &Decision> {
    decisions[..count].iter().filter(move |decision| decision.superseded_at >= count)
}
