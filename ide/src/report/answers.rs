//! Reads the cells of a table as people type and paste them, and spells them as the table does.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use interflow_dataflow::ir::{Label, Name};
use interflow_dataflow::solvers::Direction;
use interflow_dataflow::tables::{Facts, Table};
use serde::Serialize;

/// A label, with 0 for its entry or 1 for its exit.
pub(super) type Cell = (Label, usize);

#[derive(Default)]
pub(super) struct Answers {
    /// `None` says that no path arrives.
    pub(super) cells: BTreeMap<Cell, Option<Facts>>,
    pub(super) unreadable: Vec<Unreadable>,
}

#[derive(Serialize)]
pub(super) struct Unreadable {
    pub(super) line: usize,
    pub(super) text: String,
    pub(super) reason: String,
    #[serde(skip)]
    pub(super) cell: Option<Cell>,
}

/// What keyboards, word processors, Markdown and LaTeX make of each sign.
const SPELLINGS: [(&str, &str); 23] = [
    ("↦", "|-> --> -> => → ⟼ ⇒ \\mapsto \\rightarrow"),
    ("⊤", "\\top"),
    ("↦", "\\to"),
    ("⊥", "\\bot"),
    ("∅", "\\emptyset \\varnothing ⌀"),
    ("∘", "\\circ ° ◦ ○"),
    ("•", "\\bullet ∙ ●"),
    ("inf", "\\infty ∞"),
    ("*", "\\times \\cdot × · ∗ ⋅"),
    ("-", "− – —"),
    ("<=", "\\leq ≤"),
    (">=", "\\geq ≥"),
    ("=", "== :="),
    ("(", "⟨ （"),
    (")", "⟩ ）"),
    (",", "; ，"),
    (" ", "\\\\ \\, \\quad ~ |"),
    ("{", "\\{"),
    ("}", "\\}"),
    ("_", "\\_"),
    ("", "\\mathit \\mathrm \\mathsf \\textit \\texttt \\text \\left \\right"),
    ("", "$ & ` ** \" “ ”"),
    ("", "\u{feff} \u{200b}"),
];

const HOW_TO_NAME: &str = "it does not start with a cell, such as `entry(3) =` or `exit(3) =`";
/// The characters of an unreadable line that are quoted.
const MAX_QUOTED: usize = 60;

impl Answers {
    pub(super) fn read(text: &str, table: &Table) -> Answers {
        let mut reader = Reader::new(table);
        for (line, text) in (1..).zip(text.replace("\r\n", "\n").split(['\n', '\r'])) {
            let plain = plain(text);
            let plain = plain.split('#').next().and_then(|it| it.split("//").next());
            let plain = plain.unwrap_or_default().trim().trim_end_matches(['.', ',', ' ', '\t']);
            if plain.is_empty() || plain.starts_with('%') {
                continue;
            }
            for part in reader.side_by_side(without_bullet(plain)) {
                let named = reader.cell_name(part);
                let cell = named.as_ref().ok().map(|it| it.0);
                if let Err(reason) = named.and_then(|(cell, rest)| reader.fill(cell, rest)) {
                    let text = text.trim().chars().take(MAX_QUOTED).collect();
                    reader.answers.unreadable.push(Unreadable { line, text, reason, cell });
                }
            }
        }
        reader.answers
    }
}

struct Reader<'a> {
    table: &'a Table,
    /// Whether a cell says something of each variable. Otherwise it is a set.
    has_variables: bool,
    /// The members of the table's sets, by their [`member_key`].
    members: HashMap<String, &'a String>,
    answers: Answers,
}

