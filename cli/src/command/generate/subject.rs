//! The arguments that name a service's files and shape its prompts, shared with `prompts`.

use std::path::PathBuf;

use tecton_coordinator::load_spec;
use tecton_generator::{Loading, Spec};
use tecton_providers::{Context, Granularity, Recipe};
use tecton_service::Auth;
use tecton_worker::{BaseUrl, Network};

use crate::exit::Stop;

#[derive(clap::Args)]
#[group(id = "subject")]
pub struct Args {
    /// Swagger 2.0, OpenAPI 3.0 to 3.2, or TypeSpec: a file or a URL
    spec: PathBuf,
    /// The service's source tree, which is searched for mock data and constants; may be repeated
    #[arg(long, value_name = "DIR")]
    pub source: Vec<PathBuf>,
    /// Take mock data from this file or folder, and not from --source; may be repeated
    #[arg(long, value_name = "PATH")]
    mock: Vec<PathBuf>,
    /// Follow references to other hosts
    #[arg(long)]
    remote_refs: bool,
    /// How often a recursive type may occur on one path
    #[arg(long, value_name = "N", default_value_t = 2, value_parser = clap::value_parser!(u8).range(1..=16))]
    depth: u8,
    #[command(flatten)]
    selection: crate::selection::Args,
}

/// A spec, with the name of its file.
pub struct Subject {
    pub name: String,
    pub spec: Spec,
}

impl Args {
    pub fn load(&self) -> Result<Subject, Stop> {
        self.load_as(&Auth::default(), &Network::default(), None)
    }

    /// Loads a spec that may be behind a login. See [`load_spec`].
    pub fn load_as(
        &self,
        auth: &Auth,
        network: &Network,
        service: Option<&BaseUrl>,
    ) -> Result<Subject, Stop> {
        if let Some(path) = self
            .source
            .iter()
            .chain(&self.mock)
            .find(|path| !path.exists())
        {
            return Err(Stop::bad_input(format!(
                "cannot read {}: it does not exist",
                path.display()
            )));
        }
        let mut loading = Loading::default();
        (loading.remote_refs, loading.depth) = (self.remote_refs, self.depth.into());
        let spec = load_spec(&self.spec, &loading, auth, network, service)?;
        let spec = spec
            .select(&self.selection.selection())
            .map_err(Stop::bad_input)?;
        let name = self
            .spec
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        Ok(Subject { name, spec })
    }

    /// Every file and folder that is named.
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        std::iter::once(&self.spec)
            .chain(&self.source)
            .chain(&self.mock)
    }

    pub fn mock(&self) -> &[PathBuf] {
        if self.mock.is_empty() {
            &self.source
        } else {
            &self.mock
        }
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Prompts")]
pub struct Prompting {
    /// What a prompt says about a component: none, local or global
    #[arg(long, default_value_t, value_name = "LEVEL")]
    context: Context,
    /// What one prompt covers: an operation, or a component as in the paper
    #[arg(long, default_value_t, value_name = "UNIT")]
    granularity: Granularity,
    /// A folder with templates that replace the built-in ones; see `tecton prompts templates`
    #[arg(long, value_name = "DIR")]
    templates: Option<PathBuf>,
    /// The most tokens of mock data in one prompt
    #[arg(long, value_name = "N", default_value_t = Recipe::default().mock_tokens)]
    mock_tokens: usize,
}

impl Prompting {
    pub fn applied_to(&self, recipe: Recipe) -> Recipe {
        Recipe {
            context: self.context,
            granularity: self.granularity,
            templates: self.templates.clone(),
            mock_tokens: self.mock_tokens,
            ..recipe
        }
    }
}
