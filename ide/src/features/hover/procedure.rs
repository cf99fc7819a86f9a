//! The hover on a procedure and on a call: the summary and its contexts.

use interflow_analysis::{
    CallSite, CallingContext, Database, ProcedureSummary, procedure_info, summarize, summarize_call,
};
use interflow_dataflow::ir::{Location, Symbol};
use interflow_dataflow::prove::Fact;
use interflow_syntax::Name;

use super::page::{Column, Text, code, list, strong, words};
use super::{MAX_NAMES, MAX_ROWS, Writer, comment};
use crate::features::source::Source;
use crate::features::workspace::Dependents;
use crate::report::{beyond_words, counted};

/// The calls shown for one context.
const MAX_CALLERS: usize = 4;

impl Writer<'_> {
    pub(super) fn procedure(&mut self, procedure: &Symbol) {
        let summary = self.introduce(procedure, |db| summarize(db, procedure.file, procedure));
        let Some(mut summary) = summary else { return };
        self.effects(&summary, procedure);
        let own = std::mem::take(&mut summary.contexts);
        let mut contexts = Dependents::of(self.db, procedure.file).with_importers(procedure, own);
        leave_out(&summary.ensures, &mut contexts);
        if contexts.is_empty() {
            self.page.paragraph(words("No path reaches a call of it."));
            return;
        }
        let merged = if summary.merged { ", some merged to stay within the budget" } else { "" };
        self.page.paragraph(strong(&counted(contexts.len(), "context")).words(merged));
        self.context_table(&contexts, true);
    }

    pub(super) fn call(&mut self, callee: &Symbol, call: Location) {
        let summary = self.introduce(callee, |db| summarize_call(db, callee, call));
        let Some(mut summary) = summary else { return };
        let own = std::mem::take(&mut summary.contexts);
        let mut contexts = Dependents::of(self.db, call.file).with_importers(callee, own);
        contexts.retain(|context| context.callers.iter().any(|site| site.location == call));
        leave_out(&summary.ensures, &mut contexts);
        match &contexts[..] {
            [] => self.page.paragraph(words("The analysis follows no path through this call.")),
            [context] => {
                let mut text = strong("This call:").words(" ");
                if let Some(call_string) = &context.call_string {
                    text = text.then(self.call_string(call_string)).words(", with ");
                }
                self.page.paragraph(text.then(input(context)).words(" ").then(output(context)));
            }
            _ => {
                let heading = format!("This call makes {} contexts", contexts.len());
                self.page.paragraph(strong(&heading));
                self.context_table(&contexts, false);
            }
        }
        self.effects(&summary, callee);
    }

    /// Writes the signature, and finds the summary if there is a true one.
    fn introduce(
        &mut self,
        procedure: &Symbol,
        find: impl FnOnce(&Database) -> Option<ProcedureSummary>,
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
        find(self.db)
    }

    /// What holds in every context.
    fn effects(&mut self, summary: &ProcedureSummary, procedure: &Symbol) {
        let mappings = summary.transfer.iter().map(|(output, sources)| {
            code(&format!("{output} ↦ {{{}}}", capped(sources.iter().cloned())))
        });
        if mappings.len() > 0 {
            let mappings = list(mappings, MAX_NAMES);
            self.page.paragraph(strong("Transfer function:").words(" ").then(mappings));
        }
        if !summary.ensures.is_empty() {
            self.page.paragraph(strong("For any input:").words(" ").code(&facts(&summary.ensures)));
        }
        let names = |names: &[Name]| list(names.iter().map(|name| code(name)), MAX_NAMES);
        let globals = match (&summary.reads[..], &summary.assigns[..]) {
            ([], []) => words("Uses no globals"),
            (reads, []) => words("Reads ").then(names(reads)),
            ([], assigns) => words("Assigns ").then(names(assigns)),
            (reads, assigns) => {
                words("Reads ").then(names(reads)).words(". Assigns ").then(names(assigns))
            }
        };
        let mut others = summary.recursion.clone();
        others.retain(|name| *name != procedure.name);
        let recursion = match (&summary.recursion[..], &others[..]) {
            ([], _) => words("Not recursive"),
            (_, []) => words("Recursive"),
            (_, others) => words("Mutually recursive with ").then(names(others)),
        };
        self.page.paragraph(globals.words(". ").then(recursion).words("."));
    }

    fn context_table(&mut self, contexts: &[CallingContext], with_callers: bool) {
        let with_strings = contexts.iter().any(|context| context.call_string.is_some());
        let column = |title, lead_in| Column { title, lead_in };
        let mut header = Vec::from_iter(with_strings.then_some(column("Call string", "")));
        header.extend([column("Input", ", with "), column("Output", " ")]);
        header.extend(with_callers.then_some(column("Callers", ", from ")));
        let row = |context: &CallingContext| {
            let call_string = context.call_string.as_ref().map(|it| self.call_string(it));
            let mut row =
                Vec::from_iter(with_strings.then(|| call_string.unwrap_or(words("no call"))));
            row.extend([input(context), output(context)]);
            row.extend(with_callers.then(|| self.callers(&context.callers)));
            row
        };
        let rows = contexts.iter().take(MAX_ROWS).map(row).collect();
        self.page.table(&header, rows);
        self.note_rest(contexts.len(), "context");
    }

    fn callers(&mut self, calls: &[CallSite]) -> Text {
        if calls.is_empty() {
            return words("no caller (a root)");
        }
        let shown = &calls[..calls.len().min(MAX_CALLERS)];
        let caller = |calls: &[CallSite]| {
            let caller = &calls[0].caller;
            let is_declared = procedure_info(self.db, caller).is_some_and(|it| it.is_declared);
            let name = if is_declared { code(&caller.name) } else { words("main program") };
            name.words(" (").then(self.place(calls.iter().map(|call| call.location))).words(")")
        };
        let callers: Vec<Text> = shown.chunk_by(|a, b| a.caller == b.caller).map(caller).collect();
        list(callers.into_iter(), MAX_CALLERS).and_more(calls.len() - shown.len())
    }
}

