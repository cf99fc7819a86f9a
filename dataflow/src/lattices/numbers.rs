//! What is known about some integers and how they relate, in one of three lattices.

use super::intervals::Interval;
use super::octagons::Octagon;
use super::polyhedra::Polyhedron;
use crate::arithmetic::{Constraint, Linear, Relation, Unknown};
use crate::ir::BinaryOperator;

/// Each can say all that the one before it can, and costs more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Geometry {
    Intervals,
    Octagons,
    Polyhedra,
}

/// Never empty: a method that might leave no values says so, and its caller then drops it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Numbers {
    octagon: Octagon,
    /// Beside the octagon, whose simple bounds often survive a widening that loses them here.
    polyhedron: Option<Polyhedron>,
}

/// Holds the new value during an assignment.
const ASSIGNED: Unknown = 0;
/// The least unknown that is free for users of this lattice.
pub const FIRST_UNKNOWN: Unknown = 1;

impl Numbers {
    pub fn anything(geometry: Geometry) -> Numbers {
        let octagon =
            if geometry == Geometry::Intervals { Octagon::INTERVALS } else { Octagon::TOP };
        Numbers { octagon, polyhedron: (geometry == Geometry::Polyhedra).then(Polyhedron::default) }
    }

    /// The same in a lattice that can say at least as much.
    pub fn in_geometry(&self, geometry: Geometry) -> Numbers {
        let mut numbers = Numbers::anything(geometry);
        _ = numbers.meet(self);
        numbers.close();
        numbers
    }

    /// Roughly what an operation on it costs.
    pub fn weight(&self) -> usize {
        let constraints = self.polyhedron.as_ref().map(|it| it.constraints().len());
        4 + self.octagon.len() + constraints.map_or(0, |count| 10 + 4 * count * count)
    }

    pub fn range(&self, sum: &Linear) -> Interval {
        Interval::new(self.octagon.upper(&sum.negated()).map(|it| -it), self.octagon.upper(sum))
    }

    /// Unlike a range, it may lie beyond 64 bits.
    pub fn constant(&self, sum: &Linear) -> Option<i128> {
        self.octagon.upper(sum).filter(|&it| self.octagon.upper(&sum.negated()) == Some(-it))
    }

    pub fn entails(&self, constraint: &Constraint) -> bool {
        let is_below = |sum: &Linear, bound| self.octagon.upper(sum).is_some_and(|it| it < bound);
        let Constraint { linear, relation } = constraint;
        let is_plain = match relation {
            Relation::NotZero => is_below(linear, 0) || is_below(&linear.negated(), 0),
            _ => constraint.inequalities().all(|sum| is_below(&sum.negated(), 1)),
        };
        is_plain || self.polyhedron.as_ref().is_some_and(|it| it.entails(constraint))
    }

    /// Whether `left` certainly compares so with `right`.
    pub fn proves(&self, left: &Linear, operator: BinaryOperator, right: &Linear) -> bool {
        Constraint::of(left, operator, right).is_some_and(|it| self.entails(&it))
    }

    /// False if no values are left. A `≠` counts only where it cuts off an edge.
    #[must_use]
    pub fn assume(&mut self, constraint: &Constraint) -> bool {
        let constraint = match constraint.clone().normalized() {
            Ok(constraint) => constraint,
            Err(truth) => return truth,
        };
        if constraint.relation == Relation::NotZero {
            let mut sides = [constraint.linear.negated(), constraint.linear].into_iter();
            let side = sides.find(|side| self.entails(&side.clone().at_least_zero()));
            return side.is_none_or(|side| self.assume(&side.shifted(-1).at_least_zero()));
        }
        constraint.inequalities().all(|sum| self.octagon.assume(&sum))
            && self.polyhedron.as_mut().is_none_or(|it| it.assume(&constraint))
    }

    /// Adds all that `other` knows.
    #[must_use]
    pub fn meet(&mut self, other: &Numbers) -> bool {
        let general = other.polyhedron.iter().flat_map(|it| it.constraints());
        self.octagon.meet(&other.octagon) && general.into_iter().all(|it| self.assume(it))
    }

    /// `x := value`, where `None` is any value.
    #[must_use]
    pub fn assign(&mut self, x: Unknown, value: Option<&Linear>) -> bool {
        let Some(value) = value else {
            self.forget(|it| it == x);
            return true;
        };
        if value.terms[..] == [(x, 1)] {
            self.octagon.shift(x, value.constant);
            self.polyhedron.iter_mut().for_each(|it| it.shift(x, value.constant));
            return true;
        }
        let is_possible = self.equate(ASSIGNED, value);
        self.rename(|it| if it == ASSIGNED { Some(x) } else { (it != x).then_some(it) });
        is_possible
    }

    /// The same for an `x` that nothing is known about so far.
    #[must_use]
    pub fn equate(&mut self, x: Unknown, value: &Linear) -> bool {
        Linear::unknown(x).minus(value).is_none_or(|difference| self.assume(&difference.is_zero()))
    }

    pub fn forget(&mut self, is_doomed: impl Fn(Unknown) -> bool) {
        self.rename(|it| (!is_doomed(it)).then_some(it));
    }

    /// Gives each unknown a new name of its own, or forgets it.
    pub fn rename(&mut self, name: impl Fn(Unknown) -> Option<Unknown>) {
        self.octagon.rename(&name);
        self.polyhedron.iter_mut().for_each(|it| it.rename(&name));
    }

    /// Makes equal values look alike, as far as that is cheap.
    pub fn tidy(&mut self) {
        self.octagon.tidy();
    }

