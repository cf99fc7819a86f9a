//! One analysis under every context policy, and the labels where the results differ.

use std::collections::BTreeSet;

use interflow_dataflow::analyses::Registered;
use interflow_dataflow::ir::Label;
use interflow_dataflow::solvers::{Policy, Refusal};
use interflow_dataflow::tables::{self, Facts, Request, Row, Work};
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::document::Table;
use super::facts::{UNREACHABLE, value};
use super::json::{EntryAndExit, Place, work_json};
use super::{Document, Report, Subject, list, set};

pub struct Comparison<'a> {
    subject: &'a Subject<'a>,
    analysis: &'static str,
    /// From the least precise. At least one has a result.
    results: Vec<(Policy, Result<tables::Table, Refusal>)>,
}

impl<'a> Comparison<'a> {
    /// The request's own policy joins in if it is another length of call strings.
    pub fn new(
        subject: &'a Subject<'a>,
        analysis: &'static Registered,
        request: &Request,
    ) -> Result<Comparison<'a>, Refusal> {
        let mut lengths = BTreeSet::from([1, 2]);
        if let Policy::CallStrings(length) = request.policy {
            lengths.insert(length);
        }
        let policies = ([Policy::Intraprocedural, Policy::Insensitive].into_iter())
            .chain(lengths.into_iter().map(Policy::CallStrings))
            .chain([Policy::Inline, Policy::Summary]);
        let solve = |policy| {
            let mut table = analysis.table(&subject.program, &Request { policy, ..*request })?;
            table.rows.iter_mut().for_each(|row| row.contexts = Vec::new());
            Ok(table)
        };
        let results: Vec<_> = policies.map(|policy| (policy, solve(policy))).collect();
        if results.iter().all(|(_, result)| result.is_err()) {
            return Err(results[0].1.clone().expect_err("all were refused"));
        }
        Ok(Comparison { subject, analysis: analysis.name, results })
    }

    fn solved(&self) -> impl Iterator<Item = (Policy, &tables::Table)> {
        self.results.iter().filter_map(|(policy, result)| Some((*policy, result.as_ref().ok()?)))
    }

    /// For each label, its row under each policy that has a result.
    fn labels(&self) -> impl Iterator<Item = Vec<&Row>> {
        let count = self.solved().map(|(_, table)| table.rows.len()).min().unwrap_or(0);
        (0..count).map(|index| self.solved().map(|(_, table)| &table.rows[index]).collect())
    }

    fn differing(&self) -> Vec<Label> {
        self.labels().filter(|rows| differ(rows)).map(|rows| rows[0].label).collect()
    }

    /// The policies that agree at every label, with the place of the first among the solved ones.
    fn camps(&self) -> Vec<(usize, Vec<Policy>)> {
        let mut camps: Vec<(usize, Vec<Policy>)> = Vec::new();
        for (index, (policy, _)) in self.solved().enumerate() {
            let agrees = |first: usize| !self.labels().any(|it| differ(&[it[first], it[index]]));
            match camps.iter_mut().find(|(first, _)| agrees(*first)) {
                Some((_, policies)) => policies.push(policy),
                None => camps.push((index, vec![policy])),
            }
        }
        camps
    }

    fn differences(&self) -> Table {
        let camps = self.camps();
        let policies = camps.iter().map(|(_, policies)| list(policies));
        let titles = ["Label", "Block", "At", "Fact"].map(str::to_owned);
        let mut table = Table::new(titles.into_iter().chain(policies));
        let disputed = if self.analysis == "octagons" { disputed_as_a_whole } else { disputed };
        for rows in self.labels().filter(|rows| differ(rows)) {
            let rows = Vec::from_iter(camps.iter().map(|&(first, _)| rows[first]));
            let entries = disputed(&Vec::from_iter(rows.iter().map(|row| row.entry.as_ref())));
            let exits = disputed(&Vec::from_iter(rows.iter().map(|row| row.exit.as_ref())));
            let (entries, exits) = (BTreeSet::from_iter(entries), BTreeSet::from_iter(exits));
            let point = rows[0].point;
            let mut start = [rows[0].label.to_string(), self.subject.block(point)];
            let sides = (entries.difference(&exits).map(|line| ("entry", line)))
                .chain(entries.intersection(&exits).map(|line| ("both", line)))
                .chain(exits.difference(&entries).map(|line| ("exit", line)));
            for (side, line) in sides {
                let cells = [&std::mem::take(&mut start)[..], &[side.to_owned()], line].concat();
                table.row(self.subject.location(point), cells);
            }
        }
        table
    }

    fn costs(&self) -> Table {
        let mut table = Table::new(["Policy", "Contexts", "Steps", "Note"]);
        for (policy, result) in &self.results {
            let (contexts, steps, note) = match result {
                Ok(tables::Table { work: Work::Worklist { steps, contexts }, merged, .. }) => {
                    let note = if *merged { "some inputs were joined" } else { "" };
                    (contexts.to_string(), steps.to_string(), note.to_owned())
                }
                Ok(_) => Default::default(),
                Err(refusal) => (String::new(), String::new(), format!("refused: {refusal}")),
            };
            table.row(None, [policy.to_string(), contexts, steps, note]);
        }
        table
    }
}

