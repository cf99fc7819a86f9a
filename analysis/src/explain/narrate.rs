//! The one narrator: a sentence for each step of a trace, and the words for operands and operations.

use interflow_dataflow::ir::notation::spaced_expression;
use interflow_dataflow::ir::{
    Action, BinaryOperator, Body, Builtin, Expr, ExprId, LocalKind, NodeId, Var, strict_operands,
};
use interflow_dataflow::show::interpreter::Move;
use interflow_dataflow::show::{Event, Given, Step};

use super::{Note, Place};
use crate::database::Db;
use crate::items::Procedure;
use crate::lower::linked;

/// The characters of code that a message quotes.
const MAX_QUOTED: usize = 30;

/// Tells what happens to one value, whether a run has shown that or the flow of nulls suspects it.
pub(crate) struct Narrator<'db> {
    db: &'db dyn Db,
    value: String,
    is_unassigned: bool,
    /// That of the array, if the value is an index.
    length: Option<usize>,
}

impl<'db> Narrator<'db> {
    pub(super) fn new(db: &'db dyn Db, value: Option<String>, length: Option<usize>) -> Self {
        Narrator {
            db,
            is_unassigned: value.is_none(),
            value: value.unwrap_or_else(|| "no value".to_owned()),
            length,
        }
    }

    pub(crate) fn of_null(db: &'db dyn Db) -> Self {
        Narrator::new(db, Some("null".to_owned()), None)
    }

