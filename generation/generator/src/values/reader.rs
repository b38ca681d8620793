//! Reads a values file, and says where it is wrong.

use std::path::Path;

use indexmap::IndexMap;
use serde::Deserialize;
use serde_json::Value;
use tecton_input::{Document, InputError, Source};

use super::{
    ABOUT_KEY, Entry, FORMAT_VERSION, Item, JOINED_ROWS_KEY, Listing, VERSION_KEY, Values, key,
};
use crate::{Class, Reference};

/// An entry in its long form.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Long {
    #[serde(default)]
    value: Value,
    #[serde(default)]
    class: Class,
    origin: Option<String>,
    table: Option<String>,
    column: Option<String>,
    row: Option<usize>,
}

impl Values {
    /// Reads a file in JSON or YAML.
    pub fn load(path: &Path) -> Result<Self, InputError> {
        Self::parse(Source::read(path)?)
    }

    /// Reads text in JSON or YAML.
    pub fn parse(source: Source) -> Result<Self, InputError> {
        let reader = Reader(Document::json_or_yaml(source)?);
        let Some(top) = reader.0.value().as_object() else {
            return Err(reader.misshapen(&[], "an object with operations as its keys"));
        };
        let known = 1..=FORMAT_VERSION;
        let version = top.get(VERSION_KEY);
        if let Some(version) = version.filter(|v| !v.as_u64().is_some_and(|v| known.contains(&v))) {
            let title = format!(
                "this values file has version {version}, and this release reads version \
                 {FORMAT_VERSION}"
            );
            let hint = Some("a newer version needs a newer tecton");
            return Err(reader.0.error_at(&[VERSION_KEY], title, hint).into());
        }
        let mut values = Self {
            file: Some(reader.0.source().name().to_owned()),
            ..Self::default()
        };
        for (name, content) in top {
            match name.as_str() {
                VERSION_KEY | "$schema" => {}
                ABOUT_KEY => values.about = content.clone(),
                _ => {
                    let listing = values.operations.entry(key::tidy_operation(name));
                    reader.listing(name, content, listing.or_default())?;
                }
            }
        }
        Ok(values)
    }
}

struct Reader(Document);

impl Reader {
    fn listing(
        &self,
        operation: &str,
        content: &Value,
        into: &mut Listing,
    ) -> Result<(), InputError> {
        let Some(content) = content.as_object() else {
            return Err(self.misshapen(&[operation], "an object with components as its keys"));
        };
        for (name, list) in content {
            let Some(list) = list.as_array() else {
                return Err(self.misshapen(&[operation, name], "a list of values"));
            };
            for (index, item) in list.iter().enumerate() {
                let index = index.to_string();
                let at = [operation, name, &index];
                if name != JOINED_ROWS_KEY {
                    let entries = into.components.entry(name.trim().to_owned()).or_default();
                    entries.push(self.entry(&at, item)?);
                    continue;
                }
                let Some(fields) = item.as_object() else {
                    return Err(self.misshapen(&at, "an object with components as its keys"));
                };
                let mut row = IndexMap::new();
                for (key, item) in fields {
                    let entry = self.entry(&[operation, name, &index, key], item)?;
                    row.insert(key.clone(), entry);
                }
                into.joints.push(row);
            }
        }
        Ok(())
    }

    fn entry(&self, at: &[&str], item: &Value) -> Result<Entry, InputError> {
        let Some(fields) = item.as_object() else {
            return Ok(Entry::new(Item::Value(item.clone()), Class::Typical));
        };
        let long: Long = self.0.typed_at(at, item)?;
        let has_value = fields.contains_key("value");
        let item = match (has_value, long.table, long.column, long.row) {
            (true, None, None, None) => Item::Value(long.value),
            (false, Some(table), Some(column), row) => {
                Item::Reference(Reference { table, column, row })
            }
            _ => return Err(self.misshapen(at, "either `value`, or `table` and `column`")),
        };
        Ok(Entry {
            item,
            class: long.class,
            origin: long.origin,
        })
    }

    fn misshapen(&self, at: &[&str], expected: &str) -> InputError {
        let hint = r#"a values file looks like {"POST /range": {"low": [-10, 0, 42]}}"#;
        let title = format!("expected {expected}");
        self.0.error_at(at, title, Some(hint)).into()
    }
}
