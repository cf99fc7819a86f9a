//! Gives a cluster's rows their heights, and its edges their ways.
//!
//! An edge leaves the bottom of a box and enters the top of one. It moves sideways only in the
//! channels between rows, where no box is. One that turns a corner there takes a track of its own.

use std::collections::HashMap;

use super::canvas::{Anchor, Canvas, FONT_SIZE, Rectangle, Route, Spot, text_width};
use super::diagram::{Cluster, Edge};
use super::layers::{Layers, Slot};
use super::style::Shape;

const NODE_HEIGHT: f64 = 28.0;
const MIN_NODE_WIDTH: f64 = 76.0;
const TERMINAL_SIZE: f64 = 8.0;
const CHANNEL_HEIGHT: f64 = 24.0;
const TRACK_HEIGHT: f64 = 9.0;
/// From a box to the nearest track, leaving it and entering it. The second holds an arrowhead.
const CLEARANCE: (f64, f64) = (10.0, 16.0);
/// Between the ends of the edges at one box.
const PORT_GAP: f64 = 22.0;
/// From a corner of a box to an edge that turns towards that side.
const SIDE_PORT: f64 = 15.0;

/// Horizontal lines, stacked where they would overlap.
#[derive(Clone, Default)]
pub(super) struct Tracks(Vec<Vec<(f64, f64)>>);

impl Tracks {
    /// Claims the first track that is free between two x-coordinates.
    pub(super) fn take(&mut self, a: f64, b: f64) -> usize {
        let (left, right) = (a.min(b), a.max(b));
        let is_free = |taken: &Vec<(f64, f64)>| taken.iter().all(|it| it.1 < left || right < it.0);
        let track = self.0.iter().position(is_free).unwrap_or(self.0.len());
        self.0.resize(self.0.len().max(track + 1), Vec::new());
        self.0[track].push((left, right));
        track
    }
}

/// What an edge that turns at a node is for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Turn {
    /// Out of the node, to go back up to the given one.
    CycleExit(usize),
    CycleEntrance,
    CallExit,
    ReturnEntrance,
}

pub(super) struct Placement {
    pub(super) width: f64,
    pub(super) height: f64,
    pub(super) boxes: Vec<Rectangle>,
    layers: Layers,
    row_tops: Vec<f64>,
    /// How far above each row the edges start and stop curving, clear of the tracks.
    bends: Vec<(f64, f64)>,
    tracks: HashMap<(usize, Turn), usize>,
}

