//! The exploded supergraph and representation relations, as grids.

use std::collections::HashMap;

use interflow_dataflow::analyses::Registered;
use interflow_dataflow::ir::{CallGraph, NodeId, ProcedureId, notation};
use interflow_dataflow::solvers::tabulation::{
    EdgeKind, ExplodedNode, ExplodedProcedure, Relation,
};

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
    let mut graph = tabulator(program).supergraph(only)?;
    let nodes = graph.procedures.iter().map(|it| it.facts.len() * it.reachable.len()).sum();
    require_at_most(MAX_NODES, nodes, "nodes")?;
    require_at_most(MAX_EDGES, graph.edges.len(), "edges")?;

    graph.procedures.sort_by_cached_key(|it| order.iter().position(|&id| id == it.procedure));
    let panel_of: HashMap<_, _> = graph.procedures.iter().map(|it| it.procedure).zip(0..).collect();
    let columns = columns(&graph.procedures);
    let cell = |ExplodedNode { point, fact }| {
        let panel = panel_of[&point.procedure];
        Cell { panel, row: point.node.index(), column: columns[panel][fact] }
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
    let panels = graph.procedures.iter().zip(&columns).map(|(it, at)| panel(subject, it, at));
    Ok(Grid { panels: panels.collect(), edges, is_relation: false })
}

/// The column of each fact of each procedure. A fact that several procedures have stands at the
/// same place in all, so that calls and returns run straight. The others follow.
fn columns(procedures: &[ExplodedProcedure]) -> Vec<Vec<usize>> {
    let mut owners: HashMap<&str, Vec<ProcedureId>> = HashMap::new();
    for ExplodedProcedure { procedure, facts, .. } in procedures {
        facts.iter().for_each(|fact| owners.entry(fact).or_default().push(*procedure));
    }
    // Shadowing lets two facts of one procedure have one name.
    let is_shared =
        |fact: &str| owners[fact].len() > 1 && owners[fact].array_windows().all(|[a, b]| a != b);
    let mut shared = HashMap::new();
    for fact in procedures.iter().flat_map(|it| &it.facts).filter(|fact| is_shared(fact)) {
        let next = shared.len();
        shared.entry(fact).or_insert(next);
    }
    let of_procedure = |procedure: &ExplodedProcedure| {
        let mut own = shared.len()..;
        procedure
            .facts
            .iter()
            .filter_map(|it| shared.get(it).copied().or_else(|| own.next()))
            .collect()
    };
    procedures.iter().map(of_procedure).collect()
}

fn panel(subject: &Subject, exploded: &ExplodedProcedure, columns: &[usize]) -> Panel {
    let (program, procedure) = (&*subject.program, exploded.procedure);
    let mut facts = vec![None; columns.iter().max().map_or(0, |last| last + 1)];
    columns.iter().enumerate().for_each(|(fact, &column)| facts[column] = Some(fact));
    let rows =
        program[procedure].body.node_ids().zip(&exploded.reachable).map(|(node, reachable)| {
            let point = procedure.at(node);
            let caption = match program.label(point) {
                Some(label) => format!("{label}: {}", notation::statement(program, point)),
                None => subject.label(point),
            };
            let dots = facts.iter().map(|fact| fact.map(|fact| reachable[fact])).collect();
            Row { caption, location: subject.location(point), dots }
        });
    let names =
        facts.iter().map(|fact| fact.map_or(String::new(), |it| exploded.facts[it].clone()));
    Panel {
        title: subject.name(procedure).to_owned(),
        columns: names.collect(),
        rows: rows.collect(),
    }
}

pub(super) fn relations(
    subject: &Subject,
    analysis: &Registered,
    only: Option<ProcedureId>,
) -> Result<Grid, Refusal> {
    let program = &*subject.program;
    let tabulator = analysis.tabulator()?;
    let procedures = subject.own_procedures(only);
    if procedures.is_empty() {
        return Err("a relation describes a procedure, and the file declares none"
            .to_owned()
            .into());
    }
    require_at_most(MAX_RELATIONS, procedures.len(), "procedures")?;

    let mut grid = Grid { panels: Vec::new(), edges: Vec::new(), is_relation: true };
    for procedure in procedures {
        let relation = tabulator(program).relation(procedure)?;
        require_at_most(MAX_NODES, relation.inputs.len() + relation.outputs.len(), "nodes")?;
        require_at_most(MAX_EDGES, grid.edges.len() + relation.edges.len(), "edges")?;
        add_relation(&mut grid, subject, procedure, relation);
    }
    Ok(grid)
}

/// A fact has one column for both ends, so an edge that keeps it runs straight down. New facts
/// stand beside the last input that ends, which keeps the edges from parameters to results short.
fn add_relation(grid: &mut Grid, subject: &Subject, procedure: ProcedureId, relation: Relation) {
    let Relation { inputs, outputs, edges } = relation;
    let mut new_facts = Vec::from_iter(0..outputs.len());
    // Each column's input and output.
    let mut columns = Vec::from_iter(inputs.iter().enumerate().map(|(input, name)| {
        let kept = new_facts.iter().position(|&output| outputs[output] == *name);
        (Some(input), kept.map(|at| new_facts.remove(at)))
    }));
    let place = columns.iter().rposition(|(_, output)| output.is_none()).unwrap_or(0) + 1;
    columns.splice(place..place, new_facts.into_iter().map(|output| (None, Some(output))));

    let panel = grid.panels.len();
    let cell = |row, column: Option<usize>| Cell { panel, row, column: column.unwrap_or(0) };
    grid.edges.extend(edges.into_iter().map(|(input, output, function)| Edge {
        from: cell(0, columns.iter().position(|column| column.0 == Some(input))),
        to: cell(1, columns.iter().position(|column| column.1 == Some(output))),
        stroke: Stroke::Flow,
        function,
        is_reachable: true,
    }));
    let row = |caption: &str, node, dots| Row {
        caption: caption.to_owned(),
        location: subject.location(procedure.at(node)),
        dots,
    };
    let (at_entry, at_exit) =
        columns.iter().map(|it| (it.0.and(Some(true)), it.1.and(Some(true)))).unzip();
    let exit = subject.program[procedure].body.exit();
    let rows = vec![row("entry", NodeId::ENTRY, at_entry), row("exit", exit, at_exit)];
    let names = columns.iter().filter_map(|&(input, output)| {
        input.map(|it| &inputs[it]).or(output.map(|it| &outputs[it])).cloned()
    });
    grid.panels.push(Panel {
        title: subject.name(procedure).to_owned(),
        columns: names.collect(),
        rows,
    });
}
