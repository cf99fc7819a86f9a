//! Decides whether linear constraints have an integer solution, and finds one near 0.
//!
//! This is Pugh's Omega test (1991). It removes one unknown at a time, solves what is left, and
//! then picks a value for the unknown that it removed.
//!
//! - An *equation* gives the unknown in terms of the others, once Euclid's algorithm has made its
//!   factor 1.
//! - Otherwise each lower bound `a·x ≥ l` is paired with each upper bound `b·x ≤ u`, which gives
//!   `a·u ≥ b·l`: the *real shadow*. If that has no solution, there is none.
//! - A solution of it may leave only a fraction for `x`. The *dark shadow* asks for a gap so wide
//!   that an integer must lie in it.
//! - Any solution outside the dark shadow lies close to a lower bound. These *splinters* are
//!   equations, and are tried one by one.

use rustc_hash::FxHashMap;

use super::linear::{Constraint, Linear, Relation, Terms, Unknown};
use crate::limits::prove::MAX_OMEGA_DEPTH;

#[derive(Debug, PartialEq, Eq)]
pub enum Answer {
    /// An unknown that it leaves out is 0.
    Solution(FxHashMap<Unknown, i64>),
    Impossible,
    /// The work ran out, or the numbers grew too large.
    Undecided,
}

/// Takes what it does from `work`, counted in constraints looked at.
pub fn solve(constraints: Vec<Constraint>, work: &mut usize) -> Answer {
    match (Omega { work, depth: 0 }).solve(constraints) {
        Ok(Some(solution)) => Answer::Solution(solution),
        Ok(None) => Answer::Impossible,
        Err(GaveUp) => Answer::Undecided,
    }
}

type Solution = FxHashMap<Unknown, i64>;
type Attempt = Result<Option<Solution>, GaveUp>;

struct GaveUp;

struct Omega<'a> {
    work: &'a mut usize,
    depth: usize,
}

