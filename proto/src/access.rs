//! What a worker needs to join a run: the token and, for TLS, the coordinator's certificate.

use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};
use subtle::ConstantTimeEq;
use tecton_input::{Document, InputError, Source};
use tecton_suite::hash;

/// The environment variable that may hold the token.
pub const TOKEN_VARIABLE: &str = "TECTON_TOKEN";
/// The environment variable that may hold the coordinator's certificate, as PEM.
pub const CERTIFICATE_VARIABLE: &str = "TECTON_CERTIFICATE";

const FORMAT_VERSION: u32 = 1;
/// Anyone can get a proof from the coordinator and then try tokens against it offline, so a short
/// token could be guessed.
const MIN_TOKEN_LENGTH: usize = 16;

/// Why there is no access to a run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum AccessError {
    /// The access file is missing or malformed.
    #[error(transparent)]
    Input(#[from] InputError),
    /// Neither a file nor the variable gives a token.
    #[error("a run needs its token: pass its access.json with --access, or set {TOKEN_VARIABLE}")]
    NoToken,
    /// The token could be guessed, or does not fit in a header.
    #[error("a token must be {MIN_TOKEN_LENGTH} or more ASCII letters, digits or signs")]
    WeakToken,
}

/// The secret that a run's coordinator and workers share.
#[derive(Clone, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct Token(String);

impl Token {
    /// A new token, of 256 random bits.
    pub fn random() -> Self {
        Self(hex::encode(rand::random::<[u8; 32]>()))
    }

    /// The token in `$TECTON_TOKEN`, if that is set.
    pub fn from_environment() -> Result<Option<Self>, AccessError> {
        variable(TOKEN_VARIABLE).map(Self::try_from).transpose()
    }

    /// The secret itself.
    pub fn reveal(&self) -> &str {
        &self.0
    }

    /// Whether an `authorization` header holds this token. The time taken gives nothing away.
    pub fn admits(&self, header: &[u8]) -> bool {
        (header.strip_prefix(b"Bearer ")).is_some_and(|given| given.ct_eq(self.0.as_bytes()).into())
    }

    /// What only a holder of the token can answer to `challenge`.
    pub fn proof(&self, challenge: &[u8]) -> String {
        hash::of_bytes(format!("{} {}", hash::of_bytes(challenge), self.0))
    }
}

impl TryFrom<String> for Token {
    type Error = AccessError;

    fn try_from(text: String) -> Result<Self, AccessError> {
        let text = text.trim();
        match text.len() >= MIN_TOKEN_LENGTH && text.bytes().all(|byte| byte.is_ascii_graphic()) {
            true => Ok(Self(text.to_owned())),
            false => Err(AccessError::WeakToken),
        }
    }
}

impl fmt::Debug for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Token(..)")
    }
}

/// The content of an `access.json`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Access {
    version: u32,
    /// The run's token.
    pub token: Token,
    /// The coordinator's certificate, as PEM, if it speaks TLS.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub certificate: Option<String>,
    /// Where the coordinator listens, in the file of a live run.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub url: Option<String>,
}

impl Access {
    /// The file's name, in a live run's folder and in a folder of keys.
    pub const FILE: &str = "access.json";

    /// Access with a token and, for TLS, a certificate.
    pub fn new(token: Token, certificate: Option<String>) -> Self {
        Self {
            version: FORMAT_VERSION,
            token,
            certificate,
            url: None,
        }
    }

    /// Reads an access file, or the one in a folder.
    pub fn read(path: &Path) -> Result<Self, InputError> {
        let source = match path.is_dir() {
            true => Source::read(&path.join(Self::FILE))?,
            false => Source::read(path)?,
        };
        // The usual error quotes the faulty line, which could show the token.
        let refusal = |title: &str, hint| source.error(None, title, Some(hint)).into();
        let malformed = || refusal("not an access file", "`tecton tls DIR` writes one");
        let document = Document::json_or_yaml(source.clone()).map_err(|_| malformed())?;
        if document.value()["version"].as_u64() > Some(FORMAT_VERSION.into()) {
            return Err(refusal("a later release wrote this file", "upgrade tecton"));
        }
        document.typed().map_err(|_| malformed())
    }

    /// Reads the file if one is given, and otherwise the environment.
    pub fn find(path: Option<&Path>) -> Result<Self, AccessError> {
        match path {
            Some(path) => Ok(Self::read(path)?),
            None => {
                let token = Token::from_environment()?.ok_or(AccessError::NoToken)?;
                Ok(Self::new(token, variable(CERTIFICATE_VARIABLE)))
            }
        }
    }
}

fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}
