//! The files that each provider reads. One that cannot be listed fails when the suite is made.

use std::path::PathBuf;

use indexmap::IndexSet;
use tecton_llm::Templates;
use tecton_mock::{Mined, MockData};

use crate::collection::refers_to_mock_data;
use crate::{Inputs, Recipe};

impl Recipe {
    /// Every file that its providers read for one trial, each once. With these and the spec
    /// unchanged, so are the values that they give, apart from a model's fresh answers.
    pub fn files_read(&self, inputs: &Inputs) -> Vec<PathBuf> {
        let filled = self.filled(inputs.service, inputs.repeat);
        let files = (self.provider.files()).flat_map(|files| files(&filled, inputs));
        Vec::from_iter(files.collect::<IndexSet<_>>())
    }

    /// Whether one of its paths has `{repeat}` in it.
    pub fn has_files_for_each_repeat(&self) -> bool {
        self.filled("", 1) != self.filled("", 2)
    }
}

pub(crate) fn values(recipe: &Recipe, inputs: &Inputs) -> Vec<PathBuf> {
    let mut files = Vec::from_iter(recipe.values.clone());
    if (recipe.load_values()).is_ok_and(|values| refers_to_mock_data(&values)) {
        files.extend(mock(recipe, inputs));
    }
    files
}

/// Its prompts hold mock data only beside the provider `mock`, which lists those files.
pub(crate) fn llm(recipe: &Recipe, _: &Inputs) -> Vec<PathBuf> {
    let templates = (recipe.templates.iter())
        .flat_map(|folder| Templates::built_in().map(|(name, _)| folder.join(name)))
        .filter(|path| path.exists());
    let recordings = recipe.recordings().unwrap_or_default();
    templates.chain(recordings).collect()
}

pub(crate) fn mock(_: &Recipe, inputs: &Inputs) -> Vec<PathBuf> {
    MockData::files(inputs.mock).unwrap_or_default()
}

pub(crate) fn mined(_: &Recipe, inputs: &Inputs) -> Vec<PathBuf> {
    Mined::files(inputs.source).unwrap_or_default()
}
