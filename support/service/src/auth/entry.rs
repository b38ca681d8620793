//! One user of an auth file. Keys are optional here, since the template may give them.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A user, and how requests come to be that user's.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase", deny_unknown_fields)]
#[non_exhaustive]
pub struct Entry {
    /// The name that tests call the user by.
    pub name: String,
    /// Headers that every request of the user carries.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub fixed_headers: Vec<Header>,
    /// Query parameters that every request of the user carries. Web Fuzzing Commons lacks this key.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub fixed_query_parameters: Vec<QueryParameter>,
    /// Cookies that requests repeat in a header, against CSRF. Web Fuzzing Commons lacks this key.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub csrf_cookies: Vec<CsrfCookie>,
    /// The request that logs the user in.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub login_endpoint_auth: Option<Login>,
    /// The request that creates the user first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub create_users: Option<CreateUsers>,
    /// Whether the login depends on another service being mocked.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub require_mock_handling: Option<bool>,
}

/// An HTTP header.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Header {
    /// Its name.
    pub name: String,
    /// Its value.
    pub value: String,
}

/// A parameter in the query, such as an API key.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct QueryParameter {
    /// Its name.
    pub name: String,
    /// Its value, not percent-encoded.
    pub value: String,
}

/// A cookie whose value a header repeats.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct CsrfCookie {
    /// The cookie's name.
    pub cookie: String,
    /// The header's name.
    pub header: String,
}

/// A request whose answer holds cookies or a token.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase", deny_unknown_fields)]
#[non_exhaustive]
pub struct Login {
    /// A path on the service, from its root.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub endpoint: Option<String>,
    /// A whole URL, on another server.
    #[serde(
        rename = "externalEndpointURL",
        skip_serializing_if = "Option::is_none"
    )]
    pub external_endpoint_url: Option<String>,
    /// The HTTP method.
    pub verb: String,
    /// The body's media type.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub content_type: Option<String>,
    /// The request's headers.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub headers: Vec<Header>,
    /// The body.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub payload_raw: Option<String>,
    /// The body's two fields, written as JSON or as a form according to `contentType`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub payload_user_pwd: Option<UserPassword>,
    /// Whether the answer's cookies are the credentials.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub expect_cookies: Option<bool>,
    /// Where the answer has a token, and how it is sent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub token: Option<Token>,
}

/// A user name and a password, and what a login's body calls them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase", deny_unknown_fields)]
#[non_exhaustive]
pub struct UserPassword {
    /// The user name.
    pub username: String,
    /// The password.
    pub password: String,
    /// The field for the user name.
    pub username_field: String,
    /// The field for the password.
    pub password_field: String,
}

/// Where a login's answer has a token, and how requests carry it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase", deny_unknown_fields)]
#[non_exhaustive]
pub struct Token {
    /// The part of the answer that has it.
    pub extract_from: ExtractFrom,
    /// A JSON Pointer into the body, or a header's name.
    pub extract_selector: String,
    /// The part of a request that carries it.
    pub send_in: SendIn,
    /// The name of that header or query parameter.
    pub send_name: String,
    /// Its value, in which `{token}` stands for the token.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub send_template: Option<String>,
    /// `extractSelector`, as files before version 0.2.0 have it.
    #[serde(skip_serializing_if = "Option::is_none")]
    extract_from_field: Option<String>,
    /// `sendName`, as files before version 0.2.0 have it.
    #[serde(skip_serializing_if = "Option::is_none")]
    http_header_name: Option<String>,
    /// What precedes the token, as files before version 0.2.0 have it.
    #[serde(skip_serializing_if = "Option::is_none")]
    header_prefix: Option<String>,
}

/// The part of a login's answer that has the token.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum ExtractFrom {
    /// The body.
    #[default]
    Body,
    /// A header.
    Header,
}

/// The part of a request that carries the token.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum SendIn {
    /// A header.
    #[default]
    Header,
    /// The query.
    Query,
}

/// A request that creates the user, before the login.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase", deny_unknown_fields)]
#[non_exhaustive]
pub struct CreateUsers {
    /// A path on the service, from its root.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub endpoint: Option<String>,
    /// A whole URL, on another server.
    #[serde(
        rename = "externalEndpointURL",
        skip_serializing_if = "Option::is_none"
    )]
    pub external_endpoint_url: Option<String>,
    /// The HTTP method.
    pub verb: String,
    /// The body's media type.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub content_type: Option<String>,
    /// The body.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub payload_raw: Option<String>,
    /// Values that are made up for each new user, for this body and the login's.
    pub generators: Vec<Generator>,
}

/// A made-up value, such as a user name that is not yet taken.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
#[non_exhaustive]
pub struct Generator {
    /// The text that the value replaces.
    pub place_holder: String,
    /// The value's least length, prefix and postfix included.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_length: Option<u16>,
    /// Its greatest length, prefix and postfix included.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_length: Option<u16>,
    /// What it starts with.
    #[serde(default)]
    pub prefix: String,
    /// What it ends with.
    #[serde(default)]
    pub postfix: String,
}

/// What Angular, Spring Security and Laravel; Django; and Tornado call the cookie and its header.
const USUAL_CSRF_COOKIES: [(&str, &str); 3] = [
    ("XSRF-TOKEN", "X-XSRF-TOKEN"),
    ("csrftoken", "X-CSRFToken"),
    ("_xsrf", "X-XSRFToken"),
];

impl Entry {
    /// Each cookie that a header repeats, with that header: the user's own, or else the usual ones.
    pub fn csrf(&self) -> Vec<(&str, &str)> {
        match &self.csrf_cookies[..] {
            [] => USUAL_CSRF_COOKIES.to_vec(),
            own => own.iter().map(|it| (&*it.cookie, &*it.header)).collect(),
        }
    }

    /// Rewrites the token block of before version 0.2.0 as today's.
    pub(super) fn modernise(&mut self) {
        let login = self.login_endpoint_auth.as_mut();
        let Some(token) = login.and_then(|login| login.token.as_mut()) else {
            return;
        };
        if let Some(selector) = token.extract_from_field.take() {
            token.extract_selector = selector;
        }
        if let Some(name) = token.http_header_name.take() {
            token.send_name = name;
        }
        if let Some(prefix) = token.header_prefix.take() {
            token.send_template = Some(prefix + "{token}");
        }
    }
}
