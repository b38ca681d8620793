//! Which users a service let in, going by its answers.

use std::collections::BTreeMap;
use std::fmt;

use crate::exchange::Response;
use crate::{Exchange, User};

/// Words by which the target of a redirect is known for a login page.
const LOGIN_WORDS: [&str; 9] = [
    "login",
    "logon",
    "signin",
    "sso",
    "auth",
    "oauth",
    "oauth2",
    "authorize",
    "authenticate",
];

/// From this many requests on, it is no chance that a user gets none of the 2xx that others get.
const TELLING: u64 = 10;

impl Response {
    /// Whether it turns the caller away: a 401, a 403, or a redirect to a login page.
    pub fn denies_access(&self) -> bool {
        let is_login = |location: &String| {
            let location = location.to_lowercase().replace(['-', '_'], "");
            let mut words = location.split(|c: char| !c.is_alphanumeric());
            words.any(|word| LOGIN_WORDS.contains(&word))
        };
        match self.status {
            401 | 403 => true,
            300..=399 => self.headers.get("location").is_some_and(is_login),
            _ => false,
        }
    }
}

/// Counts each user's answers, one exchange at a time.
#[derive(Clone, Debug)]
pub struct Access {
    users: Vec<(String, Answers)>,
}

#[derive(Clone, Debug, Default)]
struct Answers {
    all: u64,
    has_2xx: bool,
    /// How many deny access in one of the usual ways.
    denials: u64,
    /// The redirects and the 4xx, by status.
    refusals: BTreeMap<u16, u64>,
}

/// A user who got no 2xx, and was turned away from most requests. The rest may be malformed ones,
/// which a server refuses before it looks at the login.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RefusedUser {
    /// The user's name in the auth file.
    pub name: String,
    /// The user's requests that got an answer.
    pub requests: u64,
    /// The commonest status that turned the user away.
    pub status: u16,
    /// How many requests got it.
    pub count: u64,
}

impl Access {
    /// For the users of an auth file, in its order.
    pub fn new(users: &[String]) -> Self {
        let users = users.iter().map(|name| (name.clone(), Answers::default()));
        let users = users.collect();
        Self { users }
    }

    /// Counts an exchange for the user who sent it, unless it is a stray's.
    pub fn add(&mut self, exchange: &Exchange) {
        let user = match &exchange.test.user {
            _ if exchange.test.operation.is_empty() => None,
            User::First => self.users.first_mut(),
            User::Named(wanted) => self.users.iter_mut().find(|(name, _)| name == wanted),
            User::Nobody => None,
        };
        if let Some(((_, answers), response)) = user.zip(exchange.response.as_ref()) {
            answers.all += 1;
            answers.has_2xx |= exchange.is_success();
            answers.denials += u64::from(response.denies_access());
            if (300..500).contains(&response.status) {
                *answers.refusals.entry(response.status).or_default() += 1;
            }
        }
    }

    /// Whether every user has got a 2xx, so that no further exchange can matter.
    pub fn all_are_in(&self) -> bool {
        self.users.iter().all(|(_, answers)| answers.has_2xx)
    }

    /// The users who were never let in.
    pub fn refused(&self) -> Vec<RefusedUser> {
        let another_is_in = self.users.iter().any(|(_, answers)| answers.has_2xx);
        let refused = |(name, answers): &(String, Answers)| {
            let (&status, &count) = answers.refusals.iter().max_by_key(|(_, count)| **count)?;
            // Some services turn a user away with a 400, a 404 or a status of their own.
            let turned_away = match another_is_in && answers.all >= TELLING {
                true => answers.denials.max(count),
                false => answers.denials,
            };
            (2 * turned_away > answers.all && !answers.has_2xx).then(|| RefusedUser {
                name: name.clone(),
                requests: answers.all,
                status,
                count,
            })
        };
        self.users.iter().filter_map(refused).collect()
    }
}

impl fmt::Display for RefusedUser {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let advice = match self.status {
            403 => "Check the user's credentials and roles",
            _ => "Check the user's credentials in the auth file",
        };
        write!(
            f,
            "the user `{}` was refused throughout: no request got a 2xx, and {} of {} got {}. {advice}",
            self.name, self.count, self.requests, self.status
        )
    }
}
