//! Reads a refusal: which inputs it names, and which values it asks for.
//!
//! `{"errors": [{"field": "first_name", "message": "size must be between 4 and 40"}]}` names
//! `firstName`, and asks for 4 or 40 letters. No framework's form is known here: a refusal is cut
//! into clauses, and each clause is searched for names, numbers, lists and formats.

use std::sync::LazyLock;

use indexmap::{IndexMap, IndexSet};
use regex::Regex;
use serde_json::{Value, json};
use tecton_input::name::folded;

use super::answer::{self, CIRCUMSTANCES};
use super::values::is_harmless;
use super::wanted::wanted;
use crate::form::{Form, Slot};
use crate::request::{Request, child, fields, parts, text};

const MAX_CLAUSES: usize = 40;
const MAX_CLAUSE: usize = 1500;
/// The most inputs that one clause is taken to be about.
const MAX_MEANT: usize = 6;
/// The most values that are noted for one input, and the most inputs.
const MAX_HINTS: usize = 16;
const MAX_INPUTS: usize = 60;
/// Keys that errors have for their own structure. They name no input.
const ENVELOPE: [&str; 20] = [
    "message",
    "messages",
    "msg",
    "error",
    "errors",
    "status",
    "code",
    "codes",
    "title",
    "type",
    "detail",
    "details",
    "description",
    "reason",
    "field",
    "name",
    "param",
    "loc",
    "exception",
    "success",
];

pub(super) fn pattern(source: &str) -> Regex {
    Regex::new(source).expect("the pattern is fixed")
}
static NAME: LazyLock<Regex> = LazyLock::new(|| pattern(r"[A-Za-z][\w-]*"));
static QUOTED: LazyLock<Regex> = LazyLock::new(|| pattern(r#"['"`]([^'"`\s][^'"`]{0,39})['"`]"#));
static MISSING: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"(?i)missing|required|not present|mandatory|not be (?:null|blank|empty)")
});
static FIELD: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r#"['"`]([A-Za-z_][\w-]{0,39})['"`]|^([A-Za-z_]\w{0,39})\W{1,3}(?:is|must|can|may|should|required)|(?:[Pp]arameter|[Ff]ield|[Pp]roperty|[Hh]eader): ([A-Za-z_]\w{0,39})"#,
    )
});

/// Words that stand where a refusal could name a missing input, as in "Field required", and name none.
const NO_NAMES: [&str; 4] = ["body", "query", "missing", "field"];

/// Adds to `hints` the values that the refusal asks for, and returns the inputs that it names.
pub(super) fn read(
    form: &Form,
    request: &Request,
    body: &str,
    is_flawed: bool,
    hints: &mut IndexMap<String, Vec<Value>>,
) -> Vec<String> {
    let added = hints.iter().filter(|(at, values)| {
        !values.is_empty() && form.slots.iter().all(|it| it.pointer != **at)
    });
    let added = Vec::from_iter(
        added.map(|(pointer, values)| Slot::new(form.operation, pointer, values.clone())),
    );
    let slots = Vec::from_iter(form.slots.iter().chain(&added).filter(|it| it.depth() > 0));
    let mut named = IndexSet::new();
    for clause in clauses(body) {
        let mentioned = mentioned(&clause, &slots, request);
        let mut found = Vec::from_iter(
            mentioned
                .iter()
                .map(|it| (it.pointer.clone(), wanted(&clause, it, request, is_flawed))),
        );
        // A service may need an input that its spec lacks.
        let unknown = FIELD
            .captures_iter(&clause)
            .filter_map(|it| it.iter().skip(1).flatten().next());
        for name in unknown
            .map(|it| it.as_str())
            .filter(|_| MISSING.is_match(&clause))
            .take(3)
        {
            if slots.iter().all(|it| folded(&it.key()) != folded(name))
                && is_harmless(name)
                && !NO_NAMES.contains(&name.to_lowercase().as_str())
            {
                let in_body = form.operation.method != "GET"
                    && request.get("/body").is_none_or(Value::is_object)
                    && !clause.to_lowercase().contains("parameter");
                found.push((
                    child(if in_body { "/body" } else { "/query" }, name),
                    vec![json!("text"), json!(1)],
                ));
            }
        }
        for (pointer, values) in found {
            if !values.is_empty() && (hints.len() < MAX_INPUTS || hints.contains_key(&pointer)) {
                let list = hints.entry(pointer.clone()).or_default();
                let values = Vec::from_iter(IndexSet::<_>::from_iter(list.drain(..).chain(values)));
                list.extend(values.into_iter().take(MAX_HINTS));
            }
            named.insert(pointer);
        }
    }
    named.into_iter().collect()
}

