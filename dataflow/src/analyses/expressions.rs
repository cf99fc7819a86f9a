//! AExp⋆, the program's non-trivial arithmetic expressions, and what kills them.
//!
//! Element reads count as arithmetic. An expression without locals is *shared*: it is the same in
//! every procedure, and flows through calls. Any other stays with its procedure, and goes around.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use crate::ir::notation::compact_expression;
use crate::ir::{
    Action, BinaryOperator, CallSite, Effects, Expr, ExprId, LocalKind, Point, ProcedureId,
    Program, UnaryOperator, Var, overwritten_at, updated_at,
};
use crate::lattices::Set;
use crate::limits::{LONG_EXPRESSION, MAX_LONG_EXPRESSIONS};
use crate::solvers::Refusal;
use crate::tables::{Facts, Scope};

/// Equal expressions have one id, wherever they occur.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct ExpressionId(u32);

pub(super) type ExpressionSet = Set<ExpressionId>;

pub(super) struct Expressions<'p> {
    program: &'p Program,
    effects: Vec<Effects>,
    all: Vec<Expression>,
    /// For each procedure and `ExprId`. `None` if evaluating twice may give different values.
    ids: Vec<Vec<Option<ExpressionId>>>,
}

struct Expression {
    occurrence: (ProcedureId, ExprId),
    is_arithmetic: bool,
    /// What its value depends on.
    inputs: Set<Input>,
    /// About that of its text, which is printed only when a table shows it.
    length: usize,
    text: OnceCell<String>,
}

