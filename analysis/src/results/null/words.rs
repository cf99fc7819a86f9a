//! What goes into a context of the null analysis and what comes out, in words for hovers.

use interflow_dataflow::ir::Name;
use interflow_dataflow::solvers::worklist;
use interflow_dataflow::suspect::null::Output;

use super::{NullView, Source};
use crate::summaries::instances::InstanceId;
use crate::summaries::{interface, null_outcome};

impl<'db> NullView<'db> {
    pub(crate) fn call_string(&self, id: InstanceId) -> Option<&'db worklist::CallContext> {
        let Source::Worklist { solution, .. } = &self.source else { return None };
        let context = &solution.instances[id].context;
        (!context.calls.is_empty()).then_some(context)
    }

    /// The parameters, and the globals that are read.
    pub(crate) fn input(&self, id: InstanceId) -> Vec<(Name, String)> {
        let (frame, interface) = (self.frame(id), interface(self.db, self.procedure(id)));
        let effects = &interface.effects;
        let globals = effects
            .reads
            .iter()
            .filter_map(|global| frame.slot_of_global(&effects.globals[global]));
        let word = |slot: usize| match &self.source {
            Source::Summaries { contexts, .. } => {
                Some(contexts[id].input(self.db)[frame.input_in(slot)?].word_for_input().to_owned())
            }
            Source::Worklist { solution, .. } => {
                Some(solution.instances[id].input()?.nullness(slot, &[]).word().to_owned())
            }
        };
        let slots = (0..frame.parameters).chain(globals);
        slots.filter_map(|slot| Some((self.slot_name(id, slot).clone(), word(slot)?))).collect()
    }

    /// The result and the globals that are assigned. `None` if the procedure does not return.
    pub(crate) fn output(&self, id: InstanceId) -> Option<Vec<(Name, String)>> {
        let (frame, effects) = (self.frame(id), &interface(self.db, self.procedure(id)).effects);
        let results = self.body(id).results().map(|slot| (slot as usize, 0));
        let globals = effects
            .assigns
            .iter()
            .filter_map(|it| Some((frame.slot_of_global(&effects.globals[it])?, 1 + it)));
        let slots = results.chain(globals);
        let named = |slot: usize, word: String| (self.slot_name(id, slot).clone(), word);
        Some(match &self.source {
            Source::Summaries { contexts, .. } => {
                let outputs = null_outcome(self.db, contexts[id]).output.as_ref()?;
                slots.map(|(slot, index)| named(slot, describe(outputs[index]))).collect()
            }
            Source::Worklist { solution, .. } => {
                let state = solution.instances[id].output()?;
                slots
                    .map(|(slot, _)| named(slot, state.nullness(slot, &[]).word().to_owned()))
                    .collect()
            }
        })
    }
}

fn describe(Output { value, may_be_unchanged }: Output) -> String {
    match (value.is_empty(), may_be_unchanged) {
        (true, _) => "unchanged".to_owned(),
        (false, true) => format!("{} or unchanged", value.word()),
        (false, false) => value.word().to_owned(),
    }
}
