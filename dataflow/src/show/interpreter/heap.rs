//! Makes arrays and strings, within a budget for the memory that they take.

use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};

use super::failure::{Cause, Fault};
use super::value::{Array, Tagged, Text, Value};
use crate::limits::show::MAX_RUN_BYTES;
use crate::show::inputs::Given;

/// What an array or a string costs apart from its contents.
const OVERHEAD: usize = 80;
/// The same under every shadow, so that all of them see the same run.
const BYTES_PER_VALUE: usize = 16;

/// Counts the bytes in use. An array that holds itself stays counted until the run is over.
pub struct Heap<Tag> {
    used: Rc<Cell<usize>>,
    /// Counting references never frees a cycle, and a server makes runs all day.
    may_be_in_cycles: Vec<Weak<Array<Tag>>>,
}

/// Bytes that count as used until this is dropped.
pub(super) struct Charge {
    used: Rc<Cell<usize>>,
    bytes: usize,
}

impl<Tag> Default for Heap<Tag> {
    fn default() -> Self {
        Heap { used: Rc::default(), may_be_in_cycles: Vec::new() }
    }
}

impl<Tag: Clone + Default> Heap<Tag> {
    /// An array that starts with `elements`, and goes on with `blank`.
    pub(super) fn array(
        &self,
        length: usize,
        elements: Vec<Tagged<Tag>>,
        blank: Tagged<Tag>,
        refuses_null: bool,
    ) -> Result<Value<Tag>, Fault> {
        let _charge = self.charge_values(length, || format!("an array of length {length}"))?;
        let (elements, may_be_in_cycle) = (RefCell::new(elements), Cell::new(false));
        let array = Array { length, refuses_null, elements, blank, may_be_in_cycle, _charge };
        Ok(Value::Array(Rc::new(array)))
    }

    pub(super) fn filled(&self, length: usize, with: Value<Tag>) -> Result<Value<Tag>, Fault> {
        self.array(length, Vec::new(), with.into(), false)
    }

    pub(crate) fn given(&self, given: &Given) -> Result<Value<Tag>, Fault> {
        match *given {
            Given::Null => Ok(Value::Null),
            Given::Integer(number) => Ok(Value::Integer(number)),
            Given::String(ref text) => self.string(&[text]),
            Given::Array(length) => self.filled(length, Value::MissingInput),
        }
    }

    pub(super) fn string(&self, parts: &[&str]) -> Result<Value<Tag>, Fault> {
        let length: usize = parts.iter().map(|part| part.len()).sum();
        let _charge = self.charge(length, || format!("a string of {length} bytes"))?;
        Ok(Value::String(Rc::new(Text { text: parts.concat(), _charge })))
    }

    pub(super) fn store(&mut self, array: &Rc<Array<Tag>>, position: usize, element: Tagged<Tag>) {
        if matches!(element.value, Value::Array(_)) && !array.may_be_in_cycle.replace(true) {
            let list = &mut self.may_be_in_cycles;
            if list.len() == list.capacity() {
                list.retain(|array| array.strong_count() > 0);
                list.reserve(list.len());
            }
            list.push(Rc::downgrade(array));
        }
        let mut elements = array.elements.borrow_mut();
        if elements.len() <= position {
            elements.resize(position + 1, array.blank.clone());
        }
        elements[position] = element;
    }

    pub(super) fn charge_values(
        &self,
        count: usize,
        what: impl FnOnce() -> String,
    ) -> Result<Charge, Fault> {
        self.charge(count.saturating_mul(BYTES_PER_VALUE), what)
    }

    fn charge(&self, bytes: usize, what: impl FnOnce() -> String) -> Result<Charge, Fault> {
        let bytes = bytes.saturating_add(OVERHEAD);
        if bytes > MAX_RUN_BYTES - self.used.get() {
            let (what, limit) = (what(), MAX_RUN_BYTES >> 20);
            let message = format!(
                "out of memory: {what} would take the program past its limit of {limit} MiB"
            );
            return Err(Fault::new(Cause::Limit, message));
        }
        self.used.set(self.used.get() + bytes);
        Ok(Charge { used: self.used.clone(), bytes })
    }
}

impl<Tag> Drop for Heap<Tag> {
    fn drop(&mut self) {
        for array in self.may_be_in_cycles.iter().filter_map(Weak::upgrade) {
            array.elements.take();
        }
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.used.set(self.used.get() - self.bytes);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_array_that_holds_itself_is_freed_with_the_heap() {
        let mut heap = Heap::<()>::default();
        let Ok(Value::Array(array)) = heap.filled(1, Value::Null) else {
            panic!("one element fits");
        };
        heap.store(&array, 0, Value::Array(array.clone()).into());
        let watched = Rc::downgrade(&array);
        drop(array);
        assert_eq!(watched.strong_count(), 1);
        drop(heap);
        assert_eq!(watched.strong_count(), 0);
    }
}
