//! Run-time values.

use std::cell::{Cell, RefCell};
use std::fmt::Write;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::heap::Charge;
use crate::ir::Kind;
use crate::limits::show::MAX_PRINTED_BYTES;
use crate::show::inputs::Given;

/// A value with what a [`Shadow`](super::Shadow) carries beside it.
#[derive(Clone)]
pub struct Tagged<Tag> {
    pub value: Value<Tag>,
    pub tag: Tag,
}

#[derive(Clone)]
pub enum Value<Tag = ()> {
    /// An input that has not been asked for yet, such as a WHILE global that was not given.
    MissingInput,
    /// A local or `res` parameter that was not assigned, or a copy of that parameter.
    Unassigned,
    /// An input that the shadow made up, and whose kind the shadow settles when it is used.
    Open,
    Null,
    Integer(i64),
    String(Rc<Text>),
    Array(Rc<Array<Tag>>),
}

pub struct Text {
    pub text: String,
    pub(super) _charge: Charge,
}

pub struct Array<Tag> {
    pub length: usize,
    pub(crate) refuses_null: bool,
    /// As far as the last one stored into, so that a huge array costs nothing until it is filled.
    pub(super) elements: RefCell<Vec<Tagged<Tag>>>,
    /// Each element after those.
    pub(super) blank: Tagged<Tag>,
    pub(super) may_be_in_cycle: Cell<bool>,
    pub(super) _charge: Charge,
}

impl<Tag: Default> From<Value<Tag>> for Tagged<Tag> {
    fn from(value: Value<Tag>) -> Self {
        Tagged { value, tag: Tag::default() }
    }
}

impl<Tag: Clone> Array<Tag> {
    /// Whether its elements are inputs.
    pub(crate) fn is_from_outside(&self) -> bool {
        matches!(self.blank.value, Value::MissingInput)
    }

    pub fn get(&self, position: usize) -> Tagged<Tag> {
        self.elements.borrow().get(position).unwrap_or(&self.blank).clone()
    }
}

impl<Tag: Clone> Value<Tag> {
    /// Teal's `==`: arrays are references, so they equal only themselves.
    pub(crate) fn equals(&self, other: &Self) -> bool {
        match (self, other) {
            (Value::Null, Value::Null) => true,
            (Value::Integer(left), Value::Integer(right)) => left == right,
            (Value::String(left), Value::String(right)) => left.text == right.text,
            (Value::Array(left), Value::Array(right)) => Rc::ptr_eq(left, right),
            _ => false,
        }
    }

    /// `None` for what is not a value yet.
    pub fn kind(&self) -> Option<Kind> {
        match self {
            Value::MissingInput | Value::Unassigned | Value::Open => None,
            Value::Null => Some(Kind::Null),
            Value::Integer(_) => Some(Kind::Integer),
            Value::String(_) => Some(Kind::String),
            Value::Array(_) => Some(Kind::Array),
        }
    }

    /// As much of it as a message needs.
    pub(crate) fn sketch(&self) -> Given {
        match self {
            Value::Integer(number) => Given::Integer(*number),
            Value::String(string) => Given::String(string.text.chars().take(41).collect()),
            Value::Array(array) => Given::Array(array.length),
            _ => Given::Null,
        }
    }

    /// As `print` writes it. An array inside itself is `[...]`, and no value is `?`.
    ///
    /// Arrays that share elements can print exponentially long, so this too has a limit.
    pub fn print(&self) -> Result<String, String> {
        let too_long =
            |_| format!("the value is too long to print: over {} MiB", MAX_PRINTED_BYTES >> 20);
        self.print_within(MAX_PRINTED_BYTES).map_err(too_long)
    }

    /// The same, but cut with `…` after so many characters.
    pub fn excerpt(&self, length: usize) -> String {
        let (Ok(text) | Err(text)) = self.print_within(4 * length);
        text.char_indices().nth(length).map(|(end, _)| format!("{}…", &text[..end])).unwrap_or(text)
    }

    /// The error is the start of the text.
    fn print_within(&self, bytes: usize) -> Result<String, String> {
        let mut text = String::new();
        let mut open: Vec<(Rc<Array<Tag>>, usize)> = Vec::new();
        let mut is_open = FxHashSet::default();
        let mut next = Some(self.clone());
        while text.len() <= bytes {
            match next.take() {
                Some(Value::MissingInput | Value::Unassigned | Value::Open) => text.push('?'),
                Some(Value::Null) => text.push_str("null"),
                Some(Value::Integer(number)) => _ = write!(text, "{number}"),
                Some(Value::String(string)) => text.extend(["\"", &string.text, "\""]),
                Some(Value::Array(array)) if is_open.insert(Rc::as_ptr(&array)) => {
                    text.push('[');
                    open.push((array, 0));
                }
                Some(Value::Array(_)) => text.push_str("[...]"),
                None => {
                    let Some((array, printed)) = open.pop() else { return Ok(text) };
                    if printed < array.length {
                        next = Some(array.get(printed).value);
                        text.push_str(if printed > 0 { ", " } else { "" });
                        open.push((array, printed + 1));
                    } else {
                        text.push(']');
                        is_open.remove(&Rc::as_ptr(&array));
                    }
                }
            }
        }
        Err(text)
    }
}

/// The default would recurse once for each level of a linked list.
impl<Tag> Drop for Array<Tag> {
    fn drop(&mut self) {
        let mut orphans = std::mem::take(self.elements.get_mut());
        while let Some(element) = orphans.pop() {
            if let Value::Array(array) = element.value
                && let Some(mut array) = Rc::into_inner(array)
            {
                orphans.append(array.elements.get_mut());
            }
        }
    }
}
