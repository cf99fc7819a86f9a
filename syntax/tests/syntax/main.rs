//! The parsers, tested through their public functions.

mod contracts;
mod corpus;
mod damage;
mod files;
mod format;
mod format_anything;
mod limits;
mod numbered;
mod support;
mod teal;
mod while_language;
