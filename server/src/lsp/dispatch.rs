//! The read loop around the library's service, in place of its `Server::serve`.
//!
//! It keeps messages in order, survives bad input and panics, and gives each request one reply.
//! For that, a notification handler must finish without waiting for the client, and a request
//! handler must queue its work before it first awaits.

use std::cell::Cell;
use std::io;
use std::panic::AssertUnwindSafe;
use std::time::Duration;

use futures::{FutureExt, SinkExt, StreamExt};
use process_alive::Pid;
use serde::Deserialize;
use tokio::sync::{mpsc, watch};
use tokio::task::JoinSet;
use tower_lsp_server::jsonrpc::{Error, Request, Response};
use tower_lsp_server::ls_types::{DidChangeTextDocumentParams, DidOpenTextDocumentParams};
use tower_lsp_server::{ClientSocket, LanguageServer, LspService};
use tower_service::Service;

use super::session::describe_panic;
use super::wire::message::Incoming;
use super::wire::transport::Outbox;

/// How long the end of a session waits for replies still being computed, and for the client to
/// read them.
const PATIENCE: Duration = Duration::from_secs(2);
const CLIENT_CHECK_INTERVAL: Duration = Duration::from_secs(1);

tokio::task_local! {
    static PREPARED_RESULT: Cell<Option<String>>;
}

/// With the exit status that the protocol asks for.
pub(crate) enum Ending {
    Orderly = 0,
    ExitWithoutShutdown = 1,
}

pub(super) fn run(
    mut service: LspService<impl LanguageServer>,
    socket: ClientSocket,
    mut incoming: mpsc::Receiver<Incoming>,
    outbox: &Outbox,
) -> io::Result<Ending> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build()?;
    let (server_requests, mut client_responses) = socket.split();
    let sender = outbox.clone();
    runtime.spawn(server_requests.map(move |request| sender.send(&request)).collect::<()>());

    let mut ending = Ending::Orderly;
    runtime.block_on(async {
        let mut running = JoinSet::new();
        let give_up = watch::Sender::new(());
        let mut is_shut_down = false;
        let mut client_process = None;
        loop {
            let message = tokio::select! {
                biased;
                message = incoming.recv() => message,
                () = end_of(client_process) => Some(Incoming::Request(Request::build("exit").finish())),
            };
            let Some(message) = message else { break };
            match message {
                Incoming::Invalid(reply) => outbox.send(&reply),
                Incoming::Response(response) => {
                    _ = client_responses.send(response).await;
                    // Whoever waits for the response acts on it before the next message.
                    tokio::task::yield_now().await;
                }
                Incoming::Request(request) if request.method() == "exit" => {
                    if let Some(id) = request.id() {
                        outbox.send(&Response::from_ok(id.clone(), ().into()));
                    }
                    if !is_shut_down {
                        ending = Ending::ExitWithoutShutdown;
                    }
                    break;
                }
                Incoming::Request(request) => {
                    client_process = client_process.or_else(|| process_to_watch(&request));
                    let is_shutdown = request.method() == "shutdown";
                    let in_order = is_shutdown || request.method() == "initialize";
                    let in_order = in_order || request.id().is_none();
                    let reply = call(&mut service, request, outbox.clone(), give_up.subscribe());
                    let mut reply = Box::pin(reply);
                    if in_order {
                        let succeeded = reply.await;
                        is_shut_down |= is_shutdown && succeeded;
                    } else if futures::poll!(&mut reply).is_pending() {
                        running.spawn(reply);
                    }
                }
            }
            while running.try_join_next().is_some() {}
        }

        tokio::spawn(async move {
            tokio::time::sleep(PATIENCE).await;
            drop(give_up);
        });
        running.join_all().await;
    });
    outbox.flush(PATIENCE);
    Ok(ending)
}

/// The `processId` of `initialize`, unless it is out of sight, as from inside a container.
fn process_to_watch(request: &Request) -> Option<Pid> {
    let params = request.params().filter(|_| request.method() == "initialize")?;
    let process = Pid::from(u32::try_from(params["processId"].as_u64()?).ok()?);
    Some(process).filter(|&process| process_alive::state(process).is_alive())
}

/// The input stays open after the client's end if a child of the client has inherited it.
async fn end_of(process: Option<Pid>) {
    let Some(process) = process else { return std::future::pending().await };
    loop {
        tokio::time::sleep(CLIENT_CHECK_INTERVAL).await;
        // On Windows, the state of a process that is gone is unknown rather than dead.
        if !process_alive::state(process).is_alive() {
            return;
        }
    }
}

/// Makes `json` the result of the current request, in place of what its handler returns.
///
/// The library turns a result into a tree of values on the protocol thread. For a large file's
/// lenses or tokens, that would hold up the next edit.
pub(super) fn reply_with(json: String) {
    PREPARED_RESULT.with(|result| result.set(Some(json)));
}

