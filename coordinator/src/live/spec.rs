//! Reads a spec from a server that wants a login, or has a certificate of its own.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use tecton_generator::{Loading, Spec, SpecError};
use tecton_service::Auth;
use tecton_worker::{BaseUrl, Network, Sender};
use url::{Position, Url};

const TIMEOUT: Duration = Duration::from_secs(60);

/// Reads a spec. If that fails for a URL, it tries again over `network` and as the first user.
/// Where the `service` is known, credentials go only to a spec on the same server.
pub fn load_spec(
    location: &Path,
    loading: &Loading,
    auth: &Auth,
    network: &Network,
    service: Option<&BaseUrl>,
) -> Result<Spec, SpecError> {
    let plain = Spec::load_with(location, loading);
    let url = location.to_str().and_then(|it| Url::parse(it).ok());
    let server = url.and_then(|it| it.origin().ascii_serialization().parse::<BaseUrl>().ok());
    let Some(server) = server.filter(|_| plain.is_err()) else {
        return plain;
    };
    let is_own = service.is_none_or(|it| it.origin() == server.origin());
    let (auth, network) = (
        if is_own {
            auth.clone()
        } else {
            Auth::default()
        },
        network.clone(),
    );
    if auth.users.is_empty() && network == Network::default() {
        return plain;
    }
    let fetch = move |url: &Url| {
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build()?;
        let mut sender = Sender::over(&network, server.clone(), auth.clone(), TIMEOUT)?;
        runtime.block_on(sender.download(&url[Position::BeforePath..Position::AfterQuery]))
    };
    Spec::load_through(location, loading, Some(Arc::new(fetch)))
}
