//! A number for each string that the program spells out, so that `command == "add"` is a test
//! like `n == 3`.
//!
//! The numbers lie beyond 64 bits, where no integer of a run does. They come from the text alone,
//! so that a summary holds in every program. One in which two strings get one number goes without.

use rustc_hash::FxHashMap;

use super::{Branch, Extension, Prover, Watch};
use crate::arithmetic::Linear;
use crate::ir::{Body, Expr, ExprId, Frame};
use crate::prove::Cell;

pub(in crate::prove) const FIRST_STRING: i128 = 1 << 64;

pub(super) struct Strings;

impl Extension for Strings {
    fn watches(&self, frame: &Frame) -> Vec<Watch> {
        (0..frame.width()).map(|slot| (Cell::Now(slot), FIRST_STRING..=i128::MAX)).collect()
    }

    fn refine(&self, prover: &Prover<'_>, mut branch: Branch, id: ExprId) -> Option<Branch> {
        if let Expr::String(text) = &prover.body[id] {
            branch[id].number = Some(Linear::constant(number(text)));
        }
        Some(branch)
    }
}

pub fn literals(body: &Body) -> impl Iterator<Item = &str> {
    body.exprs
        .iter()
        .filter_map(|it| if let Expr::String(text) = it { Some(&**text) } else { None })
}

/// Whether different texts among these get different numbers.
pub fn tell_apart<'a>(mut texts: impl Iterator<Item = &'a str>) -> bool {
    let mut owners = FxHashMap::default();
    texts.all(|text| *owners.entry(number(text)).or_insert(text) == text)
}

/// By FNV-1a, which is the same on every platform.
fn number(text: &str) -> i128 {
    let step = |hash: u32, byte: u8| (hash ^ u32::from(byte)).wrapping_mul(16_777_619);
    FIRST_STRING + i128::from(text.bytes().fold(2_166_136_261, step))
}
