//! The exploded supergraph and representation relations, as grids.

use std::collections::HashMap;

use interflow_dataflow::analyses::Registered;
use interflow_dataflow::flow::CallGraph;
use interflow_dataflow::ir::NodeId;
use interflow_dataflow::notation;
use interflow_dataflow::program::ProcedureId;
use interflow_dataflow::tabulation::{EdgeKind, ExplodedNode, ExplodedProcedure, Relation};

use super::graphs::callers_first;
use super::grid::{Cell, Edge, Grid, Panel, Row};
use super::style::Stroke;
use super::{Refusal, require_at_most};
use crate::report::Subject;

const MAX_NODES: usize = 2500;
const MAX_EDGES: usize = 5000;
const MAX_RELATIONS: usize = 12;

pub(super) fn supergraph(
    subject: &Subject,
    analysis: &Registered,
    only: Option<ProcedureId>,
) -> Result<Grid, Refusal> {
    let program = &*subject.program;
    let tabulator = analysis.tabulator()?;
    let mut order = callers_first(subject, &CallGraph::of(program));
    order.retain(|&id| only.is_none_or(|only| only == id));
    // Each label has a node for the fact 0, so this much is known before solving.
    require_at_most(MAX_NODES, order.iter().map(|&id| program[id].labels.len()).sum(), "labels")?;
    let mut graph = tabulator.supergraph(program, only, &|| subject.db.stop_if_cancelled())?;
    let nodes = graph.procedures.iter().map(|it| it.facts.len() * it.reachable.len()).sum();
    require_at_most(MAX_NODES, nodes, "nodes")?;
    require_at_most(MAX_EDGES, graph.edges.len(), "edges")?;

    graph.procedures.sort_by_cached_key(|it| order.iter().position(|&id| id == it.procedure));
    let panel_of: HashMap<_, _> = graph.procedures.iter().map(|it| it.procedure).zip(0..).collect();
    let cell = |ExplodedNode { point, fact }| Cell {
        panel: panel_of[&point.procedure],
        row: point.node.index(),
        column: fact,
    };
    let edges = graph.edges.into_iter().map(|edge| Edge {
        from: cell(edge.from),
        to: cell(edge.to),
        stroke: match edge.kind {
            EdgeKind::Normal => Stroke::Flow,
            EdgeKind::Call => Stroke::Call,
            EdgeKind::Return => Stroke::Return,
            EdgeKind::CallToReturn => Stroke::CallToReturn,
            EdgeKind::Summary => Stroke::Summary,
        },
        function: edge.function,
        is_reachable: edge.reachable,
    });
    let edges = edges.collect();
    let panels = graph.procedures.into_iter().map(|it| exploded_panel(subject, it)).collect();
    Ok(Grid { panels, edges, is_relation: false })
}

fn exploded_panel(subject: &Subject, exploded: ExplodedProcedure) -> Panel {
    let ExplodedProcedure { procedure, facts, reachable } = exploded;
    let program = &*subject.program;
    let rows = program[procedure].body.node_ids().zip(reachable).map(|(node, reachable)| {
        let point = procedure.at(node);
        let caption = match program.label(point) {
            Some(label) => format!("{label}: {}", notation::statement(program, point)),
            None => subject.label(point),
        };
        let dots = reachable.into_iter().map(Some).collect();
        Row { caption, location: subject.location(point), dots }
    });
    Panel { title: subject.name(procedure).to_owned(), columns: facts, rows: rows.collect() }
}

/// Of one procedure, or else of all that the file itself declares.
pub(super) fn relations(
    subject: &Subject,
    analysis: &Registered,
    only: Option<ProcedureId>,
) -> Result<Grid, Refusal> {
    let program = &*subject.program;
    let tabulator = analysis.tabulator()?;
    let own = || subject.declared().filter(|&id| program[id].symbol.file == subject.file).collect();
    let procedures: Vec<ProcedureId> = only.map_or_else(own, |id| vec![id]);
    if procedures.is_empty() {
        return Err("a relation describes a procedure, and the file declares none"
            .to_owned()
            .into());
    }
    require_at_most(MAX_RELATIONS, procedures.len(), "procedures")?;

    let mut grid = Grid { panels: Vec::new(), edges: Vec::new(), is_relation: true };
    for procedure in procedures {
        let relation =
            tabulator.relation(program, procedure, &|| subject.db.stop_if_cancelled())?;
        require_at_most(MAX_NODES, relation.inputs.len() + relation.outputs.len(), "nodes")?;
        require_at_most(MAX_EDGES, grid.edges.len() + relation.edges.len(), "edges")?;
        add_relation(&mut grid, subject, procedure, relation);
    }
    Ok(grid)
}

/// A fact has one column for both ends, so an edge that keeps it runs straight down.
fn add_relation(grid: &mut Grid, subject: &Subject, procedure: ProcedureId, relation: Relation) {
    let Relation { inputs: mut columns, outputs, edges } = relation;
    let input_count = columns.len();
    let mut output_columns = Vec::new();
    for output in outputs {
        let shared =
            (0..input_count).find(|it| columns[*it] == output && !output_columns.contains(it));
        output_columns.push(shared.unwrap_or_else(|| {
            columns.push(output);
            columns.len() - 1
        }));
    }
    let panel = grid.panels.len();
    grid.edges.extend(edges.into_iter().map(|(input, output, function)| Edge {
        from: Cell { panel, row: 0, column: input },
        to: Cell { panel, row: 1, column: output_columns[output] },
        stroke: Stroke::Flow,
        function,
        is_reachable: true,
    }));
    let row = |caption: &str, node, has_dot: &dyn Fn(usize) -> bool| Row {
        caption: caption.to_owned(),
        location: subject.location(procedure.at(node)),
        dots: (0..columns.len()).map(|column| has_dot(column).then_some(true)).collect(),
    };
    let exit = subject.program[procedure].body.exit();
    let rows = vec![
        row("entry", NodeId::ENTRY, &|column| column < input_count),
        row("exit", exit, &|column| output_columns.contains(&column)),
    ];
    grid.panels.push(Panel { title: subject.name(procedure).to_owned(), columns, rows });
}
