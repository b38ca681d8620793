//! What a method call does to objects: setters, builders, factories of values, and stubs.

use super::Known;
use super::evaluate::Evaluator;
use super::syntax::{Node, property, simple_name};
use crate::words::Words;

const LISTS: &[&str] = &[
    "asList",
    "newArrayList",
    "newHashSet",
    "singleton",
    "singletonList",
];
/// Methods whose result is their argument in another type.
const CONVERSIONS: &[&str] = &[
    "create",
    "encode",
    "fromString",
    "just",
    "of",
    "ofNullable",
    "parse",
    "valueOf",
];

impl Evaluator<'_, '_> {
    pub(super) fn call(&mut self, node: Node) -> Option<Known> {
        let (method, object) = (node.field_text("name"), node.field("object"));
        if let Some((stubbed, result)) = stub(node) {
            return self.stub(stubbed, result);
        }
        let receiver = object.map(|object| self.run(object));
        let class = simple_name(object.map_or("", Node::text));
        let mut arguments = self.run_all(node.arguments());
        match (receiver, method) {
            (_, "mock" | "spy") => {
                let literal = node
                    .arguments()
                    .into_iter()
                    .find(|argument| argument.kind() == "class_literal")?;
                Some(self.make(
                    simple_name(literal.text().trim_end_matches(".class")),
                    Vec::new(),
                    false,
                ))
            }
            (_, "builder" | "newBuilder") => Some(self.make(class, Vec::new(), true)),
            (_, "of") if matches!(class, "LocalDate" | "LocalDateTime") => date(&arguments),
            (_, "of") if class.ends_with("List") || class.ends_with("Set") => {
                Some(Known::List(arguments.into()))
            }
            _ if LISTS.contains(&method) => Some(Known::List(arguments.into())),
            _ if CONVERSIONS.contains(&method) && (arguments.len() == 1 || method == "parse") => {
                arguments
                    .into_iter()
                    .next()
                    .filter(|known| method != "create" || matches!(known, Known::Literal(_)))
            }
            (Some(Known::Object(index)), _) => self.message(
                index,
                method,
                arguments.pop().filter(|_| arguments.is_empty()),
            ),
            _ => None,
        }
    }

    fn message(&mut self, index: usize, method: &str, argument: Option<Known>) -> Option<Known> {
        let object = &mut self.program.objects[index];
        if method == "build" {
            object.is_builder = false;
            return Some(Known::Object(index));
        }
        let Some(argument) = argument else {
            let wanted = property(method, &["get", "is"])?;
            return object
                .properties
                .iter()
                .rev()
                .find(|(name, _)| *name == wanted)
                .map(|(_, known)| known.clone());
        };
        let name =
            property(method, &["set", "with"]).or(object.is_builder.then(|| method.to_owned()))?;
        self.set(index, name, argument);
        Some(Known::Object(index))
    }

    /// A stubbed getter is a property of its mock. A stubbed `findByEmail("a@b.c")` says that the
    /// result has that `email`.
    fn stub(&mut self, (mock, call): (Node, Node), result: Vec<Node>) -> Option<Known> {
        let result = self.run_all(result);
        let Known::Object(mock) = self.run(mock) else {
            return None;
        };
        let (method, arguments) = (
            call.field_text("name"),
            self.run_all(call.arguments().into_iter().map(unwrap_matcher).collect()),
        );
        if arguments.is_empty() {
            self.program.objects[mock].is_stubbed = true;
            if result
                .iter()
                .all(|known| matches!(known, Known::Literal(_) | Known::Constant(_)))
            {
                self.set(
                    mock,
                    property(method, &["get", "is"]).unwrap_or(method.to_owned()),
                    Known::List(result.into()),
                );
            }
            return None;
        }
        let row = match result.first() {
            Some(&Known::Object(index)) => index,
            _ => {
                let subject = Words::subject(&self.program.objects[mock].class).join("_");
                let Known::Object(index) = self.make(&subject, Vec::new(), false) else {
                    return None;
                };
                index
            }
        };
        self.program.objects[row].is_stubbed = true;
        let keys = method
            .split_once("By")
            .map_or("Id", |(_, keys)| keys)
            .split("And");
        for (key, argument) in keys.filter_map(|key| property(key, &[""])).zip(arguments) {
            let is_set = self.program.objects[row]
                .properties
                .iter()
                .any(|(name, _)| *name == key);
            if !is_set && matches!(argument, Known::Literal(_) | Known::Constant(_)) {
                self.set(row, key, argument);
            }
        }
        None
    }
}

/// The mock, the call on it and the results, in `when(mock.call()).thenReturn(result)`, in
/// `doReturn(result).when(mock).call()`, and in their BDD spellings.
fn stub(node: Node) -> Option<((Node, Node), Vec<Node>)> {
    let named = |node: &Node, names: [&str; 2]| names.contains(&node.field_text("name"));
    let when = node
        .field("object")
        .filter(|object| named(object, ["when", "given"]))?;
    let subject = *when.arguments().first()?;
    if named(&node, ["thenReturn", "willReturn"]) {
        return Some(((subject.field("object")?, subject), node.arguments()));
    }
    let answer = when
        .field("object")
        .filter(|object| named(object, ["doReturn", "willReturn"]))?;
    Some(((subject, node), answer.arguments()))
}

fn unwrap_matcher(argument: Node) -> Node {
    argument
        .arguments()
        .pop()
        .filter(|_| argument.field_text("name") == "eq")
        .unwrap_or(argument)
}

fn date(arguments: &[Known]) -> Option<Known> {
    let number = |known: &Known| {
        if let Known::Literal(value) = known {
            value.as_u64()
        } else {
            None
        }
    };
    let text = match arguments.iter().map(number).collect::<Option<Vec<_>>>()?[..] {
        [year, month, day] => format!("{year:04}-{month:02}-{day:02}"),
        [year, month, day, hour, minute, ref rest @ ..] => {
            format!(
                "{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{:02}",
                rest.first().unwrap_or(&0)
            )
        }
        _ => return None,
    };
    Some(Known::Literal(text.into()))
}
