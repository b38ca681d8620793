//! Walks a file for literals that stand beside a name.

use serde_json::Value;

use super::annotation;
use super::fact::{Clue, Fact, Mined, Reading, Set, Usage, plain};
use super::label::Label;
use crate::read::java::syntax::{Node, is_constant, property, simple_name};
use crate::read::walk::File;
use crate::words::Words;

const COMPARISONS: &[&str] = &["<", "<=", ">", ">=", "==", "!="];
const EQUALITIES: &[&str] = &[
    "contains",
    "contentEquals",
    "endsWith",
    "equals",
    "equalsIgnoreCase",
    "startsWith",
];
/// Methods whose arguments are messages, and not values.
const LOGGING: &[&str] = &[
    "append", "debug", "error", "fail", "format", "info", "log", "print", "printf", "println",
    "trace", "warn",
];

/// A fact that waits for the value of the named constant, and how to interpret that value.
type Deferred = (Fact, String, Reading);

pub(super) struct Reader<'a> {
    mined: &'a mut Mined,
    deferred: &'a mut Vec<Deferred>,
    in_test: bool,
    class: &'a str,
}

impl<'a> Reader<'a> {
    pub(super) fn new(
        mined: &'a mut Mined,
        deferred: &'a mut Vec<Deferred>,
        file: &'a File,
    ) -> Self {
        Self {
            mined,
            deferred,
            in_test: file.is_test,
            class: file.stem(),
        }
    }

    pub(super) fn read(&mut self, root: Node<'a>) {
        let mut pending = vec![(root, self.class, "")];
        while let Some((node, class, mut method)) = pending.pop() {
            self.class = class;
            match node.kind() {
                "import_declaration" | "modifiers" | "throw_statement" | "string_literal" => {
                    continue;
                }
                "class_declaration" | "record_declaration" => self.class = node.field_text("name"),
                "method_declaration" => {
                    method = node.field_text("name");
                    let name = property(method, &["get", "is", "set"]).unwrap_or_default();
                    self.annotated(node, &Label::named(&name));
                }
                "return_statement" => {
                    let label = Label::named(&property(method, &["get"]).unwrap_or_default());
                    node.children()
                        .into_iter()
                        .for_each(|value| self.note(&label, value, Usage::Assigned, plain));
                }
                _ => self.statement(node).unwrap_or_default(),
            }
            let children = node.children().into_iter().rev();
            pending.extend(children.map(|child| (child, self.class, method)));
        }
    }

    fn statement(&mut self, node: Node) -> Option<()> {
        match node.kind() {
            "binary_expression" if COMPARISONS.contains(&node.field_text("operator")) => {
                self.pair(node.field("left")?, node.field("right")?, compared);
            }
            "assignment_expression" => {
                let label = Label::of(node.field("left")?)?;
                self.note(&label, node.field("right")?, Usage::Assigned, plain);
            }
            "method_invocation" => self.call(node)?,
            "switch_expression" => {
                let label = Label::of(node.field("condition")?)?;
                let groups = node.field("body")?.children().into_iter();
                let cases = groups.flat_map(|group| group.children_of_kind("switch_label"));
                for case in cases.flat_map(Node::children) {
                    self.note(&label, case, Usage::Checked, plain);
                }
            }
            "enum_declaration" => {
                let constants =
                    Vec::from_iter(node.field("body")?.children_of_kind("enum_constant"));
                let code = |constant: &Node| constant.arguments().first()?.literal();
                let marks = ["@JsonValue", "@JsonCreator", "@EnumValue"];
                let set = Set {
                    members: Vec::from_iter(
                        constants.iter().map(|it| it.field_text("name").into()),
                    ),
                    codes: constants.iter().filter_map(code).collect(),
                    is_enum: true,
                    is_coded: marks.iter().any(|mark| node.text().contains(mark)),
                };
                let name = node.field_text("name").to_owned();
                self.mined.sets.entry(name.clone()).or_insert(set);
                self.add(&Label::named(&name), Clue::OneOf(name), Usage::Assigned);
            }
            "field_declaration" | "constant_declaration" | "local_variable_declaration" => {
                node.children_of_kind("variable_declarator")
                    .for_each(|declarator| self.variable(node, declarator));
            }
            "formal_parameter" => self.variable(node, node),
            _ => {}
        }
        Some(())
    }

    fn variable(&mut self, declaration: Node, declarator: Node) {
        let name = declarator.field_text("name");
        let wire_name = annotation::wire_name(declaration);
        let label = Label::named(wire_name.as_deref().unwrap_or(name));
        self.annotated(declaration, &label);
        // `Set<Role>` holds roles, and `Role` is one.
        let innermost = declaration.field_text("type").rsplit('<').next();
        let class = simple_name(innermost.unwrap_or_default().trim_end_matches('>'));
        let is_local = declaration.kind() == "local_variable_declaration";
        if class.starts_with(char::is_uppercase) && !is_local {
            self.add(&label, Clue::OneOf(class.to_owned()), Usage::Checked);
        }
        let Some(value) = declarator.field("value") else {
            return;
        };
        let members = Vec::from_iter(items(value).into_iter().filter_map(Node::literal));
        if let Some(literal) = value.literal().filter(|_| is_constant(name)) {
            let constant = self.mined.constants.entry(name.to_owned());
            constant.or_insert(literal);
        }
        if members.len() > 1 && !is_local {
            self.mined.sets.entry(name.to_owned()).or_insert(Set {
                members,
                ..Set::default()
            });
            self.add(&label, Clue::OneOf(name.to_owned()), Usage::Assigned);
        } else {
            self.note(&label, value, Usage::Assigned, plain);
        }
    }

