//! What the hover on a procedure shows: its transfer function, its effects and its contexts.

use std::collections::BTreeSet;

use interflow_analysis::{
    CallSite, CallingContext, Described, ProcedureSummary, policy_refusal, procedure_info,
    summarize,
};
use interflow_dataflow::ir::{Name, NodeId, ProcedureId};
use interflow_dataflow::prove::Fact;
use serde::Serialize;
use serde_json::{Value, json};

use super::document::Table;
use super::{Document, Report, Subject, list, set};
use crate::features::hover::headline::{exact_terms, headline, returns_nothing};

/// Each member of a cycle lists all the others, so the output can grow with the square of this.
const MAX_PROCEDURES: usize = 1000;

pub struct Summaries<'a> {
    subject: &'a Subject<'a>,
    entries: Vec<Entry>,
}

struct Entry {
    id: ProcedureId,
    signature: String,
    summary: ProcedureSummary,
}

impl<'a> Summaries<'a> {
    pub fn new(
        subject: &'a Subject<'a>,
        only: Option<ProcedureId>,
    ) -> Result<Summaries<'a>, String> {
        let &Subject { db, file, ref program, .. } = subject;
        if let Some(reason) = policy_refusal(db, file) {
            return Err(reason);
        }
        let procedures = subject.own_procedures(only);
        if procedures.len() > MAX_PROCEDURES {
            let count = procedures.len();
            return Err(format!(
                "the file has {count} procedures, and at most {MAX_PROCEDURES} are described at once; choose one"
            ));
        }
        let entries = procedures.into_iter().filter_map(|id| {
            let signature = procedure_info(db, &program[id].symbol)?.signature;
            Some(Entry { id, signature, summary: summarize(db, file, &program[id].symbol)? })
        });
        Ok(Summaries { subject, entries: entries.collect() })
    }

    fn contexts(&self, entry: &Entry) -> Table {
        let values = |values: &Described| {
            let values =
                values.iter().filter(|it| it.0 != "return" || !returns_nothing(&entry.summary));
            let each = values.map(|(name, value)| match value.starts_with(['=', '≥', '≤']) {
                true => format!("{name} {value}"),
                false => format!("{name}: {value}"),
            });
            list(each)
        };
        let caller = |call: &CallSite| match self.subject.line(call.location) {
            line if call.caller.name.starts_with('<') => format!("line {line}"),
            line => format!("{}:{line}", call.caller.name),
        };
        let mut table = Table::new(["Call string", "Called from", "Given", "Gives"]);
        for context @ CallingContext { callers, failures, .. } in &entry.summary.contexts {
            let lines = failures.places.iter().map(|&it| self.subject.line(it));
            let lines = list(BTreeSet::from_iter(lines).iter().map(ToString::to_string));
            let gives = match (context.results.as_ref().map(values), lines.is_empty()) {
                (Some(results), true) => results,
                (Some(results), false) if results.is_empty() => format!("may fail at line {lines}"),
                (Some(results), false) => format!("{results}, or fails at line {lines}"),
                (None, true) => "never returns".to_owned(),
                (None, false) if failures.is_certain => format!("fails at line {lines}"),
                (None, false) => format!("never returns; may fail at line {lines}"),
            };
            let path = |call: &CallSite| {
                let through = context.through.iter().filter(|it| it.0 == call.location);
                match Vec::from_iter(through.map(|it| caller(&it.1))).join(" or ") {
                    through if through.is_empty() => caller(call),
                    through => format!("{} ← {through}", caller(call)),
                }
            };
            let mut paths = Vec::from_iter(callers.iter().map(path));
            paths.dedup();
            let cells = [
                context.call_string.as_ref().map(|it| it.labels.clone()).unwrap_or_default(),
                if callers.is_empty() { "outside".into() } else { list(paths) },
                values(&context.given),
                gives,
            ];
            let header = self.subject.location(entry.id.at(NodeId::ENTRY));
            table.row(callers.first().map(|call| call.location).or(header), cells);
        }
        table
    }

    fn context_json(&self, context: &CallingContext) -> Value {
        let values = |values: &Described| {
            Value::from_iter(values.iter().map(|(name, value)| (name.as_str(), value.as_str())))
        };
        let callers = context.callers.iter().map(|call| {
            let (line, column) = self.subject.line_column(call.location);
            let file = self.subject.file_name(call.location.file);
            json!({"procedure": call.caller.name.as_str(), "file": file, "line": line, "column": column})
        });
        json!({
            "call_string": context.call_string.as_ref().map(|it| &it.labels),
            "input": values(&context.input),
            "output": context.output.as_ref().map(values),
            "requires": in_ascii(&context.requires),
            "ensures": in_ascii(&context.ensures),
            "callers": Value::from_iter(callers),
        })
    }
}