impl Omega<'_> {
    fn solve(&mut self, constraints: Vec<Constraint>) -> Attempt {
        self.spend(1 + constraints.len())?;
        if self.depth == MAX_OMEGA_DEPTH {
            return Err(GaveUp);
        }
        let Some(constraints) = simplified(constraints) else { return Ok(None) };
        self.depth += 1;
        let attempt = match (constraints.first(), constraints.last()) {
            (Some(first), _) if first.relation == Relation::Zero => self.equation(&constraints),
            (_, Some(last)) if last.relation == Relation::NotZero => self.exceptions(constraints),
            (Some(_), _) => self.inequalities(constraints),
            (None, _) => Ok(Some(Solution::default())),
        };
        self.depth -= 1;
        attempt
    }

    /// The first constraint is an equation.
    fn equation(&mut self, constraints: &[Constraint]) -> Attempt {
        let sum = &constraints[0].linear;
        let &(x, factor) = sum.terms.iter().min_by_key(|term| term.1.abs()).ok_or(GaveUp)?;
        // Putting `x - step` for `x` leaves the equation with remainders: all 0 if the factor is 1.
        let quotient = |&(unknown, other): &(Unknown, i64)| {
            let quotient = if unknown == x { i64::from(factor.abs() == 1) } else { other / factor };
            (quotient != 0).then_some((unknown, quotient))
        };
        let terms = sum.terms.iter().filter_map(quotient).collect();
        let step = Linear { terms, constant: sum.constant / i128::from(factor) };
        let substituted = constraints.iter().map(|constraint| {
            let linear = constraint.linear.plus_times(-constraint.linear.factor_of(x), &step)?;
            Some(Constraint { linear, ..*constraint })
        });
        let Some(mut solution) = self.solve(substituted.collect::<Option<_>>().ok_or(GaveUp)?)?
        else {
            return Ok(None);
        };
        let value = value(&Linear::unknown(x), &solution)? - value(&step, &solution)?;
        solution.insert(x, value.try_into().map_err(|_| GaveUp)?);
        Ok(Some(solution))
    }

    /// Ignores each `≠` until a solution breaks it, and then tries `>` and `<` in its place.
    fn exceptions(&mut self, mut constraints: Vec<Constraint>) -> Attempt {
        let first = constraints.partition_point(|it| it.relation != Relation::NotZero);
        let Some(solution) = self.solve(constraints[..first].to_vec())? else { return Ok(None) };
        let is_broken = |it: &Constraint| !value(&it.linear, &solution).is_ok_and(|sum| sum != 0);
        let Some(broken) = constraints[first..].iter().position(is_broken) else {
            return Ok(Some(solution));
        };
        let sum = constraints.swap_remove(first + broken).linear;
        for side in [sum.clone(), sum.negated()] {
            let mut narrowed = constraints.clone();
            narrowed.push(side.shifted(-1).at_least_zero());
            if let Some(solution) = self.solve(narrowed)? {
                return Ok(Some(solution));
            }
        }
        Ok(None)
    }

    fn inequalities(&mut self, constraints: Vec<Constraint>) -> Attempt {
        let x = cheapest_unknown(&constraints);
        let factor = |constraint: &Constraint| constraint.linear.factor_of(x);
        let side =
            |sign| Vec::from_iter(constraints.iter().filter(|it| factor(it).signum() == sign));
        let (lower, upper, others) = (side(1), side(-1), side(0));
        for is_dark in [false, true] {
            self.spend(lower.len() * upper.len())?;
            let mut shadow = Vec::from_iter(others.iter().copied().cloned());
            for (low, high) in
                lower.iter().flat_map(|low| upper.iter().map(move |high| (low, high)))
            {
                let (a, b) = (factor(low), -factor(high));
                let gap = if is_dark { i128::from(a - 1) * i128::from(b - 1) } else { 0 };
                let sum = low.linear.times(b).and_then(|it| it.plus_times(a, &high.linear));
                shadow.push(sum.ok_or(GaveUp)?.shifted(-gap).at_least_zero());
            }
            match self.solve(shadow)? {
                None if !is_dark => return Ok(None),
                None => {}
                Some(mut solution) => {
                    if let Some(value) = nearest_zero(x, &lower, &upper, &solution)? {
                        solution.insert(x, value);
                        return Ok(Some(solution));
                    }
                }
            }
        }
        let largest = i128::from(upper.iter().map(|it| -factor(it)).max().unwrap_or(1));
        for low in &lower {
            let a = i128::from(factor(low));
            for distance in 0..=(largest * a - largest - a).div_euclid(largest) {
                let mut splinter = constraints.clone();
                splinter.push(low.linear.clone().shifted(-distance).is_zero());
                if let Some(solution) = self.solve(splinter)? {
                    return Ok(Some(solution));
                }
            }
        }
        Ok(None)
    }

    fn spend(&mut self, work: usize) -> Result<(), GaveUp> {
        *self.work = self.work.saturating_sub(work);
        if *self.work == 0 { Err(GaveUp) } else { Ok(()) }
    }
}

/// Equations first and `≠` last, with each sum bounded at most once from either side. `None` if two
/// constraints on one sum contradict each other.
fn simplified(constraints: Vec<Constraint>) -> Option<Vec<Constraint>> {
    let mut ranges: FxHashMap<Terms, (i128, i128, Vec<i128>)> = FxHashMap::default();
    for constraint in constraints {
        let Constraint { linear, relation } = match constraint.normalized() {
            Ok(constraint) => constraint,
            Err(true) => continue,
            Err(false) => return None,
        };
        let is_upper = linear.terms[0].1 < 0;
        let Linear { terms, constant } = if is_upper { linear.negated() } else { linear };
        let (low, high, excepted) =
            ranges.entry(terms).or_insert((i128::MIN, i128::MAX, Vec::new()));
        match relation {
            Relation::NotZero => excepted.push(-constant),
            Relation::Zero => (*low, *high) = ((*low).max(-constant), (*high).min(-constant)),
            Relation::AtLeastZero if is_upper => *high = (*high).min(-constant),
            Relation::AtLeastZero => *low = (*low).max(-constant),
        }
    }
    let mut kept = Vec::new();
    for (terms, (mut low, mut high, mut excepted)) in ranges {
        excepted.sort_unstable();
        excepted.iter().for_each(|&it| low += i128::from(it == low));
        excepted.iter().rev().for_each(|&it| high -= i128::from(it == high));
        let above = |bound: i128| Linear { terms: terms.clone(), constant: -bound };
        if low >= high {
            kept.push((low == high).then(|| above(low).is_zero())?);
            continue;
        }
        kept.extend((low != i128::MIN).then(|| above(low).at_least_zero()));
        kept.extend((high != i128::MAX).then(|| above(high).negated().at_least_zero()));
        let inside = excepted.iter().filter(|&it| (low..=high).contains(it));
        kept.extend(inside.map(|&it| above(it).is_zero().negated()));
    }
    // Euclid's algorithm ends only if it keeps to the equation with the smallest factor.
    let smallest = |it: &Constraint| it.linear.terms.iter().map(|term| term.1.abs()).min();
    kept.sort_unstable_by(|a, b| (a.relation, smallest(a), a).cmp(&(b.relation, smallest(b), b)));
    Some(kept)
}

