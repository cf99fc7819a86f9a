//! Runs requests on snapshots, in the pool of threads.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;

use interflow_analysis::Cancelled;
use interflow_dataflow::cancel;
use serde::Serialize;
use tokio::sync::mpsc;
use tower_lsp_server::jsonrpc::{Error, ErrorCode, Result};

use super::describe_panic;
use super::snapshot::{Converter, Snapshot};
use super::workspace::Handle;
use crate::lsp::wire::transport::to_json;

/// A request on its way. It goes back to the workspace each time that a change cancels it.
pub(in crate::lsp) struct Request {
    /// The document that its positions refer to, and the revision of that when it came.
    pub(in crate::lsp) document: Option<(PathBuf, Option<u64>)>,
    compute: Compute,
    /// It is closed once the client has cancelled the request, and has had its reply.
    reply: mpsc::UnboundedSender<Result<String>>,
}

/// Dropping this cancels the request.
type Reply = mpsc::UnboundedReceiver<Result<String>>;
type Compute = Box<dyn Fn(&Converter) -> Result<String> + Send>;

impl Request {
    /// The request, and its result as JSON.
    pub(in crate::lsp) fn new<T: Serialize>(
        compute: impl Fn(&Converter) -> Result<T> + Send + 'static,
    ) -> (Request, Reply) {
        let compute = Box::new(move |to: &Converter| {
            let result = compute(to)?;
            cancel::poll();
            Ok(to_json(&result))
        });
        let (reply, received) = mpsc::unbounded_channel();
        (Request { document: None, compute, reply }, received)
    }

    pub(super) fn fail(self, error: Error) {
        _ = self.reply.send(Err(error));
    }

    pub(in crate::lsp) fn spawn(self, snapshot: Snapshot, workspace: Handle) {
        rayon::spawn(move || {
            if let Some(request) = self.run(snapshot) {
                workspace.send(move |workspace| workspace.start(request));
            }
        });
    }

    /// Replies, unless it is cancelled first. If an edit did that, it gives itself back.
    fn run(self, mut snapshot: Snapshot) -> Option<Request> {
        let reply = self.reply.clone();
        snapshot.db.cancel_when(move || reply.is_closed());
        match attempt(&snapshot, &self.compute) {
            Ok(outcome) => _ = self.reply.send(outcome),
            Err(Interruption::Cancelled) => return (!self.reply.is_closed()).then_some(self),
            Err(Interruption::Panicked(message)) => {
                self.fail(Error { message: message.into(), ..Error::internal_error() });
            }
        }
        None
    }
}

pub(in crate::lsp) enum Interruption {
    Cancelled,
    Panicked(String),
}

pub(super) fn attempt<T>(
    snapshot: &Snapshot,
    compute: impl FnOnce(&Converter) -> T,
) -> std::result::Result<T, Interruption> {
    let work = || {
        cancel::poll();
        compute(&Converter::new(snapshot))
    };
    let outcome = catch_unwind(AssertUnwindSafe(|| snapshot.db.cancellable(work)));
    outcome.map_err(|panic| match panic.is::<Cancelled>() {
        true => Interruption::Cancelled,
        false => Interruption::Panicked(describe_panic(&*panic)),
    })
}

/// The protocol's `RequestFailed`: the request is in order, but cannot be met.
pub(in crate::lsp) fn refusal(sentence: String) -> Error {
    Error { code: ErrorCode::ServerError(-32803), message: sentence.into(), data: None }
}

#[cfg(test)]
mod tests {
    use std::path::Path;
    use std::sync::Arc;

    use interflow_analysis::Database;
    use tower_lsp_server::ls_types::ClientCapabilities;

    use super::super::capabilities::Supports;
    use super::super::document::Documents;
    use super::super::settings::EditorSettings;
    use super::*;
    use crate::config::Config;
    use crate::lsp::wire::transport::Outbox;

    fn snapshot() -> Snapshot {
        let settings = EditorSettings::parse(&().into());
        let config = Config::new(settings.analysis, Vec::new());
        Snapshot {
            db: Database::new(config.configure()),
            documents: Documents::new(Path::new("/").into()),
            config,
            supports: Supports::of(&ClientCapabilities::default()),
            hints: settings.hints,
            closed_lines: Arc::default(),
            roots: Vec::new(),
            outbox: Outbox::write_in_background(std::io::sink()).unwrap(),
        }
    }

    /// Runs an endless request, and calls `cancel` once that is under way. Says whether the request
    /// gave itself back.
    fn comes_back_after(snapshot: Snapshot, cancel: impl FnOnce(&mut Option<Reply>)) -> bool {
        let (started, has_started) = std::sync::mpsc::channel();
        let (request, received) = Request::new::<()>(move |_| {
            started.send(()).unwrap();
            loop {
                cancel::poll();
            }
        });
        let running = std::thread::spawn(move || request.run(snapshot).is_some());
        has_started.recv().unwrap();
        let mut received = Some(received);
        cancel(&mut received);
        running.join().unwrap()
    }

    #[test]
    fn work_ends_when_the_client_cancels_it_and_starts_again_after_an_edit() {
        let mut owner = snapshot();
        assert!(!comes_back_after(owner.clone(), |reply| *reply = None));
        assert!(comes_back_after(owner.clone(), |_| owner
            .db
            .reconfigure(owner.config.configure())));
    }

    #[test]
    fn a_panic_in_a_feature_becomes_an_error_reply() {
        let (request, mut received) = Request::new::<()>(|_| panic!("no such node"));
        assert!(request.run(snapshot()).is_none());
        let error = received.try_recv().unwrap().unwrap_err();
        assert_eq!(error.code, ErrorCode::InternalError);
        assert!(error.message.ends_with("no such node"), "{error}");
    }
}
