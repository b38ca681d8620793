//! A service that must not reach outside, as a process. "Outside" is a listener of the test's.

use std::net::TcpListener;
use std::os::unix::fs::chown;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use tecton_service::Bundle;
use tecton_worker::runtime::Options;
use tecton_worker::{Cache, ShardError, run_shard};
use tokio_util::sync::CancellationToken;

use crate::fixture::{MOODY, get, host, moody, service};

const CHILD: &str = "TECTON_TEST_FOLDER";
const NOBODY: u32 = 65534;

/// Whether an instance can connect to the worker's own loopback.
async fn reaches_out(folder: &Path, bundle: &Bundle, options: Options) -> Result<bool, ShardError> {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let tests = [get(&format!("/reach?{}", listener.local_addr().unwrap()))];
    let (host, cancel) = (host("process", folder, options), CancellationToken::new());
    let result = run_shard(&host, bundle, &tests, &cancel, |_| ()).await?;
    Ok(result.exchanges[0].status().unwrap() == 200)
}

/// Runs the calling test again through `command`, which has fewer privileges. There it gives the
/// folder and the bundle that were prepared here.
fn with_less(mut command: Command, owner: Option<u32>) -> Option<(PathBuf, Bundle)> {
    if let Some(folder) = std::env::var_os(CHILD).map(PathBuf::from) {
        let bundle =
            serde_json::from_slice(&std::fs::read(folder.join("bundle")).unwrap()).unwrap();
        return Some((folder, bundle));
    }
    let service = moody("process", "outside = 'forbidden'");
    let folder = service.folder.path();
    std::fs::write(
        folder.join("bundle"),
        serde_json::to_vec(service.bundle()).unwrap(),
    )
    .unwrap();
    Cache::new(folder.join("cache"))
        .add_prepared(&service.prepared)
        .unwrap();
    for path in [folder.to_owned(), folder.join("cache")] {
        chown(path, owner, owner).unwrap();
    }
    command.args([
        "--exact",
        std::thread::current().name().unwrap(),
        "--include-ignored",
    ]);
    let output = command
        .env(CHILD, folder)
        .current_dir(folder)
        .output()
        .unwrap();
    let printed = String::from_utf8_lossy(&output.stdout);
    assert!(
        printed.contains("ok. 1 passed"),
        "{printed}{}",
        String::from_utf8_lossy(&output.stderr)
    );
    None
}

#[tokio::test]
#[ignore = "needs root"]
async fn needs_root_it_reaches_its_sidecar_and_nothing_else() {
    let open = moody("process", "");
    assert!(
        reaches_out(open.folder.path(), open.bundle(), Options::default())
            .await
            .unwrap()
    );

    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let start = MOODY.replace(r#""{host}""#, r#""{host}", "http://{db.host}:{db.port}""#);
    let closed = service(
        "process",
        &format!("outside = 'forbidden'\n[start]{start}[sidecars.db]{MOODY}"),
        &[],
    );
    let reach = format!("/reach?{}", listener.local_addr().unwrap());
    let result = closed.run(&[&reach, "/sidecar?/count"]).await.unwrap();
    assert_eq!(
        Vec::from_iter(result.exchanges.iter().map(|exchange| exchange.status())),
        [Some(500), Some(200)]
    );
}

#[tokio::test]
#[ignore = "needs root, to become another user"]
async fn needs_root_a_plain_user_isolates_it_too() {
    // The test's own path may lie in a folder that is closed to that user.
    let mut command = Command::new("/proc/self/exe");
    command.uid(NOBODY).gid(NOBODY);
    if let Some((folder, bundle)) = with_less(command, Some(NOBODY)) {
        assert!(
            !reaches_out(&folder, &bundle, Options::default())
                .await
                .unwrap()
        );
    }
}

#[tokio::test]
#[ignore = "needs root"]
async fn needs_root_without_namespaces_it_is_refused_until_the_risk_is_accepted() {
    // A user that its own user namespace does not map may not create any namespace.
    let mut command = Command::new("unshare");
    command.arg("--user").arg(std::env::current_exe().unwrap());
    if let Some((folder, bundle)) = with_less(command, None) {
        let error = reaches_out(&folder, &bundle, Options::default())
            .await
            .unwrap_err();
        assert!(error.to_string().contains("`--accept-outside`"), "{error}");
        assert!(
            reaches_out(
                &folder,
                &bundle,
                Options {
                    accept_outside: true
                }
            )
            .await
            .unwrap()
        );
    }
}