    fn annotated(&mut self, declaration: Node, label: &Label) {
        for annotation in declaration.annotations() {
            for (value, clue) in annotation::bounds(annotation) {
                self.note(label, value, Usage::Checked, clue);
            }
            for clue in annotation::implied(annotation) {
                self.add(label, clue, Usage::Checked);
            }
        }
    }

    fn call(&mut self, node: Node) -> Option<()> {
        let (method, arguments) = (node.field_text("name"), node.arguments());
        match arguments[..] {
            [argument] if EQUALITIES.contains(&method) => {
                let object = node.field("object")?;
                self.pair(object, argument, plain);
                if method == "contains" {
                    let set = Clue::OneOf(simple_name(object.text()).to_owned());
                    self.add(&Label::of(argument)?, set, Usage::Checked);
                }
            }
            [one, other] if EQUALITIES.contains(&method) => self.pair(one, other, plain),
            [argument] if method == "matches" => {
                let label = Label::of(node.field("object")?)?;
                self.note(&label, argument, Usage::Checked, annotation::pattern);
            }
            [text, format] if method == "parse" && format.field_text("name") == "ofPattern" => {
                let (label, pattern) = (Label::of(text)?, *format.arguments().first()?);
                self.note(&label, pattern, Usage::Checked, annotation::date_format);
            }
            [key, value]
                if key.kind() == "string_literal"
                    && !LOGGING.contains(&method)
                    && (method.starts_with(['p', 'g']) || method.ends_with("Param")) =>
            {
                let label = Label::named(key.literal()?.as_str()?);
                self.note(&label, value, Usage::Assigned, plain);
            }
            [value] if property(method, &["set", "with"]).is_some() => {
                let mut label = Label::of(node)?;
                label.name = property(method, &["set", "with"])?;
                self.note(&label, value, Usage::Assigned, plain);
            }
            [value, ..] if value.kind() == "string_literal" && !LOGGING.contains(&method) => {
                self.note(&Label::named(method), value, Usage::Passed, plain);
            }
            _ => {}
        }
        Some(())
    }

    /// Two sides of a comparison, either of which may be the name.
    fn pair(&mut self, one: Node, other: Node, clue: Reading) {
        for (named, value) in [(one, other), (other, one)] {
            if let Some(label) = Label::of(named) {
                let clue = if label.is_length { length } else { clue };
                self.note(&label, value, Usage::Checked, clue);
            }
        }
    }

    /// Notes the literals or the constants that `value` is made of.
    fn note(&mut self, label: &Label, value: Node, usage: Usage, clue: Reading) {
        for item in items(value) {
            let constant = item.field("field").unwrap_or(item).text();
            if let Some(literal) = item.literal() {
                clue(&literal)
                    .into_iter()
                    .for_each(|clue| self.add(label, clue, usage));
            } else if matches!(item.kind(), "identifier" | "field_access") && is_constant(constant)
            {
                let fact = self.fact(label, Clue::OneOf(String::new()), usage);
                self.deferred.push((fact, constant.to_owned(), clue));
            }
        }
    }

    fn add(&mut self, label: &Label, clue: Clue, usage: Usage) {
        if !label.name.is_empty() {
            self.mined.facts.insert(self.fact(label, clue, usage));
        }
    }

    fn fact(&self, label: &Label, clue: Clue, usage: Usage) -> Fact {
        Fact {
            name: Words::of(&label.name),
            owner: Words::subject(label.owner.as_deref().unwrap_or(self.class)),
            clue,
            usage,
            in_test: self.in_test,
        }
    }
}

/// The items of a list that is written out, or else the expression itself.
fn items(mut node: Node) -> Vec<Node> {
    loop {
        let arguments = node.arguments();
        let wraps = node.kind() == "object_creation_expression"
            || node.field_text("name").starts_with("unmodifiable");
        node = match node.kind() {
            "array_initializer" => return node.children(),
            "ternary_expression" => {
                let sides = ["consequence", "alternative"].map(|side| node.field(side));
                return sides.into_iter().flatten().collect();
            }
            "method_invocation" if matches!(node.field_text("name"), "asList" | "of") => {
                return arguments;
            }
            "array_creation_expression" if let Some(value) = node.field("value") => value,
            _ if wraps && arguments.len() == 1 && arguments[0].kind() == "method_invocation" => {
                arguments[0]
            }
            _ => return vec![node],
        };
    }
}

fn compared(value: &Value) -> Option<Clue> {
    value.as_number().cloned().map(Clue::Compared)
}

fn length(value: &Value) -> Option<Clue> {
    Some(Clue::ComparedLength(value.as_u64()?.try_into().ok()?))
}
