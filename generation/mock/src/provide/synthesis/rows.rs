//! Turns a table's sampled values into rows whose keys hold.

use std::collections::HashSet;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use super::column;
use super::error::SynthesisError;
use crate::table::{Column, Fill, ForeignKey, Table, text};

/// The fewest rows that a table gets, if its keys allow as many.
pub(super) const MIN_ROWS: usize = 8;
/// How often a row is varied before it is given up as one that the keys leave no room for.
const ATTEMPTS: usize = 40;

/// `pending` with parents before their children. A cycle is cut where its keys may be null.
pub(super) fn order(tables: &[Table], mut pending: Vec<usize>) -> Vec<usize> {
    let mut order = Vec::new();
    while !pending.is_empty() {
        let waits = |child: usize, key: &ForeignKey| {
            let mut others = pending.iter().filter(|&&other| other != child);
            others.any(|&other| tables[other].name == key.table)
        };
        let ready = |counts: fn(&Table, &ForeignKey) -> bool| {
            pending.iter().position(|&child| {
                let mut keys = tables[child].foreign_keys.iter();
                !keys.any(|key| counts(&tables[child], key) && waits(child, key))
            })
        };
        let next = ready(|_, _| true).or(ready(is_required)).unwrap_or(0);
        order.push(pending.remove(next));
    }
    order
}

pub(super) fn make(
    tables: &[Table],
    index: usize,
    sampled: &[Value],
    seed: u64,
) -> Result<Vec<Vec<Value>>, SynthesisError> {
    let table = &tables[index];
    let keys = table.unique.iter().chain([&table.primary_key]);
    let keys = keys.filter(|key| !key.is_empty());
    let unique = Vec::from_iter(keys.filter_map(|key| table.columns_of(key)));
    let mut maker = Maker {
        tables,
        table,
        rows: Vec::new(),
        rng: ChaCha8Rng::seed_from_u64(seed),
    };
    // Where each row has a parent to itself, every parent gets one.
    let is_unique = |key: &[String]| table.columns_of(key).is_some_and(|it| unique.contains(&it));
    let keys = table.foreign_keys.iter();
    let exclusive = keys.filter(|it| is_unique(&it.columns));
    let parents = exclusive.filter_map(|key| Some(maker.parent(key)?.rows.len()));
    let mut taken = vec![HashSet::new(); unique.len()];
    for number in 0..parents.chain([sampled.len(), MIN_ROWS]).max().unwrap_or(0) {
        let values = number
            .checked_rem(sampled.len())
            .map_or(&Value::Null, |index| &sampled[index]);
        let mut row = maker.draft(values)?;
        for attempt in 0..ATTEMPTS {
            maker.refer(&mut row, number, attempt)?;
            let texts = Vec::from_iter(unique.iter().map(|key| key_text(&row, key)));
            let clash = |(texts, key_text): (&HashSet<String>, &Option<String>)| {
                key_text
                    .as_ref()
                    .is_some_and(|key_text| texts.contains(key_text))
            };
            let Some(clash) = taken.iter().zip(&texts).position(clash) else {
                for (taken, text) in taken.iter_mut().zip(texts) {
                    taken.extend(text);
                }
                maker.rows.push(row);
                break;
            };
            maker.vary(&mut row, &unique[clash], number + attempt);
        }
    }
    Ok(maker.rows)
}

struct Maker<'a> {
    tables: &'a [Table],
    table: &'a Table,
    rows: Vec<Vec<Value>>,
    rng: ChaCha8Rng,
}

