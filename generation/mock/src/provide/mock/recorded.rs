//! Path parameters from the requests that Postman and WireMock keep.

use tecton_generator::{Candidate, Joint, Location, Operation};

use crate::data::MockData;
use crate::read::document::request::{PATH_COLUMN, decoded, is_unresolved};
use crate::table::{Format, Table};

/// What the candidates of this provider give as their origin.
pub(super) const ORIGIN: &str = "mock";

/// The parameters of each recorded path that ends as the operation's template does.
pub(super) fn path_parameters(
    data: &MockData,
    operation: &Operation,
    is_literal: impl Fn(&str) -> bool,
) -> Vec<Joint> {
    let is_recorded = |table: &&Table| matches!(table.format, Format::Postman | Format::WireMock);
    let tables = data.tables().iter().filter(is_recorded);
    let cells = tables.filter_map(|table| Some(table.cells(table.column(PATH_COLUMN)?)));
    let paths = cells.flatten().filter_map(|(_, path)| path.as_str());
    let paths = paths.filter(|path| !is_literal(path));
    Vec::from_iter(paths.filter_map(|path| parameters(operation, path)))
}

fn parameters(operation: &Operation, path: &str) -> Option<Joint> {
    let mut segments = path.trim_end_matches('/').rsplit('/');
    let mut joint = Joint::new();
    for part in operation.path.rsplit('/').filter(|part| !part.is_empty()) {
        let segment = segments.next().filter(|segment| !is_unresolved(segment))?;
        let Some(name) = part
            .strip_prefix('{')
            .and_then(|part| part.strip_suffix('}'))
        else {
            (part == segment).then_some(())?;
            continue;
        };
        let mut components = operation.components.iter().enumerate();
        let (index, component) = components.find(|(_, c)| {
            c.location == Location::Path && c.name == name && c.primitive().is_some()
        })?;
        let value = Some(component.coerce(decoded(segment).into()))
            .filter(|value| operation.accepts(component, value))?;
        joint.push((index, Candidate::new(value, ORIGIN)));
    }
    Some(joint)
}
