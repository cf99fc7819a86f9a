//! Marks the steps of a diagnostic's trace on a graph.

use interflow_analysis::{Severity, diagnostics};
use interflow_dataflow::ir::{Location, Point};

use super::diagram::Diagram;
use super::style::Stroke;
use crate::report::{Subject, list};

/// Takes the first error or warning that has a trace. `name` gives the node that shows a point.
pub(super) fn mark(diagram: &mut Diagram, subject: &Subject, name: impl Fn(Point) -> String) {
    let found = diagnostics(subject.db, subject.file);
    let fault = found.iter().find(|it| it.severity <= Severity::Warning && !it.trace.is_empty());
    let steps = fault.iter().flat_map(|it| &it.trace);
    let names = Vec::from_iter(steps.map(|it| block_at(subject, it.location).map(&name)));
    for cluster in &mut diagram.clusters {
        for node in &mut cluster.nodes {
            let here = (1..).zip(&names).filter(|(_, name)| name.as_ref() == Some(&node.name));
            node.badge = list(here.map(|(number, _)| number));
        }
        for edge in &mut cluster.edges {
            if [edge.from, edge.to].iter().all(|&end| !cluster.nodes[end].badge.is_empty()) {
                edge.stroke = Stroke::Fault;
            }
        }
    }
}

/// The smallest block around the location, or else the last one that starts before it.
fn block_at(subject: &Subject, Location { file, span }: Location) -> Option<Point> {
    let program = &*subject.program;
    let blocks = program.points().filter(|&it| program.label(it).is_some());
    let blocks = blocks.map(|point| (point, program.location(point)));
    let before = blocks.filter(|(_, at)| at.file == file && at.span.start <= span.start);
    let nearest = before
        .min_by_key(|(_, at)| (!at.span.contains(span), span.start - at.span.start, at.span.end));
    nearest.map(|(point, _)| point)
}
