//! What is assumed of a Teal program's inputs: each has the kind and form that the program first
//! asks for, unless the program has learnt otherwise.
//!
//! While one variable alone holds an input, what is learnt goes into its [`Kinds`]: where
//! `line == "quit"`, it is a word. Copies are not followed. Instead, all that is asked or learnt of
//! any copy is collected for the whole program, and a check trusts a copy only if that agrees.

use super::{Kinds, Risk};

/// Each is what some copy has been taken for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct InputUses {
    arguments: Kinds,
    lines: Kinds,
    /// Of elements, joined strings and the like, which may be inputs that were let go.
    others: Kinds,
    let_go: Kinds,
}

impl InputUses {
    /// For code that could not be analysed.
    pub const ANY: InputUses = InputUses {
        arguments: Kinds::ALL,
        lines: Kinds::ALL,
        others: Kinds::ALL,
        let_go: Kinds::ALL,
    };

    pub fn add(&mut self, other: InputUses) {
        self.arguments = self.arguments | other.arguments;
        self.lines = self.lines | other.lines;
        self.others = self.others | other.others;
        self.let_go = self.let_go | other.let_go;
    }

    /// Whether a check trusts an input that the program may have taken for something else.
    pub fn betray(self, risk: Risk) -> bool {
        [(Kinds::COPIED_ARGUMENT, self.arguments), (Kinds::COPIED_LINE, self.lines)]
            .into_iter()
            .filter(|(input, _)| risk.trusts.meets(*input))
            .any(|(input, taken)| {
                let taken = taken | self.let_go.implying(input, self.others);
                !(taken & input.possible()).is_within(risk.expects)
            })
    }

    /// A run goes on only if a value that might be one of `misfits` is as `expected`.
    pub(super) fn ask(&mut self, misfits: Kinds, expected: Kinds) {
        self.arguments = self.arguments | misfits.implying(Kinds::COPIED_ARGUMENT, expected);
        self.lines = self.lines | misfits.implying(Kinds::COPIED_LINE, expected);
        // An array that is an element was made by the program.
        self.others = self.others | misfits.implying(!Kinds::INPUT, expected & !Kinds::ARRAY);
    }

    /// A value with these kinds has turned out to be one of `learnt`.
    pub(super) fn compare(&mut self, kinds: Kinds, learnt: Kinds) {
        // Two values of unknown kinds teach nothing about each other.
        let is_definite = learnt.is_within(Kinds::STRING) || learnt == Kinds::INTEGER;
        let is_news = is_definite && kinds.meets(learnt) && !kinds.is_within(learnt);
        self.ask(if is_news { kinds } else { kinds & Kinds::INPUT }, learnt);
    }

    pub(super) fn let_go(&mut self, kinds: Kinds) {
        self.let_go = self.let_go | kinds & Kinds::COPIED;
    }
}
