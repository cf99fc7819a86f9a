//! What a command has to say, before it is given a format.

use interflow_dataflow::ir::Location;

/// All text in a document is plain: each renderer escapes it.
pub struct Document {
    pub title: String,
    pub(super) parts: Vec<Part>,
}

pub(super) enum Part {
    Heading(String),
    Paragraph(String),
    /// Lines such as `init = 9`, as their two sides.
    Equations(Vec<(String, String)>),
    Table(Table),
}

pub(super) struct Table {
    pub(super) header: Vec<String>,
    pub(super) rows: Vec<Row>,
}

pub(super) struct Row {
    pub(super) cells: Vec<String>,
    /// Where a click on the row leads.
    pub(super) location: Option<Location>,
    pub(super) role: Role,
}

/// What a page can do with a row, besides showing it.
#[derive(Clone, Copy)]
pub(super) enum Role {
    Plain,
    /// Fold it under the plain row above.
    Detail,
    /// Step to it. Its first cell is its number.
    Step,
}

impl Document {
    pub(super) fn new(title: impl Into<String>) -> Document {
        Document { title: title.into(), parts: Vec::new() }
    }

    pub(super) fn heading(&mut self, text: impl Into<String>) {
        self.parts.push(Part::Heading(text.into()));
    }

    pub(super) fn paragraph(&mut self, text: impl Into<String>) {
        self.parts.push(Part::Paragraph(text.into()));
    }

    pub(super) fn equations<L: ToString>(&mut self, sides: impl IntoIterator<Item = (L, String)>) {
        let sides = sides.into_iter().map(|(left, right)| (left.to_string(), right));
        let sides = Vec::from_iter(sides);
        self.parts.extend((!sides.is_empty()).then_some(Part::Equations(sides)));
    }

    /// Leaves out the columns that are blank in every row.
    pub(super) fn table(&mut self, mut table: Table) {
        for column in (0..table.header.len()).rev() {
            if table.rows.iter().all(|row| row.cells[column].is_empty()) {
                table.header.remove(column);
                table.rows.iter_mut().for_each(|row| _ = row.cells.remove(column));
            }
        }
        if !table.header.is_empty() {
            self.parts.push(Part::Table(table));
        }
    }
}

impl Table {
    pub(super) fn new(header: impl IntoIterator<Item = impl ToString>) -> Table {
        Table { header: header.into_iter().map(|it| it.to_string()).collect(), rows: Vec::new() }
    }

    /// Cells that are left out at the end are blank.
    pub(super) fn row(&mut self, location: Option<Location>, cells: impl Into<Vec<String>>) {
        let mut cells = cells.into();
        cells.resize(self.header.len(), String::new());
        self.rows.push(Row { cells, location, role: Role::Plain });
    }

    /// Gives a role to the last `count` rows.
    pub(super) fn mark_last(&mut self, count: usize, role: Role) {
        self.rows.iter_mut().rev().take(count).for_each(|row| row.role = role);
    }
}

/// `a, b`.
pub fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// `{a, b}`, or `∅`.
pub fn set(members: impl IntoIterator<Item = impl ToString>) -> String {
    match list(members) {
        members if members.is_empty() => "∅".to_owned(),
        members => format!("{{{members}}}"),
    }
}