/// Runs a handler and sends its reply, if one is due. Yields whether a request succeeded.
fn call<S: LanguageServer>(
    service: &mut LspService<S>,
    request: Request,
    outbox: Outbox,
    mut give_up: watch::Receiver<()>,
) -> impl Future<Output = bool> + Send + use<S> {
    if let Err(error) = check_text_synchronization(&request) {
        outbox.log(format!("`{}` was ignored: {error}.", request.method()));
    }
    let id = request.id().cloned();
    let handler = AssertUnwindSafe(service.call(request)).catch_unwind();
    PREPARED_RESULT.scope(Cell::new(None), async move {
        let outcome = tokio::select! {
            biased;
            outcome = handler => match outcome {
                Ok(Ok(Some(response))) => response.into_parts().1,
                // The library leaves an unknown `$/` request without a reply.
                Ok(_) => Err(Error::method_not_found()),
                Err(panic) => {
                    let message = describe_panic(&*panic);
                    outbox.log(message.clone());
                    Err(Error { message: message.into(), ..Error::internal_error() })
                }
            },
            _ = give_up.changed() => Err(Error::request_cancelled()),
        };
        let succeeded = outcome.is_ok();
        match (id, PREPARED_RESULT.with(Cell::take)) {
            (Some(id), Some(result)) => outbox.reply(&id, &result),
            (Some(id), None) => outbox.send(&Response::from_parts(id, outcome)),
            (None, _) => {}
        }
        succeeded
    })
}

/// The library drops a malformed notification in silence, which must not happen to an edit.
fn check_text_synchronization(request: &Request) -> serde_json::Result<()> {
    let params = request.params().unwrap_or(&serde_json::Value::Null);
    match request.method() {
        "textDocument/didOpen" => DidOpenTextDocumentParams::deserialize(params).map(drop),
        "textDocument/didChange" => DidChangeTextDocumentParams::deserialize(params).map(drop),
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use std::io::{Cursor, Read};

    use serde_json::{Value, json};
    use tower_lsp_server::jsonrpc::Result;
    use tower_lsp_server::ls_types::{InitializeParams, InitializeResult};

    use super::super::wire::transport::read_in_background;
    use super::*;

    struct Faulty;

    impl LanguageServer for Faulty {
        async fn initialize(&self, _: InitializeParams) -> Result<InitializeResult> {
            Ok(InitializeResult::default())
        }

        async fn shutdown(&self) -> Result<()> {
            Ok(())
        }
    }

    impl Faulty {
        async fn panic_at_once(&self) -> Result<()> {
            panic!("at once")
        }

        async fn panic_later(&self) -> Result<()> {
            tokio::task::yield_now().await;
            panic!("later")
        }

        async fn panic_in_notification(&self) {
            panic!("in a notification")
        }

        async fn hang(&self) -> Result<()> {
            std::future::pending().await
        }
    }

    /// The id and the error code of each reply to `messages`, sorted by id.
    fn replies(messages: &[Value]) -> Vec<(i64, Option<i64>)> {
        let initialize = json!({"id": 0, "method": "initialize", "params": {"capabilities": {}}});
        let frames = [&[initialize], messages].concat().into_iter().map(|mut message| {
            message["jsonrpc"] = "2.0".into();
            format!("Content-Length: {}\r\n\r\n{message}", message.to_string().len())
        });
        let incoming = read_in_background(Cursor::new(frames.collect::<String>())).unwrap();
        let (mut reader, writer) = io::pipe().unwrap();
        let (service, socket) = LspService::build(|_| Faulty)
            .custom_method("panic", Faulty::panic_at_once)
            .custom_method("panicLater", Faulty::panic_later)
            .custom_method("panicInNotification", Faulty::panic_in_notification)
            .custom_method("hang", Faulty::hang)
            .finish();
        run(service, socket, incoming, &Outbox::write_in_background(writer).unwrap()).unwrap();

        let mut output = String::new();
        reader.read_to_string(&mut output).unwrap();
        let bodies = output.split("Content-Length").filter_map(|it| it.split_once("\r\n\r\n"));
        let mut replies: Vec<_> = bodies
            .map(|(_, body)| serde_json::from_str::<Value>(body).unwrap())
            .filter_map(|reply| Some((reply["id"].as_i64()?, reply["error"]["code"].as_i64())))
            .collect();
        replies.sort();
        replies.split_off(1)
    }

    #[test]
    fn a_panic_fails_one_request_only() {
        let replies = replies(&[
            json!({"id": 1, "method": "panic"}),
            json!({"id": 2, "method": "panicLater"}),
            json!({"method": "panicInNotification"}),
            json!({"id": 3, "method": "shutdown"}),
        ]);
        assert_eq!(replies, [(1, Some(-32603)), (2, Some(-32603)), (3, None)]);
    }

    #[test]
    fn waiting_requests_are_cancelled_by_the_client_or_by_the_end_of_input() {
        let mut messages: Vec<_> = (1..=8).map(|id| json!({"id": id, "method": "hang"})).collect();
        messages
            .extend((1..8).map(|id| json!({"method": "$/cancelRequest", "params": {"id": id}})));
        assert_eq!(replies(&messages), Vec::from_iter((1..=8).map(|id| (id, Some(-32800)))));
    }
}
