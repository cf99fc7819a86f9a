//! All that Interflow says of a program and that a run could refute.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;

use interflow_analysis::{
    Code, Database, Described, Held, Outcome, Round, Severity, Verification, assertion_hints,
    diagnostics, held, null_hints, procedures, summarize,
};
use interflow_dataflow::ir::{
    Action, Expr, ExprId, FileId, Hazard, NodeId, Point, ProcedureId, Program, Symbol, Var,
};
use interflow_dataflow::show::Witness;
use interflow_syntax::Span;

use super::facts::{Alternatives, Fact, Stand};
use crate::support::{hazard_of, line_of};

/// An operand, and a way in which it may fail.
type Check = (Span, Hazard);

/// For each context, the word about null and the value.
type Hover = (Vec<&'static str>, Alternatives);

pub struct Claims<'a> {
    pub program: &'a Program,
    pub text: &'a str,
    /// For each verification: its name, the text that it covers, and the checks that it leaves open.
    pub open: Vec<(&'static str, Span, BTreeSet<Check>)>,
    pub proved: usize,
    pub witnesses: Vec<(Span, Hazard, Witness)>,
    /// The inputs on which the program is said never to end.
    pub endless: Vec<Witness>,
    /// Alternatives, of which one holds before the node runs.
    pub invariants: BTreeMap<Point, Vec<Alternatives>>,
    /// What is given, and the alternatives that are then ensured.
    pub summaries: BTreeMap<ProcedureId, Vec<(Vec<Fact>, Alternatives)>>,
    /// For each read of a variable.
    pub hovers: BTreeMap<(ProcedureId, ExprId), Hover>,
    /// The operands with an error.
    pub always_null: BTreeSet<Span>,
    /// The operations that no call of their procedure passes and survives.
    pub unavoidable: BTreeSet<Point>,
    pub unreachable: BTreeSet<Point>,
    pub proved_assertions: BTreeSet<Point>,
    pub dead: BTreeSet<(Point, Var)>,
    /// What the hints say is assigned.
    pub assigned: BTreeMap<(Point, Var), Vec<Fact>>,
    /// The WHILE globals that are called inputs, if the diagnostics have been read.
    pub inputs: Option<Vec<&'a str>>,
    /// Facts that make no sense where they stand.
    pub unreadable: Vec<String>,
}

impl<'a> Claims<'a> {
    pub fn new(program: &'a Program, text: &'a str) -> Claims<'a> {
        Claims {
            program,
            text,
            open: Vec::new(),
            proved: 0,
            witnesses: Vec::new(),
            endless: Vec::new(),
            invariants: BTreeMap::new(),
            summaries: BTreeMap::new(),
            hovers: BTreeMap::new(),
            always_null: BTreeSet::new(),
            unavoidable: BTreeSet::new(),
            unreachable: BTreeSet::new(),
            proved_assertions: BTreeSet::new(),
            dead: BTreeSet::new(),
            assigned: BTreeMap::new(),
            inputs: None,
            unreadable: Vec::new(),
        }
    }

    /// `file` has the program's text, or the start of it.
    pub fn add_verdicts(&mut self, name: &'static str, db: &Database, file: FileId, round: Round) {
        let (program, mut verification) = (self.program, Verification::new(db, file));
        verification.settle(db, &[round], &mut |_| {});
        let mut open = BTreeSet::new();
        for check in verification.checks {
            let (span, hazard) = (check.location.span, check.hazard);
            match check.outcome {
                Outcome::ProvedBySummaries | Outcome::ProvedByAllRuns => self.proved += 1,
                Outcome::Fails { witness, .. } => {
                    self.witnesses.extend(witness.map(|it| (span, hazard, it)));
                    open.insert((span, hazard));
                }
                Outcome::Unknown(_) => _ = open.insert((span, hazard)),
            }
        }
        self.endless.extend(verification.endless.into_iter().filter_map(|it| it.witness));
        self.open.push((name, Span::new(0, db.text(file).len() as u32), open));
        for reasons in verification.reasons {
            let procedure = self.procedure(&reasons.procedure);
            for (location, cases) in reasons.invariants {
                let heads = program[procedure].body.loop_heads();
                let mut heads = heads.iter().map(|it| procedure.at(NodeId(it as u32)));
                let head = heads.find(|&it| program.location(it).span == location.span).unwrap();
                let cases = self.read_all(&cases, head, Stand::Inside);
                self.invariants.entry(head).or_default().push(cases);
            }
            for (given, ensures) in reasons.summaries {
                self.add_summary(procedure, &given, &ensures);
            }
        }
    }

    pub fn add_diagnostics(&mut self, db: &Database, file: FileId) {
        let (program, all) = (self.program, diagnostics(db, file));
        if db.text(file).len() == self.text.len() {
            let inputs = all.iter().filter(|it| it.code == Code::ProgramInput);
            self.inputs = Some(inputs.map(|it| &self.text[it.span.range()]).collect());
        }
        for found in all {
            let (span, hazard) = (found.span, hazard_of(found.code));
            let covers = |point| span.contains(program.location(point).span);
            let points = program.points();
            match found.code {
                Code::UnreachableCode => self.unreachable.extend(points.filter(|&it| covers(it))),
                Code::UnusedProcedure => {
                    let entries = points.filter(|it| it.node == NodeId::ENTRY);
                    self.unreachable.extend(entries.filter(|&it| covers(it)));
                }
                Code::EndlessLoop | Code::EndlessRecursion => {
                    let is_new = |it: &Witness| !self.endless.contains(it);
                    self.endless.extend(found.witness.clone().filter(is_new));
                }
                Code::DeadAssignment => self.dead.extend(self.writes(span)),
                _ if found.severity == Severity::Error => _ = self.always_null.insert(span),
                _ if found.message.contains("No arguments") => {
                    // Under another root, it is that root's arguments that are meant.
                    let point = self.point_of(span);
                    let start = program.location(point.procedure.at(NodeId::ENTRY)).span.start;
                    let end = program[point.procedure].body.exit();
                    let own = Span::new(start, program.location(point.procedure.at(end)).span.end);
                    if found.trace.iter().all(|it| own.contains(it.location.span)) {
                        self.unavoidable.insert(point);
                    }
                }
                _ => {}
            }
            self.witnesses.extend(hazard.zip(found.witness).map(|(a, b)| (span, a, b)));
        }
    }

    /// What an editor shows in hovers and hints.
    pub fn add_hovers(&mut self, db: &Database, file: FileId) {
        let (program, all) = (self.program, Span::new(0, self.text.len() as u32));
        for point in program.points() {
            let (procedure, body) = (&program[point.procedure], &program[point.procedure].body);
            for (read, var) in body.reads_at(point.node).filter(|&(_, var)| body.is_named(var)) {
                let place = procedure.expr_location(read);
                let contexts = held(db, file, place);
                let words = contexts.iter().map(|it| it.nullness).collect();
                let name = format!("#{}", procedure.slot(var));
                let value =
                    |it: Held| self.describe(&[(name.clone(), it.value)], point, Stand::Inside);
                let facts = contexts.into_iter().map(value).collect();
                self.hovers.insert((point.procedure, read), (words, facts));
            }
        }
        for (span, hint) in null_hints(db, file, all) {
            for write in self.writes(span) {
                let facts =
                    self.describe(&[("#0".to_owned(), hint.clone())], write.0, Stand::Inside);
                self.assigned.insert(write, facts);
            }
        }
        for (span, _) in assertion_hints(db, file, all).into_iter().filter(|it| it.1) {
            let is_it = |&it: &Point| {
                let action = &program[it.procedure].body[it.node].action;
                matches!(action, Action::Assert(_)) && program.location(it).span == span
            };
            self.proved_assertions.extend(program.points().filter(is_it));
        }
        for symbol in procedures(db, file).into_iter().map(|it| it.symbol) {
            let summary = summarize(db, file, &symbol).unwrap();
            let procedure = self.procedure(&symbol);
            let entry = procedure.at(NodeId::ENTRY);
            self.add_summary(procedure, &[], &[summary.ensures]);
            let needed = summary.never_null.iter();
            let needed =
                Vec::from_iter(needed.map(|it| (it.to_string(), "anything but null".into())));
            let always = self.row(&needed, &summary.results, entry);
            // Each call that returns belongs to one of the rows.
            let rows = summary.contexts.iter().filter_map(|context| {
                let mut row = self.row(&context.given, context.results.as_ref()?, entry);
                row.extend(self.read(&context.requires, entry, Stand::Entry));
                row.extend(self.read(&context.ensures, entry, Stand::Exit));
                Some(row)
            });
            let both = [(Vec::new(), rows.collect()), (Vec::new(), vec![always])];
            self.summaries.entry(procedure).or_default().extend(both);
        }
    }

    fn row(&mut self, given: &Described, results: &Described, entry: Point) -> Vec<Fact> {
        let mut facts = self.describe(given, entry, Stand::Entry);
        facts.extend(self.describe(results, entry, Stand::Exit));
        facts
    }

    fn describe(&mut self, all: &[(String, String)], at: Point, stand: Stand) -> Vec<Fact> {
        let facts = all.iter().map(|it| Fact::describe((&it.0, &it.1), self.program, at, stand));
        facts.filter_map(|it| it.map_err(|error| self.unreadable.push(error)).ok()).collect()
    }

    fn add_summary<T: Display>(&mut self, procedure: ProcedureId, given: &[T], ensures: &[Vec<T>]) {
        let entry = procedure.at(NodeId::ENTRY);
        let summary =
            (self.read(given, entry, Stand::Entry), self.read_all(ensures, entry, Stand::Exit));
        self.summaries.entry(procedure).or_default().push(summary);
    }

    fn read(&mut self, facts: &[impl Display], at: Point, stand: Stand) -> Vec<Fact> {
        let facts = facts.iter().map(|it| Fact::read(&it.to_string(), self.program, at, stand));
        facts.filter_map(|it| it.map_err(|error| self.unreadable.push(error)).ok()).collect()
    }

    fn read_all(&mut self, all: &[Vec<impl Display>], at: Point, stand: Stand) -> Vec<Vec<Fact>> {
        all.iter().map(|facts| self.read(facts, at, stand)).collect()
    }

    fn procedure(&self, symbol: &Symbol) -> ProcedureId {
        let is_it = |&id: &ProcedureId| self.program[id].symbol.name == symbol.name;
        self.program.procedure_ids().find(is_it).unwrap()
    }

    /// The last node that evaluates an operand.
    fn point_of(&self, span: Span) -> Point {
        let has_it = |point: &Point| {
            let procedure = &self.program[point.procedure];
            let mut exprs = procedure.body.exprs_at(point.node).map(|it: (_, &Expr)| it.0);
            exprs.any(|it| procedure.expr_location(it).span == span)
        };
        self.program.points().filter(has_it).last().unwrap()
    }

    /// The assignments to the name at `span`. A line has at most one.
    fn writes(&self, span: Span) -> Vec<(Point, Var)> {
        let line = |span: Span| line_of(self.text, span.start);
        let on_line = |&it: &Point| line(self.program.location(it).span) == line(span);
        let writes = self.program.points().filter(on_line).flat_map(|point| {
            let body = &self.program[point.procedure].body;
            let named = |&var: &Var| *body.name_of(var) == self.text[span.range()];
            body.writes_at(point.node).filter(named).map(move |var| (point, var))
        });
        writes.collect()
    }
}
