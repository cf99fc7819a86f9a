//! The playground's engine: `interflow-ide` behind one function from JSON to JSON.
//!
//! Each request carries the whole document, so a new engine can take over from a dead one at any
//! time. The database notices what has not changed. `../src/engine/protocol.ts` has the other side.
//!
//! This crate is internal to Interflow and has no stable API.
#![doc(hidden)]

mod document;
mod features;
mod run;
#[cfg(target_family = "wasm")]
mod wasm;

use interflow_ide::run::{Input, needs, record};
use interflow_ide::view;
use serde::Deserialize;
use serde_json::{Value, json};

use document::{Document, Workspace};
pub use run::Page;

#[derive(Deserialize)]
struct Request {
    document: Document,
    #[serde(flatten)]
    question: Question,
}

/// An offset counts UTF-16 units, as JavaScript does.
#[derive(Deserialize)]
#[serde(tag = "method", rename_all = "lowercase")]
enum Question {
    Tokens,
    Check,
    Hints,
    Hover { offset: u32 },
    Definition { offset: u32 },
    Callers { offset: u32 },
    Format,
    Analyses,
    View { query: view::Query, offset: u32 },
    Language,
    Needs,
    Run(Input),
    Steps(Input),
    Verify,
}

#[derive(Default)]
pub struct Engine(Workspace);

impl Engine {
    /// Gives `{"result": …}`, or `{"refusal": …}` with a sentence for the user.
    pub fn answer(&mut self, request: &[u8], page: &mut dyn Page) -> String {
        let request = serde_json::from_slice(request);
        let request = request.map_err(|error| format!("The request is malformed: {error}."));
        match request.and_then(|request| self.result(request, page)) {
            Ok(result) => json!({"result": result}),
            Err(refusal) => json!({"refusal": refusal}),
        }
        .to_string()
    }

    fn result(&mut self, request: Request, page: &mut dyn Page) -> Result<Value, String> {
        let source = self.0.open(request.document)?;
        Ok(match request.question {
            Question::Tokens => features::tokens(&source),
            Question::Check => features::check(&source),
            Question::Hints => features::hints(&source),
            Question::Hover { offset } => features::hover(&source, source.byte(offset)),
            Question::Definition { offset } => features::definition(&source, source.byte(offset)),
            Question::Callers { offset } => features::callers(&source, source.byte(offset)),
            Question::Format => features::format(&source)?,
            Question::Analyses => json!(view::analyses()),
            Question::View { query, offset } => {
                let (cursor, name) = (Some(source.byte(offset)), |_| source.name.to_owned());
                json!(view::view(source.db, source.file, &query, cursor, name)?)
            }
            Question::Language => features::other_language(&source),
            Question::Verify => features::verify(&source, page)?,
            Question::Needs => json!(needs(&source.subject())),
            Question::Run(input) => run::run(&source, &input, page),
            Question::Steps(input) => {
                let recording = record(&source.subject(), &input);
                json!(recording.map_err(|why| format!("Cannot run: {why}."))?)
            }
        })
    }
}
