//! XML fixtures: the data sets of DbUnit, Django and MySQL, and any document with repeated elements.

use std::collections::{HashMap, HashSet};

use roxmltree::{Attribute, Document, Node, ParsingOptions};
use serde_json::Value;
use tecton_input::MAX_DEPTH;

use super::records::unqualified;
use super::template;
use crate::lazy_regex::LazyRegex;
use crate::read::changelog::Change;
use crate::read::findings::{Findings, Row, SchemaContent};
use crate::read::skip::Reason;
use crate::read::walk::File;
use crate::table::{Format, MAX_FILE_ROWS, Record, gather, nested, typed};

/// The root elements of builds' and frameworks' settings, and of pages, in lower case. Most
/// frameworks end theirs in one of a few words: `faces-config`, `hibernate-mapping`.
static NOT_DATA: LazyRegex = LazyRegex::new(
    r"(?x) (^|-) (config|configuration|definitions|module)$ | -(descriptor|mappings?)$
    | ^(assembly|beans|code_scheme|component|context|ehcache|findbugsfilter|html|manifest|mapper
       |persistence|plist|profiles|project|ruleset|server|settings|stylesheet|suite|suppressions
       |svg|testsuites?|tomcat-users|web-app)$",
);

#[derive(Debug, thiserror::Error)]
pub(crate) enum XmlError {
    #[error("its elements are nested deeper than the limit of {MAX_DEPTH}")]
    TooDeep,
    #[error("cannot be read as XML: {0}")]
    Syntax(#[from] roxmltree::Error),
}

pub(crate) fn parse(text: &str) -> Result<Document<'_>, XmlError> {
    // The parser recurses, so the depth is bounded before it starts.
    if is_too_deep(text) {
        return Err(XmlError::TooDeep);
    }
    let options = ParsingOptions {
        allow_dtd: true,
        ..ParsingOptions::default()
    };
    Ok(Document::parse_with_options(text.trim_start(), options)?)
}

fn is_too_deep(mut text: &str) -> bool {
    let mut depth = 0_usize;
    while let Some((_, tag)) = text.split_once('<') {
        text = tag;
        let opaque = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")];
        if let Some((_, end)) = opaque.iter().find(|(start, _)| tag.starts_with(start)) {
            text = tag.split_once(end).map_or("", |(_, rest)| rest);
        } else if tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !tag.starts_with('!') {
            let mut quote = None;
            let end = tag.find(|letter| {
                if quote == Some(letter) || (quote.is_none() && matches!(letter, '"' | '\'')) {
                    quote = quote.xor(Some(letter));
                }
                letter == '<' || (letter == '>' && quote.is_none())
            });
            depth += usize::from(!tag[..end.unwrap_or(0)].ends_with('/'));
        }
        if depth > MAX_DEPTH {
            return true;
        }
    }
    false
}

pub(crate) fn read(file: &File, text: &str, findings: &mut Findings) {
    let document = match parse(text) {
        Ok(document) => document,
        Err(error) => return findings.warn(file, error),
    };
    let root = document.root_element();
    match name(root).to_lowercase().as_str() {
        "schema" => findings.add_schema(file, SchemaContent::Xsd(text.to_owned())),
        "databasechangelog" => findings.add_changelog(file, Change::from_xml(root)),
        "dataset" => {
            let rows = elements(root).flat_map(dbunit).collect();
            template::add_known(file, Format::Xml, rows, findings);
        }
        "django-objects" | "mysqldump" => {
            findings.add(file, Format::Xml, root.descendants().filter_map(fields))
        }
        other if NOT_DATA.is_match(other) && !file.is_named => {
            findings.skip(file, Reason::Configuration)
        }
        _ => findings.add(file, Format::Xml, repeated(root)),
    }
}

pub(crate) fn elements<'a, 'i>(node: Node<'a, 'i>) -> impl Iterator<Item = Node<'a, 'i>> {
    node.children().filter(Node::is_element)
}

pub(crate) fn name<'a>(node: Node<'a, '_>) -> &'a str {
    node.tag_name().name()
}

/// A row of `<field name="...">` elements, in Django's `<object>` or MySQL's `<table_data>`.
fn fields(node: Node) -> Option<Row> {
    let outer = node.parent().filter(|it| name(*it) == "table_data");
    let outer = outer.and_then(|it| it.attribute("name"));
    let table = node.attribute("model").or(outer)?;
    let mut record = Record::from_iter(node.attribute("pk").map(|id| ("id".into(), typed(id))));
    for field in elements(node) {
        let own = has_text(field).then(|| content(field));
        let related = elements(field).filter_map(|it| it.attribute("pk"));
        for text in related.chain(own.as_deref()) {
            gather(&mut record, field.attribute("name")?, typed(text));
        }
    }
    Some(Row::new(unqualified(table), record))
}