/// What holds for any input is said once, and not in each row of a table.
fn leave_out(general: &[Fact], contexts: &mut [CallingContext]) {
    if contexts.len() > 1 {
        contexts.iter_mut().for_each(|it| it.ensures.retain(|it| !general.contains(it)));
    }
}

fn input(context: &CallingContext) -> Text {
    values(&context.input, &context.requires, "no input")
}

fn output(context: &CallingContext) -> Text {
    let output =
        context.output.as_ref().map(|output| values(output, &context.ensures, "no output"));
    words("→ ").then(output.unwrap_or_else(|| words("never returns")))
}

/// Each thing is said once: a number as its word, and an `any` not at all if a fact says more.
pub(super) fn values(values: &[(Name, String)], known: &[Fact], if_empty: &str) -> Text {
    let known = beyond_words(values, known);
    let is_needed =
        |it: &&(Name, String)| it.1 != "any" || known.iter().all(|fact| it.0 != fact.subject);
    let said = Vec::from_iter(
        values.iter().filter(is_needed).map(|(name, value)| format!("{name} = {value}")),
    );
    match (said.is_empty(), known.is_empty()) {
        (true, true) => words(if_empty),
        (true, false) => code(&facts(&known)),
        (false, true) => code(&capped(said.into_iter())),
        (false, false) => {
            code(&capped(said.into_iter())).words(" (").code(&facts(&known)).words(")")
        }
    }
}

/// Two bounds in a row make a range, as in `0 ≤ i ≤ 9`.
pub(super) fn facts(facts: &[Fact]) -> String {
    let is_range = |low: &Fact, high: &Fact| {
        low.subject == high.subject && (low.comparison, high.comparison) == (">=", "<=")
    };
    let shown = facts.chunk_by(is_range).map(|chunk| match chunk {
        [low, high] => format!("{} ≤ {high:#}", low.bound),
        _ => format!("{:#}", chunk[0]),
    });
    capped(Vec::from_iter(shown).into_iter())
}

/// A list with commas, to stand inside one piece of code.
fn capped(items: impl ExactSizeIterator<Item = String>) -> String {
    let rest = items.len().saturating_sub(MAX_NAMES);
    let rest = (rest > 0).then(|| format!("… {rest} more"));
    items.take(MAX_NAMES).chain(rest).collect::<Vec<_>>().join(", ")
}