/// The refusal in pieces that are each about one thing: an object of its JSON, or a line.
fn clauses(body: &str) -> Vec<String> {
    let json = answer::json(body).unwrap_or_else(|| body.into());
    let mut clauses = IndexMap::<String, String>::new();
    for (pointer, value) in [(String::new(), &json)].into_iter().chain(parts(&json)) {
        let keys = fields(&pointer);
        let Some(text) = value
            .as_str()
            .filter(|_| !keys.iter().any(|it| CIRCUMSTANCES.contains(&it.as_str())))
        else {
            continue;
        };
        let (key, is_item) = (
            keys.last().map_or("", String::as_str),
            pointer.ends_with(|it: char| it.is_ascii_digit()),
        );
        // `{"title": "is too short"}` has the field as its key, and `{"field": "title"}` as a value.
        let names_input = [
            "field",
            "param",
            "loc",
            "property",
            "name",
            "propertyPath",
            "pointer",
        ]
        .contains(&key);
        let is_envelope = ENVELOPE.contains(&key)
            && (keys.len() == 1
                || !["title", "name", "description", "type", "code", "status"].contains(&key))
            || key.ends_with("Message")
            || key.ends_with("Name") && keys.len() > 1 && !text.contains(' ')
            || key == "rejectedValue";
        let object = pointer
            .rfind(&format!("/{key}"))
            .map_or("", |end| &pointer[..end]);
        let (group, text) = match () {
            _ if names_input && !text.contains(' ') => (object.to_owned(), format!("'{text}' ")),
            _ if is_envelope && is_item && keys.len() == 1 || key.is_empty() => {
                (pointer.clone(), text.to_owned())
            }
            _ if is_envelope => (object.to_owned(), format!("{text} ")),
            _ => (pointer.clone(), format!("{key}: {text}")),
        };
        *clauses.entry(group).or_default() += &text;
    }
    let lines = clauses
        .values()
        .flat_map(|it| it.split(['\n', '\r']))
        .flat_map(|it| it.split("]] "))
        .flat_map(|it| it.split("<br"));
    let lines = lines
        .map(str::trim)
        .filter(|it| !it.is_empty() && !it.starts_with("at "));
    Vec::from_iter(
        lines
            .take(MAX_CLAUSES)
            .map(|it| it[..it.floor_char_boundary(MAX_CLAUSE)].to_owned()),
    )
}

