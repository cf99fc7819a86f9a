//! A progress bar in the client, which ends when it is dropped.

use tokio::sync::mpsc;
use tower_lsp_server::jsonrpc::Id;
use tower_lsp_server::ls_types::ProgressToken;

use super::peer::Peer;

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
