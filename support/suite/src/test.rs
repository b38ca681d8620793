//! A test: one request.

use std::borrow::Cow;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Method;

/// One complete HTTP request, which never depends on another test's response.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Test {
    /// Unique within the suite.
    pub id: String,
    /// The method and path template, such as `GET /products/{id}`.
    pub operation: String,
    /// The HTTP method, in capitals.
    pub method: String,
    /// The encoded path and query, appended to the base URL as they are.
    pub target: String,
    /// Request headers, with lower-case names and without credentials.
    #[serde(default)]
    pub headers: IndexMap<String, String>,
    /// The body, when it is text.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub body: Option<String>,
    /// The body, when it is not text.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub body_base64: Option<String>,
    /// The auth file's entry to send as. Absent means the first, and null nobody.
    #[serde(default, skip_serializing_if = "User::is_first")]
    #[schemars(with = "Option<String>")]
    pub user: User,
    /// False when the test breaks the spec on purpose.
    pub valid: bool,
}

impl Test {
    /// Its method, if it is one that tecton tells apart.
    pub fn http_method(&self) -> Option<Method> {
        Method::from_name(&self.method)
    }

    /// Whether its method only reads.
    pub fn is_read(&self) -> bool {
        self.http_method().is_some_and(Method::is_read)
    }

    /// Its target without the query.
    pub fn path(&self) -> &str {
        self.target.split('?').next().unwrap_or_default()
    }

    /// The bytes of the body, if the test has one.
    pub fn body_bytes(&self) -> Result<Option<Cow<'_, [u8]>>, base64::DecodeError> {
        match (&self.body, &self.body_base64) {
            (Some(text), _) => Ok(Some(Cow::Borrowed(text.as_bytes()))),
            (None, Some(encoded)) => Ok(Some(Cow::Owned(STANDARD.decode(encoded)?))),
            (None, None) => Ok(None),
        }
    }

    /// The bytes of its target, headers and body, by which a fault's smallest request is chosen.
    pub fn size(&self) -> usize {
        let headers = (self.headers.iter()).map(|(name, value)| name.len() + value.len());
        let body = self.body.as_ref().or(self.body_base64.as_ref());
        self.target.len() + headers.sum::<usize>() + body.map_or(0, String::len)
    }

    /// Sets the body, as text where the bytes are UTF-8 and in Base64 otherwise.
    pub fn set_body(&mut self, bytes: Vec<u8>) {
        (self.body, self.body_base64) = match String::from_utf8(bytes) {
            Ok(text) => (Some(text), None),
            Err(error) => (None, Some(STANDARD.encode(error.as_bytes()))),
        };
    }
}

/// Whose credentials are added to a test when it is sent.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(from = "Option<String>", into = "Option<String>")]
pub enum User {
    /// The auth file's first entry, if there is one.
    #[default]
    First,
    /// No credentials, on purpose.
    Nobody,
    /// The auth file's entry of this name.
    Named(String),
}

impl User {
    fn is_first(&self) -> bool {
        *self == Self::First
    }
}

impl From<Option<String>> for User {
    fn from(name: Option<String>) -> Self {
        name.map_or(Self::Nobody, Self::Named)
    }
}

impl From<User> for Option<String> {
    fn from(user: User) -> Self {
        match user {
            User::Named(name) => Some(name),
            User::First | User::Nobody => None,
        }
    }
}
