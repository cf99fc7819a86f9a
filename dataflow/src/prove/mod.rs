//! The values of variables, as far as it takes to prove operations safe: their kinds, and how
//! integers and the lengths of arrays relate to each other and to the procedure's inputs.
//!
//! ```text
//! var extra := null;
//! if n > 3 { extra := [n, n]; }     two cases:  extra is null, n ≤ 3
//!                                               extra is an array of length 2, n ≥ 4
//! if n > 3 { print(extra[1]); }     only the second gets here, so neither check can fail
//! ```
//!
//! This file prepares one procedure; `cases` is the lattice, `evaluate` and `arithmetic` give
//! expressions their meaning, `flow` does so for nodes and `call` for calls, and `facts` puts the
//! result into words. Elements are unknown, except at the finer precisions: see `memos` and `prefixes`.

mod arithmetic;
mod branch;
mod call;
mod cases;
mod cell;
mod evaluate;
mod facts;
mod flow;
mod kinds;
mod memos;
mod prefixes;
mod tables;
mod thresholds;
mod worklist;

use rustc_hash::FxHashMap;

pub use self::cases::{Case, Cases};
pub use self::cell::Cell;
pub use self::evaluate::Risk;
pub use self::facts::Fact;
pub use self::kinds::Kinds;
pub(crate) use self::tables::{INTERVALS, OCTAGONS};
use self::thresholds::thresholds;
pub use self::worklist::{Footprints, ProgramRelations};
use crate::arithmetic::Constraint;
use crate::bits::Bits;
use crate::ir::{
    Action, BinaryOperator, Body, Effects, Expr, ExprId, Frame, LocalKind, Symbol, Unassigned,
};
use crate::lattices::Geometry;
use crate::limits::prove::{MAX_CASES, MAX_MODULUS};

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
    /// Whether any `new` makes an array that refuses null.
    pub has_strict_arrays: bool,
}

/// What a procedure's callers must know of it.
#[derive(Clone, Copy)]
pub struct Footprint<'a> {
    pub body: &'a Body,
    pub frame: &'a Frame,
    /// Its globals are those of the frame.
    pub effects: &'a Effects,
}

/// The analysis of one procedure.
pub struct Relations<'a> {
    pub settings: Settings,
    pub own: Footprint<'a>,
    /// One for each of the body's callees, with the slots that it changes.
    callees: Vec<(Footprint<'a>, Bits)>,
    /// By slot, the length of a declared WHILE array.
    lengths: Vec<Option<u32>>,
    /// The inputs that may be assigned, so that their first values need cells of their own.
    changed: Bits,
    /// The slots that are given only numbers, truths and results. Cases are kept apart by them.
    flags: Vec<usize>,
    /// Empty unless the precision follows them. They keep cases apart too.
    residues: Vec<Residue>,
    thresholds: Vec<Constraint>,
    loop_heads: Bits,
}

/// A remainder after dividing by a small number.
#[derive(Clone, Copy)]
struct Residue {
    expr: ExprId,
    divisor: i64,
    cell: Cell,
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

    /// Not with polyhedra alone, as hovers show those.
    fn follows_prefixes(self) -> bool {
        self.splits_on_tests || self.has_memos
    }

    fn follows_residues(self) -> bool {
        self.splits_on_tests && self.geometry == Geometry::Polyhedra
    }

    fn max_cases(self) -> usize {
        if self.is_plain { 1 } else { MAX_CASES[usize::from(self.splits_on_tests)] }
    }
}

impl Settings {
    /// The kinds of a value that nothing is known about.
    pub fn unknown(self) -> Kinds {
        let arrays = if self.has_strict_arrays { Kinds::ARRAY } else { Kinds::LAX_ARRAY };
        match self.unassigned {
            Unassigned::Null => Kinds::UNKNOWN_NULL | Kinds::INTEGER | Kinds::STRING | arrays,
            Unassigned::Input => Kinds::INTEGER,
        }
    }
}

