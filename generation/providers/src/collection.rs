//! Sets each provider up for one trial, and has it fill the pool.

use std::sync::Arc;

use tecton_generator::{Item, Pool, Provider, Random, Reference, Values};
use tecton_llm::{Estimate, Llm};
use tecton_mock::MockData;
use tecton_suite::ProviderKind;
use tecton_suite::effort::Effort;
use tecton_suite::trial::ModelUsage;

use crate::{Inputs, Recipe, RecipeError, Session};

/// One trial's candidates, as they are collected.
pub(crate) struct Collection<'a> {
    /// With the trial's seed, users and paths.
    pub(crate) recipe: Recipe,
    inputs: &'a Inputs<'a>,
    session: &'a Session,
    pub(crate) pool: Pool,
    pub(crate) usage: Option<ModelUsage>,
    pub(crate) effort: Option<Effort>,
}

impl<'a> Collection<'a> {
    pub(crate) fn new(recipe: &Recipe, inputs: &'a Inputs<'a>, session: &'a Session) -> Self {
        let mut recipe = recipe.filled(inputs.service, inputs.repeat);
        recipe.options.seed = inputs.seed;
        recipe.options.users = inputs.users.to_vec();
        Self {
            recipe,
            inputs,
            session,
            pool: Pool::default(),
            usage: None,
            effort: None,
        }
    }

    pub(crate) fn complete(mut self) -> Result<Self, RecipeError> {
        self.recipe
            .provider
            .clone()
            .supplies()
            .try_for_each(|supply| supply(&mut self))?;
        Ok(self)
    }

    pub(crate) fn values(&mut self) -> Result<(), RecipeError> {
        let values = self.recipe.load_values()?;
        if !refers_to_mock_data(&values) || self.inputs.mock.is_empty() {
            return self.ask(&mut values.replay());
        }
        let data = self.mock_data()?;
        let resolve = |reference: &Reference| data.resolve(reference);
        self.ask(&mut values.replay().resolving(&resolve))
    }

    pub(crate) fn llm(&mut self) -> Result<(), RecipeError> {
        let (spec, options) = (self.inputs.spec, self.recipe.options.clone());
        (self.usage, self.effort) = self.with_llm(|mut llm, pool| {
            let effort = llm.provide_measured(spec, &options, pool)?;
            Ok((llm.usage, effort))
        })?;
        Ok(())
    }

    pub(crate) fn estimate(&mut self) -> Result<Estimate, RecipeError> {
        let spec = self.inputs.spec;
        self.with_llm(|llm, _| Ok(llm.estimate(spec)?))
    }

    pub(crate) fn mock(&mut self) -> Result<(), RecipeError> {
        let data = self.mock_data()?;
        if data.is_empty() {
            self.pool.warn("the provider `mock` found no mock data");
        }
        match self.recipe.bind_mock {
            true => self.ask(&mut data.provider()),
            false => Ok(()),
        }
    }

    pub(crate) fn mined(&mut self) -> Result<(), RecipeError> {
        if self.inputs.source.is_empty() {
            self.pool.warn("the provider `mined` was given no source");
        }
        let mined = self.session.mined(self.inputs.source)?;
        self.ask(&mut mined.provider())
    }

    pub(crate) fn random(&mut self) -> Result<(), RecipeError> {
        self.ask(&mut Random)
    }

    fn ask(&mut self, provider: &mut dyn Provider) -> Result<(), RecipeError> {
        Ok(provider.provide(self.inputs.spec, &self.recipe.options, &mut self.pool)?)
    }

    fn with_llm<T>(
        &mut self,
        work: impl FnOnce(Llm, &mut Pool) -> Result<T, RecipeError>,
    ) -> Result<T, RecipeError> {
        let data = self
            .recipe
            .provider
            .contains(ProviderKind::Mock)
            .then(|| self.mock_data())
            .transpose()?;
        let llm = Llm {
            model: self.recipe.named_model()?,
            prompting: &self.recipe.prompting()?,
            mock: data.as_deref(),
            session: &self.session.llm,
            repeat: self.inputs.repeat,
            usage: None,
        };
        work(llm, &mut self.pool)
    }

    fn mock_data(&mut self) -> Result<Arc<MockData>, RecipeError> {
        let data = self.session.mock(self.inputs.mock)?;
        data.warnings()
            .iter()
            .for_each(|warning| self.pool.warn(warning));
        Ok(data)
    }
}

/// Whether any value is a reference to a cell, which is looked up when the values are replayed.
pub(crate) fn refers_to_mock_data(values: &Values) -> bool {
    let listings = || values.operations.values();
    let lists = listings().flat_map(|listing| listing.components.values().flatten());
    let joints =
        listings().flat_map(|listing| listing.joints.iter().flat_map(|joint| joint.values()));
    lists
        .chain(joints)
        .any(|entry| matches!(entry.item, Item::Reference(_)))
}
