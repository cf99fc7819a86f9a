//! Makes one run, and holds each claim against it.

use interflow_dataflow::ir::{
    Action, BinaryOperator, Builtin, Expr, ExprId, Hazard, Kind, NodeId, Point, Var,
};
use interflow_dataflow::show::interpreter::{
    Cause, Fault, Move, Shadow, State, Tagged, Value, run,
};
use interflow_dataflow::show::{Inputs, Playback, Witness};
use interflow_syntax::Span;

use super::claims::Claims;
use super::facts::{Moment, Variable, allow};

/// A claim that a run refutes: what sort of claim, and the details.
pub type Lie = (&'static str, String);

#[derive(Default)]
pub struct Ending {
    pub lies: Vec<Lie>,
    pub failure: Option<(Span, Hazard)>,
    /// How many invariants, summaries and hovers were held against a state.
    pub compared: usize,
}

#[derive(Clone, Copy, Default)]
pub struct Origin {
    /// Which argument or line the value is a copy of.
    input: Option<usize>,
    is_literal: bool,
    /// The assignment that gave it is said to be dead.
    is_dead: bool,
}

/// What a run has found out about an argument or a line.
#[derive(Clone, Copy, Default)]
struct Knowledge {
    used_as: Option<Kind>,
    /// It has failed `can_convert_to_int`, or equals a literal.
    is_learnt: bool,
    /// It has been joined, or equals another input, so what is learnt of those may tell of it.
    is_entangled: bool,
}

struct Activation {
    at_entry: Vec<Value<Origin>>,
    previous: NodeId,
    /// By node.
    rounds: Vec<i128>,
    has_passed_the_unavoidable: bool,
}

struct Watcher<'a> {
    claims: &'a Claims<'a>,
    ending: Ending,
    activations: Vec<Activation>,
    inputs: Vec<Knowledge>,
    /// The operand that the run has stopped at is an input, and may be taken to be what was asked.
    is_assumed_away: bool,
    /// The program may have learnt otherwise all the same, so the run can be a witness.
    is_entangled: bool,
}

/// `None` if an input is not what the program first asks for. Nothing is claimed of such a run.
pub fn watch(claims: &Claims<'_>, witness: &Witness, max_steps: u64) -> Option<Ending> {
    let (program, main) = (claims.program, claims.program.main.unwrap());
    let inputs = Inputs::parse(program, &program[main].body, &witness.arguments).unwrap();
    let inputs = Inputs { max_steps: Some(max_steps), ..inputs };
    let (ending, activations) = Default::default();
    let mut watcher = Watcher {
        claims,
        ending,
        activations,
        inputs: Vec::new(),
        is_assumed_away: false,
        is_entangled: false,
    };
    let mut host = Playback::new(&witness.input, &witness.clock);
    let failure = run(program, main, &inputs, &mut host, &mut watcher).err();
    if let Some(failure) = failure
        && let Cause::Fault(hazard) = failure.cause
    {
        let check = (failure.location(program).span, hazard);
        if hazard == Hazard::Type && watcher.is_assumed_away {
            return watcher
                .is_entangled
                .then(|| Ending { failure: Some(check), ..Ending::default() });
        }
        watcher.ending.failure = Some(check);
        // Nothing is claimed of a run that lacks one of the program's inputs.
        let read = failure.operand.map(|it| &program[failure.point.procedure].body[it]);
        let is_input = |inputs: &Vec<&str>| inputs.contains(&&claims.text[check.0.range()]);
        if hazard == Hazard::Unassigned
            && matches!(read, Some(Expr::Var(Var::Global(_))))
            && claims.inputs.as_ref().is_none_or(is_input)
        {
            return Some(watcher.ending);
        }
        for (name, covered, open) in &claims.open {
            if covered.contains(check.0) && !open.contains(&check) {
                watcher.lie(name, format!("{check:?} is proved, but {}", failure.message));
            }
        }
        if hazard == Hazard::Assertion && claims.proved_assertions.contains(&failure.point) {
            watcher.lie("hint", format!("the assertion {check:?} is proved"));
        }
    }
    Some(watcher.ending)
}

