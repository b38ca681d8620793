//! The URL that targets are appended to.

use std::fmt;
use std::net::{IpAddr, SocketAddr};
use std::str::FromStr;

use tecton_suite::Test;
use url::{Position, Url};

/// An origin and a base path, such as `http://localhost:8080/api`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BaseUrl {
    pub(super) origin: String,
    pub(super) path: String,
}

/// Why text is not a base URL.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BadUrl {
    /// It is no HTTP URL.
    #[error("write a whole http or https URL, such as http://localhost:8080/api")]
    NotHttp,
    /// It has a user name or password.
    #[error("credentials belong in an auth file, not in the URL")]
    Credentials,
    /// It goes on after its path.
    #[error("targets are appended to the URL, so it cannot have a query or a fragment")]
    Query,
}

impl BaseUrl {
    pub(crate) fn at(address: SocketAddr, path: &str) -> Self {
        let path = path.trim_matches('/');
        Self {
            origin: format!("http://{address}"),
            path: if path.is_empty() {
                String::new()
            } else {
                format!("/{path}")
            },
        }
    }

    /// This URL, with `path` as its base path if it has none of its own.
    pub fn or_path(self, path: &str) -> Self {
        match path.trim_matches('/') {
            path if self.path.is_empty() && !path.is_empty() => Self {
                path: format!("/{path}"),
                ..self
            },
            _ => self,
        }
    }

    /// This URL without an ending that `tests` bring themselves.
    ///
    /// Where a spec has the servers `/api/v1` and `/manage`, targets start with one of those. Given
    /// `http://localhost/api/v1`, they are then appended to `http://localhost`.
    pub fn before(mut self, tests: &[Test]) -> Self {
        let own_server = |test: &Test| {
            let template = test.operation.split_once(' ')?.1;
            let extra =
                (test.path().matches('/').count()).checked_sub(template.matches('/').count())?;
            let end = test.path().match_indices('/').nth(extra)?.0;
            let rest = self.path.strip_suffix(&test.path()[..end]);
            rest.filter(|_| extra > 0 && test.valid).map(str::len)
        };
        if let Some(end) = tests.iter().find_map(own_server) {
            self.path.truncate(end);
        }
        self
    }

    /// Whether its host is this machine or on a private network, going by its name or addresses.
    pub fn is_private(&self) -> bool {
        let Ok(url) = Url::parse(&self.origin) else {
            return false;
        };
        let name = url.domain().unwrap_or_default().trim_end_matches('.');
        let last = name.rsplit('.').next().unwrap_or_default();
        if ["localhost", "local", "internal", "test"].contains(&last) {
            return true;
        }
        match url.socket_addrs(|| None) {
            Ok(addresses) => addresses.iter().all(|it| is_private(it.ip())),
            Err(_) => !name.is_empty() && name == last,
        }
    }

    /// The scheme, host and port.
    pub fn origin(&self) -> &str {
        &self.origin
    }

    /// The base path, with no `/` at its end.
    pub fn path(&self) -> &str {
        &self.path
    }
}

fn is_private(address: IpAddr) -> bool {
    match address.to_canonical() {
        IpAddr::V4(it) => it.is_loopback() || it.is_private() || it.is_unspecified(),
        IpAddr::V6(it) => it.is_loopback() || it.is_unique_local() || it.is_unspecified(),
    }
}

impl FromStr for BaseUrl {
    type Err = BadUrl;

    fn from_str(text: &str) -> Result<Self, BadUrl> {
        let url = Url::parse(text)
            .ok()
            .filter(|url| matches!(url.scheme(), "http" | "https"));
        let url = url.ok_or(BadUrl::NotHttp)?;
        if !url.username().is_empty() || url.password().is_some() {
            return Err(BadUrl::Credentials);
        }
        if url.query().is_some() || url.fragment().is_some() {
            return Err(BadUrl::Query);
        }
        Ok(Self {
            origin: url[..Position::BeforePath].to_owned(),
            path: url.path().trim_end_matches('/').to_owned(),
        })
    }
}

impl fmt::Display for BaseUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.origin, self.path)
    }
}
