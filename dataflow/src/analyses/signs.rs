//! Detection of signs: whether each variable may be negative, zero or positive.

use super::Registered;
use super::numeric::{Domain, Numeric};
use crate::ir::BinaryOperator;
use crate::lattices::Set;
use crate::solvers::DomainKind;

pub const ANALYSIS: Registered = Registered {
    name: "signs",
    worklist: Numeric::<Signs>::table,
    tabulation: Err("the sign of a sum depends on both operands at once, which no edge can say"),
};

type Signs = Set<Sign>;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Sign {
    Negative,
    Zero,
    Positive,
}

impl Sign {
    const ALL: [Sign; 3] = [Sign::Negative, Sign::Zero, Sign::Positive];

    fn symbol(self) -> &'static str {
        ["-", "0", "+"][self as usize]
    }
}

/// The signs that an operator may give. Rows are the left operand and columns the right, each in
/// the order `-`, `0`, `+`. False is `0` and true is `+`. Division truncates, and fails on zero.
#[rustfmt::skip]
fn table(operator: BinaryOperator) -> [[&'static str; 3]; 3] {
    use BinaryOperator::*;
    match operator {
        Add            => [["-",   "-", "-0+"],
                           ["-",   "0", "+"  ],
                           ["-0+", "+", "+"  ]],

        Subtract       => [["-0+", "-", "-"  ],
                           ["+",   "0", "-"  ],
                           ["+",   "+", "-0+"]],

        Multiply       => [["+",   "0", "-"  ],
                           ["0",   "0", "0"  ],
                           ["-",   "0", "+"  ]],

        Divide         => [["0+",  "",  "-0" ],
                           ["0",   "",  "0"  ],
                           ["-0",  "",  "0+" ]],

        Remainder      => [["-0",  "",  "-0" ],
                           ["0",   "",  "0"  ],
                           ["0+",  "",  "0+" ]],

        Equal          => [["0+",  "0", "0"  ],
                           ["0",   "+", "0"  ],
                           ["0",   "0", "0+" ]],

        NotEqual       => [["0+",  "+", "+"  ],
                           ["+",   "0", "+"  ],
                           ["+",   "+", "0+" ]],

        Less           => [["0+",  "+", "+"  ],
                           ["0",   "0", "+"  ],
                           ["0",   "0", "0+" ]],

        LessOrEqual    => [["0+",  "+", "+"  ],
                           ["0",   "+", "+"  ],
                           ["0",   "0", "0+" ]],

        Greater        => [["0+",  "0", "0"  ],
                           ["+",   "0", "0"  ],
                           ["+",   "+", "0+" ]],

        GreaterOrEqual => [["0+",  "0", "0"  ],
                           ["+",   "+", "0"  ],
                           ["+",   "+", "0+" ]],

        And            => [["+",   "0", "+"  ],
                           ["0",   "0", "0"  ],
                           ["+",   "0", "+"  ]],

        Or             => [["+",   "+", "+"  ],
                           ["+",   "0", "+"  ],
                           ["+",   "+", "+"  ]],
    }
}

impl Domain for Signs {
    const KIND: DomainKind = DomainKind::Finite;

    fn any() -> Signs {
        Set::from_iter(Sign::ALL)
    }

    fn constant(number: i64) -> Signs {
        Set::of(match number {
            ..0 => Sign::Negative,
            0 => Sign::Zero,
            1.. => Sign::Positive,
        })
    }

    fn apply(operator: BinaryOperator, left: &Signs, right: &Signs) -> Signs {
        let table = table(operator);
        let cells =
            left.iter().flat_map(|l| right.iter().map(move |r| table[l as usize][r as usize]));
        Signs::any().filter(|sign| cells.clone().any(|cell| cell.contains(sign.symbol())))
    }

    fn satisfying(&self, comparison: BinaryOperator, other: &Signs) -> Option<Signs> {
        let left = self.filter(|sign| Set::of(sign).may_be(comparison, other));
        (!left.is_empty()).then_some(left)
    }

    fn words(&self) -> Vec<String> {
        self.iter().map(|sign| sign.symbol().to_owned()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::fold;

    #[test]
    fn each_cell_holds_exactly_the_signs_that_occur() {
        use BinaryOperator::*;
        let arithmetic = [Add, Subtract, Multiply, Divide, Remainder];
        let logic = [Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual, And, Or];
        let samples = [-3..=-1, 0..=0, 1..=3];
        for operator in arithmetic.into_iter().chain(logic) {
            for (lefts, rights) in samples.iter().flat_map(|l| samples.iter().map(move |r| (l, r)))
            {
                let pairs = lefts.clone().flat_map(|l| rights.clone().map(move |r| (l, r)));
                let results = pairs.filter_map(|(left, right)| fold(operator, left, right));
                let seen =
                    results.fold(Signs::default(), |all, it| all.union(&Signs::constant(it)));
                let (left, right) = (Signs::constant(*lefts.end()), Signs::constant(*rights.end()));
                let listed = Signs::apply(operator, &left, &right);
                assert_eq!(listed.words(), seen.words(), "{lefts:?} {operator:?} {rights:?}");
            }
        }
    }
}
