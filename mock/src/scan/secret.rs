//! Tells keys by their look, wherever they turn up, so that none reaches a model or a suite.

use std::sync::LazyLock;

use regex::Regex;

use super::pattern;

/// The prefixes that issuers give their keys, signed tokens, and URLs with a password in them.
static KEY: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?x-u) \b ( (sk|rk) [-_] [\w-]{20,} | (AKIA|ASIA) [0-9A-Z]{16} | AIza [\w-]{35}
                    | gh[pousr]_ \w{30,} | github_pat_ \w{30,} | glpat- [\w-]{20,} | xox[abprs]- [\w-]{10,}
                    | eyJ [\w-]{8,} \. eyJ [\w-]{8,} \. )
        | :// [\w.%-]+ : [!-.0-?A-~]+ @",
    )
});

pub(crate) fn has_private_key(text: &str) -> bool {
    text.contains("PRIVATE KEY-----")
}

pub(crate) fn is_key(text: &str) -> bool {
    text.len() >= 16 && (has_private_key(text) || KEY.is_match(text))
}
