//! The client, as the workspace sees it.

use tower_lsp_server::Client;

use super::capabilities::Supports;
use crate::lsp::wire::transport::Outbox;

/// The ways to reach the client.
#[derive(Clone)]
pub(in crate::lsp) struct Peer {
    pub(in crate::lsp) client: Client,
    pub(in crate::lsp) outbox: Outbox,
    pub(in crate::lsp) supports: Supports,
    /// The protocol thread, for messages that await a response.
    pub(in crate::lsp) runtime: tokio::runtime::Handle,
}

impl Peer {
    /// Has the client ask again for lenses, hints and semantic tokens.
    pub(super) fn refresh(&self) {
        let Peer { client, supports, .. } = self.clone();
        self.runtime.spawn(async move {
            tokio::join!(
                async { supports.lens_refresh && client.code_lens_refresh().await.is_ok() },
                async { supports.hint_refresh && client.inlay_hint_refresh().await.is_ok() },
                async { supports.token_refresh && client.semantic_tokens_refresh().await.is_ok() },
            )
        });
    }
}
