//! Links a file and its imports into one labelled [`Program`].

use std::sync::Arc;

use interflow_dataflow::ir::{
    FileId, Global, Label, LinkedProcedure, NodeId, ProcedureId, Program, Symbol,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Database;
use crate::call_graph::{main_procedure, other_roots, shown_procedures};
use crate::database::{Db, File};
use crate::imports::{Binding, imported};
use crate::items::{Procedure, array_length, declarations};
use crate::lower::{linked, lower};
use crate::summaries::unassigned;

/// The linked, labelled program. It exists even if there are static errors.
pub fn program(db: &Database, file: FileId) -> Arc<Program> {
    Arc::clone(link(db, db.input(file)))
}

/// The file's procedures, then the imported ones that they can call: a [`Program`]'s order.
#[salsa::tracked]
pub(crate) fn program_procedures(db: &dyn Db, file: File) -> Vec<Procedure<'_>> {
    let mut procedures: Vec<Procedure> = shown_procedures(db, file).collect();
    let mut seen: FxHashSet<Procedure> = procedures.iter().copied().collect();
    let mut next = 0;
    while let Some(&caller) = procedures.get(next) {
        procedures.extend(linked(db, caller).callees.iter().filter(|&&callee| seen.insert(callee)));
        next += 1;
    }
    procedures
}

/// The program without its positions, so that a new comment reruns no solver.
#[salsa::tracked]
pub(crate) fn placeless_program(db: &dyn Db, file: File) -> Program {
    let (mut program, nowhere) = (Program::clone(link(db, file)), Arc::default());
    for procedure in &mut program.procedures {
        (procedure.source, procedure.offset) = (Arc::clone(&nowhere), 0);
    }
    program
}

#[salsa::tracked]
fn link(db: &dyn Db, file: File) -> Arc<Program> {
    let members = program_procedures(db, file);
    let ids: FxHashMap<Procedure, ProcedureId> =
        members.iter().copied().zip((0..).map(ProcedureId)).collect();
    let globals = globals(db, file, members);
    let mut procedures: Vec<LinkedProcedure> = (members.iter())
        .map(|&procedure| {
            let lowered = lower(db, procedure);
            let body = &lowered.linked.body;
            let position = |symbol: &Symbol| globals.partition_point(|it| it.symbol < *symbol);
            LinkedProcedure {
                symbol: procedure.symbol(db).clone(),
                body: Arc::clone(body),
                callees: lowered.linked.callees.iter().map(|callee| ids[callee]).collect(),
                globals: body.globals.iter().map(position).collect(),
                labels: vec![None; body.nodes.len()],
                source: Arc::clone(&lowered.source),
                offset: procedure.offset(db),
            }
        })
        .collect();
    assign_labels(&mut procedures, file.id(db));
    Arc::new(Program {
        procedures,
        globals,
        main: main_procedure(db, file).map(|main| ids[&main]),
        other_roots: other_roots(db, file).iter().map(|root| ids[root]).collect(),
        language: file.options(db).language,
        unassigned: unassigned(db, file),
    })
}

/// Those that the procedures use, and all that the file has in scope.
fn globals(db: &dyn Db, file: File, procedures: &[Procedure]) -> Vec<Global> {
    let declared = declarations(db, file).globals.keys();
    let mut symbols: Vec<Symbol> =
        declared.map(|name| Symbol { file: file.id(db), name: name.clone() }).collect();
    symbols.extend(imported(db, file).bindings.iter().filter_map(|binding| match binding {
        Binding::Global(symbol) => Some(symbol.clone()),
        _ => None,
    }));
    symbols.extend(procedures.iter().flat_map(|&it| linked(db, it).body.globals.iter().cloned()));
    symbols.sort();
    symbols.dedup();
    symbols.into_iter().map(|symbol| Global { length: array_length(db, &symbol), symbol }).collect()
}

/// Written labels are kept, and the other blocks take the unused numbers in source order.
fn assign_labels(procedures: &mut [LinkedProcedure], file: FileId) {
    let mut written: FxHashSet<Label> = FxHashSet::default();
    let mut unlabelled = Vec::new();
    for (index, procedure) in procedures.iter_mut().enumerate() {
        for &(node, label) in &procedure.source.written_labels {
            if written.insert(label) {
                procedure.labels[node.index()] = Some(label);
            }
        }
        let body = &procedure.body;
        // Teal's main statements may stand between its functions.
        let mut place = procedure.offset;
        for node in body.node_ids() {
            let start = procedure.offset + procedure.source.nodes[node.index()].start;
            place = if procedure.symbol.file == file { place.max(start) } else { u32::MAX };
            let is_block = body.is_procedure || node != NodeId::ENTRY && node != body.exit();
            if is_block && procedure.labels[node.index()].is_none() {
                unlabelled.push((place, std::cmp::Reverse(!body.is_procedure), index, node));
            }
        }
    }
    unlabelled.sort();
    let unused = (1..).filter(|label| !written.contains(label));
    for ((.., index, node), label) in unlabelled.into_iter().zip(unused) {
        procedures[index].labels[node.index()] = Some(label);
    }
}
