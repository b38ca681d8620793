//! Tells, by name, the files that are no mock data.

use std::fmt;

use serde::Serialize;

use crate::lazy_regex::LazyRegex;

/// Why a file or a folder was left alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Reason {
    /// It holds, or may hold, keys or credentials.
    Secret,
    /// A build wrote it, or it holds dependencies.
    BuildOutput,
    /// It sets up a build, a deployment or the service.
    Configuration,
    /// It is an API's spec.
    Spec,
    /// It is past the limit on size.
    TooLarge,
    /// It fills the same tables as a file that is read, for another database or profile.
    Alternative,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Secret => "may hold keys",
            Self::BuildOutput => "build output",
            Self::Configuration => "configuration",
            Self::Spec => "a spec",
            Self::TooLarge => "over 4 MiB",
            Self::Alternative => "for another database or profile",
        })
    }
}

/// A file or a folder that was left alone.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Skipped {
    /// Its path, relative to the folder that was scanned.
    pub path: String,
    /// Why.
    pub reason: Reason,
}

const BUILD_OUTPUT: &[&str] = &[
    "bin", "build", "coverage", "dist", "obj", "out", "target", "vendor", "venv",
];
const DEPENDENCIES: &[&str] = &["__pycache__", "bower_components", "node_modules"];

static SECRET: LazyRegex = LazyRegex::new(
    r"(?ix) (^|\.) env (rc)? (\.|$)
        | \. (pem|key|p8|p12|pfx|jks|keystore|ppk|asc|gpg|kdbx|tfvars|tfstate) $
        | ^id_ (rsa|dsa|ecdsa|ed25519)
        | ^\. (netrc|npmrc|pgpass|htpasswd) $
        | ^ credentials $
        | (^|[-_.]) (secrets?|credentials|auth|service[-_]?account|api[-_]?keys?|postman_(environment|globals))
          ([-_.][^/]*)? \. (json|ya?ml|xml|txt) $
        | access[-_]?keys? \. csv $",
);

static CONFIGURATION: LazyRegex = LazyRegex::new(
    r"(?ix) ^ ( (application|bootstrap|appsettings|docker-compose|compose|tsconfig|jsconfig|log4j2?|logback
                    |azure-pipelines|bitbucket-pipelines|config|settings|values|database|dbunit) ([-_.][^/]*)?
                  | (package|composer|pnpm|npm-shrinkwrap) (-lock)? | pom | bower | manifest | chart | renovate )
          \. (json|ya?ml|xml) $",
);

pub(crate) fn is_secret(file_name: &str) -> bool {
    SECRET.is_match(file_name)
}

/// The reason to skip `path`, which is relative to the scanned folder.
pub(crate) fn by_name(path: &str, is_folder: bool) -> Option<Reason> {
    let (parents, name) = path.rsplit_once('/').unwrap_or(("", path));
    if is_folder {
        // Among sources, `build` and `out` are names of packages.
        let in_sources = parents.split('/').any(|it| matches!(it, "src" | "java"));
        let is_built =
            DEPENDENCIES.contains(&name) || (!in_sources && BUILD_OUTPUT.contains(&name));
        match name {
            "secrets" | ".ssh" | ".aws" if !in_sources => Some(Reason::Secret),
            _ => is_built.then_some(Reason::BuildOutput),
        }
    } else if !name.ends_with(".java") && is_secret(name) {
        Some(Reason::Secret)
    } else {
        Some(Reason::Configuration).filter(|_| CONFIGURATION.is_match(name))
    }
}
