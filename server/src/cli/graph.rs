//! `interflow graph`: pictures of a program, as DOT or SVG.

use std::io::Write;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use interflow_dataflow::analyses::Registered;

use super::program::{analysis_parser, procedure, subject};
use super::{Failure, Input, Output, SharedOptions};
use interflow_ide::picture::{self, Picture, Refusal};

#[derive(Args)]
pub(super) struct Arguments {
    /// The program, or `-` for standard input
    file: PathBuf,
    /// What to draw
    #[arg(long, value_enum)]
    kind: Kind,
    /// For `exploded` and `relation` [default: `null` in Teal, `reaching-definitions` in WHILE]
    #[arg(long, value_parser = analysis_parser())]
    analysis: Option<&'static Registered>,
    /// Draw only this procedure; for `calls`, with its callers and callees
    #[arg(long, value_name = "NAME")]
    procedure: Option<String>,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    options: SharedOptions,
}

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    /// The call graph
    Calls,
    /// The flow graph, with call and return edges
    Flow,
    /// The exploded supergraph, with the reachable facts marked
    Exploded,
    /// Each procedure's representation relation
    Relation,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Format {
    /// For Graphviz to lay out
    #[default]
    Dot,
    /// A finished picture
    Svg,
}

pub(super) fn run(arguments: &Arguments, out: &mut Output) -> Result<(), Failure> {
    let &Arguments { kind, analysis, format, .. } = arguments;
    if analysis.is_some() && matches!(kind, Kind::Calls | Kind::Flow) {
        let reason = "`--analysis` applies only to the kinds `exploded` and `relation`";
        return Err(Failure::Refused(reason.to_owned()));
    }
    let (input, file) = Input::load(&arguments.file, &arguments.options)?;
    let subject = subject(&input, file)?;
    let only = procedure(&subject, &arguments.procedure)?;
    let kind = match kind {
        Kind::Calls => picture::Kind::Calls,
        Kind::Flow => picture::Kind::Flow,
        Kind::Exploded => picture::Kind::Exploded,
        Kind::Relation => picture::Kind::Relation,
    };
    let picture = Picture::new(&subject, kind, analysis, only).map_err(|refusal| {
        Failure::Refused(match refusal {
            Refusal::TooLarge(reason) if only.is_none() && subject.declared().next().is_some() => {
                format!("{reason}; narrow it with `--procedure NAME`")
            }
            Refusal::TooLarge(reason) | Refusal::Impossible(reason) => reason,
        })
    })?;
    let text = match format {
        Format::Dot => picture.dot(),
        Format::Svg => picture.svg(&subject),
    };
    Ok(out.write_all(text.as_bytes())?)
}
