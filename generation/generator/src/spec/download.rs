//! Reads a spec, or a file that it refers to, from a URL.

use std::error::Error;
use std::io::Read;
use std::sync::Arc;
use std::time::Duration;

use tecton_input::{MAX_BYTES, Source};
use url::Url;

const DEADLINE: Duration = Duration::from_secs(60);

/// Gives the bytes at a URL, for a server that wants a login or has a certificate of its own.
pub type Fetch = Arc<dyn Fn(&Url) -> Result<Vec<u8>, Box<dyn Error + Send + Sync>> + Send + Sync>;

/// A URL that gave no text.
#[derive(Debug, thiserror::Error)]
#[error("cannot download {url}: {cause}")]
pub struct DownloadError {
    url: String,
    cause: String,
}

/// The text, and the URL that it came from after any redirects.
pub(super) fn source(url: &Url, through: Option<&Fetch>) -> Result<(Source, Url), DownloadError> {
    let mut shown = url.clone();
    let _ = shown.set_password(None);
    let fetch = || -> Result<_, Box<dyn Error + Send + Sync>> {
        if let Some(fetch) = through {
            return Ok((
                Source::from_bytes(shown.as_str(), &fetch(url)?)?,
                url.clone(),
            ));
        }
        let mut client = reqwest::blocking::Client::builder();
        if matches!(url.host_str(), Some("localhost" | "127.0.0.1" | "[::1]")) {
            client = client.no_proxy();
        }
        let response = client.build()?.get(url.clone()).timeout(DEADLINE).send()?;
        let response = response.error_for_status().map_err(|it| it.without_url())?;
        let (url, mut bytes) = (response.url().clone(), Vec::new());
        let mut limited = response.take(MAX_BYTES as u64 + 1);
        limited.read_to_end(&mut bytes)?;
        Ok((Source::from_bytes(shown.as_str(), &bytes)?, url))
    };
    // The blocking client may not run on a thread of the caller's async runtime.
    let fetched = std::thread::scope(|scope| scope.spawn(fetch).join());
    let fetched = fetched.unwrap_or_else(|panic| std::panic::resume_unwind(panic));
    fetched.map_err(|error| {
        let causes = std::iter::successors(Some(&*error as &dyn Error), |&error| error.source());
        DownloadError {
            url: shown.to_string(),
            cause: causes.last().map(ToString::to_string).unwrap_or_default(),
        }
    })
}
