//! Reading a run from its folder, whether it is over or still going.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};

use rusqlite::{Connection, OpenFlags, OptionalExtension, Row, params};
use tecton_suite::trial::{Failure, Outcome};
use tecton_suite::{Exchange, Run, Trial, TrialStatus, exchanges, peer};

use super::{Json, StoreError, journal};
use crate::folder;

/// Loads the run in an `--out` folder.
pub fn load(folder: &Path) -> Result<Run, StoreError> {
    Stored::open(folder)?.run()
}

/// A run's folder, open for reading.
#[derive(Debug)]
pub struct Stored {
    folder: PathBuf,
    db: Connection,
}

impl Stored {
    /// Opens an `--out` folder.
    pub fn open(folder: &Path) -> Result<Self, StoreError> {
        let (path, folder) = (folder.join(folder::STORE), folder.to_owned());
        if !path.is_file() {
            return Err(StoreError::Absent(folder));
        }
        let flags = match journal::may_need_rollback(&path) {
            true => OpenFlags::SQLITE_OPEN_READ_WRITE,
            false => OpenFlags::SQLITE_OPEN_READ_ONLY,
        };
        match super::open(&path, flags)? {
            (_, true) => Err(StoreError::Absent(folder)),
            (db, false) => Ok(Self { folder, db }),
        }
    }

    /// The run, with every planned trial.
    pub fn run(&self) -> Result<Run, StoreError> {
        let db = self.db.unchecked_transaction()?;
        let header = db.query_row("SELECT record FROM run", [], |row| row.get(0));
        let absent = || StoreError::Absent(self.folder.clone());
        let Json::<Run>(mut run) = header.optional()?.ok_or_else(absent)?;
        run.machines = (db.prepare("SELECT machine FROM machines ORDER BY machine")?)
            .query_map([], |row| row.get(0))?
            .collect::<Result<_, _>>()?;
        let query = "SELECT service, arm, repeat, seed, folder, generation, outcome FROM trials";
        run.trials = (db.prepare(query)?.query_map([], trial)?).collect::<Result<_, _>>()?;
        run.trials.sort_by_cached_key(|trial| {
            let service = run.services.iter().position(|it| it.name == trial.service);
            let arm = run.arms.iter().position(|it| it.name == trial.arm);
            (service, arm, trial.repeat)
        });
        for arm in run.arms.iter_mut().filter(|arm| arm.peer.is_some()) {
            let trials =
                (run.trials.iter()).filter(|it| it.arm == arm.name && it.figures().is_some());
            let versions = BTreeSet::from_iter(trials.filter_map(|it| self.peer_version(it)));
            if let Some(settings) = arm
                .settings
                .as_object_mut()
                .filter(|_| !versions.is_empty())
            {
                let versions = Vec::from_iter(versions).join(" and ");
                settings.insert(peer::VERSION_SETTING.to_owned(), versions.into());
            }
        }
        Ok(run)
    }

    /// The version of JaCoCo that its stored coverage was measured with, if it has any.
    pub(crate) fn jacoco_in_use(&self) -> Result<Option<String>, StoreError> {
        Ok(super::resume::jacoco_in_use(&self.db)?)
    }

    /// The version that a trial's peer reported. Workers may have different ones installed.
    fn peer_version(&self, trial: &Trial) -> Option<String> {
        let shard = folder::shard(&self.folder.join(&trial.folder), 0);
        let log = File::open(shard.join(folder::PEER_LOG)).ok()?;
        let first = BufReader::new(log).lines().next()?.ok()?;
        first.strip_prefix(peer::VERSION_LINE).map(str::to_owned)
    }

    /// Where a service's descriptor lay when the run last started.
    pub fn descriptor(&self, service: &str) -> Result<PathBuf, StoreError> {
        let query = "SELECT path FROM descriptors WHERE service = ?1";
        let path = self.db.query_row(query, [service], |row| row.get(0))?;
        Ok(OsString::from_vec(path).into())
    }

    /// The exchanges of one shard of a trial that has figures. Shards count from 0.
    pub fn shard_exchanges(&self, trial: &Trial, shard: u32) -> Result<Vec<Exchange>, StoreError> {
        let (before, own): (i64, i64) = self.db.query_row(
            "SELECT coalesce(sum(requests * (number < ?4)), 0),
                    coalesce(sum(requests * (number = ?4)), 0)
             FROM shards JOIN trials ON id = trial WHERE service = ?1 AND arm = ?2 AND repeat = ?3",
            params![trial.service, trial.arm, trial.repeat, shard],
            |row| row.try_into(),
        )?;
        let all = exchanges::read(&self.folder.join(&trial.folder).join(exchanges::FILE))?;
        let own = all.skip(before as usize).take(own as usize);
        Ok(own.collect::<Result<_, _>>()?)
    }
}

fn trial(row: &Row<'_>) -> rusqlite::Result<Trial> {
    let unfinished = || {
        let message = "it has not run to its end; `tecton run` with the same --out resumes";
        Outcome::Failed(Failure::new(TrialStatus::Unfinished, message))
    };
    Ok(Trial {
        service: row.get(0)?,
        arm: row.get(1)?,
        repeat: row.get(2)?,
        seed: row.get::<_, Json<u64>>(3)?.0,
        folder: row.get::<_, String>(4)?.into(),
        generation: row.get::<_, Option<Json<_>>>(5)?.map(|Json(made)| made),
        outcome: (row.get::<_, Option<Json<_>>>(6)?).map_or_else(unfinished, |Json(end)| end),
    })
}
