//! Why a service might give one answer to nearly everything.

use tecton_suite::exchange::Response;

use super::Target;

/// The likely cause of this answer, where no test got a 2xx, and what to do about it.
pub(super) fn likely(response: &Response, target: Target) -> String {
    let wanted = target.spec_base_path.trim_end_matches('/');
    // A gateway may put a prefix of its own before the spec's base path.
    let base_path = (!target.url.path().ends_with(wanted)).then(|| {
        let origin = target.url.origin();
        format!("--url lacks the spec's base path; try --url {origin}{wanted}")
    });
    match (by_answer(response, target), base_path) {
        (Some(cause), Some(base_path)) => format!("{cause}. Or {base_path}"),
        (Some(cause), None) => cause.to_owned(),
        (None, Some(base_path)) => base_path,
        (None, None) => "the base path. Check that --url ends where the spec's paths begin, and \
                         that the spec is this service's"
            .to_owned(),
    }
}

/// Gives nothing for the answers that a wrong path draws.
fn by_answer(response: &Response, target: Target) -> Option<&'static str> {
    let is_plain_http = target.url.origin().starts_with("http:");
    let location = response.headers.get("location");
    let goes_to_https = location.is_some_and(|location| location.starts_with("https:"));
    let names_tls = || ["HTTPS", "TLS"].iter().any(|it| response.body.contains(it));
    const HTTPS: &str = "the service wants HTTPS. Start --url with https://";
    Some(match response.status {
        _ if response.denies_access() && target.users.is_empty() => {
            "the service wants a login. Give one with --auth"
        }
        403 => "the login is not accepted, lacks a role, or needs a CSRF token. Check --auth",
        _ if response.denies_access() => {
            "the login is not accepted. Check the credentials in --auth, which may have expired"
        }
        300..400 if is_plain_http && goes_to_https => HTTPS,
        400 | 426 if is_plain_http && names_tls() => HTTPS,
        300..400 | 404 | 405 | 410 | 501 => return None,
        406 => {
            "the service offers no media type that the Accept header asks for. Check the spec's \
             responses, or set Accept among the fixed headers of --auth"
        }
        407 => "a proxy on the way wants a login of its own",
        415 => "the service does not take the media types of the spec's request bodies",
        421 => "the server does not serve the host name in --url",
        429 => "a rate limit that waiting did not end. Set --rate, or lift the limit for the tests",
        500 => "the service is broken as a whole, as when its database is down. See its log",
        502..=504 | 520..=530 => {
            "a gateway or proxy answers, and the service behind it is down or not ready yet"
        }
        400..500 => {
            "every request lacks something that the spec does not state, such as a header or a \
             key. Fixed headers go in --auth"
        }
        _ => "something other than the service answers at --url",
    })
}
