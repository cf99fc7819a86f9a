//! Answers `interflow/view`: a graph or a table for an editor to show beside the code.

use interflow_analysis::{Database, procedure_at, static_errors};
use interflow_dataflow::analyses::Registered;
use interflow_dataflow::ir::{FileId, Location, ProcedureId};
use interflow_dataflow::registry::REGISTRY;
use interflow_dataflow::solvers::Policy;
use interflow_dataflow::tables::{Request, Solver};
use serde::{Deserialize, Serialize};

use crate::picture::{self, Drawing, Picture, Refusal};
use crate::report::{
    AnalysisReport, Comparison, Document, Report, Subject, Summaries, analysis_named, render,
};

/// The request's parameters but for the document and the position, as `docs/protocol.md` describes them.
#[derive(Deserialize)]
pub struct Query {
    kind: Kind,
    procedure: Option<String>,
    scope: Option<Scope>,
    analysis: Option<String>,
    solver: Option<String>,
    context: Option<String>,
    steps: Option<bool>,
    compare: Option<bool>,
    contexts: Option<bool>,
    format: Option<String>,
    width: Option<usize>,
    #[serde(flatten)]
    drawing: Drawing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Flow,
    Calls,
    Exploded,
    Relation,
    Table,
    Summary,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Scope {
    Procedure,
    Program,
}

#[derive(Debug, Serialize)]
pub struct View {
    title: String,
    /// `svg`, `html`, `text` or `latex`.
    format: &'static str,
    content: String,
    /// The context policy in force.
    context: String,
    /// `None` in a kind that shows no analysis.
    analysis: Option<&'static str>,
    /// `None` for the whole program.
    procedure: Option<String>,
}

/// An analysis that a client can offer.
#[derive(Serialize)]
pub struct Offer {
    name: &'static str,
    /// Whether it is an IFDS or IDE problem, and so has an exploded supergraph.
    tabulation: bool,
}

pub fn analyses() -> Vec<Offer> {
    let offer = |it: &Registered| Offer { name: it.name, tabulation: it.tabulator().is_ok() };
    REGISTRY.iter().map(offer).collect()
}

/// An editor would stall on a longer table.
const MAX_TABLE_BYTES: usize = 4 << 20;

/// The error is a sentence that says why there is nothing to show.
/// `cursor` is in bytes, and `file_name` gives each `data-file`.
pub fn view(
    db: &Database,
    file: FileId,
    query: &Query,
    cursor: Option<u32>,
    file_name: impl Fn(FileId) -> String,
) -> Result<View, String> {
    let subject = Subject::new(db, file, file_name);
    answer(&subject, query, cursor).map_err(
        |(Refusal::TooLarge(clause) | Refusal::Impossible(clause))| {
            let mut characters = clause.chars();
            let capital = characters.next().into_iter().flat_map(char::to_uppercase);
            capital.chain(characters).chain(['.']).collect()
        },
    )
}

fn answer(subject: &Subject, query: &Query, cursor: Option<u32>) -> Result<View, Refusal> {
    require_no_errors(subject)?;
    let is_about_procedures = matches!(query.kind, Kind::Summary | Kind::Relation);
    let chosen = chosen_procedure(subject, query, cursor)?
        .filter(|&id| !is_about_procedures || subject.program[id].body.is_procedure);
    let show = |only| show(subject, query, only);
    let whole = match (query.scope, chosen) {
        (Some(Scope::Procedure), Some(_)) => return show(chosen),
        (None, Some(_)) if is_about_procedures => return show(chosen),
        _ => show(None),
    };
    let Err(Refusal::TooLarge(reason)) = whole else { return whole };
    match (query.scope, chosen) {
        (Some(Scope::Program), _) => Err(format!("{reason}; show one procedure instead").into()),
        (_, Some(_)) => show(chosen),
        (_, None) => Err(format!("{reason}; put the cursor in a procedure to see it alone").into()),
    }
}

/// The error is a clause that names the first static error.
pub fn require_no_errors(subject: &Subject) -> Result<(), String> {
    let errors = static_errors(subject.db, subject.file);
    let Some(error) = errors.iter().find(|error| !error.is_lecture_only) else { return Ok(()) };
    let line = subject.line(Location { file: error.file, span: error.diagnostic.span });
    let message = error.diagnostic.message.trim_end_matches('.');
    Err(format!("the program has an error to mend first, at line {line}: {message}"))
}

fn chosen_procedure(
    subject: &Subject,
    query: &Query,
    cursor: Option<u32>,
) -> Result<Option<ProcedureId>, String> {
    if let Some(name) = &query.procedure {
        return subject.procedure_named(name).map(Some);
    }
    let (Some(offset), program) = (cursor, &*subject.program) else { return Ok(None) };
    if let Some(symbol) = procedure_at(subject.db, subject.file, offset) {
        return Ok(program.procedure_ids().find(|&id| program[id].symbol == symbol));
    }
    // A panel that follows the cursor should not jump to the whole program on each blank line.
    let blocks = program.points().filter(|&it| program.label(it).is_some());
    let above = (blocks.map(|point| (program.location(point), point.procedure)))
        .filter(|(at, _)| at.file == subject.file && at.span.start <= offset)
        .max_by_key(|(at, _)| at.span.start);
    Ok(query.scope.and(above).map(|(_, procedure)| procedure))
}

fn show(subject: &Subject, query: &Query, only: Option<ProcedureId>) -> Result<View, Refusal> {
    let named = query.analysis.as_deref().map(analysis_named).transpose()?;
    let analysis = named.unwrap_or_else(|| subject.default_analysis());
    let procedure = only.map(|id| subject.name(id).to_owned());
    let picture = |kind| {
        let picture =
            Picture::new(subject, kind, Some(analysis), only)?.drawn(subject, &query.drawing);
        Ok((picture.title.clone(), "svg", picture.svg(subject)))
    };
    let mut policy = subject.policy();
    let (title, format, content) = match query.kind {
        Kind::Flow => picture(picture::Kind::Flow),
        Kind::Calls => picture(picture::Kind::Calls),
        Kind::Exploded => picture(picture::Kind::Exploded),
        Kind::Relation => picture(picture::Kind::Relation),
        Kind::Summary => written(Summaries::new(subject, only)?.document(), subject, query),
        Kind::Table => {
            let stop_if_cancelled = &|| subject.db.stop_if_cancelled();
            let request = Request { procedure: only, stop_if_cancelled, ..request(query, policy)? };
            policy = request.policy;
            let mut document = facts(subject, analysis, &request, query)?;
            if let Some(name) = &procedure {
                document.title = format!("{name}: {}", document.title);
            }
            written(document, subject, query)
        }
    }?;
    let has_analysis = matches!(query.kind, Kind::Exploded | Kind::Relation | Kind::Table);
    let analysis = has_analysis.then_some(analysis.name);
    Ok(View { title, format, content, context: policy.to_string(), analysis, procedure })
}

fn request(query: &Query, file_policy: Policy) -> Result<Request<'static>, String> {
    let solver: Solver = parsed(&query.solver, "solver")?.unwrap_or_default();
    // Tabulation always works by summaries, whatever the file's policy is.
    let usual = if solver == Solver::Worklist { file_policy } else { Policy::Summary };
    let policy = parsed(&query.context, "context policy")?.unwrap_or(usual);
    Ok(Request { steps: query.steps == Some(true), ..Request::new(solver, policy) })
}

