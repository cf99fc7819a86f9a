//! The micro-functions of linear constant propagation, after Sagiv, Reps and Horwitz (1996).

use std::fmt;

use crate::lattices::Flat;
use crate::solvers::tabulation::MicroFunction;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Linear {
    /// λv. a*v + b.
    Line { a: i64, b: i64 },
    /// The join of two lines that cross: `y` if the argument is `x`, and `any` otherwise.
    Crossing { x: i64, y: i64 },
    /// λv. any. A coefficient that overflows gives this too.
    Any,
}

impl Linear {
    pub(super) fn constant(value: Flat<i64>) -> Linear {
        value.known().map_or(Linear::Any, |b| Linear::Line { a: 0, b })
    }

    fn crossing(x: Option<i64>, y: impl FnOnce(Flat<i64>) -> Flat<i64>) -> Linear {
        match (x, y(x.into())) {
            (Some(x), Flat::Exactly(y)) => Linear::Crossing { x, y },
            _ => Linear::Any,
        }
    }
}

impl MicroFunction for Linear {
    type Value = Flat<i64>;

    const IDENTITY: Linear = Linear::Line { a: 1, b: 0 };
    const VALUE_OF_ZERO: Flat<i64> = Flat::Any;

    fn apply(self, value: Flat<i64>) -> Flat<i64> {
        match (self, value) {
            (Linear::Line { a: 0, b }, _) => Flat::Exactly(b),
            (Linear::Line { a, b }, Flat::Exactly(v)) => multiply_add(a, v, b).into(),
            (Linear::Crossing { x, y }, Flat::Exactly(v)) if v == x => Flat::Exactly(y),
            _ => Flat::Any,
        }
    }

    fn then(self, next: Linear) -> Linear {
        let both = |value| next.apply(self.apply(value));
        match (self, next) {
            (Linear::Line { a: 0, .. } | Linear::Any, _) | (_, Linear::Line { a: 0, .. }) => {
                Linear::constant(both(Flat::Any))
            }
            // a₂*(a₁*v + b₁) + b₂
            (Linear::Line { a: a1, b: b1 }, Linear::Line { a: a2, b: b2 }) => {
                let coefficients = a2.checked_mul(a1).zip(multiply_add(a2, b1, b2));
                coefficients.map_or(Linear::Any, |(a, b)| Linear::Line { a, b })
            }
            (Linear::Line { a, b }, Linear::Crossing { x, .. }) => {
                Linear::crossing(where_equal((a, b), (0, x)), both)
            }
            (Linear::Crossing { x, .. }, _) => Linear::crossing(Some(x), both),
            (_, Linear::Any) => Linear::Any,
        }
    }

    fn join(self, other: Linear) -> Linear {
        let x = match (self, other) {
            _ if self == other => return self,
            (Linear::Line { a: a1, b: b1 }, Linear::Line { a: a2, b: b2 }) => {
                where_equal((a1, b1), (a2, b2))
            }
            (Linear::Crossing { x, .. }, _) | (_, Linear::Crossing { x, .. }) => Some(x),
            _ => None,
        };
        let agreed = |v| if self.apply(v) == other.apply(v) { self.apply(v) } else { Flat::Any };
        Linear::crossing(x, agreed)
    }
}

fn multiply_add(a: i64, v: i64, b: i64) -> Option<i64> {
    a.checked_mul(v)?.checked_add(b)
}

/// The one integer at which two lines agree.
fn where_equal((a1, b1): (i64, i64), (a2, b2): (i64, i64)) -> Option<i64> {
    let (slope, gap) = (a1.checked_sub(a2)?, b2.checked_sub(b1)?);
    (gap.checked_rem(slope)? == 0).then(|| gap / slope)
}

impl fmt::Display for Linear {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("λv.")?;
        match *self {
            Linear::Line { a: 0, b } => write!(f, "{b}"),
            Linear::Line { a, b } => {
                match a {
                    1 => f.write_str("v"),
                    -1 => f.write_str("-v"),
                    _ => write!(f, "{a}*v"),
                }?;
                if b == 0 { Ok(()) } else { write!(f, "{b:+}") }
            }
            Linear::Crossing { x, y } => write!(f, "({y} if v={x})"),
            Linear::Any => f.write_str("any"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lattices::Lattice;

    #[test]
    fn composition_and_join_agree_with_application() {
        let pairs = || (-2..=2).flat_map(|first| (-2..=2).map(move |second| (first, second)));
        let lines = pairs().map(|(a, b)| Linear::Line { a, b });
        let crossings = pairs().map(|(x, y)| Linear::Crossing { x, y });
        let functions: Vec<Linear> = lines.chain(crossings).chain([Linear::Any]).collect();
        for (&f, &g) in functions.iter().flat_map(|f| functions.iter().map(move |g| (f, g))) {
            for value in (-5..=5).map(Flat::Exactly).chain([Flat::Any]) {
                assert_eq!(f.then(g).apply(value), g.apply(f.apply(value)), "{f} then {g}");
                let mut joined = f.apply(value);
                joined.join(&g.apply(value));
                assert_eq!(f.join(g).apply(value), joined, "{f} join {g}");
            }
        }
    }

    #[test]
    fn an_overflow_gives_any() {
        let (large, least) =
            (Linear::Line { a: i64::MAX, b: 0 }, Linear::Line { a: 0, b: i64::MIN });
        assert_eq!(large.then(large), Linear::Any);
        assert_eq!(large.apply(Flat::Exactly(2)), Flat::Any);
        assert_eq!(Linear::Line { a: -1, b: 0 }.join(least), Linear::Any);
    }
}