impl<'a> Maker<'a> {
    fn parent(&self, key: &ForeignKey) -> Option<&'a Table> {
        self.tables.iter().find(|table| table.name == key.table)
    }

    fn file(&self) -> String {
        self.table.files.first().cloned().unwrap_or_default()
    }

    fn unfillable(&self, column: usize) -> SynthesisError {
        SynthesisError::Unfillable {
            file: self.file(),
            table: self.table.name.clone(),
            column: self.table.columns[column].name.clone(),
        }
    }

    /// The `number`th plain value of a column, as the column stores it.
    fn plain(&self, column: usize, number: usize) -> Option<Value> {
        let value = column::plain(self.table, column, number)?;
        Some(column::stored(self.table.declaration(column)?, &value))
    }

    /// The next row, without its foreign keys.
    fn draft(&self, values: &Value) -> Result<Vec<Value>, SynthesisError> {
        let cell = |(index, own): (usize, &Column)| {
            let declared = own.declaration.as_ref();
            let Some(declared) = declared.filter(|_| !self.table.is_foreign(index)) else {
                return Ok(Value::Null);
            };
            let value = match declared.fill {
                Fill::AutoIncrement(start) | Fill::Sequence(start) => {
                    Some(start.saturating_add(self.rows.len() as i64).into())
                }
                Fill::Computed => None,
                _ if let Some(value) = values.get(&own.name) => Some(value.clone()),
                _ => column::plain(self.table, index, self.rows.len()),
            };
            match value {
                None if is_needed(self.table, index) && declared.fill == Fill::Nothing => {
                    Err(self.unfillable(index))
                }
                value => Ok(column::stored(declared, &value.unwrap_or_default())),
            }
        };
        self.table.columns.iter().enumerate().map(cell).collect()
    }

    /// Points each foreign key at a parent: at first the one of the same number, so that every
    /// parent has children, and then any.
    fn refer(
        &mut self,
        row: &mut [Value],
        number: usize,
        attempt: usize,
    ) -> Result<(), SynthesisError> {
        let (table, mut settled) = (self.table, HashSet::new());
        for key in &table.foreign_keys {
            let parent = self.parent(key);
            let pairs = parent.and_then(|parent| table.column_pairs(key, parent));
            let pairs = pairs.unwrap_or_default();
            let own = [row.to_vec()];
            let parents = match parent {
                Some(parent) if parent.name != table.name => &parent.rows[..],
                Some(_) if self.rows.is_empty() && is_required(table, key) => &own[..],
                Some(_) => &self.rows[..],
                None => &[],
            };
            // Keys may share a column, as they share a tenant's id.
            let agrees = |parent: &&Vec<Value>| {
                pairs.iter().all(|&(from, to)| {
                    !parent[to].is_null() && (!settled.contains(&from) || row[from] == parent[to])
                })
            };
            let parents =
                Vec::from_iter(parents.iter().filter(agrees).filter(|_| !pairs.is_empty()));
            let turn = match attempt {
                0 => number,
                _ => self.rng.random_range(0..1_u32 << 20) as usize,
            };
            match turn.checked_rem(parents.len()) {
                Some(turn) => {
                    for &(from, to) in &pairs {
                        row[from] = parents[turn][to].clone();
                        settled.insert(from);
                    }
                }
                None if is_required(table, key) => {
                    return Err(SynthesisError::Orphan {
                        file: self.file(),
                        table: table.name.clone(),
                        parent: key.table.clone(),
                    });
                }
                None => {
                    // An earlier attempt may have found a parent.
                    for &(from, _) in pairs.iter().filter(|(from, _)| !settled.contains(from)) {
                        row[from] = Value::Null;
                    }
                }
            }
        }
        // A key that a null satisfies may still have columns that need a value.
        for (index, cell) in row.iter_mut().enumerate() {
            if cell.is_null() && table.is_foreign(index) && is_needed(table, index) {
                let plain = self.plain(index, number + attempt);
                *cell = plain.ok_or_else(|| self.unfillable(index))?;
            }
        }
        Ok(())
    }

    /// Gives the columns of a unique `key` other values, after a clash.
    fn vary(&self, row: &mut [Value], key: &[usize], number: usize) {
        for &index in key.iter().filter(|&&index| !self.table.is_foreign(index)) {
            if let Some(value) = self.plain(index, number) {
                row[index] = value;
            }
        }
    }
}

/// What a unique key holds, as a database that ignores case sees it. Nulls never clash.
fn key_text(row: &[Value], key: &[usize]) -> Option<String> {
    let cell = |&index: &usize| match &row[index] {
        Value::Null => None,
        Value::Number(number) => Some(number.as_f64()?.to_string() + "\0"),
        other => Some(text(other).to_lowercase() + "\0"),
    };
    key.iter().map(cell).collect()
}

/// Whether the column may not be null.
fn is_needed(table: &Table, column: usize) -> bool {
    let mut key = table.primary_key.iter();
    key.any(|name| table.column(name) == Some(column))
        || table
            .declaration(column)
            .is_some_and(|declared| declared.not_null)
}

/// Whether every row needs a parent. One null column satisfies a composite key.
fn is_required(table: &Table, key: &ForeignKey) -> bool {
    let columns = table.columns_of(&key.columns);
    columns.is_some_and(|columns| columns.into_iter().all(|it| is_needed(table, it)))
}
