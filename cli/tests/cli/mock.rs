//! `tecton mock`, and synthesised rows on their way to a suite and an instance.

use std::fs;

use serde_json::{Value, json};
use tecton_suite::{Suite, exchanges};
use tempfile::TempDir;

use crate::binary::{exits, in_repository, tecton};

const SPEC: &str = "openapi: 3.0.3
paths:
  /pets/{id}:
    get:
      parameters: [{name: id, in: path, required: true, schema: {type: string, format: uuid}}]
";

/// A folder with a spec, and a source tree that has a schema and no rows.
fn bare_service() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("src")).unwrap();
    fs::write(folder.path().join("openapi.yaml"), SPEC).unwrap();
    let schema = "CREATE TABLE pets (id UUID PRIMARY KEY, name VARCHAR(9) NOT NULL);";
    fs::write(folder.path().join("src/schema.sql"), schema).unwrap();
    folder
}

#[test]
fn mock_shows_tables_rows_and_bindings() {
    let mock = |code, args: &[&str]| {
        exits(
            code,
            tecton()
                .current_dir(in_repository("bench-suites/demo"))
                .args(["mock", "."])
                .args(args),
        )
    };
    let overview = mock(0, &[]).stdout;
    assert!(
        overview.contains("table forecast (sql, 5 rows; station_id -> station.id)"),
        "{overview}"
    );
    assert!(
        overview.contains("skipped (may hold keys): auth.yaml"),
        "{overview}"
    );
    assert!(
        mock(0, &["--table", "station"])
            .stdout
            .contains("\"Old Lighthouse\"")
    );
    assert!(
        mock(0, &["--spec", "openapi.yaml"])
            .stdout
            .contains("stationId <- station.id")
    );
    let found: Value =
        serde_json::from_str(&mock(0, &["--json", "--table", "account"]).stdout).unwrap();
    assert_eq!(
        found["tables"][0]["rows"][1],
        json!(["finn", "nimbus-demo", false])
    );

    assert!(
        mock(2, &["--table", "staton"])
            .stderr
            .contains("did you mean `station`?")
    );
    assert!(mock(2, &["absent"]).stderr.contains("cannot read absent"));
    assert!(
        mock(2, &["--synthesise", "unused"])
            .stderr
            .contains("nothing to synthesise")
    );
}

#[test]
fn saved_values_make_the_same_rows_again() {
    let folder = bare_service();
    fs::write(
        folder.path().join("names.json"),
        r#"{"POST /pets": {"name": ["Rex", "far too long a name"]}}"#,
    )
    .unwrap();
    let rows = |out: &str, args: &[&str]| {
        exits(
            0,
            tecton()
                .current_dir(&folder)
                .args(["mock", "src", "--synthesise", out])
                .args(args),
        );
        fs::read_to_string(folder.path().join(out).join("rows.sql")).unwrap()
    };
    let first = rows(
        "first",
        &["--values", "names.json", "--save-values", "saved.json"],
    );
    assert!(
        first.contains("'Rex'") && !first.contains("too long"),
        "{first}"
    );
    assert_eq!(rows("second", &["--values", "saved.json"]), first);
}

#[test]
fn generate_synthesises_where_there_is_only_a_schema() {
    let folder = bare_service();
    let generate = || {
        let args = [
            "generate",
            "openapi.yaml",
            "--source",
            ".",
            "--provider",
            "mock",
            "--out",
            "suite",
        ];
        assert!(
            exits(0, tecton().current_dir(&folder).args(args))
                .stderr
                .contains("load suite/synthesised into the service")
        );
        Suite::read(&folder.path().join("suite")).unwrap().tests
    };
    let tests = generate();
    let rows = fs::read_to_string(folder.path().join("suite/synthesised/rows.sql")).unwrap();
    assert!(
        tests
            .iter()
            .filter(|test| test.valid)
            .any(|test| rows.contains(&format!("'{}'", &test.target["/pets/".len()..])))
    );
    assert_eq!(generate(), tests);
}

#[test]
fn a_run_gives_instances_the_rows_that_the_provider_reads() {
    let folder = bare_service();
    let server = "const rows = require('fs').readFileSync(process.argv[3], 'utf8');
        require('http').createServer((request, response) => {
            response.statusCode = rows.includes(`('${request.url.slice(6)}',`) ? 200 : 404;
            response.end();
        }).listen(process.argv[2], '127.0.0.1');";
    let service = "spec = 'openapi.yaml'\nsource = 'src'\nfiles.server = 'server.js'\n[synthesise]\nseed = 3\n\
                   [start]\ncommand = ['node', '{server}', '{port}', '{rows}']";
    let experiment = "services = ['pets.toml']\nrepeats = 1\n\
                      arms = [{ name = 'mock', provider = 'mock' }, { name = 'random', provider = 'random' }]";
    for (name, text) in [
        ("server.js", server),
        ("pets.toml", service),
        ("run.toml", experiment),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    exits(
        0,
        tecton()
            .current_dir(&folder)
            .args(["run", "run.toml", "--out", "out", "--workers", "1"]),
    );

    let found = |arm: &str| {
        let path = folder
            .path()
            .join(format!("out/trials/pets/{arm}/1"))
            .join(exchanges::FILE);
        let found = exchanges::read(&path)
            .unwrap()
            .map(Result::unwrap)
            .filter(|exchange| exchange.status() == Some(200));
        std::collections::HashSet::<_>::from_iter(found.map(|exchange| exchange.test.target)).len()
    };
    let rows =
        fs::read_to_string(folder.path().join("out/services/pets/synthesised/rows.sql")).unwrap();
    assert_eq!((found("mock"), found("random")), (rows.lines().count(), 0));
}
