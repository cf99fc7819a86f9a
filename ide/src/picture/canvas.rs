//! Writes SVG. Presentation attributes make it fit for a slide, and classes let an editor restyle it.

use std::collections::BTreeSet;
use std::fmt::Write;

use interflow_dataflow::ir::Location;
use unicode_width::UnicodeWidthStr;

use super::style::{FAINT, INK, Pen, RED, Shape, Stroke};
use crate::report::Subject;
use crate::report::render::{one_line, source_attributes, xml_text};

pub(super) const FONT_SIZE: f64 = 14.0;
pub(super) const SMALL_FONT_SIZE: f64 = 12.0;
pub(super) const DOT_RADIUS: f64 = 5.0;
/// The width of a character over its size, in the usual monospace fonts.
const ASPECT: f64 = 0.605;
const MAX_CHARACTERS: usize = 48;
const MARGIN: f64 = 16.0;
const ARROW_LENGTH: f64 = 8.0;
const CORNER_RADIUS: f64 = 7.0;

/// `(x, y)`, with y growing downwards.
pub(super) type Spot = (f64, f64);

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Rectangle {
    pub(super) x: f64,
    pub(super) y: f64,
    pub(super) width: f64,
    pub(super) height: f64,
}

#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

pub(super) enum Route {
    /// Straight lines with rounded corners.
    Corners(Vec<Spot>),
    /// Cubic Bézier curves: a start, then two control points and an end for each.
    Curves(Vec<Spot>),
}

pub(super) struct Canvas<'a> {
    subject: &'a Subject<'a>,
    /// The layers, from back to front.
    clusters: String,
    edges: String,
    nodes: String,
    strokes: BTreeSet<Stroke>,
    has_unreachable: bool,
    /// The lower right corner of all that is drawn.
    extent: Spot,
}

pub(super) fn text_width(text: &str, size: f64) -> f64 {
    shortened(text).width() as f64 * size * ASPECT
}

