//! The book's functions of a program's text: labels, init, final, flow, inter-flow and IAV
//! (*Principles of Program Analysis*, §2.1 and §2.5). `CallGraph` has ICP, and `Effects` has AV.

use std::collections::{BTreeMap, BTreeSet};

use super::effects::assigned;
use super::{Action, Body, Label, Name, Next, NodeId, Point, ProcedureId, Program};

/// The labelled flow graph of a whole program. Every list is sorted.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Flow {
    pub blocks: BTreeMap<Label, Point>,
    /// `None` if there is no main program, or if it is empty.
    pub init: Option<Label>,
    pub finals: Vec<Label>,
    /// The edges within procedures. None leads from a call to its return label.
    pub flow: Vec<(Label, Label)>,
    /// `(ℓc;ℓn)` and `(ℓx;ℓr)`.
    pub call_flow: Vec<(Label, Label)>,
    /// `(ℓc, ℓn, ℓx, ℓr)`.
    pub inter_flow: Vec<[Label; 4]>,
}

impl Flow {
    pub fn of(program: &Program) -> Flow {
        let mut flow = Flow::default();
        for point in program.points() {
            let Some(label) = program.label(point) else { continue };
            flow.blocks.insert(label, point);
            if let Some(labels) = inter_flow_at(program, point) {
                let [call, entry, exit, resume] = labels;
                flow.inter_flow.push(labels);
                flow.call_flow.extend([(call, entry), (exit, resume)]);
                continue;
            }
            for target in successors(program, point) {
                match program.label(target) {
                    Some(target) => flow.flow.push((label, target)),
                    None => flow.finals.push(label),
                }
            }
        }
        if let Some(main) = program.main {
            flow.init = init(program, main).and_then(|point| program.label(point));
            flow.finals.extend(program.label(main.at(program[main].body.exit())));
        }
        flow.finals.sort_unstable();
        flow.flow.sort_unstable();
        flow.call_flow.sort_unstable();
        flow.inter_flow.sort_unstable();
        flow
    }

    /// The edges that a backward analysis follows. Its inter-flow is `(ℓr, ℓx, ℓn, ℓc)`.
    pub fn reversed(&self) -> Flow {
        let turned =
            |edges: &[(Label, Label)]| BTreeSet::from_iter(edges.iter().map(|it| (it.1, it.0)));
        let tuples = self.inter_flow.iter().map(|&[c, n, x, r]| [r, x, n, c]);
        Flow {
            flow: Vec::from_iter(turned(&self.flow)),
            call_flow: Vec::from_iter(turned(&self.call_flow)),
            inter_flow: Vec::from_iter(BTreeSet::from_iter(tuples)),
            ..Flow::default()
        }
    }
}

/// The first labelled point of a procedure or of the main statements.
pub fn init(program: &Program, procedure: ProcedureId) -> Option<Point> {
    let entry = procedure.at(NodeId::ENTRY);
    let mut candidates = std::iter::once(entry).chain(successors(program, entry));
    candidates.find(|&point| program.label(point).is_some())
}

/// The points that follow within the procedure, each once. A call is followed by its return.
pub fn successors(program: &Program, point: Point) -> impl Iterator<Item = Point> + use<> {
    let next = match program[point.procedure].body[point.node].next {
        Next::Branch { if_true, if_false } if if_true == if_false => Next::Goto(if_true),
        next => next,
    };
    next.targets().map(move |node| point.procedure.at(node))
}

/// The procedure that a `Call` point enters.
pub fn callee_at(program: &Program, point: Point) -> Option<ProcedureId> {
    let caller = &program[point.procedure];
    match &caller.body[point.node].action {
        Action::Call(call) => Some(caller.callees[call.callee as usize]),
        _ => None,
    }
}

fn inter_flow_at(program: &Program, call: Point) -> Option<[Label; 4]> {
    let callee = callee_at(program, call)?;
    Some([
        program.label(call)?,
        program.label(callee.at(NodeId::ENTRY))?,
        program.label(callee.at(program[callee].body.exit()))?,
        program.label(call.procedure.at(call.node.resume()))?,
    ])
}

/// IAV: the variables that a body itself assigns, parameters and `res` arguments included.
pub fn iav(body: &Body) -> BTreeSet<&Name> {
    assigned(body).filter(|&var| body.is_named(var)).map(|var| body.name_of(var)).collect()
}
