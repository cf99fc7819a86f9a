//! How each kind of edge and node looks, in SVG and in DOT alike.
//!
//! Kinds differ in width or dashes as well as in colour, so that they survive printing in grey.

pub(super) const INK: &str = "#24292f";
pub(super) const FAINT: &str = "#b4bcc6";
const BLUE: &str = "#0b62c4";
const ORANGE: &str = "#c8500a";
const GREEN: &str = "#1a7f37";
pub(super) const RED: &str = "#c21f28";
const PURPLE: &str = "#8250df";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stroke {
    Flow,
    Call,
    Return,
    CallToReturn,
    Summary,
    Recursive,
    Fault,
}

pub(super) struct Pen {
    /// For a legend.
    pub(super) meaning: &'static str,
    /// What an editor's CSS knows it by.
    pub(super) class: &'static str,
    pub(super) colour: &'static str,
    pub(super) width: f64,
    /// As SVG and DOT name them.
    pub(super) dashes: Option<(&'static str, &'static str)>,
}

impl Stroke {
    pub(super) fn pen(self) -> Pen {
        let (meaning, class, colour, width, dashes) = match self {
            Stroke::Flow => ("flow", "", INK, 1.3, None),
            Stroke::Call => ("call", "call", BLUE, 1.9, None),
            Stroke::Return => ("return", "return", ORANGE, 1.6, Some(("7 4", "dashed"))),
            Stroke::CallToReturn => ("call to return", "", INK, 1.2, Some(("2 3", "dotted"))),
            Stroke::Summary => ("summary", "summary", GREEN, 2.6, None),
            Stroke::Recursive => ("recursion", "recursive", PURPLE, 1.9, None),
            Stroke::Fault => ("way of the fault", "fault", RED, 2.6, None),
        };
        Pen { meaning, class, colour, width, dashes }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    Block,
    /// Drawn with round ends.
    Test,
    /// The `is` and `end` of a procedure.
    Boundary,
    Call,
    Return,
    Recursive,
    /// Where the main statements start or end: a dot without text.
    Terminal,
}

impl Shape {
    /// The CSS class, the outline and the fill.
    pub(super) fn paint(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Shape::Block | Shape::Test => ("", INK, "#ffffff"),
            Shape::Boundary => ("", INK, "#e6eaef"),
            Shape::Call => ("call", BLUE, "#e7f1fd"),
            Shape::Return => ("return", ORANGE, "#fdf0e6"),
            Shape::Recursive => ("recursive", PURPLE, "#f4eefe"),
            Shape::Terminal => ("", INK, INK),
        }
    }
}
