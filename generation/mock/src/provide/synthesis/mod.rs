//! Makes data where there is only its shape, as the paper's section VI does: each table or schema
//! is decomposed, the providers are asked for values, and these are sampled 1-way.

mod column;
pub(crate) mod error;
mod identity;
pub(crate) mod output;
mod rows;
mod xml;
mod xsd;

use indexmap::IndexMap;
use serde_json::Value;
use tecton_generator::{
    Candidate, Class, Component, Operation, Options, Pool, Sampler, Spec, records,
};

use self::error::SynthesisError;
use self::output::Synthesised;
use self::rows::MIN_ROWS;
use crate::bind::names::open_components;
use crate::data::MockData;
use crate::read::findings::SchemaContent;
use crate::table::{Format, Table, text};

const MAX_VALUES: usize = 16;

/// The shapes that are to be filled, as a spec that any provider can give values for.
#[derive(Debug)]
pub struct Synthesis {
    spec: Spec,
    /// Every SQL table, since those that have rows may be referred to.
    tables: Vec<Table>,
    /// By the name of their operation.
    targets: IndexMap<String, Target>,
}

#[derive(Debug)]
enum Target {
    Table(usize),
    Json,
    Xml(xsd::Root),
}

impl Synthesis {
    /// Plans rows for each declared table that has none, and documents for each XSD and JSON Schema.
    pub fn plan(data: &MockData) -> Result<Self, SynthesisError> {
        let declared = data.tables().iter().filter(|it| it.format == Format::Sql);
        let tables = Vec::from_iter(declared.cloned());
        let mut shapes = Vec::new();
        for (index, table) in tables.iter().enumerate() {
            if table.rows.is_empty() && table.spelling.is_some() {
                let name = table.name.clone();
                shapes.push((name, column::schema(table), Target::Table(index)));
            }
        }
        for schema in &data.schemas {
            match &schema.content {
                SchemaContent::Json(value) => {
                    shapes.push((schema.name.clone(), value.clone(), Target::Json))
                }
                SchemaContent::Xsd(text) => {
                    let roots = xsd::roots(text).into_iter();
                    shapes
                        .extend(roots.map(|(it, shape)| (it.name.clone(), shape, Target::Xml(it))));
                }
            }
        }
        let (mut schemas, mut targets) = (Vec::new(), IndexMap::new());
        for (name, shape, target) in shapes {
            let name = name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
            let numbered = (2..).map(|number| format!("{name}{number}"));
            let mut names = [name.clone()].into_iter().chain(numbered);
            let is_free = |name: &String| !targets.contains_key(&operation_name(name));
            let name = names.find(is_free).unwrap_or_default();
            targets.insert(operation_name(&name), target);
            schemas.push((name, shape));
        }
        if schemas.is_empty() {
            return Err(SynthesisError::NoSchema);
        }
        let spec = Spec::from_schemas(&schemas).map_err(Box::new)?;
        Ok(Self {
            spec,
            tables,
            targets,
        })
    }

    /// One operation for each table or schema, `POST /name`, whose body is a row or a document.
    pub fn spec(&self) -> &Spec {
        &self.spec
    }

    /// Makes the data from the candidates for [`Self::spec`]. The same pool and seed give the same bytes.
    pub fn rows(&self, pool: &Pool, seed: u64) -> Result<Synthesised, SynthesisError> {
        let mut options = Options::paper();
        (options.sampler, options.k, options.seed, options.max_values) =
            (Sampler::Covering, 1, seed, MAX_VALUES);
        let mut sampled = records(&self.spec, &self.storable(pool, seed), &options)?;
        let mut made = Synthesised::default();
        made.warnings.extend(self.spec.warnings().iter().cloned());
        let mut drafts = IndexMap::new();
        for (operation, target) in &self.targets {
            let name = operation.rsplit('/').next().unwrap_or_default();
            let records = sampled.shift_remove(operation).unwrap_or_default();
            match target {
                Target::Table(index) => drop(drafts.insert(*index, records)),
                Target::Json => made.add_json(name, records),
                Target::Xml(root) => {
                    let records = records.into_iter();
                    made.add_xml(name, records.filter_map(|it| xml::document(root, it)));
                }
            }
        }
        let mut tables = self.tables.clone();
        for index in rows::order(&tables, drafts.keys().copied().collect()) {
            tables[index].rows = rows::make(&tables, index, &drafts[&index], seed)?;
            made.add_table(&tables[index]);
        }
        Ok(made)
    }

    /// For each component, the ordinary values of the first provider that gave some: data that the
    /// service itself could have stored, and not what is meant to test it.
    fn storable(&self, pool: &Pool, seed: u64) -> Pool {
        let mut kept = Pool::default();
        for operation in self.spec.operations() {
            for (index, component) in open_components(operation) {
                let column = self.column(operation, component);
                let is_storable = |value: &Value| match column {
                    Some((table, column)) => column::holds(table, column, value),
                    None => !text(value).contains(char::is_control),
                };
                let offered = pool.candidates(operation, index).iter();
                let mut offered = offered
                    .filter(|c| c.class == Class::Typical && is_storable(&c.value))
                    .peekable();
                let origin = offered.peek().map(|first| first.origin.clone());
                let first = offered.filter(|it| Some(&it.origin) == origin.as_ref());
                let mut values = Vec::from_iter(first.map(|it| it.value.clone()));
                if values.is_empty() {
                    values = match column {
                        Some((table, column)) => (0..MIN_ROWS)
                            .filter_map(|number| column::plain(table, column, number))
                            .collect(),
                        None => operation
                            .random_values(component, 4 * MIN_ROWS, seed)
                            .into_iter()
                            .filter(is_storable)
                            .take(MIN_ROWS)
                            .collect(),
                    };
                }
                for value in values {
                    kept.add(operation, index, Candidate::new(value, "synthesis"));
                }
            }
        }
        kept
    }

    fn column(&self, operation: &Operation, component: &Component) -> Option<(&Table, usize)> {
        let &Target::Table(index) = self.targets.get(&operation.name)? else {
            return None;
        };
        let table = &self.tables[index];
        Some((table, table.column(&component.name)?))
    }
}

fn operation_name(name: &str) -> String {
    format!("POST /{name}")
}