impl Watcher<'_> {
    fn lie(&mut self, sort: &'static str, details: String) {
        if self.ending.lies.iter().all(|it| it.0 != sort) {
            self.ending.lies.push((sort, details));
        }
    }

    fn new_input(&mut self) -> Origin {
        self.inputs.push(Knowledge::default());
        Origin { input: Some(self.inputs.len() - 1), ..Origin::default() }
    }

    fn with_moment<T>(&self, state: &State<'_, Origin>, ask: impl FnOnce(&Moment<'_>) -> T) -> T {
        let activation = self.activations.last().unwrap();
        let value = |Variable { slot, is_old }| match is_old {
            true => activation.at_entry[slot].clone(),
            false => state.slot(slot).value.clone(),
        };
        ask(&Moment { value: &value, rounds: activation.rounds[state.point.node.index()] })
    }

    fn leave(&mut self, state: &State<'_, Origin>) {
        let (claims, name) = (self.claims, &state.procedure.symbol.name);
        for (given, ensures) in claims.summaries.get(&state.point.procedure).into_iter().flatten() {
            if self.with_moment(state, |now| given.iter().all(|it| it.holds(now) == Some(true))) {
                self.ending.compared += 1;
                if !self.with_moment(state, |now| allow(ensures, now)) {
                    self.lie("summary", format!("given {given:?}, `{name}` ensures {ensures:?}"));
                }
            }
        }
        if self.activations.pop().unwrap().has_passed_the_unavoidable {
            self.lie("unavoidable", format!("no arguments of `{name}` avoid the failure"));
        }
    }

    /// Notes what the program gets to know about the inputs among an expression's operands.
    fn learn(&mut self, state: &State<'_, Origin>, expr: &Expr, result: &Value<Origin>) {
        let input = |operand| state.operand(operand).tag.input;
        for demand in expr.demands() {
            if let Some(input) = input(demand.operand) {
                self.inputs[input].used_as = self.inputs[input].used_as.or(demand.kind);
            }
        }
        let is_true = matches!(result, Value::Integer(1));
        let entangles = match *expr {
            Expr::Builtin(Builtin::Concat, _) => true,
            Expr::Binary(BinaryOperator::Equal, ..) => is_true,
            Expr::Binary(BinaryOperator::NotEqual, ..) => !is_true,
            _ => false,
        };
        for input in expr.operands().filter_map(input).filter(|_| entangles) {
            self.inputs[input].is_entangled = true;
        }
        let learnt = match *expr {
            Expr::Builtin(Builtin::CanConvertToInt, ref text) if !is_true => input(text[0]),
            Expr::Binary(operator @ (BinaryOperator::Equal | BinaryOperator::NotEqual), a, b)
                if is_true == (operator == BinaryOperator::Equal) =>
            {
                let beside_literal = |a, b| input(a).filter(|_| state.operand(b).tag.is_literal);
                beside_literal(a, b).or(beside_literal(b, a))
            }
            _ => None,
        };
        learnt.into_iter().for_each(|input| self.inputs[input].is_learnt = true);
    }

    fn read(&mut self, state: &State<'_, Origin>, read: ExprId, result: &Tagged<Origin>) {
        let (claims, span) = (self.claims, state.procedure.expr_location(read).span);
        if result.tag.is_dead {
            self.lie("dead", format!("the value that is read at {span:?} is never read"));
        }
        let Some((words, facts)) = claims.hovers.get(&(state.point.procedure, read)) else {
            return;
        };
        let is_null = matches!(result.value, Value::Null);
        let wrong_word = if is_null { "non-null" } else { "null" };
        if state.program.has_null() && words.iter().all(|&it| it == wrong_word) {
            self.lie("null hover", format!("{span:?} is {words:?}"));
        }
        self.ending.compared += 1;
        if !self.with_moment(state, |now| allow(facts, now)) {
            self.lie("hover", format!("at {span:?}, {facts:?}"));
        }
    }
}

