//! Which servers are trusted over https, and the certificate that we show them. It follows curl.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{WebPkiServerVerifier, verify_server_name};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::sign::{CertifiedKey, SingleCertAndKey};
use rustls::{
    CertificateError, ClientConfig, DigitallySignedStruct, Error, RootCertStore, SignatureScheme,
};

/// The object identifier of a certificate's common name, as DER.
const COMMON_NAME: &[u8] = &[6, 3, 0x55, 4, 3];

/// Settings for https. Start from the default, which trusts the system's authorities.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tls {
    /// A PEM file with the certificates to trust, in place of the system's.
    pub cacert: Option<PathBuf>,
    /// Whether any certificate will do.
    pub insecure: bool,
    /// A PEM file with the client's certificate.
    pub cert: Option<PathBuf>,
    /// A PEM file with that certificate's key. By default it is in the same file.
    pub key: Option<PathBuf>,
}

impl Tls {
    /// Fails if one of the files cannot be used.
    pub fn check(&self) -> io::Result<()> {
        self.config(false).map(drop)
    }

    /// Reading the system's certificates takes a while, so it is done only where `https` is used.
    pub(super) fn config(&self, https: bool) -> io::Result<ClientConfig> {
        #[allow(
            deprecated,
            reason = "the other provider needs a long C build, and gRPC uses this one"
        )]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let trusted = match &self.cacert {
            Some(path) => certificates(path)?,
            None if https && !self.insecure => rustls_native_certs::load_native_certs().certs,
            None => Vec::new(),
        };
        let mut roots = RootCertStore::empty();
        roots.add_parsable_certificates(trusted.iter().cloned());
        let chains = WebPkiServerVerifier::builder_with_provider(roots.into(), provider.clone());
        let verifier = Verifier {
            chains: chains.build().ok(),
            schemes: provider
                .signature_verification_algorithms
                .supported_schemes(),
            insecure: self.insecure,
            trusted,
        };
        let builder = ClientConfig::builder_with_provider(provider.clone())
            .with_safe_default_protocol_versions()
            .map_err(io::Error::other)?
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(verifier));
        let Some(cert) = &self.cert else {
            return Ok(builder.with_no_client_auth());
        };
        let (chain, path) = (certificates(cert)?, self.key.as_ref().unwrap_or(cert));
        let key = PrivateKeyDer::from_pem_slice(&fs_err::read(path)?).ok();
        let key = key.and_then(|key| provider.key_provider.load_private_key(key).ok());
        let key = key.ok_or_else(|| lacks(path, "private key that is not encrypted"))?;
        let own = SingleCertAndKey::from(CertifiedKey::new(chain, key));
        Ok(builder.with_client_cert_resolver(Arc::new(own)))
    }
}

fn certificates(path: &Path) -> io::Result<Vec<CertificateDer<'static>>> {
    let found = Vec::from_iter(CertificateDer::pem_slice_iter(&fs_err::read(path)?).flatten());
    Some(found)
        .filter(|it| !it.is_empty())
        .ok_or_else(|| lacks(path, "certificate"))
}

fn lacks(path: &Path, what: &str) -> io::Error {
    io::Error::other(format!("{} holds no PEM {what}", path.display()))
}

/// rustls's checks, but for two things that `openssl req -x509` makes and curl accepts: a server
/// that is its own authority, and a host that is only in the common name.
#[derive(Debug)]
struct Verifier {
    /// `None` if no certificate is trusted.
    chains: Option<Arc<WebPkiServerVerifier>>,
    schemes: Vec<SignatureScheme>,
    insecure: bool,
    trusted: Vec<CertificateDer<'static>>,
}

impl Verifier {
    fn chains(&self) -> Result<&WebPkiServerVerifier, Error> {
        Ok(self
            .chains
            .as_deref()
            .ok_or(CertificateError::UnknownIssuer)?)
    }
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        own: &CertificateDer<'_>,
        chain: &[CertificateDer<'_>],
        host: &ServerName<'_>,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        if self.insecure {
            return Ok(ServerCertVerified::assertion());
        }
        let verdict = match self
            .chains()?
            .verify_server_cert(own, chain, host, ocsp, now)
        {
            // Its dates are checked before its role is, and fail with errors of their own.
            Err(Error::InvalidCertificate(CertificateError::Other(_))) => {
                match self.trusted.contains(own) {
                    true => verify_server_name(&ParsedCertificate::try_from(own)?, host),
                    false => Err(CertificateError::UnknownIssuer.into()),
                }
            }
            verdict => verdict.map(drop),
        };
        match verdict {
            Err(Error::InvalidCertificate(CertificateError::NotValidForNameContext {
                presented,
                ..
            })) if presented.is_empty() && common_name(own) == Some(host.to_str().as_bytes()) => {}
            verdict => verdict?,
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        own: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        match self.insecure {
            true => Ok(HandshakeSignatureValid::assertion()),
            false => self.chains()?.verify_tls12_signature(message, own, signed),
        }
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        own: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        match self.insecure {
            true => Ok(HandshakeSignatureValid::assertion()),
            false => self.chains()?.verify_tls13_signature(message, own, signed),
        }
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.schemes.clone()
    }
}

/// The subject's common name. It is the certificate's second, after the issuer's.
fn common_name(der: &[u8]) -> Option<&[u8]> {
    let mut places = (0..der.len()).filter(|&at| der[at..].starts_with(COMMON_NAME));
    let [_, length, rest @ ..] = &der[places.nth(1)? + COMMON_NAME.len()..] else {
        return None;
    };
    rest.get(..usize::from(*length))
}
