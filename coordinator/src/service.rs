//! A service made ready for a run: its spec read, and its files named by their hashes.

use std::io;
use std::path::{Path, PathBuf};

use tecton_generator::Spec;
use tecton_providers::Inputs;
use tecton_service::{Descriptor, Prepared};
use tecton_suite::{Reset, Selection, file, hash};

use crate::{RunError, folder, synthesis};

#[derive(Debug)]
pub struct Service {
    /// Its descriptor's file.
    pub path: PathBuf,
    pub descriptor: Descriptor,
    pub spec: Spec,
    pub prepared: Prepared,
    /// The same with what a reset needs, if one is asked for.
    resettable: Option<Prepared>,
    /// The names in its auth file.
    pub users: Vec<String>,
    /// Where its source lies.
    pub source: Vec<PathBuf>,
    /// Where its mock data lies.
    pub mock: Vec<PathBuf>,
    /// The folder of its synthesised rows, if it has any.
    synthesised: Option<PathBuf>,
    /// The hash of the spec as peers get it.
    pub peer_spec: String,
}

impl Service {
    /// Reads the spec, and downloads, compiles and unpacks what instances start from.
    pub fn prepare(path: &Path, descriptor: &Descriptor) -> Result<Self, RunError> {
        let service = || descriptor.name.clone();
        let spec = Spec::load(&descriptor.spec).map_err(|error| RunError::Spec {
            service: service(),
            source: error.into(),
        })?;
        let selection = Selection::new(&descriptor.include, &descriptor.exclude);
        let spec = spec
            .select(&selection)
            .map_err(|source| RunError::Selection {
                service: service(),
                source,
            })?;
        let synthesised = synthesis::folder(descriptor)?;
        let prepared = descriptor
            .prepare()
            .and_then(Prepared::checked)
            .and_then(|prepared| match &synthesised {
                Some(folder) => prepared.with_rows(folder),
                None => Ok(prepared),
            });
        let mut prepared = prepared.map_err(|error| RunError::Prepare {
            service: service(),
            source: error.into(),
        })?;
        if descriptor.base_path.is_none() {
            spec.base_path().clone_into(&mut prepared.bundle.base_path);
        }
        Ok(Self {
            path: std::path::absolute(path)?,
            users: prepared.bundle.auth.names(),
            source: descriptor.source.iter().cloned().collect(),
            mock: [descriptor.mock_roots(), Vec::from_iter(synthesised.clone())].concat(),
            synthesised,
            peer_spec: hash::of_bytes(spec.document().to_string()),
            descriptor: descriptor.clone(),
            spec,
            prepared,
            resettable: None,
        })
    }

    /// What its instances start from under this kind of reset.
    pub fn prepared_for(&mut self, reset: Reset) -> Result<&Prepared, RunError> {
        if reset == Reset::Restart {
            return Ok(&self.prepared);
        }
        let prepared = self
            .prepared
            .with_snapshot_agent()
            .map_err(|error| RunError::Prepare {
                service: self.name().to_owned(),
                source: error.into(),
            })?;
        Ok(self.resettable.insert(prepared))
    }

    pub fn name(&self) -> &str {
        &self.descriptor.name
    }

    /// Every operation of the spec, also those for which no request can be formed.
    pub fn operations(&self) -> impl Iterator<Item = String> {
        let formed = self.spec.operations().iter().map(|op| op.name.clone());
        formed.chain(self.spec.skipped().iter().map(|op| op.operation.clone()))
    }

    /// What a recipe makes a suite from.
    pub fn inputs(&self, seed: u64, repeat: u32) -> Inputs<'_> {
        Inputs {
            service: self.name(),
            spec: &self.spec,
            source: &self.source,
            mock: &self.mock,
            users: &self.users,
            seed,
            repeat,
        }
    }

    /// Where the file of this hash lies, if it is one that the service's workers need.
    pub fn file(&self, hash: &str, out: &Path) -> Option<PathBuf> {
        match hash == self.peer_spec {
            true => Some(out.join(self.kept(folder::SPEC))),
            false => self
                .resettable
                .as_ref()
                .unwrap_or(&self.prepared)
                .paths
                .get(hash)
                .cloned(),
        }
    }

    /// Copies the spec, the classes and any rows into the run's folder, where they outlive the cache.
    pub fn keep(&self, out: &Path) -> io::Result<()> {
        if let Some(classes) = &self.prepared.classes {
            file::write(
                &out.join(self.kept(folder::CLASSES)),
                fs_err::read(classes)?,
            )?;
        }
        for entry in self.synthesised.iter().flat_map(fs_err::read_dir).flatten() {
            let entry = entry?;
            let kept = self.kept(folder::SYNTHESISED).join(entry.file_name());
            file::write(&out.join(kept), fs_err::read(entry.path())?)?;
        }
        let spec = self.spec.document().to_string();
        file::write(&out.join(self.kept(folder::SPEC)), spec)
    }

    /// The classes that count, relative to the run's folder, where coverage is measured.
    pub fn classes(&self) -> Option<PathBuf> {
        (self.prepared.classes.as_ref()).map(|_| self.kept(folder::CLASSES))
    }

    /// The service as reports show it.
    pub fn record(&self) -> tecton_suite::Service {
        tecton_suite::Service {
            name: self.name().to_owned(),
            spec_hash: self.spec.hash().to_owned(),
            build_hash: self.prepared.build_hash.clone(),
            base_path: self.prepared.bundle.base_path.clone(),
            users: self.users.clone(),
            classes: self.classes(),
            source: self.source.first().cloned(),
        }
    }

    fn kept(&self, name: &str) -> PathBuf {
        folder::service(self.name()).join(name)
    }
}
