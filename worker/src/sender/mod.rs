//! Sends tests to a service that is up, as the users of its auth file.

mod base;
mod content;
mod credentials;
mod login;
mod pace;
mod record;
mod request;
mod session;
mod tls;
mod wire;

use std::collections::HashMap;
use std::error::Error;
use std::io;
use std::time::{Duration, Instant};

use http::StatusCode;
use tecton_service::Auth;
use tecton_suite::{Exchange, Test};

pub use self::base::{BadUrl, BaseUrl};
pub use self::login::LoginError;
pub use self::pace::HeldUp;
pub(crate) use self::record::mask_headers;
pub use self::request::{BadTest, check_tests};
use self::session::UserSession;
pub use self::tls::Tls;
pub(crate) use self::wire::probe;
pub use self::wire::{Answer, Network};
use self::wire::{Request, Trouble, Wire};
use crate::log::Log;

/// While learning, how many of each operation's successes are kept at greater length.
const LONG_ANSWERS: u32 = 6;

/// Sends tests one after another, over one connection for as long as the service keeps it open.
pub struct Sender {
    wire: Wire,
    base: BaseUrl,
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
        Self::over(&Network::default(), base, auth, timeout)
    }

    /// As [`Self::new`], with settings for https and a rate.
    pub fn over(
        network: &Network,
        base: BaseUrl,
        auth: Auth,
        timeout: Duration,
    ) -> io::Result<Self> {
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
            wire: Wire::new(timeout, https, network)?,
            names: auth.names(),
            sessions: Vec::new(),
            began: None,
            long_answers: None,
            base,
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
        self.wire.probe(&format!("{}/", self.base)).await.err()
    }

    /// The body at a target such as the spec's, asked for as the first user.
    pub async fn download(
        &mut self,
        target: &str,
    ) -> Result<Vec<u8>, Box<dyn Error + Send + Sync>> {
        if self.sessions.is_empty() {
            self.log_in().await?;
        }
        let mut request = Request::get(&format!("{}{target}", self.base.origin));
        (self.sessions.iter().take(1)).for_each(|it| it.credentials.apply(&mut request));
        let outcome = self.wire.call(&request, target).await;
        match (outcome.answer, outcome.trouble) {
            (Some(answer), None) if answer.status.is_success() => Ok(answer.body),
            (Some(answer), None) => Err(format!("it answered {}", answer.status).into()),
            (_, trouble) => Err(trouble.map(|it| it.to_string()).unwrap_or_default().into()),
        }
    }

    /// The requests that a rate limit has held up so far.
    pub fn held_up(&self) -> HeldUp {
        self.wire.pace.held_up()
    }

    /// The URL that targets are appended to.
    pub fn base(&self) -> &BaseUrl {
        &self.base
    }

    /// Keeps more of the first few successes of each operation, for a learner or a check to read.
    pub fn keep_long_answers(&mut self) {
        self.long_answers.get_or_insert_default();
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

    /// A request that was refused along with a new token against CSRF is sent again with that.
    async fn attempt(&mut self, test: &Test) -> Sent {
        let sent = self.exchange(test).await;
        let user = request::user(test, &self.names).ok().flatten();
        let is_new = (user.zip(sent.answer.as_ref())).is_some_and(|(user, answer)| {
            self.sessions[user].repeat_cookies(Some(answer))
                && answer.status == StatusCode::FORBIDDEN
        });
        match is_new {
            true => Box::pin(self.exchange(test)).await,
            false => sent,
        }
    }

    async fn exchange(&mut self, test: &Test) -> Sent {
        let formed = request::user(test, &self.names).and_then(|user| {
            let mut request = request::request(test, &self.base)?;
            if let Some(user) = user {
                self.sessions[user].credentials.apply(&mut request);
            }
            Ok(request)
        });
        let mut start = Instant::now();
        let began = *self.began.get_or_insert(start);
        let (answer, error, cut_short) = match formed {
            Ok(request) => {
                let outcome = self.wire.call(&request, &test.operation).await;
                let (answer, trouble) = (outcome.answer, outcome.trouble);
                start = outcome.start;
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