/// Whether one of the sentences is the fact in other words.
fn repeats(fact: &str, sentences: &str) -> bool {
    let in_words = match (fact.split_once(" = "), fact.strip_prefix("return ")) {
        (Some(("return", sum)), _) => format!("Returns {sum}."),
        (Some((output, sum)), _) => format!("Sets {output} to {sum}."),
        (None, Some(bound)) => format!("Returns an integer {bound}."),
        (None, None) => format!("Makes {fact}."),
    };
    sentences.contains(&in_words)
}

impl Report for Summaries<'_> {
    fn document(&self) -> Document {
        let mut document = Document::new(format!("Summaries (context: {})", self.subject.policy()));
        if self.entries.is_empty() {
            document.paragraph("The file declares no procedure.");
        }
        for entry @ Entry { signature, summary, .. } in &self.entries {
            document.heading(signature);
            let said = headline(&self.subject.program[entry.id].symbol.name, summary).plain();
            let facts = summary.ensures.iter().map(|fact| format!("{fact:#}"));
            let unsaid = list(facts.filter(|fact| !repeats(fact, &said)));
            if !said.is_empty() {
                document.paragraph(said);
            }
            if !unsaid.is_empty() {
                document.paragraph(format!("For any input: {unsaid}"));
            }
            let exact = |(name, _): &(Name, _)| {
                Some(format!("{name} ↦ {}", set(&exact_terms(summary, name)?)))
            };
            let transfer = Vec::from_iter(summary.transfer.iter().filter_map(exact));
            let lines = [
                ("transfer function", list(transfer)),
                ("globals read", list(&summary.reads)),
                ("globals assigned", list(&summary.assigns)),
            ];
            document.equations(Vec::from_iter(lines.into_iter().filter(|it| !it.1.is_empty())));
            document.table(self.contexts(entry));
            if summary.contexts.is_empty() {
                document.paragraph("No path reaches this procedure, so it has no context.");
            }
            if is_merged(summary) {
                document.paragraph("A budget ran out, so some rows say less than they could.");
            }
        }
        document
    }

    fn json(&self) -> impl Serialize {
        let names = |names: &[Name]| Value::from_iter(names.iter().map(Name::as_str));
        let procedures = self.entries.iter().map(|Entry { id, signature, summary }| {
            let transfer = summary.transfer.iter().map(|(name, to)| (name.as_str(), to.as_slice()));
            json!({
                "name": self.subject.name(*id),
                "signature": signature,
                "transfer": Value::from_iter(transfer),
                "ensures": in_ascii(&summary.ensures),
                "reads": names(&summary.reads),
                "assigns": names(&summary.assigns),
                "recursion": names(&summary.recursion),
                "contexts": Value::from_iter(summary.contexts.iter().map(|it| self.context_json(it))),
                "merged": is_merged(summary),
            })
        });
        json!({"context": self.subject.policy().to_string(), "procedures": Value::from_iter(procedures)})
    }
}

fn is_merged(summary: &ProcedureSummary) -> bool {
    summary.contexts.iter().any(|it| it.is_coarse)
}

fn in_ascii(facts: &[Fact]) -> Value {
    facts.iter().map(Fact::to_string).collect()
}
