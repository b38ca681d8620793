//! The archive that `scripts/release` packs.

use std::fs;
use std::process::Command;

use tempfile::TempDir;

use crate::binary::{exits, in_repository};

#[test]
fn the_archive_matches_its_checksum_and_holds_a_binary_that_runs() {
    let folder = TempDir::new().unwrap();
    let shell = |line: &str| {
        exits(
            0,
            Command::new("sh").args(["-c", line]).current_dir(&folder),
        )
        .stdout
    };
    // Compressing an unoptimised binary would take most of a minute.
    let stand_in = format!(
        "#!/bin/sh\nexec '{}' \"$@\"\n",
        env!("CARGO_BIN_EXE_tecton")
    );
    fs::write(folder.path().join("binary"), stand_in).unwrap();
    shell("chmod +x binary");

    let mut release = Command::new(in_repository("scripts/release"));
    release
        .current_dir(&folder)
        .args(["--binary", "binary", "--out", "dist"]);
    let archive = exits(0, &mut release).stdout;
    let name = format!("/dist/tecton-{}-", env!("CARGO_PKG_VERSION"));
    assert!(archive.contains(&name), "{archive}");
    let packed = fs::read(archive.trim()).unwrap();
    shell("cd dist && sha256sum --check *.sha256 && tar xzf *.tar.gz");
    assert!(shell("dist/*/tecton --help").contains("replay"));
    shell("cd dist/*/ && test -s docs/faults.md && test -s completions/_tecton");

    exits(0, &mut release);
    assert!(fs::read(archive.trim()).unwrap() == packed);
}
