//! The way back from a request as it was sent to its line in the suite.

use std::collections::HashMap;
use std::path::Path;

use super::Setup;
use crate::manifest::SETUP_FORMAT_VERSION;
use crate::suite::{MANIFEST_FILE, read_manifest};
use crate::{Suite, SuiteError, Test};

/// A suite's set-up, and its tests that have placeholders.
///
/// An exchange or a fault holds `/notes/81`, which means nothing on another instance. To send it
/// again, or to compare it, takes `/notes/{{notes.id}}` and the step `notes`.
#[derive(Clone, Debug, Default)]
pub struct Written {
    setup: Setup,
    tests: HashMap<String, Test>,
}

impl Written {
    /// Of a suite with these tests and this set-up.
    pub fn new(tests: &[Test], setup: &Setup) -> Self {
        let filled = tests.iter().filter(|it| setup.fills(&it.id));
        Self {
            tests: filled.map(|it| (it.id.clone(), it.clone())).collect(),
            setup: setup.clone(),
        }
    }

    /// Of the suite in a trial's folder. A peer's trial has none, and so no set-up.
    pub fn of_trial(folder: &Path) -> Result<Self, SuiteError> {
        let manifest = folder.join(MANIFEST_FILE);
        if !manifest.exists() || read_manifest(&manifest)?.format_version < SETUP_FORMAT_VERSION {
            return Ok(Self::default());
        }
        let (suite, annotations) = Suite::read_annotated(folder)?;
        Ok(Self::new(&suite.tests, &annotations.setup))
    }

    /// The suite's set-up.
    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    /// The test or step that was sent as `sent`, with its placeholders.
    pub fn test<'a>(&'a self, sent: &'a Test) -> &'a Test {
        let step = || Some(&self.setup.steps.get(&sent.id)?.request);
        self.tests.get(&sent.id).or_else(step).unwrap_or(sent)
    }
}
