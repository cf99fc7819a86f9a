//! What the hover on a procedure shows: its transfer function, its effects and its contexts.

use interflow_analysis::{
    CallSite, CallingContext, ProcedureSummary, policy_refusal, procedure_info, summarize,
};
use interflow_dataflow::ir::{Name, NodeId, ProcedureId};
use interflow_dataflow::prove::Fact;
use serde::Serialize;
use serde_json::{Value, json};

use super::document::Table;
use super::{Document, Report, Subject, list, set};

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
        let values = |values: &[(Name, String)]| match values {
            [] => "nothing".to_owned(),
            _ => list(values.iter().map(|(name, value)| format!("{name} = {value}"))),
        };
        let caller = |call: &CallSite| {
            format!("{} (line {})", call.caller.name, self.subject.line(call.location))
        };
        let mut table =
            Table::new(["Call string", "Input", "Requires", "Output", "Ensures", "Callers"]);
        for CallingContext { call_string, input, output, requires, ensures, callers } in
            &entry.summary.contexts
        {
            let cells = [
                call_string.as_ref().map(|it| it.labels.clone()).unwrap_or_default(),
                values(input),
                facts(&beyond_words(input, requires)),
                output.as_deref().map_or("never returns".to_owned(), values),
                facts(&beyond_words(output.as_deref().unwrap_or_default(), ensures)),
                if callers.is_empty() {
                    "none: a root".into()
                } else {
                    list(callers.iter().map(caller))
                },
            ];
            let header = self.subject.location(entry.id.at(NodeId::ENTRY));
            table.row(callers.first().map(|call| call.location).or(header), cells);
        }
        table
    }

    fn context_json(&self, context: &CallingContext) -> Value {
        let values = |values: &[(Name, String)]| {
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
            "output": context.output.as_deref().map(values),
            "requires": in_ascii(&context.requires),
            "ensures": in_ascii(&context.ensures),
            "callers": Value::from_iter(callers),
        })
    }
}

impl Report for Summaries<'_> {
    fn document(&self) -> Document {
        let mut document = Document::new(format!("Summaries (context: {})", self.subject.policy()));
        if self.entries.is_empty() {
            document.paragraph("The file declares no procedure.");
        }
        for entry @ Entry { signature, summary, .. } in &self.entries {
            document.heading(signature);
            let transfer =
                summary.transfer.iter().map(|(name, to)| format!("{name} ↦ {}", set(to)));
            let mut lines = vec![
                ("transfer function", format!("[{}]", list(transfer))),
                ("globals read", set(&summary.reads)),
                ("globals assigned", set(&summary.assigns)),
            ];
            if !summary.recursion.is_empty() {
                lines.push(("recursive with", set(&summary.recursion)));
            }
            if !summary.ensures.is_empty() {
                lines.push(("for any input", facts(&summary.ensures)));
            }
            document.equations(lines);
            document.table(self.contexts(entry));
            if summary.contexts.is_empty() {
                document.paragraph("No path reaches this procedure, so it has no context.");
            }
            if summary.merged {
                document.paragraph("Some contexts were merged to stay within the budget.");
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
                "merged": summary.merged,
            })
        });
        json!({"context": self.subject.policy().to_string(), "procedures": Value::from_iter(procedures)})
    }
}

/// Leaves out `n = 1` where the words for the values say so already.
pub(crate) fn beyond_words(values: &[(Name, String)], facts: &[Fact]) -> Vec<Fact> {
    let is_word = |fact: &Fact| {
        fact.comparison == "=="
            && values.iter().any(|it| it.0 == fact.subject && it.1 == fact.bound)
    };
    facts.iter().filter(|it| !is_word(it)).cloned().collect()
}

fn facts(facts: &[Fact]) -> String {
    list(facts.iter().map(|fact| format!("{fact:#}")))
}

fn in_ascii(facts: &[Fact]) -> Value {
    facts.iter().map(Fact::to_string).collect()
}
