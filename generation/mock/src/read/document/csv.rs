//! Separated values, as spreadsheets save them.

use indexmap::IndexMap;

use super::number::{self, Doubt};
use crate::lazy_regex::LazyRegex;
use crate::read::findings::{Findings, Row};
use crate::read::walk::File;
use crate::table::MAX_FILE_ROWS;
use crate::table::cell::{Record, typed};
use crate::table::format::Format;
use crate::words::Words;

const DELIMITERS: [u8; 4] = *b",;\t|";
/// How lines start that are not rows.
const REMARKS: [&str; 5] = ["sep=", "# ", "##", "#-", "```"];
/// How many lines decide the delimiter, and how far down the header may be.
const HEAD_LINES: usize = 30;

/// `mongoimport` lets a header give its column's type: `age.int32()`.
static MONGO_TYPE: LazyRegex = LazyRegex::new(r"\.[a-z_0-9]+\(.*\)$");

struct Line {
    number: usize,
    cells: Vec<String>,
}

pub(crate) fn read(file: &File, text: &str, findings: &mut Findings) {
    let delimiter = delimiter(text);
    let unclosed = unclosed_quotes(text, delimiter);
    if let Some(&first) = unclosed.first() {
        let line = text[..first].matches('\n').count() + 1;
        findings.warn(
            file,
            Some(line),
            "a quote is never closed, so it is left out",
        );
    }
    let kept = text
        .char_indices()
        .filter(|(at, _)| unclosed.binary_search(at).is_err());
    let text = String::from_iter(kept.map(|(_, letter)| letter));
    let lines = lines(&text, delimiter, MAX_FILE_ROWS + HEAD_LINES);
    let (names, mut rows) = split_header(&lines);
    if let [above @ .., last] = rows
        && Words::of(&last.cells[0]).is(&["total", "sum", "grandtotal"])
    {
        rows = above;
    }
    let width = rows
        .iter()
        .map(|line| line.cells.len())
        .max()
        .unwrap_or(0)
        .max(names.len());
    let mut records = vec![Record::new(); rows.len()];
    for index in 0..width {
        let cells = Vec::from_iter(
            rows.iter()
                .map(|line| line.cells.get(index).map_or("", String::as_str)),
        );
        let name = match names.get(index).filter(|name| !name.is_empty()) {
            Some(name) if !names[..index].contains(name) => {
                MONGO_TYPE.replace(name, "").into_owned()
            }
            Some(name) => format!("{name}{}", index + 1),
            None if cells.iter().all(|cell| cell.is_empty()) => continue,
            None => format!("column{}", index + 1),
        };
        let (values, doubt) = number::column(&cells, delimiter);
        if let Some(doubt) = doubt {
            let (row, why) = match doubt {
                Doubt::Separator(row) => (
                    row,
                    "could be a decimal or thousands, so it stays text; write it without the comma",
                ),
                Doubt::Text(row) => (row, "is kept as text, though most of the column is numbers"),
            };
            findings.warn(
                file,
                Some(rows[row].number),
                format!("`{}` under `{name}` {why}", cells[row]),
            );
        }
        for (record, value) in records.iter_mut().zip(values) {
            record.insert(name.clone(), value);
        }
    }
    if let Some(line) = rows
        .iter()
        .find(|line| !names.is_empty() && line.cells.len() > names.len())
    {
        let problem = format!(
            "{} cells, but the header has {}; a cell may need quotes",
            line.cells.len(),
            names.len()
        );
        findings.warn(file, Some(line.number), problem);
    }
    let rows = records.into_iter().map(|it| Row::new(file.stem(), it));
    findings.add(file, Format::Csv, rows);
}

/// Whether text under some other extension is unmistakably a table: an even one, with a header of
/// plain names, one of which rows are known by.
pub(crate) fn has_plain_header(head: &str) -> bool {
    let lines = lines(head, delimiter(head), HEAD_LINES);
    let (names, rows) = split_header(&lines);
    let is_plain = |name: &String| {
        name.len() < 40
            && name
                .chars()
                .all(|c| c.is_alphanumeric() || "_- .".contains(c))
    };
    let is_known_by =
        |name: &String| Words::of(name).last_is(&["id", "name", "code", "email", "username"]);
    let even = rows
        .iter()
        .filter(|line| line.cells.len() == names.len())
        .count();
    names.len() > 1
        && names.iter().all(is_plain)
        && names.iter().any(is_known_by)
        && 2 * even > rows.len()
}

