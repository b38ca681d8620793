//! Writes a suite as a [Hurl](https://hurl.dev) file, which needs no tecton to run.
//!
//! Steps become requests with captures, and each test asserts the status that it was seen to get.

mod entry;
mod login;
mod observed;

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};

use tecton_input::{InputError, Source};
use tecton_service::Auth;
use tecton_suite::setup::{Setup, UNIQUE};
use tecton_suite::{Suite, SuiteError, Test, User, file, hash};
use tecton_worker::{BadTest, check_tests};

use self::entry::{Entry, Value};

/// The name of the file that is written.
const FILE: &str = "suite.hurl";
const UNIQUE_LETTERS: usize = 6;

/// Why a suite could not be exported.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ExportError {
    /// The suite cannot be read.
    #[error(transparent)]
    Suite(#[from] SuiteError),
    /// The auth file cannot be read.
    #[error(transparent)]
    Auth(#[from] InputError),
    /// A test is for a user that the auth file lacks, or is malformed.
    #[error(transparent)]
    Test(#[from] BadTest),
    /// A login has no form in Hurl.
    #[error(
        "the user `{0}` has `createUsers`, which cannot be exported: give a user who exists already"
    )]
    Login(String),
    /// No status is known for any test.
    #[error(
        "none of the tests in {0} has been sent, so there is no status to assert: first run `tecton send {0} --url BASE`"
    )]
    NotSent(String),
    /// The exchanges cannot be read, or the file cannot be written.
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// What was exported.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exported {
    /// The Hurl file.
    pub file: PathBuf,
    /// How many of the suite's tests it has.
    pub tests: usize,
    /// How many it lacks, since their status on a fresh instance is not known.
    pub left_out: usize,
}

/// Writes the suite in `folder` into `out`. A `${VAR}` in the auth file becomes Hurl's variable `VAR`.
pub fn export_hurl(
    folder: &Path,
    exchanges: Option<&Path>,
    auth: Option<&Path>,
    out: &Path,
) -> Result<Exported, ExportError> {
    let (suite, annotations) = Suite::read_annotated(folder)?;
    let as_variable = |name: &str| Some(format!("{{{{{name}}}}}"));
    let auth = auth.map(|it| Auth::parse_with(Source::read(it)?, &as_variable));
    let auth = auth.transpose()?.unwrap_or_default();
    check_tests(&suite.tests, &auth)?;
    if let Some(user) = auth.users.iter().find(|it| it.create_users.is_some()) {
        return Err(ExportError::Login(user.name.clone()));
    }
    let statuses = observed::statuses(folder, exchanges, &suite, &annotations.setup)?;
    let mut writer = Writer {
        text: "# Run it on a fresh instance: hurl --test --variable host=http://localhost:8080 suite.hurl\n".to_owned(),
        base_path: &suite.manifest.base_path,
        setup: &annotations.setup,
        logins: login::Logins::new(&auth),
        shared: HashMap::new(),
    };
    let known = suite
        .tests
        .iter()
        .filter_map(|it| Some((it, *statuses.get(&it.id)?)));
    let tests = known
        .filter(|&(test, status)| writer.test(test, status))
        .count();
    if tests == 0 {
        return Err(ExportError::NotSent(folder.display().to_string()));
    }
    let (file, left_out) = (out.join(FILE), suite.tests.len() - tests);
    file::write(&file, writer.text)?;
    Ok(Exported {
        file,
        tests,
        left_out,
    })
}

/// What a step's names stand for.
type Bound = HashMap<String, Value>;

struct Writer<'a> {
    text: String,
    base_path: &'a str,
    setup: &'a Setup,
    logins: login::Logins<'a>,
    /// The steps that have been written for all tests to share.
    shared: HashMap<&'a str, Bound>,
}

impl<'a> Writer<'a> {
    /// Writes a test after the steps that it needs. False if Hurl cannot send it.
    fn test(&mut self, test: &Test, status: u16) -> bool {
        let (steps, anew) = (self.setup.before(&test.id), self.setup.anew(&test.id));
        let mut users = steps.iter().map(|it| &it.request.user).chain([&test.user]);
        // Hurl keeps cookies, so once anybody has logged in with them no request is anonymous.
        if self.logins.has_cookies() && users.any(|it| *it == User::Nobody) {
            return false;
        }
        let mut own = HashMap::new();
        for step in steps {
            let name = &*step.request.id;
            let (is_own, owner) = (anew.contains(name), &test.id);
            if is_own || !self.shared.contains_key(name) {
                let variable = format!("{}{name}", if is_own { "own_" } else { "" });
                let salt = format!("{name} {}", if is_own { owner } else { "" });
                let mut entry = self.entry(&step.request, &own, &salt);
                let value = |name: &str| self.value(&own, &salt, name);
                let bound = entry.capture(&variable, &step.binds, &value);
                self.text += &entry.finish(&format!("Set-up: {name}"), None);
                (if is_own { &mut own } else { &mut self.shared }).insert(name, bound);
            }
        }
        let entry = self.entry(test, &own, &test.id);
        self.text += &entry.finish(&format!("{} {}", test.id, test.operation), Some(status));
        true
    }

    fn entry(&mut self, test: &Test, own: &HashMap<&str, Bound>, salt: &str) -> Entry {
        let credentials = self.logins.of(&test.user, &mut self.text);
        let is_filled = self.setup.fills(&test.id);
        let value = |name: &str| self.value(own, salt, name).filter(|_| is_filled);
        Entry::of(test, self.base_path, &credentials, &value)
    }

    fn value(&self, own: &HashMap<&str, Bound>, salt: &str, placeholder: &str) -> Option<Value> {
        if placeholder == UNIQUE {
            let hash = hash::of_bytes(salt);
            let letters = hash
                .as_bytes()
                .chunks(2)
                .map(|it| b'a' + (it[0] % 16 * 16 + it[1] % 16) % 26);
            return Some(Value::Text(
                letters.take(UNIQUE_LETTERS).map(char::from).collect(),
            ));
        }
        let (step, name) = placeholder.split_once('.')?;
        own.get(step).or(self.shared.get(step))?.get(name).cloned()
    }
}
