//! What the commands and the editor's panels say about a program, as documents and as JSON.

mod analysis;
mod comparison;
mod document;
mod facts;
mod flow;
mod json;
mod paths;
pub(crate) mod render;
mod steps;
mod subject;
mod summary;

pub(crate) use analysis::{AnalysisReport, analysis_named};
pub(crate) use comparison::Comparison;
pub(crate) use document::{Document, counted, list, set};
pub(crate) use flow::FlowReport;
pub(crate) use paths::{PathCheck, PathList};
pub(crate) use subject::Subject;
pub(crate) use summary::Summaries;

pub(crate) trait Report {
    /// For people.
    fn document(&self) -> Document;
    /// For scripts.
    fn json(&self) -> impl serde::Serialize;
}