    /// Works out what follows from a widened value, in a copy that no later widening starts from.
    pub fn close(&mut self) {
        self.octagon.close();
        if let Some(polyhedron) = &mut self.polyhedron {
            self.octagon.constraints().for_each(|it| _ = polyhedron.assume(&it));
        }
    }

    /// The simplest come first.
    pub fn constraints(&self) -> Vec<Constraint> {
        let general = self.polyhedron.iter().flat_map(|it| it.constraints()).cloned();
        self.octagon.constraints().chain(general).collect()
    }

    /// ⊑
    pub fn is_within(&self, other: &Numbers) -> bool {
        let both = self.polyhedron.as_ref().zip(other.polyhedron.as_ref());
        self.octagon.is_within(&other.octagon)
            && both.is_none_or(|(own, other)| own.is_within(other))
    }

    /// ⊔
    pub fn join(&self, other: &Numbers) -> Numbers {
        self.combine(other, Octagon::join, Polyhedron::join)
    }

    /// ∇: an upper bound of both, and one that cannot go on rising for ever.
    pub fn widen(&self, new: &Numbers) -> Numbers {
        self.combine(new, Octagon::widen, Polyhedron::widen)
    }

    /// Δ: between `new` and `self`, and it cannot go on falling for ever.
    pub fn narrow(&self, new: &Numbers) -> Numbers {
        self.combine(new, Octagon::narrow, |old, _| old.clone())
    }

    fn combine(
        &self,
        other: &Numbers,
        octagons: fn(&Octagon, &Octagon) -> Octagon,
        polyhedra: fn(&Polyhedron, &Polyhedron) -> Polyhedron,
    ) -> Numbers {
        let both = self.polyhedron.as_ref().zip(other.polyhedron.as_ref());
        Numbers {
            octagon: octagons(&self.octagon, &other.octagon),
            polyhedron: both.map(|(a, b)| polyhedra(a, b)),
        }
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    type Points = Vec<[i64; 3]>;

    fn value(sum: &Linear, point: &[i64; 3]) -> i128 {
        sum.given(|it| Some(point[(it - FIRST_UNKNOWN) as usize])).unwrap().constant
    }

    fn random_sum(rng: &mut Rng) -> Linear {
        let factor = |rng: &mut Rng| [0, 0, 0, 1, 1, -1, -1, 2, -3][rng.usize(..9)];
        let terms =
            (0..3).map(|it| (FIRST_UNKNOWN + it, factor(rng))).filter(|term| term.1 != 0).collect();
        Linear { terms, constant: rng.i128(-4..5) }
    }

    /// Applies random operations to some points, and to what is known about them.
    fn random(rng: &mut Rng, geometry: Geometry, depth: usize) -> (Points, Option<Numbers>) {
        if depth == 0 {
            return (
                (0..343).map(|n| [n % 7 - 3, n / 7 % 7 - 3, n / 49 - 3]).collect(),
                Some(Numbers::anything(geometry)),
            );
        }
        let (mut points, known) = random(rng, geometry, depth - 1);
        let Some(mut known) = known else { return (points, None) };
        let (sum, x) = (random_sum(rng), rng.u32(..3));
        let is_possible = match rng.u8(..8) {
            0..4 => {
                let relation = [Relation::Zero, Relation::NotZero, Relation::AtLeastZero]
                    [rng.usize(..6).min(2)];
                let constraint = Constraint { linear: sum, relation };
                points.retain(|point| constraint.allows(value(&constraint.linear, point)));
                known.assume(&constraint)
            }
            4..6 => {
                points.iter_mut().for_each(|point| point[x as usize] = value(&sum, point) as i64);
                known.assign(FIRST_UNKNOWN + x, Some(&sum))
            }
            choice => {
                let (more, other) = random(rng, geometry, depth - 1);
                points.extend(more);
                let joined =
                    other.map(|it| if choice == 6 { known.join(&it) } else { known.widen(&it) });
                known = joined.unwrap_or(known);
                true
            }
        };
        assert!(is_possible || points.is_empty());
        let constraints = known.constraints();
        assert!(
            points
                .iter()
                .all(|point| constraints.iter().all(|it| it.allows(value(&it.linear, point)))),
            "{known:?}"
        );
        (points, is_possible.then_some(known))
    }

    #[test]
    fn no_operation_loses_a_point() {
        for geometry in [Geometry::Intervals, Geometry::Octagons, Geometry::Polyhedra] {
            let results = (0..400).map(|seed| random(&mut Rng::with_seed(seed), geometry, 7));
            let known = results.filter_map(|(_, known)| known);
            assert!(known.filter(|it| !it.constraints().is_empty()).count() > 20, "{geometry:?}");
        }
    }

    #[test]
    fn a_join_finds_the_relation_that_each_shape_can_hold() {
        let relation = |factor: i64| {
            Linear::unknown(1).plus_times(-factor, &Linear::unknown(0)).unwrap().is_zero()
        };
        let finds = |geometry, factor: i64| {
            let [first, second] = [0, 1].map(|step: i64| {
                let mut known = Numbers::anything(geometry);
                assert!(
                    known.equate(0, &Linear::constant(step))
                        && known.equate(1, &Linear::constant(factor * step))
                );
                known
            });
            first.widen(&second).entails(&relation(factor))
        };
        let found = [Geometry::Intervals, Geometry::Octagons, Geometry::Polyhedra]
            .map(|it| [finds(it, 1), finds(it, 3)]);
        assert_eq!(found, [[false, false], [true, false], [true, true]]);
    }
}
