//! Keys that mock data has without declaring them.

use std::collections::HashSet;

use super::cell::text;
use super::{ForeignKey, Table};
use crate::words::Words;

/// Infers undeclared keys from names and values, and points declared ones at their tables.
pub(crate) fn complete(tables: &mut [Table]) {
    for table in tables.iter_mut().filter(|it| it.primary_key.is_empty()) {
        table.primary_key.extend(natural_key(table));
    }
    let subjects = Vec::from_iter(tables.iter().map(|table| Words::subject(&table.subject)));
    for index in 0..tables.len() {
        let table = &tables[index];
        let declared = table.foreign_keys.iter();
        let declared = declared.map(|key| resolve(key, table, tables));
        let others = (0..table.columns.len()).filter(|&column| !table.is_foreign(column));
        let inferred = others.filter_map(|column| infer(index, column, tables, &subjects));
        tables[index].foreign_keys = declared.chain(inferred).collect();
    }
}

/// The column that is named as the table's own id, if no two rows outside tests share a value.
pub(crate) fn natural_key(table: &Table) -> Option<String> {
    let own = format!("{}id", Words::subject(&table.subject).joined());
    let names = Vec::from_iter(table.columns.iter().map(|column| Words::of(&column.name)));
    let named = |name: &str| names.iter().position(|words| words.is(&[name]));
    let column = ["id", &own, "uuid"].into_iter().find_map(named)?;
    let mut seen = HashSet::new();
    let mut live = table.cells(column).take_while(|&(row, _)| row < table.live);
    live.all(|(_, value)| seen.insert(text(value)))
        .then(|| table.columns[column].name.clone())
}

fn resolve(key: &ForeignKey, child: &Table, tables: &[Table]) -> ForeignKey {
    let mut key = key.clone();
    let is_parent = |table: &&Table| {
        table.format == child.format && table.subject.eq_ignore_ascii_case(&key.table)
    };
    if let Some(parent) = tables.iter().find(is_parent) {
        key.table.clone_from(&parent.name);
        if key.targets.is_empty() {
            key.targets.clone_from(&parent.primary_key);
        }
    }
    key
}

/// `for_product_id` refers to `products` if that has a key which holds most of its values.
fn infer(child: usize, column: usize, tables: &[Table], subjects: &[Words]) -> Option<ForeignKey> {
    let name = &tables[child].columns[column].name;
    let words = Words::of(name);
    // Django names a foreign key after its table alone.
    let is_bare = !words.last_is(&["id", "uuid"]);
    let stem = if is_bare { words } else { words.stem() };
    let is_filled = tables[child].cells(column).next().is_some();
    (!stem.is_empty() && (is_filled || !is_bare)).then_some(())?;
    // The more of the parent's name that the column spells out, the higher it ranks.
    let ranked = |index: usize| {
        let (parent, subject) = (&tables[index], &subjects[index]);
        let may_refer = index != child && parent.format.family() == tables[child].format.family();
        let [target] = &parent.primary_key[..] else {
            return None;
        };
        let rank = match subject.last()? {
            _ if !may_refer || (is_bare && stem != *subject) => return None,
            _ if stem.ends_in(subject) => 2 + subject.len(),
            last if stem.last() == Some(last) => 2,
            _ if subject.begins_with(&stem) => 1,
            _ => return None,
        };
        holds_most(parent, parent.column(target)?, &tables[child], column).then_some((rank, parent))
    };
    let parents = (0..tables.len()).rev().filter_map(ranked);
    let (_, parent) = parents.max_by_key(|&(rank, _)| rank)?;
    Some(ForeignKey {
        columns: vec![name.to_owned()],
        table: parent.name.clone(),
        targets: parent.primary_key.clone(),
    })
}

fn holds_most(parent: &Table, key: usize, child: &Table, column: usize) -> bool {
    let keys: HashSet<_> = parent.cells(key).map(|(_, value)| text(value)).collect();
    let cells = child.cells(column);
    let held = cells.filter(|(_, it)| keys.contains(&text(it))).count();
    2 * held >= child.cells(column).count()
}