impl<'a> Reader<'a> {
    fn new(table: &'a Table) -> Reader<'a> {
        let cells = table.rows.iter().flat_map(|row| row.entry.iter().chain(&row.exit));
        let has_variables = cells.clone().any(|it| matches!(it, Facts::Variables(_)));
        let members = cells.flat_map(|it| if let Facts::Set(all) = it { &all[..] } else { &[] });
        let members =
            BTreeSet::from_iter(members).into_iter().map(|it| (member_key(&plain(it)), it));
        Reader { table, has_variables, members: members.collect(), answers: Answers::default() }
    }

    /// Parts a line such as `entry(1) = {a}, exit(1) = ∅` into its cells.
    fn side_by_side<'t>(&self, line: &'t str) -> Vec<&'t str> {
        let (mut parts, mut start) = (Vec::new(), 0);
        for (at, closer) in line.match_indices(['}', ']', '∅', '⊥', '⊤']) {
            let (end, after) = (at + closer.len(), &line[at + closer.len()..]);
            let next = after.trim_start_matches(|c: char| c == ',' || c.is_whitespace());
            let head = String::from_iter(next.chars().take(MAX_QUOTED).take_while(|&c| c != '='));
            if next.starts_with(char::is_alphabetic) && self.cell_name(&head).is_ok() {
                parts.push(&line[start..end]);
                start = line.len() - next.len();
            }
        }
        parts.push(&line[start..]);
        parts
    }

    /// `RD_entry(3)`, `in[3]` or `RD∘(3)`, and the text after it.
    fn cell_name<'t>(&self, text: &'t str) -> Result<(Cell, &'t str), String> {
        let (head, rest) =
            text.split_at(text.find(|c: char| c.is_ascii_digit()).ok_or(HOW_TO_NAME)?);
        let (digits, rest) =
            rest.split_at(rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len()));
        let name = head.split(['(', '[']).next().unwrap_or_default().to_lowercase();
        let name = name.replace(|c: char| !c.is_alphabetic() && !"∘•=".contains(c), "");
        // As in the book, A∘ is what flows in, so going backward it is the exit.
        let inflow = usize::from(self.table.direction == Direction::Backward);
        let sides =
            [("entry", 0), ("in", 0), ("exit", 1), ("out", 1), ("∘", inflow), ("•", 1 - inflow)];
        let named = sides.iter().find_map(|&(word, side)| Some((name.strip_suffix(word)?, side)));
        let (analysis, side) = named.filter(|it| it.0.len() <= "live".len()).ok_or(HOW_TO_NAME)?;
        let analysis = analysis.to_uppercase();
        if ["RD", "LV", "AE", "VB"].contains(&&*analysis)
            && self.table.gen_kill.is_none_or(|it| it.name != analysis)
        {
            return Err(format!("`{analysis}` is another analysis"));
        }
        let label = digits.parse().ok().filter(|&label| self.expected((label, side)).is_some());
        let label = label.ok_or_else(|| format!("the table has no label {digits}"))?;
        let rest = rest.trim_start();
        Ok(((label, side), rest.strip_prefix([')', ']', '}']).unwrap_or(rest).trim_start()))
    }

    fn expected(&self, (label, side): Cell) -> Option<&'a Option<Facts>> {
        let row =
            &self.table.rows[self.table.rows.binary_search_by_key(&label, |it| it.label).ok()?];
        Some([&row.entry, &row.exit][side])
    }

    fn fill(&mut self, cell: Cell, rest: &str) -> Result<(), String> {
        let value = rest.strip_prefix(['=', ':', ',']);
        let chain = split(value.unwrap_or(rest), '=')?;
        let value = match (value, &chain[..]) {
            (_, []) => return Ok(()),
            (None, [_, _, ..]) => return Err("expected `=` after the label".to_owned()),
            // The working may come first, as in `entry(2) = exit(1) = {a+b}`.
            (_, [.., last]) if last.starts_with(['{', '[', '∅', '⊥']) => last,
            _ => value.unwrap_or(rest).trim(),
        };
        let facts = self.as_the_table_has_it(cell, self.facts(cell, value)?);
        match *self.answers.cells.entry(cell).or_insert_with(|| facts.clone()) == facts {
            true => Ok(()),
            false => {
                Err("an earlier line fills this cell differently, and that one counts".to_owned())
            }
        }
    }

    fn facts(&self, cell: Cell, text: &str) -> Result<Option<Facts>, String> {
        let text = match &*text.to_lowercase() {
            "⊥" | "bot" | "bottom" | "unreachable" => return Ok(None),
            "∅" | "ø" | "{∅}" => "{}",
            _ => text,
        };
        let (start, text) = self.start(cell, text)?;
        if let (Some(start), "") = (&start, text) {
            return Ok(start.clone());
        }
        let is_update = start.is_some();
        let list = inside(text, '[', ']').or(inside(text, '{', '}').filter(|_| !is_update));
        if is_update && !(self.has_variables && list.is_some()) {
            return Err("work the right side out: a cell can only be copied or updated".to_owned());
        }
        let items = split(list.unwrap_or(text), ',')?;
        if let Some(item) = items.iter().find(|it| lacks_a_comma(it)) {
            return Err(format!("`{item}` is not one fact; put commas between facts"));
        }
        if !self.has_variables {
            let spelt = |key: String| self.members.get(&key).map_or(key, |&it| it.clone());
            return Ok(Some(Facts::set(items.into_iter().map(member_key).map(spelt))));
        }
        let mut variables: BTreeMap<Name, BTreeSet<String>> = BTreeMap::new();
        for item in items {
            let (name, values) = binding(item)?;
            variables.entry(name).or_default().extend(values);
        }
        if let Some(Some(Facts::Variables(old))) = start {
            old.into_iter().for_each(|(name, it)| {
                _ = variables.entry(name).or_insert(BTreeSet::from_iter(it))
            });
        }
        let variables = variables.into_iter().map(|(name, it)| (name, Vec::from_iter(it)));
        Ok(Some(Facts::Variables(variables.collect())))
    }

    /// What a value such as `entry[x ↦ 1]`, `exit(2)` or `⊤` starts from, and the rest of it.
    fn start<'t>(
        &self,
        cell: Cell,
        text: &'t str,
    ) -> Result<(Option<Option<Facts>>, &'t str), String> {
        if let Some(rest) = text.strip_prefix('⊤') {
            if self.table.gen_kill.is_some() || !self.has_variables {
                return Err("courses differ on which set ⊤ is; list its members".to_owned());
            }
            let Some(Some(Facts::Variables(all))) = self.expected(cell) else {
                return Ok((Some(Some(Facts::Set(vec!["⊤".to_owned()]))), rest));
            };
            let any = all.iter().map(|(name, _)| (name.clone(), vec!["any".to_owned()]));
            return Ok((Some(Some(Facts::Variables(any.collect()))), rest));
        }
        let own_entry = text
            .strip_prefix("entry")
            .filter(|it| it.is_empty() || it.contains('↦') && it.starts_with('['));
        let named = self.cell_name(text).ok().filter(|_| text.starts_with(char::is_alphabetic));
        let Some((source, rest)) = own_entry.map(|rest| ((cell.0, 0), rest)).or(named) else {
            return Ok((None, text));
        };
        let copied =
            self.answers.cells.get(&source).ok_or("it copies a cell that no earlier line fills")?;
        Ok((Some(copied.clone()), rest))
    }

    /// Takes the table's spelling wherever it means the same.
    fn as_the_table_has_it(&self, cell: Cell, facts: Option<Facts>) -> Option<Facts> {
        let expected = self.expected(cell)?;
        let empty_is_bottom = self.table.gen_kill.map_or(self.has_variables, |it| !it.is_must);
        let is_bottom = |facts: &Option<Facts>| match facts {
            Some(Facts::Variables(all)) => all.iter().flat_map(|it| &it.1).all(|it| it == "⊥"),
            Some(Facts::Set(members)) => empty_is_bottom && members.is_empty(),
            None => true,
        };
        // Where sets are joined by ∪, ∅ is ⊥ too.
        let expects_bottom =
            expected.is_none() || self.table.gen_kill.is_some() && is_bottom(expected);
        match (facts, expected) {
            (facts, _) if is_bottom(&facts) && expects_bottom => expected.clone(),
            (Some(Facts::Variables(mut variables)), Some(Facts::Variables(right))) => {
                for (name, values) in &mut variables {
                    let right = right.iter().find(|it| it.0 == *name && agree(values, &it.1));
                    right.inspect(|it| values.clone_from(&it.1));
                }
                Some(Facts::Variables(variables))
            }
            (facts, _) => facts,
        }
    }
}