impl Placement {
    /// `calls` are the nodes with an edge that leaves the cluster; the return enters the next node.
    pub(super) fn new(cluster: &Cluster, calls: impl Iterator<Item = usize>) -> Placement {
        let widths = Vec::from_iter(cluster.nodes.iter().map(|node| match node.shape {
            Shape::Terminal => TERMINAL_SIZE,
            _ => {
                let text = (text_width(&node.text, FONT_SIZE) / 2.0).ceil() * 2.0;
                MIN_NODE_WIDTH.max(text + 22.0) + node.room
            }
        }));
        let layers = Layers::new(cluster, &widths);
        let slots = &layers.slots;

        let mut turns = Vec::new();
        for (edge, chain) in cluster.edges.iter().zip(&layers.chains) {
            if edge.to <= edge.from {
                let x = slots[chain[0]].x;
                turns.extend([
                    (edge.from, Turn::CycleExit(edge.to), x),
                    (edge.to, Turn::CycleEntrance, x),
                ]);
            }
        }
        for call in calls {
            turns.extend([
                (call, Turn::CallExit, f64::MAX),
                (call + 1, Turn::ReturnEntrance, f64::MAX),
            ]);
        }
        // Channel `i` lies above row `i`. Exits use its upper tracks, and entrances its lower ones.
        let mut channels = vec![<(Tracks, Tracks)>::default(); layers.row_count() + 1];
        let mut tracks = HashMap::new();
        for (node, turn, x) in turns {
            let channel = match turn {
                Turn::CycleExit(_) | Turn::CallExit => &mut channels[slots[node].row + 1].0,
                Turn::CycleEntrance | Turn::ReturnEntrance => &mut channels[slots[node].row].1,
            };
            tracks.entry((node, turn)).or_insert_with(|| channel.take(slots[node].x, x));
        }

        let mut reach = vec![0.0; channels.len()];
        for (edge, chain) in
            cluster.edges.iter().zip(&layers.chains).filter(|(it, _)| it.from < it.to)
        {
            for &[upper, lower] in chain.array_windows() {
                let text = if upper == edge.from && !edge.text.is_empty() { 14.0 } else { 0.0 };
                let slope = f64::min((slots[upper].x - slots[lower].x).abs() * 0.12, 90.0);
                let needed = &mut reach[slots[lower].row];
                *needed = slope.max(text).max(*needed);
            }
        }
        let (mut row_tops, mut bends, mut y) = (Vec::new(), Vec::new(), -NODE_HEIGHT);
        for (row, (exits, entrances)) in channels.iter().enumerate() {
            let [above, below] = [exits, entrances].map(|it| it.0.len() as f64 * TRACK_HEIGHT);
            let bend = match row == 0 || row == layers.row_count() {
                true => (above + below).min(TRACK_HEIGHT),
                false => CHANNEL_HEIGHT + reach[row].round(),
            };
            y += NODE_HEIGHT + above + bend + below;
            row_tops.push(y);
            bends.push((bend + below, below));
        }
        let boxes = cluster.nodes.iter().zip(slots).zip(widths).map(|((node, slot), width)| {
            let height = if node.shape == Shape::Terminal { TERMINAL_SIZE } else { NODE_HEIGHT };
            let lower = if slot.row == 0 { NODE_HEIGHT - height } else { 0.0 };
            Rectangle { x: slot.x - width / 2.0, y: row_tops[slot.row] + lower, width, height }
        });
        let boxes: Vec<Rectangle> = boxes.collect();
        if cluster.nodes.last().is_some_and(|node| node.shape == Shape::Terminal) {
            y -= NODE_HEIGHT - TERMINAL_SIZE;
        }
        Placement { width: layers.width(), height: y, boxes, layers, row_tops, bends, tracks }
    }

    pub(super) fn move_by(&mut self, (x, y): Spot) {
        self.boxes.iter_mut().for_each(|it| (it.x, it.y) = (it.x + x, it.y + y));
        self.layers.slots.iter_mut().for_each(|slot| slot.x += x);
        self.row_tops.iter_mut().for_each(|top| *top += y);
    }

    pub(super) fn draw(&self, cluster: &Cluster, canvas: &mut Canvas) {
        for (node, &area) in cluster.nodes.iter().zip(&self.boxes) {
            canvas.node(area, node.room, &node.text, node.shape, node.location);
            if !node.badge.is_empty() {
                canvas.badge((area.x + area.width, area.y), &node.badge);
            }
        }
        for (index, edge) in cluster.edges.iter().enumerate() {
            if edge.from < edge.to {
                self.draw_down(cluster, index, canvas);
            } else {
                self.draw_up(edge, self.layers.slots[self.layers.chains[index][0]].x, canvas);
            }
        }
    }

    /// Where a call leaves its node, and where it turns right.
    pub(super) fn side_exit(&self, node: usize) -> [Spot; 2] {
        self.turn(node, Turn::CallExit, f64::MAX)
    }

    /// Where a return enters its node, and where it turns down to it.
    pub(super) fn side_entrance(&self, node: usize) -> [Spot; 2] {
        self.turn(node, Turn::ReturnEntrance, f64::MAX)
    }

