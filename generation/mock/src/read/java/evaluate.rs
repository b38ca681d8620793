//! Follows one file from top to bottom, keeping what is known of each variable.

use std::collections::HashMap;

use serde_json::Value;

use super::call;
use super::program::{Known, Program};
use super::syntax::{MAX_DEPTH, Node, is_constant, simple_name};
use crate::read::walk::File;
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
    program: &'p mut Program<'a>,
    in_test: bool,
    variables: HashMap<String, Known>,
    depth: usize,
}

impl<'p, 'a> Evaluator<'p, 'a> {
    pub(super) fn new(program: &'p mut Program<'a>, file: &'a File) -> Self {
        program.files.push(file);
        Self {
            program,
            in_test: file.is_test,
            variables: HashMap::new(),
            depth: 0,
        }
    }

    pub(super) fn run(&mut self, node: Node) -> Known {
        if self.depth >= MAX_DEPTH {
            return Known::Nothing;
        }
        self.depth += 1;
        let literal = node.literal().map(Known::Literal);
        let known = literal.or_else(|| self.expression(node));
        self.depth -= 1;
        known.unwrap_or(Known::Nothing)
    }

    fn run_all(&mut self, nodes: Vec<Node>) -> Vec<Known> {
        nodes.into_iter().map(|node| self.run(node)).collect()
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
            "binary_expression" => {
                let sides = self.run_all(vec![node.field("left")?, node.field("right")?]);
                let [Known::Literal(Value::String(left)), Known::Literal(right)] = &sides[..]
                else {
                    return None;
                };
                let joined = left.clone() + &text(right);
                let is_known = node.field_text("operator") == "+" && joined.len() <= MAX_TEXT;
                is_known.then(|| Known::Literal(joined.into()))
            }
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

    fn call(&mut self, node: Node) -> Option<Known> {
        let Some(((mock, stubbed), result)) = call::stub(node) else {
            let receiver = node.field("object").map(|object| self.run(object));
            let arguments = self.run_all(node.arguments());
            return call::result(self.program, node, receiver, arguments);
        };
        let result = self.run_all(result);
        if let Known::Object(mock) = self.run(mock) {
            let arguments = stubbed.arguments().into_iter().map(call::unwrap_matcher);
            let (method, arguments) = (stubbed.field_text("name"), arguments.collect());
            let arguments = self.run_all(arguments);
            call::apply_stub(self.program, mock, method, arguments, result);
        }
        None
    }

    fn variable(&self, name: &str) -> Option<Known> {
        let constant = || is_constant(name).then(|| Known::Constant(name.to_owned()));
        self.variables.get(name).cloned().or_else(constant)
    }

    fn creation(&mut self, node: Node) -> Option<Known> {
        let written = node.field_text("type");
        let mut arguments = self.run_all(node.arguments());
        self.run_all(node.children_of_kind("class_body").collect());
        let class = simple_name(written);
        if WRAPPERS.contains(&class) {
            return arguments.pop().filter(|_| arguments.is_empty());
        }
        let (class, arguments, is_builder) = match class.strip_suffix("Builder") {
            Some("") => (simple_name(written.rsplit_once('.')?.0), Vec::new(), true),
            Some(built) => (built, Vec::new(), true),
            None => (class, arguments, false),
        };
        Some(self.program.make(class, arguments, is_builder))
    }

    fn assignment(&mut self, node: Node) -> Option<Known> {
        let (target, known) = (node.field("left")?, self.run(node.field("right")?));
        let object = target.field("object").filter(|it| it.text() != "this");
        match object.map(|object| self.run(object)) {
            Some(Known::Object(index)) => {
                self.program
                    .set(index, target.field_text("field").to_owned(), known)
            }
            Some(_) => {}
            None => {
                let name = target.field("field").unwrap_or(target).text();
                let is_plain = node.field_text("operator") == "=";
                let known = if is_plain { known } else { Known::Nothing };
                self.variables.insert(name.to_owned(), known);
            }
        }
        None
    }

    /// A variable of a class stands for some object of it, which setters and stubs may then fill.
    fn declaration(&mut self, node: Node) -> Option<Known> {
        let class = simple_name(node.field_text("type"));
        let may_be_data = class.starts_with(char::is_uppercase) && !WRAPPERS.contains(&class);
        for declarator in node.children_of_kind("variable_declarator") {
            let name = declarator.field_text("name");
            let value = declarator.field("value").map(|value| self.run(value));
            let known = match value.unwrap_or(Known::Nothing) {
                Known::Nothing if may_be_data && self.in_test => {
                    self.program.make(class, Vec::new(), false)
                }
                Known::Literal(value) if is_constant(name) => {
                    let constant = self.program.constants.entry(name.to_owned());
                    constant.or_insert(value.clone());
                    Known::Literal(value)
                }
                // A counter's or a flag's first value says nothing of those that it has later.
                Known::Literal(value) if !value.is_string() && !self.in_test => Known::Nothing,
                known => known,
            };
            self.variables.insert(name.to_owned(), known);
        }
        None
    }

    /// Notes a class's constructors, then reads its fields before its methods, which may use them.
    fn class(&mut self, node: Node) -> Option<Known> {
        let name = |node: Node| node.field_text("name").to_owned();
        let members = node.field("body")?.children();
        let declared = members
            .iter()
            .filter(|member| member.kind() == "constructor_declaration");
        // A record's header is a constructor too.
        let owners = [&node].into_iter().chain(declared);
        let lists = owners.filter_map(|it| it.field("parameters"));
        let constructors = self.program.classes.entry(name(node)).or_default();
        constructors.extend(lists.map(|list| list.children().into_iter().map(name).collect()));
        let is_field = |member: &Node| member.kind() == "field_declaration";
        let (fields, others): (Vec<_>, Vec<_>) = members.into_iter().partition(is_field);
        // Lombok writes a constructor from the fields that are not static.
        let is_lombok = |it: Node| matches!(it.field_text("name"), "AllArgsConstructor" | "Value");
        if node.annotations().any(is_lombok) {
            let is_static = |modifiers: Node| modifiers.text().contains("static");
            let own = fields
                .iter()
                .filter(|field| !field.children_of_kind("modifiers").any(is_static));
            let declarators = own.flat_map(|field| field.children_of_kind("variable_declarator"));
            constructors.push(declarators.map(name).collect());
        }
        if node.field_text("superclass").ends_with("Exception") {
            self.program.failures.insert(name(node));
        }
        self.run_all(fields);
        self.run_all(others);
        None
    }
}
