//! The features of `ide`, in the protocol's types and within the client's capabilities.

pub(super) mod actions;
pub(super) mod display;
pub(super) mod extensions;
mod importers;
pub(super) mod navigation;
pub(super) mod renaming;
pub(super) mod typing;
