//! Gets one reply from an OpenAI-compatible backend, within its limits and ours.

mod connection;
mod dialect;
mod refusal;
mod reply;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

use connection::Connection;
pub(crate) use connection::key;
pub(crate) use dialect::Dialect;
use refusal::{Meaning, Refusal};
pub(crate) use reply::Reply;

use crate::limiter::lock;
use crate::prompt::Prompt;
use crate::{JsonMode, Limiter, LlmError, Model};

// These follow OpenAI's own client, which backends are tuned for.
const FIRST_BACKOFF: Duration = Duration::from_millis(500);
const LAST_BACKOFF: Duration = Duration::from_secs(8);
const MAX_WAIT: Duration = Duration::from_secs(120);
/// How soon a waiting thread notices that it should stop.
const POLL: Duration = Duration::from_millis(50);

/// Which asking of a prompt this is. Each gets an answer of its own.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Turn {
    pub(crate) repeat: u32,
    pub(crate) round: u32,
}

impl Turn {
    /// It leaves out the trial's seed, so that the arms of one repeat share their answers.
    fn seed(self) -> u32 {
        self.repeat % 1_000_000 * 100 + self.round
    }
}

/// One suite's dealings with a backend.
pub(crate) struct Backend<'a> {
    model: &'a Model,
    limiter: &'a Limiter,
    /// Opened by the first prompt that the cache lacks, so that a rerun needs no key.
    connection: OnceLock<Connection>,
    dialect: Mutex<Dialect>,
    /// When the next request may leave.
    pub(crate) next_start: Mutex<Instant>,
    started: Instant,
    has_answered: AtomicBool,
    /// Set by the first failure, which makes further requests a waste.
    pub(crate) abandoned: AtomicBool,
}

impl<'a> Backend<'a> {
    pub(crate) fn new(model: &'a Model, limiter: &'a Limiter, next_start: Instant) -> Self {
        Self {
            model,
            limiter,
            connection: OnceLock::new(),
            dialect: Mutex::new(Dialect::of(model)),
            next_start: Mutex::new(next_start),
            started: Instant::now(),
            has_answered: AtomicBool::new(false),
            abandoned: AtomicBool::new(false),
        }
    }

    /// Asks until there is a reply, which may be of no use, or a failure that will not pass.
    pub(crate) fn complete(&self, prompt: &Prompt, turn: Turn) -> Result<Reply, LlmError> {
        let connection = match self.connection.get() {
            Some(connection) => connection,
            None => {
                let opened = Connection::open(self.model)?;
                self.connection.get_or_init(|| opened)
            }
        };
        let mut attempts = 0;
        loop {
            let dialect = lock(&self.dialect).clone();
            let (cause, wait) = match self.attempt(connection, &dialect, prompt, turn)? {
                Attempt::Reply(reply) => return Ok(reply),
                Attempt::Broken(cause) => (cause, None),
                Attempt::Refusal(refusal) if self.adapts(&dialect, &refusal, attempts) => continue,
                Attempt::Refusal(refusal) if refusal.meaning == Meaning::Passing => (
                    format!("status {}: {}", refusal.status, refusal.message),
                    refusal.wait,
                ),
                Attempt::Refusal(refusal) => return self.refused(connection, refusal),
            };
            attempts += 1;
            let too_long = wait.filter(|wait| *wait > MAX_WAIT);
            if attempts > self.model.retries.unwrap_or(4).into() || too_long.is_some() {
                self.time_left()?;
                let asked = too_long.map(|wait| format!(" (it asks to wait {} s)", wait.as_secs()));
                return Err(LlmError::Unavailable {
                    model: self.model.name.clone(),
                    url: connection.url.to_string(),
                    attempts,
                    cause: cause + &asked.unwrap_or_default(),
                });
            }
            let backoff = (FIRST_BACKOFF * (1 << (attempts - 1).min(8))).min(LAST_BACKOFF);
            let wait = wait.unwrap_or_else(|| backoff.mul_f64(rand::random_range(0.75..1.0)));
            tracing::warn!(
                "`{}`: {cause}; trying again in {:.1} s",
                self.model.name,
                wait.as_secs_f64()
            );
            // A backend that is overloaded is so for every thread.
            let mut next_start = lock(&self.next_start);
            *next_start = (*next_start).max(Instant::now() + wait);
        }
    }

