//! `misleading-indentation`: in WHILE, a statement that is indented as if it were in a body.
//!
//! ```text
//! while x > 1 do
//!   y := y * x;
//!   x := x - 1      // after the loop, which never ends
//! ```

use std::cell::OnceCell;

use interflow_dataflow::ir::{FileId, Location};
use interflow_syntax::tree::{StatementId, StatementKind};
use interflow_syntax::{Edit, Fix, Language, Span, TokenClass, Tree, tokens};

use crate::database::{Db, File};
use crate::items::{outline, parse, top_level_statements};
use crate::{Code, Diagnostic};

/// The author's tabs may have had any of these widths, so a layout must mislead with all of them.
const TAB_WIDTHS: [usize; 3] = [2, 4, 8];
const LINE_BREAKS: [char; 2] = ['\n', '\r'];

pub(super) fn misleading_indentation(db: &dyn Db, file: File) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    if file.options(db).language != Language::While {
        return found;
    }
    for (chunk, span) in outline(db, file).chunks() {
        let tree = parse(db, chunk);
        if tree.is_broken() {
            continue;
        }
        let layout = Layout {
            file: file.id(db),
            text: file.text(db),
            tree,
            offset: span.start,
            group: OnceCell::new(),
        };
        let main = Vec::from_iter(top_level_statements(tree));
        // A group around the whole program is in `main` once more.
        let inner = tree.statements.iter().filter_map(|statement| match &statement.kind {
            StatementKind::Block(statements) if *statements != main => Some(statements),
            _ => None,
        });
        for sequence in inner.chain([&main]) {
            found.extend((1..sequence.len()).filter_map(|next| layout.check(sequence, next)));
        }
    }
    found
}

struct Layout<'a> {
    file: FileId,
    text: &'a str,
    tree: &'a Tree,
    offset: u32,
    /// The opener and the closer of a group.
    group: OnceCell<(&'static str, &'static str)>,
}

/// The last body of an `if` or a `while`, where that is one statement outside any group.
#[derive(Clone, Copy, PartialEq)]
struct BareBody {
    owner: StatementId,
    body: StatementId,
}

