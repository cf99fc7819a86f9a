//! Boxes and arrows, in clusters that stand side by side.
//!
//! Calls and returns never cut through a box. A call leaves its cluster on the right, rises in a
//! lane to a bus above all clusters, and drops into the callee's first node. A return leaves the
//! callee's last node for a bus below all clusters, and rises in a lane to the caller.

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

        // All edges into one callee share a bus, and buses that do not overlap share a height.
        let mut tracks = Tracks::default();
        let buses = Vec::from_iter(frames.iter().enumerate().map(|(callee, frame)| {
            let links = self.links.iter().filter(|link| link.callee == callee);
            let lanes = Vec::from_iter(links.map(|link| frames[link.caller].lanes(callee).1));
            let area = frame.area;
            let left = lanes.iter().fold(area.x, |left, lane| left.min(lane - LANE));
            let right = lanes.iter().fold(area.x + area.width, |right, &lane| right.max(lane));
            if lanes.is_empty() { 0.0 } else { LANE * (1.3 + tracks.take(left, right) as f64) }
        }));
        let top = buses.iter().copied().fold(0.0, f64::max);
        let bottom = top + frames.iter().map(|frame| frame.area.height).fold(0.0, f64::max);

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
        for link in &self.links {
            let (caller, callee) = (&frames[link.caller], &frames[link.callee].placement.boxes);
            let (call_lane, return_lane) = caller.lanes(link.callee);
            let (above, below) = (top - buses[link.callee], bottom + buses[link.callee]);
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
