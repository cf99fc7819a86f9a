//! The input of one run, in the words that `interflow run` takes.

/// `interflow run FILE --clock=CLOCK -- ARGUMENTS`, with `input` on standard input, repeats the run.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Witness {
    /// Those of Teal's `main`, or WHILE's inputs as in `x=5`.
    pub arguments: Vec<String>,
    /// What `read` gets, a line each.
    pub input: String,
    /// The results of `time()`, in order.
    pub clock: Vec<i64>,
}
