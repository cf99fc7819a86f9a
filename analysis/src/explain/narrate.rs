//! Puts a failure, and the path that leads to it, into words.

use interflow_dataflow::ir::notation::spaced_expression;
use interflow_dataflow::ir::{
    Action, BinaryOperator, Body, Builtin, Expr, ExprId, LocalKind, Next, NodeId, Var,
    strict_operands,
};

use super::null_path::{Fact, Subject};
use super::{Note, Place};
use crate::results::null::NullView;
use crate::wording::capitalized;

/// The characters of code that a message quotes.
const MAX_QUOTED: usize = 30;

/// The steps of a path, which ends at the failing operand.
pub(crate) fn steps<'db>(view: &NullView<'db>, path: &[Fact]) -> Vec<Note<'db>> {
    let mut notes = Vec::new();
    for (index, &fact) in path.iter().enumerate() {
        let previous = index.checked_sub(1).map(|index| path[index]);
        let told = match (path.get(index + 1), fact.subject) {
            (Some(&next), _) => step(view, previous, fact, next),
            (None, Subject::Operand(operand)) => {
                let operation = capitalized(&operation(view.body(fact.instance), operand));
                Some((Place::Expr(operand), format!("{operation} fails.")))
            }
            (None, _) => None,
        };
        notes.extend(
            told.map(|(place, message)| Note::new(view.procedure(fact.instance), place, message)),
        );
    }
    notes
}

/// `None` where the null merely stays where it is.
fn step(
    view: &NullView<'_>,
    previous: Option<Fact>,
    fact: Fact,
    next: Fact,
) -> Option<(Place, String)> {
    let Fact { instance, node, .. } = fact;
    let (body, frame) = (view.body(instance), view.frame(instance));
    let own_name = view.procedure(instance).name(view.db);
    let callee = || body.call_at(node).map(|call| &body.callees[call.callee as usize].name);
    let enters_callee = matches!(body[node].action, Action::Call(_)) && next.node == NodeId::ENTRY;
    let slot = match fact.subject {
        Subject::Operand(expr) => {
            let message = match (&body[expr], next.subject) {
                (_, Subject::After(parameter)) if enters_callee => {
                    let (callee, parameter) = (callee()?, view.slot_name(next.instance, parameter));
                    match body[expr] {
                        Expr::Null => format!("Null is passed to `{callee}` as `{parameter}`."),
                        Expr::Builtin(..) => format!(
                            "`print` yields null, which is passed to `{callee}` as `{parameter}`."
                        ),
                        _ => {
                            let advice = reader(body, node)
                                .and_then(|used| mistaken_guard(body, expr, used));
                            format!(
                                "This passes null to `{callee}` as `{parameter}`.{}",
                                advice.unwrap_or_default()
                            )
                        }
                    }
                }
                (Expr::Builtin(Builtin::Print, _), _) => "`print` yields null.".to_owned(),
                _ => return None,
            };
            return Some((Place::Expr(expr), message));
        }
        Subject::Before(slot) => {
            // A global that goes into a callee and comes out unchanged is told of all the same.
            let message = format!(
                "`{}` holds null when `{}` is called.",
                view.slot_name(instance, slot),
                callee()?
            );
            return (enters_callee && body.is_procedure).then_some((Place::Node(node), message));
        }
        Subject::After(slot) => slot,
    };
    let name = view.slot_name(instance, slot);
    let is_result = body.results().any(|result| result as usize == slot);
    let written = body.writes_at(node).find(|&var| frame.slot(var) == slot);
    Some(match (&body[node].action, written) {
        (Action::Entry, _) if is_result => (
            Place::Node(body.exit()),
            format!("`{own_name}` reaches its end without a `return`, so it yields null."),
        ),
        (Action::Entry, _) if previous.is_some() => return None,
        (Action::Entry, _) if frame.global_in(slot).is_some() => (
            Place::Global(frame.globals[slot - frame.locals].clone()),
            format!("The global `{name}` is null when the program starts."),
        ),
        (Action::Entry, _) => {
            (Place::Local(slot as u32), format!("`{name}` is null until it is assigned."))
        }
        (&Action::Declare(var), _) if frame.slot(var) == slot => {
            (Place::Node(node), format!("`{name}` is declared without a value, so it is null."))
        }
        (Action::Assign(..), Some(_)) if is_result => {
            (Place::Node(node), format!("`{own_name}` returns null."))
        }
        (Action::Assign(..), Some(var)) if body.is_named(var) => {
            (Place::Node(node), format!("`{name}` is assigned null."))
        }
        (Action::Resume, Some(var)) if body.is_named(var) => {
            (Place::Node(node), format!("`{name}` receives null from `{}`.", callee()?))
        }
        (Action::Resume, None)
            if previous.is_some_and(|it| it.node != node.call() || it.instance != instance) =>
        {
            (Place::Node(node), format!("`{}` returns with null in `{name}`.", callee()?))
        }
        (Action::Test(_), _)
            if previous.is_none()
                || body
                    .reads_at(node)
                    .any(|(_, it)| frame.slot(it) == slot && body.compares_with_null(node, it)) =>
        {
            let outcome =
                matches!(body[node].next, Next::Branch { if_true, .. } if if_true == next.node);
            (Place::Node(node), format!("This test is {outcome}, and `{name}` is null."))
        }
        (Action::Assert(_), _) if previous.is_none() => {
            (Place::Node(node), format!("This assertion holds, and `{name}` is null."))
        }
        _ => return None,
    })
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
pub(super) fn reader(body: &Body, call: NodeId) -> Option<ExprId> {
    let temporary = body.writes_at(call.resume()).find(|&var| !body.is_named(var))?;
    let mut later =
        body.node_ids().skip(call.resume().index()).flat_map(|node| body.reads_at(node));
    later.find(|&(_, var)| var == temporary).map(|(read, _)| read)
}
