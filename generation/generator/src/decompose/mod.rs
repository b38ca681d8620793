//! The paper's GetComponents: an operation's inputs, as one record, become components with guards.

mod array;
mod inputs;
mod object;
mod site;
mod union;
mod walk;

use std::collections::HashSet;
use std::sync::Arc;

use self::walk::{Bounds, Stop, Walk};
use crate::request::{Layout, Medium};
use crate::schema::{SchemaId, Schemas};
use crate::spec::Outline;
use crate::{Component, Operation};

/// The most components that a spec may have.
pub(crate) const MAX_SPEC_COMPONENTS: usize = 600_000;
/// The most components that an operation's required and top-level fields may have.
const MAX_COMPONENTS: usize = 10_000;
/// The number of components at which an operation's deeper optional fields are left out.
const USUAL_COMPONENTS: usize = 600;
/// The schemas that may be visited for each component that is allowed.
const STEPS_PER_COMPONENT: usize = 8;

/// What a component needs, beyond its public fields, to judge a value.
#[derive(Clone, Debug)]
pub(crate) struct Provenance {
    pub(crate) schemas: Box<[SchemaId]>,
    pub(crate) medium: Medium,
    /// What stands between it and its neighbours, and so cannot be part of its value.
    pub(crate) delimiter: Option<char>,
    /// The named types on the way to it.
    pub(crate) types: Arc<[SchemaId]>,
}

/// Why no request can be formed for an operation.
#[derive(Debug, thiserror::Error)]
pub(crate) enum DecomposeError {
    #[error(
        "its required fields have more than the limit of {MAX_COMPONENTS} components: at {place}"
    )]
    TooLarge { place: String },
    #[error("the schema of a path parameter allows no value: at {place}")]
    Impossible { place: String },
    #[error("its body cannot be written as {media}: at {place}")]
    Unwritable { media: String, place: String },
}

pub(crate) struct Decomposer {
    schemas: Arc<Schemas>,
    depth: usize,
    components: usize,
    steps: usize,
}

/// One attempt's result.
struct Parts {
    layout: Layout,
    components: Vec<Component>,
    cut: Option<String>,
    /// Whether a longer reach would give more.
    has_more: bool,
}

impl Decomposer {
    /// `depth` is how often a recursive type may occur on one path.
    pub(crate) fn new(schemas: Arc<Schemas>, depth: usize) -> Self {
        Self {
            schemas,
            depth,
            components: 0,
            steps: 0,
        }
    }

    /// Whether the spec has passed its limit.
    pub(crate) fn is_spent(&self) -> bool {
        self.components > MAX_SPEC_COMPONENTS
            || self.steps > MAX_SPEC_COMPONENTS * STEPS_PER_COMPONENT
    }

    pub(crate) fn operation(
        &mut self,
        mut outline: Outline,
        warnings: &mut Vec<String>,
    ) -> Result<Operation, DecomposeError> {
        let name = format!("{} {}", outline.method, outline.path);
        let place = outline.place.clone();
        if let Some(media) = inputs::keep_writable(&self.schemas, &mut outline) {
            let error = DecomposeError::Unwritable {
                media,
                place: place.clone(),
            };
            if outline
                .body
                .take_if(|body| body.media.is_empty())
                .is_some_and(|body| body.input.required)
            {
                return Err(error);
            }
            warnings.push(format!("{name}: {error}"));
        }
        let parts = match self.widest(&outline, false) {
            Err(Stop::Impossible) => {
                warnings.push(format!(
                    "{name}: no finite value fits a required field, so it is left out: at {place}"
                ));
                self.widest(&outline, true)
            }
            other => other,
        };
        let Parts {
            layout,
            mut components,
            cut,
            ..
        } = parts.map_err(|stop| match stop {
            Stop::Overflow => DecomposeError::TooLarge { place },
            Stop::Impossible => DecomposeError::Impossible { place },
        })?;
        make_paths_unique(&mut components);
        components.shrink_to_fit();
        self.components += components.len();
        Ok(Operation {
            name,
            signature: inputs::signature(&self.schemas, &outline),
            method: outline.method.into(),
            http_method: outline.method,
            path: outline.path,
            id: outline.id,
            doc: outline.doc,
            components,
            cut,
            layout,
            schemas: self.schemas.clone(),
        })
    }

    /// Everything if that fits, and otherwise as many levels as do, so shallow components come first.
    fn widest(&mut self, outline: &Outline, lenient: bool) -> Result<Parts, Stop> {
        let mut attempt = |reach, limit| {
            let mut walk = Walk::new(
                &self.schemas,
                Bounds {
                    depth: self.depth,
                    reach,
                    limit,
                    lenient,
                },
            );
            let layout = walk.inputs(outline);
            self.steps += walk.steps;
            Ok(Parts {
                layout: layout?,
                cut: walk.cut(),
                has_more: walk.has_more,
                components: walk.components,
            })
        };
        match attempt(None, USUAL_COMPONENTS) {
            Err(Stop::Overflow) => {}
            other => return other,
        }
        let Ok(mut best) = attempt(Some(1), MAX_COMPONENTS) else {
            return attempt(Some(0), MAX_COMPONENTS);
        };
        for reach in 2.. {
            match best
                .has_more
                .then(|| attempt(Some(reach), USUAL_COMPONENTS))
            {
                Some(Ok(parts)) => best = parts,
                _ => break,
            }
        }
        Ok(best)
    }
}

/// A property may be called `size` or `present`, or have a dot in its name.
fn make_paths_unique(components: &mut [Component]) {
    let mut taken = HashSet::new();
    for component in components {
        while !taken.insert(component.path.clone()) {
            component.path.push('\'');
            component.family.push('\'');
        }
    }
}
