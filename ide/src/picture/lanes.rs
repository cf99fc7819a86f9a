//! Where the dots of a grid go, and the ways between them.
//!
//! No edge passes through a dot. One that skips rows runs in a lane between the columns, and one
//! that skips columns crosses between the rows. Jumps have the lanes nearest to their target's
//! column: forwards on its right, and back on its left. Further out run calls, to the right of the
//! callee's fact, and returns, to its left.

use std::collections::{BTreeSet, HashMap};

use super::canvas::{
    DOT_RADIUS, FONT_SIZE, Rectangle, Route, SMALL_FONT_SIZE, Spot, distance, text_width, towards,
};
use super::grid::{Cell, Edge, Grid};
use super::routes::Tracks;
use super::style::Stroke;

pub(super) const PADDING: f64 = 14.0;
pub(super) const LINE_HEIGHT: f64 = 14.0;
const MIN_COLUMN_WIDTH: f64 = 42.0;
const ROW_HEIGHT: f64 = 38.0;
const RELATION_HEIGHT: f64 = 96.0;
const LANE: f64 = 5.0;
/// From a column to its nearest lane.
const FIRST_LANE: f64 = 14.0;
/// How far an edge goes sideways while it gets clear of its row.
const SWERVE: f64 = 22.0;
/// How far it then is from that row, as a share of the row's height.
const CLEAR: f64 = 0.34;
const SUMMARY_BOW: f64 = 10.0;
/// A tag stays this near to where its edge parts from the others.
const TAG_RANGE: f64 = 130.0;
/// A longer name of a pair takes two lines.
const MAX_NAME_WIDTH: f64 = 66.0;

/// Where everything is. All panels have their columns at the same places.
pub(super) struct Layout {
    first_column: f64,
    column_width: f64,
    row_height: f64,
    /// For each panel, its frame and the height of its first row.
    pub(super) frames: Vec<(Rectangle, f64)>,
    /// For each panel, how far the lanes of its calls and returns are from their columns.
    lanes: Vec<f64>,
    /// How far to the right of its target's column each jump runs.
    jumps: HashMap<Jump, f64>,
}

/// A panel, and the rows where an edge starts and ends that does not go to the next row.
type Jump = (usize, usize, usize);

impl Edge {
    fn jump(&self) -> Option<Jump> {
        let Edge { from, to, .. } = self;
        let is_jump = self.callee().is_none() && to.row != from.row + 1;
        is_jump.then_some((from.panel, from.row, to.row))
    }
}

impl Layout {
    pub(super) fn new(grid: &Grid) -> Layout {
        let names = || grid.panels.iter().flat_map(|panel| &panel.columns).map(|it| name_lines(it));
        let captions = grid.panels.iter().flat_map(|panel| &panel.rows).map(|row| &*row.caption);
        let titles = grid.panels.iter().map(|panel| &*panel.title);
        let has_functions = grid.edges.iter().any(|edge| edge.function.is_some());
        let row_height = match (grid.is_relation, has_functions) {
            (true, _) => RELATION_HEIGHT,
            (false, true) => ROW_HEIGHT + 18.0,
            (false, false) => ROW_HEIGHT,
        };

        // All calls of one procedure share their lanes, as do callees that are far enough apart.
        let mut reaches = vec![None; grid.panels.len()];
        for edge in &grid.edges {
            let Some(callee) = edge.callee() else { continue };
            let (first, last) = reaches[callee.panel].get_or_insert((callee.panel, callee.panel));
            *first = edge.from.panel.min(edge.to.panel).min(*first);
            *last = edge.from.panel.max(edge.to.panel).max(*last);
        }
        let least_width = MIN_COLUMN_WIDTH * if has_functions { 2.0 } else { 1.0 };
        let jumps = jump_lanes(grid);
        let jumps_width = 2.0 * (jumps.values().fold(0.0, |most, it| it.abs().max(most)) + LANE);
        let names_width = widest(names().flatten(), SMALL_FONT_SIZE) + 4.0;
        let free_width = least_width.max(names_width).max(jumps_width);
        let mut tracks = Tracks::default();
        let lanes = Vec::from_iter(reaches.into_iter().map(|reach| {
            let track = reach.map(|(first, last)| tracks.take(first as f64, last as f64));
            free_width / 2.0 + LANE * track.unwrap_or(0) as f64
        }));
        let column_width = 2.0 * lanes.iter().copied().fold(0.0, f64::max) + 2.0 * LANE;

        let caption_width = widest(captions.chain(titles), FONT_SIZE) + 6.0;
        let column_count = grid.panels.iter().map(|panel| panel.columns.len()).max().unwrap_or(0);
        let width = caption_width + column_width * column_count as f64 + 2.0 * PADDING;
        let names_height = LINE_HEIGHT * names().map(|lines| lines.len()).max().unwrap_or(0) as f64;
        let (header, footer) =
            (names_height + 26.0, 22.0 + if grid.is_relation { names_height } else { 0.0 });
        let mut y = 0.0;
        let frames = Vec::from_iter(grid.panels.iter().map(|panel| {
            let height = header + row_height * (panel.rows.len() - 1) as f64 + footer;
            let area = Rectangle { x: 0.0, y, width, height };
            y += height + PADDING;
            (area, area.y + header)
        }));
        let first_column = PADDING + caption_width + column_width / 2.0;
        Layout { first_column, column_width, row_height, frames, lanes, jumps }
    }

