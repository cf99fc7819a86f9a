//! The labelled listing, the flow sets and their reverse, and IAV, ICP and AV with its equations.

use std::collections::BTreeSet;

use interflow_dataflow::ir::flow::{Flow, iav};
use interflow_dataflow::ir::{CallGraph, Effects, Label, NodeId, ProcedureId};
use serde::Serialize;
use serde_json::{Value, json};

use super::document::Table;
use super::json::Place;
use super::{Document, Report, Subject, set};

pub struct FlowReport<'a> {
    subject: &'a Subject<'a>,
    flow: Flow,
    procedures: Vec<Sets<'a>>,
    /// Callees first, each with whether it is recursive.
    components: Vec<(Vec<&'a str>, bool)>,
}

struct Sets<'a> {
    name: &'a str,
    id: ProcedureId,
    iav: BTreeSet<&'a str>,
    icp: BTreeSet<&'a str>,
    av: BTreeSet<&'a str>,
}

impl<'a> FlowReport<'a> {
    pub fn new(subject: &'a Subject<'a>) -> FlowReport<'a> {
        let program = &*subject.program;
        let calls = CallGraph::of(program);
        let effects = Effects::of_each(program);
        let name = |index: &usize| subject.declared_name(ProcedureId(*index as u32));
        let procedures = subject.declared().map(|id| Sets {
            name: subject.name(id),
            id,
            iav: iav(&program[id].body).into_iter().map(|name| name.as_str()).collect(),
            icp: calls.callees[id.index()].iter().filter_map(name).collect(),
            av: effects[id.index()]
                .assigns
                .iter()
                .map(|at| program.globals[at].symbol.name.as_str())
                .collect(),
        });
        let components = calls.components.iter().filter_map(|members| {
            Some((members.iter().map(name).collect::<Option<_>>()?, calls.is_recursive(members)))
        });
        let (procedures, components) = (procedures.collect(), components.collect());
        FlowReport { subject, flow: Flow::of(program), procedures, components }
    }

    /// `AV(p) = (IAV(p) \ locals) ∪ AV(q) ∪ …`, as its two sides.
    fn av_equation(&self, Sets { name, id, iav, icp, av }: &Sets) -> (String, String) {
        let body = &self.subject.program[*id].body;
        // In Teal one name can mean a local here and a global there.
        let is_global =
            |name: &str| av.contains(name) && body.globals.iter().any(|it| it.name == name);
        let own = body.parameters().iter().map(|it| it.name.as_str()).chain(iav.iter().copied());
        let is_local = |&name: &&str| body.locals.iter().any(|it| it.name == name);
        let locals = BTreeSet::from_iter(own.filter(is_local).filter(|name| !is_global(name)));
        let direct = match (locals.is_empty(), icp.is_empty()) {
            (true, _) => set(iav),
            (false, true) => format!("{} \\ {}", set(iav), set(locals)),
            (false, false) => format!("({} \\ {})", set(iav), set(locals)),
        };
        (format!("AV({name})"), icp.iter().fold(direct, |all, it| format!("{all} ∪ AV({it})")))
    }

    fn listing(&self) -> Table {
        let Self { subject, .. } = self;
        let mut table = Table::new(["Label", "Block", "Line"]);
        for point in subject.program.points().filter(|&it| subject.program.label(it).is_some()) {
            let location = subject.program.location(point);
            table.row(
                Some(location),
                [subject.label(point), subject.block(point), subject.line(location)],
            );
        }
        table
    }
}

impl Report for FlowReport<'_> {
    fn document(&self) -> Document {
        let Flow { init, finals, flow, call_flow, inter_flow, .. } = &self.flow;
        let mut document = Document::new("Labels and flow");
        document.table(self.listing());
        let edges = |edges: &[(Label, Label)], comma| {
            set(edges.iter().map(|(from, to)| format!("({from}{comma}{to})")))
        };
        let tuples =
            |all: &[[Label; 4]]| set(all.iter().map(|[c, n, x, r]| format!("({c},{n},{x},{r})")));
        let reversed = self.flow.reversed();
        let mut sets = vec![
            ("init", init.map_or("none: there is no main program".to_owned(), |it| it.to_string())),
            ("final", set(finals)),
            ("flow", edges(flow, ',')),
            ("reversed flow", edges(&reversed.flow, ',')),
        ];
        if !inter_flow.is_empty() {
            sets.extend([
                ("call flow", edges(call_flow, ';')),
                ("reversed call flow", edges(&reversed.call_flow, ';')),
                ("inter-flow", tuples(inter_flow)),
                ("reversed inter-flow", tuples(&reversed.inter_flow)),
            ]);
        }
        document.equations(sets);
        if self.procedures.is_empty() {
            return document;
        }

        let mut table = Table::new(["Procedure", "IAV", "ICP", "AV"]);
        for Sets { name, id, iav, icp, av } in &self.procedures {
            let location = self.subject.location(id.at(NodeId::ENTRY));
            table.row(location, [name.to_string(), set(iav), set(icp), set(av)]);
        }
        document.table(table);
        document.equations(self.procedures.iter().map(|it| self.av_equation(it)));
        let mut table = Table::new(["Component of the call graph", "Recursive"]);
        for (members, is_recursive) in &self.components {
            table.row(None, [set(members), if *is_recursive { "yes" } else { "no" }.to_owned()]);
        }
        document.table(table);
        document
    }

    fn json(&self) -> impl Serialize {
        let Self { subject, flow, .. } = self;
        let blocks = flow.blocks.iter().map(|(&label, &point)| Place::new(subject, label, point));
        let procedures = (self.procedures.iter())
            .map(|it| (it.name, json!({"iav": it.iav, "icp": it.icp, "av": it.av})));
        let components = (self.components.iter()).map(
            |(members, is_recursive)| json!({"procedures": members, "recursive": is_recursive}),
        );
        let equations = self.procedures.iter().map(|it| (it.name, self.av_equation(it).1));
        let reversed = flow.reversed();
        json!({
            "init": flow.init,
            "final": flow.finals,
            "flow": flow.flow,
            "call_flow": flow.call_flow,
            "inter_flow": flow.inter_flow,
            "reversed_flow": reversed.flow,
            "reversed_call_flow": reversed.call_flow,
            "reversed_inter_flow": reversed.inter_flow,
            "procedures": Value::from_iter(procedures),
            "av_equations": Value::from_iter(equations),
            "components": Value::from_iter(components),
            "blocks": Vec::from_iter(blocks),
        })
    }
}
