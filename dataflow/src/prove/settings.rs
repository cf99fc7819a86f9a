//! How hard the prover tries, and what it must know of the program as a whole.

use super::Kinds;
use crate::ir::{Body, Effects, Expr, Unassigned};
use crate::lattices::Geometry;
use crate::limits::prove::{LEAN_GLOBALS, MAX_CASES};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Precision {
    pub geometry: Geometry,
    /// Whether runs stay apart by how their tests came out. That also peels off a loop's first round.
    pub splits_on_tests: bool,
    /// Whether cases remember elements and the results of calls, and tell strings apart.
    pub has_memos: bool,
    /// As in the textbook: one case, and widening without thresholds.
    pub is_plain: bool,
}

/// What is the same for all procedures of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Settings {
    pub precision: Precision,
    pub unassigned: Unassigned,
    /// Whether any body [`makes_strict_arrays`].
    pub has_strict_arrays: bool,
    /// Whether numbers [tell its strings apart](super::tell_apart).
    pub numbers_strings: bool,
    /// Whether it has more than [`LEAN_BLOCKS`](crate::limits::prove::LEAN_BLOCKS).
    pub is_large: bool,
}

impl Precision {
    pub const QUICK: Precision = Precision {
        geometry: Geometry::Octagons,
        splits_on_tests: false,
        has_memos: false,
        is_plain: false,
    };

    /// For what the quick analysis and the search leave open, in the order to try them.
    pub const FINER: [Precision; 5] = [
        Precision { geometry: Geometry::Polyhedra, ..Precision::QUICK },
        Precision { has_memos: true, ..Precision::QUICK },
        Precision { splits_on_tests: true, ..Precision::QUICK },
        Precision { geometry: Geometry::Polyhedra, splits_on_tests: true, ..Precision::QUICK },
        Precision { splits_on_tests: true, has_memos: true, ..Precision::QUICK },
    ];

    /// The quick one, or else the last of so many finer ones.
    pub fn after(tried: usize) -> Precision {
        tried.checked_sub(1).map_or(Precision::QUICK, |index| Precision::FINER[index])
    }

    pub(super) fn max_cases(self) -> usize {
        if self.is_plain { 1 } else { MAX_CASES[usize::from(self.splits_on_tests)] }
    }
}

impl Settings {
    pub fn has_null(self) -> bool {
        self.unassigned == Unassigned::Null
    }

    /// Each global that may or may not be assigned doubles the cases, and a call multiplies the
    /// caller's by the callee's. A small program can afford that.
    pub(super) fn is_lean(self, effects: &Effects) -> bool {
        self.is_large && self.precision == Precision::QUICK && effects.assigns.len() > LEAN_GLOBALS
    }

    /// The kinds of a value that is not followed, such as an element.
    pub fn unknown(self) -> Kinds {
        let arrays = if self.has_strict_arrays { Kinds::ARRAY } else { Kinds::LAX_ARRAY };
        match self.has_null() {
            true => Kinds::UNKNOWN_NULL | Kinds::INTEGER | Kinds::STRING | arrays,
            false => Kinds::INTEGER,
        }
    }

    /// Those of a value from code that could not be analysed. It may be a suspect, or an input.
    pub(super) fn worst(self) -> Kinds {
        self.unknown() | if self.has_null() { Kinds::NULL | Kinds::COPIED } else { Kinds::NONE }
    }
}

/// Whether it has a `new` whose array refuses null.
pub fn makes_strict_arrays(body: &Body) -> bool {
    body.exprs.iter().any(|it| matches!(it, Expr::New { refuses_null: true, .. }))
}
