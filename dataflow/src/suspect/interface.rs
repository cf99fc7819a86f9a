//! Runs the bottom-up analyses on one component of the call graph, and sorts what they find into
//! the part that callers depend on and the rest.

use std::cell::Cell;
use std::sync::Arc;

use super::first_access::{FirstAccesses, UntouchedPaths};
use super::unread::{self, GenKill, UnreadDefinitions};
use super::{first_access, null};
use crate::ir::{Effects, Frame, Language, Unassigned, has_null};
use crate::limits::null_budget;
use crate::solvers::bottom_up::{Callee, Component, Member};

/// All that a caller needs to know of a procedure. While it stays equal, no caller is reanalysed.
#[derive(Debug, PartialEq, Eq)]
pub struct Interface {
    pub effects: Arc<Effects>,
    pub first_access: FirstAccesses,
    pub liveness: GenKill,
    pub null: null::Transfer,
}

/// What is known about the inside of a procedure, whoever calls it.
#[derive(Debug, PartialEq, Eq)]
pub struct BodyFacts {
    pub interface: Arc<Interface>,
    pub frame: Frame,
    pub first_access: UntouchedPaths,
    pub liveness: UnreadDefinitions,
    pub null: null::Observations,
}

/// Analyses one component of the call graph.
pub fn analyze(members: &[Member<'_, Interface>], language: Language) -> Vec<BodyFacts> {
    let component = Component::new(members);
    let (effects, frames) = frames(members);
    let procedure = |index: usize| (members[index].body, &frames[index]);

    let (first_access, first_accesses) = component.solve(
        |callee| &callee.first_access,
        |index, callees| first_access::analyze(procedure(index), Unassigned::of(language), callees),
    );
    let (liveness, definitions) = component.solve(
        |callee| &callee.liveness,
        |index, callees| unread::analyze(procedure(index), callees),
    );
    let has_null = has_null(language);
    let budget = Cell::new(null_budget(members.iter().map(|it| it.body.nodes.len()).sum()));
    let (mut null, mut nulls) = component.solve(
        |callee| &callee.null,
        |index, callees| match has_null {
            true => {
                let procedure = null::Prerequisites {
                    body: members[index].body,
                    frame: &frames[index],
                    effects: &effects,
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

    let summaries = first_access.into_iter().zip(liveness).zip(null);
    let interfaces = summaries.map(|((first_access, liveness), null)| {
        Arc::new(Interface { effects: Arc::clone(&effects), first_access, liveness, null })
    });
    let details = first_accesses.into_iter().zip(definitions).zip(nulls);
    let facts = interfaces.zip(frames).zip(details);
    facts
        .map(|((interface, frame), ((first_access, liveness), null))| BodyFacts {
            interface,
            frame,
            first_access,
            liveness,
            null,
        })
        .collect()
}

fn frames(members: &[Member<'_, Interface>]) -> (Arc<Effects>, Vec<Frame>) {
    let bodies = Vec::from_iter(members.iter().map(|member| member.body));
    let solved = members.iter().flat_map(|member| &member.callees).filter_map(Callee::solved);
    let effects = Arc::new(Effects::of(&bodies, &Vec::from_iter(solved.map(|it| &*it.effects))));
    let frame = |member: &Member<'_, Interface>| {
        let callees =
            member.callees.iter().map(|it| it.solved().map_or(&effects, |it| &it.effects));
        Frame::new(member.body, &effects.globals, callees.map(|it| &*it.globals))
    };
    let frames = members.iter().map(frame).collect();
    (effects, frames)
}
