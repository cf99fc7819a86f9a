//! The second stage: the values of variables, as far as it takes to prove operations safe. It knows
//! their kinds, and how integers and the lengths of arrays relate to each other and to the inputs.
//!
//! ```text
//! var extra := null;
//! if n > 3 { extra := [n, n]; }     two cases:  extra is null, n ≤ 3
//!                                               extra is an array of length 2, n ≥ 4
//! if n > 3 { print(extra[1]); }     only the second gets here, so neither check can fail
//! ```
//!
//! In reading order:
//!
//! 1. The lattice: `kinds`, `cell`, `cases`, and `grouping` for its ⊔ and ∇.
//! 2. The transfer functions: `prover` for nodes, `evaluate` and `arithmetic` for expressions, and
//!    `call` for calls, which see only a `footprint` of the callee. `inputs` is what they assume.
//! 3. `extensions`, which the finer precisions of `settings` switch on.
//! 4. `wording`, which says what the cases hold as `facts`, or as a `description` of one value.
//!
//! The solver is [`top_down`](crate::solvers::top_down). `worklist` and `tables` serve the other one.

mod arithmetic;
mod branch;
mod call;
mod cases;
mod cell;
mod description;
mod evaluate;
mod extensions;
mod facts;
mod footprint;
mod grouping;
mod inputs;
mod kinds;
mod memory;
mod prover;
mod settings;
mod tables;
mod thresholds;
mod wording;
mod worklist;

pub use self::cases::{Case, Cases};
pub use self::cell::Cell;
pub use self::evaluate::{Notes, Risk};
pub use self::extensions::strings::{literals, tell_apart};
pub use self::facts::Fact;
pub use self::footprint::Footprint;
pub use self::inputs::InputUses;
pub use self::kinds::Kinds;
pub use self::prover::Prover;
pub use self::settings::{Precision, Settings, makes_strict_arrays};
pub(crate) use self::tables::{INTERVALS, OCTAGONS};
pub use self::wording::Wording;
pub use self::worklist::{Footprints, ProgramProver};
