//! Procedure summaries, computed bottom-up: each body is analysed once, given its callees'
//! [`Interface`]s, and the members of a recursive component together.
//!
//! A summary is a function of the procedure's *inputs*, which are numbered: first the parameters,
//! then the globals of its [`Effects`].

pub mod arrays;
pub mod composed;
pub mod first_access;
mod frame;
pub mod liveness;
mod terms;
pub mod textbook;
mod walk;

use std::cell::Cell;
use std::collections::VecDeque;
use std::sync::Arc;

use smallvec::SmallVec;

pub use self::frame::{Effects, Frame};
pub(crate) use self::walk::{Flow, walk};
use crate::ir::{BinaryOperator, Body, Expr, ExprId};
use crate::null;
use crate::program::Unassigned;

/// All that a caller needs to know of a procedure. While it stays equal, no caller is reanalysed.
#[derive(Debug, PartialEq, Eq)]
pub struct Interface {
    pub effects: Arc<Effects>,
    pub first_access: first_access::Summary,
    pub liveness: liveness::Summary,
    pub arrays: arrays::Summary,
    pub null: null::Transfer,
}

/// What is known about the inside of a procedure, whoever calls it.
#[derive(Debug, PartialEq, Eq)]
pub struct Facts {
    pub interface: Arc<Interface>,
    pub frame: Frame,
    pub first_access: first_access::Details,
    pub liveness: liveness::Details,
    pub arrays: arrays::Details,
    pub null: null::Details,
    /// The first divisor that is not plainly a number other than 0.
    pub doubtful_divisor: Option<ExprId>,
}

/// A procedure of the component being solved.
pub struct Member<'a, Solved> {
    pub body: &'a Body,
    /// One for each of `body.callees`.
    pub callees: Vec<Callee<'a, Solved>>,
}

pub enum Callee<'a, Solved> {
    /// In a component further down the call graph.
    Solved(&'a Solved),
    /// The position of another member, or of this one.
    Member(usize),
}

/// Analyses one component of the call graph. `stop_if_cancelled` cancels by unwinding.
pub fn analyze(
    members: &[Member<'_, Interface>],
    unassigned: Unassigned,
    stop_if_cancelled: &dyn Fn(),
) -> Vec<Facts> {
    let component = Component::new(members, stop_if_cancelled);
    let effects = Arc::new(Effects::of(members));
    let frames: Vec<Frame> =
        members.iter().map(|member| Frame::of_member(member, &effects)).collect();
    let procedure = |index: usize| (members[index].body, &frames[index]);

    let (first_access, first_accesses) = component.solve(
        |callee| &callee.first_access,
        |index, callees| first_access::analyze(procedure(index), unassigned, callees),
    );
    let (liveness, definitions) = component.solve(
        |callee| &callee.liveness,
        |index, callees| liveness::analyze(procedure(index), callees),
    );
    let has_null = unassigned == Unassigned::Null;
    let (arrays, elements) = component.solve(
        |callee| &callee.arrays,
        |index, callees| match has_null {
            true => arrays::analyze(procedure(index), callees),
            false => Default::default(),
        },
    );
    let budget = Cell::new(null::budget_for(members.iter().map(|it| it.body.nodes.len()).sum()));
    let (mut null, mut nulls) = component.solve(
        |callee| &callee.null,
        |index, callees| match has_null {
            true => {
                let procedure = null::Procedure {
                    body: members[index].body,
                    frame: &frames[index],
                    effects: &effects,
                    array_summary: &arrays[index],
                    arrays: &elements[index],
                    exposed_reads: &first_accesses[index].exposed_reads,
                    budget: &budget,
                };
                null::analyze(procedure, callees)
            }
            false => Default::default(),
        },
    );
    if budget.get() == 0 {
        (null, nulls) = frames.iter().map(null::give_up).unzip();
    }

    let summaries = first_access.into_iter().zip(liveness).zip(arrays).zip(null);
    let interfaces = summaries.map(|(((first_access, liveness), arrays), null)| {
        Arc::new(Interface { effects: Arc::clone(&effects), first_access, liveness, arrays, null })
    });
    let details = first_accesses.into_iter().zip(definitions).zip(elements).zip(nulls);
    let facts = members.iter().zip(interfaces).zip(frames).zip(details);
    facts
        .map(|(((member, interface), frame), (((first_access, liveness), arrays), null))| {
            let doubtful_divisor = doubtful_divisor(member.body);
            Facts { interface, frame, first_access, liveness, arrays, null, doubtful_divisor }
        })
        .collect()
}

fn doubtful_divisor(body: &Body) -> Option<ExprId> {
    body.exprs.iter().find_map(|expr| match *expr {
        Expr::Binary(BinaryOperator::Divide | BinaryOperator::Remainder, _, divisor) => {
            (!matches!(body[divisor], Expr::Integer(value) if value != 0)).then_some(divisor)
        }
        _ => None,
    })
}

/// The summary of each of a body's callees, by its index in [`Body::callees`].
pub type Callees<'a, Summary> = &'a [&'a Summary];

/// A summary as an element of a lattice. The default is ⊥: a procedure that never returns.
pub(crate) trait Grows: Default {
    /// Says whether `self` changed.
    fn grow(&mut self, other: Self) -> bool;
}

pub(crate) struct Component<'a, Solved> {
    members: &'a [Member<'a, Solved>],
    /// For each member, the members that call it.
    callers: Vec<Vec<usize>>,
    stop_if_cancelled: &'a dyn Fn(),
}

impl<'a, Solved> Component<'a, Solved> {
    pub(crate) fn new(members: &'a [Member<'a, Solved>], stop_if_cancelled: &'a dyn Fn()) -> Self {
        let mut callers = vec![Vec::new(); members.len()];
        for (caller, member) in members.iter().enumerate() {
            for callee in &member.callees {
                if let Callee::Member(callee) = *callee {
                    callers[callee].push(caller);
                }
            }
        }
        Component { members, callers, stop_if_cancelled }
    }

    /// The least fixed point: a member is analysed again whenever a summary that it uses grows.
    /// A procedure that is not recursive is thus analysed once.
    pub(crate) fn solve<Summary: Grows, Details: Default>(
        &self,
        part: impl Fn(&Solved) -> &Summary,
        analyze: impl for<'s> Fn(usize, Callees<'s, Summary>) -> (Summary, Details),
    ) -> (Vec<Summary>, Vec<Details>) {
        let mut summaries: Vec<Summary> = self.members.iter().map(|_| Summary::default()).collect();
        let mut details: Vec<Details> = self.members.iter().map(|_| Details::default()).collect();
        let mut worklist: VecDeque<usize> = (0..self.members.len()).collect();
        let mut is_waiting = vec![true; self.members.len()];
        while let Some(index) = worklist.pop_front() {
            (self.stop_if_cancelled)();
            is_waiting[index] = false;
            let callee = |callee: &Callee<'a, Solved>| match *callee {
                Callee::Solved(solved) => part(solved),
                Callee::Member(member) => &summaries[member],
            };
            let (summary, inside) = analyze(
                index,
                &SmallVec::<[_; 8]>::from_iter(self.members[index].callees.iter().map(callee)),
            );
            details[index] = inside;
            if self.callers[index].is_empty() {
                summaries[index] = summary;
            } else if summaries[index].grow(summary) {
                let callers = self.callers[index].iter();
                worklist
                    .extend(callers.filter(|&&it| !std::mem::replace(&mut is_waiting[it], true)));
            }
        }
        (summaries, details)
    }
}
