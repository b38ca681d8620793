//! Each kind of database, really changed and really put back.

use std::path::Path;

use serde_json::json;
use tecton_suite::{Annotations, Reset, Test};
use tecton_worker::{Pass, Runner};
use tokio_util::sync::CancellationToken;

use crate::fixture::{bodies, get, service};

/// One list for all, so that the tests with a network download it for those that have none.
const DRIVERS: &[&str] = &[
    "com.h2database:h2:2.3.232",
    "org.hsqldb:hsqldb:2.7.4",
    "org.mariadb.jdbc:mariadb-java-client:2.7.12",
    "org.postgresql:postgresql:42.7.4",
];
const SEED: [&str; 4] = [
    "CREATE TABLE owners (id IDENTITY_TYPE PRIMARY KEY, name VARCHAR(9), born TIMESTAMP NULL, bio LONG_TEXT)",
    "CREATE TABLE pets (owner INT, FOREIGN KEY (owner) REFERENCES owners (id) ON DELETE CASCADE)",
    "INSERT INTO owners (name, born, bio) VALUES ('Al', TIMESTAMP '2020-01-02 03:04:05', 'long'), ('Bo', NULL, NULL)",
    "INSERT INTO pets VALUES (1), (2)",
];
const IDENTITY: &str = "INT GENERATED ALWAYS AS IDENTITY (START WITH 1)";
const NEXT: &str = "VALUES NEXT VALUE FOR tickets";

const MARIADB: &str = r#"
[sidecars.db]
image = "tecton-mariadb"
setup = [["mkdir", "-p", "db/shop"]]
command = ["mariadbd", "--no-defaults", "--user=root", "--skip-grant-tables", "--datadir={data}/db", "--socket=socket",
           "--bind-address={host}", "--port={port}", "--innodb-log-file-size=16M", "--secure-file-priv={data}"]
ready.log = "ready for connections"
"#;

/// PostgreSQL refuses to run as root, so it gets a user namespace in which it is not.
const POSTGRES: &str = r#"
[sidecars.db]
setup = [["unshare", "--map-user=65534", "BIN/initdb", "--no-sync", "--username=postgres", "db"]]
command = ["unshare", "--map-user=65534", "BIN/postgres", "-D", "db", "-F", "-k", "", "-h", "{host}", "-p", "{port}"]
ready.log = "ready to accept connections"
"#;

const MONGODB: &str = r#"
[sidecars.db]
command = ["secantusd-py", "--host={host}", "--port={port}", "--storage-path={data}/db"]

[start]
command = ["python", "-c", """
import http.server, json, sys, pymongo
db = pymongo.MongoClient(sys.argv[2], directConnection=True).shop
db.owners.insert_many([dict(_id=id) for id in range(250)])
class Handler(http.server.BaseHTTPRequestHandler):
    def do_POST(self):
        answer = db.command(json.loads(self.rfile.read(int(self.headers["content-length"]))))
        self.send_response(200)
        self.end_headers()
        self.wfile.write(str(answer["n"]).encode())
http.server.HTTPServer(("127.0.0.1", int(sys.argv[1])), Handler).serve_forever()
""", "{port}", "{db.host}:{db.port}"]
"#;

fn ledger(drivers: &[&str], url: &str, [identity, text]: [&str; 2]) -> String {
    let sources = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/worker/ledger");
    let seed = SEED.map(|sql| {
        sql.replace("IDENTITY_TYPE", identity)
            .replace("LONG_TEXT", text)
    });
    let start = [
        "{port}",
        "{host}",
        url,
        "CREATE SEQUENCE tickets START WITH 7",
    ]
    .map(String::from);
    let args = json!([start, seed].concat());
    format!(
        "[start]\nsources = [{sources:?}]\nmaven = {drivers:?}\nmain = 'ledger.Main'\nargs = {args}\n"
    )
}

/// Sends each list of bodies as a shard, to one runner.
async fn shards(runtime: &str, descriptor: &str, reset: Reset, lists: &[&[&str]]) -> Vec<Pass> {
    let service = service(runtime, descriptor, &[]);
    let prepared = service.prepared.with_snapshot_agent().unwrap();
    service.host.cache.add_prepared(&prepared).unwrap();
    let mut runner = Runner::new(
        service.host.clone(),
        prepared.bundle,
        service.descriptor.reset_plan(reset),
    );
    let (mut passes, annotations, cancel) =
        (Vec::new(), Annotations::default(), CancellationToken::new());
    for list in lists {
        let post = |(id, &body): (usize, &&str)| Test {
            id: id.to_string(),
            method: "POST".to_owned(),
            body: Some(body.to_owned()),
            ..get("/sql")
        };
        let tests = Vec::from_iter(list.iter().enumerate().map(post));
        passes.push(
            runner
                .run(&tests, &annotations, &cancel, |_| ())
                .await
                .unwrap(),
        );
    }
    runner.stop().await;
    passes
}

/// A shard after a reset gets the answers and fires the probes of one on a new instance.
async fn assert_as_restart(runtime: &str, descriptor: &str, script: &[(&str, &str)]) {
    let (requests, answers): (Vec<_>, Vec<_>) = script.iter().copied().unzip();
    let passes = shards(runtime, descriptor, Reset::Data, &[&requests, &requests]).await;
    let probes = |pass: &Pass| Vec::from_iter(pass.result.probes.iter().flat_map(|it| it.iter()));
    assert_eq!(passes[1].resets.fallback, None);
    assert_eq!((passes[0].resets.count, passes[1].resets.count), (0, 1));
    assert_eq!(bodies(&passes[0].result), answers);
    assert_eq!(bodies(&passes[1].result), answers);
    assert_eq!(probes(&passes[0]), probes(&passes[1]));
}

