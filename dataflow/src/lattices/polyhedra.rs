//! Cousot and Halbwachs's convex polyhedra (1978): any linear constraints, such as `i + 2k = n`.
//!
//! They cost far more than octagons, so they serve only the questions that are still open. Each
//! operation may drop constraints to stay small, which loses precision and nothing else.

use super::hull::hull;
use crate::arithmetic::{Answer, Constraint, Linear, Relation, Unknown, connected, solve};
use crate::limits::prove::{ENTAILMENT_WORK, MAX_CONSTRAINTS};

/// Equations and inequalities, each normalised.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Polyhedron(Vec<Constraint>);

impl Polyhedron {
    pub fn constraints(&self) -> &[Constraint] {
        &self.0
    }

    /// Whether every integer point satisfies the constraint.
    pub fn entails(&self, constraint: &Constraint) -> bool {
        entails(&self.0, constraint)
    }

    /// False if that leaves no integer point.
    pub fn assume(&mut self, constraint: &Constraint) -> bool {
        let constraint = match constraint.clone().normalized() {
            Ok(constraint) => constraint,
            Err(truth) => return truth,
        };
        if self.entails(&constraint) {
            return true;
        }
        let is_possible = !self.entails(&constraint.clone().negated());
        self.0.push(constraint);
        is_possible
    }

    /// `x := x + amount`.
    pub fn shift(&mut self, x: Unknown, amount: i128) {
        self.0.retain_mut(|Constraint { linear, .. }| {
            let shifted = linear.plus_times(-linear.factor_of(x), &Linear::constant(amount));
            shifted.map(|shifted| *linear = shifted).is_some()
        });
    }

    /// Gives each unknown a new name of its own, or forgets it.
    pub fn rename(&mut self, name: impl Fn(Unknown) -> Option<Unknown>) {
        while let Some(doomed) = self.cheapest_to_forget(|it| name(it).is_none()) {
            self.forget(doomed);
        }
        let renamed = |it: Constraint| Constraint {
            linear: it.linear.renamed(|x| name(x).unwrap_or(x)),
            ..it
        };
        self.0 = self.0.drain(..).filter_map(|it| renamed(it).normalized().ok()).collect();
        self.0.sort_unstable();
        self.0.dedup();
    }

    pub fn is_within(&self, other: &Polyhedron) -> bool {
        other.0.iter().all(|constraint| self.entails(constraint))
    }

    /// The convex hull, or if that is too much work, what both sides agree on.
    pub fn join(&self, other: &Polyhedron) -> Polyhedron {
        // The hull is exponential in the unknowns, so those on which both sides agree stay out.
        let differing = self.0.iter().filter(|it| !other.0.contains(it));
        let differing = differing.chain(other.0.iter().filter(|it| !self.0.contains(it)));
        let unknowns = Vec::from_iter(differing.flat_map(|it| it.linear.unknowns()));
        let [(own, shared), (theirs, _)] =
            [self, other].map(|it| connected(&it.0, unknowns.iter().copied()));
        let mut joined = hull(&own, &theirs).unwrap_or_else(|| {
            let [own_equations, their_equations] = [&own, &theirs].map(|side| {
                Vec::from_iter(side.iter().copied().filter(|it| it.relation == Relation::Zero))
            });
            let mut agreed = hull(&own_equations, &their_equations).unwrap_or_default();
            agreed.extend(other.satisfied_among(own.iter().copied()));
            agreed.extend(self.satisfied_among(theirs.iter().copied()));
            without_needless(agreed)
        });
        joined.extend(shared.into_iter().cloned());
        Polyhedron(simplest(joined))
    }

    /// ∇ is the join as long as that loses equations, which it can do only so often. After that it
    /// keeps the inequalities that `new` has not passed.
    pub fn widen(&self, new: &Polyhedron) -> Polyhedron {
        let is_equation = |it: &&Constraint| it.relation == Relation::Zero;
        let joined = self.join(new);
        if joined.0.iter().filter(is_equation).count() < self.0.iter().filter(is_equation).count() {
            return joined;
        }
        let equations = joined.0.iter().filter(is_equation).cloned();
        Polyhedron(without_needless(equations.chain(new.satisfied_among(&self.0)).collect()))
    }

