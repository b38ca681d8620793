//! The flags that say who sends requests, and which servers they trust.

use std::path::PathBuf;

use tecton_service::Auth;
use tecton_service::auth::Header;
use tecton_worker::Network;

use crate::exit::Stop;

#[derive(clap::Args)]
#[group(id = "access")]
#[command(next_help_heading = "Login and https")]
pub struct Args {
    /// A Web Fuzzing Commons auth file, whose users the tests are shared among
    #[arg(long, value_name = "FILE")]
    pub auth: Option<PathBuf>,
    /// A header for every user, such as 'Authorization: Bearer …'; may be repeated
    #[arg(long, short = 'H', value_name = "NAME: VALUE")]
    header: Vec<String>,
    /// Send the auth file's externalEndpointURL to this host:port or URL instead
    #[arg(long, value_name = "PLACE", requires = "auth")]
    login_server: Option<String>,
    /// Trust the certificates in this PEM file, in place of the system's
    #[arg(long, value_name = "FILE")]
    cacert: Option<PathBuf>,
    /// Trust any certificate
    #[arg(long)]
    insecure: bool,
    /// A PEM file with the client's certificate
    #[arg(long, value_name = "FILE")]
    cert: Option<PathBuf>,
    /// A PEM file with that certificate's key [default: the same file]
    #[arg(long, value_name = "FILE", requires = "cert")]
    key: Option<PathBuf>,
}

impl Args {
    /// The users, of whom there may be none, and the settings for https.
    pub fn load(&self) -> Result<(Auth, Network), Stop> {
        let auth = self.auth.as_deref().map(Auth::load).transpose();
        let mut auth = auth.map_err(Stop::bad_input)?.unwrap_or_default();
        if let Some(place) = &self.login_server {
            auth = auth.with_login_server(place);
        }
        // The header is not quoted, since it may be a secret.
        let headers: Result<Vec<Header>, _> = self.header.iter().map(|it| it.parse()).collect();
        let headers = headers.map_err(|why| Stop::bad_input(format!("--header: {why}")))?;
        let mut network = Network::default();
        let tls = &mut network.tls;
        (tls.cacert, tls.insecure) = (self.cacert.clone(), self.insecure);
        (tls.cert, tls.key) = (self.cert.clone(), self.key.clone());
        tls.check().map_err(Stop::bad_input)?;
        Ok((auth.with_headers(&headers), network))
    }
}