/// The one that Excel's `sep=` line gives, or else the one that splits the most lines evenly.
fn delimiter(text: &str) -> u8 {
    if let Some(&stated) = text
        .strip_prefix("sep=")
        .and_then(|rest| rest.as_bytes().first())
    {
        return stated;
    }
    let evenness = |&delimiter: &u8| {
        let (width, count) = usual_width(&lines(text, delimiter, HEAD_LINES));
        (width > 1, count, width)
    };
    DELIMITERS
        .into_iter()
        .rev()
        .max_by_key(evenness)
        .unwrap_or(b',')
}

/// Where quotes open a cell that would swallow the lines below it: the text ends first, or the
/// next quote is on a later line and ends no cell.
fn unclosed_quotes(text: &str, delimiter: u8) -> Vec<usize> {
    let bytes = text.as_bytes();
    let is_edge = |byte: &u8| [delimiter, b'\n', b'\r'].contains(byte);
    let next_quote = |from: usize| text[from..].find('"').map(|at| from + at);
    let (mut unclosed, mut from) = (Vec::new(), 0);
    while let Some(open) = next_quote(from) {
        from = open + 1;
        if !bytes[..open].last().is_none_or(is_edge) {
            continue;
        }
        let mut close = next_quote(from);
        while let Some(at) = close.filter(|at| bytes.get(at + 1) == Some(&b'"')) {
            close = next_quote(at + 2);
        }
        let closes = |&at: &usize| {
            let after = bytes[at + 1..].iter().find(|&&byte| byte != b' ');
            after.is_none_or(is_edge) || !bytes[open..at].contains(&b'\n')
        };
        match close.filter(closes) {
            Some(at) => from = at + 1,
            None => unclosed.push(open),
        }
    }
    unclosed
}

/// The lines that hold something, without their empty last cells.
fn lines(text: &str, delimiter: u8, limit: usize) -> Vec<Line> {
    let mut reader = csv::ReaderBuilder::new();
    reader
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true);
    let records = reader
        .from_reader(text.as_bytes())
        .into_records()
        .map_while(Result::ok);
    let lines = records.map(|record| {
        let mut cells = Vec::from_iter(record.iter().map(|cell| cell.trim().to_owned()));
        cells.truncate(
            cells
                .iter()
                .rposition(|cell| !cell.is_empty())
                .map_or(0, |last| last + 1),
        );
        let number = record
            .position()
            .map_or(0, |position| position.line() as usize);
        Line { number, cells }
    });
    let is_remark = |cell: &String| REMARKS.iter().any(|start| cell.starts_with(start));
    lines
        .filter(|line| line.cells.first().is_some_and(|first| !is_remark(first)))
        .take(limit)
        .collect()
}

/// The commonest number of cells above one, and how many lines have it.
fn usual_width(lines: &[Line]) -> (usize, usize) {
    let mut counts = IndexMap::<usize, usize>::new();
    for line in lines
        .iter()
        .take(HEAD_LINES)
        .filter(|line| line.cells.len() > 1)
    {
        *counts.entry(line.cells.len()).or_default() += 1;
    }
    let usual = counts
        .into_iter()
        .max_by_key(|&(width, count)| (count, width));
    usual
        .filter(|&(_, count)| count > 1 || lines.len() < 3)
        .unwrap_or((1, 0))
}

/// The header and the rows below it. Titles above it are narrower, and a first line that holds a
/// number is a row, unless its numbers are years that name columns.
fn split_header(lines: &[Line]) -> (&[String], &[Line]) {
    let (width, _) = usual_width(lines);
    let start = lines
        .iter()
        .position(|line| line.cells.len() >= width)
        .unwrap_or(0);
    match lines[start..].split_first() {
        Some((first, rows))
            if first.cells.iter().all(|cell| typed(cell).is_string())
                || names_years(first, rows) =>
        {
            (&first.cells, rows)
        }
        _ => (&[], &lines[start..]),
    }
}

/// Whether a line's numbers are two or more rising years, above columns that are not mostly years.
fn names_years(first: &Line, rows: &[Line]) -> bool {
    let year = |line: &Line, index: usize| {
        let number = line.cells.get(index)?.parse::<u16>().ok()?;
        (1800..=2200).contains(&number).then_some(number)
    };
    let heading = |index: usize| {
        let below = rows.iter().filter_map(|row| year(row, index)).count();
        year(first, index).filter(|_| 2 * below < rows.len())
    };
    let numbers = (0..first.cells.len()).filter(|&index| !typed(&first.cells[index]).is_string());
    let years: Option<Vec<_>> = numbers.map(heading).collect();
    years.is_some_and(|years| years.len() > 1 && years.is_sorted_by(|a, b| a < b))
}
