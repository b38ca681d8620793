//! One user's login, and noticing that it has ended.

use std::collections::HashSet;

use http::StatusCode;
use http::header::SET_COOKIE;
use tecton_service::auth::Entry;

use super::credentials::Credentials;
use super::login::{self, LoginError, MadeUp, Visitor};
use super::wire::Wire;
use super::{Answer, BaseUrl};

pub(super) struct UserSession {
    user: Entry,
    made_up: MadeUp,
    pub(super) credentials: Credentials,
    /// Operations that gave this status to a new login too, so that it says nothing of ours.
    denied: HashSet<(String, StatusCode)>,
}

impl UserSession {
    pub(super) async fn open(
        wire: &Wire,
        base: &BaseUrl,
        user: &Entry,
    ) -> Result<Self, LoginError> {
        let visitor = Visitor { wire, base, user };
        let made_up = match &user.create_users {
            Some(create) => visitor.create(create).await?,
            None => MadeUp::new(),
        };
        let mut session = Self {
            credentials: visitor.log_in(&made_up).await?,
            user: user.clone(),
            made_up,
            denied: HashSet::new(),
        };
        session.repeat_cookies(None);
        Ok(session)
    }

    /// Keeps the headers against CSRF up to date, and says whether `answer` has changed one.
    pub(super) fn repeat_cookies(&mut self, answer: Option<&Answer>) -> bool {
        let mut has_changed = false;
        if answer.is_none_or(|it| it.headers.contains_key(SET_COOKIE)) {
            for (cookie, header) in self.user.csrf() {
                has_changed |= self.credentials.repeat_cookie(cookie, header, answer);
            }
        }
        has_changed
    }

    /// Whether the answer may mean that the login has ended. Some frameworks say that with a 403,
    /// but most mean by it that the user lacks a right, and a login for each of those would be slow.
    pub(super) fn seems_over(&self, operation: &str, answer: &Answer) -> bool {
        let Some(login) = &self.user.login_endpoint_auth else {
            return false;
        };
        let status = answer.status;
        status == StatusCode::UNAUTHORIZED
            || ((status == StatusCode::FORBIDDEN || login::sent_back(login, answer).is_some())
                && !self.denied.contains(&(operation.to_owned(), status)))
    }

    pub(super) fn note_denied(&mut self, operation: &str, status: StatusCode) {
        self.denied.insert((operation.to_owned(), status));
    }

    /// Logs in again. A user that we created, and that a test has since deleted, is created anew.
    pub(super) async fn renew(&mut self, wire: &Wire, base: &BaseUrl) -> Result<(), LoginError> {
        let visitor = Visitor {
            wire,
            base,
            user: &self.user,
        };
        let renewed = match (visitor.log_in(&self.made_up).await, &self.user.create_users) {
            (Err(_), Some(create)) => {
                self.made_up = visitor.create(create).await?;
                visitor.log_in(&self.made_up).await?
            }
            (renewed, _) => renewed?,
        };
        self.credentials.renew(renewed);
        self.repeat_cookies(None);
        Ok(())
    }
}
