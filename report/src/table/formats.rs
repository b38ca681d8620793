//! A table as CSV, Markdown, LaTeX and plain text.

use std::io::{self, Write};

use super::{Cell, Table};
use crate::escape;

impl Table {
    /// Figures are plain numbers here, with more digits than the page shows.
    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let field = |cell: &Cell| match cell.value {
            Some(value) => ((value * 1e9).round() / 1e9 + 0.0).to_string(),
            None => escape::spreadsheet(&cell.shown),
        };
        let mut csv = csv::Writer::from_writer(out);
        csv.write_record(
            self.columns
                .iter()
                .map(|column| escape::spreadsheet(column)),
        )?;
        for row in &self.rows {
            csv.write_record(row.iter().map(field))?;
        }
        csv.flush()
    }

    pub fn markdown(&self) -> String {
        let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
        let rule = |numeric| if numeric { "--:" } else { "---" }.to_owned();
        let mut lines = self.escaped(escape::markdown, |text| format!("**{text}**"));
        lines.insert(1, self.numeric().into_iter().map(rule).collect());
        let table: String = lines.into_iter().map(line).collect();
        match self.note.as_str() {
            "" => table,
            note => format!("{table}\n{}\n", escape::markdown(note)),
        }
    }

    /// A `tabular` for `\input`, which needs `booktabs`.
    pub fn latex(&self) -> String {
        let alignment = |numeric| if numeric { 'r' } else { 'l' };
        let columns: String = self.numeric().into_iter().map(alignment).collect();
        let mut lines: Vec<String> = self
            .escaped(escape::latex, |text| format!("\\textbf{{{text}}}"))
            .iter()
            .map(|cells| format!("{} \\\\\n", cells.join(" & ")))
            .collect();
        lines.insert(1, "\\midrule\n".to_owned());
        let caption = escape::latex(&format!("{}. {}", self.title, self.note));
        format!(
            "% {caption}\n\\begin{{tabular}}{{{columns}}}\n\\toprule\n{}\\bottomrule\n\\end{{tabular}}\n",
            lines.concat()
        )
    }

    /// Aligned columns, for a terminal.
    pub fn text(&self) -> String {
        let lines = self.escaped(str::to_owned, |text| text);
        let width = |column: usize| lines.iter().map(|line| line[column].chars().count()).max();
        let layout: Vec<_> = (self.numeric().into_iter().enumerate())
            .map(|(column, numeric)| (width(column).unwrap_or(0), numeric))
            .collect();
        let padded = |(cell, &(width, numeric)): (&String, &(usize, bool))| match numeric {
            true => format!("{cell:>width$}  "),
            false => format!("{cell:width$}  "),
        };
        let line = |cells: &Vec<String>| {
            let line: String = cells.iter().zip(&layout).map(padded).collect();
            format!("{}\n", line.trim_end())
        };
        lines.iter().map(line).collect()
    }

    /// The headings and then the rows.
    fn escaped(&self, escape: fn(&str) -> String, bold: fn(String) -> String) -> Vec<Vec<String>> {
        let cell = |cell: &Cell| match cell.strong && !cell.shown.is_empty() {
            true => bold(escape(&cell.shown)),
            false => escape(&cell.shown),
        };
        let headings = self.columns.iter().map(|column| escape(column)).collect();
        let rows = self.rows.iter().map(|row| row.iter().map(cell).collect());
        std::iter::once(headings).chain(rows).collect()
    }
}