impl Footprint<'_> {
    /// The slots that have a value at the entry, and may have another at the exit.
    fn changed(self) -> Bits {
        let Footprint { body, frame, effects } = self;
        let written = Bits::from_iter(
            body.node_ids().flat_map(|node| body.writes_at(node)).map(|it| frame.slot(it)),
        );
        let parameters = body.value_parameters().map(|(index, _)| index as usize);
        parameters
            .filter(|&it| written.contains(it))
            .chain(effects.assigns.iter().map(|it| frame.locals + it))
            .collect()
    }
}

impl<'a> Relations<'a> {
    /// `length` is asked about each of the frame's globals.
    pub fn new(
        settings: Settings,
        own: Footprint<'a>,
        callees: impl Iterator<Item = Footprint<'a>>,
        length: impl Fn(&Symbol) -> Option<u32>,
    ) -> Relations<'a> {
        let Footprint { body, frame, .. } = own;
        let local_lengths = body.locals.iter().map(|local| match local.kind {
            LocalKind::Array(length) => Some(length),
            _ => None,
        });
        let is_plain = settings.precision.is_plain;
        let callees = Vec::from_iter(callees.map(|callee| (callee, callee.changed())));
        let consulted = if settings.precision == Precision::QUICK { &[] } else { &callees[..] };
        Relations {
            settings,
            own,
            thresholds: if is_plain { Vec::new() } else { thresholds(own, consulted) },
            callees,
            lengths: local_lengths.chain(frame.globals.iter().map(length)).collect(),
            changed: own.changed(),
            flags: if is_plain { Vec::new() } else { flags(body, frame) },
            residues: if settings.precision.follows_residues() {
                residues(body)
            } else {
                Vec::new()
            },
            loop_heads: body.loop_heads(),
        }
    }

    /// The elements of a WHILE array are integers anyway.
    fn has_prefixes(&self) -> bool {
        self.settings.unassigned == Unassigned::Null && self.settings.precision.follows_prefixes()
    }

    /// The input of a root. `global` gives the kinds that each of the frame's globals starts with.
    pub fn root_input(&self, arguments: Kinds, global: impl Fn(&Symbol) -> Kinds) -> Cases {
        let Footprint { body, frame, .. } = self.own;
        let mut kinds = vec![Kinds::UNASSIGNED; frame.locals];
        for (index, parameter) in body.value_parameters() {
            kinds[index as usize] =
                if parameter.is_nonnull { arguments & !Kinds::ANY_NULL } else { arguments };
        }
        kinds.extend(frame.globals.iter().map(global));
        Cases(vec![Case::new(kinds, self.settings.precision.geometry)])
    }
}

fn flags(body: &Body, frame: &Frame) -> Vec<usize> {
    let (mut set, mut computed) = (Bits::EMPTY, Bits::EMPTY);
    for node in body.node_ids() {
        let is_flag = match body[node].action {
            Action::Assign(_, value) => match body[value] {
                Expr::Binary(operator, ..) => !operator.is_arithmetic(),
                Expr::Integer(_) | Expr::Boolean(_) | Expr::Unary(..) | Expr::Null => true,
                _ => false,
            },
            _ => true,
        };
        if is_flag { &mut set } else { &mut computed }
            .extend(body.writes_at(node).map(|var| frame.slot(var)));
    }
    // A result of -1, 0 or 1 often says whether the procedure has succeeded.
    let results = Bits::from_iter(body.results().map(|it| it as usize));
    set.difference(&computed.difference(&results)).iter().collect()
}

/// Each `e % 2` and the like, with its divisor and the cell that it shares with those that divide
/// the same variable by the same number.
fn residues(body: &Body) -> Vec<Residue> {
    let (mut found, mut cells) = (Vec::new(), FxHashMap::default());
    for (id, expr) in (0..).map(ExprId).zip(&body.exprs) {
        let Expr::Binary(BinaryOperator::Remainder, left, right) = *expr else { continue };
        let Expr::Integer(divisor @ 2..=MAX_MODULUS) = body[right] else { continue };
        let dividend = if let Expr::Var(var) = body[left] { Ok(var) } else { Err(left) };
        let cell = *cells.entry((dividend, divisor)).or_insert(Cell::Residue(id.index()));
        found.push(Residue { expr: id, divisor, cell });
    }
    found
}
