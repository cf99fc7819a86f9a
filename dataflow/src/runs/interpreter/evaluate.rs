//! The values of expressions: operators, arrays and built-in functions.

use std::time::UNIX_EPOCH;

use super::value::{Array, Value};
use super::{Fault, Machine};
use crate::ir::{BinaryOperator, Builtin, Expr, ExprId, Point, UnaryOperator, Var, fold};

impl Machine<'_> {
    /// Operands come before their operators in the IR, so one pass does it.
    pub(super) fn evaluate_operands(&mut self) -> Result<(), Fault> {
        let Point { procedure, node } = self.state.point;
        self.operands.clear();
        for (id, expr) in self.state.body().exprs_at(node) {
            let value = self.evaluate(expr).map_err(|mut fault| {
                fault.location.get_or_insert(self.state.program[procedure].expr_location(id));
                fault
            })?;
            self.operands.push(value);
        }
        Ok(())
    }

    fn evaluate(&mut self, expr: &Expr) -> Result<Value, Fault> {
        let truth = |holds: bool| Value::Integer(holds.into());
        Ok(match *expr {
            Expr::Integer(number) => Value::Integer(number),
            Expr::Boolean(holds) => truth(holds),
            Expr::String(ref text) => self.heap.string(&[text])?,
            Expr::Null => Value::Null,
            Expr::Var(var) => self.read(var)?,
            Expr::Unary(UnaryOperator::Not, operand) => {
                truth(self.operand(operand).equals(&Value::Integer(0)))
            }
            Expr::Unary(UnaryOperator::Negate, operand) => {
                Value::Integer(apply(BinaryOperator::Subtract, 0, self.integer(operand)?)?)
            }
            Expr::Binary(operator @ (BinaryOperator::Equal | BinaryOperator::NotEqual), a, b) => {
                truth(
                    self.operand(a).equals(self.operand(b)) == (operator == BinaryOperator::Equal),
                )
            }
            Expr::Binary(operator, left, right) => {
                Value::Integer(apply(operator, self.integer(left)?, self.integer(right)?)?)
            }
            Expr::Index { array, index } => {
                let array = self.array(array)?;
                array.elements.borrow()[self.position(array, index)?].clone()
            }
            Expr::Array(ref elements) => {
                self.heap.array(elements.len(), |at| self.operand(elements[at]).clone())?
            }
            Expr::NonNull(operand) => match self.operand(operand) {
                Value::Null => Err("null cannot go into a `nonnull`".to_owned())?,
                value => value.clone(),
            },
            Expr::New { size, .. } => {
                let size = self.integer(size)?;
                let negative = |_| format!("an array cannot have the negative size {size}");
                self.heap.array(usize::try_from(size).map_err(negative)?, |_| Value::Null)?
            }
            Expr::Builtin(builtin, ref arguments) => self.call_builtin(builtin, arguments)?,
            Expr::Unknown(_) => self.next_argument()?,
        })
    }

    fn read(&mut self, var: Var) -> Result<Value, String> {
        let name = self.state.body().name_of(var);
        match (self.state.variable(var), var) {
            (Value::MissingInput, _) => Err(format!(
                "the input `{name}` is read but was not given; add an argument such as `{name}=5`"
            )),
            (Value::Unassigned, Var::Local(_)) => {
                Err(format!("`{name}` is read before it is assigned"))
            }
            (Value::Unassigned, Var::Global(_)) => {
                Err(format!("`{name}` has no value: a call left its `res` parameter unassigned"))
            }
            (value, _) => Ok(value.clone()),
        }
    }

    fn call_builtin(&mut self, builtin: Builtin, arguments: &[ExprId]) -> Result<Value, Fault> {
        Ok(match builtin {
            Builtin::Print => {
                let line = self.operand(arguments[0]).print()?;
                self.host.print(&line)?;
                Value::Null
            }
            Builtin::Read => {
                self.unread_words.clear();
                let line = self.read_line()?;
                self.heap.string(&[&line])?
            }
            Builtin::ReadInt => loop {
                if let Some(word) = self.unread_words.pop() {
                    break parse_integer(&word)?;
                }
                let line = self.read_line()?;
                self.unread_words.extend(line.split_whitespace().rev().map(str::to_owned));
            },
            Builtin::Concat => {
                self.heap.string(&[self.string(arguments[0])?, self.string(arguments[1])?])?
            }
            Builtin::StringToInt => parse_integer(self.string(arguments[0])?)?,
            Builtin::IntToString => {
                self.heap.string(&[&self.integer(arguments[0])?.to_string()])?
            }
            Builtin::CanConvertToInt => {
                Value::Integer(self.string(arguments[0])?.parse::<i64>().is_ok().into())
            }
            Builtin::ArrayLength => {
                Value::Integer(self.array(arguments[0])?.elements.borrow().len() as i64)
            }
            Builtin::Time => {
                // The system's clock may be set back during a run; an `Instant` cannot.
                let (start, instant) = self.started;
                let now = start.duration_since(UNIX_EPOCH).unwrap_or_default() + instant.elapsed();
                Value::Integer(now.as_millis() as i64)
            }
        })
    }

    fn read_line(&mut self) -> Result<String, String> {
        self.host.read_line()?.ok_or_else(|| "the input has ended: there is nothing to read".into())
    }

    pub(super) fn store(&self, array: &Array, index: ExprId, value: ExprId) -> Result<(), Fault> {
        let position = self.position(array, index)?;
        array.elements.borrow_mut()[position] = self.operand(value).clone();
        Ok(())
    }

    fn position(&self, array: &Array, index: ExprId) -> Result<usize, Fault> {
        let (number, length) = (self.integer(index)?, array.elements.borrow().len());
        usize::try_from(number).ok().filter(|&position| position < length).ok_or_else(|| {
            self.fault_at(index, format!("index {number} is outside an array of length {length}"))
        })
    }

    pub(super) fn operand(&self, expr: ExprId) -> &Value {
        let first = self.state.body()[self.state.point.node].exprs.start;
        &self.operands[(expr.0 - first) as usize]
    }

    pub(super) fn integer(&self, expr: ExprId) -> Result<i64, Fault> {
        match self.operand(expr) {
            Value::Integer(number) => Ok(*number),
            _ => Err(self.mismatch(expr, "an integer")),
        }
    }

    pub(super) fn array(&self, expr: ExprId) -> Result<&Array, Fault> {
        match self.operand(expr) {
            Value::Array(array) => Ok(array),
            _ => Err(self.mismatch(expr, "an array")),
        }
    }

    fn string(&self, expr: ExprId) -> Result<&str, Fault> {
        match self.operand(expr) {
            Value::String(string) => Ok(&string.text),
            _ => Err(self.mismatch(expr, "a string")),
        }
    }

    fn mismatch(&self, expr: ExprId, needed: &str) -> Fault {
        let body = self.state.body();
        let subject = match body[expr] {
            Expr::Var(var) if body.is_named(var) => format!("`{}`", body.name_of(var)),
            _ => "this value".to_owned(),
        };
        let kind = self.operand(expr).kind();
        self.fault_at(expr, format!("{subject} is {kind}, but {needed} is needed here"))
    }

    fn fault_at(&self, expr: ExprId, message: String) -> Fault {
        let procedure = &self.state.program[self.state.point.procedure];
        Fault { message, location: Some(procedure.expr_location(expr)) }
    }
}

fn apply(operator: BinaryOperator, left: i64, right: i64) -> Result<i64, String> {
    fold(operator, left, right).ok_or_else(|| match right {
        0 => "division by zero".to_owned(),
        _ => format!("overflow: {left} {} {right} does not fit in 64 bits", operator.symbol()),
    })
}

fn parse_integer(text: &str) -> Result<Value, String> {
    text.parse().map(Value::Integer).map_err(|_| {
        let start: String = text.chars().take(40).collect();
        let rest = if start.len() < text.len() { "…" } else { "" };
        format!("\"{start}{rest}\" is not a 64-bit integer")
    })
}
