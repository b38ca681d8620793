//! Regular expressions for `static` items.

use std::sync::OnceLock;

use regex::Regex;

/// A pattern that is compiled when it is first used.
pub(crate) struct LazyRegex(&'static str, OnceLock<Regex>);

impl LazyRegex {
    pub(crate) const fn new(pattern: &'static str) -> Self {
        Self(pattern, OnceLock::new())
    }
}

impl std::ops::Deref for LazyRegex {
    type Target = Regex;

    fn deref(&self) -> &Regex {
        let compile = || Regex::new(self.0).expect("the crate's own patterns are valid");
        self.1.get_or_init(compile)
    }
}
