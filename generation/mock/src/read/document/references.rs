//! Turns references to labelled rows into ids: Rails' `owner: ann` and Alice's `owner: '@ann'`
//! both become `owner_id`, with the id of the row `ann`.

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::Value;

use super::template::rails_id;
use crate::read::findings::{Batch, Row};
use crate::table::{Record, text, values};
use crate::words::Words;

/// The labelled rows of all files, by label.
type Labelled = BTreeMap<String, Vec<Row>>;
type Cell = (String, Value);

pub(crate) fn resolve(batches: &mut [Batch]) {
    let mut labelled = Labelled::new();
    for batch in batches.iter_mut() {
        let is_rails = is_rails(batch);
        for row in &mut batch.rows {
            let Some(label) = &row.label else { continue };
            if is_rails && !label.contains('<') && !row.record.contains_key("id") {
                row.record.insert("id".into(), rails_id(label).into());
            }
            labelled.entry(label.clone()).or_default().push(row.clone());
        }
    }
    for batch in batches {
        let is_rails = is_rails(batch);
        for row in batch.rows.iter_mut().filter(|row| row.label.is_some()) {
            let table = is_rails.then_some(row.table.as_str());
            let cells = std::mem::take(&mut row.record).into_iter();
            row.record = Record::from_iter(cells.flat_map(|it| resolved(it, table, &labelled)));
        }
    }
}

fn is_rails(batch: &Batch) -> bool {
    let is_home = |it: &Path| it.ends_with("test/fixtures") || it.ends_with("spec/fixtures");
    batch.file.extension() == "yml" && batch.file.path.ancestors().any(is_home)
}

/// The cells that stand in the place of one. `rails_table` is its table, if it is Rails' own.
fn resolved((column, cell): Cell, rails_table: Option<&str>, labelled: &Labelled) -> Vec<Cell> {
    let found = Option::<Vec<_>>::from_iter(values(&cell).map(|it| alice(it.as_str()?, labelled)));
    if let Some(mut found) = found.filter(|found| !found.is_empty()) {
        return vec![match cell {
            Value::Array(_) => (column, found.into()),
            _ if text(&cell).contains("->") => (column, found.remove(0)),
            _ => (column + "_id", found.remove(0)),
        }];
    }
    // A polymorphic reference names its table: `ann (User)`.
    let written = cell.as_str().unwrap_or_default();
    let (label, named) = written.split_once(" (").unwrap_or((written, &column));
    let rows = || labelled.get(label).into_iter().flatten();
    let id = |row: &Row| Some((format!("{column}_id"), row.record.get("id")?.clone()));
    let is_named = |row: &&Row| Words::of(&row.table) == Words::of(named);
    if let Some(id) = rows().find(is_named).and_then(id) {
        return vec![id];
    }
    // `author: ann` may refer to `users`, or be plain text. Only the model knows, so both are kept.
    let own = rails_table.filter(|_| !Words::of(&column).is_common());
    let id = own.and_then(|own| id(rows().find(|row| row.table != own)?));
    [(column, cell)].into_iter().chain(id).collect()
}

/// The value of `@ann`, `@ann->email`, or the first of `@user*`. Null if only the database knows it.
fn alice(reference: &str, labelled: &Labelled) -> Option<Value> {
    let reference = reference.strip_prefix('@')?;
    let (label, property) = reference.split_once("->").unwrap_or((reference, "id"));
    let start = label.split(['*', '{']).next()?;
    let (found, rows) = labelled.range(start.to_owned()..).next()?;
    let is_meant = found == label || (start != label && found.starts_with(start));
    is_meant.then(|| rows[0].record.get(property).cloned().unwrap_or_default())
}
