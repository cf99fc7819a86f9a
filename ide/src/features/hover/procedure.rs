//! The hover on a procedure and on a call: what it does, a row for each context, and an example.

use interflow_analysis::{
    CallSite, CallingContext, Described, Failures, ProcedureSummary, constant_call, example,
    procedure_info, summarize,
};
use interflow_dataflow::ir::{Location, Symbol};
use interflow_dataflow::show::Example;

use super::headline::{exact_terms, headline, returns_nothing, value};
use super::page::{Column, Text, code, list, words};
use super::{MAX_ROWS, Writer, comment};
use crate::features::source::Source;
use crate::features::workspace::Dependents;

/// The calls shown for one context.
const MAX_CALLERS: usize = 4;
/// The inputs that get a column, and likewise the outputs.
const MAX_COLUMNS: usize = 6;

impl Writer<'_> {
    pub(super) fn procedure(&mut self, procedure: &Symbol) {
        let Some(summary) = self.introduce(procedure, None) else { return };
        match &summary.contexts[..] {
            [] => self.page.paragraph(words("No path reaches a call of it.")),
            // The headline has said all that holds for any caller.
            [root]
                if root.callers.is_empty()
                    && root.failures.places.is_empty()
                    && root.results.is_some() => {}
            _ => self.context_table(&summary, None),
        }
        let example = example(self.db, procedure.file, procedure);
        // With globals or input, the arguments alone do not make the result.
        let is_whole = summary.reads.is_empty() && !summary.behaviour.reads;
        let start = words(if is_whole { "For example, " } else { "In one run, " });
        self.page.paragraph(
            example
                .and_then(|it| told(procedure, &summary, it))
                .map(|it| start.then(it))
                .unwrap_or_default(),
        );
    }

    pub(super) fn call(&mut self, callee: &Symbol, call: Location) {
        let Some(summary) = self.introduce(callee, Some(call)) else { return };
        match constant_call(self.db, call).and_then(|it| told(callee, &summary, it)) {
            _ if summary.contexts.is_empty() => {
                self.page.paragraph(words("No path reaches this call."))
            }
            Some(outcome) if summary.assigns.is_empty() => self.page.paragraph(outcome),
            _ => self.context_table(&summary, Some(call)),
        }
    }

    /// Writes the signature and the headline. Gives the summary, with the contexts of all programs
    /// or of one `call`, if there is a true one.
    fn introduce(
        &mut self,
        procedure: &Symbol,
        call: Option<Location>,
    ) -> Option<ProcedureSummary> {
        let info = procedure_info(self.db, procedure)?;
        let comment = comment::above(Source::new(self.db, procedure.file), info.span.start);
        self.title(&comment, &info.signature);
        if procedure.file != self.source.file {
            self.page.paragraph(words("From ").code(&self.path(procedure.file)).words("."));
        }
        // The analysis assumes the worst of such a body, which is no description of it.
        if info.is_broken {
            self.page
                .paragraph(words("It has a syntax error, so nothing is known of what it does."));
            return None;
        }
        let file = call.map_or(procedure.file, |it| it.file);
        let mut summary = summarize(self.db, file, procedure)?;
        let own = std::mem::take(&mut summary.contexts);
        summary.contexts = Dependents::of(self.db, file).with_importers(procedure, own);
        summary
            .contexts
            .retain(|it| call.is_none_or(|call| it.callers.iter().any(|it| it.location == call)));
        self.page.paragraph(headline(&procedure.name, &summary));
        Some(summary)
    }

    fn context_table(&mut self, summary: &ProcedureSummary, call: Option<Location>) {
        let contexts = &summary.contexts[..summary.contexts.len().min(MAX_ROWS)];
        let inputs = telling(contexts.iter().map(|it| &it.given));
        let mut outputs = telling(contexts.iter().filter_map(|it| it.results.as_ref()));
        let terms = exact_terms(summary, "return");
        outputs.retain(|&it| it != "return" || !returns_nothing(summary));
        let may_not_return =
            contexts.iter().any(|it| it.results.is_none() || !it.failures.places.is_empty());
        let is_general = |it: &CallingContext| it.results.as_ref() == Some(&summary.results);
        if inputs.is_empty() && !may_not_return && contexts.iter().all(is_general) {
            outputs.clear();
        } else if outputs.is_empty() && may_not_return {
            outputs.push("return");
        }
        let mut places = Vec::from_iter(contexts.iter().map(|it| self.origin(it, call)));
        if inputs.is_empty() && outputs.is_empty() {
            let places = list(places.drain(..), MAX_ROWS);
            self.page.paragraph(if call.is_some() {
                Text::default()
            } else {
                words("Called from ").then(places).words(".")
            });
            return;
        }
        let row = |(context, place): (&CallingContext, Text)| {
            let given = inputs
                .iter()
                .map(|name| value(described(&context.given, name).unwrap_or("anything")));
            let result = |&name: &&str| match (
                context.results.as_ref().map(|it| described(it, name)),
                terms.as_deref(),
            ) {
                (None, _) => words("–"),
                (Some(None), _) | (_, Some(["null"])) if name == "return" => words("nothing"),
                (Some(Some("anything")), Some([term])) if name == "return" => code(term),
                (Some(known), _) => value(known.unwrap_or("unchanged")),
            };
            let mut cells =
                Vec::from_iter([place].into_iter().chain(given).chain(outputs.iter().map(result)));
            if let Some(ending) = self.ending(context) {
                let last = cells.pop().filter(|_| context.results.is_some());
                cells.push(last.map(|it| it.words(", or ")).unwrap_or_default().then(ending));
            }
            cells
        };
        let rows = contexts.iter().zip(places).map(row).collect();
        let has_strings = contexts.iter().any(|it| it.call_string.is_some());
        let first = if has_strings {
            "Call string"
        } else if call.is_some() {
            "This call"
        } else {
            "Called from"
        };
        let mut header = vec![Column { title: words(first), lead_in: Text::default() }];
        for (index, name) in inputs.iter().chain(&outputs).enumerate() {
            let is_output = index >= inputs.len();
            let title = match *name {
                "return" => words("Returns"),
                _ if is_output && summary.assigns.iter().any(|it| it == name) => {
                    code(name).words(" after")
                }
                _ => code(name),
            };
            let sign = if index == inputs.len() {
                " → "
            } else if index == 0 {
                ": "
            } else {
                ", "
            };
            let lead_in =
                if *name == "return" { words(sign) } else { words(sign).code(name).words(" is ") };
            header.push(Column { title, lead_in });
        }
        self.page.table(&header, rows);
        self.note_rest(summary.contexts.len(), "context");
        if summary.contexts.iter().any(|it| it.is_coarse) {
            self.page.paragraph(words("A budget ran out, so some rows say less than they could."));
        }
    }

    /// How a call may end other than by returning.
    fn ending(&mut self, context: &CallingContext) -> Option<Text> {
        let Failures { places, is_certain } = &context.failures;
        let is_doomed = context.results.is_none();
        let Some(first) = places.first() else { return is_doomed.then(|| words("never returns")) };
        let place =
            self.place(places.iter().copied().filter(|it| it.file == first.file).take(MAX_CALLERS));
        let start =
            if is_doomed && !is_certain { "never returns; may fail at " } else { "fails at " };
        Some(words(start).then(place))
    }

    /// The calls that bring a context, or just one `call` among them.
    fn origin(&mut self, context: &CallingContext, call: Option<Location>) -> Text {
        if let Some(call_string) = &context.call_string {
            return self.call_string(call_string);
        }
        let mut calls = context.callers.clone();
        calls.retain(|it| call.is_none_or(|call| it.location == call));
        if calls.is_empty() {
            return words("outside");
        }
        let is_extended = |call: &CallSite| context.through.iter().any(|it| it.0 == call.location);
        let through =
            context.through.iter().filter(|it| calls.iter().any(|call| call.location == it.0));
        let mut through = Vec::from_iter(through.map(|it| it.1.clone()));
        through.sort_by_key(|it| it.location);
        through.dedup();
        let (extended, plain): (Vec<_>, Vec<_>) = calls.iter().cloned().partition(is_extended);
        let plain = (!plain.is_empty()).then(|| self.calls(&plain));
        let extended = (!extended.is_empty())
            .then(|| self.calls(&extended).words(" ← ").then(self.calls(&through)));
        list(Vec::from_iter(plain.into_iter().chain(extended)).into_iter(), 2)
    }

    /// Such as `main:3,5`, or `line 3` in the main statements.
    fn calls(&mut self, calls: &[CallSite]) -> Text {
        let shown = &calls[..calls.len().min(MAX_CALLERS)];
        let of_one_caller = |calls: &[CallSite]| {
            let (caller, locations) = (&calls[0].caller, calls.iter().map(|call| call.location));
            let mut lines =
                Vec::from_iter(locations.clone().map(|it| self.lines.of(self.db, it).to_string()));
            lines.dedup();
            let is_declared = procedure_info(self.db, caller).is_some_and(|it| it.is_declared);
            let place = match is_declared && caller.file == self.source.file {
                true => code(&format!("{}:{}", caller.name, lines.join(","))),
                false => self.place(locations),
            };
            if (calls.len(), lines.len()) == (2, 1) { place.words(" twice") } else { place }
        };
        let callers =
            Vec::from_iter(shown.chunk_by(|a, b| a.caller == b.caller).map(of_one_caller));
        list(callers.into_iter(), MAX_CALLERS).and_more(calls.len() - shown.len())
    }
}