    pub(crate) fn steps(&self, steps: &[Step]) -> Vec<Note<'db>> {
        let mut notes = Vec::new();
        // That a result is never assigned shows only at the end of its procedure.
        let mut fallen_off = None;
        for step in steps {
            if !matches!(
                step.event,
                Event::Skipped { .. }
                    | Event::Tested { .. }
                    | Event::Called(None)
                    | Event::ArrayMade(_)
            ) {
                notes.extend(fallen_off.take());
            }
            let procedure = Procedure::named(self.db, &step.procedure);
            let note = procedure.and_then(|it| self.tell(it, step.node, &step.event));
            let note = note.map(|it| Note { time: Some(step.time), ..it });
            match note {
                Some(Note { place: Place::Node(node), procedure, .. })
                    if node == linked(self.db, procedure).body.exit() =>
                {
                    fallen_off = note
                }
                _ => notes.extend(note),
            }
        }
        notes.extend(fallen_off);
        notes
    }

    /// `None` for a step that the next one tells of.
    pub(super) fn tell(
        &self,
        procedure: Procedure<'db>,
        node: NodeId,
        event: &Event,
    ) -> Option<Note<'db>> {
        let (value, is_unassigned) = (&self.value, self.is_unassigned);
        let body = &*linked(self.db, procedure).body;
        let callee = || body.call_at(node).map(|call| &body.callees[call.callee as usize].name);
        let (place, message) = match *event {
            Event::Made(expr) => (
                Place::Expr(expr),
                match body[expr] {
                    Expr::Builtin(Builtin::Print, _) => "`print` yields null.".to_owned(),
                    Expr::Builtin(
                        Builtin::Read | Builtin::ReadInt | Builtin::Time | Builtin::StringToInt,
                        _,
                    ) => format!("This gives {value}."),
                    _ => return None,
                },
            ),
            Event::ArrayMade(expr) => {
                (Place::Expr(expr), format!("This array has the length {}.", self.length?))
            }
            Event::GlobalStarted(ref global) if is_unassigned => {
                // A global need not be declared, so the first statement stands for the start.
                (
                    Place::Node(NodeId(1)),
                    format!("`{}` has no value when the program starts.", global.name),
                )
            }
            Event::GlobalStarted(ref global) => (
                Place::Global(global.clone()),
                format!("The global `{}` is {value} when the program starts.", global.name),
            ),
            Event::Moved(how) => self.moved(procedure, node, how)?,
            Event::Loaded { element, .. } if is_hidden(body, element) => return None,
            Event::Loaded { element, position } => {
                (Place::Expr(element), format!("This reads {value} from index {position}."))
            }
            Event::Called(_) if body.passes_arguments(node) => return None,
            Event::Called(None) => (Place::Node(node), format!("`{}` is called.", callee()?)),
            Event::Called(Some(ref global)) if is_unassigned => (
                Place::Node(node),
                format!("`{global}` has no value yet when `{}` is called.", callee()?),
            ),
            Event::Called(Some(ref global)) => (
                Place::Node(node),
                format!("`{global}` holds {value} when `{}` is called.", callee()?),
            ),
            Event::Returned(ref global) => {
                (Place::Node(node), format!("`{}` returns with {value} in `{global}`.", callee()?))
            }
            Event::Skipped { outcome, ref variable } => {
                let is_for = body
                    .reads_at(node)
                    .any(|(read, _)| body.kind_read_by(read) == Some(LocalKind::Loop));
                let reason = if is_for {
                    "The loop has no element left".to_owned()
                } else {
                    format!("This test is {outcome}")
                };
                let skipped = match &**variable {
                    "return" => "the `return`".to_owned(),
                    _ => format!("the assignment to `{variable}`"),
                };
                (Place::Node(node), format!("{reason}, so {skipped} is skipped."))
            }
            Event::Tested { outcome, ref variable } if value == "null" => {
                let result = match body[node].action {
                    Action::Assert(_) => "This assertion holds".to_owned(),
                    _ => format!("This test is {outcome}"),
                };
                (Place::Node(node), format!("{result}, and `{variable}` is null."))
            }
            Event::Decided(outcome) => (Place::Node(node), format!("This test is {outcome}.")),
            Event::Assigned(ref variable, ref given) => {
                (Place::Node(node), format!("`{variable}` is assigned {}.", described(given)))
            }
            Event::Tested { .. } => return None,
        };
        Some(Note::new(procedure, place, message))
    }

    fn moved(&self, procedure: Procedure<'db>, node: NodeId, how: Move) -> Option<(Place, String)> {
        let (own, value, own_name) =
            (linked(self.db, procedure), &self.value, procedure.name(self.db));
        let (body, here) = (&*own.body, Place::Node(node));
        let callee = || body.call_at(node).map(|call| own.callees[call.callee as usize]);
        let is_result = |var| matches!(var, Var::Local(it) if body.locals[it as usize].kind == LocalKind::Result);
        Some(match how {
            Move::StartLocal(index) => {
                let (name, is_declared) = (
                    &body.locals[index as usize].name,
                    matches!(body[node].action, Action::Declare(_)),
                );
                let place = if is_declared { here } else { Place::Local(index) };
                match () {
                    _ if is_result(Var::Local(index)) => (
                        Place::Node(body.exit()),
                        format!(
                            "`{own_name}` reaches its end without a `return`, so it yields null."
                        ),
                    ),
                    _ if self.is_unassigned => (place, format!("`{name}` starts without a value.")),
                    _ if is_declared => {
                        (place, format!("`{name}` is declared without a value, so it is null."))
                    }
                    // The test that made the search try a null says more.
                    _ if (index as usize) < body.parameters().len() && value == "null" => {
                        return None;
                    }
                    _ if (index as usize) < body.parameters().len() => {
                        (place, format!("`{name}` starts as {value}."))
                    }
                    _ => (place, format!("`{name}` is null until it is assigned.")),
                }
            }
            Move::StartElements(new) => {
                (Place::Expr(new), "The elements of this new array start as null.".to_owned())
            }
            Move::Assign { var, .. } if is_result(var) => {
                (here, format!("`{own_name}` returns {value}."))
            }
            Move::Assign { var, .. } if body.is_named(var) => {
                (here, format!("`{}` is assigned {value}.", body.name_of(var)))
            }
            Move::Receive { var, .. } if body.is_named(var) => (
                here,
                format!(
                    "`{}` receives {value} from `{}`.",
                    body.name_of(var),
                    callee()?.name(self.db)
                ),
            ),
            Move::Pass { argument, parameter } if !body.passes_arguments(node) => {
                let (callee, argument) = (callee()?, body.unchecked(argument));
                let (name, parameter) = (
                    callee.name(self.db),
                    &linked(self.db, callee).body.locals[parameter as usize].name,
                );
                let advice = reader(body, node)
                    .and_then(|used| mistaken_guard(body, argument, used))
                    .filter(|_| value == "null");
                (
                    Place::Expr(argument),
                    match body[argument] {
                        Expr::Null => format!("Null is passed to `{name}` as `{parameter}`."),
                        _ => format!(
                            "This passes {value} to `{name}` as `{parameter}`.{}",
                            advice.unwrap_or_default()
                        ),
                    },
                )
            }
            Move::Store { value: stored, position } => {
                let array = match body[node].action {
                    Action::Store { array, value, .. } if value == stored => written(body, array),
                    Action::Update { array, .. } => Some(format!("`{}`", body.name_of(array))),
                    _ => None,
                };
                let array = array.unwrap_or_else(|| "the array".to_owned());
                (Place::Expr(stored), format!("This puts {value} at index {position} of {array}."))
            }
            _ => return None,
        })
    }
}

