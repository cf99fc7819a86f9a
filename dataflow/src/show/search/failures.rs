//! Keeps the simplest failing run for each check and chain of calls, and replays them at the end.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::path::prefix;
use super::plan::{Run, satisfy};
use super::strings::Vocabulary;
use super::subject::ROOT;
use super::trial::Incident;
use crate::ir::{Check, Point, ProcedureId, Program, Symbol};
use crate::limits::show::{MAX_CALLS_NAMED, MAX_FAILURES};
use crate::show::Story;
use crate::show::replay::replay;

#[derive(Default)]
pub(super) struct FailingRuns(BTreeMap<(ProcedureId, Check), Vec<Failing>>);

struct Failing {
    incident: Incident,
    run: Rc<Run>,
    /// The calls that were open, each once.
    chain: Vec<Point>,
    work: usize,
}

impl FailingRuns {
    /// Says whether the check, or this way of getting to it, is new.
    pub(super) fn add(&mut self, incident: Incident, run: &Rc<Run>, work: usize) -> bool {
        let mut chain = Vec::new();
        for &call in &incident.calls {
            leave_out_cycle(&mut chain, call);
            chain.push(call);
        }
        leave_out_cycle(&mut chain, incident.point);
        let known = self.0.entry((incident.point.procedure, incident.check)).or_default();
        let failing = Failing { incident, run: Rc::clone(run), chain, work };
        let has_room = known.len() < MAX_CALLS_NAMED;
        match known.iter_mut().find(|it| it.chain == failing.chain) {
            Some(old) if failing.complexity() < old.complexity() => *old = failing,
            None if has_room => {
                known.push(failing);
                return true;
            }
            _ => {}
        }
        false
    }

    /// The stories of those that fail again in a plain run, and the checks for which none does.
    pub(super) fn confirm(
        self,
        program: &Program,
        words: &Vocabulary,
    ) -> (Vec<Story>, Vec<(Symbol, Check)>) {
        let (mut stories, mut unconfirmed) = (Vec::new(), Vec::new());
        for ((procedure, check), mut failings) in self.0 {
            crate::cancel::poll();
            failings.sort_by_key(Failing::complexity);
            let before = stories.len();
            if before < MAX_FAILURES {
                stories.extend(failings.iter().filter_map(|it| it.confirm(program, words)));
            }
            if stories.len() == before {
                unconfirmed.push((program[procedure].symbol.clone(), check));
            }
        }
        (stories, unconfirmed)
    }
}

/// A recursion is one way to get somewhere, however deep it goes.
fn leave_out_cycle(chain: &mut Vec<Point>, next: Point) {
    if let Some(first) = chain.iter().position(|call| call.procedure == next.procedure) {
        chain.truncate(first);
    }
}

impl Failing {
    fn complexity(&self) -> (bool, usize, u64) {
        (self.incident.is_tainted, self.incident.inputs.len(), self.run.size())
    }

    /// Tries the smallest input with the same path first.
    fn confirm(&self, program: &Program, words: &Vocabulary) -> Option<Story> {
        let Incident { point, check, decisions, inputs, is_tainted, .. } = &self.incident;
        let found = &self.run.plan.values;
        let mut smallest = vec![0; found.len()];
        let path = prefix(&self.run.decisions, *decisions).map(|it| &it.constraint);
        let is_shrunk = satisfy(path, &mut smallest, &mut 0).is_ok() && smallest != *found;
        let story = [is_shrunk.then_some(&smallest), Some(found)].into_iter().flatten().find_map(
            |values| {
                let mentions = inputs.iter().map(|it| it.mention(values, words)).collect();
                replay(program, ROOT, mentions, (*point, *check), self.work)
            },
        )?;
        Some(Story { is_tainted: *is_tainted, ..story })
    }
}
