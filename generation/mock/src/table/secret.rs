//! Tells keys by their look or their name, so that none reaches a model or a suite.

use crate::lazy_regex::LazyRegex;
use crate::words::Words;

/// Shorter text is not taken for a key.
const KEY_BYTES: usize = 16;

/// The prefixes that issuers give their keys, signed tokens, and URLs with a password in them.
static KEY: LazyRegex = LazyRegex::new(
    r"(?x-u) \b ( (sk|rk) [-_] [\w-]{20,} | (AKIA|ASIA) [0-9A-Z]{16} | AIza [\w-]{35}
                    | gh[pousr]_ \w{30,} | github_pat_ \w{30,} | glpat- [\w-]{20,} | xox[abprs]- [\w-]{10,}
                    | eyJ [\w-]{8,} \. eyJ [\w-]{8,} \. )
        | :// [\w.%-]+ : [!-.0-?A-~]+ @",
);

pub(crate) fn has_private_key(text: &str) -> bool {
    text.contains("PRIVATE KEY-----")
}

pub(crate) fn is_key(text: &str) -> bool {
    text.len() >= KEY_BYTES && (has_private_key(text) || KEY.is_match(text))
}

pub(crate) fn is_key_name(name: &Words) -> bool {
    let ends = ["apikey", "accesskey", "secretkey", "privatekey"];
    name.last_is(&["secret", "token"]) || ends.iter().any(|&end| name.ends_in(&[end.to_owned()]))
}

/// Whether a cell is a key. One that a service issued itself has only its column to tell it by.
pub(crate) fn is_key_under(column: &str, text: &str) -> bool {
    is_key(text) || (text.len() >= KEY_BYTES && is_key_name(&Words::of(column)))
}

/// Whether a recorded request's parameter or variable carries a credential, however short.
pub(crate) fn is_credential(name: &str) -> bool {
    let name = Words::of(name);
    is_key_name(&name) || name.is(&["key", "signature", "accesstoken", "clientsecret"])
}
