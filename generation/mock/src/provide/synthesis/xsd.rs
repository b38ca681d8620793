//! An XSD as JSON Schema, so that it is decomposed as any other type is.
//!
//! An element is a property, an attribute is `@name`, text beside attributes is `#text`, and a
//! choice or a repeated group is `#N`, whose content stands in its parent.

use roxmltree::Node;
use serde_json::{Map, Value, json};

use super::identity::Identity;
use crate::read::document::xml::{elements, local, name, parse};
use crate::table::typed;

/// How many groups and base types deep a definition is followed, and how many in all.
const MAX_DEPTH: usize = 24;
const MAX_STEPS: usize = 100_000;

/// An element that a document may have at its top.
#[derive(Debug)]
pub(super) struct Root {
    pub(super) name: String,
    pub(super) namespace: Option<String>,
    /// Whether the elements below it are in the namespace too.
    pub(super) is_qualified: bool,
    pub(super) identities: Vec<Identity>,
}

/// The global elements that no other refers to, each with its schema.
pub(super) fn roots(text: &str) -> Vec<(Root, Value)> {
    let Ok(document) = parse(text) else {
        return Vec::new();
    };
    let schema = document.root_element();
    let mut reader = Reader {
        schema,
        depth: 0,
        steps: 0,
    };
    let mut definitions = Map::new();
    for node in elements(schema).filter(|node| matches!(name(*node), "complexType" | "element")) {
        let shape = match name(node) {
            "element" => reader.element(node),
            _ => reader.complex(node),
        };
        let own = node.attribute("name").unwrap_or_default();
        definitions.insert(format!("{}_{own}", name(node)), shape);
    }
    let is_element = |node: &Node| name(*node) == "element";
    let globals = elements(schema).filter(is_element);
    let mut globals = Vec::from_iter(globals.filter_map(|node| node.attribute("name")));
    let inner = schema.descendants().filter(is_element);
    let parts = Vec::from_iter(inner.filter_map(|node| node.attribute("ref").map(local)));
    if !globals.iter().all(|global| parts.contains(global)) {
        globals.retain(|global| !parts.contains(global));
    }
    let root = |global: &str| {
        let root = Root {
            name: global.to_owned(),
            namespace: schema.attribute("targetNamespace").map(str::to_owned),
            is_qualified: schema.attribute("elementFormDefault") == Some("qualified"),
            identities: Identity::all_in(schema),
        };
        let reference = format!("#/$defs/element_{global}");
        (root, json!({"$ref": reference, "$defs": definitions}))
    };
    globals.into_iter().map(root).collect()
}

#[derive(Default)]
struct Shape {
    properties: Map<String, Value>,
    required: Vec<String>,
}

impl Shape {
    fn add(&mut self, key: String, schema: Value, is_required: bool) {
        self.required.extend(is_required.then(|| key.clone()));
        self.properties.insert(key, schema);
    }

    /// Adds a particle as often as `node` lets it occur.
    fn repeat(&mut self, key: String, schema: Value, node: Node) {
        let (least, most) = occurs(node);
        match most {
            0 => {}
            1 => self.add(key, schema, least > 0),
            _ => self.add(key, json!({"type": "array", "items": schema, "minItems": least, "maxItems": most.min(least.max(3))}), true),
        }
    }

    fn schema(self) -> Value {
        json!({"type": "object", "properties": self.properties, "required": self.required, "additionalProperties": false})
    }
}

fn occurs(node: Node) -> (usize, usize) {
    let count = |name| {
        node.attribute(name)
            .map_or(1, |it| it.parse().unwrap_or(usize::MAX))
    };
    (count("minOccurs").min(100), count("maxOccurs"))
}

struct Reader<'a, 'i> {
    schema: Node<'a, 'i>,
    depth: usize,
    steps: usize,
}

impl<'a, 'i> Reader<'a, 'i> {
    fn global(&self, kind: &str, qualified: &str) -> Option<Node<'a, 'i>> {
        elements(self.schema)
            .find(|node| name(*node) == kind && node.attribute("name") == Some(local(qualified)))
    }

    /// The content of an element, or the value of an attribute.
    fn element(&mut self, node: Node<'a, 'i>) -> Value {
        let inline = |kind| elements(node).find(|child| name(*child) == kind);
        if let Some(fixed) = node.attribute("fixed") {
            json!({"const": fixed})
        } else if let Some(complex) = inline("complexType") {
            self.complex(complex)
        } else if let Some(simple) = inline("simpleType") {
            self.simple(simple)
        } else {
            self.named(node.attribute("type").unwrap_or("string"))
        }
    }

    fn named(&mut self, qualified: &str) -> Value {
        if self.global("complexType", qualified).is_some() {
            return json!({"$ref": format!("#/$defs/complexType_{}", local(qualified))});
        }
        self.global("simpleType", qualified)
            .map_or_else(|| built_in(local(qualified)), |simple| self.simple(simple))
    }

