//! Whose credentials a peer's request gets. The tool itself never sees them.

use serde_json::{Value, json};
use tecton_suite::User;
use tecton_suite::peer::PeerLogin;

/// The header by which a tool names a user. The proxy swaps it for that user's credentials.
pub(super) const HEADER: &str = "x-tecton-user";

/// Requests in one user's turn: enough for most sequences of calls to stay with one user, and few
/// enough for a tool that works through the operations in order to try each as several.
const TURN: u64 = 20;

pub(super) struct Users {
    pub(super) names: Vec<String>,
    pub(super) login: PeerLogin,
}

impl Users {
    /// Whether any request gets credentials.
    pub(super) fn log_in(&self) -> bool {
        !self.names.is_empty() && self.login != PeerLogin::None
    }

    /// The user for request number `index`, from 0, whose [`HEADER`] held `asked`.
    pub(super) fn choose(&self, index: u64, asked: Option<&str>) -> User {
        if self.names.is_empty() {
            return User::First;
        }
        let position = match self.login {
            PeerLogin::Turns => Some((index / TURN % self.names.len() as u64) as usize),
            PeerLogin::First => Some(0),
            PeerLogin::Tool => {
                asked.and_then(|number| number.parse::<usize>().ok()?.checked_sub(1))
            }
            _ => None,
        };
        (position
            .and_then(|position| self.names.get(position))
            .cloned())
        .into()
    }

    /// A Web Fuzzing Commons auth file in which each user's credentials are the [`HEADER`].
    /// Its value is a number, since a name may not be fit for a header. The format demands an
    /// entry, so a service with no login gets one that stands for nobody.
    pub(super) fn auth_file(&self) -> Value {
        let users = self.names.iter().map(String::as_str).zip(1_u32..);
        let nobody = self.names.is_empty().then_some(("nobody", 0));
        let entries = users.chain(nobody).map(|(name, number)| {
            json!({"name": name, "fixedHeaders": [{"name": HEADER, "value": number.to_string()}]})
        });
        json!({ "auth": Vec::from_iter(entries) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn users(login: PeerLogin) -> Users {
        let names = vec!["ada".to_owned(), "zoë".to_owned()];
        Users { names, login }
    }

    fn named(name: &str) -> User {
        User::Named(name.to_owned())
    }

    #[test]
    fn users_take_turns_of_equal_length() {
        let users = users(PeerLogin::Turns);
        let chosen = [0, TURN - 1, TURN, 2 * TURN].map(|index| users.choose(index, None));
        assert_eq!(chosen, ["ada", "ada", "zoë", "ada"].map(named));
    }

    #[test]
    fn a_service_with_no_login_has_a_valid_auth_file() {
        let (names, login) = (Vec::new(), PeerLogin::Tool);
        let nobody = json!({"name": "nobody", "fixedHeaders": [{"name": HEADER, "value": "0"}]});
        assert_eq!(
            Users { names, login }.auth_file(),
            json!({"auth": [nobody]})
        );
    }

    #[test]
    fn only_a_tool_that_chooses_is_listened_to() {
        assert_eq!(
            users(PeerLogin::First).choose(TURN, Some("2")),
            named("ada")
        );
        assert_eq!(users(PeerLogin::None).choose(0, Some("2")), User::Nobody);

        let users = users(PeerLogin::Tool);
        let file = users.auth_file();
        let second = file["auth"][1]["fixedHeaders"][0]["value"].as_str();
        assert_eq!(users.choose(0, second), named("zoë"));
        for unknown in [None, Some("0"), Some("3"), Some("ada")] {
            assert_eq!(users.choose(0, unknown), User::Nobody);
        }
    }
}
