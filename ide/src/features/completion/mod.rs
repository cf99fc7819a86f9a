//! What could be typed next. The editor filters the items by the word typed so far.

mod place;
#[cfg(test)]
mod tests;
mod vocabulary;

use interflow_analysis::{
    Database, Dialect, Target, declaration, names_in_scope, procedure_info, procedures,
};
use interflow_dataflow::ir::{FileId, Location};
use interflow_syntax::{Language, Name, Span, TokenClass};

use self::place::{Place, classify};
use self::vocabulary::{
    INSTRUCTION, TEAL_AFTER_BLOCK, TEAL_EXPRESSION, TEAL_ITEM, TEAL_STATEMENT, TEAL_TYPES,
    Vocabulary, WHILE_EXPRESSION, WHILE_ITEM, WHILE_STATEMENT,
};
use super::modules;
use super::navigation::uses;
use super::source::{Source, Token};

pub struct Completions {
    /// The part of a word before the cursor, which an item replaces.
    pub replace: Span,
    /// The best come first.
    pub items: Vec<Completion>,
}

pub struct Completion {
    pub label: String,
    pub kind: CompletionKind,
    pub detail: Option<String>,
    /// Plain text.
    pub documentation: Option<&'static str>,
    /// What to insert in place of the label, with `$1` and `${1:name}` for tab stops. A client
    /// without snippets inserts the label, and gets no item of the kind `Snippet`.
    pub snippet: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompletionKind {
    Variable,
    Procedure,
    Module,
    Type,
    Keyword,
    Snippet,
}

pub fn completions(db: &Database, file: FileId, offset: u32) -> Completions {
    let source = Source::new(db, file);
    let mut before = source.tokens_around(Span::empty(offset));
    before.retain(|token| token.span.start < offset);
    let in_literal = |last: &Token| {
        last.quotes(offset) || last.class == TokenClass::Number && last.span.touches(offset)
    };
    if before.last().is_some_and(in_literal) {
        return Completions { replace: Span::empty(offset), items: Vec::new() };
    }
    let word = before.pop_if(|last| last.is_word() && last.span.touches(offset));
    let word = word.map_or(Span::empty(offset), |word| word.span);
    before.retain(|token| !token.is_comment());

    let mut menu = Menu { source, word, items: Vec::new() };
    let place = classify(source.language, &before, source.starts_line(word.start));
    menu.fill(place, before.last().map(|last| last.text));
    Completions { replace: Span::new(word.start, offset), items: menu.items }
}

struct Menu<'db> {
    source: Source<'db>,
    /// The word being typed, which may be empty.
    word: Span,
    items: Vec<Completion>,
}

