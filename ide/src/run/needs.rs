//! What a program has a use for, so that an editor asks for nothing else.

use interflow_analysis::{inputs, procedures};
use interflow_dataflow::ir::{Builtin, Expr, Language};
use serde::Serialize;

use crate::report::Subject;

#[derive(Serialize)]
pub struct Needs {
    /// Those of `main`. `None` in a WHILE program that has none.
    parameters: Option<Vec<String>>,
    /// The globals that a WHILE program may read before it assigns them.
    inputs: Vec<String>,
    reads: bool,
    clock: bool,
    /// Without a call, all context policies agree.
    calls: bool,
}

pub fn needs(subject: &Subject) -> Needs {
    let Subject { db, file, program, .. } = subject;
    let main = procedures(db, *file).into_iter().find(|it| it.symbol.name == "main");
    let parameters = main.iter().flat_map(|it| &it.parameters).map(|(name, _)| name.to_string());
    let uses = |wanted: &[Builtin]| {
        let mut exprs = program.procedures.iter().flat_map(|it| &it.body.exprs);
        exprs.any(|it| matches!(it, Expr::Builtin(builtin, _) if wanted.contains(builtin)))
    };
    let has_main = program.main.is_some_and(|it| program[it].body.is_procedure);
    Needs {
        parameters: (program.language == Language::Teal || has_main).then(|| parameters.collect()),
        inputs: inputs(db, *file).iter().map(ToString::to_string).collect(),
        reads: uses(&[Builtin::Read, Builtin::ReadInt]),
        clock: uses(&[Builtin::Time]),
        calls: program.procedures.iter().any(|it| !it.callees.is_empty()),
    }
}