impl Expression {
    /// What it may come to hold: only an arithmetic one is ever printed.
    fn size(&self) -> usize {
        if self.is_arithmetic { self.length } else { self.inputs.len() }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Input {
    Local(ProcedureId, u32),
    Global(usize),
    /// The elements of all Teal arrays, since any two may be the same array.
    Elements,
}

#[derive(PartialEq, Eq, Hash)]
enum Shape {
    Integer(i64),
    Variable(Input),
    Negate(ExpressionId),
    Binary(BinaryOperator, ExpressionId, ExpressionId),
    Index(ExpressionId, ExpressionId),
}

impl<'p> Expressions<'p> {
    pub(super) fn of(program: &'p Program) -> Result<Self, Refusal> {
        let effects = Effects::of_each(program);
        let mut this = Expressions { program, effects, all: vec![], ids: vec![] };
        let (mut known, mut size) = (FxHashMap::default(), 0);
        for procedure in program.procedure_ids() {
            let mut ids = Vec::new();
            for (index, expr) in (0..).zip(&program[procedure].body.exprs) {
                ids.push(this.shape(procedure, expr, &ids).map(|shape| {
                    *known.entry(shape).or_insert_with_key(|shape| {
                        let id = this.add(shape, (procedure, ExprId(index)));
                        size += this.get(id).size().saturating_sub(LONG_EXPRESSION);
                        id
                    })
                }));
                if size > MAX_LONG_EXPRESSIONS {
                    return Err(Refusal::ExpressionsTooLong(
                        program[procedure].symbol.name.clone(),
                    ));
                }
            }
            this.ids.push(ids);
        }
        Ok(this)
    }

    /// AExp⋆ as one procedure sees it: the shared expressions, and its own.
    pub(super) fn all_in(&self, procedure: ProcedureId) -> ExpressionSet {
        let is_seen = |id| self.get(id).occurrence.0 == procedure || self.is_shared(id);
        let all = (0..self.all.len() as u32).map(ExpressionId);
        all.filter(|&id| self.get(id).is_arithmetic && is_seen(id)).collect()
    }

    /// kill: the expressions whose value a node may change.
    pub(super) fn killed_at(&self, point: Point) -> ExpressionSet {
        let all = self.all_in(point.procedure);
        let surviving = self.surviving(point, &all);
        all.filter(|id| !surviving.contains(id))
    }

    /// gen: the expressions that a node evaluates.
    pub(super) fn evaluated_at(&self, point: Point) -> ExpressionSet {
        let exprs = self.program[point.procedure].body.exprs_at(point.node);
        let ids = exprs.filter_map(|(expr, _)| self.ids[point.procedure.index()][expr.index()]);
        ids.filter(|&id| self.get(id).is_arithmetic).collect()
    }

    /// `set` \ kill: those whose value a node leaves alone.
    pub(super) fn surviving(&self, point: Point, set: &ExpressionSet) -> ExpressionSet {
        let body = &self.program[point.procedure].body;
        let stores = matches!(body[point.node].action, Action::Store { .. });
        let changed: Vec<Input> = (overwritten_at(body, point.node))
            .chain(updated_at(body, point.node))
            .map(|var| self.input(point.procedure, var))
            .chain(stores.then_some(Input::Elements))
            .collect();
        set.filter(|id| !changed.iter().any(|&input| self.get(id).inputs.contains(input)))
    }

    pub(super) fn shared(&self, set: &ExpressionSet) -> ExpressionSet {
        set.filter(|id| self.is_shared(id))
    }

    /// The callee's shared expressions, and those of the caller's own that the callee cannot change.
    pub(super) fn across(
        &self,
        site: CallSite<'_>,
        caller: &ExpressionSet,
        callee: &ExpressionSet,
    ) -> ExpressionSet {
        let effects = &self.effects[site.callee_id.index()];
        let is_safe = |input| match input {
            Input::Local(..) => true,
            Input::Global(global) => !effects.assigns.contains(global),
            Input::Elements => !effects.stores,
        };
        let own =
            caller.filter(|id| !self.is_shared(id) && self.get(id).inputs.iter().all(is_safe));
        own.union(&self.shared(callee))
    }

    /// Those that no callee at all can change.
    pub(super) fn across_any_call(&self, set: &ExpressionSet) -> ExpressionSet {
        set.filter(|id| self.get(id).inputs.iter().all(|input| matches!(input, Input::Local(..))))
    }

    /// Leaves out expressions whose variables are hidden here, as their text would mislead.
    pub(super) fn facts(&self, scope: &Scope<'_>, set: &ExpressionSet) -> Facts {
        let locals = self.program[scope.procedure].body.locals.len();
        let is_visible = |input| match input {
            Input::Local(_, index) => scope.contains(index as usize),
            Input::Global(global) => scope.contains(locals + global),
            Input::Elements => true,
        };
        let visible =
            set.iter().map(|id| self.get(id)).filter(|it| it.inputs.iter().all(is_visible));
        Facts::set(visible.map(|expression| {
            let (procedure, expr) = expression.occurrence;
            let print = || compact_expression(&self.program[procedure].body, expr);
            expression.text.get_or_init(print).clone()
        }))
    }

    fn get(&self, id: ExpressionId) -> &Expression {
        &self.all[id.0 as usize]
    }

    fn is_shared(&self, id: ExpressionId) -> bool {
        !self.get(id).inputs.iter().any(|input| matches!(input, Input::Local(..)))
    }

    fn input(&self, procedure: ProcedureId, var: Var) -> Input {
        match var {
            Var::Local(index) => Input::Local(procedure, index),
            Var::Global(index) => Input::Global(self.program[procedure].globals[index as usize]),
        }
    }

    fn shape(&self, at: ProcedureId, expr: &Expr, ids: &[Option<ExpressionId>]) -> Option<Shape> {
        let id = |operand: ExprId| ids[self.program[at].body.unchecked(operand).index()];
        Some(match *expr {
            Expr::Integer(number) => Shape::Integer(number),
            Expr::Var(Var::Local(index))
                if self.program[at].body.locals[index as usize].kind == LocalKind::Loop =>
            {
                return None;
            }
            Expr::Var(var) => Shape::Variable(self.input(at, var)),
            Expr::Unary(UnaryOperator::Negate, operand) => Shape::Negate(id(operand)?),
            Expr::Binary(operator, left, right) => Shape::Binary(operator, id(left)?, id(right)?),
            Expr::Index { array, index } => Shape::Index(id(array)?, id(index)?),
            _ => return None,
        })
    }

    fn add(&mut self, shape: &Shape, occurrence: (ProcedureId, ExprId)) -> ExpressionId {
        use BinaryOperator::{Add, Divide, Multiply, Remainder, Subtract};
        let inputs = |id| &self.get(id).inputs;
        let (is_arithmetic, inputs) = match *shape {
            Shape::Integer(_) => (false, Set::default()),
            Shape::Variable(input) => (false, Set::of(input)),
            // `-1` is a literal, however it was parsed.
            Shape::Negate(operand) => (!inputs(operand).is_empty(), inputs(operand).clone()),
            Shape::Binary(operator, left, right) => (
                matches!(operator, Add | Subtract | Multiply | Divide | Remainder),
                inputs(left).union(inputs(right)),
            ),
            Shape::Index(array, index) => {
                let may_alias = self.program.has_aliases();
                let elements = Set::from_iter(may_alias.then_some(Input::Elements));
                (true, inputs(array).union(inputs(index)).union(&elements))
            }
        };
        let length = match *shape {
            Shape::Integer(_) | Shape::Variable(_) => {
                compact_expression(&self.program[occurrence.0].body, occurrence.1).len()
            }
            Shape::Negate(operand) => 1 + self.get(operand).length,
            Shape::Binary(_, left, right) | Shape::Index(left, right) => {
                self.get(left).length + 1 + self.get(right).length
            }
        };
        self.all.push(Expression {
            occurrence,
            is_arithmetic,
            inputs,
            length,
            text: OnceCell::new(),
        });
        ExpressionId(self.all.len() as u32 - 1)
    }
}
