//! What kinds of value a variable may hold.

use std::ops::{BitAnd, BitOr, Not};

use crate::ir::Kind;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Kinds(u16);

impl Kinds {
    pub const NONE: Kinds = Kinds(0);
    pub const ALL: Kinds = Kinds(!0);
    /// A null of the program's own making.
    pub const NULL: Kinds = Kinds(1);
    /// The null that an element, or anything else that is not followed, might be.
    pub const UNKNOWN_NULL: Kinds = Kinds(1 << 1);
    /// In Teal, this reads as null.
    pub const UNASSIGNED: Kinds = Kinds(1 << 2);
    /// A WHILE global that has not been assigned, and is no input either.
    pub const MISSING: Kinds = Kinds(1 << 3);
    /// A global that the procedure does not read, with whatever it held before the call.
    pub const KEPT: Kinds = Kinds(1 << 4);
    /// One of `main`'s, which is of whatever kind the program asks for.
    pub const ARGUMENT: Kinds = Kinds(1 << 5);
    pub const INTEGER: Kinds = Kinds(1 << 6);
    /// A string that `string_to_int` does not fail on.
    pub const NUMERAL: Kinds = Kinds(1 << 7);
    pub const WORD: Kinds = Kinds(1 << 8);
    pub const LAX_ARRAY: Kinds = Kinds(1 << 9);
    /// One whose elements are `nonnull`.
    pub const STRICT_ARRAY: Kinds = Kinds(1 << 10);
    /// One that was read: a string, and a numeral if the program asks for one.
    pub const LINE: Kinds = Kinds(1 << 11);
    /// The same two once something else may hold them too.
    pub const COPIED_ARGUMENT: Kinds = Kinds(1 << 12);
    pub const COPIED_LINE: Kinds = Kinds(1 << 13);

    pub const OWN_NULL: Kinds = Kinds(Kinds::NULL.0 | Kinds::UNASSIGNED.0);
    pub const ANY_NULL: Kinds = Kinds(Kinds::OWN_NULL.0 | Kinds::UNKNOWN_NULL.0);
    pub const STRING: Kinds = Kinds(Kinds::NUMERAL.0 | Kinds::WORD.0);
    pub const ARRAY: Kinds = Kinds(Kinds::LAX_ARRAY.0 | Kinds::STRICT_ARRAY.0);
    pub const ANY_ARGUMENT: Kinds = Kinds(Kinds::ARGUMENT.0 | Kinds::COPIED_ARGUMENT.0);
    pub const ANY_LINE: Kinds = Kinds(Kinds::LINE.0 | Kinds::COPIED_LINE.0);
    pub const COPIED: Kinds = Kinds(Kinds::COPIED_ARGUMENT.0 | Kinds::COPIED_LINE.0);
    pub const INPUT: Kinds = Kinds(Kinds::ANY_ARGUMENT.0 | Kinds::ANY_LINE.0);

    pub fn of(kind: Kind) -> Kinds {
        match kind {
            Kind::Null => Kinds::ANY_NULL,
            Kind::Integer => Kinds::INTEGER,
            Kind::String => Kinds::STRING,
            Kind::Array => Kinds::ARRAY,
        }
    }

    pub fn is_empty(self) -> bool {
        self == Kinds::NONE
    }

    pub fn meets(self, other: Kinds) -> bool {
        !(self & other).is_empty()
    }

    pub fn is_within(self, other: Kinds) -> bool {
        !self.meets(!other)
    }

    /// `kinds` if some of these are among `trigger`, and else none.
    pub(super) fn implying(self, trigger: Kinds, kinds: Kinds) -> Kinds {
        if self.meets(trigger) { kinds } else { Kinds::NONE }
    }

    /// With each input replaced by all that it can turn out to be.
    pub fn possible(self) -> Kinds {
        self & !Kinds::INPUT
            | self.implying(Kinds::INPUT, Kinds::STRING)
            | self.implying(Kinds::ANY_ARGUMENT, Kinds::INTEGER | Kinds::LAX_ARRAY)
    }

    /// The same once something else holds the value too.
    pub(super) fn copied(self) -> Kinds {
        self & !Kinds::INPUT
            | self.implying(Kinds::ANY_ARGUMENT, Kinds::COPIED_ARGUMENT)
            | self.implying(Kinds::ANY_LINE, Kinds::COPIED_LINE)
    }

    /// Those that are among `allowed`. Any other input becomes what it must then be.
    pub fn narrowed(self, allowed: Kinds) -> Kinds {
        self & allowed | (self & !allowed).possible() & allowed.possible()
    }

    /// All the kinds that a value equal to one of these can have.
    pub(super) fn alike(self) -> Kinds {
        let families = [Kinds::ANY_NULL, Kinds::ARRAY, Kinds::ANY_ARGUMENT, Kinds::ANY_LINE];
        families.into_iter().fold(self, |all, family| all | self.implying(family, family))
    }

    /// The words are those of the null analysis.
    pub fn null_word(self) -> &'static str {
        match self {
            Kinds::NONE => "unreachable",
            _ if self.is_within(Kinds::ANY_NULL) => "null",
            _ if self.meets(Kinds::OWN_NULL) => "maybe null",
            _ if self.meets(Kinds::UNKNOWN_NULL | Kinds::ANY_ARGUMENT | Kinds::KEPT) => "unknown",
            _ => "non-null",
        }
    }

    /// What keeps two cases apart. Kinds that differ in no more than this share a case.
    pub(super) fn class(self) -> Kinds {
        match self.is_within(Kinds::ANY_NULL) {
            true => Kinds::NULL | self & Kinds::UNASSIGNED,
            false => self & (Kinds::OWN_NULL | Kinds::MISSING | Kinds::KEPT) | Kinds::INTEGER,
        }
    }
}

impl BitAnd for Kinds {
    type Output = Kinds;

    fn bitand(self, other: Kinds) -> Kinds {
        Kinds(self.0 & other.0)
    }
}

impl BitOr for Kinds {
    type Output = Kinds;

    fn bitor(self, other: Kinds) -> Kinds {
        Kinds(self.0 | other.0)
    }
}

impl Not for Kinds {
    type Output = Kinds;

    fn not(self) -> Kinds {
        Kinds(!self.0)
    }
}
