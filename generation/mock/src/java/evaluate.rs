//! Follows one file from top to bottom, keeping what is known of each variable.

use std::collections::HashMap;

use super::syntax::{MAX_DEPTH, Node, is_constant, simple_name};
use super::{Known, Object, Program};
use crate::scan::File;
use crate::table::text;

/// Classes that only wrap their one argument.
const WRAPPERS: &[&str] = &[
    "ArrayList",
    "BigDecimal",
    "BigInteger",
    "Double",
    "HashSet",
    "Integer",
    "LinkedList",
    "Locale",
    "Long",
    "ObjectId",
    "String",
    "TreeSet",
    "URI",
    "URL",
];
const MAX_TEXT: usize = 10_000;

pub(super) struct Evaluator<'p, 'a> {
    pub(super) program: &'p mut Program<'a>,
    file: &'a File,
    variables: HashMap<String, Known>,
    depth: usize,
}

impl<'p, 'a> Evaluator<'p, 'a> {
    pub(super) fn new(program: &'p mut Program<'a>, file: &'a File) -> Self {
        Self {
            program,
            file,
            variables: HashMap::new(),
            depth: 0,
        }
    }

    pub(super) fn run(&mut self, node: Node) -> Known {
        if self.depth >= MAX_DEPTH {
            return Known::Nothing;
        }
        self.depth += 1;
        let known = node
            .literal()
            .map(Known::Literal)
            .or_else(|| self.expression(node));
        self.depth -= 1;
        known.unwrap_or(Known::Nothing)
    }

    pub(super) fn run_all(&mut self, nodes: Vec<Node>) -> Vec<Known> {
        nodes.into_iter().map(|node| self.run(node)).collect()
    }

    pub(super) fn make(&mut self, class: &str, arguments: Vec<Known>, is_builder: bool) -> Known {
        self.program.objects.push(Object {
            file: self.file,
            class: class.to_owned(),
            unknowns: arguments
                .iter()
                .filter(|known| matches!(known, Known::Nothing))
                .count(),
            arguments,
            properties: Vec::new(),
            is_builder,
            is_stubbed: false,
        });
        Known::Object(self.program.objects.len() - 1)
    }

    fn expression(&mut self, node: Node) -> Option<Known> {
        match node.kind() {
            "import_declaration" | "package_declaration" | "modifiers" => None,
            "null_literal" => Some(Known::List([].into())),
            "identifier" => self.variable(node.text()),
            "field_access" if node.field_text("object") == "this" => {
                self.variable(node.field_text("field"))
            }
            "field_access" => match node.field_text("field") {
                truth @ ("TRUE" | "FALSE") => Some(Known::Literal((truth == "TRUE").into())),
                name => is_constant(name).then(|| Known::Constant(name.to_owned())),
            },
            "cast_expression" | "array_creation_expression" => Some(self.run(node.field("value")?)),
            "parenthesized_expression" => self.run_all(node.children()).pop(),
            "array_initializer" => Some(Known::List(self.run_all(node.children()).into())),
            "binary_expression" => match (
                self.run(node.field("left")?),
                self.run(node.field("right")?),
            ) {
                (Known::Literal(left), Known::Literal(right))
                    if node.field_text("operator") == "+" && left.is_string() =>
                {
                    let joined = format!("{}{}", text(&left), text(&right));
                    (joined.len() <= MAX_TEXT).then(|| Known::Literal(joined.into()))
                }
                _ => None,
            },
            "object_creation_expression" => self.creation(node),
            "method_invocation" => self.call(node),
            "assignment_expression" => self.assignment(node),
            "local_variable_declaration" | "field_declaration" | "constant_declaration" => {
                self.declaration(node)
            }
            "formal_parameter" => self.variables.remove(node.field_text("name")),
            "class_declaration" | "record_declaration" | "interface_declaration" => {
                self.class(node)
            }
            _ => {
                self.run_all(node.children());
                None
            }
        }
    }

    fn variable(&self, name: &str) -> Option<Known> {
        self.variables
            .get(name)
            .cloned()
            .or_else(|| is_constant(name).then(|| Known::Constant(name.to_owned())))
    }

