//! Reaching definitions: which assignments may have given each variable its value. Forward, may.

mod ifds;

use std::fmt;

use self::ifds::DefinitionsProblem;
use super::Registered;
use crate::ir::{
    Action, CallSite, Label, Point, ProcedureId, Program, Var, overwritten_at, updated_at,
};
use crate::lattices::{Environment, Lattice, Map, Set};
use crate::solvers::{Analysis, DomainKind, Policy};
use crate::tables::{Facts, GenKill, Scope, Show, worklist_table};

pub const ANALYSIS: Registered = Registered {
    name: "reaching-definitions",
    worklist: |program, request| {
        worklist_table(program, &ReachingDefinitions::new(program, request.policy), request)
    },
    tabulation: Ok(|program| Box::new(DefinitionsProblem { program })),
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Definition {
    /// The book's `?`.
    Unassigned,
    At(Label),
}

impl Definition {
    /// What a node makes of the variables that it overwrites. `var x;` assigns nothing.
    pub(crate) fn made_at(program: &Program, point: Point) -> Definition {
        match (&program[point.procedure].body[point.node].action, program.label(point)) {
            (Action::Declare(_), _) | (_, None) => Definition::Unassigned,
            (_, Some(label)) => Definition::At(label),
        }
    }
}

impl fmt::Display for Definition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Definition::Unassigned => f.write_str("?"),
            Definition::At(label) => write!(f, "{label}"),
        }
    }
}

/// The definitions of one variable, in two parts.
///
/// The parts turn a procedure's exit state into its gen/kill summary: `generated` is gen, and the
/// variable is killed if nothing `inherited` is left. Only the summary policy inherits anything.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Reaching {
    generated: Set<Definition>,
    inherited: Set<Definition>,
}

impl Reaching {
    fn only(definition: Definition) -> Reaching {
        Reaching { generated: Set::of(definition), inherited: Set::default() }
    }

    fn all(&self) -> Set<Definition> {
        self.generated.union(&self.inherited)
    }
}

impl Lattice for Reaching {
    fn join(&mut self, other: &Self) -> bool {
        self.generated.join(&other.generated) | self.inherited.join(&other.inherited)
    }

    fn weight(&self) -> usize {
        // States share their sets, so a member costs far less than a variable.
        2 + (self.generated.len() + self.inherited.len()) / 8
    }
}

struct ReachingDefinitions<'p> {
    program: &'p Program,
    policy: Policy,
    /// For the intraprocedural policy: each global's definitions in the whole program.
    anywhere: Map<Reaching>,
    /// The same without the main statements, which no call runs.
    in_procedures: Map<Reaching>,
}

type State = Environment<Reaching>;

impl<'p> ReachingDefinitions<'p> {
    fn new(program: &'p Program, policy: Policy) -> Self {
        let in_procedure = |point: &Point| program[point.procedure].body.is_procedure;
        let anywhere = definitions_of_globals(program, program.points());
        let in_procedures = definitions_of_globals(program, program.points().filter(in_procedure));
        ReachingDefinitions { program, policy, anywhere, in_procedures }
    }
}

impl Analysis for ReachingDefinitions<'_> {
    type State = State;

    const DOMAIN: DomainKind = DomainKind::GenKill;

    fn extremal(&self, root: ProcedureId, _: bool) -> State {
        let locals = unassigned(self.program[root].body.locals.len());
        Environment { locals, globals: unassigned(self.program.globals.len()) }
    }

    fn transfer(&self, point: Point, state: &State) -> Option<State> {
        let procedure = &self.program[point.procedure];
        let definition = Reaching::only(Definition::made_at(self.program, point));
        let mut state = state.clone();
        for var in overwritten_at(&procedure.body, point.node) {
            state.set(procedure.slot(var), definition.clone());
        }
        if let Some(array) = updated_at(&procedure.body, point.node) {
            let mut definitions = state[procedure.slot(array)].clone();
            definitions.join(&definition);
            state.set(procedure.slot(array), definitions);
        }
        Some(state)
    }

    fn enter(&self, site: CallSite<'_>, caller: &State) -> Option<State> {
        let inherit = |it: &Reaching| Reaching { generated: Set::default(), inherited: it.all() };
        let globals = match self.policy {
            Policy::Summary => caller.globals.values().iter().map(inherit).collect(),
            _ => caller.globals.clone(),
        };
        Some(Environment { locals: unassigned(site.callee.body.locals.len()), globals })
    }

    /// The results are left to the transfer function of ℓr.
    fn leave(&self, _: CallSite<'_>, caller: &State, callee: &State) -> Option<State> {
        let apply_summary = |(before, summary): (&Reaching, &Reaching)| {
            let is_killed = summary.inherited.is_empty();
            let mut after = if is_killed { Reaching::default() } else { before.clone() };
            after.generated.join(&summary.generated);
            after
        };
        let pairs = caller.globals.values().iter().zip(callee.globals.values());
        let globals = pairs.map(apply_summary).collect();
        Some(Environment { locals: caller.locals.clone(), globals })
    }

    fn step_over(&self, _: CallSite<'_>, caller: &State) -> Option<State> {
        let mut state = caller.clone();
        state.globals.join(&self.in_procedures);
        Some(state)
    }

    fn unknown_caller(&self, procedure: ProcedureId) -> State {
        let mut state = self.extremal(procedure, false);
        state.globals.join(&self.anywhere);
        state
    }
}

impl Show for ReachingDefinitions<'_> {
    const GEN_KILL: Option<GenKill> = Some(GenKill { name: "RD", is_must: false });

    /// An assignment kills `?` and every definition of its variable, its own included.
    fn kill_and_gen(&self, point: Point) -> Option<[State; 2]> {
        let (program, procedure) = (self.program, &self.program[point.procedure]);
        let none = |count| std::iter::repeat_n(Reaching::default(), count).collect();
        let (body, globals) = (&procedure.body, none(program.globals.len()));
        let mut kill = Environment { locals: none(body.locals.len()), globals };
        let generated = self.transfer(point, &kill)?;
        for var in overwritten_at(body, point.node) {
            let mut all = Reaching::only(Definition::Unassigned);
            if let Var::Global(index) = var {
                all.join(&self.anywhere.values()[procedure.globals[index as usize]]);
            } else {
                let defines = |&node: &_| {
                    overwritten_at(body, node).chain(updated_at(body, node)).any(|it| it == var)
                };
                let made = |node| Definition::made_at(program, point.procedure.at(node));
                all.generated.join(&body.node_ids().filter(defines).map(made).collect());
            }
            kill.set(procedure.slot(var), all);
        }
        Some([kill, generated])
    }

    fn facts(&self, scope: &Scope<'_>, state: &State) -> Facts {
        scope.facts(|slot| state[slot].all().iter().map(|it| it.to_string()).collect())
    }
}

fn unassigned(count: usize) -> Map<Reaching> {
    std::iter::repeat_n(Reaching::only(Definition::Unassigned), count).collect()
}

fn definitions_of_globals(program: &Program, points: impl Iterator<Item = Point>) -> Map<Reaching> {
    let mut definitions = vec![Vec::new(); program.globals.len()];
    for point in points {
        let procedure = &program[point.procedure];
        let body = &procedure.body;
        for var in overwritten_at(body, point.node).chain(updated_at(body, point.node)) {
            if let Var::Global(index) = var {
                let global = procedure.globals[index as usize];
                definitions[global].push(Definition::made_at(program, point));
            }
        }
    }
    let reaching = |all| Reaching { generated: Set::from_iter(all), inherited: Set::default() };
    definitions.into_iter().map(reaching).collect()
}
