//! From a recipe and a service to a suite, with what making it took.

use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use nix::time::{ClockId, clock_gettime};
use serde_json::json;
use tecton_generator::{Options, Pool, Spec};
use tecton_llm::Estimate;
use tecton_suite::effort::Effort;
use tecton_suite::trial::Generation;
use tecton_suite::{Annotations, Suite};

use crate::collection::Collection;
use crate::{Recipe, RecipeError, Session};

/// What one trial brings to a recipe.
#[derive(Clone, Copy, Debug)]
pub struct Inputs<'a> {
    /// The service's name, for `{service}` in paths.
    pub service: &'a str,
    /// Its spec.
    pub spec: &'a Spec,
    /// The folders with its source code.
    pub source: &'a [PathBuf],
    /// The folders and files with its mock data.
    pub mock: &'a [PathBuf],
    /// The names in its auth file.
    pub users: &'a [String],
    /// The seed of every random choice.
    pub seed: u64,
    /// Which repeat, from 1. Each gets its own answers from a model.
    pub repeat: u32,
}

/// A suite, and how it came about.
#[derive(Debug)]
#[non_exhaustive]
pub struct Generated {
    /// The suite. Its manifest has the warnings.
    pub suite: Suite,
    /// The strategy that made each test.
    pub annotations: Annotations,
    /// What making it took.
    pub generation: Generation,
    /// What asking took, if a live model was asked.
    pub effort: Option<Effort>,
    /// What the providers gave.
    pub pool: Pool,
    /// The generator's options, with the trial's seed and users.
    pub options: Options,
}

impl Generated {
    /// Writes the suite's files into `folder`.
    pub fn write(&self, folder: &Path) -> io::Result<()> {
        self.suite.write_annotated(folder, &self.annotations)?;
        self.effort.iter().try_for_each(|it| it.write(folder))
    }
}

impl Recipe {
    /// Asks the providers and samples their values. It blocks, for minutes if a model is slow.
    pub fn generate(&self, inputs: &Inputs, session: &Session) -> Result<Generated, RecipeError> {
        let (started, cpu_before) = (Instant::now(), cpu_time());
        let Collection {
            recipe,
            pool,
            usage,
            effort,
            ..
        } = Collection::new(self, inputs, session).complete()?;
        let (mut suite, annotations) =
            tecton_generator::generate_annotated(inputs.spec, &pool, &recipe.options)?;
        suite.manifest.options = json!(recipe);
        if let Some(usage) = &usage {
            suite.manifest.options["repeat"] = json!(inputs.repeat);
            suite.manifest.options["replay"] = json!(usage.replay);
        }
        let generation = Generation {
            seconds: started.elapsed().as_secs_f64(),
            cpu_seconds: cpu_time().saturating_sub(cpu_before).as_secs_f64(),
            tuple_share: suite.manifest.tuple_share,
            model: usage,
        };
        Ok(Generated {
            suite,
            annotations,
            generation,
            effort,
            pool,
            options: recipe.options,
        })
    }

    /// Asks the providers, and samples nothing.
    pub fn pool(&self, inputs: &Inputs, session: &Session) -> Result<Pool, RecipeError> {
        Ok(Collection::new(self, inputs, session).complete()?.pool)
    }

    /// What its model would be asked, if it has one. Nothing is sent.
    pub fn estimate(
        &self,
        inputs: &Inputs,
        session: &Session,
    ) -> Result<Option<Estimate>, RecipeError> {
        self.uses_model()
            .then(|| Collection::new(self, inputs, session).estimate())
            .transpose()
    }
}

/// This thread's clock, since the process also serves workers and counts coverage meanwhile.
fn cpu_time() -> Duration {
    clock_gettime(ClockId::CLOCK_THREAD_CPUTIME_ID).map_or(Duration::ZERO, Duration::from)
}
