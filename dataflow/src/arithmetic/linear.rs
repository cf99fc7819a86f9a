//! Sums such as `2x - y + 3`, and constraints on them.

use smallvec::SmallVec;

use crate::bits::Bits;
use crate::ir::BinaryOperator;

/// What it stands for is up to the user: an input, or the value of a variable.
pub type Unknown = u32;

/// Sorted by unknown. No factor is 0 or `i64::MIN`, so each can be negated.
pub type Terms = SmallVec<[(Unknown, i64); 2]>;

/// Far beyond any 64-bit integer, and far enough from overflow for a few additions.
const MAX_CONSTANT: i128 = 1 << 100;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Linear {
    pub terms: Terms,
    pub constant: i128,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Constraint {
    pub linear: Linear,
    pub relation: Relation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Relation {
    Zero,
    AtLeastZero,
    NotZero,
}

impl Linear {
    pub fn constant(constant: impl Into<i128>) -> Linear {
        Linear { terms: Terms::new(), constant: constant.into() }
    }

    pub fn unknown(unknown: Unknown) -> Linear {
        Linear { terms: Terms::from_slice(&[(unknown, 1)]), constant: 0 }
    }

    pub fn as_constant(&self) -> Option<i128> {
        self.terms.is_empty().then_some(self.constant)
    }

    pub fn unknowns(&self) -> impl Iterator<Item = Unknown> {
        self.terms.iter().map(|&(unknown, _)| unknown)
    }

    pub fn factor_of(&self, unknown: Unknown) -> i64 {
        self.terms.iter().find(|term| term.0 == unknown).map_or(0, |term| term.1)
    }

    /// `self + factor · other`, or `None` if the numbers grow too large.
    pub fn plus_times(&self, factor: i64, other: &Linear) -> Option<Linear> {
        let mut terms = self.terms.clone();
        for &(unknown, theirs) in &other.terms {
            let at = terms.partition_point(|term| term.0 < unknown);
            if terms.get(at).is_none_or(|term| term.0 != unknown) {
                terms.insert(at, (unknown, 0));
            }
            terms[at].1 = theirs.checked_mul(factor)?.checked_add(terms[at].1)?;
            if terms[at].1.checked_neg()? == 0 {
                terms.remove(at);
            }
        }
        let constant = other.constant.checked_mul(factor.into())?.checked_add(self.constant)?;
        (constant.unsigned_abs() < MAX_CONSTANT as u128).then_some(Linear { terms, constant })
    }

    pub fn plus(&self, other: &Linear) -> Option<Linear> {
        self.plus_times(1, other)
    }

    pub fn minus(&self, other: &Linear) -> Option<Linear> {
        self.plus_times(-1, other)
    }

    pub fn times(&self, factor: i64) -> Option<Linear> {
        Linear::default().plus_times(factor, self)
    }

    pub fn negated(&self) -> Linear {
        let terms = self.terms.iter().map(|&(unknown, factor)| (unknown, -factor)).collect();
        Linear { terms, constant: -self.constant }
    }

    pub fn shifted(mut self, by: impl Into<i128>) -> Linear {
        self.constant += by.into();
        self
    }

    /// `rename` must keep different unknowns apart.
    pub fn renamed(&self, rename: impl Fn(Unknown) -> Unknown) -> Linear {
        let mut terms: Terms =
            self.terms.iter().map(|&(it, factor)| (rename(it), factor)).collect();
        terms.sort_unstable();
        Linear { terms, constant: self.constant }
    }

    /// With a number in place of each unknown that has one.
    pub fn given(&self, value: impl Fn(Unknown) -> Option<i64>) -> Option<Linear> {
        let mut rest = Linear::constant(self.constant);
        for &(unknown, factor) in &self.terms {
            match value(unknown) {
                Some(value) => {
                    rest.constant = rest.constant.checked_add(value as i128 * factor as i128)?;
                }
                None => rest.terms.push((unknown, factor)),
            }
        }
        (rest.constant.unsigned_abs() < MAX_CONSTANT as u128).then_some(rest)
    }

    pub fn at_least_zero(self) -> Constraint {
        Constraint { linear: self, relation: Relation::AtLeastZero }
    }

    pub fn is_zero(self) -> Constraint {
        Constraint { linear: self, relation: Relation::Zero }
    }
}

impl Constraint {
    /// What a comparison means. `None` for another operator, or if the numbers grow too large.
    pub fn of(left: &Linear, operator: BinaryOperator, right: &Linear) -> Option<Constraint> {
        Some(match operator {
            BinaryOperator::GreaterOrEqual => left.minus(right)?.at_least_zero(),
            BinaryOperator::Greater => left.minus(right)?.shifted(-1).at_least_zero(),
            BinaryOperator::LessOrEqual => right.minus(left)?.at_least_zero(),
            BinaryOperator::Less => right.minus(left)?.shifted(-1).at_least_zero(),
            BinaryOperator::Equal => left.minus(right)?.is_zero(),
            BinaryOperator::NotEqual => left.minus(right)?.is_zero().negated(),
            _ => return None,
        })
    }

    pub fn negated(self) -> Constraint {
        match self.relation {
            Relation::AtLeastZero => self.linear.negated().shifted(-1).at_least_zero(),
            Relation::Zero => Constraint { relation: Relation::NotZero, ..self },
            Relation::NotZero => self.linear.is_zero(),
        }
    }

    pub fn allows(&self, value_of_sum: i128) -> bool {
        match self.relation {
            Relation::AtLeastZero => value_of_sum >= 0,
            Relation::Zero => value_of_sum == 0,
            Relation::NotZero => value_of_sum != 0,
        }
    }

    /// The same over the integers, in one form: `2x - 3 ≥ 0` becomes `x - 2 ≥ 0`. The error is the
    /// truth of a constraint that says nothing about its unknowns, such as `2x - 3 = 0`.
    pub fn normalized(mut self) -> Result<Constraint, bool> {
        let Linear { terms, constant } = &mut self.linear;
        let Some(&(_, first)) = terms.first() else {
            return Err(self.allows(self.linear.constant));
        };
        let mut divisor = terms.iter().fold(0, |all, term| gcd(all, term.1.into()));
        if self.relation != Relation::AtLeastZero {
            if divisor != 1 && *constant % divisor != 0 {
                return Err(self.relation == Relation::NotZero);
            }
            divisor *= i128::from(first.signum());
        }
        if divisor != 1 {
            terms.iter_mut().for_each(|term| term.1 /= divisor as i64);
            *constant = constant.div_euclid(divisor);
        }
        Ok(self)
    }

    /// The same as sums that are at least 0. There are none for `≠`.
    pub fn inequalities(&self) -> impl Iterator<Item = Linear> + use<> {
        let forward = (self.relation != Relation::NotZero).then(|| self.linear.clone());
        forward.into_iter().chain((self.relation == Relation::Zero).then(|| self.linear.negated()))
    }
}

/// The constraints that share an unknown with `start`, directly or through others, and the rest.
pub fn connected<'a>(
    constraints: impl IntoIterator<Item = &'a Constraint>,
    start: impl IntoIterator<Item = Unknown>,
) -> (Vec<&'a Constraint>, Vec<&'a Constraint>) {
    let mut reached = Bits::from_iter(start.into_iter().map(|it| it as usize));
    let (mut inside, mut outside) = (Vec::new(), Vec::from_iter(constraints));
    loop {
        let before = reached.len();
        outside.retain(|&constraint| {
            let unknowns = || constraint.linear.unknowns().map(|it| it as usize);
            let touches = unknowns().any(|it| reached.contains(it));
            if touches {
                reached.extend(unknowns());
                inside.push(constraint);
            }
            !touches
        });
        if reached.len() == before || outside.is_empty() {
            return (inside, outside);
        }
    }
}

pub fn gcd(first: i128, second: i128) -> i128 {
    let (mut a, mut b) = (first.unsigned_abs(), second.unsigned_abs());
    while b != 0 && a != 1 {
        // Dividing 128 bits is slow.
        let small = u64::try_from(a).ok().zip(u64::try_from(b).ok());
        (a, b) = (b, small.map_or_else(|| a % b, |(a, b)| (a % b).into()));
    }
    a as i128
}
