//! The hover on a procedure and on a call: what it does, a row for each context, and an example.

use interflow_analysis::{
    CallSite, CallingContext, Described, Failures, ProcedureSummary, constant_call, example,
    procedure_info, summarize,
};
use interflow_dataflow::ir::{Location, Symbol};
use interflow_dataflow::show::Example;

use super::headline::{exact_terms, headline, returns_nothing, told_outputs, value};
use super::page::{Text, code, is_narrow, list, words};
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
            // The headline has said all else that holds for any caller.
            [root] if root.callers.is_empty() => {
                let starts =
                    ["Never returns", "Fails at ", "May fail at ", "Never returns; may fail at "];
                let ending = self.ending(root, starts);
                self.page.paragraph(ending.map(|it| it.words(".")).unwrap_or_default());
            }
            _ => self.context_table(&summary, None),
        }
        self.note_budget(&summary);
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
            _ => {
                self.context_table(&summary, Some(call));
                self.note_budget(&summary);
            }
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
        // A column that says no more than the headline is left out.
        let only_repeats = |name: &str| {
            let mut rows = contexts.iter().filter_map(|it| it.results.as_ref());
            rows.all(|it| described(it, name) == described(&summary.results, name))
                && told_outputs(summary).any(|it| it.0 == name)
        };
        outputs.retain(|it| !only_repeats(it));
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
            let starts = ["never returns", "fails at ", "fails at ", "never returns; may fail at "];
            if let Some(ending) = self.ending(context, starts) {
                let last = cells.pop().filter(|_| context.results.is_some());
                cells.push(last.map(|it| it.words(", or ")).unwrap_or_default().then(ending));
            }
            cells
        };
        let rows = Vec::from_iter(contexts.iter().zip(places).map(row));
        let has_strings = contexts.iter().any(|it| it.call_string.is_some());
        let first = if has_strings {
            "Call string"
        } else if call.is_some() {
            "This call"
        } else {
            "Called from"
        };
        let output_title = |&name: &&str| match name {
            "return" => words("Returns"),
            _ if summary.assigns.iter().any(|it| it == name) => code(name).words(" after"),
            _ => code(name),
        };
        let titles = [words(first)].into_iter().chain(inputs.iter().map(|it| code(it)));
        let titles = titles.chain(outputs.iter().map(output_title)).collect();
        let mut rows = [vec![titles], rows].concat();
        // Where room is short, an input that is just some integer goes first.
        for (index, name) in inputs.iter().enumerate().rev() {
            let is_dull =
                contexts.iter().all(|it| described(&it.given, name) == Some("an integer"));
            if is_dull && !is_narrow(&rows) {
                rows.iter_mut().for_each(|row| _ = row.remove(1 + index));
            }
        }
        self.page.table(rows);
        self.note_rest(summary.contexts.len(), "context");
    }

    fn note_budget(&mut self, summary: &ProcedureSummary) {
        if summary.contexts.iter().any(|it| it.is_coarse) {
            self.page.paragraph(words("A budget ran out, so this says less than it could."));
        }
    }

    /// How a call may end other than by returning, with one of these `starts`.
    fn ending(&mut self, context: &CallingContext, starts: [&str; 4]) -> Option<Text> {
        let [goes_on, fails, may_fail, goes_on_or_fails] = starts;
        let Failures { places, is_certain } = &context.failures;
        let is_doomed = context.results.is_none();
        let Some(first) = places.first() else { return is_doomed.then(|| words(goes_on)) };
        let place =
            self.place(places.iter().copied().filter(|it| it.file == first.file).take(MAX_CALLERS));
        let start = match (is_doomed, is_certain) {
            (true, true) => fails,
            (true, false) => goes_on_or_fails,
            (false, _) => may_fail,
        };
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
