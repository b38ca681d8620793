//! A stored value as a request has to spell it.

use serde_json::Value;
use tecton_generator::{Component, Primitive};

use crate::lazy_regex::LazyRegex;

static MOMENT: LazyRegex = LazyRegex::new(
    r"(?-u)^(\d{4}-\d\d-\d\d)(?:[ T](\d\d:\d\d:\d\d(?:\.\d+)?)(Z|[+-]\d\d(?::\d\d)?)?)?$",
);

/// Databases write times with a space and truth as a number, and enums in another case than specs.
pub(crate) fn adapt(value: &Value, component: &Component) -> Value {
    if component.primitive() == Some(Primitive::Boolean)
        && let Some(number @ (0 | 1)) = value.as_u64()
    {
        return (number == 1).into();
    }
    let value = component.coerce(value.clone());
    let Some(text) = value.as_str() else {
        return value;
    };
    let choices = &component.constraints.choices;
    let is_choice = |choice: &&Value| {
        choice
            .as_str()
            .is_some_and(|choice| choice.eq_ignore_ascii_case(text))
    };
    if let Some(choice) = choices
        .iter()
        .find(is_choice)
        .filter(|_| !choices.contains(&value))
    {
        return choice.clone();
    }
    let format = component
        .constraints
        .format
        .as_deref()
        .filter(|format| format.starts_with("date"));
    match format.zip(format.and_then(|_| MOMENT.captures(text))) {
        Some(("date", parts)) => parts[1].into(),
        Some(("date-time", parts)) => {
            let time = parts.get(2).map_or("00:00:00", |time| time.as_str());
            let zone = parts.get(3).map_or("Z", |zone| zone.as_str());
            format!(
                "{}T{time}{zone}{}",
                &parts[1],
                if zone.len() == 3 { ":00" } else { "" }
            )
            .into()
        }
        _ => value.clone(),
    }
}
