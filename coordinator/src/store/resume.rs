//! Bringing a store in line with a plan, unless its results rest on something else.

use std::os::unix::ffi::OsStrExt;

use rusqlite::{Connection, OptionalExtension, params};
use tecton_suite::Run;

use super::{Json, Store, StoreError};
use crate::Part;
use crate::fingerprint::{self, Change, Fingerprint};
use crate::plan::{Plan, Planned};

/// A planned trial's row.
#[derive(Clone, Copy, Debug)]
pub struct Row {
    pub id: i64,
    /// Whether it has its figures. One that failed gets another chance.
    pub done: bool,
}

impl Store {
    /// Records the plan, and gives a row for each of its trials. A refusal changes nothing.
    pub fn adopt(&self, plan: &Plan, mut header: Run) -> Result<Vec<Row>, StoreError> {
        let mut connection = self.connection();
        let db = connection.transaction()?;
        let changed = |reason| StoreError::Changed {
            folder: self.folder.clone(),
            reason,
        };
        accept_unused_jacoco(&db, &header.jacoco_version)?;
        for fingerprint in &plan.fingerprints {
            if let Some(reason) = replace_fingerprint(&db, fingerprint)? {
                return Err(changed(reason));
            }
        }
        db.execute_batch("CREATE TEMP TABLE planned (id INTEGER PRIMARY KEY)")?;
        let rows = plan.trials.iter().map(|trial| add_trial(&db, plan, trial));
        let rows = rows.collect::<Result<Vec<_>, _>>()?;
        db.execute_batch(
            "UPDATE trials SET status = 'unfinished', outcome = NULL
             WHERE status != 'ok' AND id IN planned",
        )?;
        let kept = keep_other_parts(&db, &plan.scope.part)?;
        if let Some(reason) = dropped_trial(&db)? {
            return Err(changed(reason));
        }
        db.execute_batch("DELETE FROM trials WHERE id NOT IN planned; DROP TABLE planned")?;
        let earlier = db.query_row("SELECT record FROM run", [], |row| row.get(0));
        if let Some(Json::<Run>(earlier)) = earlier.optional()? {
            header.started.clone_from(&earlier.started);
            plan.scope.merge(&mut header, earlier, &kept);
        }
        let upsert = "INSERT INTO run (id, record) VALUES (1, ?1)
                      ON CONFLICT DO UPDATE SET record = ?1";
        db.execute(upsert, [Json(header)])?;
        for service in &plan.services {
            let row = params![service.name(), service.path.as_os_str().as_bytes()];
            db.execute("REPLACE INTO descriptors VALUES (?1, ?2)", row)?;
        }
        db.commit()?;
        Ok(rows)
    }
}

/// A fingerprint on which no finished shard rests may change, so that a descriptor or an arm that
/// never worked can be repaired in place. Otherwise this gives the reason to refuse.
fn replace_fingerprint(db: &Connection, new: &Fingerprint) -> Result<Option<String>, StoreError> {
    const CONCERNED: &str = "?1 IN ('', service) AND ?2 IN ('', arm) AND ifnull(?3 = repeat, 1)";
    let Fingerprint { service, arm, .. } = new;
    let query = "SELECT settings FROM premises WHERE service = ?1 AND arm = ?2";
    let stored = db.query_row(query, [service, arm], |row| row.get(0));
    let changes = stored.optional()?.map(|Json(old)| new.changes_since(&old));
    for Change { reason, repeat } in changes.transpose()?.unwrap_or_default() {
        let concerned = params![service, arm, repeat];
        let query = format!("SELECT 1 FROM shards JOIN trials ON id = trial WHERE {CONCERNED}");
        if db.prepare(&query)?.exists(concerned)? {
            return Ok(Some(match (service.as_str(), arm.as_str()) {
                ("", "") => reason,
                ("", arm) => format!("in the arm `{arm}`, {reason}"),
                (service, "") => format!("in the service {service}, {reason}"),
                (service, arm) => format!("for the arm `{arm}` on {service}, {reason}"),
            }));
        }
        db.execute(&format!("DELETE FROM trials WHERE {CONCERNED}"), concerned)?;
    }
    let row = params![service, arm, Json(&new.settings)];
    db.execute("REPLACE INTO premises VALUES (?1, ?2, ?3)", row)?;
    Ok(None)
}

/// The version of JaCoCo that finished shards were measured with, if any measured coverage.
pub(super) fn jacoco_in_use(db: &Connection) -> rusqlite::Result<Option<String>> {
    let query = "SELECT settings ->> ?1 FROM premises WHERE service = '' AND arm = '' AND EXISTS (
                     SELECT 1 FROM shards JOIN trials ON id = trial JOIN premises USING (service)
                     WHERE premises.arm = '' AND settings ->> ?2 IS NOT NULL)";
    let keys = [fingerprint::JACOCO, fingerprint::CLASSES];
    db.query_row(query, keys, |row| row.get(0)).optional()
}

/// Where no result rests on JaCoCo's version, it may change.
fn accept_unused_jacoco(db: &Connection, version: &str) -> rusqlite::Result<()> {
    if jacoco_in_use(db)?.is_none() {
        let update = "UPDATE premises SET settings = json_set(settings, '$.' || ?1, ?2)
                      WHERE service = '' AND arm = ''";
        db.execute(update, [fingerprint::JACOCO, version])?;
    }
    Ok(())
}

fn add_trial(db: &Connection, plan: &Plan, trial: &Planned) -> rusqlite::Result<Row> {
    let mut upsert = db.prepare_cached(
        "INSERT INTO trials (service, arm, repeat, seed, folder) VALUES (?1, ?2, ?3, ?4, ?5)
         ON CONFLICT DO UPDATE SET seed = ?4 RETURNING id, status = 'ok'",
    )?;
    let folder = plan.folder(trial);
    let values = params![
        plan.service(trial).name(),
        plan.arm(trial).name,
        trial.repeat,
        trial.seed.to_string(),
        folder.to_string_lossy(),
    ];
    let (id, done) = upsert.query_row(values, |row| row.try_into())?;
    db.execute("INSERT INTO planned VALUES (?1)", [id])?;
    Ok(Row { id, done })
}

/// Keeps the trials outside `part` that have ended or begun, and gives their services and arms.
fn keep_other_parts(db: &Connection, part: &Part) -> rusqlite::Result<Vec<(String, String)>> {
    let query = "SELECT id, service, arm FROM trials
                 WHERE status != 'unfinished' OR id IN (SELECT trial FROM shards)";
    let mut query = db.prepare(query)?;
    let mut kept = Vec::new();
    for trial in query.query_map([], |row| <(i64, String, String)>::try_from(row))? {
        let (id, service, arm) = trial?;
        if !part.holds(&service, &arm) {
            db.execute("INSERT INTO planned VALUES (?1)", [id])?;
            kept.push((service, arm));
        }
    }
    Ok(kept)
}

fn dropped_trial(db: &Connection) -> rusqlite::Result<Option<String>> {
    let query = "SELECT service, arm, repeat FROM trials
                 WHERE id NOT IN planned AND id IN (SELECT trial FROM shards)
                 ORDER BY repeat DESC";
    let dropped = db.query_row(query, [], |row| <(String, String, u32)>::try_from(row));
    Ok(dropped.optional()?.map(|(service, arm, repeat)| {
        format!("repeat {repeat} of the arm `{arm}` on {service} is no longer asked for")
    }))
}
