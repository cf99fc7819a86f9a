//! Pictures in Graphviz's DOT language.

use std::fmt::Write;

use super::diagram::{Diagram, Node};
use super::grid::{Cell, Grid, Panel, Row};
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

/// Each node shows its fact, and is filled if it is reachable. Invisible edges keep the rows.
pub(super) fn grid(title: &str, grid: &Grid) -> String {
    let name = |Cell { panel, row, column }| format!("p{panel}_r{row}_f{column}");
    let mut dot = start(title, "shape=box, style=\"filled,rounded\", height=0.3");
    for (panel, Panel { title, columns, rows }) in grid.panels.iter().enumerate() {
        dot += &subgraph(panel, title);
        let captions = Vec::from_iter((0..rows.len()).map(|row| format!("p{panel}_r{row}")));
        for (row, Row { caption, dots, .. }) in rows.iter().enumerate() {
            let mut names = vec![captions[row].clone()];
            _ = writeln!(
                dot,
                "    {} [label={}, shape=plaintext, style=solid];",
                names[0],
                quoted(caption)
            );
            for (column, is_reachable) in dots.iter().enumerate() {
                let paint = match is_reachable {
                    Some(true) => format!("class=reachable, fillcolor=\"{INK}\", fontcolor=white"),
                    Some(false) => format!("class=unreachable, fillcolor=white, color=\"{FAINT}\""),
                    None => continue,
                };
                let (name, fact) = (name(Cell { panel, row, column }), quoted(&columns[column]));
                _ = writeln!(dot, "    {name} [label={fact}, {paint}, group=p{panel}_f{column}];");
                names.push(name);
            }
            _ = writeln!(dot, "    {{ rank=same; {} [style=invis]; }}", names.join(" -> "));
        }
        _ = writeln!(dot, "    {} [style=invis];\n  }}", captions.join(" -> "));
    }
    for edge in &grid.edges {
        let function = edge.function.as_deref().unwrap_or("");
        let attributes = edge_attributes(edge.stroke, function, edge.is_reachable);
        let is_downward = edge.callee().is_none() && edge.from.row < edge.to.row;
        let (from, to) = (name(edge.from), name(edge.to));
        _ = writeln!(dot, "  {from} -> {to} [{attributes}, constraint={is_downward}];");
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