    fn deeper<T: Default>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        if self.depth >= MAX_DEPTH || self.steps >= MAX_STEPS {
            return T::default();
        }
        (self.depth, self.steps) = (self.depth + 1, self.steps + 1);
        let result = read(self);
        self.depth -= 1;
        result
    }

    /// A restriction. A list stands for one item, and a union for its first member.
    fn simple(&mut self, node: Node<'a, 'i>) -> Value {
        let Some(derivation) = elements(node).find(|child| name(*child) != "annotation") else {
            return built_in("string");
        };
        let base = ["base", "itemType", "memberTypes"]
            .iter()
            .find_map(|key| derivation.attribute(*key)?.split_whitespace().next());
        let base: Option<Value> = self.deeper(|reader| match base {
            Some(base) => Some(reader.named(base)),
            None => Some(reader.element(derivation)),
        });
        let (mut schema, mut choices) = (base.unwrap_or_else(|| built_in("string")), Vec::new());
        let facets = elements(derivation).filter_map(|it| Some((name(it), it.attribute("value")?)));
        for (facet, value) in facets {
            let keywords: &[&str] = match facet {
                "enumeration" => {
                    choices.push(value);
                    continue;
                }
                "pattern" => {
                    schema["pattern"] = format!("^(?:{value})$").into();
                    continue;
                }
                "length" => &["minLength", "maxLength"],
                "minLength" | "maxLength" => &[facet],
                "minInclusive" => &["minimum"],
                "maxInclusive" => &["maximum"],
                "minExclusive" => &["exclusiveMinimum"],
                "maxExclusive" => &["exclusiveMaximum"],
                _ => &[],
            };
            for keyword in keywords.iter().filter(|_| typed(value).is_number()) {
                schema[*keyword] = typed(value);
            }
        }
        if choices.is_empty() {
            schema
        } else {
            json!({"type": "string", "enum": choices})
        }
    }

    fn complex(&mut self, node: Node<'a, 'i>) -> Value {
        let mut shape = Shape::default();
        self.members(node, &mut shape);
        shape.schema()
    }

    fn members(&mut self, parent: Node<'a, 'i>, shape: &mut Shape) {
        self.deeper(|reader| elements(parent).for_each(|node| reader.member(node, shape)));
    }

    fn member(&mut self, node: Node<'a, 'i>, shape: &mut Shape) {
        let referred = node
            .attribute("ref")
            .and_then(|target| self.global(name(node), target));
        let definition = referred.unwrap_or(node);
        let own_name = definition.attribute("name");
        let slot = format!("#{}", shape.properties.len());
        match (name(node), own_name) {
            ("element", Some(own)) => {
                let schema = match referred {
                    Some(_) => json!({"$ref": format!("#/$defs/element_{own}")}),
                    None => self.element(node),
                };
                shape.repeat(own.to_owned(), schema, node);
            }
            ("attribute", Some(own)) if node.attribute("use") != Some("prohibited") => {
                let is_required = node.attribute("use") == Some("required");
                shape.add(format!("@{own}"), self.element(definition), is_required);
            }
            ("choice", _) => {
                let options = elements(node).filter(|option| name(*option) != "annotation");
                let options = options.map(|option| {
                    let mut inner = Shape::default();
                    self.deeper(|reader| reader.member(option, &mut inner));
                    inner.schema()
                });
                shape.repeat(slot, json!({"anyOf": Vec::from_iter(options)}), node);
            }
            ("sequence" | "all" | "group", _) if occurs(node) != (1, 1) => {
                shape.repeat(slot, self.complex(definition), node)
            }
            ("extension" | "restriction", _) => {
                let base = node.attribute("base").unwrap_or_default();
                let is_text = node.parent().is_some_and(|it| name(it) == "simpleContent");
                match self.global("complexType", base) {
                    Some(base) if is_text || name(node) == "extension" => self.members(base, shape),
                    None if is_text => shape.add("#text".to_owned(), self.named(base), true),
                    _ => {}
                }
                self.members(node, shape);
            }
            (
                "sequence" | "all" | "group" | "attributeGroup" | "complexContent"
                | "simpleContent",
                _,
            ) => self.members(definition, shape),
            _ => {}
        }
    }
}

fn built_in(name: &str) -> Value {
    let integer =
        |least: i64, most: i64| json!({"type": "integer", "minimum": least, "maximum": most});
    let text = |keyword: &str, value: &str| json!({"type": "string", keyword: value});
    let most = i64::from(i32::MAX);
    match name {
        "boolean" => json!({"type": "boolean"}),
        "byte" => integer(-128, 127),
        "short" => integer(-32_768, 32_767),
        "unsignedByte" | "unsignedShort" => integer(0, 255),
        "int" | "integer" | "long" => integer(-most, most),
        "nonNegativeInteger" | "unsignedInt" | "unsignedLong" => integer(0, most),
        "positiveInteger" => integer(1, most),
        "negativeInteger" | "nonPositiveInteger" => integer(-most, -1),
        "gYear" => integer(1900, 2100),
        "decimal" | "double" | "float" => {
            json!({"type": "number", "minimum": -9999, "maximum": 9999, "multipleOf": 0.25})
        }
        "date" | "time" | "duration" => text("format", name),
        "dateTime" => text("format", "date-time"),
        "anyURI" => text("format", "uri"),
        "base64Binary" => text("format", "byte"),
        "hexBinary" => text("pattern", "^([0-9A-F]{2}){1,8}$"),
        "language" => text("pattern", "^[a-z]{2}$"),
        "ID" | "IDREF" | "Name" | "NCName" | "NMTOKEN" | "QName" | "token" => {
            text("pattern", "^[a-z][a-z0-9]{5,9}$")
        }
        _ => json!({"type": "string", "minLength": 1}),
    }
}
