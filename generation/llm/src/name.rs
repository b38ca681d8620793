//! What a model's name says: `ollama/qwen3` is Ollama's `qwen3`. Which models exist is for each
//! backend to say.

use reqwest::Url;
use tecton_input::nearest;

use crate::Profile;
use crate::profile::VENDORS;

/// The paper's five models need no vendor.
const SHORT_NAMES: [(&str, &str); 5] = [
    ("deepseek-chat", "deepseek/deepseek-chat"),
    ("gpt-5", "openai/gpt-5"),
    ("gpt-4o", "openai/gpt-4o"),
    ("gemini-2.0-flash", "gemini/gemini-2.0-flash"),
    ("gpt-oss-20b", "ollama/gpt-oss:20b"),
];

/// Those of them that their vendors have retired, with the day and a successor. This only words an error.
const RETIRED: [(&str, &str, &str); 3] = [
    ("deepseek-chat", "2026-07-24", "deepseek/deepseek-flash"),
    ("gpt-5", "2026-12-11", "openai/gpt-6.1-sol"),
    (
        "gemini-2.0-flash",
        "2026-06-01",
        "gemini/gemini-3.1-flash-lite",
    ),
];

/// How the names of a vendor's own models begin. This too only words an error.
const FAMILIES: [(&str, &str); 4] = [
    ("gpt-", "openai"),
    ("claude-", "anthropic"),
    ("gemini-", "gemini"),
    ("deepseek-", "deepseek"),
];

/// The vendor that a name stands for, and what that vendor calls the model.
///
/// At a `url` of the user's own, a name usually stays whole: `openai/gpt-oss-20b` is what vLLM and
/// gateways call that model.
pub(crate) fn resolve(name: &str, url: Option<&str>) -> Option<(Profile, String)> {
    let full = SHORT_NAMES.iter().find(|it| it.0 == name && url.is_none());
    let (vendor, id) = split(full.map_or(name, |it| it.1))?;
    // OpenRouter's own names all have a slash, as `openrouter/auto` has.
    let is_own_name = vendor == Profile::OpenRouter && !id.contains('/');
    let is_there =
        |url| Url::parse(url).is_ok_and(|url| Profile::at(&url) == vendor) && !is_own_name;
    let has_no_host = matches!(vendor, Profile::Vllm | Profile::LlamaCpp);
    let id = if is_own_name { name } else { id };
    (has_no_host || url.is_none_or(is_there)).then(|| (vendor, id.to_owned()))
}

/// The two parts of `VENDOR/NAME`, if the vendor is known.
pub(crate) fn split(name: &str) -> Option<(Profile, &str)> {
    let (word, id) = name.split_once('/').filter(|(_, id)| !id.is_empty())?;
    Some((VENDORS.iter().find(|it| it.0 == word)?.1, id))
}

/// What to write in place of a name that says nothing of where its model is.
pub(crate) fn hint(name: &str) -> String {
    let vendors = VENDORS.map(|it| it.0);
    let letters = |name: &str| name.to_lowercase().replace(['-', '_', ' '], "");
    let right = match name.split_once('/') {
        Some((_, "")) => None,
        Some((word, id)) => nearest(word, vendors).map(|vendor| format!("{vendor}/{id}")),
        None => {
            let short = SHORT_NAMES.iter().find(|it| letters(it.0) == letters(name));
            let family = FAMILIES.iter().find(|it| name.starts_with(it.0));
            (short.map(|it| it.0.to_owned())).or(family.map(|it| format!("{}/{name}", it.1)))
        }
    };
    match right {
        Some(right) => format!("did you mean `{right}`?"),
        None => format!(
            "write it as VENDOR/NAME, where VENDOR is one of {}",
            vendors.join(", ")
        ),
    }
}

/// What to tell a user whose backend does not know `id`, if that is one of the paper's models.
pub(crate) fn retirement(id: &str) -> Option<String> {
    let (_, day, successor) = RETIRED.iter().find(|it| it.0 == id)?;
    Some(format!(
        "`{id}` was retired on {day}. Name a current model, such as `{successor}`; cached answers still serve under --offline"
    ))
}
