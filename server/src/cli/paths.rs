//! `interflow paths`: classifies one path, or lists the valid paths to a label.

use std::path::PathBuf;

use clap::{ArgGroup, Args, value_parser};
use interflow_dataflow::ir::Label;
use interflow_dataflow::ir::flow::Flow;
use interflow_ide::report::{PathCheck, PathList};

use super::program::{Format, subject};
use super::{Failure, Input, Output, SharedOptions};

const MAX_LENGTH: usize = 1000;

#[derive(Args)]
#[command(group(ArgGroup::new("question").required(true).args(["check", "to"])))]
pub(super) struct Arguments {
    /// The program, or `-` for standard input
    file: PathBuf,
    /// Say whether a path such as `9,1,2` is complete, valid or invalid
    #[arg(long, value_name = "LABELS", value_parser = parse_path)]
    check: Option<Path>,
    /// List the valid paths that end at this label
    #[arg(long, value_name = "LABEL")]
    to: Option<Label>,
    /// The most labels that a listed path may have
    #[arg(long, value_name = "N", default_value_t = 20, conflicts_with = "check")]
    #[arg(value_parser = value_parser!(u32).range(..=MAX_LENGTH as i64))]
    max_length: u32,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    options: SharedOptions,
}

#[derive(Clone)]
struct Path(Vec<Label>);

pub(super) fn run(arguments: &Arguments, out: &mut Output) -> Result<(), Failure> {
    let (input, file) = Input::load(&arguments.file, &arguments.options)?;
    let subject = subject(&input, file)?;
    let blocks = Flow::of(&subject.program).blocks;
    let point = |label: &Label| {
        let missing = || format!("no block has the label {label}; `interflow flow` lists them");
        blocks.get(label).copied().ok_or_else(|| Failure::Refused(missing()))
    };
    match (&arguments.check, &arguments.to) {
        (Some(Path(labels)), _) => {
            let path = labels.iter().map(point).collect::<Result<_, _>>()?;
            arguments.format.print(&PathCheck::new(&subject, path), out)
        }
        (None, Some(label)) => {
            let paths = PathList::new(&subject, point(label)?, arguments.max_length);
            arguments.format.print(&paths, out)
        }
        (None, None) => unreachable!("clap requires one of the two"),
    }
}

/// Also as the book writes it: `[9, 1, 2]`.
fn parse_path(text: &str) -> Result<Path, String> {
    let words = text.trim().trim_start_matches('[').trim_end_matches(']').split([',', ' ']);
    let labels = words.filter(|word| !word.is_empty()).map(str::parse);
    match labels.collect::<Result<Vec<Label>, _>>() {
        Ok(labels) if labels.len() > MAX_LENGTH => {
            Err(format!("a path may have at most {MAX_LENGTH} labels"))
        }
        Ok(labels) if !labels.is_empty() => Ok(Path(labels)),
        _ => Err("expected labels between commas, such as `9,1,2`".to_owned()),
    }
}
