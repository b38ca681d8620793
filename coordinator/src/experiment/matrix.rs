//! A matrix: an arm for each combination of its axes' levels.

use serde_json::{Map, Value};
use tecton_input::InputError;

use super::arm::Arm;
use super::file::NOT_AXES;
use super::reader::Reader;
use super::setting::{Setting, is_fit_name};

const MAX_CELLS: usize = 1000;
/// The axes whose level appears in an arm's name without the key, such as `llm` for `provider`.
const BARE_AXES: [&str; 4] = ["preset", "provider", "model", "sampler"];

impl Reader<'_> {
    /// The arms of every matrix, duplicates included, each with its matrix's place.
    pub fn matrix_arms(&mut self) -> Result<Vec<(Vec<String>, Arm)>, InputError> {
        let tables = match &self.file.matrix {
            Value::Null => Vec::new(),
            Value::Array(many) => (many.iter().enumerate())
                .map(|(index, table)| (vec!["matrix".to_owned(), index.to_string()], table))
                .collect(),
            one => vec![(vec!["matrix".to_owned()], one)],
        };
        let mut arms = Vec::new();
        for (place, table) in tables {
            let Some(table) = table.as_object().filter(|table| !table.is_empty()) else {
                let hint = Some("such as `k = [1, 2]`");
                return self.refuse(&place, "a matrix is a table of lists", hint);
            };
            for cell in self.cells(&place, table)? {
                if let Some(mut arm) = self.arm(&cell)? {
                    arm.name = name(&arm, &cell);
                    if !is_fit_name(&arm.name) {
                        let title = format!("`{}` is too long for an arm's name", arm.name);
                        return self.refuse(&place, title, Some("move keys to [defaults]"));
                    }
                    arms.push((place.clone(), arm));
                }
            }
        }
        Ok(arms)
    }

    fn cells<'a>(
        &self,
        place: &[String],
        table: &'a Map<String, Value>,
    ) -> Result<Vec<Vec<Setting<'a>>>, InputError> {
        let path = Vec::from_iter(place.iter().map(String::as_str));
        let mut cells = vec![Vec::new()];
        for axis in Setting::all_of(&path, table) {
            let levels = match axis.value {
                Value::Array(levels) if !NOT_AXES.contains(&axis.key) => &levels[..],
                one => std::slice::from_ref(one),
            };
            if levels.is_empty() {
                return self.refuse(&axis.place(), "the list is empty", None);
            }
            if cells.len() * levels.len() > MAX_CELLS {
                let title = format!("the matrix has more than the limit of {MAX_CELLS} cells");
                return self.refuse(&axis.place(), title, None);
            }
            let levels = Vec::from_iter(levels.iter().map(|value| Setting {
                value,
                ..axis.clone()
            }));
            levels.iter().try_for_each(|level| self.check(level))?;
            let extended = cells.iter().flat_map(|cell: &Vec<_>| {
                (levels.iter()).map(|level| [cell, std::slice::from_ref(level)].concat())
            });
            cells = extended.collect();
        }
        Ok(cells)
    }
}

/// An arm is named after the axes that apply to it, however many levels they have, so that adding
/// a level renames no arm.
fn name(arm: &Arm, cell: &[Setting<'_>]) -> String {
    let record = arm.record();
    let applies =
        |axis: &&Setting<'_>| !NOT_AXES.contains(&axis.key) && arm.ignores(axis.key).is_none();
    let word = |Setting { key, value, .. }: &Setting<'_>| {
        let level = (value.as_str()).map_or_else(|| value.to_string(), str::to_owned);
        match *key {
            "peer" => record.peer.clone().unwrap_or(level),
            "model" => record.model.clone().unwrap_or(level),
            _ if BARE_AXES.contains(key) => level,
            _ => format!("{key}={level}"),
        }
    };
    let prefix = Some(arm.name.clone()).filter(|prefix| !prefix.is_empty());
    let words = Vec::from_iter(
        prefix
            .into_iter()
            .chain(cell.iter().filter(applies).map(word)),
    );
    match words.is_empty() {
        true => record.provider.unwrap_or_default(),
        false => words.join(" "),
    }
}
