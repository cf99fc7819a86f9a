//! Bytes to messages and back. Knows nothing of documents or programs.

pub(super) mod message;
mod repair;
pub(super) mod transport;
pub(super) mod uri;
pub(super) mod wrapped_uri;
