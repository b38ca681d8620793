//! How credentials are kept out of exchanges and reports.

/// What stands in for a credential.
pub const MASK: &str = "***";

const HEADER_WORDS: [&str; 6] = [
    "authorization",
    "cookie",
    "token",
    "secret",
    "api-key",
    "apikey",
];

/// Whether a header carries credentials, going by its name in lower case, such as `x-auth-token`.
pub fn is_secret_header(name: &str) -> bool {
    HEADER_WORDS.iter().any(|word| name.contains(word))
}