/// With one spelling for each sign.
fn plain(text: &str) -> String {
    let digit = |c| "₀₁₂₃₄₅₆₇₈₉".chars().zip('0'..).find(|it| it.0 == c).map_or(c, |it| it.1);
    let mut text: String = text.chars().map(digit).collect();
    for (sign, spellings) in SPELLINGS {
        for spelling in spellings.split(' ') {
            if text.contains(spelling) {
                text = text.replace(spelling, sign);
            }
        }
    }
    text
}

/// Without the `-` or `1.` of a list.
fn without_bullet(line: &str) -> &str {
    let is_bullet = |word: &str| word.chars().all(|c| c.is_ascii_digit() || "-*•.)".contains(c));
    line.split_once(char::is_whitespace).filter(|it| is_bullet(it.0)).map_or(line, |it| it.1)
}

/// Splits outside brackets, and drops blank parts.
fn split(text: &str, separator: char) -> Result<Vec<&str>, String> {
    let (mut depth, mut lowest) = (0isize, 0);
    let is_separator = |c| {
        depth += isize::from("([{".contains(c)) - isize::from(")]}".contains(c));
        lowest = lowest.min(depth);
        depth == 0 && c == separator
    };
    let parts = text.split(is_separator).map(str::trim).filter(|it| !it.is_empty()).collect();
    if (depth, lowest) == (0, 0) { Ok(parts) } else { Err("its brackets do not match".to_owned()) }
}

