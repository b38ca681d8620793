//! Sends tests to a service that is up, as the users of its auth file.

mod base;
mod credentials;
mod login;
mod record;
mod request;
mod session;
mod wire;

use std::collections::HashMap;
use std::io;
use std::time::{Duration, Instant};

use http::StatusCode;
use tecton_service::Auth;
use tecton_suite::{Exchange, Test};

pub use self::base::{BadUrl, BaseUrl};
pub use self::login::LoginError;
pub(crate) use self::record::mask_headers;
pub use self::request::{BadTest, check_tests};
use self::session::UserSession;
pub use self::wire::Answer;
pub(crate) use self::wire::probe;
use self::wire::{Trouble, Wire};
use crate::log::Log;

/// While learning, how many of each operation's successes are kept at greater length.
const LONG_ANSWERS: u32 = 6;

/// Sends tests one after another, over one connection for as long as the service keeps it open.
pub struct Sender {
    wire: Wire,
    base: BaseUrl,
    timeout: Duration,
    auth: Auth,
    names: Vec<String>,
    sessions: Vec<UserSession>,
    began: Option<Instant>,
    /// While learning: how many long answers of each operation have been kept.
    long_answers: Option<HashMap<String, u32>>,
}

/// What became of a test.
#[derive(Debug)]
#[non_exhaustive]
pub struct Sent {
    /// What is kept of it, without credentials.
    pub exchange: Exchange,
    /// The response in full.
    pub answer: Option<Answer>,
    /// True where the service let it time out or broke the connection, and so may be gone.
    pub cut_short: bool,
}

impl Sender {
    /// A sender that gives each request `timeout`. It sends nothing until [`Self::log_in`].
    pub fn new(base: BaseUrl, auth: Auth, timeout: Duration) -> io::Result<Self> {
        let external = auth.users.iter().flat_map(|user| {
            let login = user
                .login_endpoint_auth
                .iter()
                .flat_map(|login| &login.external_endpoint_url);
            login.chain(
                user.create_users
                    .iter()
                    .flat_map(|create| &create.external_endpoint_url),
            )
        });
        let https = external
            .chain([&base.origin])
            .any(|url| url.starts_with("https"));
        Ok(Self {
            wire: Wire::new(timeout, https).map_err(io::Error::other)?,
            names: auth.names(),
            sessions: Vec::new(),
            began: None,
            long_answers: None,
            base,
            timeout,
            auth,
        })
    }

    /// Creates the users that the auth file says to create, and logs every user in.
    pub async fn log_in(&mut self) -> Result<(), LoginError> {
        self.sessions.clear();
        for user in &self.auth.users {
            self.sessions
                .push(UserSession::open(&self.wire, &self.base, user).await?);
        }
        Ok(())
    }

    /// Sends a test. If its user's login has ended, it logs in again and resends the test once.
    /// A test that cannot be sent at all gives an exchange with the reason.
    pub async fn send(&mut self, test: &Test) -> Result<Sent, LoginError> {
        if self.sessions.len() < self.names.len() {
            self.log_in().await?;
        }
        let first = self.attempt(test).await;
        let (Ok(Some(user)), Some(answer)) = (request::user(test, &self.names), &first.answer)
        else {
            return Ok(first);
        };
        let (session, status) = (&mut self.sessions[user], answer.status);
        if !session.seems_over(&test.operation, answer) {
            return Ok(first);
        }
        let last = match Box::pin(session.renew(&self.wire, &self.base)).await {
            Ok(()) => self.attempt(test).await,
            // A test may have changed the password, while the login that we have still holds.
            Err(_) if status == StatusCode::FORBIDDEN => first,
            Err(error) => return Err(error),
        };
        if last.exchange.status() == Some(status.as_u16()) {
            self.sessions[user].note_denied(&test.operation, status);
        }
        Ok(last)
    }

    /// Sends a test, and gives a 500 what the service logged meanwhile.
    pub(crate) async fn send_logged(
        &mut self,
        test: &Test,
        log: Option<&mut Log>,
    ) -> Result<Sent, LoginError> {
        let marked = log.map(|log| (log.mark(), log));
        let mut sent = self.send(test).await?;
        if let (Some(500), Some((mark, log))) = (sent.exchange.status(), marked) {
            let mut text = log.since(mark).await;
            self.mask(&mut text);
            sent.exchange.log = Some(text).filter(|text| !text.is_empty());
        }
        Ok(sent)
    }

    /// Why the service gives no answer to a GET of the base URL, if it does not.
    pub(crate) async fn probe_error(&self) -> Option<String> {
        probe(&format!("{}/", self.base), self.timeout).await.err()
    }

    /// The URL that targets are appended to.
    pub fn base(&self) -> &BaseUrl {
        &self.base
    }

    /// Keeps more of the first few successes of each operation, which a learner takes values from.
    pub(crate) fn keep_long_answers(&mut self) {
        self.long_answers = Some(HashMap::new());
    }

    /// Turns to another instance, on which nobody is logged in yet.
    pub(crate) fn move_to(&mut self, base: BaseUrl) {
        self.base = base;
        self.sessions.clear();
    }

    /// The time since the first test.
    pub(crate) fn elapsed(&self) -> Duration {
        self.began.map(|began| began.elapsed()).unwrap_or_default()
    }

    /// Masks the users' credentials in text from the service.
    pub(crate) fn mask(&self, text: &mut String) {
        self.sessions
            .iter()
            .for_each(|session| session.credentials.mask(text));
    }

    async fn attempt(&mut self, test: &Test) -> Sent {
        let formed = request::user(test, &self.names).and_then(|user| {
            let mut request = request::request(test, &self.base)?;
            if let Some(user) = user {
                self.sessions[user].credentials.apply(&mut request);
            }
            Ok(request)
        });
        let start = Instant::now();
        let began = *self.began.get_or_insert(start);
        let (answer, error, cut_short) = match formed {
            Ok(request) => {
                let wire::Outcome { answer, trouble } = self.wire.call(request).await;
                let cut_short = matches!(trouble, Some(Trouble::Timeout(_) | Trouble::Broken(_)));
                (
                    answer,
                    trouble.map(|trouble| trouble.to_string()),
                    cut_short,
                )
            }
            Err(flaw) => (None, Some(format!("not sent: {flaw}")), false),
        };
        let is_success = answer.as_ref().is_some_and(|it| it.status.is_success());
        let is_long = self
            .long_answers
            .as_mut()
            .filter(|_| is_success)
            .is_some_and(|counts| {
                let count = counts.entry(test.operation.clone()).or_default();
                *count += 1;
                *count <= LONG_ANSWERS
            });
        let exchange = Exchange {
            latency_us: start.elapsed().as_micros() as u64,
            start_us: (start - began).as_micros() as u64,
            test: test.clone(),
            response: (answer.as_ref())
                .map(|answer| record::response(answer, is_long, |text| self.mask(text))),
            error,
            log: None,
        };
        Sent {
            exchange,
            answer,
            cut_short,
        }
    }
}
