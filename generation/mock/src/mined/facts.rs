//! Walks a file for literals that stand beside a name.

use serde_json::Value;

use super::label::Label;
use super::{Clue, Fact, Mined, Set, Tie, annotation};
use crate::java::syntax::{Node, is_constant, property, simple_name};
use crate::scan::File;
use crate::words::Words;

const EQUALITIES: &[&str] = &[
    "contains",
    "contentEquals",
    "endsWith",
    "equals",
    "equalsIgnoreCase",
    "startsWith",
];
/// Methods whose arguments are messages, and not values.
const TALK: &[&str] = &[
    "append", "debug", "error", "fail", "format", "info", "log", "print", "printf", "println",
    "trace", "warn",
];
/// Longer text is a message or a document.
const MAX_TEXT: usize = 200;

pub(super) type Reading = fn(&Value) -> Option<Clue>;

/// A fact that waits for the value of a constant.
pub(super) struct Deferred {
    pub(super) fact: Fact,
    pub(super) constant: String,
    pub(super) clue: Reading,
}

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
                    self.annotated(
                        node,
                        &Label::named(&property(method, &["get", "is", "set"]).unwrap_or_default()),
                    );
                }
                "return_statement" => {
                    let label = Label::named(&property(method, &["get"]).unwrap_or_default());
                    node.children()
                        .into_iter()
                        .for_each(|value| self.note(&label, value, Tie::Assigned, plain));
                }
                _ => self.statement(node).unwrap_or_default(),
            }
            pending.extend(
                node.children()
                    .into_iter()
                    .rev()
                    .map(|child| (child, self.class, method)),
            );
        }
    }

    fn statement(&mut self, node: Node) -> Option<()> {
        match node.kind() {
            "binary_expression"
                if matches!(
                    node.field_text("operator"),
                    "<" | "<=" | ">" | ">=" | "==" | "!="
                ) =>
            {
                self.pair(node.field("left")?, node.field("right")?, compared);
            }
            "assignment_expression" => self.note(
                &Label::of(node.field("left")?)?,
                node.field("right")?,
                Tie::Assigned,
                plain,
            ),
            "method_invocation" => self.call(node)?,
            "switch_expression" => {
                let label = Label::of(node.field("condition")?)?;
                let cases = node
                    .field("body")?
                    .children()
                    .into_iter()
                    .flat_map(|group| group.children_of_kind("switch_label"));
                cases
                    .flat_map(Node::children)
                    .for_each(|case| self.note(&label, case, Tie::Tested, plain));
            }
            "enum_declaration" => {
                let constants =
                    Vec::from_iter(node.field("body")?.children_of_kind("enum_constant"));
                let set = Set {
                    members: constants
                        .iter()
                        .map(|constant| constant.field_text("name").into())
                        .collect(),
                    codes: constants
                        .iter()
                        .filter_map(|constant| constant.arguments().first()?.literal())
                        .collect(),
                    is_enum: true,
                    is_coded: ["@JsonValue", "@JsonCreator", "@EnumValue"]
                        .iter()
                        .any(|mark| node.text().contains(mark)),
                };
                let name = node.field_text("name");
                self.mined.sets.entry(name.to_owned()).or_insert(set);
                self.add(
                    &Label::named(name),
                    Clue::OneOf(name.to_owned()),
                    Tie::Assigned,
                );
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
        let label = Label::named(
            annotation::wire_name(declaration)
                .as_deref()
                .unwrap_or(name),
        );
        self.annotated(declaration, &label);
        // `Set<Role>` holds roles, and `Role` is one.
        let class = simple_name(
            declaration
                .field_text("type")
                .rsplit('<')
                .next()
                .unwrap_or_default()
                .trim_end_matches('>'),
        );
        if class.starts_with(char::is_uppercase)
            && declaration.kind() != "local_variable_declaration"
        {
            self.add(&label, Clue::OneOf(class.to_owned()), Tie::Tested);
        }
        let Some(value) = declarator.field("value") else {
            return;
        };
        let members = Vec::from_iter(items(value).into_iter().filter_map(Node::literal));
        if let Some(literal) = value.literal().filter(|_| is_constant(name)) {
            self.mined
                .constants
                .entry(name.to_owned())
                .or_insert(literal);
        }
        if members.len() > 1 && declaration.kind() != "local_variable_declaration" {
            self.mined.sets.entry(name.to_owned()).or_insert(Set {
                members,
                ..Set::default()
            });
            self.add(&label, Clue::OneOf(name.to_owned()), Tie::Assigned);
        } else {
            self.note(&label, value, Tie::Assigned, plain);
        }
    }

    fn annotated(&mut self, declaration: Node, label: &Label) {
        for annotation in declaration.annotations() {
            for (value, clue) in annotation::bounds(annotation) {
                self.note(label, value, Tie::Tested, clue);
            }
            for clue in annotation::implied(annotation) {
                self.add(label, clue, Tie::Tested);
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
                    self.add(
                        &Label::of(argument)?,
                        Clue::OneOf(simple_name(object.text()).to_owned()),
                        Tie::Tested,
                    );
                }
            }
            [one, other] if EQUALITIES.contains(&method) => self.pair(one, other, plain),
            [argument] if method == "matches" => {
                self.note(
                    &Label::of(node.field("object")?)?,
                    argument,
                    Tie::Tested,
                    annotation::pattern,
                );
            }
            [text, format] if method == "parse" && format.field_text("name") == "ofPattern" => {
                self.note(
                    &Label::of(text)?,
                    *format.arguments().first()?,
                    Tie::Tested,
                    annotation::moment,
                );
            }
            [key, value]
                if key.kind() == "string_literal"
                    && !TALK.contains(&method)
                    && (method.starts_with(['p', 'g']) || method.ends_with("Param")) =>
            {
                self.note(
                    &Label::named(key.literal()?.as_str()?),
                    value,
                    Tie::Assigned,
                    plain,
                );
            }
            [value] if property(method, &["set", "with"]).is_some() => {
                let mut label = Label::of(node)?;
                label.name = property(method, &["set", "with"])?;
                self.note(&label, value, Tie::Assigned, plain);
            }
            [value, ..] if value.kind() == "string_literal" && !TALK.contains(&method) => {
                self.note(&Label::named(method), value, Tie::Passed, plain);
            }
            _ => {}
        }
        Some(())
    }

    /// Two sides of a comparison, either of which may be the name.
    fn pair(&mut self, one: Node, other: Node, clue: Reading) {
        for (named, value) in [(one, other), (other, one)] {
            if let Some(label) = Label::of(named) {
                self.note(
                    &label,
                    value,
                    Tie::Tested,
                    if label.is_length { length } else { clue },
                );
            }
        }
    }

    /// Notes the literals or the constants that `value` is made of.
    fn note(&mut self, label: &Label, value: Node, tie: Tie, clue: Reading) {
        for item in items(value) {
            let constant = item.field("field").unwrap_or(item).text();
            if let Some(literal) = item.literal() {
                clue(&literal)
                    .into_iter()
                    .for_each(|clue| self.add(label, clue, tie));
            } else if matches!(item.kind(), "identifier" | "field_access") && is_constant(constant)
            {
                self.deferred.push(Deferred {
                    fact: self.fact(label, Clue::OneOf(String::new()), tie),
                    constant: constant.to_owned(),
                    clue,
                });
            }
        }
    }

    fn add(&mut self, label: &Label, clue: Clue, tie: Tie) {
        if !label.name.is_empty() {
            self.mined.facts.insert(self.fact(label, clue, tie));
        }
    }

    fn fact(&self, label: &Label, clue: Clue, tie: Tie) -> Fact {
        Fact {
            name: Words::of(&label.name),
            owner: Words::subject(label.owner.as_deref().unwrap_or(self.class)),
            clue,
            tie,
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
                return ["consequence", "alternative"]
                    .iter()
                    .filter_map(|side| node.field(side))
                    .collect();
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

pub(super) fn plain(value: &Value) -> Option<Clue> {
    let is_usable = value.is_number()
        || value
            .as_str()
            .is_some_and(|text| !text.is_empty() && text.len() <= MAX_TEXT);
    is_usable.then(|| Clue::Value(value.clone()))
}

fn compared(value: &Value) -> Option<Clue> {
    value.as_number().cloned().map(Clue::Compared)
}

fn length(value: &Value) -> Option<Clue> {
    Some(Clue::ComparedLength(value.as_u64()?.try_into().ok()?))
}