    /// Those of the constraints, or of the halves of an equation, that hold here.
    fn satisfied_among<'a>(
        &self,
        constraints: impl IntoIterator<Item = &'a Constraint>,
    ) -> impl Iterator<Item = Constraint> {
        let halves = constraints.into_iter().flat_map(Constraint::inequalities);
        halves.map(Linear::at_least_zero).filter(|half| self.entails(half))
    }

    /// One that an equation gives, if there is one.
    fn cheapest_to_forget(&self, is_doomed: impl Fn(Unknown) -> bool) -> Option<Unknown> {
        let terms = self
            .0
            .iter()
            .flat_map(|it| it.linear.terms.iter().map(|term| (it.relation, term.1.abs(), term.0)));
        Some(terms.filter(|&(.., unknown)| is_doomed(unknown)).min()?.2)
    }

    /// Gaussian elimination if there is an equation, and otherwise Fourier and Motzkin's.
    fn forget(&mut self, x: Unknown) {
        let factor = |it: &Constraint| it.linear.factor_of(x);
        let involved = Vec::from_iter(self.0.extract_if(.., |it| factor(it) != 0));
        let cancel = |kept: &Constraint, by: &Constraint| {
            let scaled = kept.linear.times(factor(by).abs())?;
            let linear = scaled.plus_times(-factor(kept) * factor(by).signum(), &by.linear)?;
            Constraint { linear, ..*kept }.normalized().ok()
        };
        let equations = involved.iter().filter(|it| it.relation == Relation::Zero);
        if let Some(equation) = equations.min_by_key(|it| factor(it).abs()) {
            return self.0.extend(involved.iter().filter_map(|it| cancel(it, equation)));
        }
        let side = |sign| involved.iter().filter(move |it| factor(it).signum() == sign);
        let pairs = Vec::from_iter(
            side(1).flat_map(|low| side(-1).filter_map(move |high| cancel(low, high))),
        );
        for constraint in simplest(pairs) {
            if !self.entails(&constraint) {
                self.0.push(constraint);
            }
        }
        self.0 = simplest(std::mem::take(&mut self.0));
    }
}

pub fn entails(known: &[Constraint], constraint: &Constraint) -> bool {
    let is_as_strong = |it: &Constraint| {
        let (own, wanted) = (&it.linear, &constraint.linear);
        let is_bound =
            constraint.relation == Relation::AtLeastZero && own.constant <= wanted.constant;
        own.terms == wanted.terms && (is_bound || it == constraint)
    };
    known.iter().any(is_as_strong) || {
        let (relevant, _) = connected(known, constraint.linear.unknowns());
        let counterexample = relevant.into_iter().cloned().chain([constraint.clone().negated()]);
        solve(counterexample.collect(), &mut { ENTAILMENT_WORK }) == Answer::Impossible
    }
}

/// Drops each constraint that the others entail, the last first.
pub fn without_needless(mut constraints: Vec<Constraint>) -> Vec<Constraint> {
    for index in (0..constraints.len()).rev() {
        let constraint = constraints.remove(index);
        if !entails(&constraints, &constraint) {
            constraints.insert(index, constraint);
        }
    }
    constraints
}

fn simplest(mut constraints: Vec<Constraint>) -> Vec<Constraint> {
    let size = |it: &Constraint| {
        it.linear.terms.iter().fold(0, |all: u64, term| all.saturating_add(term.1.unsigned_abs()))
    };
    constraints.sort_unstable_by(|a, b| (a.relation, size(a), a).cmp(&(b.relation, size(b), b)));
    constraints.dedup();
    constraints.truncate(MAX_CONSTRAINTS);
    constraints
}