/// Whether a `for` loop reads the element, so that the text does not show it.
fn is_hidden(body: &Body, element: ExprId) -> bool {
    matches!(body[element], Expr::Index { index, .. } if body.kind_read_by(index) == Some(LocalKind::Loop))
}

/// Such as `null`, `0` or `the string "a"`.
pub(super) fn described(value: &Given) -> String {
    match value {
        Given::String(text) if text.chars().count() > 40 || text.contains(['\n', '\r', '`']) => {
            "a string".to_owned()
        }
        Given::String(_) => format!("the string {value}"),
        Given::Array(_) => "an array".to_owned(),
        _ => value.to_string(),
    }
}

/// Whether the expression makes a null by itself.
pub(crate) fn is_origin(expr: &Expr) -> bool {
    matches!(expr, Expr::Null | Expr::Builtin(Builtin::Print, _))
}

/// What to call an operand.
pub(crate) fn subject(body: &Body, operand: ExprId) -> String {
    match body[operand] {
        Expr::Var(var) if body.is_named(var) => format!("`{}`", body.name_of(var)),
        Expr::Var(_) => match writer(body, operand).map(|node| &body[node].action) {
            Some(Action::Call(call)) => {
                format!("the result of `{}`", body.callees[call.callee as usize].name)
            }
            Some(&Action::Assign(_, saved)) => subject(body, saved),
            _ => "this value".to_owned(),
        },
        Expr::Builtin(builtin, _) => format!("the result of `{}`", builtin.name()),
        Expr::NonNull(checked) => subject(body, checked),
        _ if body.exprs_at(body.node_of(operand)).any(|it| *it.1 == Expr::NonNull(operand)) => {
            "the value".to_owned()
        }
        _ => written(body, operand).unwrap_or_else(|| "the operand".to_owned()),
    }
}

/// An operand with a role, as in "the index `i`".
pub(crate) fn named(body: &Body, operand: ExprId, role: &str) -> String {
    match written(body, operand) {
        Some(text) => format!("{role} {text}"),
        None if body.kind_read_by(operand) == Some(LocalKind::Temporary) => subject(body, operand),
        None => role.to_owned(),
    }
}

/// An expression as code, if that is short and says more than its value does.
pub(crate) fn written(body: &Body, expr: ExprId) -> Option<String> {
    let is_literal = matches!(
        body[expr],
        Expr::Integer(_) | Expr::Boolean(_) | Expr::String(_) | Expr::Null | Expr::Array(_)
    );
    Some(format!("`{}`", short_text(body, expr).filter(|_| !is_literal)?))
}

/// A call as code, with `…` for each long argument.
pub(crate) fn call(body: &Body, node: NodeId) -> String {
    let Some(call) = body.call_at(node) else { return String::new() };
    let argument =
        |&(_, it): &(u32, ExprId)| short_text(body, it).unwrap_or_else(|| "…".to_owned());
    let arguments = Vec::from_iter(call.arguments.iter().take(MAX_QUOTED / 4).map(argument));
    format!("`{}({})`", body.callees[call.callee as usize].name, arguments.join(", "))
}

fn short_text(body: &Body, expr: ExprId) -> Option<String> {
    let mut first = expr;
    while let Some(operand) = body[first].operands().next() {
        first = operand;
    }
    let text =
        (expr.index() - first.index() < MAX_QUOTED).then(|| spaced_expression(body, expr))?;
    // A temporary's name is no part of the program's text.
    (text.len() <= MAX_QUOTED && !text.contains(['$', '?', '`', '\n', '\r'])).then_some(text)
}

