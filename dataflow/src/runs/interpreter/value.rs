//! Run-time values, and the budget for the memory that they take.

use std::cell::{Cell, RefCell};
use std::fmt::Write;
use std::rc::Rc;

use rustc_hash::FxHashSet;

/// For all live arrays, strings and variables together.
const MAX_BYTES: usize = 256 << 20;
const MAX_PRINTED_BYTES: usize = 32 << 20;
/// What an array or a string costs apart from its contents.
const OVERHEAD: usize = 80;

#[derive(Clone)]
pub enum Value {
    /// A WHILE global that was neither given nor assigned.
    MissingInput,
    /// A WHILE local or `res` parameter that was not assigned, or a copy of that parameter.
    Unassigned,
    Null,
    Integer(i64),
    String(Rc<Text>),
    Array(Rc<Array>),
}

pub struct Text {
    pub(super) text: String,
    _charge: Charge,
}

pub struct Array {
    pub(super) elements: RefCell<Vec<Value>>,
    _charge: Charge,
}

impl Value {
    /// Teal's `==`: arrays are references, so they equal only themselves.
    pub(super) fn equals(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Null, Value::Null) => true,
            (Value::Integer(left), Value::Integer(right)) => left == right,
            (Value::String(left), Value::String(right)) => left.text == right.text,
            (Value::Array(left), Value::Array(right)) => Rc::ptr_eq(left, right),
            _ => false,
        }
    }

    pub(super) fn kind(&self) -> &'static str {
        match self {
            Value::MissingInput | Value::Unassigned => "unassigned",
            Value::Null => "null",
            Value::Integer(_) => "an integer",
            Value::String(_) => "a string",
            Value::Array(_) => "an array",
        }
    }

    /// As `print` writes it. An array inside itself is `[...]`, and no value is `?`.
    ///
    /// Arrays that share elements can print exponentially long, so this too has a limit.
    pub fn print(&self) -> Result<String, String> {
        let mut text = String::new();
        let mut open: Vec<(Rc<Array>, usize)> = Vec::new();
        let mut is_open = FxHashSet::default();
        let mut next = Some(self.clone());
        while text.len() <= MAX_PRINTED_BYTES {
            match next.take() {
                Some(Value::MissingInput | Value::Unassigned) => text.push('?'),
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
                    next = array.elements.borrow().get(printed).cloned();
                    if next.is_some() {
                        text.push_str(if printed > 0 { ", " } else { "" });
                        open.push((array, printed + 1));
                    } else {
                        text.push(']');
                        is_open.remove(&Rc::as_ptr(&array));
                    }
                }
            }
        }
        Err(format!("the value is too long to print: over {} MiB", MAX_PRINTED_BYTES >> 20))
    }
}

/// The default would recurse once for each level of a linked list.
impl Drop for Array {
    fn drop(&mut self) {
        let mut orphans = std::mem::take(self.elements.get_mut());
        while let Some(value) = orphans.pop() {
            if let Value::Array(array) = value
                && let Some(mut array) = Rc::into_inner(array)
            {
                orphans.append(array.elements.get_mut());
            }
        }
    }
}

/// Counts the bytes in use. An array that holds itself is never freed, and stays counted.
#[derive(Default)]
pub(super) struct Heap(Rc<Cell<usize>>);

/// Bytes that count as used until this is dropped.
pub(super) struct Charge {
    used: Rc<Cell<usize>>,
    bytes: usize,
}

impl Heap {
    pub(super) fn array(
        &self,
        length: usize,
        element: impl FnMut(usize) -> Value,
    ) -> Result<Value, String> {
        let charge = self.charge_values(length);
        let _charge =
            charge.ok_or_else(|| out_of_memory(&format!("an array of length {length}")))?;
        let elements = RefCell::new((0..length).map(element).collect());
        Ok(Value::Array(Rc::new(Array { elements, _charge })))
    }

    pub(super) fn string(&self, parts: &[&str]) -> Result<Value, String> {
        let length: usize = parts.iter().map(|part| part.len()).sum();
        let charge = self.charge(length);
        let _charge =
            charge.ok_or_else(|| out_of_memory(&format!("a string of {length} bytes")))?;
        Ok(Value::String(Rc::new(Text { text: parts.concat(), _charge })))
    }

    pub(super) fn charge_values(&self, count: usize) -> Option<Charge> {
        self.charge(count.checked_mul(size_of::<Value>())?)
    }

    fn charge(&self, bytes: usize) -> Option<Charge> {
        let bytes = bytes.checked_add(OVERHEAD)?;
        self.0.set(self.0.get().checked_add(bytes).filter(|&used| used <= MAX_BYTES)?);
        Some(Charge { used: self.0.clone(), bytes })
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.used.set(self.used.get() - self.bytes);
    }
}

pub(super) fn out_of_memory(what: &str) -> String {
    format!(
        "out of memory: {what} would take the program past its limit of {} MiB",
        MAX_BYTES >> 20
    )
}
