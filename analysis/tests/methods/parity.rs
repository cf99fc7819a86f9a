//! The example of docs/adding-an-analysis.md.

use interflow_dataflow::analyses::Registered;
use interflow_dataflow::analyses::numeric::{Domain, Numeric};
use interflow_dataflow::ir::BinaryOperator;
use interflow_dataflow::lattices::{Flat, Lattice};
use interflow_dataflow::solvers::{DomainKind, Policy};
use interflow_dataflow::tables::{Request, Solver};

use crate::support::{exit, while_program};

// The example starts here.
pub const ANALYSIS: Registered = Registered {
    name: "parity",
    worklist: Numeric::<Parity>::table,
    tabulation: Err("the parity of a sum depends on both operands at once"),
};

/// Whether a number is odd.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Parity(Flat<bool>);

impl Lattice for Parity {
    fn join(&mut self, other: &Parity) -> bool {
        self.0.join(&other.0)
    }
}

impl Domain for Parity {
    const KIND: DomainKind = DomainKind::Finite;

    fn any() -> Parity {
        Parity(Flat::Any)
    }

    fn constant(number: i64) -> Parity {
        Parity(Flat::Exactly(number % 2 != 0))
    }

    fn apply(operator: BinaryOperator, left: &Parity, right: &Parity) -> Parity {
        use BinaryOperator::{Add, Multiply, Subtract};
        use Flat::{Any, Exactly};
        Parity(match (operator, left.0, right.0) {
            (Add | Subtract, Exactly(left), Exactly(right)) => Exactly(left != right),
            (Multiply, Exactly(false), _) | (Multiply, _, Exactly(false)) => Exactly(false),
            (Multiply, Exactly(true), Exactly(true)) => Exactly(true),
            _ => Any,
        })
    }

    fn words(&self) -> Vec<String> {
        let word = self.0.known().map_or("any", |is_odd| if is_odd { "odd" } else { "even" });
        vec![word.to_owned()]
    }
}
// The example ends here.

const PROGRAM: &str = "proc next(val n; res r) is r := n + 1 end;
call next(2 * x, a); call next(a, b)";

#[test]
fn the_example_runs_under_every_kind_of_context() {
    let program = while_program(PROGRAM);
    let at_end = |policy| {
        exit(&ANALYSIS.table(&program, &Request::new(Solver::Worklist, policy)).unwrap(), 7)
    };
    assert_eq!(at_end(Policy::Summary), "a=odd b=even x=any");
    assert_eq!(at_end(Policy::CallStrings(1)), "a=odd b=even x=any");
    assert_eq!(at_end(Policy::Insensitive), "a=any b=any x=any");
}

#[test]
fn the_manual_shows_this_example() {
    let manual = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/adding-an-analysis.md");
    let manual = std::fs::read_to_string(manual).unwrap();
    let (_, rest) = include_str!("parity.rs").split_once("// The example starts here.").unwrap();
    let (example, _) = rest.split_once("// The example ends here.").unwrap();
    assert!(manual.contains(example) && manual.contains(PROGRAM));
}