impl Menu<'_> {
    fn fill(&mut self, place: Place, previous: Option<&str>) {
        let Source { db, file, language, .. } = self.source;
        match (place, language) {
            (Place::Nothing, _) => {}
            (Place::Keywords(keywords), _) => self.words(keywords, CompletionKind::Keyword),
            (Place::Type, _) => self.words(&TEAL_TYPES, CompletionKind::Type),
            (Place::Import(segments), _) => self.import(&segments),
            (Place::Callee, _) => self.while_procedures(""),
            (place @ (Place::Instruction | Place::AssignedValue), _) => {
                self.names();
                self.while_procedures("");
                let is_first = matches!(place, Place::Instruction);
                self.vocabulary(if is_first { &INSTRUCTION } else { &WHILE_EXPRESSION });
            }
            (Place::Item, _) => {
                if db.options(file).dialect == Dialect::Lecture {
                    self.fill(Place::Statement, previous);
                    self.items.retain(|it| it.label != "var" && it.label != "return");
                }
                self.vocabulary(&TEAL_ITEM);
            }
            (Place::Statement, Language::Teal) => {
                self.names();
                self.vocabulary(&TEAL_STATEMENT);
                if previous == Some("}") {
                    self.vocabulary(&TEAL_AFTER_BLOCK);
                }
            }
            (Place::Statement, Language::While) => {
                self.names();
                self.while_procedures("call ");
                self.vocabulary(&WHILE_STATEMENT);
                if !matches!(previous, Some("then" | "else" | "do" | "is" | "(" | "[")) {
                    self.vocabulary(&WHILE_ITEM);
                }
            }
            (Place::Expression, Language::Teal) => {
                self.names();
                self.vocabulary(&TEAL_EXPRESSION);
            }
            (Place::Expression, Language::While) => {
                self.names();
                self.vocabulary(&WHILE_EXPRESSION);
            }
        }
    }

    /// The variables in scope, and Teal's functions.
    fn names(&mut self) {
        let Source { db, file, language, .. } = self.source;
        let here = Some(Location { file, span: self.word });
        for (name, target) in names_in_scope(db, file, self.word.start) {
            let is_callable = matches!(target, Target::Procedure(_) | Target::Builtin(_));
            // Where a use declares a variable, the half-typed word has just made one.
            let is_echo = name == self.source.slice(self.word)
                && declaration(db, &target) == here
                && uses(db, file, &target).count() == 1;
            if !is_echo && (language == Language::Teal || !is_callable) {
                self.items.push(self.name(&name, &target, Some("")));
            }
        }
    }

    fn while_procedures(&mut self, prefix: &str) {
        for info in procedures(self.source.db, self.source.file) {
            if info.is_declared {
                let name = info.symbol.name.clone();
                self.items.push(self.name(&name, &Target::Procedure(info.symbol), Some(prefix)));
            }
        }
    }

    fn import(&mut self, segments: &[&str]) {
        let Source { db, file, .. } = self.source;
        if let Some(module) = modules::find(db, file, segments) {
            for (name, target) in modules::members(db, module) {
                self.items.push(self.name(&name, &target, None));
            }
        }
        let modules = modules::below(db, file, segments).into_iter();
        self.items.extend(modules.map(|name| Completion::new(&name, CompletionKind::Module)));
    }

    /// A procedure is inserted as a call that starts with `call_prefix`, if there is one.
    fn name(&self, name: &str, target: &Target, call_prefix: Option<&str>) -> Completion {
        let mut item = Completion::new(name, CompletionKind::Procedure);
        let parameters: Vec<Name> = match target {
            Target::Builtin(builtin) => {
                item.detail = Some(format!("fun {name}({})", builtin.parameters().join(", ")));
                item.documentation = Some(builtin.description());
                builtin.parameters().iter().map(|&parameter| parameter.into()).collect()
            }
            Target::Procedure(procedure) => {
                let Some(info) = procedure_info(self.source.db, procedure) else { return item };
                item.detail = Some(info.signature);
                info.parameters.into_iter().map(|(parameter, _)| parameter).collect()
            }
            _ => {
                let scope = if matches!(target, Target::Global(_)) { "global" } else { "local" };
                let detail = Some(scope.to_owned());
                return Completion { kind: CompletionKind::Variable, detail, ..item };
            }
        };
        let has_arguments = self.source.after(self.word.end).starts_with('(');
        item.snippet = call_prefix.filter(|_| !has_arguments).map(|prefix| {
            let escaped = |name: &str| name.replace('$', "\\$");
            let stop = |(number, name): (u32, &Name)| format!("${{{number}:{}}}", escaped(name));
            let stops: Vec<String> = (1..).zip(&parameters).map(stop).collect();
            format!("{prefix}{}({})", escaped(name), stops.join(", "))
        });
        item
    }

    fn vocabulary(&mut self, vocabulary: &Vocabulary) {
        self.words(vocabulary.keywords, CompletionKind::Keyword);
        self.items.extend(vocabulary.snippets.iter().map(|&(label, snippet)| Completion {
            snippet: Some(snippet.to_owned()),
            ..Completion::new(label, CompletionKind::Snippet)
        }));
    }

    fn words(&mut self, words: &[&str], kind: CompletionKind) {
        self.items.extend(words.iter().map(|word| Completion::new(word, kind)));
    }
}

impl Completion {
    fn new(label: &str, kind: CompletionKind) -> Completion {
        let label = label.to_owned();
        Completion { label, kind, detail: None, documentation: None, snippet: None }
    }
}
