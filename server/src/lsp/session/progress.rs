//! Progress bars in the client, which end when they are dropped.

use serde_json::{Value, json};
use tokio::sync::mpsc;
use tower_lsp_server::jsonrpc::Id;
use tower_lsp_server::ls_types::ProgressToken;

use super::peer::Peer;
use crate::lsp::wire::transport::Outbox;

pub(super) struct Progress(mpsc::UnboundedSender<(usize, usize)>);

impl Progress {
    /// `None` if the client shows no progress.
    pub(super) fn begin(peer: &Peer, title: &'static str) -> Option<Progress> {
        if !peer.supports.progress {
            return None;
        }
        let (sender, mut reports) = mpsc::unbounded_channel::<(usize, usize)>();
        let client = peer.client.clone();
        let unique: Id = client.next_request_id();
        let token = ProgressToken::String(format!("interflow/{unique}"));
        peer.runtime.spawn(async move {
            if client.create_work_done_progress(token.clone()).await.is_err() {
                return;
            }
            let bar =
                client.progress(token, title).with_percentage(0).with_message("").begin().await;
            while let Some((done, total)) = reports.recv().await {
                let percentage = (100 * done / total.max(1)) as u32;
                bar.report_with_message(format!("{done}/{total} files"), percentage).await;
            }
            bar.finish().await;
        });
        Some(Progress(sender))
    }

    pub(super) fn report(&self, done: usize, total: usize) {
        _ = self.0.send((done, total));
    }
}

/// That of one request. It sends nothing unless the client gave a token.
pub(in crate::lsp) struct RequestProgress<'a>(&'a Outbox, Option<&'a ProgressToken>);

impl<'a> RequestProgress<'a> {
    pub(in crate::lsp) fn begin(
        outbox: &'a Outbox,
        token: Option<&'a ProgressToken>,
        title: &str,
    ) -> Self {
        let progress = RequestProgress(outbox, token);
        progress.send(json!({"kind": "begin", "title": title, "percentage": 0}));
        progress
    }

    pub(in crate::lsp) fn report(&self, percentage: u32) {
        self.send(json!({"kind": "report", "percentage": percentage}));
    }

    fn send(&self, value: Value) {
        let RequestProgress(outbox, Some(token)) = self else { return };
        let params = json!({"token": token, "value": value});
        outbox.send(&json!({"jsonrpc": "2.0", "method": "$/progress", "params": params}));
    }
}

impl Drop for RequestProgress<'_> {
    fn drop(&mut self) {
        self.send(json!({"kind": "end"}));
    }
}