impl Layout<'_> {
    fn check(&self, sequence: &[StatementId], index: usize) -> Option<Diagnostic> {
        let (previous, next) = (sequence[index - 1], sequence[index]);
        self.bare_body(previous).filter(|_| self.starts_line(next))?;
        let bare = self.seeming_body(previous, next, TAB_WIDTHS[0])?;
        if TAB_WIDTHS.iter().any(|&tab| self.seeming_body(previous, next, tab) != Some(bare))
            || !self.are_adjacent(previous, next)
        {
            return None;
        }
        let is_deep = |it| !self.starts_line(it) || self.column(it, 8) >= self.column(bare.body, 8);
        let run = sequence[index..].windows(2);
        let run = run.take_while(|pair| is_deep(pair[1]) && self.are_adjacent(pair[0], pair[1]));
        let last = run.last().map_or(next, |pair| pair[1]);

        let (place, whenever) = match self.tree[bare.owner].kind {
            StatementKind::While { .. } => ("the `while` loop", "only once the loop has ended"),
            StatementKind::If { otherwise: None, .. } => {
                ("the `then` branch", "whatever the test says")
            }
            _ => ("the `else` branch", "whatever the test says"),
        };
        let (opener, closer) = *self.group.get_or_init(|| self.group_in_use());
        let message = format!(
            "This statement is indented as if it were in {place}, but it runs {whenever}. \
             A body of several statements needs `{opener} … {closer}`."
        );
        let mut diagnostic =
            Diagnostic::new(Code::MisleadingIndentation, self.first_line(next), message);
        let body = Location { file: self.file, span: self.first_line(bare.body) };
        diagnostic.add_step(body, "The body is this one statement.");
        let title = format!("Put the indented statements in `{opener} … {closer}`");
        diagnostic.fix = Some(Fix { title, edits: self.group(bare, last, (opener, closer)) });
        Some(diagnostic)
    }

    fn bare_body(&self, owner: StatementId) -> Option<BareBody> {
        let body = match self.tree[owner].kind {
            StatementKind::If { then, otherwise, .. } => otherwise.unwrap_or(then),
            StatementKind::While { body, .. } => body,
            _ => return None,
        };
        // A closer, or the end of a group around one statement, would be the owner's last token.
        let is_bare = self.tree[body].span.end == self.tree[owner].span.end
            && !matches!(self.tree[body].kind, StatementKind::Block(_));
        is_bare.then_some(BareBody { owner, body })
    }

    /// The innermost body at the end of `previous` that `next` lines up with.
    fn seeming_body(
        &self,
        previous: StatementId,
        next: StatementId,
        tab: usize,
    ) -> Option<BareBody> {
        let column = self.column(next, tab);
        let lines_up = |&BareBody { owner, body }: &BareBody| match self.starts_line(body) {
            true => {
                (width(self.indentation(owner), tab) + 1..=column).contains(&self.column(body, tab))
            }
            false => self.column(body, tab) == column,
        };
        let bodies = std::iter::successors(self.bare_body(previous), |it| self.bare_body(it.body));
        (column > self.column(previous, tab)).then(|| bodies.filter(lines_up).last())?
    }

    /// Whether no group starts or ends between the two.
    fn are_adjacent(&self, first: StatementId, second: StatementId) -> bool {
        self.code_in(Span::new(self.span(first).end, self.span(second).start))
            .all(|span| &self.text[span.range()] == ";")
    }

    /// How the code around spells a group.
    fn group_in_use(&self) -> (&'static str, &'static str) {
        let spelling = |id: StatementId| {
            let text = &self.text[self.span(id).range()];
            let groups = [("(", ")"), ("{", "}"), ("begin", "end"), ("BEGIN", "END")];
            let is_group = matches!(self.tree[id].kind, StatementKind::Block(_));
            groups.into_iter().find(|(opener, _)| is_group && text.starts_with(opener))
        };
        let found = self.tree.statements.iter().find_map(|statement| match statement.kind {
            StatementKind::If { then: body, .. } | StatementKind::While { body, .. } => {
                spelling(body)
            }
            _ => None,
        });
        found.unwrap_or(("(", ")"))
    }

    /// The edits that put a group around the body and all up to `last`. Comments stay on their lines.
    fn group(
        &self,
        bare: BareBody,
        last: StatementId,
        (opener, closer): (&str, &str),
    ) -> Vec<Edit> {
        let insert = |at, text| Edit { span: Span::empty(at), text };
        let (start, end) = (self.span(bare.body).start, self.span(last).end);
        let inner_space = if opener == "(" { "" } else { " " };
        let close_beside = insert(end, format!("{inner_space}{closer}"));
        if !self.starts_line(bare.body) {
            return vec![insert(start, format!("{opener}{inner_space}")), close_beside];
        }
        let header = self.code_in(Span::new(self.span(bare.owner).start, start)).last();
        let open = insert(header.map_or(start, |it| it.end), format!(" {opener}"));
        let rest = &self.text[end as usize..];
        let line = &rest[..rest.find(LINE_BREAKS).unwrap_or(rest.len())];
        let after = line.strip_prefix(';').unwrap_or(line);
        let remark = after.trim_start();
        if !remark.is_empty() && !["//", "#"].iter().any(|sign| remark.starts_with(sign)) {
            return vec![open, close_beside];
        }
        let semicolon = &line[..line.len() - after.len()];
        let line_end =
            ["\r\n", "\r"].into_iter().find(|it| self.split_at_line(last).0.ends_with(it));
        let (line_end, indentation) = (line_end.unwrap_or("\n"), self.indentation(bare.owner));
        let text = format!("{after}{line_end}{indentation}{closer}{semicolon}");
        vec![open, Edit { span: Span::new(end, end + line.len() as u32), text }]
    }

    fn code_in(&self, span: Span) -> impl Iterator<Item = Span> {
        let all = tokens(&self.text[span.range()], Language::While).into_iter();
        all.filter(|(class, _)| *class != TokenClass::Comment)
            .map(move |(_, it)| it.shifted(span.start))
    }

    fn span(&self, id: StatementId) -> Span {
        self.tree[id].span.shifted(self.offset)
    }

    fn first_line(&self, id: StatementId) -> Span {
        let span = self.span(id);
        let line = self.text[span.range()].split(LINE_BREAKS).next().unwrap_or_default();
        Span::new(span.start, span.start + line.trim_end().len() as u32)
    }

    /// The text above a statement's line, and what precedes the statement on that line.
    fn split_at_line(&self, id: StatementId) -> (&str, &str) {
        let before = &self.text[..self.span(id).start as usize];
        before.split_at(before.rfind(LINE_BREAKS).map_or(0, |at| at + 1))
    }

    fn starts_line(&self, id: StatementId) -> bool {
        self.text[..self.span(id).start as usize]
            .trim_end_matches([' ', '\t'])
            .ends_with(LINE_BREAKS)
    }

    fn indentation(&self, id: StatementId) -> &str {
        let line = self.split_at_line(id).1;
        &line[..line.len() - line.trim_start().len()]
    }

    fn column(&self, id: StatementId, tab: usize) -> usize {
        width(self.split_at_line(id).1, tab)
    }
}

fn width(text: &str, tab: usize) -> usize {
    text.chars().fold(0, |column, c| if c == '\t' { (column / tab + 1) * tab } else { column + 1 })
}