fn parsed<T>(word: &Option<String>, what: &str) -> Result<Option<T>, String>
where
    T: std::str::FromStr<Err = String>,
{
    let parse = |word: &str| word.parse().map_err(|why| format!("`{word}` is no {what}: {why}"));
    word.as_deref().map(parse).transpose()
}

fn facts(
    subject: &Subject,
    analysis: &'static Registered,
    request: &Request,
    query: &Query,
) -> Result<Document, Refusal> {
    if query.compare != Some(true) {
        let mut report = AnalysisReport::new(subject, analysis, request)?;
        report.lists_contexts = query.contexts != Some(false);
        return Ok(report.document());
    }
    if request.solver != Solver::Worklist || request.steps {
        let reason = "policies are compared with the worklist solver, and without steps";
        return Err(reason.to_owned().into());
    }
    Ok(Comparison::new(subject, analysis, request)?.document())
}

/// The title, the format and the content.
fn written(
    document: Document,
    subject: &Subject,
    query: &Query,
) -> Result<(String, &'static str, String), Refusal> {
    let (format, content) = match query.format.as_deref() {
        Some("text") => ("text", render::text_within(&document, query.width.unwrap_or(usize::MAX))),
        Some("latex") => ("latex", render::latex(&document)),
        _ => ("html", render::html(&document, subject)),
    };
    if content.len() > MAX_TABLE_BYTES {
        let limit = MAX_TABLE_BYTES >> 20;
        return Err(Refusal::TooLarge(format!("the table is longer than {limit} MiB")));
    }
    Ok((document.title, format, content))
}
