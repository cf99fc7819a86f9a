//! Panels of dots, with a row for each point and a column for each fact.

use interflow_dataflow::ir::Location;

use super::canvas::{
    Anchor, Canvas, DOT_RADIUS, FONT_SIZE, Rectangle, Route, SMALL_FONT_SIZE, Spot, distance,
    text_width, towards,
};
use super::style::Stroke;

const PADDING: f64 = 14.0;
const HEADER_HEIGHT: f64 = 68.0;
const MIN_COLUMN_WIDTH: f64 = 52.0;
const ROW_HEIGHT: f64 = 42.0;
const RELATION_HEIGHT: f64 = 110.0;
const PANEL_GAP: f64 = 70.0;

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

/// Where a panel's dots are.
struct Frame {
    area: Rectangle,
    first_dot: Spot,
    step: Spot,
}

impl Frame {
    fn dot(&self, row: usize, column: usize) -> Spot {
        let (x, y) = self.first_dot;
        (x + column as f64 * self.step.0, y + row as f64 * self.step.1)
    }
}

impl Grid {
    pub(super) fn draw(&self, canvas: &mut Canvas) {
        let mut corner = (0.0, 0.0);
        let mut frames = Vec::new();
        for (index, panel) in self.panels.iter().enumerate() {
            let frame = self.draw_panel(index, panel, corner, canvas);
            corner = match self.is_relation {
                true => (0.0, corner.1 + frame.area.height + PADDING),
                false => (corner.0 + frame.area.width + PANEL_GAP, 0.0),
            };
            frames.push(frame);
        }
        let mut edges = Vec::from_iter(&self.edges);
        edges.sort_by_key(|edge| (edge.is_reachable, edge.stroke == Stroke::Summary));
        let mut tags = Vec::new();
        for edge in edges {
            let curve = curve(edge, &frames);
            if let Some(function) = edge.function.as_ref().filter(|_| edge.is_reachable) {
                let width = text_width(function, SMALL_FONT_SIZE);
                let spot = free_spot(&curve, width, &tags);
                canvas.tag(spot, function);
                tags.push((spot, width));
            }
            canvas.edge(Route::Curves(curve.to_vec()), edge.stroke, Some(edge.is_reachable));
        }
    }

    fn draw_panel(&self, index: usize, panel: &Panel, (x, y): Spot, canvas: &mut Canvas) -> Frame {
        let widest = |texts: &mut dyn Iterator<Item = &String>, size| {
            texts.map(|text| text_width(text, size)).fold(0.0, f64::max).ceil()
        };
        let mut functions = self.edges.iter().filter_map(|edge| edge.function.as_ref());
        let function_width = widest(&mut functions, SMALL_FONT_SIZE);
        let name_width = widest(&mut panel.columns.iter(), SMALL_FONT_SIZE);
        let column_width = MIN_COLUMN_WIDTH.max(name_width.max(function_width) + 12.0);
        let row_height = match self.is_relation {
            true => RELATION_HEIGHT,
            false if function_width > 0.0 => ROW_HEIGHT * 1.4,
            false => ROW_HEIGHT,
        };
        let caption_width = widest(&mut panel.rows.iter().map(|row| &row.caption), FONT_SIZE) + 8.0;
        let dots_width = column_width * panel.columns.len() as f64;
        let width =
            (caption_width + dots_width).max(text_width(&panel.title, FONT_SIZE)) + 2.0 * PADDING;
        let footer = if self.is_relation { 38.0 } else { 24.0 };
        let height = HEADER_HEIGHT + row_height * (panel.rows.len() - 1) as f64 + footer;
        // The last panel has its captions on the far side, out of the way of calls and returns.
        let is_mirrored = !self.is_relation && index > 0 && index == self.panels.len() - 1;
        let (caption_x, dots_x) = match is_mirrored {
            true => (x + PADDING + dots_width + 8.0, x + PADDING),
            false => (x + PADDING, x + PADDING + caption_width),
        };
        let frame = Frame {
            area: Rectangle { x, y, width, height },
            first_dot: (dots_x + column_width / 2.0, y + HEADER_HEIGHT),
            step: (column_width, row_height),
        };

        canvas.cluster(frame.area, &panel.title);
        for (at, row) in panel.rows.iter().enumerate() {
            canvas.caption(
                (caption_x, frame.dot(at, 0).1),
                &row.caption,
                Anchor::Start,
                row.location,
            );
            for (column, dot) in row.dots.iter().enumerate() {
                let Some(is_reachable) = *dot else { continue };
                let (x, y) = frame.dot(at, column);
                canvas.dot((x, y), is_reachable, row.location);
                if at == 0 || self.is_relation {
                    let y = if at == 0 { y - 22.0 } else { y + 20.0 };
                    canvas.note((x, y), &panel.columns[column], Anchor::Middle);
                }
            }
        }
        frame
    }
}

/// An edge to the next row is straight. Any other bows, so as not to run through the dots between.
fn curve(edge: &Edge, frames: &[Frame]) -> [Spot; 4] {
    let Edge { from, to, stroke, .. } = *edge;
    let [start, end] = [from, to].map(|cell| frames[cell.panel].dot(cell.row, cell.column));
    let column_width = frames[from.panel].step.0;
    let length = distance(start, end);
    let bow = match stroke {
        Stroke::Call | Stroke::Return if from.panel != to.panel => length * 0.08,
        Stroke::Call => column_width * 0.55,
        Stroke::Return => column_width * 0.45,
        Stroke::Summary if from.column == to.column => -column_width * 0.25,
        _ if to.row == from.row + 1 => 0.0,
        _ => column_width * f64::min(0.2 + 0.04 * from.row.abs_diff(to.row) as f64, 0.5),
    };
    let handles = if from == to {
        [(start.0 - 34.0, start.1 + 24.0), (start.0 - 34.0, start.1 - 24.0)]
    } else {
        let across = ((end.1 - start.1) / length * bow, (start.0 - end.0) / length * bow);
        let reach = if bow == 0.0 { length / 3.0 } else { (length / 4.0).max(18.0) };
        let spots = [towards(start, end, reach), towards(end, start, reach)];
        spots.map(|(x, y)| (x + across.0, y + across.1))
    };
    let gap = DOT_RADIUS + 1.0;
    [towards(start, handles[0], gap), handles[0], handles[1], towards(end, handles[1], gap)]
}

/// A spot near the middle of a curve where a tag hides no earlier one, if there is such a spot.
fn free_spot(curve: &[Spot; 4], width: f64, tags: &[(Spot, f64)]) -> Spot {
    let along = |t: f64| {
        let u = 1.0 - t;
        let weights = [u * u * u, 3.0 * u * u * t, 3.0 * u * t * t, t * t * t];
        let weighted = curve.iter().zip(weights);
        weighted.fold((0.0, 0.0), |sum, (spot, weight)| {
            (sum.0 + spot.0 * weight, sum.1 + spot.1 * weight)
        })
    };
    let is_free = |&(x, y): &Spot| {
        tags.iter().all(|(at, other)| {
            (at.0 - x).abs() > (width + other) / 2.0 + 6.0 || (at.1 - y).abs() > 16.0
        })
    };
    [0.5, 0.65, 0.35, 0.75, 0.22].map(along).into_iter().find(is_free).unwrap_or(along(0.5))
}
