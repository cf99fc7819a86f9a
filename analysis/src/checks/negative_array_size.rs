//! `negative-array-size`: a run gives `new` a negative size.

use interflow_dataflow::ir::{Body, ExprId, Hazard};
use interflow_dataflow::show::Story;

use super::faults::{Faults, Words};
use crate::Code;
use crate::explain::Finding;
use crate::explain::narrate::named;
use crate::explain::run_trace::value;

pub(super) fn findings(faults: Faults<'_>) -> Vec<Finding<'_>> {
    faults.findings(Hazard::Size, Code::NegativeArraySize, words)
}

fn words(body: &Body, size: ExprId, story: &Story) -> Words {
    let (size, value) = (named(body, size, "the size"), value(story));
    Words {
        clause: format!("{size} is {value} here, but an array cannot have a negative size."),
        last_step: format!("Making an array of size {value} fails."),
    }
}

#[cfg(test)]
mod tests {
    use crate::support::messages;

    #[test]
    fn a_size_from_outside_needs_a_test() {
        assert_eq!(
            messages("a.teal", "fun main(n) = return new array[int](n);"),
            ["With n = -1, the size `n` is -1 here, but an array cannot have a negative size."]
        );
        let guarded = "fun main(n) = { if n >= 0 { return new array[int](n); } }";
        assert_eq!(messages("a.teal", guarded), [""; 0]);
    }
}
