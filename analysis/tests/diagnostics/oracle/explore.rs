//! Runs a program every way it can go. There are finitely many states, so a table of each
//! function's outcomes for each input, grown until nothing changes, covers all depths of recursion.

use std::collections::{BTreeMap, BTreeSet};

use super::program::{Atom, Condition, LOCALS, Program, Statement, VARIABLES, Value};

/// Runs that make more arrays are not followed. Programs without `new` are explored in full.
const MAX_ARRAYS: u8 = 3;

#[derive(Clone, Copy, Default)]
pub struct Outcomes {
    pub fails: bool,
    pub succeeds: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reference {
    Null,
    Filled,
    New(u8),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct State {
    variables: [Reference; VARIABLES.len()],
    flag: bool,
    arrays: u8,
    /// One bit for each array that has been stored into.
    stored: u8,
}

type States = BTreeSet<State>;
type Returns = BTreeSet<(Reference, State)>;

struct Explorer<'a> {
    program: &'a Program,
    table: BTreeMap<(usize, State), Returns>,
    uses: Vec<Outcomes>,
    is_complete: bool,
}

/// What happens at each use, and whether every run was followed.
pub fn explore(program: &Program) -> (Vec<Outcomes>, bool) {
    let start = State { variables: [Reference::Null; 6], flag: false, arrays: 0, stored: 0 };
    let table =
        [((program.functions.len() - 1, start.entered([Reference::Filled; 2])), Returns::new())]
            .into();
    let mut explorer = Explorer {
        program,
        table,
        uses: vec![Outcomes::default(); program.uses],
        is_complete: true,
    };
    loop {
        let before = explorer.table.clone();
        for &(function, input) in before.keys() {
            let mut returns = Returns::new();
            let at_end = explorer.block(&program.functions[function], [input].into(), &mut returns);
            returns.extend(at_end.into_iter().map(|state| (Reference::Null, state)));
            explorer.table.insert((function, input), returns);
        }
        if explorer.table == before {
            return (explorer.uses, explorer.is_complete);
        }
    }
}

impl State {
    fn entered(mut self, [p, q]: [Reference; 2]) -> State {
        self.variables[..LOCALS].copy_from_slice(&[p, q, Reference::Null, Reference::Filled]);
        State { flag: false, ..self }
    }
}

impl Explorer<'_> {
    fn block(&mut self, statements: &[Statement], states: States, returns: &mut Returns) -> States {
        statements
            .iter()
            .fold(states, |states, statement| self.statement(statement, states, returns))
    }

    fn statement(
        &mut self,
        statement: &Statement,
        mut states: States,
        returns: &mut Returns,
    ) -> States {
        match statement {
            Statement::Assign(variable, value) => {
                let assign = |(value, mut state): (Reference, State)| {
                    state.variables[*variable] = value;
                    state
                };
                states.into_iter().flat_map(|state| self.value(value, state)).map(assign).collect()
            }
            Statement::SetFlag(condition) => {
                let with = |flag| {
                    self.those(&states, condition, flag)
                        .into_iter()
                        .map(move |it| State { flag, ..it })
                };
                with(true).chain(with(false)).collect()
            }
            Statement::Assert(condition) => self.those(&states, condition, true),
            &(Statement::Index(variable, number)
            | Statement::Promise(variable, number)
            | Statement::For(variable, number)) => {
                states.retain(|state| {
                    self.passes(number, state.variables[variable] != Reference::Null)
                });
                states
            }
            &Statement::Store(variable, number) => {
                states.retain(|state| {
                    self.passes(number, state.variables[variable] != Reference::Null)
                });
                let store = |state: State| match state.variables[variable] {
                    Reference::New(array) => State { stored: state.stored | 1 << array, ..state },
                    _ => state,
                };
                states.into_iter().map(store).collect()
            }
            &Statement::UseElement(variable, number) => {
                states.retain(|state| match state.variables[variable] {
                    Reference::Null => true,
                    Reference::Filled => self.passes(number, true),
                    Reference::New(array) => self.passes(number, state.stored >> array & 1 == 1),
                });
                states
            }
            Statement::If(condition, then, otherwise) => {
                let after_then = self.block(then, self.those(&states, condition, true), returns);
                &after_then | &self.block(otherwise, self.those(&states, condition, false), returns)
            }
            Statement::While(condition, body) => loop {
                let again = self.block(body, self.those(&states, condition, true), returns);
                if again.is_subset(&states) {
                    break self.those(&states, condition, false);
                }
                states.extend(again);
            },
            Statement::Return(value) => {
                returns.extend(states.into_iter().flat_map(|state| self.value(value, state)));
                States::new()
            }
        }
    }

    fn passes(&mut self, number: usize, succeeds: bool) -> bool {
        self.uses[number].succeeds |= succeeds;
        self.uses[number].fails |= !succeeds;
        succeeds
    }

    fn value(&mut self, value: &Value, mut state: State) -> Vec<(Reference, State)> {
        match *value {
            Value::Atom(atom) => {
                Vec::from_iter(self.atom(&mut state, atom).map(|value| (value, state)))
            }
            Value::Call(function, [first, second]) => {
                let (Some(p), Some(q)) =
                    (self.atom(&mut state, first), self.atom(&mut state, second))
                else {
                    return Vec::new();
                };
                let resume = |&(result, mut after): &(Reference, State)| {
                    after.variables[..LOCALS].copy_from_slice(&state.variables[..LOCALS]);
                    (result, State { flag: state.flag, ..after })
                };
                self.table
                    .entry((function, state.entered([p, q])))
                    .or_default()
                    .iter()
                    .map(resume)
                    .collect()
            }
        }
    }

    fn atom(&mut self, state: &mut State, atom: Atom) -> Option<Reference> {
        match atom {
            Atom::Null => Some(Reference::Null),
            Atom::Filled => Some(Reference::Filled),
            Atom::Variable(variable) => Some(state.variables[variable]),
            Atom::New => {
                state.arrays += 1;
                self.is_complete &= state.arrays <= MAX_ARRAYS;
                (state.arrays <= MAX_ARRAYS).then_some(Reference::New(state.arrays))
            }
        }
    }

    fn those(&self, states: &States, condition: &Condition, outcome: bool) -> States {
        states.iter().copied().filter(|&state| self.can_be(condition, state, outcome)).collect()
    }

    fn can_be(&self, condition: &Condition, state: State, outcome: bool) -> bool {
        let all = |pair: &[Condition; 2]| pair.iter().all(|it| self.can_be(it, state, outcome));
        let any = |pair: &[Condition; 2]| pair.iter().any(|it| self.can_be(it, state, outcome));
        match (condition, outcome) {
            (Condition::Opaque, _) => true,
            (Condition::True, _) => outcome,
            (Condition::Flag, _) => state.flag == outcome,
            (&Condition::IsNull(variable, wanted), _) => {
                ((state.variables[variable] == Reference::Null) == wanted) == outcome
            }
            (Condition::Not(inner), _) => self.can_be(inner, state, !outcome),
            (Condition::And(pair), true) | (Condition::Or(pair), false) => all(pair),
            (Condition::And(pair), false) | (Condition::Or(pair), true) => any(pair),
            (&Condition::Helper(helper, arguments), _) => {
                let inside = state.entered(arguments.map(|variable| state.variables[variable]));
                self.can_be(&self.program.helpers[helper], inside, outcome)
            }
        }
    }
}
