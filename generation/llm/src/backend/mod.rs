//! Gets one reply from an OpenAI-compatible backend, within its limits and ours.

mod connection;
mod dialect;
mod pace;
mod refusal;
mod reply;

use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

use connection::Connection;
pub(crate) use connection::key;
pub(crate) use dialect::Dialect;
use pace::{Failures, Pace};
use refusal::{Meaning, Refusal};
pub(crate) use reply::Reply;

use crate::health::RefusedLimit;
use crate::limiter::lock;
use crate::prompt::{Form, Prompt};
use crate::{JsonMode, Limiter, LlmError, Model, name};

/// The fewest tokens that are left for an answer. With less room, the prompt is too long.
const MIN_LIMIT: u32 = 128;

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
    pub(crate) dialect: Mutex<Dialect>,
    pub(crate) pace: Pace<'a>,
}

impl<'a> Backend<'a> {
    pub(crate) fn new(model: &'a Model, limiter: &'a Limiter) -> Result<Self, LlmError> {
        Ok(Self {
            model,
            limiter,
            connection: OnceLock::new(),
            dialect: Mutex::new(Dialect::of(model)),
            pace: Pace::new(model, limiter)?,
        })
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
        let (mut failures, mut refused_limits) = (Failures::default(), Vec::new());
        loop {
            let dialect = lock(&self.dialect).clone();
            let limit = self.limit_for(prompt, dialect.max_tokens, &refused_limits);
            let mut fitted = dialect.clone();
            fitted.max_tokens = limit;
            match self.attempt(connection, &fitted, prompt, turn)? {
                Attempt::Reply(reply) => {
                    lock(&self.pace.health)
                        .refused_limits
                        .extend(refused_limits);
                    return Ok(reply);
                }
                Attempt::Broken(cause) => self.pace.back_off(prompt, &mut failures, cause, None)?,
                Attempt::Refusal(it) if it.blames_limit(limit) && limit / 2 >= MIN_LIMIT => {
                    tracing::info!(
                        "`{}` has no room for an answer of {limit} tokens; asking for half",
                        self.model.name
                    );
                    let prompt_tokens = prompt.tokens();
                    refused_limits.push(RefusedLimit {
                        limit,
                        prompt_tokens,
                    });
                }
                Attempt::Refusal(it) if self.adapts(&dialect, prompt, &it, failures.count) => {}
                Attempt::Refusal(it) if it.meaning == Meaning::Passing => {
                    let cause = format!("status {}: {}", it.status, it.message);
                    self.pace
                        .back_off(prompt, &mut failures, cause, Some(&it))?;
                }
                Attempt::Refusal(it) => return self.refused(connection, &dialect, it),
            }
        }
    }

    /// `most`, halved until no refusal rules it out: neither one of this prompt's `own`, nor an earlier one.
    fn limit_for(&self, prompt: &Prompt, mut most: u32, own: &[RefusedLimit]) -> u32 {
        let (health, tokens) = (lock(&self.pace.health), prompt.tokens());
        while (own.iter().chain(&health.refused_limits)).any(|it| it.rules_out(most, tokens)) {
            most /= 2;
        }
        most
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
        self.pace.wait_for_turn()?;
        let timeout = Duration::from_secs(self.model.timeout_s.unwrap_or(600).into());
        let sent = Instant::now();
        let response = match connection.post(
            &dialect.body(prompt, Some(turn)),
            timeout.min(self.pace.time_left()?),
        ) {
            Ok(response) => response,
            Err(cause) => return self.pace.time_left().map(|_| Attempt::Broken(cause)),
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
        self.pace.note_answer();
        Ok(Attempt::Reply(reply))
    }

    /// Stops sending a field that the backend does not take, and tells whether there was one.
    fn adapts(&self, sent: &Dialect, prompt: &Prompt, refusal: &Refusal, failures: u32) -> bool {
        // Some servers answer `json_schema` with a 500 that names no field. So the schema is
        // suspected if a retry gets a 500 too, and the backend has never answered this suite.
        let suspects_schema = refusal.status == 500
            && sent.json == JsonMode::Schema
            && failures > 0
            && !self.pace.has_answered();
        let blames_bounds = matches!(prompt.form, Form::Typed(_)) && refusal.status < 500;
        let adapted = match (refusal.meaning, refusal.status) {
            (Meaning::UnknownModel, _) => sent.without_vendor(),
            (Meaning::Passing | Meaning::Lasting, 400 | 422 | 500 | 501) => {
                (sent.without_bounds().filter(|_| blames_bounds))
                    .or_else(|| sent.without(&refusal.message))
                    .or_else(|| sent.without("json_schema").filter(|_| suspects_schema))
            }
            _ => None,
        };
        let Some((next, field)) = adapted else {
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

    fn refused(
        &self,
        connection: &Connection,
        sent: &Dialect,
        refusal: Refusal,
    ) -> Result<Reply, LlmError> {
        let Refusal {
            status,
            mut message,
            meaning,
            ..
        } = refusal;
        let model = self.model.name.clone();
        let unanswered = |trouble: &str| Reply {
            trouble: Some(format!("{trouble}: {message}")),
            overflowed: meaning == Meaning::TooLong,
            ..Reply::default()
        };
        Err(match meaning {
            Meaning::TooLong => return Ok(unanswered("a prompt was too long")),
            Meaning::Filtered => return Ok(unanswered("a prompt was filtered")),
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
            Meaning::UnknownModel | Meaning::Passing | Meaning::Lasting => {
                let retired =
                    name::retirement(&sent.id).filter(|_| meaning == Meaning::UnknownModel);
                message.extend(retired.map(|hint| format!("\n{hint}")));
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
}

enum Attempt {
    Reply(Reply),
    Refusal(Refusal),
    /// No whole response came.
    Broken(String),
}
