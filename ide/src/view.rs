//! Answers `interflow/view`: a graph or a table for an editor to show beside the code.

use interflow_analysis::{Database, procedure_at, static_errors};
use interflow_dataflow::analyses::{Registered, Request, Solver};
use interflow_dataflow::ir::{FileId, Location};
use interflow_dataflow::program::ProcedureId;
use interflow_dataflow::solver;
use serde::{Deserialize, Serialize};

use crate::picture::{self, Picture, Refusal};
use crate::report::{AnalysisReport, Document, Report, Subject, Summaries, analysis_named, render};

pub struct Query<'a> {
    pub kind: Kind,
    pub analysis: Option<&'a str>,
    /// The cursor, in bytes.
    pub offset: Option<u32>,
    pub procedure: Option<&'a str>,
    /// Whether a table should be plain text and not HTML.
    pub wants_text: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Flow,
    Calls,
    Exploded,
    Relation,
    Table,
    Summary,
}

#[derive(Debug, Serialize)]
pub struct View {
    title: String,
    /// `svg`, `html` or `text`.
    format: &'static str,
    content: String,
    /// The context policy in force.
    context: String,
}

/// An editor would stall on a longer table.
const MAX_TABLE_BYTES: usize = 4 << 20;

/// The error is a sentence that says why there is nothing to show.
/// `file_name` gives each `data-file`.
pub fn view(
    db: &Database,
    file: FileId,
    query: &Query,
    file_name: impl Fn(FileId) -> String,
) -> Result<View, String> {
    let subject = Subject::new(db, file, file_name);
    answer(&subject, query).map_err(|(Refusal::TooLarge(clause) | Refusal::Impossible(clause))| {
        let mut characters = clause.chars();
        let capital = characters.next().into_iter().flat_map(char::to_uppercase);
        capital.chain(characters).chain(['.']).collect()
    })
}

fn answer(subject: &Subject, query: &Query) -> Result<View, Refusal> {
    require_no_errors(subject)?;
    let analysis = query.analysis.map(analysis_named).transpose()?;
    let named = query.procedure.map(|name| subject.procedure_named(name)).transpose()?;
    let chosen = named.or_else(|| {
        let symbol = procedure_at(subject.db, subject.file, query.offset?)?;
        subject.program.procedure_ids().find(|&id| subject.program[id].symbol == symbol)
    });
    let show = |only| show(subject, query, analysis, only);
    if matches!(query.kind, Kind::Summary | Kind::Relation) {
        return show(chosen.filter(|&id| subject.program[id].body.is_procedure));
    }
    match (show(None), chosen) {
        (Err(Refusal::TooLarge(_)), Some(_)) => show(chosen),
        (Err(Refusal::TooLarge(reason)), None) => {
            Err(format!("{reason}; put the cursor in a procedure to see it alone").into())
        }
        (whole, _) => whole,
    }
}

fn require_no_errors(subject: &Subject) -> Result<(), String> {
    let errors = static_errors(subject.db, subject.file);
    let Some(error) = errors.iter().find(|error| !error.is_lecture_only) else { return Ok(()) };
    let line = subject.line(Location { file: error.file, span: error.diagnostic.span });
    let message = error.diagnostic.message.trim_end_matches('.');
    Err(format!("the program has an error to mend first, at line {line}: {message}"))
}

fn show(
    subject: &Subject,
    query: &Query,
    analysis: Option<&'static Registered>,
    only: Option<ProcedureId>,
) -> Result<View, Refusal> {
    let context = subject.policy().to_string();
    let picture = |kind| {
        let picture = Picture::new(subject, kind, analysis, only)?;
        Ok((picture.title.clone(), "svg", picture.svg(subject)))
    };
    let table = |document: Document| {
        let (format, content) = match query.wants_text {
            true => ("text", render::text(&document)),
            false => ("html", render::html(&document, subject)),
        };
        if content.len() > MAX_TABLE_BYTES {
            let limit = MAX_TABLE_BYTES >> 20;
            return Err(Refusal::TooLarge(format!("the table is longer than {limit} MiB")));
        }
        Ok((document.title, format, content))
    };
    let (title, format, content) = match query.kind {
        Kind::Flow => picture(picture::Kind::Flow),
        Kind::Calls => picture(picture::Kind::Calls),
        Kind::Exploded => picture(picture::Kind::Exploded),
        Kind::Relation => picture(picture::Kind::Relation),
        Kind::Summary => table(Summaries::new(subject, only)?.document()),
        Kind::Table => table(facts(subject, analysis, only)?),
    }?;
    Ok(View { title, format, content, context })
}

fn facts(
    subject: &Subject,
    analysis: Option<&'static Registered>,
    procedure: Option<ProcedureId>,
) -> Result<Document, solver::Refusal> {
    let stop_if_cancelled = &|| subject.db.stop_if_cancelled();
    let request = Request::new(Solver::Worklist, subject.policy());
    let request = Request { procedure, stop_if_cancelled, ..request };
    let analysis = analysis.unwrap_or_else(|| subject.default_analysis());
    Ok(AnalysisReport::new(subject, analysis, &request)?.document())
}
