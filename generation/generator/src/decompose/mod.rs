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
const TYPICAL_COMPONENTS: usize = 600;
/// The schemas that may be visited for each component that is allowed.
const STEPS_PER_COMPONENT: usize = 8;

/// What a component needs, beyond its public fields, to judge a value.
#[derive(Clone, Debug)]
pub(crate) struct Provenance {
    pub(crate) schemas: Box<[SchemaId]>,
    pub(crate) medium: Medium,
    /// The separator of the list that it is sent in, such as `,`, which its value cannot hold.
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
    /// Whether optional fields were left out for lying too deep.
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

    /// Whether the spec has passed its limit on components, or on the work to find them.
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
            let unwritable = outline.body.take_if(|body| body.media.is_empty());
            if unwritable.is_some_and(|body| body.input.required) {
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
        let mut parts = parts.map_err(|stop| match stop {
            Stop::Overflow => DecomposeError::TooLarge { place },
            Stop::Impossible => DecomposeError::Impossible { place },
        })?;
        make_paths_unique(&mut parts.components);
        parts.components.shrink_to_fit();
        self.components += parts.components.len();
        Ok(Operation {
            name,
            signature: inputs::signature(&self.schemas, &outline),
            method: outline.method.into(),
            http_method: outline.method,
            path: outline.path,
            id: outline.id,
            doc: outline.doc,
            components: parts.components,
            cut: parts.cut,
            layout: parts.layout,
            schemas: self.schemas.clone(),
        })
    }

    /// Walks all the inputs. If that gives too many components, optional fields are kept only down
    /// to the deepest level that fits.
    fn widest(&mut self, outline: &Outline, lenient: bool) -> Result<Parts, Stop> {
        let mut attempt = |reach, limit| {
            let bounds = Bounds {
                depth: self.depth,
                reach,
                limit,
                lenient,
            };
            let mut walk = Walk::new(&self.schemas, bounds);
            let layout = walk.inputs(outline);
            self.steps += walk.steps;
            Ok(Parts {
                layout: layout?,
                cut: walk.cut(),
                has_more: walk.has_more,
                components: walk.components,
            })
        };
        match attempt(None, TYPICAL_COMPONENTS) {
            Err(Stop::Overflow) => {}
            other => return other,
        }
        let Ok(mut best) = attempt(Some(1), MAX_COMPONENTS) else {
            return attempt(Some(0), MAX_COMPONENTS);
        };
        let mut reach = 2;
        while best.has_more
            && let Ok(parts) = attempt(Some(reach), TYPICAL_COMPONENTS)
        {
            best = parts;
            reach += 1;
        }
        Ok(best)
    }
}

/// Adds `'` to a path that is taken. Paths can clash, since a property may be called `size` or
/// `present`, or have a dot in its name.
fn make_paths_unique(components: &mut [Component]) {
    let mut taken = HashSet::new();
    for component in components {
        while !taken.insert(component.path.clone()) {
            component.path.push('\'');
            component.family.push('\'');
        }
    }
}
