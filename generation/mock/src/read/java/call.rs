//! What a method call does to objects: setters, builders, factories of values, and stubs.

use super::program::{Known, Program};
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

/// The result of a call whose receiver and arguments have been evaluated.
pub(super) fn result(
    program: &mut Program,
    node: Node,
    receiver: Option<Known>,
    mut arguments: Vec<Known>,
) -> Option<Known> {
    let method = node.field_text("name");
    let class = simple_name(node.field_text("object"));
    match (receiver, method) {
        (_, "mock" | "spy") => {
            let mut written = node.arguments().into_iter();
            let literal = written.find(|argument| argument.kind() == "class_literal")?;
            let class = simple_name(literal.text().trim_end_matches(".class"));
            Some(program.make(class, Vec::new(), false))
        }
        (_, "builder" | "newBuilder") => Some(program.make(class, Vec::new(), true)),
        (_, "of") if matches!(class, "LocalDate" | "LocalDateTime") => date(&arguments),
        (_, "of") if class.ends_with("List") || class.ends_with("Set") => {
            Some(Known::List(arguments.into()))
        }
        _ if LISTS.contains(&method) => Some(Known::List(arguments.into())),
        _ if CONVERSIONS.contains(&method) && (arguments.len() == 1 || method == "parse") => {
            let first = arguments.into_iter().next();
            first.filter(|known| method != "create" || matches!(known, Known::Literal(_)))
        }
        (Some(Known::Object(index)), _) => {
            let only = arguments.pop().filter(|_| arguments.is_empty());
            accessor(program, index, method, only)
        }
        _ => None,
    }
}

/// A getter, a setter or a builder's method, on the object at `index`.
fn accessor(
    program: &mut Program,
    index: usize,
    method: &str,
    argument: Option<Known>,
) -> Option<Known> {
    let object = &mut program.objects[index];
    if method == "build" {
        object.is_builder = false;
    } else if let Some(argument) = argument {
        let own_name = object.is_builder.then(|| method.to_owned());
        let name = property(method, &["set", "with"]).or(own_name)?;
        program.set(index, name, argument);
    } else {
        return object.get(&property(method, &["get", "is"])?).cloned();
    }
    Some(Known::Object(index))
}

/// A stubbed getter is a property of its mock. A stubbed `findByEmail("a@b.c")` says that the
/// result has that `email`.
pub(super) fn apply_stub(
    program: &mut Program,
    mock: usize,
    method: &str,
    arguments: Vec<Known>,
    result: Vec<Known>,
) {
    let is_value = |known: &Known| matches!(known, Known::Literal(_) | Known::Constant(_));
    if arguments.is_empty() {
        program.objects[mock].is_stubbed = true;
        if result.iter().all(is_value) {
            let name = property(method, &["get", "is"]).unwrap_or(method.to_owned());
            program.set(mock, name, Known::List(result.into()));
        }
        return;
    }
    let row = match result.first() {
        Some(&Known::Object(index)) => index,
        _ => {
            let subject = Words::subject(&program.objects[mock].class).join("_");
            program.make(&subject, Vec::new(), false);
            program.objects.len() - 1
        }
    };
    program.objects[row].is_stubbed = true;
    let keys = method.split_once("By").map_or("Id", |(_, keys)| keys);
    let keys = keys.split("And").filter_map(|key| property(key, &[""]));
    for (key, argument) in keys.zip(arguments) {
        if program.objects[row].get(&key).is_none() && is_value(&argument) {
            program.set(row, key, argument);
        }
    }
}

/// The mock, the call on it and the results, in `when(mock.call()).thenReturn(result)`, in
/// `doReturn(result).when(mock).call()`, and in their BDD spellings.
pub(super) fn stub(node: Node) -> Option<((Node, Node), Vec<Node>)> {
    let called = |node: Node, names: [&str; 2]| names.contains(&node.field_text("name"));
    let when = node
        .field("object")
        .filter(|&it| called(it, ["when", "given"]))?;
    let subject = *when.arguments().first()?;
    if called(node, ["thenReturn", "willReturn"]) {
        return Some(((subject.field("object")?, subject), node.arguments()));
    }
    let answer = when.field("object")?;
    called(answer, ["doReturn", "willReturn"]).then(|| ((subject, node), answer.arguments()))
}

/// `x` for Mockito's `eq(x)`.
pub(super) fn unwrap_matcher(argument: Node) -> Node {
    let is_eq = argument.field_text("name") == "eq";
    let inner = argument.arguments().pop().filter(|_| is_eq);
    inner.unwrap_or(argument)
}

fn date(arguments: &[Known]) -> Option<Known> {
    let number = |known: &Known| match known {
        Known::Literal(value) => value.as_u64(),
        _ => None,
    };
    let text = match arguments.iter().map(number).collect::<Option<Vec<_>>>()?[..] {
        [year, month, day] => format!("{year:04}-{month:02}-{day:02}"),
        [year, month, day, hour, minute, ref rest @ ..] => {
            let second = rest.first().unwrap_or(&0);
            format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")
        }
        _ => return None,
    };
    Some(Known::Literal(text.into()))
}