/// Such as "`fact(5)` returns `120`." `None` if the call has nothing to show for itself.
fn told(procedure: &Symbol, summary: &ProcedureSummary, example: Example) -> Option<Text> {
    let Example { arguments, results, changed, .. } = example;
    let results = results.iter().filter_map(|(name, value)| match &**name {
        "return" if returns_nothing(summary) => None,
        "return" if matches!(&changed[..], [(_, new)] if new == value) => {
            Some(words("returns the same"))
        }
        "return" => Some(words("returns ").code(value)),
        _ => Some(words("gives ").code(&format!("{name} = {value}"))),
    });
    let changed =
        changed.iter().map(|(name, value)| words("turns ").code(name).words(" into ").code(value));
    let outcome = changed.chain(results).reduce(|all, next| all.words(" and ").then(next))?;
    Some(
        code(&format!("{}({})", procedure.name, arguments.join(", ")))
            .words(" ")
            .then(outcome)
            .words("."),
    )
}

/// The variables of which some row says something.
pub(super) fn telling<'a>(rows: impl Iterator<Item = &'a Described> + Clone) -> Vec<&'a str> {
    let says_something = |name: &&str| {
        let mut values = rows.clone().filter_map(|row| described(row, name));
        values.any(|it| {
            !matches!(it, "anything" | "any argument" | "unchanged" | "anything or unchanged")
        })
    };
    let names = rows.clone().next().into_iter().flatten().map(|it| it.0.as_str());
    names.filter(says_something).take(MAX_COLUMNS).collect()
}

pub(super) fn described<'a>(values: &'a Described, name: &str) -> Option<&'a str> {
    values.iter().find(|it| it.0 == name).map(|it| it.1.as_str())
}
