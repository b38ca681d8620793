//! Storing suites, shards and outcomes as they come.

use std::collections::BTreeMap;

use rusqlite::params;
use serde::{Deserialize, Serialize};
use tecton_suite::reset::Resets;
use tecton_suite::trial::{Generation, Outcome};

use super::{Json, Store, StoreError};

/// A finished shard, apart from its files.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ShardRecord {
    pub worker: String,
    /// Which attempt finished it, from 1.
    pub attempt: u32,
    pub run_seconds: f64,
    pub startup_seconds: f64,
    pub incidents: Vec<String>,
    /// The requests and seconds behind each checkpoint file.
    pub checkpoints: Vec<(u64, f64)>,
    /// Its resets, if any were asked for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub resets: Option<Resets>,
}

impl Store {
    /// What models have cost so far, in US dollars.
    pub fn spent(&self) -> Result<f64, StoreError> {
        let query = "SELECT total(spent_usd) FROM run";
        Ok(self.connection().query_row(query, [], |row| row.get(0))?)
    }

    pub fn set_spent(&self, usd: f64) -> Result<(), StoreError> {
        let query = "UPDATE run SET spent_usd = ?1 WHERE spent_usd < ?1";
        self.connection().execute(query, [usd])?;
        Ok(())
    }

    /// The hash of a trial's suite, if it has been generated.
    pub fn suite(&self, trial: i64) -> Result<Option<String>, StoreError> {
        let query = "SELECT suite FROM trials WHERE id = ?1";
        Ok((self.connection()).query_row(query, [trial], |row| row.get(0))?)
    }

    /// Records a new suite. Shards that were cut from another are forgotten.
    pub fn set_suite(
        &self,
        trial: i64,
        hash: &str,
        made: Option<&Generation>,
    ) -> Result<(), StoreError> {
        let mut connection = self.connection();
        let db = connection.transaction()?;
        db.execute(
            "DELETE FROM shards
             WHERE trial = ?1 AND ?2 IS NOT (SELECT suite FROM trials WHERE id = ?1)",
            params![trial, hash],
        )?;
        db.execute(
            "UPDATE trials SET suite = ?2, generation = ?3 WHERE id = ?1",
            params![trial, hash, made.map(Json)],
        )?;
        Ok(db.commit()?)
    }

    /// A trial's finished shards, by index.
    pub fn shards(&self, trial: i64) -> Result<BTreeMap<u32, ShardRecord>, StoreError> {
        let db = self.connection();
        let mut query = db.prepare_cached("SELECT number, record FROM shards WHERE trial = ?1")?;
        let rows = query.query_map([trial], |row| {
            <(u32, Json<ShardRecord>)>::try_from(row).map(|(index, Json(record))| (index, record))
        })?;
        Ok(rows.collect::<Result<_, _>>()?)
    }

    pub fn add_shard(
        &self,
        trial: i64,
        index: u32,
        record: &ShardRecord,
        machine: &str,
    ) -> Result<(), StoreError> {
        let db = self.connection();
        (db.prepare_cached("INSERT OR IGNORE INTO machines VALUES (?1)")?).execute([machine])?;
        (db.prepare_cached("INSERT INTO shards (trial, number, record) VALUES (?1, ?2, ?3)")?)
            .execute(params![trial, index, Json(record)])?;
        Ok(())
    }

    /// Forgets a shard whose files are damaged, so that it runs again.
    pub fn forget_shard(&self, trial: i64, index: u32) -> Result<(), StoreError> {
        let query = "DELETE FROM shards WHERE trial = ?1 AND number = ?2";
        self.connection().execute(query, params![trial, index])?;
        Ok(())
    }

    /// Records how a trial ended, with the number of requests in each of its shards.
    pub fn conclude(
        &self,
        trial: i64,
        outcome: &Outcome,
        requests: &[u64],
    ) -> Result<(), StoreError> {
        let mut connection = self.connection();
        let db = connection.transaction()?;
        db.execute(
            "UPDATE trials SET status = ?2, outcome = ?3 WHERE id = ?1",
            params![trial, outcome.status(), Json(outcome)],
        )?;
        for (index, &requests) in (0u32..).zip(requests) {
            db.prepare_cached("UPDATE shards SET requests = ?3 WHERE trial = ?1 AND number = ?2")?
                .execute(params![trial, index, requests as i64])?;
        }
        Ok(db.commit()?)
    }
}
