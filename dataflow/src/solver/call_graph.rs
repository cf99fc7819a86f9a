//! Who calls whom in the text, and which procedures are recursive.

use crate::components::{components, is_recursive};
use crate::program::{ProcedureId, Program};

pub(crate) struct CallGraph {
    pub(crate) callees: Vec<Vec<usize>>,
    /// The strongly connected components, callees first.
    pub(crate) components: Vec<Vec<usize>>,
    pub(crate) is_recursive: Vec<bool>,
}

impl CallGraph {
    pub(crate) fn of(program: &Program) -> CallGraph {
        let callees: Vec<Vec<usize>> = (program.procedures.iter())
            .map(|procedure| procedure.callees.iter().map(|callee| callee.index()).collect())
            .collect();
        let components = components(&callees);
        let mut recursive = vec![false; callees.len()];
        for component in components.iter().filter(|it| is_recursive(it, &callees)) {
            component.iter().for_each(|&member| recursive[member] = true);
        }
        CallGraph { callees, components, is_recursive: recursive }
    }

    /// A recursive procedure that the roots reach, if there is one.
    pub(crate) fn recursion_from(&self, roots: &[ProcedureId]) -> Option<ProcedureId> {
        let mut seen = vec![false; self.callees.len()];
        let mut pending: Vec<usize> = roots.iter().map(|root| root.index()).collect();
        while let Some(procedure) = pending.pop() {
            if self.is_recursive[procedure] {
                return Some(ProcedureId(procedure as u32));
            }
            if !std::mem::replace(&mut seen[procedure], true) {
                pending.extend(&self.callees[procedure]);
            }
        }
        None
    }
}
