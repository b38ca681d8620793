//! Separated values, as spreadsheets save them.

use indexmap::IndexMap;

use super::number;
use crate::lazy_regex::LazyRegex;
use crate::read::findings::{Findings, Row};
use crate::read::walk::File;
use crate::table::{Format, MAX_FILE_ROWS, Record, typed};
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
        findings.warn_at(file, line, "a quote is never closed, so it is left out");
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
    let widths = rows.iter().map(|line| line.cells.len());
    let mut records = vec![Record::new(); rows.len()];
    for index in 0..widths.fold(names.len(), usize::max) {
        let cells = rows.iter().map(|line| line.cells.get(index));
        let cells = Vec::from_iter(cells.map(|cell| cell.map_or("", String::as_str)));
        let name = match names.get(index).filter(|name| !name.is_empty()) {
            Some(name) if !names[..index].contains(name) => {
                MONGO_TYPE.replace(name, "").into_owned()
            }
            Some(name) => format!("{name}{}", index + 1),
            None if cells.iter().all(|cell| cell.is_empty()) => continue,
            None => format!("column{}", index + 1),
        };
        let (values, doubt) = number::column(&cells, delimiter);
        if let Some((row, doubt)) = doubt {
            let problem = format!("`{}` under `{name}` {doubt}", cells[row]);
            findings.warn_at(file, rows[row].number, problem);
        }
        for (record, value) in records.iter_mut().zip(values) {
            record.insert(name.clone(), value);
        }
    }
    let width = names.len();
    if let Some(line) = rows.iter().find(|it| width > 0 && it.cells.len() > width) {
        let cells = line.cells.len();
        let problem = format!("{cells} cells, but the header has {width}; a cell may need quotes");
        findings.warn_at(file, line.number, problem);
    }
    let rows = records.into_iter().map(|it| Row::new(file.stem(), it));
    findings.add(file, Format::Csv, rows);
}

/// Whether text under some other extension is unmistakably a table: an even one, with a header of
/// plain names, one of which identifies the rows.
pub(crate) fn has_plain_header(head: &str) -> bool {
    let lines = lines(head, delimiter(head), HEAD_LINES);
    let (names, rows) = split_header(&lines);
    let is_letter = |letter: char| letter.is_alphanumeric() || "_- .".contains(letter);
    let is_plain = |name: &String| name.len() < 40 && name.chars().all(is_letter);
    let is_key = |it: &String| Words::of(it).last_is(&["id", "name", "code", "email", "username"]);
    let even = rows.iter().filter(|line| line.cells.len() == names.len());
    let is_header = names.len() > 1 && names.iter().all(is_plain) && names.iter().any(is_key);
    is_header && 2 * even.count() > rows.len()
}

/// The one that Excel's `sep=` line gives, or else the one that splits the most lines evenly.
fn delimiter(text: &str) -> u8 {
    if let [b's', b'e', b'p', b'=', stated, ..] = *text.as_bytes() {
        return stated;
    }
    let evenness = |&delimiter: &u8| {
        let (width, count) = usual_width(&lines(text, delimiter, HEAD_LINES));
        (width > 1, count, width)
    };
    let best = DELIMITERS.into_iter().rev().max_by_key(evenness);
    best.unwrap_or(b',')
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
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true);
    let reader = builder.delimiter(delimiter).from_reader(text.as_bytes());
    let lines = reader.into_records().map_while(Result::ok).map(|record| {
        let mut cells = Vec::from_iter(record.iter().map(|cell| cell.trim().to_owned()));
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        let number = record.position().map_or(0, |at| at.line() as usize);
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
    let widths = lines.iter().take(HEAD_LINES).map(|line| line.cells.len());
    for width in widths.filter(|&width| width > 1) {
        *counts.entry(width).or_default() += 1;
    }
    counts.retain(|_, count| *count > 1 || lines.len() < 3);
    let usual = counts.into_iter().max_by_key(|&(width, it)| (it, width));
    usual.unwrap_or((1, 0))
}

/// The header and the rows below it. Titles above it are narrower, and a first line that holds a
/// number is a row, unless its numbers are years that name columns.
fn split_header(lines: &[Line]) -> (&[String], &[Line]) {
    let (width, _) = usual_width(lines);
    let start = lines.iter().position(|line| line.cells.len() >= width);
    let is_text = |line: &Line| line.cells.iter().all(|cell| typed(cell).is_string());
    match &lines[start.unwrap_or(0)..] {
        [first, rows @ ..] if is_text(first) || names_years(first, rows) => (&first.cells, rows),
        rows => (&[], rows),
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