/// The inputs whose name the clause has, in any spelling, or whose value it quotes.
fn mentioned<'a>(clause: &str, slots: &[&'a Slot], request: &Request) -> Vec<&'a Slot> {
    let words = Vec::from_iter(NAME.find_iter(clause).map(|it| folded(it.as_str())));
    let names =
        IndexSet::<_>::from_iter((1..=3).flat_map(|size| words.windows(size).map(<[_]>::concat)));
    let quoted = Vec::from_iter(QUOTED.captures_iter(clause).map(|it| it[1].to_owned()));
    let is_named = |slot: &Slot| names.contains(&folded(&slot.key()));
    let is_quoted = |slot: &Slot| {
        request.get(&slot.pointer).and_then(text).is_some_and(|it| {
            it.len() > 2 && (quoted.contains(&it) || it.len() > 4 && clause.contains(&it))
        })
    };
    // Of inputs with one name, those are meant whose surroundings were sent.
    let is_near = |slot: &Slot| {
        slot.depth() == 1
            || slot
                .pointer
                .rsplit_once('/')
                .is_some_and(|(parent, _)| request.get(parent).is_some())
    };
    let near = Vec::from_iter(slots.iter().copied().filter(|it| is_near(it)));
    // A name such as `text` may be a mere word of the message. A quoted value or name is surer.
    let is_sure =
        |slot: &Slot| is_quoted(slot) || quoted.iter().any(|it| folded(it) == folded(&slot.key()));
    let has_sure = near.iter().any(|it| is_sure(it));
    let meant = near
        .into_iter()
        .filter(|it| if has_sure { is_sure(it) } else { is_named(it) });
    meant.take(MAX_MEANT).collect()
}

#[cfg(test)]
mod tests {
    use tecton_generator::{Options, Pool, Spec, survey};

    use super::*;

    /// The inputs that `body` names, and the first value that it asks of each.
    fn asked(body: Value) -> Vec<(String, Value)> {
        let text = json!({"type": "string"});
        let fields = json!({"firstName": text, "title": text, "age": {"type": "integer"}});
        let spec =
            Spec::from_schemas(&[("people", json!({"properties": fields}))]).expect("a spec");
        let surveys = survey(&spec, &Pool::default(), &Options::default()).expect("a survey");
        let form = Form::new(&spec.operations()[0], surveys[0].clone());
        let request = Request::new(
            json!({"body": {"firstName": "Al", "title": "Dr x", "age": 1}}),
            None,
        );
        let (mut hints, body) = (
            IndexMap::new(),
            body.as_str().map_or(body.to_string(), str::to_owned),
        );
        let named = read(&form, &request, &body, false, &mut hints);
        let first = |at: &String| hints.get(at).map_or(Value::Null, |it| it[0].clone());
        Vec::from_iter(named.iter().map(|at| (at.replace("/body/", ""), first(at))))
    }

    #[test]
    fn refusals_of_many_forms_name_their_inputs_and_what_they_want() {
        let cases = [
            (
                json!({"errors": [{"field": "first_name", "defaultMessage": "size must be between 4 and 40"}]}),
                "firstName",
                json!("Abcd"),
            ),
            (
                json!({"detail": [{"loc": ["body", "age"], "msg": "Input should be greater than 17"}]}),
                "age",
                json!(17),
            ),
            (
                json!({"title": "Bad input", "errors": {"Title": ["must be one of: Mr, Ms or Mx"]}}),
                "title",
                json!("Mr"),
            ),
            (
                json!({"message": "Text 'Dr x' could not be parsed, expected dd.MM.yyyy"}),
                "title",
                json!("02.01.2024"),
            ),
            (
                json!({"title": "x", "errors": {"firstName": "is not a valid IBAN"}}),
                "firstName",
                json!("GB82WEST12345698765432"),
            ),
            (
                json!("First name is already taken"),
                "firstName",
                json!("Al{{unique}}"),
            ),
            (
                json!({"messages": ["city - must not be blank"]}),
                "city",
                json!("text"),
            ),
            (
                json!({"message": "Required parameter 'tenant' is not present"}),
                "/query/tenant",
                json!("text"),
            ),
        ];
        for (body, input, value) in cases {
            assert_eq!(asked(body.clone()), [(input.to_owned(), value)], "{body}");
        }
        let drawn = asked(json!({"firstName": r#"must match "[A-Z]{2}-\d{3}""#}));
        assert!(
            pattern(r"^[A-Z]{2}-\d{3}$").is_match(drawn[0].1.as_str().unwrap_or_default()),
            "{drawn:?}"
        );
        assert_eq!(
            asked(json!({"title": "Bad Request", "status": 400, "path": "/age"})),
            []
        );
    }
}
