//! The built-in functions, and the inputs that a run gets from outside.

use super::{Cause, Fault, Input, Machine, Shadow, Tagged, Value};
use crate::ir::{Builtin, ExprId, Hazard, spelt_integer};
use crate::show::inputs::Given;

impl<S: Shadow> Machine<'_, S> {
    pub(super) fn call_builtin(
        &mut self,
        builtin: Builtin,
        arguments: &[ExprId],
    ) -> Result<Tagged<S::Tag>, Fault> {
        let value = match builtin {
            Builtin::Print => {
                if self.host.is_listening() {
                    let line = self.state.operand(arguments[0]).value.print();
                    let printed = line.and_then(|line| self.host.print(&line));
                    printed.map_err(|message| Fault::new(Cause::Limit, message))?;
                }
                Value::Null
            }
            Builtin::Read => return self.obtain(Input::Line),
            Builtin::ReadInt => return self.obtain(Input::Integer),
            Builtin::Time => return self.obtain(Input::Clock),
            Builtin::Concat => {
                let (first, second) = (self.string(arguments[0])?, self.string(arguments[1])?);
                self.new_string(&[&first.text, &second.text])?
            }
            Builtin::StringToInt => {
                let string = self.string(arguments[0])?;
                self.shadow.require(&self.state, (arguments[0], Hazard::Type), None)?;
                let fault = |message| Fault::new(Cause::Fault(Hazard::Type), message);
                Value::Integer(
                    parse_integer(&string.text).map_err(|it| fault(it).at(arguments[0]))?,
                )
            }
            Builtin::IntToString => {
                let number = self.integer(arguments[0])?;
                self.new_string(&[&number.to_string()])?
            }
            Builtin::CanConvertToInt => {
                Value::Integer(spelt_integer(&self.string(arguments[0])?.text).is_some().into())
            }
            Builtin::ArrayLength => Value::Integer(self.array(arguments[0])?.length as i64),
        };
        Ok(value.into())
    }

    pub(super) fn new_string(&mut self, parts: &[&str]) -> Result<Value<S::Tag>, Fault> {
        self.shadow.spend(2 + parts.iter().map(|part| part.len() / 32).sum::<usize>())?;
        self.state.heap.string(parts)
    }

    pub(super) fn obtain(&mut self, input: Input) -> Result<Tagged<S::Tag>, Fault> {
        if let Some(invented) = self.shadow.invent(&self.state, input) {
            return Ok(invented);
        }
        let refuse = |message: &str| Fault::new(Cause::Input, message);
        let value = match input {
            Input::Argument { is_nonnull } => match self.arguments.next() {
                None => return Err(refuse("`main` was given too few arguments")),
                Some(Given::Null) if is_nonnull => {
                    return Err(refuse("`main` was given null for a `nonnull` parameter"));
                }
                Some(given) => self.state.heap.given(given)?,
            },
            Input::Unknown | Input::Global(_) => match self.unknowns.next() {
                None => return Err(refuse("this value is not known")),
                Some(given) => self.state.heap.given(given)?,
            },
            Input::Line => {
                self.unread_words.clear();
                let line = self.read_line()?;
                self.new_string(&[&line])?
            }
            Input::Integer => loop {
                if let Some(word) = self.unread_words.pop() {
                    break Value::Integer(parse_integer(&word).map_err(|it| refuse(&it))?);
                }
                let line = self.read_line()?;
                self.unread_words.extend(line.split_whitespace().rev().map(str::to_owned));
            },
            Input::Clock => match self.host.now() {
                ..0 => return Err(refuse("`time()` is never negative, but the clock is")),
                time => Value::Integer(time),
            },
        };
        Ok(value.into())
    }

    fn read_line(&mut self) -> Result<String, Fault> {
        let ended = || "the input has ended: there is nothing to read".to_owned();
        let line = self.host.read_line().and_then(|line| line.ok_or_else(ended));
        line.map_err(|message| Fault::new(Cause::Input, message))
    }
}

fn parse_integer(text: &str) -> Result<i64, String> {
    text.parse().map_err(|_| {
        let start: String = text.chars().take(40).collect();
        let rest = if start.len() < text.len() { "…" } else { "" };
        format!("\"{start}{rest}\" is not a 64-bit integer")
    })
}
