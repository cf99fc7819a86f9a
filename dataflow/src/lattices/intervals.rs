//! Intervals: a least and a greatest value for an integer, either of which may be infinite.

use std::fmt;

/// `None` is infinite. An interval is never empty.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Interval {
    pub low: Option<i64>,
    pub high: Option<i64>,
}

impl Interval {
    /// A bound beyond 64 bits is as good as none.
    pub fn new(low: Option<i128>, high: Option<i128>) -> Interval {
        let fit = |bound: Option<i128>| bound?.try_into().ok();
        Interval { low: fit(low), high: fit(high) }
    }

    pub fn as_constant(self) -> Option<i64> {
        self.low.filter(|_| self.low == self.high)
    }

    pub fn contains(self, number: i64) -> bool {
        self.low.is_none_or(|low| low <= number) && self.high.is_none_or(|high| number <= high)
    }

    pub fn join(self, other: Interval) -> Interval {
        let high = self.high.zip(other.high).map(|(own, other)| own.max(other));
        Interval { low: self.low.min(other.low), high }
    }

    pub fn times(self, other: Interval) -> Interval {
        self.corners(other, i128::saturating_mul)
    }

    /// Division truncates, and no run gets past a divisor of 0.
    pub fn divided_by(self, divisor: Interval) -> Interval {
        let positive = Interval { low: divisor.low.max(Some(1)), ..divisor };
        let negative = Interval { high: Some(divisor.high.map_or(-1, |it| it.min(-1))), ..divisor };
        let parts = [positive, negative].into_iter().filter(|it| it.ends()[0] <= it.ends()[1]);
        let quotients =
            parts.map(|part| self.corners(part, |dividend, divisor| dividend / divisor));
        quotients.reduce(Interval::join).unwrap_or_default()
    }

    /// The remainder has the dividend's sign, is no larger, and is smaller than the divisor.
    pub fn remainder(self, divisor: Interval) -> Interval {
        let ([low, high], [least, most]) = (self.ends(), divisor.ends());
        let size = (least.abs().max(most.abs()) - 1).max(0);
        Interval::new(Some(low.clamp(-size, 0)), Some(high.clamp(0, size)))
    }

    /// For an operator that is monotone in each operand while the other stays fixed.
    fn corners(self, other: Interval, apply: impl Fn(i128, i128) -> i128) -> Interval {
        let results = self.ends().map(|own| other.ends().map(|other| apply(own, other)));
        let results = results.as_flattened().iter().copied();
        Interval::new(results.clone().min(), results.max())
    }

    /// Infinity is so far out that no 64-bit divisor brings it back.
    fn ends(self) -> [i128; 2] {
        [self.low.map_or(-i128::MAX, i128::from), self.high.map_or(i128::MAX, i128::from)]
    }
}

/// `[0,99]` or `[1,+inf]`.
impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let end =
            |bound: Option<i64>, none: &str| bound.map_or(none.to_owned(), |it| it.to_string());
        write!(f, "[{},{}]", end(self.low, "-inf"), end(self.high, "+inf"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_operator_covers_its_results() {
        let ends = || [None, Some(-7), Some(-1), Some(0), Some(1), Some(4)];
        let all = Vec::from_iter(
            ends().into_iter().flat_map(|low| ends().map(|high| Interval { low, high })),
        );
        let members = |interval: Interval| (-9..10).filter(move |&it| interval.contains(it));
        for (&left, &right) in
            all.iter().flat_map(|left| all.iter().map(move |right| (left, right)))
        {
            for (a, b) in members(left).flat_map(|a| members(right).map(move |b| (a, b))) {
                assert!(left.times(right).contains(a * b), "{left} * {right}");
                assert!(b == 0 || left.divided_by(right).contains(a / b), "{left} / {right}");
                assert!(b == 0 || left.remainder(right).contains(a % b), "{left} % {right}");
            }
        }
        let positive = Interval { low: Some(1), high: None };
        assert_eq!(positive.times(positive).to_string(), "[1,+inf]");
        assert_eq!(positive.divided_by(Interval::new(Some(2), Some(2))).to_string(), "[0,+inf]");
    }
}
