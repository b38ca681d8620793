//! Turns a table's sampled values into rows whose keys hold.

use std::collections::HashSet;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use super::{MIN_ROWS, SynthesisError, column};
use crate::sql::Fill;
use crate::table::text;
use crate::{ForeignKey, Table};

/// How often a row is varied before it is given up as one that the keys leave no room for.
const ATTEMPTS: usize = 40;

/// `pending` with parents before their children. A cycle is cut where its keys may be null.
pub(super) fn order(tables: &[Table], mut pending: Vec<usize>) -> Vec<usize> {
    let mut order = Vec::new();
    while !pending.is_empty() {
        let waits = |child: usize, key: &ForeignKey| {
            pending
                .iter()
                .any(|&other| other != child && tables[other].name == key.table)
        };
        let ready = |counts: &dyn Fn(&Table, &ForeignKey) -> bool| {
            pending.iter().position(|&child| {
                !tables[child]
                    .foreign_keys
                    .iter()
                    .any(|key| counts(&tables[child], key) && waits(child, key))
            })
        };
        let next = ready(&|_, _| true)
            .or_else(|| ready(&is_required))
            .unwrap_or(0);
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
    let keys = table
        .unique
        .iter()
        .chain([&table.primary_key])
        .filter(|key| !key.is_empty());
    let unique = Vec::from_iter(keys.filter_map(|key| table.columns_of(key)));
    let mut maker = Maker {
        tables,
        table,
        rows: Vec::new(),
        rng: ChaCha8Rng::seed_from_u64(seed),
    };
    // Where each row has a parent to itself, every parent gets one.
    let exclusive = table.foreign_keys.iter().filter(|key| {
        table
            .columns_of(&key.columns)
            .is_some_and(|key| unique.contains(&key))
    });
    let parents = exclusive
        .filter_map(|key| maker.parent(key))
        .map(|parent| parent.rows.len());
    let mut taken = vec![HashSet::new(); unique.len()];
    for number in 0..parents.chain([sampled.len(), MIN_ROWS]).max().unwrap_or(0) {
        let values = number
            .checked_rem(sampled.len())
            .map_or(&Value::Null, |index| &sampled[index]);
        let mut row = maker.draft(values)?;
        for attempt in 0..ATTEMPTS {
            maker.refer(&mut row, number, attempt)?;
            let marks = Vec::from_iter(unique.iter().map(|key| mark(&row, key)));
            let clash = |(marks, mark): (&HashSet<String>, &Option<String>)| {
                mark.as_ref().is_some_and(|mark| marks.contains(mark))
            };
            let Some(clash) = taken.iter().zip(&marks).position(clash) else {
                taken
                    .iter_mut()
                    .zip(marks)
                    .for_each(|(marks, mark)| marks.extend(mark));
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

    /// The next row, without its foreign keys.
    fn draft(&self, values: &Value) -> Result<Vec<Value>, SynthesisError> {
        let cell = |(index, own): (usize, &crate::Column)| {
            let Some(declared) = own
                .declaration
                .as_ref()
                .filter(|_| !column::is_foreign(self.table, index))
            else {
                return Ok(Value::Null);
            };
            let value = match declared.fill {
                Fill::AutoIncrement(start) | Fill::Sequence(start) => {
                    Some(start.saturating_add(self.rows.len() as i64).into())
                }
                Fill::Computed => None,
                _ => values
                    .get(&own.name)
                    .cloned()
                    .or_else(|| column::plain(self.table, index, self.rows.len())),
            };
            match value {
                None if is_needed(self.table, index) && declared.fill == Fill::Nothing => {
                    Err(SynthesisError::Unfillable {
                        file: self.file(),
                        table: self.table.name.clone(),
                        column: own.name.clone(),
                    })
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
            let pairs = parent.and_then(|parent| {
                Some(
                    table
                        .columns_of(&key.columns)?
                        .into_iter()
                        .zip(parent.columns_of(&key.targets)?),
                )
            });
            let pairs = Vec::from_iter(pairs.into_iter().flatten());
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
            let turn = if attempt == 0 {
                number
            } else {
                self.rng.random_range(0..1_u32 << 20) as usize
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
        for (index, own) in table.columns.iter().enumerate() {
            if row[index].is_null() && column::is_foreign(table, index) && is_needed(table, index) {
                let plain =
                    own.declaration
                        .as_ref()
                        .zip(column::plain(table, index, number + attempt));
                let (declared, value) = plain.ok_or_else(|| SynthesisError::Unfillable {
                    file: self.file(),
                    table: table.name.clone(),
                    column: own.name.clone(),
                })?;
                row[index] = column::stored(declared, &value);
            }
        }
        Ok(())
    }

    fn vary(&self, row: &mut [Value], key: &[usize], number: usize) {
        for &index in key
            .iter()
            .filter(|&&index| !column::is_foreign(self.table, index))
        {
            let declared = self.table.columns[index].declaration.as_ref();
            if let Some((declared, value)) = declared.zip(column::plain(self.table, index, number))
            {
                row[index] = column::stored(declared, &value);
            }
        }
    }
}

/// What a unique key holds, as a database that ignores case sees it. Nulls never clash.
fn mark(row: &[Value], key: &[usize]) -> Option<String> {
    let cell = |&index: &usize| match &row[index] {
        Value::Null => None,
        Value::Number(number) => Some(number.as_f64()?.to_string() + "\0"),
        other => Some(text(other).to_lowercase() + "\0"),
    };
    key.iter().map(cell).collect()
}

fn is_needed(table: &Table, column: usize) -> bool {
    let in_key = table
        .primary_key
        .iter()
        .any(|name| table.column(name) == Some(column));
    in_key
        || table.columns[column]
            .declaration
            .as_ref()
            .is_some_and(|declared| declared.not_null)
}

/// Whether every row needs a parent. One null column satisfies a composite key.
fn is_required(table: &Table, key: &ForeignKey) -> bool {
    key.columns.iter().all(|name| {
        table
            .column(name)
            .is_some_and(|column| is_needed(table, column))
    })
}
