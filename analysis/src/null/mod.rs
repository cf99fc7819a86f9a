//! The null analysis from the top down: which contexts arise, what fails in them, and why.

mod contexts;
mod findings;
mod instances;
mod narrate;
mod trace;
mod view;

pub(crate) use contexts::blank_reads;
pub(crate) use findings::null_findings;
pub(crate) use instances::InstanceId;
pub(crate) use view::NullView;
