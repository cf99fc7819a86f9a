//! Panels of dots, one below another, with a row for each point and a column for each fact.

use interflow_dataflow::ir::Location;

use super::canvas::{
    Anchor, Canvas, DOT_RADIUS, SMALL_FONT_SIZE, Spot, distance, shortened, text_width, towards,
};
use super::lanes::{LINE_HEIGHT, Layout, PADDING, name_lines};
use super::style::Stroke;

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
            let (route, tagged_part) = layout.route(edge);
            if let Some(function) = edge.function.as_ref().filter(|_| edge.is_reachable) {
                let width = text_width(function, SMALL_FONT_SIZE);
                let spot = free_spot(tagged_part, width, &taken);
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
                let name = format!("{} at {}", panel.columns[column], shortened(caption));
                canvas.dot((x, y), is_reachable, &name, *location);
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

/// A spot near the middle of a line where a tag hides nothing, if there is such a spot.
fn free_spot([from, to]: [Spot; 2], width: f64, taken: &[(Spot, f64)]) -> Spot {
    let along = |share: f64| towards(from, to, share * distance(from, to));
    let is_free = |&(x, y): &Spot| {
        taken.iter().all(|(at, other)| {
            (at.0 - x).abs() > (width + other) / 2.0 + 6.0 || (at.1 - y).abs() > 16.0
        })
    };
    [0.5, 0.65, 0.35, 0.75, 0.22].map(along).into_iter().find(is_free).unwrap_or(along(0.5))
}
