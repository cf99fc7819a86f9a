//! A procedure's transfer function, composed block by block.

use interflow_dataflow::analyses::composed::{Changes, block_by_block};
use interflow_dataflow::ir::{Label, NodeId, Point, ProcedureId};
use serde::Serialize;
use serde_json::{Value, json};

use super::document::Table;
use super::facts::UNREACHABLE;
use super::{Document, Report, Subject, list, set};

pub struct Composition<'a> {
    subject: &'a Subject<'a>,
    procedures: Vec<(ProcedureId, Vec<Block>)>,
}

struct Block {
    point: Point,
    label: Label,
    /// The labels that lead here.
    from: Vec<Label>,
    /// `None` where no path arrives.
    function: Option<Changes>,
}

impl<'a> Composition<'a> {
    pub fn new(subject: &'a Subject<'a>, only: Option<ProcedureId>) -> Composition<'a> {
        let (program, ids) = (&*subject.program, subject.own_procedures(only));
        let procedures = ids.iter().zip(block_by_block(program, &ids)).map(|(&id, functions)| {
            let body = &program[id].body;
            let label = |node: NodeId| program.label(id.at(node));
            let nodes = body.node_ids().zip(body.predecessors()).zip(functions);
            let blocks = nodes.filter_map(|((node, from), function)| {
                let from = from.into_iter().filter_map(label).collect();
                Some(Block { point: id.at(node), label: label(node)?, from, function })
            });
            (id, blocks.collect())
        });
        Composition { subject, procedures: procedures.collect() }
    }
}

impl Block {
    /// `F5 = f5 ∘ (F3 ⊔ F4)`.
    fn equation(&self) -> String {
        let earlier = Vec::from_iter(self.from.iter().map(|label| format!("F{label}")));
        let earlier = match &earlier[..] {
            [] => String::new(),
            [only] => format!(" ∘ {only}"),
            several => format!(" ∘ ({})", several.join(" ⊔ ")),
        };
        format!("F{0} = f{0}{earlier}", self.label)
    }
}

impl Report for Composition<'_> {
    fn document(&self) -> Document {
        let mut document = Document::new("Transfer functions, block by block");
        document.paragraph(match self.procedures.is_empty() {
            true => "The file declares no procedure.",
            false => {
                "fℓ is the function of block ℓ, and Fℓ that of all paths from the start through ℓ. \
                 It lists what they change, in terms of the values at the start."
            }
        });
        for (id, blocks) in &self.procedures {
            let mut table = Table::new(["Label", "Block", "Composition", "Function"]);
            for block @ Block { point, label, function, .. } in blocks {
                let function = function.as_ref().map_or(UNREACHABLE.to_owned(), |changes| {
                    format!(
                        "[{}]",
                        list(changes.iter().map(|(name, to)| format!("{name} ↦ {}", set(to))))
                    )
                });
                let cells =
                    [label.to_string(), self.subject.block(*point), block.equation(), function];
                table.row(self.subject.location(*point), cells);
            }
            document.heading(self.subject.name(*id));
            document.table(table);
        }
        document
    }

    fn json(&self) -> impl Serialize {
        let step = |Block { point, label, from, function }: &Block| {
            let changes = function
                .as_ref()
                .map(|it| Value::from_iter(it.iter().map(|(name, to)| (name.as_str(), &to[..]))));
            json!({"label": label, "block": self.subject.block(*point), "from": from, "transfer": changes})
        };
        let procedures = self.procedures.iter().map(|(id, blocks)| {
            json!({"name": self.subject.name(*id), "steps": Value::from_iter(blocks.iter().map(step))})
        });
        json!({"procedures": Value::from_iter(procedures)})
    }
}