/// One whose real shadow is exact if there is one, and among those one that makes few pairs.
fn cheapest_unknown(constraints: &[Constraint]) -> Unknown {
    let mut sides: FxHashMap<Unknown, [(usize, i64); 2]> = FxHashMap::default();
    for &(unknown, factor) in constraints.iter().flat_map(|it| &it.linear.terms) {
        let (count, largest) = &mut sides.entry(unknown).or_default()[usize::from(factor < 0)];
        (*count, *largest) = (*count + 1, factor.abs().max(*largest));
    }
    let cost = |(unknown, [lower, upper]): (Unknown, [(usize, i64); 2])| {
        (lower.1.min(upper.1).max(1), lower.0 * upper.0, std::cmp::Reverse(unknown))
    };
    sides.into_iter().map(cost).min().map_or(0, |(.., unknown)| unknown.0)
}

fn nearest_zero(
    x: Unknown,
    lower: &[&Constraint],
    upper: &[&Constraint],
    others: &Solution,
) -> Result<Option<i64>, GaveUp> {
    let (mut low, mut high) = (i128::MIN, i128::MAX);
    for bound in lower.iter().chain(upper) {
        let (rest, factor) = (value(&bound.linear, others)?, i128::from(bound.linear.factor_of(x)));
        match factor > 0 {
            true => low = low.max(-rest.div_euclid(factor)),
            false => high = high.min(rest.div_euclid(-factor)),
        }
    }
    (low <= high).then(|| 0.clamp(low, high).try_into().map_err(|_| GaveUp)).transpose()
}

fn value(sum: &Linear, solution: &Solution) -> Result<i128, GaveUp> {
    let value = sum.given(|unknown| Some(solution.get(&unknown).copied().unwrap_or(0)));
    value.map(|it| it.constant).ok_or(GaveUp)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_trying_every_point() {
        let mut rng = fastrand::Rng::with_seed(1);
        let (mut solved, mut impossible) = (0, 0);
        for _ in 0..1500 {
            let inside = (0..3).flat_map(|x| [Linear::unknown(x), Linear::unknown(x).negated()]);
            let mut constraints = Vec::from_iter(inside.map(|it| it.shifted(4).at_least_zero()));
            for _ in 0..rng.usize(1..6) {
                let terms =
                    (0..3).map(|x| (x, rng.i64(-7..8))).filter(|term| term.1 != 0).collect();
                let relations = [Relation::Zero, Relation::NotZero, Relation::AtLeastZero];
                let linear = Linear { terms, constant: rng.i128(-15..15) };
                constraints.push(Constraint { linear, relation: relations[rng.usize(..6).min(2)] });
            }
            let fits = |point: &Solution| {
                constraints
                    .iter()
                    .all(|it| value(&it.linear, point).is_ok_and(|sum| it.allows(sum)))
            };
            match solve(constraints.clone(), &mut 1_000_000) {
                Answer::Solution(point) => {
                    assert!(fits(&point), "{constraints:?}");
                    solved += 1;
                }
                Answer::Impossible => {
                    let point = |n: i64| (0..3).map(|x| (x, n / 9i64.pow(x) % 9 - 4)).collect();
                    assert!(!(0..729).any(|n| fits(&point(n))), "{constraints:?}");
                    impossible += 1;
                }
                Answer::Undecided => panic!("{constraints:?}"),
            }
        }
        assert!(solved > 300 && impossible > 200, "{solved} and {impossible}");
    }
}
