//! The values of expressions, and the checks on their operands.

use std::rc::Rc;

use super::value::{Array, Text};
use super::{Cause, Fault, Input, Machine, Move, Need, Shadow, Tagged, Value};
use crate::ir::{
    BinaryOperator, Check, Expr, ExprId, Hazard, Kind, UnaryOperator, Unassigned, Var, divides,
    fold,
};

impl<S: Shadow> Machine<'_, S> {
    /// Operands come before their operators in the IR, so one pass does it.
    pub(super) fn evaluate_operands(&mut self) -> Result<(), Fault> {
        let (body, node) = (self.state.body(), self.state.point.node);
        self.state.operands.clear();
        self.state.first_operand = body[node].exprs.start as usize;
        for (id, expr) in body.exprs_at(node) {
            let mut result = self.evaluate(id, expr).map_err(|fault| fault.at(id))?;
            self.shadow.evaluated(&self.state, id, &mut result);
            self.state.operands.push(result);
        }
        Ok(())
    }

    #[inline]
    fn evaluate(&mut self, id: ExprId, expr: &Expr) -> Result<Tagged<S::Tag>, Fault> {
        let truth = |holds: bool| Value::Integer(holds.into());
        let value = match *expr {
            Expr::Integer(number) => Value::Integer(number),
            Expr::Boolean(holds) => truth(holds),
            Expr::String(ref text) => self.new_string(&[text])?,
            Expr::Null => Value::Null,
            Expr::Var(var) => return self.read(id, var),
            Expr::Unary(UnaryOperator::Not, operand) => {
                self.settle(operand, Need::Like(Kind::Integer))?;
                truth(self.state.operand(operand).value.equals(&Value::Integer(0)))
            }
            Expr::Unary(UnaryOperator::Negate, operand) => {
                Value::Integer(apply(BinaryOperator::Subtract, 0, self.integer(operand)?)?)
            }
            Expr::Binary(BinaryOperator::Equal, left, right) => truth(self.equal(left, right)?),
            Expr::Binary(BinaryOperator::NotEqual, left, right) => truth(!self.equal(left, right)?),
            Expr::Binary(operator, left, right) => {
                let numbers = (self.integer(left)?, self.integer(right)?);
                if divides(operator) {
                    self.shadow.require(&self.state, (right, Hazard::Division), None)?;
                    if numbers.1 == 0 {
                        return Err(Fault::of(Hazard::Division, right, "division by zero"));
                    }
                }
                Value::Integer(apply(operator, numbers.0, numbers.1)?)
            }
            Expr::Index { array, index } => return self.load(array, index),
            Expr::Array(ref elements) => {
                let place = |(position, &value): (usize, &ExprId)| {
                    self.moved(Move::Store { value, position }, self.state.operand(value).clone())
                };
                let placed = elements.iter().enumerate().map(place).collect();
                self.state.heap.array(elements.len(), placed, Value::Null.into(), false)?
            }
            Expr::New { size, refuses_null } => {
                let number = self.integer(size)?;
                self.shadow.require(&self.state, (size, Hazard::Size), None)?;
                if number < 0 {
                    let message = format!("an array cannot have the negative size {number}");
                    return Err(Fault::of(Hazard::Size, size, message));
                }
                let blank = self.moved(Move::StartElements(id), Value::Null.into());
                let length = usize::try_from(number).unwrap_or(usize::MAX);
                self.state.heap.array(length, Vec::new(), blank, refuses_null)?
            }
            Expr::NonNull(operand) => return self.non_null(operand),
            Expr::Builtin(builtin, ref arguments) => return self.call_builtin(builtin, arguments),
            Expr::Unknown(_) => {
                return self.obtain(
                    match self.state.body().passes_arguments(self.state.point.node) {
                        true => Input::Argument { is_nonnull: false },
                        false => Input::Unknown,
                    },
                );
            }
        };
        Ok(value.into())
    }

    #[inline]
    fn read(&mut self, read: ExprId, var: Var) -> Result<Tagged<S::Tag>, Fault> {
        let variable = self.state.variable(var).clone();
        match variable.value {
            Value::MissingInput | Value::Unassigned => self.read_unassigned(read, var, variable),
            _ => Ok(variable),
        }
    }

    #[cold]
    fn read_unassigned(
        &mut self,
        read: ExprId,
        var: Var,
        variable: Tagged<S::Tag>,
    ) -> Result<Tagged<S::Tag>, Fault> {
        self.shadow.slipped(&self.state, Check::Operand(read, Hazard::Unassigned), &variable)?;
        let name = self.state.body().name_of(var);
        let message = match (&variable.value, var) {
            (Value::MissingInput, Var::Global(index)) => {
                let global = Input::Global(self.state.procedure.globals[index as usize]);
                if let Some(input) = self.shadow.invent(&self.state, global) {
                    *self.state.variable(var) = input.clone();
                    return Ok(input);
                }
                format!(
                    "the input `{name}` is read but was not given; add an argument such as `{name}=5`"
                )
            }
            _ if self.state.program.unassigned == Unassigned::Null => {
                return Ok(Tagged { value: Value::Null, ..variable });
            }
            (_, Var::Local(_)) => format!("`{name}` is read before it is assigned"),
            (_, Var::Global(_)) => {
                format!("`{name}` has no value: a call left its `res` parameter unassigned")
            }
        };
        Err(Fault::of(Hazard::Unassigned, read, message))
    }

    fn equal(&mut self, left: ExprId, right: ExprId) -> Result<bool, Fault> {
        let kind = |this: &Self, expr| this.state.operand(expr).value.kind();
        for (open, other) in [(left, right), (right, left)] {
            if kind(self, open).is_none() {
                self.settle(other, Need::Nothing)?;
                self.settle(open, Need::Like(kind(self, other).unwrap_or(Kind::Integer)))?;
            }
        }
        Ok(self.state.operand(left).value.equals(&self.state.operand(right).value))
    }

    fn load(&mut self, array: ExprId, index: ExprId) -> Result<Tagged<S::Tag>, Fault> {
        let elements = self.array(array)?;
        self.integer(index)?;
        self.shadow.require(
            &self.state,
            (index, Hazard::Index),
            Some(self.state.operand(array)),
        )?;
        let position = self.position(&elements, index)?;
        let mut element = elements.get(position);
        if matches!(element.value, Value::MissingInput) {
            element = self.obtain(Input::Unknown)?;
            self.put(&elements, position, element.clone())?;
        }
        Ok(element)
    }

    pub(super) fn store(
        &mut self,
        array: &Tagged<S::Tag>,
        index: ExprId,
        value: ExprId,
    ) -> Result<(), Fault> {
        let Value::Array(elements) = &array.value else { return Ok(()) };
        self.integer(index)?;
        self.shadow.require(&self.state, (index, Hazard::Index), Some(array))?;
        let position = self.position(elements, index)?;
        let element = match elements.refuses_null {
            true => self.non_null(value)?,
            false => self.state.operand(value).clone(),
        };
        let element = self.moved(Move::Store { value, position }, element);
        self.put(elements, position, element)
    }

    fn put(
        &mut self,
        array: &Rc<Array<S::Tag>>,
        position: usize,
        element: Tagged<S::Tag>,
    ) -> Result<(), Fault> {
        self.shadow.spend(position.saturating_sub(array.elements.borrow().len()))?;
        self.state.heap.store(array, position, element);
        Ok(())
    }

    fn position(&mut self, array: &Array<S::Tag>, index: ExprId) -> Result<usize, Fault> {
        let (number, length) = (self.integer(index)?, array.length);
        usize::try_from(number).ok().filter(|&position| position < length).ok_or_else(|| {
            let message = format!("index {number} is outside an array of length {length}");
            Fault::of(Hazard::Index, index, message)
        })
    }

    fn non_null(&mut self, expr: ExprId) -> Result<Tagged<S::Tag>, Fault> {
        // An open input stays so, as this check says nothing of its kind.
        let operand = self.state.operand(expr).clone();
        self.settle(expr, Need::Nothing)?;
        match self.state.operand(expr) {
            Tagged { value: Value::Null, .. } => {
                let message = format!("{} is null, but goes into a `nonnull`", self.subject(expr));
                Err(Fault::of(Hazard::Null, expr, message))
            }
            _ => Ok(operand),
        }
    }

    #[inline]
    pub(super) fn integer(&mut self, expr: ExprId) -> Result<i64, Fault> {
        self.of_kind(expr, Kind::Integer, |value| match value {
            Value::Integer(number) => Some(*number),
            _ => None,
        })
    }

    pub(super) fn array(&mut self, expr: ExprId) -> Result<Rc<Array<S::Tag>>, Fault> {
        self.of_kind(expr, Kind::Array, |value| match value {
            Value::Array(array) => Some(array.clone()),
            _ => None,
        })
    }

    pub(super) fn string(&mut self, expr: ExprId) -> Result<Rc<Text>, Fault> {
        self.of_kind(expr, Kind::String, |value| match value {
            Value::String(text) => Some(text.clone()),
            _ => None,
        })
    }

    #[inline]
    fn of_kind<T>(
        &mut self,
        expr: ExprId,
        needed: Kind,
        content: impl Fn(&Value<S::Tag>) -> Option<T>,
    ) -> Result<T, Fault> {
        self.settle(expr, Need::Exactly(needed))?;
        content(&self.state.operand(expr).value).ok_or_else(|| self.mismatch(expr, needed))
    }

    #[inline]
    fn settle(&mut self, expr: ExprId, need: Need) -> Result<(), Fault> {
        if matches!(self.state.operand(expr).value, Value::Open) {
            let settled = self.shadow.settle(&self.state, expr, need)?;
            self.state.operands[expr.index() - self.state.first_operand] = settled;
        }
        Ok(())
    }

    #[cold]
    fn mismatch(&self, expr: ExprId, needed: Kind) -> Fault {
        let found = self.state.operand(expr).value.kind().unwrap_or(Kind::Null);
        let message = format!("{} is {found}, but {needed} is needed here", self.subject(expr));
        Fault::of(if found == Kind::Null { Hazard::Null } else { Hazard::Type }, expr, message)
    }

    fn subject(&self, expr: ExprId) -> String {
        let body = self.state.body();
        match body[expr] {
            Expr::Var(var) if body.is_named(var) => format!("`{}`", body.name_of(var)),
            _ => "this value".to_owned(),
        }
    }
}

#[inline]
fn apply(operator: BinaryOperator, left: i64, right: i64) -> Result<i64, Fault> {
    fold(operator, left, right).ok_or_else(|| {
        let message =
            format!("overflow: {left} {} {right} does not fit in 64 bits", operator.symbol());
        Fault::new(Cause::Overflow, message)
    })
}