impl Shadow for Watcher<'_> {
    type Tag = Origin;

    fn observe(&mut self, state: &State<'_, Origin>) -> Result<(), Fault> {
        let (claims, point @ Point { procedure, node }) = (self.claims, state.point);
        if node == NodeId::ENTRY {
            let slots = 0..state.program.slot_count(procedure);
            self.activations.push(Activation {
                at_entry: slots.map(|it| state.slot(it).value.clone()).collect(),
                previous: node,
                rounds: vec![0; state.body().nodes.len()],
                has_passed_the_unavoidable: false,
            });
        }
        let activation = self.activations.last_mut().unwrap();
        let rounds = &mut activation.rounds[node.index()];
        *rounds = if activation.previous < node { 0 } else { *rounds + 1 };
        activation.previous = node;
        activation.has_passed_the_unavoidable |= claims.unavoidable.contains(&point);

        let span = || state.program.location(point).span;
        if claims.unreachable.contains(&point) {
            self.lie("unreachable", format!("no run gets to {:?}", span()));
        }
        for cases in claims.invariants.get(&point).into_iter().flatten() {
            self.ending.compared += 1;
            if !self.with_moment(state, |now| allow(cases, now)) {
                self.lie("invariant", format!("at {:?}, {cases:?}", span()));
            }
        }
        if state.body()[node].action == Action::Exit {
            self.leave(state);
        }
        Ok(())
    }

    fn evaluated(&mut self, state: &State<'_, Origin>, id: ExprId, result: &mut Tagged<Origin>) {
        let (expr, span) = (&state.body()[id], state.procedure.expr_location(id).span);
        self.learn(state, expr, &result.value);
        match expr {
            Expr::Builtin(Builtin::Read, _) => result.tag = self.new_input(),
            Expr::Integer(_) | Expr::String(_) => result.tag.is_literal = true,
            Expr::Var(_) => self.read(state, id, result),
            _ => {}
        }
        // A `for` loop's own variables stand at its array too.
        let is_written = !matches!(*expr, Expr::Var(var) if !state.body().is_named(var));
        if !matches!(result.value, Value::Null)
            && is_written
            && self.claims.always_null.contains(&span)
        {
            self.lie("error", format!("{span:?} is always null"));
        }
    }

    fn moved(&mut self, state: &State<'_, Origin>, how: Move, value: &mut Tagged<Origin>) {
        let is_argument = self.activations.is_empty() && value.value.kind().is_some();
        let write: Option<Var> = match how {
            Move::StartLocal(_) if is_argument && !matches!(value.value, Value::Null) => {
                return value.tag = self.new_input();
            }
            Move::Assign { var, .. } | Move::Receive { var, .. } => Some(var),
            _ => None,
        };
        let write = write.map(|var| (state.point, var));
        value.tag.is_dead = write.is_some_and(|it| self.claims.dead.contains(&it));
        let Some(hint) = write.and_then(|it| self.claims.assigned.get(&it)) else { return };
        let moment = Moment { value: &|_| value.value.clone(), rounds: 0 };
        if !allow(std::slice::from_ref(hint), &moment) {
            let span = state.program.location(state.point).span;
            self.lie("null hint", format!("{span:?} assigns {hint:?}"));
        }
    }

    fn stopped(&mut self, state: &State<'_, Origin>, operand: Option<ExprId>) {
        let Some((operand, value)) = operand.and_then(|it| Some((it, state.evaluated(it)?))) else {
            return;
        };
        let demand = state.body().demands_at(state.point.node).find(|it| it.operand == operand);
        self.is_entangled = value.tag.input.is_some_and(|it| self.inputs[it].is_entangled);
        self.is_assumed_away = value.tag.input.is_some_and(|input| {
            let Knowledge { used_as, is_learnt, .. } = self.inputs[input];
            // A line is a string, whatever it is used as.
            let is_line =
                input >= state.program[state.program.main.unwrap()].body.parameters().len();
            let known = used_as.or(is_line.then_some(Kind::String));
            !is_learnt && known.is_none_or(|kind| demand.is_some_and(|it| it.kind == Some(kind)))
        });
    }
}