/// What is between two brackets that enclose the whole text.
fn inside(text: &str, open: char, close: char) -> Option<&str> {
    text.strip_prefix(open)?.strip_suffix(close).filter(|it| split(it, ',').is_ok())
}

/// Whether two operands, or two sets, follow each other.
fn lacks_a_comma(item: &str) -> bool {
    let words = Vec::from_iter(item.split_whitespace());
    let is_operand = |c: char| c.is_alphanumeric() || c == '_';
    item.contains(['∪', '∩', '\\'])
        || item.starts_with(['{', '['])
        || words.windows(2).any(|it| it[0].ends_with(is_operand) && it[1].starts_with(is_operand))
}

/// `(x,1)`, `x ↦ 1` or `x: {1, 5}`.
fn binding(item: &str) -> Result<(Name, Vec<String>), String> {
    let (name, value) = match inside(item, '(', ')') {
        Some(pair) => pair.split_once([',', '↦']),
        None => item.split_once(['↦', '=', ':']),
    }
    .map(|(name, value)| (name.trim(), value.trim()))
    .filter(|(name, value)| {
        !name.is_empty()
            && !name.contains(['(', '{', '['])
            && !value.is_empty()
            && !value.contains('↦')
    })
    .ok_or_else(|| {
        format!("`{item}` is neither a pair such as `(x,1)` nor a value such as `x ↦ 1`")
    })?;
    let values = match inside(value, '{', '}') {
        _ if value == "∅" => Vec::new(),
        several => split(several.unwrap_or(value), ',')?,
    };
    Ok((name.into(), values.into_iter().map(|it| it.split_whitespace().collect()).collect()))
}

/// Whether two lists say the same of a variable.
fn agree(given: &[String], right: &[String]) -> bool {
    let key = |word: &String| {
        let word = word.to_lowercase().replace("+inf", "inf");
        let word = word.replace("(-inf", "[-inf").replace("inf)", "inf]");
        let bounds = inside(&word, '[', ']').and_then(|it| it.split_once(','));
        let word = match (&*word, bounds) {
            ("⊤" | "t" | "top" | "mz" | "unknown" | "[-inf,inf]", _) => "any",
            ("nz", _) => "n",
            ("nonnull" | "notnull", _) => "non-null",
            (_, Some((least, most))) if least == most => least,
            (word, _) => word,
        };
        word.to_owned()
    };
    let [given, right] = [given, right].map(|words| BTreeSet::from_iter(words.iter().map(key)));
    let is_everything = right.contains("any")
        || right.iter().eq(["+", "-", "0"])
        || right.iter().eq(["non-null", "null"]);
    given == right || is_everything && given.iter().eq(["any"])
}

/// An expression without spaces, and without the parentheses that change nothing.
fn member_key(text: &str) -> String {
    const ATOM: u8 = 3;
    let mut text = Vec::from_iter(text.chars().filter(|c| !c.is_whitespace()));
    let is_operand = |c: char| c.is_alphanumeric() || ")]_".contains(c);
    let ranks = Vec::from_iter((0..text.len()).map(|at| match text[at] {
        '-' if at == 0 || !is_operand(text[at - 1]) => ATOM,
        '+' | '-' => 1,
        '*' | '/' | '%' => 2,
        '(' | ')' | ']' | '<' | '>' | '=' => 0,
        _ => ATOM,
    }));
    // For each open bracket, its place and the loosest operator inside.
    let mut open: Vec<(usize, u8)> = Vec::new();
    for at in 0..text.len() {
        let mut rank = ranks[at];
        if "([".contains(text[at]) {
            open.push((at, ATOM));
            continue;
        } else if ")]".contains(text[at])
            && let Some((start, loosest)) = open.pop()
        {
            let left = start.checked_sub(1).filter(|&it| text[it] != '[').map_or(0, |it| ranks[it]);
            if text[at] != ')' || loosest <= left || loosest < ranks.get(at + 1).map_or(0, |&it| it)
            {
                continue;
            }
            (text[start], text[at], rank) = (' ', ' ', loosest);
        }
        open.last_mut().into_iter().for_each(|group| group.1 = group.1.min(rank));
    }
    text.into_iter().filter(|&c| c != ' ').collect()
}
