//! The loops and recursions that a run may be stuck in, and what their text says.

use crate::bits::Bits;
use crate::ir::{
    Action, Body, Builtin, Expr, Next, NodeId, Point, Program, Var, constant_truth, stops_every_run,
};
use crate::limits::show::MAX_CYCLES_TRIED;
use crate::show::interpreter::{Failure, State};
use crate::show::search::subject::Subject;

pub(super) struct Cycle {
    /// Where each round starts: the head of the loop, or the entry of the recursive procedure.
    pub(super) head: Point,
    /// How many calls are open there. A recursion goes deeper from here.
    pub(super) depth: usize,
    /// The loop's test, or the recursive call.
    pub(super) blamed: Point,
    /// Those of the loop, or of the whole procedure.
    nodes: Bits,
    /// The tests that can leave the loop, or all tests of the procedure.
    exits: Vec<NodeId>,
}

impl Cycle {
    /// A deep recursion first, and then the loops from the inside out.
    pub(super) fn open_at(program: &Program, stop: &Failure) -> Vec<Cycle> {
        let open = stop.calls.iter().chain([&stop.point]).copied().enumerate();
        let open = Vec::from_iter(open).into_iter().rev().take(2 * MAX_CYCLES_TRIED);
        let loops = open.flat_map(|(depth, Point { procedure, node })| {
            let body = &program[procedure].body;
            let (mut ahead, mut pending) = (Bits::EMPTY, vec![node]);
            while let Some(next) = pending.pop() {
                pending.extend(body[next].next.targets().filter(|it| ahead.insert(it.index())));
            }
            let is_behind = |&head: &usize| head <= node.index() && ahead.contains(head);
            let heads = Vec::from_iter(body.loop_heads().iter().filter(is_behind));
            let heads = heads.into_iter().rev().map(move |it| procedure.at(NodeId(it as u32)));
            let loops = heads.filter_map(move |head| Cycle::of_loop(body, head, depth));
            loops.filter(move |it| it.nodes.contains(node.index()))
        });
        let recursion = Cycle::of_recursion(program, &stop.calls);
        recursion.into_iter().chain(loops).take(MAX_CYCLES_TRIED).collect()
    }

    fn of_recursion(program: &Program, calls: &[Point]) -> Option<Cycle> {
        let middle = calls.len() / 2;
        let period = 1 + calls.get(middle + 1..)?.iter().position(|&it| it == calls[middle])?;
        // Of several calls in a ring, the same one gets the blame wherever the run has stopped.
        let position = (middle..middle + period).max_by_key(|&it| calls[it])?;
        let (_, callee) = program.call_at(calls[position])?;
        let body = &program[callee].body;
        Some(Cycle {
            head: callee.at(NodeId::ENTRY),
            depth: position + 1,
            blamed: calls[position],
            nodes: (0..body.nodes.len()).collect(),
            exits: body
                .node_ids()
                .filter(|&it| matches!(body[it].action, Action::Test(_)))
                .collect(),
        })
    }

    /// `None` if the loop has no way out, as that is meant, or no body, as that is still to be typed.
    fn of_loop(body: &Body, head: Point, depth: usize) -> Option<Cycle> {
        let (predecessors, mut nodes) = (body.predecessors(), Bits::EMPTY);
        let mut pending = vec![head.node];
        while let Some(node) = pending.pop() {
            let leads_here =
                |&&it: &&NodeId| it >= head.node && ways_on(body, it).any(|to| to == node);
            let found = predecessors[node.index()].iter().filter(leads_here);
            pending.extend(found.filter(|it| nodes.insert(it.index())));
        }
        let inside = || nodes.iter().map(|it| NodeId(it as u32));
        let can_leave = |&node: &NodeId| ways_on(body, node).any(|it| !nodes.contains(it.index()));
        let exits = Vec::from_iter(inside().filter(can_leave));
        let test = inside().find(|&it| matches!(body[it].action, Action::Test(_)))?;
        let is_worth_it =
            !exits.is_empty() && inside().any(|it| it > test || is_statement(body, it));
        is_worth_it.then(|| Cycle { head, depth, blamed: head.procedure.at(test), nodes, exits })
    }

    pub(super) fn is_recursion(&self) -> bool {
        self.head.node == NodeId::ENTRY
    }

    /// Whether a run stays in the loop only as long as its test is true.
    pub(super) fn needs_true_test(&self, program: &Program) -> bool {
        let next = program[self.blamed.procedure].body[self.blamed.node].next;
        matches!(next, Next::Branch { if_false, .. } if !self.nodes.contains(if_false.index()))
    }

    pub(super) fn starts_round<Tag>(&self, state: &State<'_, Tag>) -> bool {
        state.point == self.head
            && match self.is_recursion() {
                true => state.calls().next_back() == Some(self.blamed),
                false => state.depth() == self.depth,
            }
    }

    /// Whether a run has got out since it started a round at `depth`.
    pub(super) fn is_left<Tag>(&self, state: &State<'_, Tag>, depth: usize) -> bool {
        state.depth() < depth
            || state.depth() == depth && !self.nodes.contains(state.point.node.index())
    }

