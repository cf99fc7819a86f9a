//! The verdict on one path, and the list of valid paths to a label.

use interflow_dataflow::ir::paths::{Fault, Verdict, classify, extremal_points, valid_paths};
use interflow_dataflow::ir::{Action, Label, Point};
use serde::Serialize;
use serde_json::{Value, json};

use super::document::Table;
use super::{Document, Report, Subject, counted, list};

/// Only the shortest are listed.
const MAX_PATHS: usize = 10_000;

pub struct PathCheck<'a> {
    subject: &'a Subject<'a>,
    path: Vec<Point>,
    verdict: Verdict,
}

impl<'a> PathCheck<'a> {
    /// The path must not be empty.
    pub fn new(subject: &'a Subject<'a>, path: Vec<Point>) -> PathCheck<'a> {
        PathCheck { subject, verdict: classify(&subject.program, &path), path }
    }

    fn starts_at_init(&self) -> bool {
        extremal_points(&self.subject.program).contains(&self.path[0])
    }

    fn reason(&self) -> String {
        let label = |point: &Point| self.subject.label(*point);
        let either = |points: &[Point]| points.iter().map(label).collect::<Vec<_>>().join(" or ");
        let (step, fault) = match &self.verdict {
            Verdict::Complete if self.starts_at_init() => {
                return "Every call has returned to where it was made. The path starts at init, \
                        so it is valid too."
                    .to_owned();
            }
            Verdict::Complete => {
                return "Every call has returned to where it was made. The path does not start at \
                        init, so it can only be part of a valid path."
                    .to_owned();
            }
            Verdict::Valid { open_calls } => {
                let open = list(open_calls.iter().map(label));
                return format!("Every return matches its call. Calls still open: {open}.");
            }
            Verdict::Invalid { step, fault } => (*step, fault),
        };
        let (from, to) = (self.path[step.saturating_sub(1)], self.path[step]);
        let (before, here) = (label(&from), label(&to));
        let cause = match fault {
            Fault::NoEdge { expected } if expected.is_empty() => {
                format!("no edge leads from {before} to {here}")
            }
            Fault::NoEdge { expected } => {
                format!(
                    "no edge leads from {before} to {here}; after {before} comes {}",
                    either(expected)
                )
            }
            Fault::WrongReturn { open_call } => format!(
                "{before} returns to {here}, but the innermost open call is {}, which returns to {}",
                label(open_call),
                label(&open_call.procedure.at(open_call.node.resume())),
            ),
            Fault::ReturnWithoutCall => {
                format!("{before} returns to {here}, but the path has no open call")
            }
            Fault::WrongStart => format!(
                "a path that leaves calls open must start at init ({}), not at {here}",
                either(&extremal_points(&self.subject.program)),
            ),
        };
        format!("The path goes wrong at step {}: {cause}.", step + 1)
    }
}

impl Report for PathCheck<'_> {
    fn document(&self) -> Document {
        let subject = self.subject;
        let mut document = Document::new(verdict_name(&self.verdict));
        document.paragraph(self.reason());
        let wrong_step = match self.verdict {
            Verdict::Invalid { step, .. } => step,
            _ => self.path.len(),
        };
        let mut table = Table::new(["Step", "Label", "Block", "Open calls"]);
        let mut open_calls = Vec::new();
        for (step, &point) in self.path.iter().enumerate().take(wrong_step + 1) {
            let action = &subject.program[point.procedure].body[point.node].action;
            if *action == Action::Resume {
                open_calls.pop();
            }
            let open = match step == wrong_step {
                true => "cannot be taken".to_owned(),
                false => format!("[{}]", open_calls.join(",")),
            };
            let cells = [(step + 1).to_string(), subject.label(point), subject.block(point), open];
            table.row(subject.location(point), cells);
            if matches!(action, Action::Call(_)) {
                open_calls.push(subject.label(point));
            }
        }
        document.table(table);
        document
    }

    fn json(&self) -> impl Serialize {
        let mut json = json!({
            "verdict": verdict_name(&self.verdict),
            "path": labels(self.subject, &self.path),
            "reason": self.reason(),
        });
        match &self.verdict {
            Verdict::Complete => json["starts_at_init"] = self.starts_at_init().into(),
            Verdict::Valid { open_calls } => {
                json["open_calls"] = labels(self.subject, open_calls).into();
            }
            Verdict::Invalid { step, .. } => json["step"] = (step + 1).into(),
        }
        json
    }
}

pub struct PathList {
    target: Label,
    max_length: u32,
    /// Each with whether it is complete.
    paths: Vec<(Vec<Label>, bool)>,
    is_truncated: bool,
}

impl PathList {
    pub fn new(subject: &Subject, target: Point, max_length: u32) -> PathList {
        let program = &subject.program;
        let mut found = valid_paths(program, target, max_length);
        let describe = |path: Vec<Point>| {
            (labels(subject, &path), classify(program, &path) == Verdict::Complete)
        };
        let mut paths: Vec<_> = found.by_ref().take(MAX_PATHS).map(describe).collect();
        paths.sort_by(|(a, _), (b, _)| (a.len(), a).cmp(&(b.len(), b)));
        let target = program.label(target).unwrap_or_default();
        PathList { target, max_length, paths, is_truncated: found.next().is_some() }
    }
}

impl Report for PathList {
    fn document(&self) -> Document {
        let Self { target, max_length, .. } = self;
        let count = counted(self.paths.len(), "valid path");
        let mut document = Document::new(match self.is_truncated {
            true => format!(
                "The shortest {count} to {target}; there are more of length at most {max_length}"
            ),
            false => format!("{count} to {target} of length at most {max_length}"),
        });
        let mut table = Table::new(["Length", "Complete", "Path"]);
        for (path, is_complete) in &self.paths {
            let is_complete = if *is_complete { "yes" } else { "no" };
            table.row(
                None,
                [path.len().to_string(), is_complete.into(), list(path).replace(' ', "")],
            );
        }
        document.table(table);
        document
    }

    fn json(&self) -> impl Serialize {
        json!({
            "to": self.target,
            "max_length": self.max_length,
            "paths": Value::from_iter(self.paths.iter().map(|(path, _)| path.as_slice())),
            "truncated": self.is_truncated,
        })
    }
}

fn verdict_name(verdict: &Verdict) -> &'static str {
    match verdict {
        Verdict::Complete => "complete",
        Verdict::Valid { .. } => "valid",
        Verdict::Invalid { .. } => "invalid",
    }
}

fn labels(subject: &Subject, points: &[Point]) -> Vec<Label> {
    points.iter().filter_map(|&point| subject.program.label(point)).collect()
}
