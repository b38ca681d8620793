//! The store's journal mode, which depends on the file system.
//!
//! A write-ahead log (WAL) survives a kill without waiting for the disk after every shard. But its
//! readers and its writer share memory through a mapped file, which machines on a network file
//! system cannot do. There the store uses SQLite's rollback journal, which needs only locks.

use std::path::{Path, PathBuf};

use nix::sys::statfs::{Statfs, statfs};

/// The statements that put a new connection to a store in `folder` into a safe mode.
pub fn pragmas(folder: &Path) -> &'static str {
    match statfs(folder).is_ok_and(|system| is_local(&system)) {
        true => "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL",
        false => "PRAGMA journal_mode = DELETE; PRAGMA synchronous = FULL",
    }
}

/// Whether a writer may have been killed in the middle of a commit. Only a connection that may
/// write can roll that back, and until then the store cannot be read.
pub fn may_need_rollback(store: &Path) -> bool {
    let mut journal = store.as_os_str().to_owned();
    journal.push("-journal");
    PathBuf::from(journal).exists()
}

/// Local file systems are listed, and not NFS, Lustre, GPFS, Ceph, SMB, 9P, FUSE and the rest,
/// so that one that is unknown gets the safe mode.
#[cfg(target_os = "linux")]
fn is_local(system: &Statfs) -> bool {
    const MAGIC_NUMBERS: [u32; 8] = [
        0x0000_ef53, // ext2, ext3 and ext4
        0x5846_5342, // XFS
        0x9123_683e, // Btrfs
        0x2fc1_2fc1, // ZFS
        0xf2f5_2010, // F2FS
        0xca45_1a4e, // bcachefs
        0x0102_1994, // tmpfs
        0x794c_7630, // overlayfs
    ];
    MAGIC_NUMBERS.contains(&(system.filesystem_type().0 as u32))
}

#[cfg(not(target_os = "linux"))]
fn is_local(system: &Statfs) -> bool {
    ["apfs", "hfs", "ufs", "zfs", "tmpfs"].contains(&system.filesystem_type_name())
}
