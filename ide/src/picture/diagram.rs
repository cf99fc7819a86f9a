//! Boxes and arrows, in clusters that stand side by side.
//!
//! Calls and returns never cut through a box. A call leaves its cluster on the right, rises in a
//! lane to a bus above all clusters, and drops into the callee's first node. A return leaves the
//! callee's last node for a bus below the clusters, and rises in a lane to the caller.

use interflow_dataflow::ir::Location;

use super::canvas::{Canvas, FONT_SIZE, Rectangle, Route, text_width};
use super::routes::{Placement, Tracks};
use super::style::{Shape, Stroke};

const PADDING: f64 = 16.0;
const TITLE_HEIGHT: f64 = 30.0;
const LANE: f64 = 11.0;
const CLUSTER_GAP: f64 = 22.0;
/// How far from a box's right side a call arrives.
const INSET: f64 = 18.0;

pub(super) struct Diagram {
    pub(super) clusters: Vec<Cluster>,
    pub(super) links: Vec<Link>,
}

pub(super) struct Cluster {
    /// A cluster with a title is a procedure: it has a frame, and its last node is its exit.
    pub(super) title: Option<String>,
    /// An edge to a later node points down, and any other closes a cycle.
    pub(super) nodes: Vec<Node>,
    pub(super) edges: Vec<Edge>,
}

pub(super) struct Node {
    /// Unique in the diagram.
    pub(super) name: String,
    pub(super) text: String,
    pub(super) shape: Shape,
    pub(super) location: Option<Location>,
    /// The numbers of the steps of a trace that are here.
    pub(super) badge: String,
    /// The width that is left free after the text.
    pub(super) room: f64,
}

impl Node {
    pub(super) fn new(name: String, text: String, shape: Shape, at: Option<Location>) -> Node {
        Node { name, text, shape, location: at, badge: String::new(), room: 0.0 }
    }
}

pub(super) struct Edge {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) stroke: Stroke,
    pub(super) text: &'static str,
}

/// A call edge and its return edge, between two clusters. The node after `call` is its return.
pub(super) struct Link {
    pub(super) caller: usize,
    pub(super) call: usize,
    pub(super) callee: usize,
}

/// A cluster in its place.
struct Framed {
    area: Rectangle,
    placement: Placement,
    /// Each has two lanes to the right of the frame: for calls and for returns.
    callees: Vec<usize>,
}

impl Framed {
    fn lanes(&self, callee: usize) -> (f64, f64) {
        let index = self.callees.iter().position(|&it| it == callee).unwrap_or(0) as f64;
        let first = self.area.x + self.area.width + LANE * (1.0 + 2.0 * index);
        (first, first + LANE)
    }
}

impl Diagram {
    pub(super) fn draw(&self, canvas: &mut Canvas) {
        let mut frames = self.frames();

        let spans = Vec::from_iter((0..frames.len()).map(|callee| self.bus_span(callee, &frames)));
        let mut tracks = Tracks::default();
        let rises = Vec::from_iter(spans.iter().map(|span| {
            span.map_or(0.0, |(left, right)| LANE * (1.3 + tracks.take(left, right) as f64))
        }));
        let top = rises.iter().copied().fold(0.0, f64::max);

        for (cluster, frame) in self.clusters.iter().zip(&mut frames) {
            frame.area.y = top;
            let mut corner = (frame.area.x, top);
            if let Some(title) = &cluster.title {
                canvas.cluster(frame.area, title);
                let margin = (frame.area.width - frame.placement.width) / 2.0;
                corner = (corner.0 + margin, top + TITLE_HEIGHT);
            }
            frame.placement.move_by(corner);
            frame.placement.draw(cluster, canvas);
        }
        let depths = self.return_buses(&frames, &spans);
        for link in &self.links {
            let (caller, callee) = (&frames[link.caller], &frames[link.callee].placement.boxes);
            let (call_lane, return_lane) = caller.lanes(link.callee);
            let (above, below) = (top - rises[link.callee], depths[link.callee]);
            let (entry, exit) = (callee[0], callee[callee.len() - 1]);
            let (entry_x, exit_x) = (entry.x + entry.width - INSET, exit.x + exit.width / 2.0);

            let [port, turn] = caller.placement.side_exit(link.call);
            let spots =
                [(call_lane, turn.1), (call_lane, above), (entry_x, above), (entry_x, entry.y)];
            canvas.edge(Route::Corners([&[port, turn], &spots[..]].concat()), Stroke::Call, None);

            let [port, turn] = caller.placement.side_entrance(link.call + 1);
            let spots = [(exit_x, exit.y + exit.height), (exit_x, below), (return_lane, below)];
            let spots = [&spots[..], &[(return_lane, turn.1), turn, port]].concat();
            canvas.edge(Route::Corners(spots), Stroke::Return, None);
        }
    }

    /// From where to where a procedure's buses run. All its calls share one, and all its returns.
    fn bus_span(&self, callee: usize, frames: &[Framed]) -> Option<(f64, f64)> {
        let links = self.links.iter().filter(|link| link.callee == callee);
        let area = frames[callee].area;
        links.map(|link| frames[link.caller].lanes(callee)).fold(None, |span, lanes| {
            let (left, right) = span.unwrap_or((area.x, area.x + area.width));
            Some((lanes.0.min(left), lanes.1.max(right)))
        })
    }

    /// The y-coordinate of each procedure's return bus: below all that it passes, and its returns.
    fn return_buses(&self, frames: &[Framed], spans: &[Option<(f64, f64)>]) -> Vec<f64> {
        let mut depths: Vec<f64> = Vec::new();
        for (callee, span) in spans.iter().enumerate() {
            let passes = |(from, to): (f64, f64)| span.is_some_and(|it| from <= it.1 && it.0 <= to);
            let areas =
                frames.iter().map(|it| it.area).filter(|it| passes((it.x, it.x + it.width)));
            let links = self.links.iter().filter(|link| link.callee == callee);
            let returns = links.map(|link| frames[link.caller].placement.boxes[link.call + 1]);
            let mut depth =
                areas.chain(returns).map(|it| it.y + it.height).fold(0.0, f64::max) + 1.3 * LANE;
            let others = || depths.iter().zip(spans).filter(|(_, span)| span.is_some_and(passes));
            while others().any(|(other, _)| (other - depth).abs() < LANE) {
                depth += LANE;
            }
            depths.push(depth);
        }
        depths
    }

    fn frames(&self) -> Vec<Framed> {
        let mut x = 0.0;
        let frames = self.clusters.iter().enumerate().map(|(index, cluster)| {
            let links = self.links.iter().filter(|link| link.caller == index);
            let placement = Placement::new(cluster, links.clone().map(|link| link.call));
            let mut callees = Vec::from_iter(links.map(|link| link.callee));
            callees.sort_unstable();
            callees.dedup();
            let title_width = text_width(cluster.title.as_deref().unwrap_or(""), FONT_SIZE);
            let width = placement.width.max(title_width) + 2.0 * PADDING;
            let area =
                Rectangle { x, y: 0.0, width, height: TITLE_HEIGHT + placement.height + PADDING };
            x += width + 2.0 * LANE * callees.len() as f64 + CLUSTER_GAP;
            Framed { area, placement, callees }
        });
        frames.collect()
    }
}