async fn assert_sql(runtime: &str, descriptor: &str, next_ticket: &str) {
    let script = [
        (
            "SELECT id, name, EXTRACT(MINUTE FROM born), CAST(bio AS VARCHAR(9)) FROM owners",
            "1 Al 4 long 2 Bo null null",
        ),
        ("SELECT * FROM pets", "1 2"),
        ("INSERT INTO owners (name) VALUES ('Cy')", "done"),
        ("UPDATE owners SET bio = 'short'", "done"),
        ("DELETE FROM owners WHERE id = 1", "done"),
        ("SELECT id FROM owners", "2 3"),
        ("INSERT INTO pets VALUES (9)", "refused"),
        (next_ticket, "7"),
    ];
    assert_as_restart(runtime, descriptor, &script).await;
}

#[tokio::test]
async fn h2_goes_back_in_both_of_its_major_releases() {
    let old = ledger(
        &["com.h2database:h2:1.4.200"],
        "jdbc:h2:mem:a;USER=x;PASSWORD=y",
        ["INT AUTO_INCREMENT", "CLOB"],
    );
    assert_sql("process", &old, "CALL NEXT VALUE FOR tickets").await;
    assert_sql(
        "process",
        &ledger(DRIVERS, "jdbc:h2:./file", [IDENTITY, "CLOB"]),
        NEXT,
    )
    .await;
}

#[tokio::test]
async fn hsqldb_goes_back() {
    assert_sql(
        "process",
        &ledger(DRIVERS, "jdbc:hsqldb:mem:a", [IDENTITY, "CLOB"]),
        NEXT,
    )
    .await;
}

#[tokio::test]
async fn a_reset_after_each_write_makes_tests_independent_and_a_new_table_ends_resets() {
    let descriptor = ledger(DRIVERS, "jdbc:h2:mem:a", [IDENTITY, "CLOB"]);
    let tests: &[&str] = &["DELETE FROM owners", "SELECT * FROM pets", NEXT, NEXT];
    let passes = shards("process", &descriptor, Reset::Writes, &[tests]).await;
    assert_eq!(bodies(&passes[0].result), ["done", "1 2", "7", "7"]);

    let tests: &[&str] = &["CREATE TABLE late (id INT)"];
    let passes = shards("process", &descriptor, Reset::Data, &[tests, tests]).await;
    assert_eq!(
        (bodies(&passes[1].result), passes[1].resets.used()),
        (vec!["done"], "restart")
    );
    assert!(
        passes[1]
            .resets
            .fallback
            .as_ref()
            .unwrap()
            .contains("a table was created")
    );
}

#[tokio::test]
#[ignore = "needs MariaDB and Docker"]
async fn needs_docker_mariadb_and_h2_go_back_under_both_runtimes() {
    let image = Path::new(env!("CARGO_MANIFEST_DIR")).join("../scripts/mariadb-image");
    assert!(
        std::process::Command::new(image)
            .status()
            .unwrap()
            .success()
    );
    let url = "jdbc:mariadb://{db.host}:{db.port}/shop?user=root";
    let descriptor = ledger(DRIVERS, url, ["INT AUTO_INCREMENT", "TEXT"]) + MARIADB;
    for runtime in ["process", "docker"] {
        assert_sql(runtime, &descriptor, "SELECT nextval(tickets)").await;
    }
    assert_sql(
        "docker",
        &ledger(DRIVERS, "jdbc:h2:mem:a", [IDENTITY, "CLOB"]),
        NEXT,
    )
    .await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL's server"]
async fn needs_postgres_it_goes_back() {
    let installed = Path::new("/usr/lib/postgresql")
        .read_dir()
        .unwrap()
        .flatten()
        .map(|it| it.path().join("bin"));
    let bin = installed
        .filter(|it| it.join("postgres").exists())
        .max()
        .unwrap();
    let url = "jdbc:postgresql://{db.host}:{db.port}/postgres?user=postgres";
    let descriptor =
        ledger(DRIVERS, url, [IDENTITY, "TEXT"]) + &POSTGRES.replace("BIN", bin.to_str().unwrap());
    assert_sql("process", &descriptor, "SELECT nextval('tickets')").await;
}

#[tokio::test]
#[ignore = "needs secantusdb, from scripts/requirements.txt"]
async fn needs_secantusdb_mongodb_goes_back() {
    let script = [
        (r#"{"count": "owners"}"#, "250"),
        (r#"{"count": "pets"}"#, "0"),
        (
            r#"{"delete": "owners", "deletes": [{"q": {"_id": 200}, "limit": 1}]}"#,
            "1",
        ),
        (r#"{"insert": "pets", "documents": [{"_id": 1}]}"#, "1"),
    ];
    assert_as_restart("process", MONGODB, &script).await;
}

#[tokio::test]
async fn a_sidecar_that_is_no_known_database_is_restarted_until_the_descriptor_says_what_it_keeps()
{
    let other = "[sidecars.mail]\ncommand = ['node', '-e', 'require(`net`).createServer().listen({port})']\n";
    for (keys, used) in [("", "restart"), ("snapshot.database = 'none'", "data")] {
        let descriptor = ledger(DRIVERS, "jdbc:h2:mem:a", [IDENTITY, "CLOB"]) + other + keys;
        let passes = shards("process", &descriptor, Reset::Data, &[&[NEXT], &[NEXT]]).await;
        assert_eq!(
            (bodies(&passes[1].result), passes[1].resets.used()),
            (vec!["7"], used)
        );
    }
}
