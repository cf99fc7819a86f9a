//! The parsers, tested through their public functions.

mod corpus;
mod damage;
mod files;
mod limits;
mod support;
mod teal;
mod while_language;
