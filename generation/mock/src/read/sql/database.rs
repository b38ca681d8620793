//! The tables as the statements so far have left them.

use std::collections::HashMap;

use indexmap::IndexMap;
use serde_json::Value;

use super::column::{Enums, SCHEMA_MARK};
use super::error::{Outcome, StatementError};
use super::token::Name;
use crate::read::findings::Findings;
use crate::read::walk::File;
use crate::table::{Fill, ForeignKey, Format, MAX_FILE_ROWS, Record, Table, text};

/// A cell of an insert. `None` leaves it to the database.
pub(super) type Cell = Option<Value>;

const DEFAULT_SCHEMA: &str = "public";

pub(super) struct Database {
    format: Format,
    /// By lower-case name.
    tables: IndexMap<String, Entry>,
    /// The schema and the file that first created a table of each lower-case name.
    origins: HashMap<String, (Option<String>, String)>,
    /// The names of tables whose own name was taken, by their schema and that name.
    aliases: HashMap<(String, String), String>,
    pub(super) enums: Enums,
}

struct Entry {
    table: Table,
    /// The columns that an insert without a list fills.
    order: Vec<String>,
    /// The highest number that a counted column holds.
    counter: Option<i64>,
    /// The file that first gave each key.
    keys: HashMap<String, String>,
    /// The file that is being read, and the rows that it has added.
    added: (String, usize),
}

impl Database {
    pub(super) fn new(format: Format) -> Self {
        Self {
            format,
            tables: IndexMap::new(),
            origins: HashMap::new(),
            aliases: HashMap::new(),
            enums: HashMap::new(),
        }
    }

    /// Notes a `CREATE TABLE`, and sets it apart from another schema's table of the same name.
    pub(super) fn declare(&mut self, name: &Name, file: &File) {
        let (schema, bare) = place(name.schema.as_deref(), &name.bare);
        let origin = (name.schema.clone(), file.name.clone());
        if !self.tables.contains_key(&bare) {
            self.origins.insert(bare, origin);
            return;
        }
        let (first, first_file) = self.origins.entry(bare.clone()).or_insert(origin);
        // A dump often names the schema that the migrations of the same table leave out.
        let is_comparable = (first.is_some() && name.schema.is_some()) || *first_file == file.name;
        if is_comparable && first.as_deref().unwrap_or(DEFAULT_SCHEMA) != schema {
            let own = format!("{schema}_{bare}");
            self.aliases.insert((schema, bare), own);
        }
    }

    /// What the table that a statement names is called here.
    pub(super) fn resolve(&self, name: &Name) -> String {
        let place = place(name.schema.as_deref(), &name.bare);
        self.aliases.get(&place).unwrap_or(&name.bare).clone()
    }

    /// Points the foreign keys that name a schema at the table that they mean.
    pub(super) fn resolve_references(&mut self) {
        let keys = foreign_keys(&mut self.tables);
        for key in keys {
            if let Some((schema, bare)) = key.table.split_once(SCHEMA_MARK) {
                let alias = self.aliases.get(&place(Some(schema), bare));
                key.table = alias.map_or(bare, String::as_str).to_owned();
            }
        }
    }

    pub(super) fn get(&mut self, name: &str) -> Option<&mut Table> {
        Some(&mut self.tables.get_mut(&name.to_lowercase())?.table)
    }

    /// The table called `name`, made if need be, and the named types that its columns may have.
    pub(super) fn with_enums(&mut self, name: &str) -> (&mut Table, &Enums) {
        let entry = entry(&mut self.tables, name, self.format);
        (&mut entry.table, &self.enums)
    }

    pub(super) fn set_order(&mut self, table: &str, order: Vec<String>) {
        entry(&mut self.tables, table, self.format).order = order;
    }

    pub(super) fn append_to_order(&mut self, table: &str, column: String) {
        let order = &mut entry(&mut self.tables, table, self.format).order;
        if !order.iter().any(|it| it.eq_ignore_ascii_case(&column)) {
            order.push(column);
        }
    }

    pub(super) fn insert(
        &mut self,
        table: &str,
        columns: Option<&[String]>,
        cells: Vec<Cell>,
        file: &File,
    ) -> Outcome {
        let entry = entry(&mut self.tables, table, self.format);
        let numbered = |number| format!("column{number}");
        let names = match columns {
            Some(columns) => columns.to_vec(),
            None if entry.order.is_empty() => (1..=cells.len()).map(numbered).collect(),
            // An early seed may lack the columns that later migrations added.
            None => entry.order.iter().take(cells.len()).cloned().collect(),
        };
        let (values, columns) = (cells.len(), names.len());
        if values != columns {
            return Err(StatementError::Width { values, columns });
        }
        let cells = names.into_iter().zip(cells);
        let given = cells.filter_map(|(name, cell)| Some((name, cell?)));
        entry.add(given.collect(), file);
        Ok(())
    }

    pub(super) fn rename_table(&mut self, old: &str, new: Name) {
        let Some(mut entry) = self.tables.shift_remove(&old.to_lowercase()) else {
            return;
        };
        let renamed = Table::new(&new.bare.to_lowercase(), self.format);
        (entry.table.name, entry.table.subject) = (renamed.name, renamed.subject);
        entry.table.spelling = Some(new.spelling);
        self.tables.insert(new.bare.to_lowercase(), entry);
        let keys = foreign_keys(&mut self.tables);
        keys.filter(|key| key.table.eq_ignore_ascii_case(old))
            .for_each(|key| key.table.clone_from(&new.bare));
    }

