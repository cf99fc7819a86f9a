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
    AnalysisReport, Comparison, Composition, Marking, Report, Subject, Summaries, analysis_named,
    render,
};

/// The request's parameters but for the document and the position, as `docs/protocol.md` describes them.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Query {
    kind: Kind,
    procedure: Option<String>,
    scope: Option<Scope>,
    analysis: Option<String>,
    solver: Option<String>,
    context: Option<String>,
    steps: Option<bool>,
    equations: Option<bool>,
    tests: Option<String>,
    live_at_end: Option<String>,
    answers: Option<String>,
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
    Mark,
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
    /// `svg`, `html`, `text`, `latex` or `json`.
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
    /// What it does with tests by default, if there is a choice.
    tests: Option<&'static str>,
    /// Whether it needs widening, and so cannot go in rounds.
    widens: bool,
}

pub fn analyses() -> Vec<Offer> {
    let offer = |it: &Registered| {
        let widens = matches!(it.name, "intervals" | "octagons");
        let tests = match it.name {
            "null" | "zero" | "intervals" | "octagons" => Some("follow"),
            "signs" | "constants" | "values" | "linear-constants" => Some("ignore"),
            _ => None,
        };
        Offer { name: it.name, tabulation: it.tabulator().is_ok(), tests, widens }
    };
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
        Kind::Summary if query.steps == Some(true) => {
            written(&Composition::new(subject, only), None, subject, query)
        }
        Kind::Summary => written(&Summaries::new(subject, only)?, None, subject, query),
        Kind::Table | Kind::Mark => {
            let request = Request { procedure: only, ..request(query, policy)? };
            policy = request.policy;
            facts(subject, analysis, &request, query)
        }
    }?;
    let has_analysis =
        matches!(query.kind, Kind::Exploded | Kind::Relation | Kind::Table | Kind::Mark);
    let analysis = has_analysis.then_some(analysis.name);
    Ok(View { title, format, content, context: policy.to_string(), analysis, procedure })
}

fn request(query: &Query, file_policy: Policy) -> Result<Request<'_>, String> {
    let solver: Solver = parsed(&query.solver, "solver")?.unwrap_or_default();
    // Tabulation always works by summaries, whatever the file's policy is.
    let usual =
        if matches!(solver, Solver::Ifds | Solver::Ide) { Policy::Summary } else { file_policy };
    let policy = parsed(&query.context, "context policy")?.unwrap_or(usual);
    Ok(Request {
        steps: query.steps == Some(true),
        equations: query.equations == Some(true),
        tests: parsed(&query.tests, "way with tests")?,
        live_at_end: query.live_at_end.as_deref(),
        ..Request::new(solver, policy)
    })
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
) -> Result<Written, Refusal> {
    let procedure = request.procedure.map(|id| subject.name(id));
    if query.kind == Kind::Mark {
        let answers = query.answers.as_deref().unwrap_or_default();
        return written(
            &Marking::new(subject, analysis, request, answers)?,
            procedure,
            subject,
            query,
        );
    }
    if query.compare != Some(true) {
        let mut report = AnalysisReport::new(subject, analysis, request)?;
        report.lists_contexts = query.contexts != Some(false);
        return written(&report, procedure, subject, query);
    }
    if request.solver != Solver::Worklist || request.steps || request.equations {
        let reason =
            "policies are compared with the worklist solver, and without steps or equations";
        return Err(reason.to_owned().into());
    }
    written(&Comparison::new(subject, analysis, request)?, procedure, subject, query)
}

/// The title, the format and the content.
type Written = (String, &'static str, String);

/// The title starts with `procedure`, if there is one.
fn written(
    report: &impl Report,
    procedure: Option<&str>,
    subject: &Subject,
    query: &Query,
) -> Result<Written, Refusal> {
    let mut document = report.document();
    if let Some(name) = procedure {
        document.title = format!("{name}: {}", document.title);
    }
    let (format, content) = match query.format.as_deref() {
        Some("json") => {
            ("json", serde_json::to_string(&report.json()).map_err(|it| it.to_string())?)
        }
        Some("text") => ("text", render::text(&document, query.width.unwrap_or(usize::MAX))),
        Some("latex") => ("latex", render::latex(&document)),
        _ => ("html", render::html(&document, subject)),
    };
    if content.len() > MAX_TABLE_BYTES {
        let limit = MAX_TABLE_BYTES >> 20;
        return Err(Refusal::TooLarge(format!("the table is longer than {limit} MiB")));
    }
    Ok((document.title, format, content))
}
