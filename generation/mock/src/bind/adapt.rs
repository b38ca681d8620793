//! A stored value as a request has to spell it.

use serde_json::Value;
use tecton_generator::{Component, Primitive};

use crate::table::date::Date;

/// Data has its own spellings of dates, writes truth as a number, and enums in another case than
/// specs do. `day_first` is what the value's column shows of its dates.
pub(crate) fn adapt(value: &Value, component: &Component, day_first: Option<bool>) -> Value {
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
    let is_choice = |it: &&Value| it.as_str().is_some_and(|it| it.eq_ignore_ascii_case(text));
    if let Some(choice) = choices.iter().find(is_choice)
        && !choices.contains(&value)
    {
        return choice.clone();
    }
    let date = || Date::parse(text, day_first).or_else(|| Date::from_number(text.parse().ok()?));
    match component.constraints.format.as_deref() {
        Some("date") if let Some(date) = date() => date.local.date().to_string().into(),
        Some("date-time") if let Some(Date { local, ending }) = date() => {
            format!("{}T{}{ending}", local.date(), local.time()).into()
        }
        _ => value,
    }
}
