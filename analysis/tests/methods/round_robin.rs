//! The worklist solver finds the fixed point that plain iteration does.

use std::fmt::Debug;

use interflow_dataflow::analyses::live_variables::LiveVariables;
use interflow_dataflow::analyses::numeric::Numeric;
use interflow_dataflow::lattices::Flat;
use interflow_dataflow::solvers::worklist::{self, Options};
use interflow_dataflow::solvers::{Analysis, Direction, Policy, Roots, round_robin};
use interflow_dataflow::suspect::null::Null;

use crate::generate::{Sample, samples};

/// Compares what `meaning` reads off the state at the exit of each node, given the number of slots.
fn assert_agree<A: Analysis, M: PartialEq + Debug>(
    sample: &Sample,
    analysis: &A,
    meaning: impl Fn(&A::State, usize) -> M,
) {
    let Sample { program, text, .. } = sample;
    let options = Options::new(Policy::Intraprocedural, Roots::All);
    for instance in worklist::solve(program, analysis, options).unwrap().instances {
        let (procedure, start) = (instance.procedure, instance.input().unwrap().clone());
        let states = round_robin::solve(program, analysis, procedure, start);
        for (node, before) in program[procedure].body.node_ids().zip(states) {
            let exit = match A::DIRECTION {
                Direction::Forward => {
                    before.and_then(|it| analysis.transfer(procedure.at(node), &it))
                }
                Direction::Backward => before,
            };
            let read = |state| meaning(state, program.slot_count(procedure));
            assert_eq!(
                instance.exit(node).map(read),
                exit.as_ref().map(read),
                "{:?} in\n{text}",
                procedure.at(node)
            );
        }
    }
}

#[test]
fn forward_backward_and_along_branches() {
    for sample in samples(60) {
        let program = &*sample.program;
        assert_agree(&sample, &Numeric::<Flat<i64>>::new(program), |state, _| state.clone());
        assert_agree(&sample, &LiveVariables::new(program), |state, _| state.clone());
        // Different lists of cases can mean the same.
        assert_agree(&sample, &Null::new(program, Policy::Intraprocedural), |state, slots| {
            Vec::from_iter((0..slots).map(|slot| state.nullness(slot, &[]).word()))
        });
    }
}