/// What fails on the operand.
pub(crate) fn operation(body: &Body, operand: ExprId) -> String {
    let node = body.node_of(operand);
    let user = body.exprs_at(node).find(|(_, expr)| strict_operands(expr).any(|it| it == operand));
    if let Some((check, Expr::NonNull(_))) = user {
        return way_into_nonnull(body, check);
    }
    match (user.map(|(_, expr)| expr), &body[node].action) {
        _ if body.kind_read_by(operand) == Some(LocalKind::Loop) => "looping over it".to_owned(),
        (None, &Action::Store { value, .. }) if value == operand => {
            "storing it in an array of `nonnull` elements".to_owned()
        }
        (Some(&Expr::Index { array, .. }), _) | (None, &Action::Store { array, .. }) => {
            if array == operand { "indexing it" } else { "using it as an index" }.to_owned()
        }
        (Some(Expr::Binary(operator, ..)), _) => format!("applying `{}` to it", operator.symbol()),
        (Some(Expr::Builtin(builtin, _)), _) => format!("passing it to `{}`", builtin.name()),
        (Some(Expr::New { .. }), _) => "using it as the size of an array".to_owned(),
        (Some(_), _) => "negating it".to_owned(),
        (None, Action::Assert(_)) => "asserting it".to_owned(),
        (None, _) => "using it as a condition".to_owned(),
    }
}

/// Where the value goes that `check` looks at.
fn way_into_nonnull(body: &Body, check: ExprId) -> String {
    let is_result =
        |var| matches!(var, Var::Local(it) if body.results().any(|result| result == it));
    let is_nonnull = |var| matches!(var, Var::Local(it) if body.locals[it as usize].is_nonnull);
    match body[body.node_of(check)].action {
        Action::Assign(var, value) if value == check && is_nonnull(var) => match is_result(var) {
            true => "returning it as a `nonnull` result".to_owned(),
            false => format!("putting it into the `nonnull` variable `{}`", body.name_of(var)),
        },
        Action::Call(ref call) if call.arguments.iter().any(|&(_, it)| it == check) => {
            format!("passing it to `{}` as `nonnull`", body.callees[call.callee as usize].name)
        }
        _ if body.kind_read_by(body.unchecked(check)) == Some(LocalKind::Result) => {
            "yielding it as a `nonnull` result".to_owned()
        }
        _ => "giving it a `nonnull` type".to_owned(),
    }
}

/// A sentence about the `and` of `a != null and a[0] > 0`, or the `or` of its negation. `read` is
/// the second `a`, and `used` is the operand that depends on it.
pub(crate) fn mistaken_guard(body: &Body, read: ExprId, used: ExprId) -> Option<String> {
    let (&Expr::Var(var), node) = (&body[read], body.node_of(used)) else { return None };
    let reads_it = |node: NodeId| body.reads_at(node).any(|(_, other)| other == var);
    let tests_it = |id: ExprId, expr: &Expr| match *expr {
        Expr::Binary(BinaryOperator::Equal | BinaryOperator::NotEqual, left, right) => {
            [left, right].iter().any(|&side| body[side] == Expr::Var(var))
        }
        // A test in a helper, or one that was saved because a call follows it.
        Expr::Var(temporary) if !body.is_named(temporary) => writer(body, id).is_some_and(reads_it),
        _ => false,
    };
    let operator = body.exprs_at(node).find_map(|(id, expr)| {
        let Expr::Binary(operator @ (BinaryOperator::And | BinaryOperator::Or), left, _) = *expr
        else {
            return None;
        };
        let mut on_the_left = body.exprs_at(node).take_while(|&(other, _)| other <= left);
        (left < used && used < id && on_the_left.any(|(id, expr)| tests_it(id, expr)))
            .then_some(operator.symbol())
    })?;
    let cure = match (&body[node].action, operator) {
        (Action::Assert(_), "and") => "write two `assert`s",
        _ => "use nested `if`s",
    };
    Some(format!(" `{operator}` evaluates both sides, so the test before it is no guard: {cure}."))
}

/// The assignment or the ℓc that gave a temporary the value which is read here.
fn writer(body: &Body, read: ExprId) -> Option<NodeId> {
    let mut earlier = (0..body.node_of(read).0).rev().map(NodeId);
    let node =
        earlier.find(|&node| body.writes_at(node).any(|var| body[read] == Expr::Var(var)))?;
    Some(if body[node].action == Action::Resume { node.call() } else { node })
}

/// Where the result of a call is read, if it goes into a temporary.
fn reader(body: &Body, call: NodeId) -> Option<ExprId> {
    let temporary = body.writes_at(call.resume()).find(|&var| !body.is_named(var))?;
    let mut later =
        body.node_ids().skip(call.resume().index()).flat_map(|node| body.reads_at(node));
    later.find(|&(_, var)| var == temporary).map(|(read, _)| read)
}
