//! All that a caller knows of a procedure, apart from its summaries.

use std::sync::Arc;

use super::{Case, Cases, Kinds, Settings};
use crate::bits::Bits;
use crate::ir::{Body, Effects, Symbol, Var};
use crate::limits::prove::{COARSE_INPUTS, MAX_RELATED};

/// The slots of its inputs and outputs are its `locals`, and then the globals of its `effects`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Footprint {
    pub symbol: Symbol,
    pub locals: usize,
    pub effects: Arc<Effects>,
    /// The globals whose value at the entry it may read. No others make a new context.
    pub live: Bits,
    pub parameters: Bits,
    pub results: Bits,
    assigned_parameters: Bits,
    nonnull_parameters: Bits,
}

impl Footprint {
    pub fn new(symbol: &Symbol, body: &Body, effects: Arc<Effects>, live: Bits) -> Footprint {
        let local = |var| if let Var::Local(index) = var { Some(index as usize) } else { None };
        let written = body.node_ids().flat_map(|node| body.writes_at(node));
        let written = Bits::from_iter(written.filter_map(local));
        let parameters = Bits::from_iter(body.value_parameters().map(|it| it.0 as usize));
        Footprint {
            symbol: symbol.clone(),
            locals: body.locals.len(),
            effects,
            live,
            results: body.results().map(|it| it as usize).collect(),
            assigned_parameters: parameters.intersection(&written),
            nonnull_parameters: parameters
                .iter()
                .filter(|&it| body.locals[it].is_nonnull)
                .collect(),
            parameters,
        }
    }

    /// Without the locals that no caller can see, so that a new one changes no context or summary.
    pub fn trimmed(&self) -> Footprint {
        Footprint { locals: self.visible_locals(), ..self.clone() }
    }

    pub fn visible_locals(&self) -> usize {
        self.parameters.len() + self.results.len()
    }

    pub fn width(&self) -> usize {
        self.locals + self.effects.globals.len()
    }

    /// The value parameters, and the live globals.
    pub fn inputs(&self) -> impl Iterator<Item = usize> {
        self.parameters.iter().chain(self.live.iter().map(|it| self.locals + it))
    }

    /// The results, and the globals that it may assign.
    pub fn outputs(&self) -> impl Iterator<Item = usize> {
        self.results.iter().chain(self.effects.assigns.iter().map(|it| self.locals + it))
    }

    /// Whether a slot has a value at the entry, and may have another at the exit.
    pub(super) fn changes(&self, slot: usize) -> bool {
        match slot.checked_sub(self.locals) {
            Some(global) => self.effects.assigns.contains(global),
            None => self.assigned_parameters.contains(slot),
        }
    }

    /// The slots that change, and whose old values are kept so that a summary can speak of them.
    /// Each adds to every state, so of too many, only those that it reads are.
    pub(super) fn related(&self, settings: Settings) -> Bits {
        let all = Bits::from_iter((0..self.width()).filter(|&it| self.changes(it)));
        if all.len() <= MAX_RELATED && !settings.is_lean(&self.effects) {
            return all;
        }
        self.inputs().filter(|&it| all.contains(it)).take(MAX_RELATED).collect()
    }

    /// The input of a root, whose arguments and globals are known by their kinds alone.
    pub fn root_input(
        &self,
        settings: Settings,
        arguments: Kinds,
        global: impl Fn(&Symbol) -> Kinds,
    ) -> Cases {
        let local = |slot| match self.parameters.contains(slot) {
            true if self.nonnull_parameters.contains(slot) => arguments & !Kinds::ANY_NULL,
            true => arguments,
            false => Kinds::UNASSIGNED,
        };
        let globals = self.effects.globals.iter().enumerate();
        let globals =
            globals.map(|(at, it)| if self.live.contains(at) { global(it) } else { Kinds::KEPT });
        Cases::of_kinds((0..self.locals).map(local).chain(globals).collect(), settings)
    }

    /// Whether an input holds only integers and strings, as a main program's does.
    pub fn is_plain(&self, input: &Cases) -> bool {
        let plain = Kinds::INTEGER | Kinds::STRING | Kinds::INPUT;
        self.inputs().all(|slot| input.kinds(slot).is_within(plain))
    }

    /// The input from a caller that could not be analysed.
    pub fn worst_input(&self, settings: Settings) -> Cases {
        let missing = if settings.has_null() { Kinds::NONE } else { Kinds::MISSING };
        let global = settings.worst() | Kinds::UNASSIGNED | missing;
        self.root_input(settings, settings.worst(), |_| global)
    }

    /// The output of a callee that could not be analysed, and so may have done anything.
    pub fn worst_output(&self, settings: Settings) -> Cases {
        let unset = if settings.has_null() { Kinds::NONE } else { Kinds::UNASSIGNED };
        let mut kinds = vec![Kinds::KEPT; self.width()];
        for slot in self.outputs() {
            let kept = if slot < self.locals { Kinds::NONE } else { Kinds::KEPT };
            kinds[slot] = settings.worst() | unset | kept;
        }
        Cases::of_kinds(kinds, settings)
    }

    /// One of the few inputs that cover all others: it has kinds, but no numbers. The summary for
    /// it is still relational, and so can say `return ≥ x`.
    pub fn coarse_input(&self, settings: Settings, input: &Case) -> Cases {
        let (mut kinds, rest) = (input.kinds.clone(), || self.inputs().skip(COARSE_INPUTS));
        let shared = rest().fold(Kinds::NONE, |all, slot| all | kinds[slot]);
        rest().for_each(|slot| kinds[slot] = shared);
        Cases::of_kinds(kinds, settings)
    }
}
