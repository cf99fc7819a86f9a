//! What the commands and the editor's panels say about a program, as documents and as JSON.

mod analysis;
mod answers;
mod comparison;
mod composition;
mod document;
mod equations;
mod facts;
mod flow;
mod json;
mod marking;
mod paths;
pub mod render;
mod steps;
mod subject;
mod summary;
mod verification;

pub use analysis::{AnalysisReport, analysis_named};
pub use comparison::Comparison;
pub use composition::Composition;
pub use document::{Document, list, set};
pub use flow::FlowReport;
pub use interflow_analysis::wording::counted;
pub use marking::Marking;
pub use paths::{PathCheck, PathList};
pub use subject::Subject;
pub use summary::Summaries;
pub use verification::{
    Mark, Marks, Progress, Verdict, VerificationReport, verification_marks, witness_json,
};

pub trait Report {
    /// For people.
    fn document(&self) -> Document;
    /// For scripts.
    fn json(&self) -> impl serde::Serialize;
}
