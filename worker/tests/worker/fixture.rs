//! Bundles of the service in `java/`, which misbehaves on request.

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use serde_json::json;
use tecton_input::Source;
use tecton_jvm::Probes;
use tecton_service::{Bundle, Descriptor, Prepared};
use tecton_suite::{Exchange, Test};
use tecton_worker::{Cache, Host, ShardError, ShardResult, run_shard, runtime};
use tempfile::TempDir;
use tokio_util::sync::CancellationToken;

/// The keys that start the service.
pub const MOODY: &str = r#"
sources = ["JAVA"]
main = "moody.Main"
args = ["{port}", "{host}"]
"#;

pub struct Service {
    pub host: Host,
    pub descriptor: Descriptor,
    pub prepared: Prepared,
    pub folder: TempDir,
}

/// A descriptor in a folder of its own, beside these files. `JAVA` stands for the sources.
pub fn service(runtime: &str, descriptor: &str, files: &[(&str, &str)]) -> Service {
    // Otherwise every test would compile the same sources at once.
    static PREPARING: Mutex<()> = Mutex::new(());
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::write(&path, text).unwrap();
        std::fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(0o755))
            .unwrap();
    }
    let java = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/worker/java");
    let text = format!(
        "spec = 'none'\n{}",
        descriptor.replace("\"JAVA\"", &format!("{java:?}"))
    );
    let descriptor = Descriptor::parse(
        Source::from_text("moody.toml", &text),
        &folder.path().join("moody.toml"),
    );
    let descriptor = descriptor.unwrap_or_else(|error| panic!("{error}"));
    let prepared = PREPARING
        .lock()
        .map(|_alone| descriptor.prepare())
        .unwrap()
        .unwrap();
    let host = host(runtime, folder.path(), runtime::Options::default());
    host.cache.add_prepared(&prepared).unwrap();
    Service {
        host,
        descriptor,
        prepared,
        folder,
    }
}

pub fn host(runtime: &str, folder: &Path, options: runtime::Options) -> Host {
    Host {
        runtime: runtime::named(runtime, options).unwrap(),
        cache: Cache::new(folder.join("cache")),
    }
}

/// The service alone, with these keys at the top of its descriptor.
pub fn moody(runtime: &str, keys: &str) -> Service {
    service(runtime, &format!("{keys}\n[start]{MOODY}"), &[])
}

/// The service's classes as a plain jar.
pub fn moody_jar() -> PathBuf {
    moody("process", "").prepared.classes.unwrap()
}

impl Service {
    pub fn bundle(&self) -> &Bundle {
        &self.prepared.bundle
    }

    pub async fn run(&self, targets: &[&str]) -> Result<ShardResult, ShardError> {
        let tests = (1..).zip(targets).map(|(id, target)| Test {
            id: format!("t{id}"),
            ..get(target)
        });
        let cancel = CancellationToken::new();
        run_shard(
            &self.host,
            self.bundle(),
            &Vec::from_iter(tests),
            &cancel,
            |_| (),
        )
        .await
    }
}

pub fn get(target: &str) -> Test {
    let operation = format!("GET {}", target.split('?').next().unwrap());
    let test = json!({"id": "t", "operation": operation, "method": "GET", "target": target, "valid": true});
    serde_json::from_value(test).unwrap()
}

pub fn body(exchange: &Exchange) -> &str {
    exchange
        .response
        .as_ref()
        .map_or("(none)", |response| &response.body)
}

pub fn bodies(result: &ShardResult) -> Vec<&str> {
    result.exchanges.iter().map(body).collect()
}

/// Whether a probe of the class fired.
pub fn covers(probes: &Option<Probes>, class: &str) -> bool {
    String::from_utf8_lossy(&probes.as_ref().unwrap().to_bytes()).contains(class)
}

pub fn docker(args: &[&str]) -> String {
    let output = std::process::Command::new("docker")
        .args(args)
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8(output.stdout).unwrap().trim().to_owned()
}
