//! One HTTP exchange with a backend. The key goes no further than this file.

use std::error::Error;
use std::io::Read;
use std::time::Duration;

use reqwest::Url;
use reqwest::blocking::Client;
use reqwest::header::{AUTHORIZATION, HeaderMap, HeaderValue};
use reqwest::redirect::Policy;
use serde_json::Value;

use crate::model::is_loopback;
use crate::{LlmError, Model, Profile};

const MAX_RESPONSE_BYTES: u64 = 8 << 20;
/// A shorter key is a placeholder for a local server, and masking it would garble answers.
const MIN_SECRET_LENGTH: usize = 8;

pub(super) struct Connection {
    client: Client,
    pub(super) url: Url,
    key: Option<String>,
}

pub(super) struct Response {
    pub(super) status: u16,
    pub(super) headers: HeaderMap,
    pub(super) text: String,
}

impl Connection {
    pub(super) fn open(model: &Model) -> Result<Self, LlmError> {
        let (url, key) = (model.endpoint()?, key(model)?);
        let mut builder = Client::builder()
            .user_agent(concat!("tecton/", env!("CARGO_PKG_VERSION")))
            .connect_timeout(Duration::from_secs(20))
            .redirect(Policy::none());
        if is_loopback(&url) {
            // Loading the system's certificates takes longer than a local server's answer.
            builder = builder
                .no_proxy()
                .tls_built_in_root_certs(url.scheme() == "https");
        }
        let client = builder.build().map_err(|error| LlmError::Unavailable {
            model: model.name.clone(),
            url: url.to_string(),
            attempts: 0,
            cause: root_cause(&error),
        })?;
        Ok(Self { client, url, key })
    }

    pub(super) fn has_key(&self) -> bool {
        self.key.is_some()
    }

    /// `timeout` covers the whole exchange, since a busy backend sends blank lines for minutes.
    pub(super) fn post(&self, body: &Value, timeout: Duration) -> Result<Response, String> {
        let mut request = self
            .client
            .post(self.url.clone())
            .json(body)
            .timeout(timeout);
        let bearer = self
            .key
            .as_ref()
            .map(|key| HeaderValue::try_from(format!("Bearer {key}")));
        if let Some(Ok(mut bearer)) = bearer {
            bearer.set_sensitive(true);
            request = request.header(AUTHORIZATION, bearer);
        }
        let response = request.send().map_err(|error| root_cause(&error))?;
        let (status, headers) = (response.status().as_u16(), response.headers().clone());
        let mut bytes = Vec::new();
        let read = response.take(MAX_RESPONSE_BYTES).read_to_end(&mut bytes);
        read.map_err(|error| root_cause(&error))?;
        let mut text = String::from_utf8_lossy(&bytes).into_owned();
        if let Some(key) = self
            .key
            .as_ref()
            .filter(|key| key.len() >= MIN_SECRET_LENGTH)
        {
            text = text.replace(key, "[key]");
        }
        Ok(Response {
            status,
            headers,
            text,
        })
    }
}

/// The model's key, from the environment. Only a vendor's own host is sure to need one.
pub(crate) fn key(model: &Model) -> Result<Option<String>, LlmError> {
    let Some(variable) = model.key_variable().map(str::to_owned) else {
        return Ok(None);
    };
    let key = std::env::var_os(&variable).unwrap_or_default();
    match key.to_string_lossy().trim() {
        "" if Profile::at(&model.endpoint()?)
            .defaults()
            .key_variable
            .is_none() =>
        {
            Ok(None)
        }
        "" => Err(LlmError::NoKey {
            model: model.name.clone(),
            variable,
        }),
        key if key.chars().all(|c| c.is_ascii_graphic()) => Ok(Some(key.to_owned())),
        _ => Err(LlmError::MalformedKey { variable }),
    }
}

fn root_cause(error: &(dyn Error + 'static)) -> String {
    let causes = std::iter::successors(Some(error), |&error| error.source());
    causes.last().unwrap_or(error).to_string()
}