    pub(super) fn rename_column(&mut self, table: &str, old: &str, new: Name) {
        let rename = |name: &mut String| {
            if name.eq_ignore_ascii_case(old) {
                name.clone_from(&new.bare);
            }
        };
        let keys = foreign_keys(&mut self.tables);
        keys.filter(|key| key.table.eq_ignore_ascii_case(table))
            .flat_map(|key| &mut key.targets)
            .for_each(rename);
        let Entry { table, order, .. } = entry(&mut self.tables, table, self.format);
        if let Some(column) = table.declaration_mut(old) {
            column.spelling.clone_from(&new.spelling);
        }
        let foreign = table.foreign_keys.iter_mut().map(|key| &mut key.columns);
        let keys = foreign
            .chain(&mut table.unique)
            .chain([&mut table.primary_key, order]);
        keys.flatten().for_each(rename);
        table.columns.iter_mut().for_each(|it| rename(&mut it.name));
    }

    pub(super) fn drop_column(&mut self, table: &str, name: &str) {
        let Entry { table, order, .. } = entry(&mut self.tables, table, self.format);
        let Some(index) = table.column(name) else {
            return;
        };
        let is_other = |column: &String| !column.eq_ignore_ascii_case(name);
        table.columns.remove(index);
        for row in &mut table.rows {
            row.remove(index);
        }
        let foreign = &mut table.foreign_keys;
        foreign.retain(|key| key.columns.iter().all(is_other));
        table.unique.retain(|key| key.iter().all(is_other));
        table.primary_key.retain(is_other);
        order.retain(is_other);
    }

    pub(super) fn drop_table(&mut self, name: &str) {
        self.tables.shift_remove(&name.to_lowercase());
    }

    pub(super) fn finish(self, findings: &mut Findings) {
        let tables = self.tables.into_iter();
        for (name, entry) in tables.filter(|(_, entry)| !entry.table.columns.is_empty()) {
            // Each SQLite file is a database of its own, whatever its tables are called.
            let key = format!("{name} {}", findings.tables.len());
            findings.tables.insert((self.format, key), entry.table);
        }
    }
}

fn place(schema: Option<&str>, table: &str) -> (String, String) {
    let schema = schema.unwrap_or(DEFAULT_SCHEMA);
    (schema.to_owned(), table.to_lowercase())
}

fn entry<'a>(tables: &'a mut IndexMap<String, Entry>, name: &str, format: Format) -> &'a mut Entry {
    let name = name.to_lowercase();
    tables.entry(name.clone()).or_insert_with(|| Entry {
        table: Table::new(&name, format),
        order: Vec::new(),
        counter: None,
        keys: HashMap::new(),
        added: (String::new(), 0),
    })
}

impl Entry {
    /// Adds a row, unless another file gave one with its key: a database could not hold both.
    fn add(&mut self, given: Record, file: &File) {
        if self.added.0 != file.name {
            self.added = (file.name.clone(), 0);
        }
        if self.added.1 >= MAX_FILE_ROWS {
            return;
        }
        let key = self.key(&given);
        if *self.keys.entry(key).or_insert_with(|| file.name.clone()) == file.name {
            self.added.1 += 1;
            let record = self.filled(given);
            self.table.push(record, &file.name, file.is_test);
        }
    }

    /// The primary key's values, or all values where it is not given.
    fn key(&self, record: &Record) -> String {
        let id = ["id".to_owned()];
        let columns = match &self.table.primary_key[..] {
            [] => &id,
            declared => declared,
        };
        let filled = || record.iter().filter(|(_, value)| !value.is_null());
        let cell = |column: &String| filled().find(|(name, _)| name.eq_ignore_ascii_case(column));
        let cells: Option<Vec<_>> = columns.iter().map(cell).collect();
        let cells = cells.unwrap_or_else(|| record.iter().collect());
        Vec::from_iter(cells.into_iter().map(|(_, value)| text(value))).join("\0")
    }

    /// The row as the database would store it, with its defaults and counters.
    fn filled(&mut self, mut record: Record) -> Record {
        for column in &self.table.columns {
            let Some(declaration) = &column.declaration else {
                continue;
            };
            let is_its = |name: &String| name.eq_ignore_ascii_case(&column.name);
            let given = record.keys().position(is_its);
            let given = given.and_then(|index| record.shift_remove_index(index));
            let given = given.map(|(_, value)| declaration.stored(value));
            let value = match (&declaration.fill, given) {
                (&Fill::AutoIncrement(start) | &Fill::Sequence(start), given) => {
                    let next = self.counter.map_or(start, |last| last.saturating_add(1));
                    let given = given.filter(|value| !value.is_null());
                    let value = given.unwrap_or(next.max(start).into());
                    self.counter = self.counter.max(value.as_i64());
                    value
                }
                (Fill::Default(value), None) => value.clone(),
                (_, given) => given.unwrap_or_default(),
            };
            record.insert(column.name.clone(), value);
        }
        record
    }
}

fn foreign_keys(tables: &mut IndexMap<String, Entry>) -> impl Iterator<Item = &mut ForeignKey> {
    let entries = tables.values_mut();
    entries.flat_map(|entry| &mut entry.table.foreign_keys)
}
