//! `index-out-of-bounds`: a run indexes outside an array.

use interflow_dataflow::ir::{Action, Body, Expr, ExprId, Hazard};
use interflow_dataflow::show::{Given, Story};

use super::faults::{Faults, Words};
use crate::Code;
use crate::explain::Finding;
use crate::explain::narrate::{named, written};
use crate::explain::run_trace::value;

pub(super) fn findings(faults: Faults<'_>) -> Vec<Finding<'_>> {
    faults.findings(Hazard::Index, Code::IndexOutOfBounds, words)
}

fn words(body: &Body, index: ExprId, story: &Story) -> Words {
    let node = body.node_of(index);
    let loaded = body.exprs_at(node).find_map(|(_, expr)| match *expr {
        Expr::Index { array, index: own } if own == index => Some(array),
        _ => None,
    });
    let array = match (loaded, &body[node].action) {
        (Some(array), _) | (None, &Action::Store { array, .. }) => written(body, array),
        (None, &Action::Update { array, .. }) => Some(format!("`{}`", body.name_of(array))),
        _ => None,
    };
    let (array, value) = (array.unwrap_or_else(|| "the array".to_owned()), value(story));
    let problem = match (&story.value, story.length.unwrap_or(0)) {
        (Some(Given::Integer(..0)), _) => "an index cannot be negative".to_owned(),
        (_, 0) => format!("{array} has no elements"),
        (_, length) => format!("the last index of {array} is {}", length - 1),
    };
    Words {
        clause: format!("{} is {value} here, but {problem}.", named(body, index, "the index")),
        last_step: format!("Index {value} is outside {array}."),
    }
}

#[cfg(test)]
mod tests {
    use crate::support::{messages, teal, while_};

    #[test]
    fn the_message_gives_the_input_the_index_and_the_range() {
        assert_eq!(
            messages(
                "a.teal",
                "fun main(n) = { var days := [31, 28]; if n > 0 { return days[n - 1]; } }"
            ),
            ["With n = 3, the index `n - 1` is 2 here, but the last index of `days` is 1."]
        );
        assert_eq!(
            messages("a.while", "int A[3]; if k < 3 then A[k] := 1"),
            ["With k = -1, the index `k` is -1 here, but an index cannot be negative."]
        );
    }

    #[test]
    fn a_loop_that_goes_one_too_far_is_found_however_long_it_is() {
        teal(
            "fun main(n) = {
               var a := new array[int](3000); var i := 0;
               while i < n and i <= 3000 {
                 a[i] := i; // expect: index-out-of-bounds
                 i := i + 1;
               }
             }",
        );
        while_("int A[10]; i := 0; while i < 10 do (A[i] := i; i := i + 1); write A[9]");
    }

    #[test]
    fn a_library_is_at_fault_only_if_no_argument_gets_through() {
        teal(
            "fun far(a) = return a[5000];
             fun first_thousand(a) = { var i := 0; while i < 1000 { print(a[i]); i := i + 1; } }
             fun forever(a) = { while 1 { print(a[0]); } }
             fun find(a, k) = { var i := 0; while i <= array_length(a) { if a[i] == k { return i; } i := i + 1; } }
             fun past_the_end(a) = return a[array_length(a)]; // expect: index-out-of-bounds
             fun clear(a) = {
               if a == null { return 0; }
               var i := array_length(a) - 1;
               while i >= -1 { a[i] := 0; i := i - 1; } // expect: index-out-of-bounds
             }",
        );
    }
}
