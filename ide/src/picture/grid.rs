//! Panels of dots, one below another, with a row for each point and a column for each fact.
//!
//! Calls and returns run in lanes between the columns: calls to the right of the callee's fact,
//! and returns to its left.

use interflow_dataflow::ir::Location;

use super::canvas::{
    Anchor, Canvas, DOT_RADIUS, FONT_SIZE, Rectangle, Route, SMALL_FONT_SIZE, Spot, distance,
    text_width, towards,
};
use super::routes::Tracks;
use super::style::Stroke;

const PADDING: f64 = 14.0;
const LINE_HEIGHT: f64 = 14.0;
const MIN_COLUMN_WIDTH: f64 = 42.0;
const ROW_HEIGHT: f64 = 38.0;
const RELATION_HEIGHT: f64 = 96.0;
const LANE: f64 = 5.0;
/// How far an edge goes sideways while it gets clear of its row.
const SWERVE: f64 = 30.0;
/// A longer name of a pair takes two lines.
const MAX_NAME_WIDTH: f64 = 66.0;

pub(super) struct Grid {
    pub(super) panels: Vec<Panel>,
    pub(super) edges: Vec<Edge>,
    /// Relations have two rows, each with names of its own, and no edges between panels.
    pub(super) is_relation: bool,
}

pub(super) struct Panel {
    pub(super) title: String,
    pub(super) columns: Vec<String>,
    pub(super) rows: Vec<Row>,
}

pub(super) struct Row {
    pub(super) caption: String,
    pub(super) location: Option<Location>,
    /// For each column that has a node, whether it is reachable.
    pub(super) dots: Vec<Option<bool>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Cell {
    pub(super) panel: usize,
    pub(super) row: usize,
    pub(super) column: usize,
}

pub(super) struct Edge {
    pub(super) from: Cell,
    pub(super) to: Cell,
    pub(super) stroke: Stroke,
    pub(super) function: Option<String>,
    pub(super) is_reachable: bool,
}

/// Where everything is. All panels have their columns at the same places.
struct Layout {
    first_column: f64,
    column_width: f64,
    row_height: f64,
    /// For each panel, its frame and the height of its first row.
    frames: Vec<(Rectangle, f64)>,
    /// For each panel, how far its lanes are from their columns.
    lanes: Vec<f64>,
}

impl Grid {
    pub(super) fn draw(&self, canvas: &mut Canvas) {
        let layout = Layout::new(self);
        for index in 0..self.panels.len() {
            self.draw_panel(index, &layout, canvas);
        }
        let mut edges = Vec::from_iter(&self.edges);
        edges.sort_by_key(|edge| (edge.is_reachable, edge.stroke == Stroke::Summary));
        // What a tag should not hide, each with its width: the dots, and then the earlier tags.
        let ends = self.edges.iter().flat_map(|edge| [edge.from, edge.to]);
        let mut taken = Vec::from_iter(ends.map(|cell| (layout.dot(cell), 2.0 * DOT_RADIUS)));
        for edge in edges {
            let (route, tagged_part) = match edge.callee() {
                Some(callee) => layout.through_lane(edge, callee),
                None => (Route::Curves(layout.curve(edge).to_vec()), layout.curve(edge)),
            };
            if let Some(function) = edge.function.as_ref().filter(|_| edge.is_reachable) {
                let width = text_width(function, SMALL_FONT_SIZE);
                let spot = free_spot(&tagged_part, width, &taken);
                canvas.tag(spot, function);
                taken.push((spot, width));
            }
            canvas.edge(route, edge.stroke, Some(edge.is_reachable));
        }
    }

    fn draw_panel(&self, index: usize, layout: &Layout, canvas: &mut Canvas) {
        let panel = &self.panels[index];
        canvas.cluster(layout.frames[index].0, &panel.title);
        for (at, Row { caption, location, dots }) in panel.rows.iter().enumerate() {
            let (_, y) = layout.dot(Cell { panel: index, row: at, column: 0 });
            canvas.caption((PADDING, y), caption, Anchor::Start, *location);
            for (column, dot) in dots.iter().enumerate() {
                let Some(is_reachable) = *dot else { continue };
                let (x, _) = layout.dot(Cell { panel: index, row: at, column });
                canvas.dot((x, y), is_reachable, *location);
                if at == 0 || self.is_relation {
                    let lines = name_lines(&panel.columns[column]);
                    let rise = if at == 0 { 8.0 + LINE_HEIGHT * lines.len() as f64 } else { -20.0 };
                    for (number, line) in lines.iter().enumerate() {
                        canvas.note(
                            (x, y - rise + LINE_HEIGHT * number as f64),
                            line,
                            Anchor::Middle,
                        );
                    }
                }
            }
        }
    }
}

impl Edge {
    /// The callee's end of a call or a return.
    pub(super) fn callee(&self) -> Option<Cell> {
        match self.stroke {
            Stroke::Call => Some(self.to),
            Stroke::Return => Some(self.from),
            _ => None,
        }
    }
}

impl Layout {
    fn new(grid: &Grid) -> Layout {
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
        let free_width = least_width.max(widest(names().flatten(), SMALL_FONT_SIZE) + 4.0);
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
        Layout { first_column, column_width, row_height, frames, lanes }
    }

