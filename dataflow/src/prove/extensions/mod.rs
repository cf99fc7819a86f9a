//! What the finer precisions add. Each extension is one file, and the prover knows it only by the
//! hooks below. A hook that gives `None` has found that no run gets there.

mod memos;
mod prefixes;
mod remainders;
pub(super) mod strings;

use super::branch::Branch;
use super::call::Crossing;
use super::grouping::Watch;
use super::{Case, Precision, Prover, Settings};
use crate::ir::{Action, Body, ExprId, Frame};
use crate::lattices::Geometry;

pub(super) trait Extension {
    /// The cells that are to keep cases apart.
    fn watches(&self, _: &Frame) -> Vec<Watch> {
        Vec::new()
    }

    /// At the entry of a procedure.
    fn start(&self, _: &mut Case) -> Option<()> {
        Some(())
    }

    /// The ways to evaluate an expression, if the extension does that in place of the prover.
    fn evaluate(&self, _: &Prover<'_>, _: &Branch, _: ExprId) -> Option<Vec<Branch>> {
        None
    }

    /// Once an expression has its value.
    fn refine(&self, _: &Prover<'_>, branch: Branch, _: ExprId) -> Option<Branch> {
        Some(branch)
    }

    /// Just before an action changes a variable or an element.
    fn change(&self, _: &Prover<'_>, _: &mut Branch, _: &Action) -> Option<()> {
        Some(())
    }

    /// Once a call's arguments are in their cells.
    fn pass(&self, _: Crossing<'_>, _: &mut Branch) -> Option<()> {
        Some(())
    }

    /// Before the caller's case learns from the callee's output.
    fn leave(&self, _: Crossing<'_>, _case: &mut Case, _output: &mut Case) {}

    /// After that, while the cells of the arguments and the results are still there.
    fn resume(&self, _: Crossing<'_>, _case: &mut Case, _output: &mut Case) -> Option<()> {
        Some(())
    }
}

pub(super) fn extensions(settings: Settings, body: &Body) -> Vec<Box<dyn Extension>> {
    let Precision { geometry, splits_on_tests, has_memos, .. } = settings.precision;
    let mut all: Vec<Box<dyn Extension>> = Vec::new();
    if has_memos && settings.has_null() && settings.numbers_strings {
        all.push(Box::new(strings::Strings));
    }
    if has_memos {
        all.push(Box::new(memos::Memos));
    }
    // The elements of a WHILE array are integers anyway. Polyhedra alone go without, as hovers show those.
    if settings.has_null() && (splits_on_tests || has_memos) {
        all.push(Box::new(prefixes::Prefixes));
    }
    if splits_on_tests && geometry == Geometry::Polyhedra {
        all.push(Box::new(remainders::Remainders::of(body)));
    }
    all
}
