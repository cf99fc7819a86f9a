//! What the commands on one program share: they need it free of static errors, and print reports.

use std::io::Write;

use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use interflow_analysis::static_errors;
use interflow_dataflow::analyses::Registered;
use interflow_dataflow::ir::{FileId, ProcedureId};
use interflow_dataflow::registry::REGISTRY;
use interflow_ide::report::{Report, Subject, analysis_named, render};

use super::{Failure, Input, Output};

/// Shows the static errors, and fails unless the lecture dialect allows them all.
pub(super) fn subject(input: &Input, file: FileId) -> Result<Subject<'_>, Failure> {
    let errors = static_errors(&input.db, file);
    input.print_diagnostics(errors.iter().map(|error| (error.file, &error.diagnostic)));
    if errors.iter().any(|error| !error.is_lecture_only) {
        return Err(Failure::Faults);
    }
    if !errors.is_empty() {
        _ = writeln!(Output::stderr(), "note: carrying on as with `--dialect lecture`");
    }
    Ok(Subject::new(&input.db, file, |file| input.name(file)))
}

pub(super) fn procedure(
    subject: &Subject,
    name: &Option<String>,
) -> Result<Option<ProcedureId>, Failure> {
    name.as_deref().map(|name| subject.procedure_named(name)).transpose().map_err(Failure::Refused)
}

/// Offers the registered analyses in the help and in completions.
pub(super) fn analysis_parser() -> impl TypedValueParser<Value = &'static Registered> {
    let names = PossibleValuesParser::new(REGISTRY.iter().map(|analysis| analysis.name));
    names.try_map(|name| analysis_named(&name))
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub(super) enum Format {
    /// Aligned text
    #[default]
    Table,
    /// For scripts
    Json,
    /// With GitHub's tables
    Markdown,
    /// A whole document, for pdflatex
    Latex,
}

impl Format {
    pub(super) fn print(self, report: &impl Report, out: &mut Output) -> Result<(), Failure> {
        self.print_within(usize::MAX, report, out)
    }

    /// Text is wrapped to fit `width` columns if it can be.
    pub(super) fn print_within(
        self,
        width: usize,
        report: &impl Report,
        out: &mut Output,
    ) -> Result<(), Failure> {
        let text = match self {
            Format::Json => return Ok(out.json(&report.json())?),
            Format::Table => render::text(&report.document(), width),
            Format::Markdown => render::markdown(&report.document()),
            Format::Latex => render::latex(&report.document()),
        };
        Ok(out.write_all(text.as_bytes())?)
    }
}
