//! Who calls whom in a program.

use super::components::{components, is_recursive};
use super::flow::{assigned, callee_at};
use super::{ProcedureId, Program, Var};
use crate::bits::Bits;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CallGraph {
    /// ICP of each procedure, as sorted indices into [`Program::procedures`].
    pub callees: Vec<Vec<usize>>,
    /// The strongly connected components, callees first. Each is sorted.
    pub components: Vec<Vec<usize>>,
}

impl CallGraph {
    pub fn of(program: &Program) -> CallGraph {
        let mut callees = vec![Vec::new(); program.procedures.len()];
        for point in program.points() {
            let callee = callee_at(program, point).map(ProcedureId::index);
            callees[point.procedure.index()].extend(callee);
        }
        for called in &mut callees {
            called.sort_unstable();
            called.dedup();
        }
        let mut components = components(&callees);
        components.iter_mut().for_each(|component| component.sort_unstable());
        CallGraph { callees, components }
    }

    pub fn is_recursive(&self, component: &[usize]) -> bool {
        is_recursive(component, &self.callees)
    }

    /// AV of each procedure, as indices into [`Program::globals`]: the least solution of
    /// AV(p) = (IAV(S) \ locals of p) ∪ ⋃ { AV(q) | q ∈ ICP(S) }.
    ///
    /// The members of a component include each other's sets, so they all have the same one.
    pub fn av(&self, program: &Program) -> Vec<Bits> {
        let mut av = vec![Bits::EMPTY; program.procedures.len()];
        for component in &self.components {
            let mut globals = Bits::EMPTY;
            for &member in component {
                let procedure = &program.procedures[member];
                for var in assigned(&procedure.body) {
                    if let Var::Global(index) = var {
                        globals.insert(procedure.globals[index as usize]);
                    }
                }
                for &callee in &self.callees[member] {
                    globals.union_with(&av[callee]);
                }
            }
            component.iter().for_each(|&member| av[member] = globals.clone());
        }
        av
    }
}
