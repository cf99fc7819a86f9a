//! For reaching definitions, summaries = IFDS = the join over all valid paths.
//!
//! The last comes from walking the paths themselves, with a real call stack and one definition in
//! hand at a time. The walk shares no code with the solvers.

use std::collections::{BTreeMap, BTreeSet};

use interflow_dataflow::ir::{Action, Label, NodeId, Point, Program, Var};
use interflow_dataflow::tables::{Facts, Solver, Table};
use rustc_hash::FxHashSet;

use crate::generate::samples;
use crate::support::{summaries, tabulate};

/// At the entry (`false`) or exit (`true`) of a label, a variable's definition or `None` for `?`.
type Reaching = BTreeSet<(Label, bool, String, Option<Label>)>;

#[test]
fn summaries_and_ifds_give_the_join_over_valid_paths() {
    for sample in samples(90) {
        let (program, context) = (&*sample.program, format!("{}:\n{}", sample.seed, sample.text));
        let table = summaries(program, "reaching-definitions");
        let claimed = claims(&table);
        let by_ifds = claims(&tabulate(program, "reaching-definitions", Solver::Ifds));
        assert_eq!(claimed, by_ifds, "sample {context}");

        let shown: BTreeSet<_> = claimed.iter().map(|it| (it.0, it.1, &it.2)).collect();
        let is_complete = (3..=8).any(|depth| {
            let mut found = walk(program, depth);
            let reached: BTreeSet<_> = found.iter().map(|it| it.0).collect();
            assert!(
                table.rows.iter().all(|row| row.entry.is_some() || !reached.contains(&row.label))
            );
            found.retain(|it| shown.contains(&(it.0, it.1, &it.2)));
            let missed = Vec::from_iter(found.difference(&claimed));
            assert!(missed.is_empty(), "{missed:?} missed in sample {context}");
            found == claimed
        });
        assert!(is_complete, "a definition has no valid path in sample {context}");
    }
}

fn claims(table: &Table) -> Reaching {
    let mut claims = Reaching::new();
    for row in &table.rows {
        for (is_exit, facts) in [(false, &row.entry), (true, &row.exit)] {
            let Some(Facts::Variables(variables)) = facts else { continue };
            for (name, words) in variables {
                let claim =
                    |word: &String| (row.label, is_exit, name.to_string(), word.parse().ok());
                claims.extend(words.iter().map(claim));
            }
        }
    }
    claims
}

/// The end of a path, and the latest definition on it of one variable.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Walker {
    stack: Vec<Point>,
    point: Point,
    variable: Variable,
    definition: Option<Label>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Variable {
    Global(usize),
    /// In the frame at this depth.
    Local(usize, u32),
    /// Follows no variable, but starts walkers for the locals of each callee.
    None,
}

/// Follows every valid path that never has more than `depth` calls open.
fn walk(program: &Program, depth: usize) -> Reaching {
    let point = program.main.unwrap().at(NodeId::ENTRY);
    let variables = (0..program.globals.len()).map(Variable::Global).chain([Variable::None]);
    let start = |variable| Walker { stack: Vec::new(), point, variable, definition: None };
    let mut pending = Vec::from_iter(variables.map(start));
    let (mut seen, mut found) = (FxHashSet::default(), BTreeMap::new());
    while let Some(mut walker) = pending.pop() {
        if !seen.insert(walker.clone()) {
            continue;
        }
        let point = walker.point;
        let body = &program[point.procedure].body;
        let before = walker.definition;
        let stored = walker.run_block(program);
        if let (Some(label), Some(name)) = (program.label(point), walker.name(program)) {
            let facts = found.entry(name).or_insert_with(BTreeSet::new);
            facts.extend([(label, false, before), (label, true, walker.definition)]);
            facts.extend(stored.then_some((label, true, Some(label))));
        }
        if stored {
            // An element store kills nothing, so its definition walks on beside the old one.
            pending.extend(body[point.node].next.targets().map(|node| Walker {
                point: point.procedure.at(node),
                definition: program.label(point),
                ..walker.clone()
            }));
        }
        if point.node == NodeId::ENTRY && walker.variable == Variable::None {
            let locals =
                (0..body.locals.len() as u32).map(|it| Variable::Local(walker.stack.len(), it));
            pending.extend(locals.map(|variable| Walker { variable, ..walker.clone() }));
        }
        match body[point.node].action {
            Action::Call(_) if walker.stack.len() < depth => {
                walker.stack.push(point);
                walker.point = program.call_at(point).unwrap().1.at(NodeId::ENTRY);
                pending.push(walker);
            }
            Action::Call(_) => {}
            Action::Exit => {
                let dies =
                    matches!(walker.variable, Variable::Local(at, _) if at == walker.stack.len());
                if let (Some(call), false) = (walker.stack.pop(), dies) {
                    pending.push(Walker { point: call.procedure.at(call.node.resume()), ..walker });
                }
            }
            _ => {
                let next = body[point.node].next.targets().map(|node| point.procedure.at(node));
                pending.extend(next.map(|point| Walker { point, ..walker.clone() }));
            }
        }
    }
    let facts = found.into_iter().flat_map(|(name, facts)| {
        facts.into_iter().map(|(label, is_exit, it)| (label, is_exit, name.to_owned(), it))
    });
    facts.collect()
}

impl Walker {
    /// Says whether the block stores into an element of the variable.
    fn run_block(&mut self, program: &Program) -> bool {
        let procedure = &program[self.point.procedure];
        let (body, label) = (&procedure.body, program.label(self.point));
        let is_mine = |var| {
            self.variable
                == match var {
                    Var::Global(index) => Variable::Global(procedure.globals[index as usize]),
                    Var::Local(index) => Variable::Local(self.stack.len(), index),
                }
        };
        match body[self.point.node].action {
            // Random procedures have one value parameter, which comes first.
            Action::Entry if is_mine(Var::Local(0)) => self.definition = label,
            Action::Update { array, .. } => return is_mine(array),
            Action::Declare(var) if is_mine(var) => self.definition = None,
            _ if body.writes_at(self.point.node).any(is_mine) => self.definition = label,
            _ => {}
        }
        false
    }

    /// `None` if the variable belongs to a caller, or is shadowed here.
    fn name<'p>(&self, program: &'p Program) -> Option<&'p str> {
        let locals = &program[self.point.procedure].body.locals;
        match self.variable {
            Variable::Local(at, index) if at == self.stack.len() => {
                Some(&locals[index as usize].name)
            }
            Variable::Global(index) => {
                let name = &program.globals[index].symbol.name;
                locals.iter().all(|local| local.name != *name).then_some(name)
            }
            _ => None,
        }
    }
}
