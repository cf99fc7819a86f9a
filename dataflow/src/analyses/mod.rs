//! The textbook's analyses. Each file reads beside the notes, and has no tuning.

pub(crate) mod available_expressions;
pub mod composed;
pub(crate) mod constants;
mod expressions;
pub(crate) mod linear_constants;
pub mod live_variables;
pub mod numeric;
pub(crate) mod reaching_definitions;
pub(crate) mod signs;
pub(crate) mod values;
pub(crate) mod very_busy_expressions;
pub(crate) mod zero;

use std::sync::Arc;

use crate::ir::{Action, Expr, Program};
use crate::solvers::{Policy, Refusal};
use crate::tables::{Request, Solver, Table, Tabulator, Tests};

pub struct Registered {
    pub name: &'static str,
    /// Calls [`worklist_table`](crate::tables::worklist_table) with the analysis.
    pub worklist: fn(&Program, &Request<'_>) -> Result<Table, Refusal>,
    /// The same analysis as an IFDS or IDE problem, or why there is none.
    pub tabulation: Result<Tabulator, &'static str>,
}

impl Registered {
    pub fn table(&self, program: &Program, request: &Request<'_>) -> Result<Table, Refusal> {
        let refuse = |reason: &str| Err(Refusal::Unsuitable(reason.to_owned()));
        if request.live_at_end.is_some() && self.name != live_variables::ANALYSIS.name {
            return refuse("only `live-variables` can be told what is live at the end");
        }
        let blind = (request.tests == Some(Tests::Ignore)).then(|| without_tests(program));
        let program = blind.as_ref().unwrap_or(program);
        let by_worklist = Request { solver: Solver::Worklist, steps: false, ..*request };
        match request.solver {
            Solver::Worklist | Solver::RoundRobin => (self.worklist)(program, request),
            Solver::Paths if request.steps => refuse("the `paths` solver has no steps to show"),
            Solver::Paths => {
                let inlined = Request { policy: Policy::Inline, equations: false, ..*request };
                let Table { rows, work, .. } = (self.worklist)(program, &inlined)?;
                let fixed = (self.worklist)(program, &by_worklist)?;
                Ok(Table {
                    rows,
                    work,
                    fixed_point: fixed.rows,
                    results: None,
                    contexts_omitted: false,
                    ..fixed
                })
            }
            Solver::Ifds | Solver::Ide => {
                let table = self.tabulator()?(program).table(request)?;
                if !request.equations {
                    return Ok(table);
                }
                let Table { equations, gen_kill, .. } = (self.worklist)(program, &by_worklist)?;
                Ok(Table { equations, gen_kill, ..table })
            }
        }
    }

    /// The way to the exploded supergraph and to representation relations.
    pub fn tabulator(&self) -> Result<Tabulator, Refusal> {
        self.tabulation.map_err(|reason| {
            let name = self.name;
            Refusal::Unsuitable(format!("IFDS and IDE cannot do `{name}`: {reason}"))
        })
    }
}

/// The program as a course sees it that ignores tests: a test, a claim or a `nonnull` evaluates
/// its operand, and every run goes on along every edge.
fn without_tests(program: &Program) -> Program {
    let mut program = program.clone();
    for body in program.procedures.iter_mut().map(|it| Arc::make_mut(&mut it.body)) {
        for node in &mut body.nodes {
            if let Some(condition) = node.action.condition() {
                node.action = Action::Evaluate(condition);
            }
        }
        for index in 0..body.exprs.len() {
            if let Expr::NonNull(operand) = body.exprs[index] {
                body.exprs[index] = body[operand].clone();
            }
        }
        body.locals.iter_mut().for_each(|local| local.is_nonnull = false);
    }
    program
}