    pub(super) fn dot(&self, Cell { panel, row, column }: Cell) -> Spot {
        let x = self.first_column + column as f64 * self.column_width;
        (x, self.frames[panel].1 + row as f64 * self.row_height)
    }

    /// With the straight part that a tag can go on.
    pub(super) fn route(&self, edge: &Edge) -> (Route, [Spot; 2]) {
        let (start, end) = (self.dot(edge.from), self.dot(edge.to));
        let is_reversed = edge.stroke == Stroke::Return;
        let mut spots = match (edge.callee(), edge.jump()) {
            (Some(callee), _) if is_reversed => self.by_lane(end, start, -self.lanes[callee.panel]),
            (Some(callee), _) => self.by_lane(start, end, self.lanes[callee.panel]),
            (_, Some(jump)) => self.by_lane(start, end, self.jumps[&jump]),
            _ => self.to_next_row(edge),
        };
        let tagged_part = match spots[..] {
            // Beside the lane, so as not to seem to be on the column's own edge.
            [_, from, to, _] if from.0 == to.0 => {
                let x = from.0 + SWERVE * (from.0 - spots[0].0).signum();
                [(x, from.1), towards((x, from.1), (x, to.1), CLEAR * self.row_height)]
            }
            [_, from, to, _, ..] => [from, towards(from, to, distance(from, to).min(TAG_RANGE))],
            // Its middle is where it crosses another column.
            _ if edge.from.column.abs_diff(edge.to.column) == 2 => {
                [towards(start, end, distance(start, end) / 2.0), end]
            }
            _ => [start, end],
        };
        let last = spots.len() - 1;
        (spots[0], spots[last]) =
            (off_dot(spots[0], spots[1]), off_dot(spots[last], spots[last - 1]));
        if is_reversed {
            spots.reverse();
        }
        (Route::Corners(spots), tagged_part)
    }

    fn to_next_row(&self, &Edge { from, to, stroke, .. }: &Edge) -> Vec<Spot> {
        let (start, end) = (self.dot(from), self.dot(to));
        match from.column.abs_diff(to.column) {
            // It would hide the edge from the call to its return.
            0 if stroke == Stroke::Summary => {
                vec![start, (start.0 - SUMMARY_BOW, start.1.midpoint(end.1)), end]
            }
            0..=2 => vec![start, end],
            // A shallow straight line would graze the dots at both ends.
            _ => {
                let (right, down) = (SWERVE * (end.0 - start.0).signum(), CLEAR * self.row_height);
                vec![start, (start.0 + right, start.1 + down), (end.0 - right, end.1 - down), end]
            }
        }
    }

    /// Through the lane that lies `offset` to the right of `far`.
    fn by_lane(&self, near: Spot, far: Spot, offset: f64) -> Vec<Spot> {
        let (lane, row) = (far.0 + offset, self.row_height * (far.1 - near.1).signum());
        let mut spots = vec![near, (lane, near.1 + CLEAR * row), (lane, far.1 - CLEAR * row), far];
        if (lane - near.0).abs() > self.column_width / 2.0 {
            spots[1].0 = near.0 + SWERVE * (lane - near.0).signum();
            spots.insert(2, (lane, near.1 + 0.5 * row));
        }
        spots
    }
}

/// Jumps that pass the same row get different lanes, and the shorter one runs inside.
fn jump_lanes(grid: &Grid) -> HashMap<Jump, f64> {
    let mut jumps = Vec::from_iter(BTreeSet::from_iter(grid.edges.iter().filter_map(Edge::jump)));
    jumps.sort_by_key(|&(_, from, to)| from.abs_diff(to));
    let mut sides: HashMap<(usize, bool), Tracks> = HashMap::new();
    let lanes = jumps.into_iter().map(|jump @ (panel, from, to)| {
        let track = sides.entry((panel, from < to)).or_default().take(from as f64, to as f64);
        (jump, (FIRST_LANE + LANE * track as f64) * if from < to { 1.0 } else { -1.0 })
    });
    lanes.collect()
}

pub(super) fn name_lines(name: &str) -> Vec<&str> {
    match name.find(',').filter(|_| text_width(name, SMALL_FONT_SIZE) > MAX_NAME_WIDTH) {
        Some(comma) => vec![&name[..=comma], &name[comma + 1..]],
        None => vec![name],
    }
}

fn widest<'a>(texts: impl Iterator<Item = &'a str>, size: f64) -> f64 {
    texts.map(|text| text_width(text, size)).fold(0.0, f64::max).ceil()
}

/// Where an edge that heads for `heading` leaves a dot.
fn off_dot(dot: Spot, heading: Spot) -> Spot {
    towards(dot, heading, DOT_RADIUS + 1.0)
}