    fn dot(&self, Cell { panel, row, column }: Cell) -> Spot {
        let x = self.first_column + column as f64 * self.column_width;
        (x, self.frames[panel].1 + row as f64 * self.row_height)
    }

    /// An edge to the next row is straight. Any other bows, so as not to run through other dots.
    fn curve(&self, &Edge { from, to, stroke, .. }: &Edge) -> [Spot; 4] {
        let (start, end) = (self.dot(from), self.dot(to));
        let bow = match stroke {
            Stroke::Summary if from.column == to.column => -12.0,
            _ if to.row == from.row + 1 => 0.0,
            _ => f64::min(11.0 + 2.0 * from.row.abs_diff(to.row) as f64, 23.0),
        };
        let handles = if from == to {
            [(start.0 - 26.0, start.1 + 24.0), (start.0 - 26.0, start.1 - 24.0)]
        } else if bow == 0.0 && from.column.abs_diff(to.column) > 2 {
            // A shallow straight line would graze the dots at both ends.
            let (right, down) = (SWERVE * (end.0 - start.0).signum(), self.row_height * 0.55);
            [(start.0 + right, start.1 + down), (end.0 - right, end.1 - down)]
        } else {
            let length = distance(start, end);
            let across = ((end.1 - start.1) / length * bow, (start.0 - end.0) / length * bow);
            let reach = (length / 4.0).max(17.0);
            let spots = [towards(start, end, reach), towards(end, start, reach)];
            spots.map(|(x, y)| (x + across.0, y + across.1))
        };
        [off_dot(start, handles[0]), handles[0], handles[1], off_dot(end, handles[1])]
    }

    /// With the part just before the edge joins others in its lane.
    fn through_lane(&self, edge: &Edge, callee: Cell) -> (Route, [Spot; 4]) {
        let is_call = edge.stroke == Stroke::Call;
        let caller = if is_call { edge.from } else { edge.to };
        let (near, far) = (self.dot(caller), self.dot(callee));
        let lane = far.0 + self.lanes[callee.panel] * if is_call { 1.0 } else { -1.0 };
        let row = self.row_height * (far.1 - near.1).signum();
        let mut spots = vec![near, (lane, near.1 + 0.3 * row), (lane, far.1 - 0.3 * row), far];
        let (mut before, mut corner) = (near, spots[1]);
        if (lane - near.0).abs() > 2.0 * SWERVE {
            before = (near.0 + SWERVE * (lane - near.0).signum(), near.1 + 0.3 * row);
            corner = (lane, near.1 + 0.7 * row);
            spots.splice(1..2, [before, corner]);
            before = towards(corner, before, 2.0 * SWERVE);
        }
        let last = spots.len() - 1;
        (spots[0], spots[last]) = (off_dot(near, spots[1]), off_dot(far, spots[last - 1]));
        if !is_call {
            spots.reverse();
        }
        (Route::Corners(spots), [before, before, corner, corner])
    }
}

fn name_lines(name: &str) -> Vec<&str> {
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

/// A spot near the middle of a curve where a tag hides nothing, if there is such a spot.
fn free_spot(curve: &[Spot; 4], width: f64, taken: &[(Spot, f64)]) -> Spot {
    let along = |t: f64| {
        let u = 1.0 - t;
        let weights = [u * u * u, 3.0 * u * u * t, 3.0 * u * t * t, t * t * t];
        let weighted = curve.iter().zip(weights);
        weighted.fold((0.0, 0.0), |sum, (spot, weight)| {
            (sum.0 + spot.0 * weight, sum.1 + spot.1 * weight)
        })
    };
    let is_free = |&(x, y): &Spot| {
        taken.iter().all(|(at, other)| {
            (at.0 - x).abs() > (width + other) / 2.0 + 6.0 || (at.1 - y).abs() > 16.0
        })
    };
    [0.5, 0.65, 0.35, 0.75, 0.22].map(along).into_iter().find(is_free).unwrap_or(along(0.5))
}
