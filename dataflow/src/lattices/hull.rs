//! The convex hull of two polyhedra, by Chernikova's algorithm.
//!
//! A polyhedron can be described by constraints, or by *generators*: corners, rays and lines. The
//! hull's generators are just those of both sides. With the constant as one more coordinate, both
//! descriptions are lists of vectors, and one function turns either into the other.

use crate::arithmetic::{Constraint, Linear, Relation, Unknown, gcd};
use crate::limits::prove::MAX_FACTOR;

/// A bit of this for each vector of the other description bounds how many there can be.
type Touches = u128;

/// The constant, then a coordinate for each unknown.
type Vector = Vec<i128>;

#[derive(Default)]
struct Description {
    /// Equations, or lines.
    two_way: Vec<Vector>,
    /// Inequalities, or corners and rays.
    one_way: Vec<Vector>,
}

/// `None` if the descriptions or their numbers grow too large.
pub(super) fn hull(first: &[&Constraint], second: &[&Constraint]) -> Option<Vec<Constraint>> {
    let mut unknowns: Vec<Unknown> =
        first.iter().chain(second).flat_map(|it| it.linear.unknowns()).collect();
    unknowns.sort_unstable();
    unknowns.dedup();
    let vector = |sum: &Linear| {
        Vec::from_iter(
            [sum.constant].into_iter().chain(unknowns.iter().map(|&it| sum.factor_of(it).into())),
        )
    };
    let mut generators = Description::default();
    for side in [first, second] {
        let mut constraints =
            Description { one_way: vec![vector(&Linear::constant(1))], ..Default::default() };
        for Constraint { linear, relation } in side {
            let list = if *relation == Relation::Zero {
                &mut constraints.two_way
            } else {
                &mut constraints.one_way
            };
            list.push(vector(linear));
        }
        let Description { two_way, one_way } = dual(&constraints, unknowns.len() + 1)?;
        generators.two_way.extend(two_way);
        generators.one_way.extend(one_way);
    }
    let Description { two_way, one_way } = dual(&generators, unknowns.len() + 1)?;
    let constraint = |(vector, relation): (Vector, Relation)| {
        let limit = if relation == Relation::Zero { i64::MAX } else { MAX_FACTOR };
        let fit = |factor: i128| (factor.abs() <= limit.into()).then_some(factor as i64);
        let terms = unknowns.iter().zip(&vector[1..]).filter(|term| *term.1 != 0);
        let terms = terms
            .map(|(&unknown, &factor)| Some((unknown, fit(factor)?)))
            .collect::<Option<_>>()?;
        Constraint {
            linear: Linear { terms, constant: 0 }.plus(&Linear::constant(vector[0]))?,
            relation,
        }
        .normalized()
        .ok()
    };
    let equations = two_way.into_iter().map(|it| (it, Relation::Zero));
    Some(
        equations
            .chain(one_way.into_iter().map(|it| (it, Relation::AtLeastZero)))
            .filter_map(constraint)
            .collect(),
    )
}

/// Starts with the whole space, and cuts it by one vector after another.
fn dual(given: &Description, dimension: usize) -> Option<Description> {
    if given.one_way.len() > Touches::BITS as usize {
        return None;
    }
    let axis = |axis| Vec::from_iter((0..dimension).map(|it| i128::from(it == axis)));
    let mut lines: Vec<Vector> = (0..dimension).map(axis).collect();
    // Each with the cuts so far that it lies on.
    let mut rays: Vec<(Vector, Touches)> = Vec::new();
    let one_way = given.one_way.iter().enumerate().map(|(index, cut)| (cut, 1 << index));
    // The two-way cuts come first, when there are only lines.
    for (cut, bit) in given.two_way.iter().map(|cut| (cut, 0 as Touches)).chain(one_way) {
        let sides = lines.iter().map(|line| product(cut, line)).collect::<Option<Vec<_>>>()?;
        if let Some(crossing) = sides.iter().position(|&side| side != 0) {
            // Sliding along a line that crosses the cut brings all else onto the cut.
            let mut pivot = lines.remove(crossing);
            pivot.iter_mut().for_each(|it| *it *= sides[crossing].signum());
            for other in lines.iter_mut().chain(rays.iter_mut().map(|ray| &mut ray.0)) {
                *other = onto_cut(cut, other, &pivot)?;
            }
            rays.iter_mut().for_each(|ray| ray.1 |= bit);
            rays.extend((bit != 0).then(|| (pivot, bit - 1)));
            continue;
        }
        let sides = rays.iter().map(|ray| product(cut, &ray.0)).collect::<Option<Vec<_>>>()?;
        let side =
            |sign| (0..rays.len()).filter(|&it| sides[it].signum() == sign).collect::<Vec<_>>();
        let (inside, outside) = (side(1), side(-1));
        let mut kept = Vec::new();
        for (&a, &b) in inside.iter().flat_map(|a| outside.iter().map(move |b| (a, b))) {
            // The cut crosses an edge between two rays, unless a third lies on all that both do.
            let both = rays[a].1 & rays[b].1;
            if !(0..rays.len()).any(|it| it != a && it != b && rays[it].1 & both == both) {
                kept.push((onto_cut(cut, &rays[b].0, &rays[a].0)?, both | bit));
            }
        }
        let remaining = rays.into_iter().zip(sides).filter(|&(_, side)| side >= 0);
        kept.extend(
            remaining
                .map(|((ray, touches), side)| (ray, touches | if side == 0 { bit } else { 0 })),
        );
        rays = (kept.len() <= Touches::BITS as usize).then_some(kept)?;
    }
    Some(Description { two_way: lines, one_way: rays.into_iter().map(|ray| ray.0).collect() })
}

/// Adds to `vector` as much of `inside` as brings it onto the cut.
fn onto_cut(cut: &Vector, vector: &Vector, inside: &Vector) -> Option<Vector> {
    let (own, other) = (product(cut, vector)?, product(cut, inside)?);
    let mix = |(&x, &y): (&i128, &i128)| {
        x.checked_mul(other)?.checked_sub(y.checked_mul(own)?).filter(|it| *it != i128::MIN)
    };
    let mut mixed = vector.iter().zip(inside).map(mix).collect::<Option<Vector>>()?;
    let divisor = mixed.iter().fold(0, |all, &it| gcd(all, it));
    if divisor > 1 {
        mixed.iter_mut().for_each(|it| *it /= divisor);
    }
    Some(mixed)
}

fn product(first: &Vector, second: &Vector) -> Option<i128> {
    let pairs = first.iter().zip(second).filter(|&(&x, &y)| x != 0 && y != 0);
    pairs.into_iter().try_fold(0i128, |sum, (&x, &y)| sum.checked_add(x.checked_mul(y)?))
}