    /// The variables that decide whether a run gets out, as slots of the head's procedure. A test
    /// with calls in it brings their arguments, and the globals that the callees name.
    pub(super) fn deciders(&self, program: &Program) -> Vec<usize> {
        let (procedure, mut slots) = (&program[self.head.procedure], Vec::new());
        let body = &procedure.body;
        let test = if self.is_recursion() { NodeId::ENTRY } else { self.blamed.node };
        for node in (self.head.node.0..test.0).map(NodeId).chain(self.exits.iter().copied()) {
            let is_measured = |read| {
                let length = Expr::Builtin(Builtin::ArrayLength, Box::new([read]));
                body.exprs_at(node).any(|it| *it.1 == length)
            };
            let reads =
                body.reads_at(node).filter(|&(it, var)| body.is_named(var) && !is_measured(it));
            slots.extend(reads.map(|(_, var)| procedure.slot(var)));
            if let Some((_, callee)) = program.call_at(self.head.procedure.at(node)) {
                slots.extend(program[callee].globals.iter().map(|it| body.locals.len() + it));
            }
        }
        if self.is_recursion() && slots.is_empty() {
            slots.extend(body.value_parameters().map(|it| it.0 as usize));
        }
        let mut seen = Bits::EMPTY;
        slots.retain(|&it| seen.insert(it));
        slots
    }

    /// Whether a statement in a round can give the slot another value.
    pub(super) fn assigns(&self, program: &Program, slot: usize) -> bool {
        let locals = program[self.head.procedure].body.locals.len();
        let is_it = |at: Point, is_own: bool, var: Var| match var {
            Var::Local(index) => is_own && index as usize == slot,
            Var::Global(index) => locals + program[at.procedure].globals[index as usize] == slot,
        };
        self.points(program).any(|(at, is_own)| {
            let body = &program[at.procedure].body;
            let changed_in_part = match body[at.node].action {
                Action::Update { array: var, .. } | Action::Declare(var) => Some(var),
                _ => None,
            };
            let passed =
                program.call_at(at).filter(|it| self.is_recursion() && it.1 == self.head.procedure);
            body.writes_at(at.node).chain(changed_in_part).any(|var| is_it(at, is_own, var))
                || passed.into_iter().flat_map(|it| &it.0.arguments).any(|&(parameter, value)| {
                    let is_same = is_own && body[value] == Expr::Var(Var::Local(parameter));
                    parameter as usize == slot && !is_same
                })
        })
    }

    /// Whether the text shows that the tests which could lead out go the same way in every round.
    pub(super) fn is_untouched(&self, program: &Program) -> bool {
        let procedure = &program[self.head.procedure];
        let stores = || {
            let action = |at: Point| &program[at.procedure].body[at.node].action;
            self.points(program).any(|(at, _)| matches!(action(at), Action::Store { .. }))
        };
        let is_steady = |(_, expr): (_, &Expr)| match *expr {
            Expr::Var(var) => !self.assigns(program, procedure.slot(var)),
            Expr::Index { .. } => !stores(),
            _ => !is_input(expr),
        };
        (self.is_recursion() || self.exits == [self.head.node])
            && self.exits.iter().flat_map(|&it| procedure.body.exprs_at(it)).all(is_steady)
    }

    /// Whether a run that has gone round the loop once can neither get out nor stop, on any path.
    pub(super) fn is_trap(&self, subject: &Subject) -> bool {
        let program = &subject.program;
        let goes_on = |(at, _): (Point, bool)| {
            let body = &program[at.procedure].body;
            subject.is_safe(at)
                && !matches!(body[at.node].action, Action::Assume(_))
                && !body.exprs_at(at.node).any(|it| is_input(it.1))
        };
        !self.is_recursion() && self.is_untouched(program) && self.points(program).all(goes_on)
    }

    /// All that a round can run, each with whether it is among the cycle's own nodes.
    fn points<'a>(&self, program: &'a Program) -> impl Iterator<Item = (Point, bool)> + use<'a> {
        let own = self.nodes.iter().map(|it| (self.head.procedure.at(NodeId(it as u32)), true));
        let (mut pending, mut entered) = (Vec::from_iter(own), Bits::EMPTY);
        entered.extend(self.is_recursion().then_some(self.head.procedure.index()));
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            if let Some((_, callee)) =
                program.call_at(next.0).filter(|it| entered.insert(it.1.index()))
            {
                pending.extend(program[callee].body.node_ids().map(|it| (callee.at(it), false)));
            }
            Some(next)
        })
    }
}

/// The successors, without those that a constant test rules out.
fn ways_on(body: &Body, node: NodeId) -> impl Iterator<Item = NodeId> {
    let truth = body[node].action.condition().and_then(|it| constant_truth(body, it));
    match (body[node].next, truth) {
        _ if stops_every_run(body, node) => Next::End,
        (Next::Branch { if_true, .. }, Some(true)) => Next::Goto(if_true),
        (Next::Branch { if_false, .. }, Some(false)) => Next::Goto(if_false),
        (next, _) => next,
    }
    .targets()
}

/// As opposed to a part of a test. With `goto`, a loop's body may come before its test.
fn is_statement(body: &Body, node: NodeId) -> bool {
    body.writes_at(node).any(|var| body.is_named(var))
}

fn is_input(expr: &Expr) -> bool {
    matches!(
        expr,
        Expr::Builtin(Builtin::Read | Builtin::ReadInt | Builtin::Time, _) | Expr::Unknown(_)
    )
}