    fn attempt(
        &self,
        connection: &Connection,
        dialect: &Dialect,
        prompt: &Prompt,
        turn: Turn,
    ) -> Result<Attempt, LlmError> {
        let cost = |sent, cached, received| {
            self.model
                .prices
                .map_or(0.0, |p| p.cost(sent, cached, received))
        };
        // The estimate is doubled, since tokenizers differ and the schema is billed too.
        let mut reservation =
            self.limiter
                .reserve(cost(2 * prompt.tokens(), 0, dialect.max_tokens.into()))?;
        self.wait_for_turn()?;
        let timeout = Duration::from_secs(self.model.timeout_s.unwrap_or(600).into());
        let sent = Instant::now();
        let response = match connection.post(
            &dialect.body(prompt, Some(turn)),
            timeout.min(self.time_left()?),
        ) {
            Ok(response) => response,
            Err(cause) => return self.time_left().map(|_| Attempt::Broken(cause)),
        };
        let body = serde_json::from_str(&response.text).unwrap_or_default();
        let Some(mut reply) = Reply::read(&body, prompt).filter(|_| response.status == 200) else {
            return Ok(Attempt::Refusal(Refusal::read(
                response.status,
                &response.headers,
                &response.text,
            )));
        };
        reply.seconds = sent.elapsed().as_secs_f64();
        reservation.cost = cost(
            reply.prompt_tokens,
            reply.cached_tokens,
            reply.completion_tokens,
        );
        self.has_answered.store(true, Ordering::Relaxed);
        Ok(Attempt::Reply(reply))
    }

    /// Stops sending a field that the backend does not take, and tells whether there was one.
    fn adapts(&self, sent: &Dialect, refusal: &Refusal, attempts: u32) -> bool {
        let may_be_a_field = matches!(refusal.status, 400 | 422 | 500 | 501)
            && matches!(refusal.meaning, Meaning::Passing | Meaning::Lasting);
        // Some servers answer `json_schema` with a 500 that names no field. So the schema is
        // suspected if a retry gets a 500 too, and the backend has never answered.
        let suspects_schema = refusal.status == 500
            && sent.json == JsonMode::Schema
            && attempts > 0
            && !self.has_answered.load(Ordering::Relaxed);
        let suspected = || sent.without("json_schema").filter(|_| suspects_schema);
        let Some((next, field)) = sent
            .without(&refusal.message)
            .or_else(suspected)
            .filter(|_| may_be_a_field)
        else {
            return false;
        };
        let mut dialect = lock(&self.dialect);
        if *dialect == *sent {
            tracing::info!(
                "`{}` does not take this `{field}`; asking another way",
                self.model.name
            );
            *dialect = next;
        }
        true
    }

    fn refused(&self, connection: &Connection, refusal: Refusal) -> Result<Reply, LlmError> {
        let (
            model,
            Refusal {
                status, message, ..
            },
        ) = (self.model.name.clone(), &refusal);
        let (status, message) = (*status, message.clone());
        Err(match refusal.meaning {
            Meaning::TooLong => {
                let trouble = Some(format!("a prompt was too long: {message}"));
                return Ok(Reply {
                    trouble,
                    overflowed: true,
                    ..Reply::default()
                });
            }
            Meaning::BadKey => {
                let key = match self.model.key_variable() {
                    Some(variable) if connection.has_key() => format!("the key in {variable}"),
                    Some(variable) => format!("a request with no key; {variable} is not set"),
                    None => "a request with no key; the model has no `key_variable`".to_owned(),
                };
                LlmError::BadKey {
                    model,
                    key,
                    status,
                    message,
                }
            }
            Meaning::Billing => LlmError::Billing {
                model,
                status,
                message,
            },
            Meaning::Passing | Meaning::Lasting => {
                let url = connection.url.to_string();
                LlmError::Refused {
                    model,
                    url,
                    status,
                    message,
                }
            }
        })
    }

    fn wait_for_turn(&self) -> Result<(), LlmError> {
        let gap = self
            .model
            .requests_per_minute
            .map(|rate| Duration::from_secs(60) / rate);
        loop {
            if self.limiter.is_cancelled() || self.abandoned.load(Ordering::Relaxed) {
                return Err(LlmError::Cancelled);
            }
            self.time_left()?;
            let (mut next_start, now) = (lock(&self.next_start), Instant::now());
            if *next_start <= now {
                *next_start = now + gap.unwrap_or_default();
                return Ok(());
            }
            let wait = *next_start - now;
            drop(next_start);
            std::thread::sleep(wait.min(POLL));
        }
    }

    fn time_left(&self) -> Result<Duration, LlmError> {
        let seconds = self.model.deadline_s.unwrap_or(3600);
        let left = Duration::from_secs(seconds.into()).checked_sub(self.started.elapsed());
        left.ok_or_else(|| LlmError::Deadline {
            model: self.model.name.clone(),
            seconds,
        })
    }
}

enum Attempt {
    Reply(Reply),
    Refusal(Refusal),
    /// No whole response came.
    Broken(String),
}