    fn creation(&mut self, node: Node) -> Option<Known> {
        let written = node.field_text("type");
        let mut arguments = self.run_all(node.arguments());
        self.run_all(node.children_of_kind("class_body").collect());
        let class = simple_name(written);
        if WRAPPERS.contains(&class) {
            return arguments.pop().filter(|_| arguments.is_empty());
        }
        Some(match class.strip_suffix("Builder") {
            Some("") => self.make(simple_name(written.rsplit_once('.')?.0), Vec::new(), true),
            Some(built) => self.make(built, Vec::new(), true),
            None => self.make(class, arguments, false),
        })
    }

    fn assignment(&mut self, node: Node) -> Option<Known> {
        let (target, known) = (node.field("left")?, self.run(node.field("right")?));
        match target
            .field("object")
            .filter(|object| object.text() != "this")
            .map(|object| self.run(object))
        {
            Some(Known::Object(index)) => {
                self.set(index, target.field_text("field").to_owned(), known)
            }
            Some(_) => {}
            None => {
                let name = target.field("field").unwrap_or(target).text();
                let is_plain = node.field_text("operator") == "=";
                self.variables.insert(
                    name.to_owned(),
                    if is_plain { known } else { Known::Nothing },
                );
            }
        }
        None
    }

    pub(super) fn set(&mut self, object: usize, property: String, known: Known) {
        let object = &mut self.program.objects[object];
        match known {
            Known::Nothing => object.unknowns += 1,
            known => object.properties.push((property, known)),
        }
    }

    /// A variable of a class stands for some object of it, which setters and stubs may then fill.
    fn declaration(&mut self, node: Node) -> Option<Known> {
        let class = simple_name(node.field_text("type"));
        let may_be_data = class.starts_with(char::is_uppercase) && !WRAPPERS.contains(&class);
        for declarator in node.children_of_kind("variable_declarator") {
            let name = declarator.field_text("name");
            let known = match declarator
                .field("value")
                .map_or(Known::Nothing, |value| self.run(value))
            {
                Known::Nothing if may_be_data && self.file.is_test => {
                    self.make(class, Vec::new(), false)
                }
                Known::Literal(value) if is_constant(name) => {
                    self.program
                        .constants
                        .entry(name.to_owned())
                        .or_insert(value.clone());
                    Known::Literal(value)
                }
                // A counter's or a flag's first value says nothing of those that it has later.
                Known::Literal(value) if !value.is_string() && !self.file.is_test => Known::Nothing,
                known => known,
            };
            self.variables.insert(name.to_owned(), known);
        }
        None
    }

    /// Notes a class's constructors, then reads its fields before its methods, which may use them.
    fn class(&mut self, node: Node) -> Option<Known> {
        let names = |list: Node| {
            Vec::from_iter(
                list.children()
                    .iter()
                    .map(|item| item.field_text("name").to_owned()),
            )
        };
        let members = node.field("body")?.children();
        let declared = members
            .iter()
            .filter(|member| member.kind() == "constructor_declaration");
        let mut constructors = Vec::from_iter(
            [&node]
                .into_iter()
                .chain(declared)
                .filter_map(|owner| owner.field("parameters"))
                .map(names),
        );
        let (fields, others): (Vec<_>, Vec<_>) = members
            .into_iter()
            .partition(|member| member.kind() == "field_declaration");
        if node.annotations().any(|annotation| {
            matches!(
                annotation.field_text("name"),
                "AllArgsConstructor" | "Value"
            )
        }) {
            let is_static = |field: &&Node| {
                field
                    .children_of_kind("modifiers")
                    .any(|modifiers| modifiers.text().contains("static"))
            };
            let own = fields
                .iter()
                .filter(|field| !is_static(field))
                .flat_map(|field| field.children_of_kind("variable_declarator"));
            constructors.push(
                own.map(|declarator| declarator.field_text("name").to_owned())
                    .collect(),
            );
        }
        self.program
            .classes
            .entry(node.field_text("name").to_owned())
            .or_default()
            .extend(constructors);
        if node.field_text("superclass").ends_with("Exception") {
            self.program
                .failures
                .insert(node.field_text("name").to_owned());
        }
        self.run_all(fields);
        self.run_all(others);
        None
    }
}
