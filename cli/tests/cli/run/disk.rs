//! Disks that fill up, on the coordinator and on a worker, and disks that may not be local.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use super::process::Running;
use super::toy::Toy;
use crate::binary::exits;

/// A small file system, mounted until it is dropped.
struct Disk(PathBuf);

impl Disk {
    fn at(folder: PathBuf) -> Self {
        Self::of_kind("tmpfs", folder)
    }

    fn of_kind(kind: &str, folder: PathBuf) -> Self {
        fs::create_dir(&folder).unwrap();
        let options = ["-t", kind, "-o", "size=16m", kind];
        exits(0, Command::new("mount").args(options).arg(&folder));
        Self(folder)
    }

    fn fill(&self) {
        let full = fs::write(self.0.join("ballast"), vec![0; 17 << 20]).unwrap_err();
        assert_eq!(full.kind(), std::io::ErrorKind::StorageFull);
    }

    fn clear(&self) {
        fs::remove_file(self.0.join("ballast")).unwrap();
    }
}

impl Drop for Disk {
    fn drop(&mut self) {
        exits(0, Command::new("umount").arg("--lazy").arg(&self.0));
    }
}

#[test]
#[ignore = "mounts a file system"]
fn needs_root_a_full_disk_stops_the_run_and_it_resumes() {
    let toy = Toy::gated("");
    let disk = Disk::at(toy.path("out"));
    let coordinator = Running::start(&mut toy.run(1));
    toy.at_gate(&coordinator, 1);
    disk.fill();
    toy.open_gate();
    let printed = coordinator.exits(3);
    assert!(printed.contains("No space left"), "{printed}");
    assert!(printed.contains("the same command resumes"), "{printed}");
    disk.clear();
    exits(0, &mut toy.run(1));
    assert_eq!(toy.attempts(), [1, 2, 1]);
    toy.assert_whole();
}

#[test]
#[ignore = "mounts a file system"]
fn needs_root_a_worker_with_a_full_disk_leaves_and_fails_no_trial() {
    let toy = Toy::new("attempts = 1");
    let disk = Disk::at(toy.path("cramped"));
    disk.fill();
    let coordinator = Running::start(&mut toy.run(0));
    let printed = toy.worker("cramped", &coordinator.url()).exits(3);
    assert!(printed.contains("No space left"), "{printed}");
    toy.worker("roomy", &coordinator.url()).exits(0);
    coordinator.exits(0);
    toy.assert_whole();
}

/// ramfs stands in for a network file system: neither is among those known to be local.
#[test]
#[ignore = "mounts a file system"]
fn needs_root_only_a_local_file_system_gets_a_write_ahead_log() {
    for (kind, has_log) in [("tmpfs", true), ("ramfs", false)] {
        let toy = Toy::gated("");
        let _disk = Disk::of_kind(kind, toy.path("out"));
        let coordinator = Running::start(&mut toy.run(1));
        toy.at_gate(&coordinator, 1);
        assert_eq!(toy.path("out/results.db-wal").exists(), has_log, "{kind}");
        assert_eq!(toy.stored().trials[0].status(), "unfinished");
        toy.open_gate();
        coordinator.exits(0);
        toy.assert_whole();
    }
}
