//! Mock data from schemas, with values from a recipe's providers.

use std::path::{Path, PathBuf};

use tecton_generator::Values;
use tecton_mock::{Synthesis, SynthesisError, Synthesised};
use tecton_suite::ProviderKind;

use crate::{Generated, Inputs, Recipe, RecipeError, Session};

/// What data is synthesised from.
#[derive(Clone, Copy, Debug)]
pub struct Schemas<'a> {
    /// The service's name.
    pub service: &'a str,
    /// Files of DDL, XSD or JSON Schema, or folders that hold some.
    pub from: &'a [PathBuf],
    /// The service's source, for the provider `mined`.
    pub source: &'a [PathBuf],
    /// The seed of every random choice.
    pub seed: u64,
}

impl Recipe {
    /// The recipe that synthesis uses unless it is told otherwise: the source's own values, with
    /// those of a values file or a model first.
    pub fn for_synthesis(values: Option<PathBuf>, model: Option<crate::Model>) -> Self {
        let used = [
            values.is_some().then_some(ProviderKind::Values),
            model.is_some().then_some(ProviderKind::Llm),
            Some(ProviderKind::Mined),
        ];
        Self {
            provider: used.into_iter().flatten().collect(),
            values,
            model,
            ..Self::default()
        }
    }

    /// Makes rows and documents. The values that the providers gave come with them, and make the
    /// same data again under the provider `values`.
    pub fn synthesise(
        &self,
        schemas: &Schemas,
        session: &Session,
    ) -> Result<(Synthesised, Values), RecipeError> {
        let data = session.mock(schemas.from)?;
        let plan = Synthesis::plan(&data)?;
        let inputs = Inputs {
            service: schemas.service,
            spec: plan.spec(),
            source: schemas.source,
            mock: schemas.from,
            users: &[],
            seed: schemas.seed,
            repeat: 1,
        };
        let pool = self.pool(&inputs, session)?;
        let mut made = plan.rows(&pool, schemas.seed)?;
        made.warnings.extend(data.warnings().iter().cloned());
        made.warnings.extend(pool.warnings().map(str::to_owned));
        Ok((made, Values::from_pool(plan.spec(), &pool)))
    }

    /// As [`generate`](Self::generate), but where the mock data has schemas and no rows, rows are
    /// made for them first. They go to the folder `synthesised` in `out`, for the user to load into
    /// the service. Schemas that give no rows draw a warning, and the suite is made without them.
    pub fn generate_with_synthesis(
        &self,
        inputs: &Inputs,
        session: &Session,
        out: &Path,
    ) -> Result<Generated, RecipeError> {
        let mut mock = inputs.mock.to_vec();
        match self.synthesise_if_bare(inputs, session) {
            Ok(Some(made)) => {
                let folder = out.join("synthesised");
                made.write(&folder).map_err(RecipeError::Write)?;
                tracing::warn!(
                    "the mock data has schemas and no rows, so the tests use rows made for them: \
                     load {} into the service",
                    folder.display()
                );
                mock.push(folder);
            }
            Ok(None) => {}
            Err(RecipeError::Synthesis(error)) => {
                tracing::warn!("no rows could be synthesised: {error}");
            }
            Err(error) => return Err(error),
        }
        let mock = &mock;
        self.generate(&Inputs { mock, ..*inputs }, session)
    }

    /// Data for the provider `mock` to use where the mock data has schemas and no row at all.
    pub fn synthesise_if_bare(
        &self,
        inputs: &Inputs,
        session: &Session,
    ) -> Result<Option<Synthesised>, RecipeError> {
        if !self.provider.contains(ProviderKind::Mock) || !session.mock(inputs.mock)?.is_bare() {
            return Ok(None);
        }
        // A recording has no answers about schemas, so only a live model can help here.
        let model = self
            .model
            .clone()
            .filter(|model| self.uses_model() && model.recordings.is_none());
        let schemas = Schemas {
            service: inputs.service,
            from: inputs.mock,
            source: inputs.source,
            seed: inputs.seed,
        };
        match Self::for_synthesis(None, model).synthesise(&schemas, session) {
            Err(RecipeError::Synthesis(SynthesisError::NoSchema)) => Ok(None),
            other => Ok(Some(other?.0)),
        }
    }
}
