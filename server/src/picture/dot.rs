//! Pictures in Graphviz's DOT language.

use std::fmt::Write;

use super::diagram::{Diagram, Node};
use super::grid::{Cell, Grid};
use super::style::{FAINT, INK, Pen, Shape, Stroke};
use crate::report::render::one_line;

/// Graphviz refuses a much longer string.
const MAX_CHARACTERS: usize = 1000;

pub(super) fn diagram(title: &str, diagram: &Diagram) -> String {
    let mut dot = start(title, "shape=box, style=filled");
    for (index, cluster) in diagram.clusters.iter().enumerate() {
        let indent = if cluster.title.is_some() { "    " } else { "  " };
        dot.extend(cluster.title.as_deref().map(|title| subgraph(index, title)));
        for node in &cluster.nodes {
            _ = writeln!(dot, "{indent}{} [{}];", quoted(&node.name), node_attributes(node));
        }
        for edge in &cluster.edges {
            let [from, to] = [edge.from, edge.to].map(|at| quoted(&cluster.nodes[at].name));
            let attributes = edge_attributes(edge.stroke, edge.text, true);
            _ = writeln!(dot, "{indent}{from} -> {to} [{attributes}];");
        }
        dot += if cluster.title.is_some() { "  }\n" } else { "" };
    }
    for link in &diagram.links {
        let [caller, callee] = [link.caller, link.callee].map(|at| &diagram.clusters[at].nodes);
        let call = (&caller[link.call], &callee[0], Stroke::Call);
        let back = (&callee[callee.len() - 1], &caller[link.call + 1], Stroke::Return);
        for (from, to, stroke) in [call, back] {
            let (from, to) = (quoted(&from.name), quoted(&to.name));
            let attributes = edge_attributes(stroke, "", true);
            _ = writeln!(dot, "  {from} -> {to} [{attributes}, constraint=false];");
        }
    }
    dot + "}\n"
}

/// Invisible edges hold the dots in rows and columns; the real ones do not move them.
pub(super) fn grid(title: &str, grid: &Grid) -> String {
    let name = |Cell { panel, row, column }| format!("p{panel}_r{row}_f{column}");
    let mut dot = start(title, "shape=circle, style=filled, width=0.13, label=\"\"");
    dot += "  splines=line;\n";
    let text = |label: &str| format!("[shape=plaintext, style=\"\", label={}]", quoted(label));
    let hold = |names: &[String]| format!("{} [style=invis, weight=100];", names.join(" -> "));
    for (panel, content) in grid.panels.iter().enumerate() {
        dot += &subgraph(panel, &content.title);
        let columns = 0..content.columns.len();
        let mut rows = vec![Vec::from_iter(columns.clone().map(|it| format!("p{panel}_f{it}")))];
        for (head, fact) in rows[0].iter().zip(&content.columns) {
            _ = writeln!(dot, "    {head} {};", text(fact));
        }
        for (row, content) in content.rows.iter().enumerate() {
            let cells =
                Vec::from_iter(columns.clone().map(|column| name(Cell { panel, row, column })));
            _ = writeln!(dot, "    p{panel}_r{row} {};", text(&content.caption));
            for (cell, is_reachable) in cells.iter().zip(&content.dots) {
                let attributes = match is_reachable {
                    Some(true) => format!("class=reachable, fillcolor=\"{INK}\""),
                    Some(false) => format!("class=unreachable, fillcolor=white, color=\"{FAINT}\""),
                    None => "style=invis".to_owned(),
                };
                _ = writeln!(dot, "    {cell} [{attributes}];");
            }
            let order = hold(&[&[format!("p{panel}_r{row}")], &cells[..]].concat());
            _ = writeln!(dot, "    {{ rank=same; {order} }}");
            rows.push(cells);
        }
        for column in columns {
            let cells = Vec::from_iter(rows.iter().map(|row| row[column].clone()));
            _ = writeln!(dot, "    {}", hold(&cells));
        }
        dot += "  }\n";
    }
    for edge in &grid.edges {
        let attributes = edge_attributes(edge.stroke, "", edge.is_reachable);
        let function = edge.function.as_deref().map(|it| format!(", xlabel={}", quoted(it)));
        let (from, to, function) = (name(edge.from), name(edge.to), function.unwrap_or_default());
        _ = writeln!(dot, "  {from} -> {to} [{attributes}{function}, constraint=false];");
    }
    dot + "}\n"
}

fn start(title: &str, node_defaults: &str) -> String {
    format!(
        "digraph {} {{\n  graph [fontname=monospace];\n  node [fontname=monospace, {node_defaults}];\n  \
         edge [fontname=monospace, fontsize=11, arrowsize=0.7];\n",
        quoted(title)
    )
}

fn subgraph(index: usize, title: &str) -> String {
    let title = quoted(title);
    format!("  subgraph cluster_{index} {{\n    label={title}; labeljust=l; color=\"{FAINT}\";\n")
}

fn node_attributes(node: &Node) -> String {
    let (_, outline, fill) = node.shape.paint();
    let shape = match node.shape {
        Shape::Terminal => ", shape=point",
        Shape::Test => ", style=\"filled,rounded\"",
        _ => "",
    };
    format!("label={}, color=\"{outline}\", fillcolor=\"{fill}\"{shape}", quoted(&node.text))
}

fn edge_attributes(stroke: Stroke, label: &str, is_reachable: bool) -> String {
    let Pen { class, colour, width, dashes, .. } = stroke.pen();
    let colour = if is_reachable { colour } else { FAINT };
    let mut attributes = vec![format!("color=\"{colour}\"")];
    attributes.extend((!class.is_empty()).then(|| format!("class={class}, penwidth={width}")));
    attributes.extend(dashes.map(|(_, style)| format!("style={style}")));
    attributes.extend((!label.is_empty()).then(|| format!("label={}", quoted(label))));
    attributes.join(", ")
}

/// Graphviz reads escapes and HTML entities in a string.
fn quoted(text: &str) -> String {
    let mut text = one_line(text);
    if let Some((end, _)) = text.char_indices().nth(MAX_CHARACTERS) {
        text.replace_range(end.., "…");
    }
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
}