pub(super) fn shortened(text: &str) -> String {
    let text = one_line(text);
    match text.char_indices().nth(MAX_CHARACTERS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}

impl<'a> Canvas<'a> {
    pub(super) fn new(subject: &'a Subject<'a>) -> Canvas<'a> {
        let (clusters, edges, nodes, strokes) = Default::default();
        Canvas {
            subject,
            clusters,
            edges,
            nodes,
            strokes,
            has_unreachable: false,
            extent: (0.0, 0.0),
        }
    }

    pub(super) fn cluster(&mut self, area: Rectangle, title: &str) {
        let paint = format!(r##"fill="#f8f9fb" stroke="{FAINT}""##);
        let frame = self.rectangle("cluster", area, 8.0, &paint);
        let title =
            text((area.x + 10.0, area.y + 16.0), title, Anchor::Start, r#" font-weight="bold""#);
        _ = writeln!(self.clusters, "{frame}{title}");
    }

    /// The label stays clear of `room` at the right of the area.
    pub(super) fn node(
        &mut self,
        area: Rectangle,
        room: f64,
        label: &str,
        shape: Shape,
        at: Option<Location>,
    ) {
        let (class, outline, fill) = shape.paint();
        let radius =
            if matches!(shape, Shape::Test | Shape::Terminal) { area.height / 2.0 } else { 4.0 };
        let paint = format!(r#"fill="{fill}" stroke="{outline}" stroke-width="1.3""#);
        let mut content = self.rectangle(&classes(&["node", class]), area, radius, &paint);
        if shape != Shape::Terminal {
            let centre = (area.x + (area.width - room) / 2.0, area.y + area.height / 2.0);
            content += &text(centre, label, Anchor::Middle, "");
        }
        let Some(mut end) = at.filter(|_| room > 0.0) else { return self.group(&content, at) };
        // An editor that writes in the node also lights up its block.
        end.span.start = end.span.end;
        let (start, (line, column)) =
            (source_attributes(at, self.subject), self.subject.line_column(end));
        _ = writeln!(
            self.nodes,
            r#"<g{start} data-end-line="{line}" data-end-column="{column}">{content}</g>"#
        );
    }

    /// A red plate at the upper right corner of a node.
    pub(super) fn badge(&mut self, (x, y): Spot, label: &str) {
        let width = text_width(label, SMALL_FONT_SIZE) + 10.0;
        let area = Rectangle { x: x - 12.0, y: y - 10.0, width, height: 17.0 };
        let paint = format!(r##"fill="#ffffff" stroke="{RED}" stroke-width="2""##);
        let plate = self.rectangle("node fault", area, 8.5, &paint);
        self.nodes += &plate;
        self.note((area.x + width / 2.0, y - 2.0), label, Anchor::Middle);
    }

    /// A node of a grid: filled if it is reachable.
    /// `name` shows on hover, as the captions may be far away.
    pub(super) fn dot(
        &mut self,
        (x, y): Spot,
        is_reachable: bool,
        name: &str,
        at: Option<Location>,
    ) {
        self.has_unreachable |= !is_reachable;
        let (class, fill, outline) = match is_reachable {
            true => ("reachable", INK, INK),
            false => ("unreachable", "#ffffff", FAINT),
        };
        let paint = format!(r#"fill="{fill}" stroke="{outline}" stroke-width="1.3""#);
        let name = xml_text(name);
        let circle = format!(
            r#"<circle class="node {class}" cx="{x:.1}" cy="{y:.1}" r="{DOT_RADIUS}" {paint}><title>{name}</title></circle>"#
        );
        self.group(&circle, at);
    }

    pub(super) fn caption(
        &mut self,
        spot: Spot,
        label: &str,
        anchor: Anchor,
        at: Option<Location>,
    ) {
        self.group(&text(spot, label, anchor, ""), at);
    }

    /// Small text beside an edge.
    pub(super) fn note(&mut self, spot: Spot, label: &str, anchor: Anchor) {
        self.group(&text(spot, label, anchor, &format!(r#" font-size="{SMALL_FONT_SIZE}""#)), None);
    }

    /// Small text on a plate that hides the edges beneath it.
    pub(super) fn tag(&mut self, (x, y): Spot, label: &str) {
        let width = text_width(label, SMALL_FONT_SIZE) + 6.0;
        let area = Rectangle { x: x - width / 2.0, y: y - 8.0, width, height: 16.0 };
        let plate =
            self.rectangle("background", area, 4.0, r##"fill="#ffffff" fill-opacity="0.9""##);
        self.nodes += &plate;
        self.note((x, y), label, Anchor::Middle);
    }

    /// `is_reachable` is `None` in a graph that has no such notion.
    pub(super) fn edge(&mut self, route: Route, stroke: Stroke, is_reachable: Option<bool>) {
        self.strokes.insert(stroke);
        let Pen { class, mut colour, mut width, dashes, .. } = stroke.pen();
        if is_reachable == Some(false) {
            (colour, width) = (FAINT, 1.0);
        }
        let reach = is_reachable.map_or("", |it| if it { "reachable" } else { "unreachable" });
        let (Route::Corners(spots) | Route::Curves(spots)) = &route;
        spots.iter().for_each(|&spot| self.cover(spot));
        let (path, head) = outline(route);
        let dashes = dashes.map_or(String::new(), |(it, _)| format!(r#" stroke-dasharray="{it}""#));
        let (edge, arrow) = (classes(&["edge", class, reach]), classes(&["arrow", class, reach]));
        _ = writeln!(
            self.edges,
            r#"<path class="{edge}" d="{path}" fill="none" stroke="{colour}" stroke-width="{width}"{dashes}/><polygon class="{arrow}" points="{head}" fill="{colour}"/>"#
        );
    }

    pub(super) fn finish(mut self, title: &str) -> String {
        self.legend();
        let (width, height) =
            (self.extent.0.ceil() + 2.0 * MARGIN, self.extent.1.ceil() + 2.0 * MARGIN);
        let Canvas { clusters, edges, nodes, .. } = self;
        let title = xml_text(title);
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="-{MARGIN} -{MARGIN} {width} {height}" font-family="'DejaVu Sans Mono', Menlo, Consolas, monospace" font-size="{FONT_SIZE}">
<title>{title}</title>
<rect class="background" x="-{MARGIN}" y="-{MARGIN}" width="{width}" height="{height}" fill="#ffffff"/>
{clusters}{edges}{nodes}</svg>
"##
        )
    }

    /// One line under the picture, for whatever is not a plain arrow.
    fn legend(&mut self) {
        let (mut x, y) = (0.0, self.extent.1 + 24.0);
        let explain = |canvas: &mut Canvas, x: &mut f64, meaning: &str| {
            canvas.note((*x, y), meaning, Anchor::Start);
            *x += text_width(meaning, SMALL_FONT_SIZE);
            canvas.cover((*x, y + 6.0));
            *x += 20.0;
        };
        for stroke in std::mem::take(&mut self.strokes).split_off(&Stroke::Call) {
            self.edge(Route::Corners(vec![(x, y), (x + 32.0, y)]), stroke, None);
            x += 38.0;
            explain(self, &mut x, stroke.pen().meaning);
        }
        if self.has_unreachable {
            for (is_reachable, meaning) in [(true, "reachable"), (false, "unreachable")] {
                self.dot((x + DOT_RADIUS, y), is_reachable, meaning, None);
                x += 16.0;
                explain(self, &mut x, meaning);
            }
        }
    }

    fn rectangle(&mut self, class: &str, area: Rectangle, radius: f64, paint: &str) -> String {
        let Rectangle { x, y, width, height } = area;
        self.cover((x + width, y + height));
        format!(
            r#"<rect class="{class}" x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" rx="{radius}" {paint}/>"#
        )
    }

    fn group(&mut self, content: &str, at: Option<Location>) {
        _ = match at {
            Some(_) => {
                writeln!(self.nodes, "<g{}>{content}</g>", source_attributes(at, self.subject))
            }
            None => writeln!(self.nodes, "{content}"),
        };
    }

    fn cover(&mut self, (x, y): Spot) {
        self.extent = (self.extent.0.max(x), self.extent.1.max(y));
    }
}

/// `y` is the middle of the line. Not every renderer knows `dominant-baseline`.
fn text((x, y): Spot, label: &str, anchor: Anchor, attributes: &str) -> String {
    let anchor = match anchor {
        Anchor::Start => "start",
        Anchor::Middle => "middle",
        Anchor::End => "end",
    };
    let (y, label) = (y + 4.5, xml_text(&shortened(label)));
    format!(
        r#"<text class="label" x="{x:.1}" y="{y:.1}" text-anchor="{anchor}" fill="{INK}"{attributes}>{label}</text>"#
    )
}

fn classes(names: &[&str]) -> String {
    names.iter().copied().filter(|name| !name.is_empty()).collect::<Vec<_>>().join(" ")
}

/// The path up to the base of its arrowhead, and the head's corners.
fn outline(route: Route) -> (String, String) {
    let is_curved = matches!(route, Route::Curves(_));
    let (Route::Corners(mut spots) | Route::Curves(mut spots)) = route;
    let last = spots.len() - 1;
    let tip = spots[last];
    let base = towards(tip, spots[last - 1], ARROW_LENGTH);
    spots[last] = base;
    let (across_x, across_y) = ((base.1 - tip.1) * 0.42, (tip.0 - base.0) * 0.42);
    let wings = [(base.0 + across_x, base.1 + across_y), (base.0 - across_x, base.1 - across_y)];

    let mut path = format!("M{}", coordinates(&spots[..1]));
    if is_curved {
        path += &format!(" C{}", coordinates(&spots[1..]));
    } else {
        for &[before, corner, after] in spots.array_windows() {
            let room = distance(before, corner).min(distance(corner, after)) / 2.0;
            let [start, end] =
                [before, after].map(|it| towards(corner, it, CORNER_RADIUS.min(room)));
            path += &format!(" L{} Q{}", coordinates(&[start]), coordinates(&[corner, end]));
        }
        path += &format!(" L{}", coordinates(&[base]));
    }
    (path, coordinates(&[tip, wings[0], wings[1]]))
}

fn coordinates(spots: &[Spot]) -> String {
    spots.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect::<Vec<_>>().join(" ")
}

/// The spot that lies `length` from `from` in the direction of `to`.
pub(super) fn towards(from: Spot, to: Spot, length: f64) -> Spot {
    let share = length / distance(from, to).max(f64::EPSILON);
    (from.0 + (to.0 - from.0) * share, from.1 + (to.1 - from.1) * share)
}

/// Unlike `hypot`, this rounds alike on every system.
pub(super) fn distance(a: Spot, b: Spot) -> f64 {
    ((a.0 - b.0) * (a.0 - b.0) + (a.1 - b.1) * (a.1 - b.1)).sqrt()
}
