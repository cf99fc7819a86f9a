//! `interflow mark`: a table that a student has filled in, marked cell by cell.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use clap::Args;
use interflow_ide::report::Marking;
use interflow_syntax::decode;

use super::analyze::Question;
use super::file_names::shown;
use super::input::{read_bytes, reason};
use super::program::{Format, subject};
use super::{Failure, Input, Output, SharedOptions};

#[derive(Args)]
pub(super) struct Arguments {
    /// The program, or `-` for standard input
    file: PathBuf,
    /// A file with a cell on each line, such as `entry(3) = {(x,1), (y,?)}`, or `-`
    answers: PathBuf,
    #[command(flatten)]
    question: Question,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    options: SharedOptions,
}

pub(super) fn run(arguments: &Arguments, out: &mut Output) -> Result<(), Failure> {
    let Arguments { file, answers, question, format, options } = arguments;
    let bytes = match [file, answers].map(|path| path == Path::new("-")) {
        [true, true] => Err("the program comes from standard input already".to_owned()),
        [_, true] => read_bytes(io::stdin()),
        _ => File::open(answers).map_err(|error| reason(&error)).and_then(read_bytes),
    };
    let unreadable = |why| Failure::Refused(format!("cannot read `{}`: {why}", shown(answers)));
    let answers = bytes.and_then(decode).map_err(unreadable)?;
    let (input, file) = Input::load(file, options)?;
    let subject = subject(&input, file)?;
    let marking = Marking::new(&subject, question.analysis, &question.request(&subject)?, &answers);
    let marking = marking.map_err(|refusal| question.refused(refusal))?;
    format.print(&marking, out)?;
    if marking.is_all_right() { Ok(()) } else { Err(Failure::Faults) }
}
