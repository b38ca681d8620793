//! The SQLite store, which is the truth about a run.

mod journal;
mod lock;
mod read;
mod results;
mod resume;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use rusqlite::types::{Assign, FromSql, FromSqlError, FromSqlResult, ValueRef};
use rusqlite::{Connection, OpenFlags, ToSql};
use serde::Serialize;
use serde::de::DeserializeOwned;

pub use read::{Stored, load};
pub(crate) use results::ShardRecord;
pub(crate) use resume::Row;

use crate::folder;

const FORMAT_VERSION: u32 = 1;
/// How long a reader, such as `tecton report`, may hold up a write.
const BUSY_TIMEOUT: Duration = Duration::from_secs(30);

/// Why results could not be read or stored.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StoreError {
    /// The folder is not a run's.
    #[error("{} holds no {}: give the --out folder of `tecton run`", .0.display(), folder::STORE)]
    Absent(PathBuf),
    /// A later release wrote the store.
    #[error(
        "{} has format version {found}, and this release reads version {FORMAT_VERSION}",
        path.display()
    )]
    TooNew {
        /// The store.
        path: PathBuf,
        /// Its version.
        found: u32,
    },
    /// The file is something else.
    #[error("{} is not a store of tecton's results", .0.display())]
    Foreign(PathBuf),
    /// Another coordinator works in the folder.
    #[error("another coordinator ({holder}) is running in {}", folder.display())]
    Busy {
        /// The run's folder.
        folder: PathBuf,
        /// Its process and host.
        holder: String,
    },
    /// The folder holds results that the experiment, as it now is, would not give.
    #[error(
        "{} holds results of another experiment: {reason}. Undo the change, or choose another \
         --out. Adding repeats, arms or services is fine",
        folder.display()
    )]
    Changed {
        /// The run's folder.
        folder: PathBuf,
        /// What differs.
        reason: String,
    },
    /// SQLite failed, as on a full disk.
    #[error("cannot use {}: {}", folder::STORE, .0)]
    Sqlite(#[from] rusqlite::Error),
    /// A file could not be read or written.
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// The store, open for writing. There is one at most for a folder.
#[derive(Debug)]
pub(crate) struct Store {
    folder: PathBuf,
    connection: Mutex<Connection>,
    _lock: lock::Lock,
}

impl Store {
    /// Opens the store in `folder`, creating both if need be.
    pub fn claim(folder: &Path) -> Result<Self, StoreError> {
        fs_err::create_dir_all(folder)?;
        let lock = lock::Lock::take(folder)?;
        let path = folder.join(folder::STORE);
        let (connection, empty) = open(&path, OpenFlags::default())?;
        connection.execute_batch(journal::pragmas(folder))?;
        connection.execute_batch("PRAGMA foreign_keys = ON")?;
        if empty {
            let schema = include_str!("schema.sql");
            connection.execute_batch(&format!(
                "BEGIN; {schema} PRAGMA user_version = {FORMAT_VERSION}; COMMIT"
            ))?;
        }
        Ok(Self {
            folder: folder.to_owned(),
            connection: Mutex::new(connection),
            _lock: lock,
        })
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Folds the log into the one file, which can then be copied, or read from a read-only disk.
    pub fn tidy(&self) {
        let connection = self.connection();
        // With a reader or a full disk the log stays, and SQLite goes on using it.
        let _ = connection.busy_timeout(Duration::ZERO);
        let _ = connection.execute_batch("PRAGMA journal_mode = DELETE");
    }

    fn connection(&self) -> MutexGuard<'_, Connection> {
        (self.connection.lock()).unwrap_or_else(PoisonError::into_inner)
    }
}

/// Opens a store of a version that we know, and tells whether it is still empty.
fn open(path: &Path, flags: OpenFlags) -> Result<(Connection, bool), StoreError> {
    let connection = Connection::open_with_flags(path, flags)?;
    connection.busy_timeout(BUSY_TIMEOUT)?;
    let header = connection.query_row(
        "SELECT user_version, (SELECT count(*) FROM sqlite_schema) FROM pragma_user_version",
        [],
        |row| <(u32, u32)>::try_from(row),
    );
    let path = path.to_owned();
    match header {
        Ok((0, 0)) => Ok((connection, true)),
        Ok((FORMAT_VERSION, _)) => Ok((connection, false)),
        Ok((0, _)) => Err(StoreError::Foreign(path)),
        Ok((found, _)) => Err(StoreError::TooNew { path, found }),
        Err(error) if error.sqlite_error_code() == Some(rusqlite::ErrorCode::NotADatabase) => {
            Err(StoreError::Foreign(path))
        }
        Err(error) => Err(error.into()),
    }
}

/// A value in a column of JSON.
struct Json<T>(T);

impl<T: Serialize> ToSql for Json<T> {
    fn to_sql(&self, place: Assign) -> rusqlite::Result<()> {
        serde_json::to_string(&self.0)
            .map_err(|error| rusqlite::Error::ToSqlConversionFailure(error.into()))?
            .to_sql(place)
    }
}

impl<T: DeserializeOwned> FromSql for Json<T> {
    fn column_result(value: ValueRef<'_>) -> FromSqlResult<Self> {
        serde_json::from_str(value.as_str()?)
            .map(Json)
            .map_err(FromSqlError::other)
    }
}
