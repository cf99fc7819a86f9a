//! Proves that a run which was cut off would never have ended, after Gupta and others, *Proving
//! Non-Termination* (2008).
//!
//! Take `while x != 0 do x := x - 2` with x = 1. The run is made again up to some late round, say
//! with x = -99. From there `round` follows it with an unknown for each integer: it goes round if
//! `x ≠ 0`, and leaves `x - 2`. Then `recurrence` finds facts that hold now, that make a run take
//! the same path, and that hold again afterwards. Here `x ≤ -99` will do. So it goes round for ever.
//!
//! `cycle` says which loops and recursions to try, and `diary` makes the story of one that is proved.

mod cycle;
mod diary;
mod recurrence;
mod round;

use std::collections::BTreeMap;

use self::cycle::Cycle;
use super::subject::{ROOT, Subject};
use crate::ir::Point;
use crate::limits::show::ENDLESS_WORK;
use crate::show::interpreter::Failure;
use crate::show::recording::Recording;
use crate::show::{Endless, Mention, Reason};

#[derive(Default)]
pub(super) struct EndlessRuns {
    /// The simplest for each place, with its number of inputs and their size.
    found: BTreeMap<Point, ((usize, u64), Endless)>,
    work: usize,
}

impl EndlessRuns {
    /// Says whether the run with these inputs, which came to a `stop` at some time, never ends.
    pub(super) fn examine(
        &mut self,
        subject: &Subject,
        (inputs, size): (&[Mention], u64),
        (stop, time): (&Failure, usize),
        work_of_search: usize,
    ) -> bool {
        let (program, complexity) = (&subject.program, (inputs.len(), size));
        let recording = Recording::of(program, ROOT, inputs);
        for cycle in Cycle::open_at(program, stop) {
            if self.work > ENDLESS_WORK + work_of_search / 2 {
                break;
            }
            let Some(proof) = round::prove(subject, &recording, &cycle, time, &mut self.work)
            else {
                continue;
            };
            if self.found.get(&cycle.blamed).is_none_or(|known| complexity < known.0) {
                let story = diary::story(program, &recording, &cycle, &proof, inputs);
                // Unknown arguments may be to blame, unless no others would get out either.
                if program.main.is_some() || matches!(story.reason, Reason::Untouched(_)) {
                    self.found.insert(cycle.blamed, (complexity, story));
                }
            }
            return true;
        }
        false
    }

    pub(super) fn into_found(self) -> Vec<Endless> {
        self.found.into_values().map(|it| it.1).collect()
    }
}