    /// The spot on the box and the corner, for an edge that runs on to `x`.
    fn turn(&self, node: usize, turn: Turn, x: f64) -> [Spot; 2] {
        let area = self.boxes[node];
        let port = if x < area.x { area.x + SIDE_PORT } else { area.x + area.width - SIDE_PORT };
        let offset = self.tracks[&(node, turn)] as f64 * TRACK_HEIGHT;
        let (side, corner) = match turn {
            Turn::CycleExit(_) | Turn::CallExit => (area.y + area.height, CLEARANCE.0 + offset),
            Turn::CycleEntrance | Turn::ReturnEntrance => (area.y, -CLEARANCE.1 - offset),
        };
        [(port, side), (port, side + corner)]
    }

    fn draw_up(&self, edge: &Edge, x: f64, canvas: &mut Canvas) {
        let [start, out] = self.turn(edge.from, Turn::CycleExit(edge.to), x);
        let [end, into] = self.turn(edge.to, Turn::CycleEntrance, x);
        let spots = vec![start, out, (x, out.1), (x, into.1), into, end];
        canvas.edge(Route::Corners(spots), edge.stroke, None);
        if !edge.text.is_empty() {
            let anchor = if x < out.0 { Anchor::End } else { Anchor::Start };
            canvas.note((out.0, out.1 + 9.0), edge.text, anchor);
        }
    }

    fn draw_down(&self, cluster: &Cluster, index: usize, canvas: &mut Canvas) {
        let (edge, chain) = (&cluster.edges[index], &self.layers.chains[index]);
        let (from, to) = (self.boxes[edge.from], self.boxes[edge.to]);
        let end = (self.port(cluster, index, true), to.y);
        let mut spots = vec![(self.port(cluster, index, false), from.y + from.height)];
        for &slot in &chain[1..] {
            let Slot { x, row, .. } = self.layers.slots[slot];
            let (from_x, to_x) =
                (spots[spots.len() - 1].0, if slot == edge.to { end.0 } else { x });
            let (top, bottom) =
                (self.row_tops[row] - self.bends[row].0, self.row_tops[row] - self.bends[row].1);
            if slot == chain[1] && !edge.text.is_empty() {
                let (x, y) = ((from_x + to_x) / 2.0, (top + bottom) / 2.0 - 7.0);
                match x < from.x + from.width / 2.0 {
                    true => canvas.note((x - 6.0, y), edge.text, Anchor::End),
                    false => canvas.note((x + 6.0, y), edge.text, Anchor::Start),
                }
            }
            if from_x != to_x {
                straight_to(&mut spots, top);
                let handle = f64::max((bottom - top) * 0.55, 20.0);
                spots.extend([(from_x, top + handle), (to_x, bottom - handle), (to_x, bottom)]);
            }
        }
        straight_to(&mut spots, end.1);
        canvas.edge(Route::Curves(spots), edge.stroke, None);
    }

    /// Where a downward edge meets its source or its target. Those at one box keep their order.
    fn port(&self, cluster: &Cluster, index: usize, at_target: bool) -> f64 {
        let ends = |index: usize| match &self.layers.chains[index][..] {
            [.., next, node] if at_target => (*node, self.layers.slots[*next].x),
            chain => (chain[0], self.layers.slots[chain[1]].x),
        };
        let is_down = |&other: &usize| cluster.edges[other].from < cluster.edges[other].to;
        let (node, heading) = ends(index);
        let others = (0..cluster.edges.len()).filter(is_down).filter(|&it| ends(it).0 == node);
        let count = others.clone().count() as f64;
        let place = others.filter(|&it| (ends(it).1, it) < (heading, index)).count() as f64;
        let area = self.boxes[node];
        let gap = PORT_GAP.min(f64::max(area.width - 2.0 * SIDE_PORT, 0.0) / count);
        area.x + area.width / 2.0 + gap * (place - (count - 1.0) / 2.0)
    }
}

/// Continues a list of curves straight down.
fn straight_to(spots: &mut Vec<Spot>, y: f64) {
    let last = spots[spots.len() - 1];
    if last.1 < y {
        spots.extend([last, last, (last.0, y)]);
    }
}
