//! Who calls whom in a program.

use super::components::{components, is_recursive};
use super::flow::callee_at;
use super::{ProcedureId, Program};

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
}
