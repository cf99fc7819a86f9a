//! Pictures of a program, as DOT or as SVG that needs no Graphviz.
//!
//! A picture is a [`Diagram`] of boxes and arrows (`graphs` builds these, and `layers` and `routes`
//! lay them out) or a [`Grid`] of points by facts (`exploded` builds these, and `lanes` lays
//! them out). Both draw on a `canvas`.

mod canvas;
mod diagram;
mod dot;
mod exploded;
mod fault;
mod graphs;
mod grid;
mod lanes;
mod layers;
mod routes;
mod style;

use interflow_dataflow::analyses::Registered;
use interflow_dataflow::ir::ProcedureId;
use interflow_dataflow::solvers;
use serde::Deserialize;

use self::canvas::Canvas;
use self::diagram::Diagram;
use self::grid::Grid;
use crate::report::Subject;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// The call graph
    Calls,
    /// The flow graph, with call and return edges
    Flow,
    /// The exploded supergraph, with the reachable facts marked
    Exploded,
    /// Each procedure's representation relation
    Relation,
}

pub struct Picture {
    pub title: String,
    kind: Kind,
    content: Content,
}

/// What an editor can have added to a call graph or a flow graph.
#[derive(Deserialize)]
pub struct Drawing {
    /// Whether to mark the trace of the first fault.
    fault: Option<bool>,
    /// The width to leave free in each node, for the editor to write in.
    room: Option<u16>,
}

enum Content {
    Diagram(Diagram),
    Grid(Grid),
}

/// Each reason is a clause.
pub enum Refusal {
    /// One procedure alone may be small enough.
    TooLarge(String),
    Impossible(String),
}

impl Picture {
    pub fn new(
        subject: &Subject,
        kind: Kind,
        analysis: Option<&'static Registered>,
        only: Option<ProcedureId>,
    ) -> Result<Picture, Refusal> {
        let analysis = || analysis.unwrap_or_else(|| subject.default_analysis());
        let (name, content) = match kind {
            Kind::Calls => ("Call graph", Content::Diagram(graphs::calls(subject, only)?)),
            Kind::Flow => ("Flow graph", Content::Diagram(graphs::flow(subject, only)?)),
            Kind::Exploded => {
                let grid = exploded::supergraph(subject, analysis(), only)?;
                ("Exploded supergraph", Content::Grid(grid))
            }
            Kind::Relation => {
                let grid = exploded::relations(subject, analysis(), only)?;
                ("Representation relation", Content::Grid(grid))
            }
        };
        let mut title = name.to_owned();
        title.extend(only.map(|procedure| format!(" of {}", subject.name(procedure))));
        if matches!(content, Content::Grid(_)) {
            title += &format!(" ({})", analysis().name);
        }
        Ok(Picture { title, kind, content })
    }

    pub fn drawn(mut self, subject: &Subject, drawing: &Drawing) -> Picture {
        let Content::Diagram(diagram) = &mut self.content else { return self };
        let nodes = diagram.clusters.iter_mut().flat_map(|it| &mut it.nodes);
        for node in nodes.filter(|it| it.location.is_some()) {
            node.room = drawing.room.map_or(0.0, f64::from);
        }
        if drawing.fault == Some(true) {
            fault::mark(diagram, subject, |point| match self.kind {
                Kind::Calls => subject.name(point.procedure).to_owned(),
                _ => subject.label(point),
            });
        }
        self
    }

    pub fn dot(&self) -> String {
        match &self.content {
            Content::Diagram(diagram) => dot::diagram(&self.title, diagram),
            Content::Grid(grid) => dot::grid(&self.title, grid),
        }
    }

    pub fn svg(&self, subject: &Subject) -> String {
        let mut canvas = Canvas::new(subject);
        match &self.content {
            Content::Diagram(diagram) => diagram.draw(&mut canvas),
            Content::Grid(grid) => grid.draw(&mut canvas),
        }
        canvas.finish(&self.title)
    }
}

fn require_at_most(limit: usize, count: usize, parts: &str) -> Result<(), Refusal> {
    if count <= limit {
        return Ok(());
    }
    let reason =
        format!("the graph is too large to draw: it has {count} {parts}, and the limit is {limit}");
    Err(Refusal::TooLarge(reason))
}

impl From<String> for Refusal {
    fn from(reason: String) -> Refusal {
        Refusal::Impossible(reason)
    }
}

impl From<solvers::Refusal> for Refusal {
    fn from(refusal: solvers::Refusal) -> Refusal {
        match refusal {
            solvers::Refusal::TooLargeToShow(limit) => Refusal::TooLarge(format!(
                "the result is too large to show: it has over {limit} parts"
            )),
            _ => Refusal::Impossible(refusal.to_string()),
        }
    }
}
