//! Rows of text, lined up for a terminal.

/// A line for each row, with two spaces between columns.
pub fn align<const N: usize>(rows: &[[String; N]]) -> String {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: [usize; N] = std::array::from_fn(|column| width(column).unwrap_or(0));
    let line = |row: &[String; N]| {
        let cells = row.iter().zip(widths);
        let padded = String::from_iter(cells.map(|(cell, width)| format!("{cell:width$}  ")));
        format!("{}\n", padded.trim_end())
    };
    rows.iter().map(line).collect()
}
