//! Summaries from the bottom of the call graph up: each body is analysed once, given the summaries
//! of its callees, and the members of a recursive component together.

mod walk;

use std::collections::VecDeque;

use smallvec::SmallVec;

pub(crate) use self::walk::{Leaving, walk};
use crate::cancel;
use crate::ir::Body;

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

impl<'a, Solved> Callee<'a, Solved> {
    pub(crate) fn solved(&self) -> Option<&'a Solved> {
        if let Callee::Solved(solved) = *self { Some(solved) } else { None }
    }
}

/// The summary of each of a body's callees, by its index in [`Body::callees`].
pub type Callees<'a, Outside> = &'a [&'a Outside];

/// A summary as an element of a lattice. The default is ⊥: a procedure that never returns.
pub(crate) trait Grows: Default {
    /// Says whether `self` changed.
    fn grow(&mut self, other: Self) -> bool;
}

pub(crate) struct Component<'a, Solved> {
    members: &'a [Member<'a, Solved>],
    /// For each member, the members that call it.
    callers: Vec<Vec<usize>>,
}

impl<'a, Solved> Component<'a, Solved> {
    pub(crate) fn new(members: &'a [Member<'a, Solved>]) -> Self {
        let mut callers = vec![Vec::new(); members.len()];
        for (caller, member) in members.iter().enumerate() {
            for callee in &member.callees {
                if let Callee::Member(callee) = *callee {
                    callers[callee].push(caller);
                }
            }
        }
        Component { members, callers }
    }

    /// The least fixed point: a member is analysed again whenever a summary that it uses grows.
    /// A procedure that is not recursive is thus analysed once. `analyze` gives what callers see of
    /// a member, which is its summary, and what it found inside.
    pub(crate) fn solve<Outside: Grows, Inside: Default>(
        &self,
        part: impl Fn(&Solved) -> &Outside,
        analyze: impl for<'s> Fn(usize, Callees<'s, Outside>) -> (Outside, Inside),
    ) -> (Vec<Outside>, Vec<Inside>) {
        let mut summaries: Vec<Outside> = self.members.iter().map(|_| Outside::default()).collect();
        let mut details: Vec<Inside> = self.members.iter().map(|_| Inside::default()).collect();
        let mut worklist: VecDeque<usize> = (0..self.members.len()).collect();
        let mut is_waiting = vec![true; self.members.len()];
        while let Some(index) = worklist.pop_front() {
            cancel::poll();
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