/// One row in the flat form, or a `<table>` with its columns and rows.
fn dbunit(node: Node) -> Vec<Row> {
    let named = |wanted: &'static str| elements(node).filter(move |child| name(*child) == wanted);
    let has_columns = named("column").next().is_some();
    let Some(table) = node.attribute("name").filter(|_| has_columns) else {
        let record = record(node, &HashSet::new());
        return vec![Row::new(unqualified(name(node)), record)];
    };
    let row = |row| {
        let cells = elements(row).map(|cell| cell.text().map_or(Value::Null, typed));
        let record = named("column").map(content).zip(cells).collect();
        Row::new(unqualified(table), record)
    };
    named("row").map(row).collect()
}

/// A table for each element that has a structure and occurs beside one of its own name, and one
/// for the root unless it only wraps others.
fn repeated(root: Node) -> Vec<Row> {
    let mut tables = HashSet::new();
    let is_structured = |it: &Node| it.attributes().len() > 0 || elements(*it).next().is_some();
    for parent in root
        .descendants()
        .filter(|it| it.is_element() && !has_text(*it))
    {
        let mut seen = HashSet::new();
        // `<users><user>` is a list even when it has one item.
        let item = name(parent).strip_suffix('s');
        let rows = elements(parent).filter(is_structured).map(name);
        tables.extend(rows.filter(|child| !seen.insert(*child) || item == Some(child)));
    }
    let (mut rows, mut counts) = (Vec::new(), HashMap::<&str, usize>::new());
    for node in root.descendants() {
        let count = counts.entry(name(node)).or_default();
        if (node == root || tables.contains(name(node))) && *count < MAX_FILE_ROWS {
            *count += 1;
            let record = inheriting(node, record(node, &tables));
            rows.push(Row::new(name(node), record));
        }
    }
    rows
}

/// Nesting is XML's foreign key, so a row gets the ids of the elements around it, and whatever the
/// root says of the whole document.
fn inheriting(node: Node, mut record: Record) -> Record {
    if record.is_empty() {
        return record;
    }
    for outer in node.ancestors().skip(1).filter(Node::is_element) {
        let is_root = outer.parent_element().is_none();
        for attribute in own_attributes(outer).filter(|it| is_root || it.name() == "id") {
            let column = nested(name(outer), attribute.name());
            record.entry(column).or_insert(typed(attribute.value()));
        }
    }
    record
}

/// The attributes that are data, and not directions to a validator.
fn own_attributes<'a, 'i>(node: Node<'a, 'i>) -> impl Iterator<Item = Attribute<'a, 'i>> {
    let is_direction = |it: &Attribute| it.namespace().is_some_and(|it| it.ends_with("instance"));
    node.attributes().filter(move |it| !is_direction(it))
}

/// The attributes and text in and below `node`, as far as the rows of other tables.
fn record(node: Node, tables: &HashSet<&str>) -> Record {
    let mut record = Record::new();
    let mut pending = vec![(node, String::new(), 0)];
    while let Some((node, path, depth)) = pending.pop() {
        let below = |name: &str| nested(&path, name);
        for it in own_attributes(node) {
            gather(&mut record, &below(it.name()), typed(it.value()));
        }
        if has_text(node) {
            let column = if path.is_empty() { "text" } else { &path };
            gather(&mut record, column, typed(&content(node)));
        } else if depth < 4 {
            let children = node.children().rev().filter(Node::is_element);
            let children = children.filter(|child| !tables.contains(name(*child)));
            pending.extend(children.map(|child| (child, below(name(child)), depth + 1)));
        }
    }
    record
}

fn has_text(node: Node) -> bool {
    node.children()
        .any(|child| child.is_text() && child.text().is_some_and(|text| !text.trim().is_empty()))
}

fn content(node: Node) -> String {
    let pieces = node.descendants().filter(Node::is_text);
    let text = String::from_iter(pieces.filter_map(|piece| piece.text()));
    text.trim().to_owned()
}

/// A qualified name without its prefix.
pub(crate) fn local(qualified: &str) -> &str {
    qualified.rsplit(':').next().unwrap_or(qualified)
}
