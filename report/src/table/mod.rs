//! One model of a table, for the page, the terminal and the exported files.

mod formats;

use crate::escape;
use crate::metric::Metric;
use crate::number::Format;

/// The longest name that the page keeps on one line.
const UNBROKEN_UP_TO: usize = 32;

/// A titled table.
#[derive(Clone, Debug)]
pub struct Table {
    /// The name of its files.
    pub name: String,
    pub title: String,
    /// How to read it.
    pub note: String,
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

impl Table {
    pub fn new(name: &str, title: &str, columns: &[impl AsRef<str>]) -> Self {
        Self {
            name: name.to_owned(),
            title: escape::line(title),
            note: String::new(),
            columns: (columns.iter().map(|column| escape::line(column.as_ref()))).collect(),
            rows: Vec::new(),
        }
    }

    pub fn noted(mut self, note: &str) -> Self {
        self.note = escape::line(note);
        self
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = Cell>) {
        self.rows.push(row.into_iter().collect());
    }

    /// The table without the columns that no row fills.
    pub fn pruned(mut self) -> Self {
        for column in (0..self.columns.len()).rev() {
            if self.rows.iter().all(|row| row[column].shown.is_empty()) {
                self.columns.remove(column);
                self.rows
                    .iter_mut()
                    .for_each(|row| drop(row.remove(column)));
            }
        }
        self
    }

    /// For each column, whether it holds figures, which are set flush right.
    pub fn numeric(&self) -> Vec<bool> {
        let numeric = |column: usize| self.rows.iter().any(|row| row[column].kind == Kind::Figure);
        (0..self.columns.len()).map(numeric).collect()
    }
}

/// How a cell is set.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    #[default]
    Name,
    Prose,
    Code,
    Figure,
}

/// One cell. The default is an empty one.
#[derive(Clone, Debug, Default)]
pub struct Cell {
    pub kind: Kind,
    pub shown: String,
    /// The figure before rounding, for CSV.
    pub value: Option<f64>,
    pub strong: bool,
}

impl Cell {
    fn new(kind: Kind, text: &str) -> Self {
        Self {
            kind,
            shown: escape::line(text),
            ..Self::default()
        }
    }

    /// A few words.
    pub fn name(text: impl AsRef<str>) -> Self {
        Self::new(Kind::Name, text.as_ref())
    }

    /// Text that may run over several lines.
    pub fn prose(text: impl AsRef<str>) -> Self {
        Self::new(Kind::Prose, text.as_ref())
    }

    /// An operation, a hash or the like.
    pub fn code(text: impl AsRef<str>) -> Self {
        Self::new(Kind::Code, text.as_ref())
    }

    /// Text that stands in a column of figures, such as `9 of 10`.
    pub fn tally(text: impl AsRef<str>) -> Self {
        Self::new(Kind::Figure, text.as_ref())
    }

    /// A figure, or an empty cell where there is none.
    pub fn figure(format: Format, value: impl Into<Option<f64>>) -> Self {
        let value = value.into();
        Self {
            value,
            ..Self::tally(value.map(|value| format.show(value)).unwrap_or_default())
        }
    }

    pub fn count(count: usize) -> Self {
        Self::figure(Format::Count, count as f64)
    }

    pub fn of(metric: Metric, value: Option<f64>) -> Self {
        Self::figure(metric.format, value)
    }

    pub fn strong_if(mut self, strong: bool) -> Self {
        self.strong = strong;
        self
    }

    /// Its class in the page's style sheet.
    pub fn class(&self) -> &'static str {
        match self.kind {
            Kind::Name if self.shown.chars().count() <= UNBROKEN_UP_TO => "w",
            Kind::Name | Kind::Prose => "p",
            Kind::Code => "c",
            Kind::Figure => "n",
        }
    }
}