fn differ(rows: &[&Row]) -> bool {
    rows.iter().any(|row| (&row.entry, &row.exit) != (&rows[0].entry, &rows[0].exit))
}

/// For each variable or member on which the policies disagree: its name, then what each says.
fn disputed(opinions: &[Option<&Facts>]) -> Vec<Vec<String>> {
    let line = |name: &str, say: &dyn Fn(&Facts) -> String| -> Vec<String> {
        let cells = opinions.iter().map(|facts| facts.map_or(UNREACHABLE.to_owned(), say));
        std::iter::once(name.to_owned()).chain(cells).collect()
    };
    let mut names = BTreeSet::new();
    for facts in opinions.iter().flatten() {
        match facts {
            Facts::Set(members) => names.extend(members.iter().map(String::as_str)),
            Facts::Variables(variables) => names.extend(variables.iter().map(|it| it.0.as_str())),
        }
    }
    let mut lines: Vec<_> = names.iter().map(|name| line(name, &|it| opinion(it, name))).collect();
    if names.is_empty() {
        lines.push(line("", &|_| "reachable".to_owned()));
    }
    lines.retain(|line| line[1..].iter().any(|cell| *cell != line[1]));
    lines
}

/// A constraint that is not listed may still follow from the others, so "no" would mislead.
fn disputed_as_a_whole(opinions: &[Option<&Facts>]) -> Vec<Vec<String>> {
    let cells = opinions.iter().map(|facts| match facts {
        Some(Facts::Set(members)) => set(members),
        _ => UNREACHABLE.to_owned(),
    });
    let differs = opinions.iter().any(|facts| *facts != opinions[0]);
    Vec::from_iter(differs.then(|| std::iter::once(String::new()).chain(cells).collect()))
}

fn opinion(facts: &Facts, name: &str) -> String {
    match facts {
        Facts::Set(members) => {
            let is_member = members.binary_search_by(|it| it.as_str().cmp(name)).is_ok();
            if is_member { "yes" } else { "no" }.to_owned()
        }
        Facts::Variables(variables) => {
            let found = variables.binary_search_by(|it| it.0.as_str().cmp(name));
            value(found.map_or(&[], |index| &variables[index].1))
        }
    }
}

impl Report for Comparison<'_> {
    fn document(&self) -> Document {
        let mut document = Document::new(format!("{} under each context policy", self.analysis));
        document.paragraph(match &self.differing()[..] {
            [] => "The policies agree at every label.".to_owned(),
            [label] => format!("The policies differ at label {label}, in these facts."),
            labels => format!("The policies differ at labels {}, in these facts.", list(labels)),
        });
        document.table(self.differences());
        document.table(self.costs());
        document
    }

    fn json(&self) -> impl Serialize {
        let policies = self.results.iter().map(|(policy, result)| match result {
            Ok(table) => {
                json!({"context": policy.to_string(), "merged": table.merged, "work": work_json(table.work)})
            }
            Err(refusal) => json!({"context": policy.to_string(), "refused": refusal.to_string()}),
        });
        let points = self.labels().map(|rows| PointJson {
            place: Place::new(self.subject, rows[0].label, rows[0].point),
            differs: differ(&rows),
            policies: Vec::from_iter(self.solved().zip(rows).map(|((policy, _), row)| {
                (policy.to_string(), EntryAndExit::new(&row.entry, &row.exit))
            })),
        });
        let (policies, points) = (policies.collect(), points.collect());
        ComparisonJson { analysis: self.analysis, policies, differing: self.differing(), points }
    }
}

#[derive(Serialize)]
struct ComparisonJson<'a> {
    analysis: &'a str,
    policies: Vec<Value>,
    differing: Vec<Label>,
    points: Vec<PointJson<'a>>,
}

#[derive(Serialize)]
struct PointJson<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    differs: bool,
    #[serde(serialize_with = "as_object")]
    policies: Vec<(String, EntryAndExit<'a>)>,
}

fn as_object<S: Serializer>(pairs: &[(String, EntryAndExit)], to: S) -> Result<S::Ok, S::Error> {
    to.collect_map(pairs.iter().map(|(policy, facts)| (policy, facts)))
}
