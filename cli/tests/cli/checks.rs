//! `tecton test` and `tecton export` on the demo service, with its planted faults and without.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use tecton_jvm::maven;
use tecton_suite::check::{self, CheckName};
use tempfile::TempDir;

use crate::binary::{exits, has, in_repository, tecton};
use crate::run::process::Running;

const LIBRARIES: [&str; 2] = [
    "com.h2database:h2:2.3.232",
    "com.google.code.gson:gson:2.11.0",
];

struct Demo {
    folder: TempDir,
    class_path: String,
}

fn own(path: &str) -> PathBuf {
    in_repository("bench-suites/demo").join(path)
}

impl Demo {
    fn build() -> Self {
        let folder = TempDir::new().unwrap();
        let mut paths = maven::resolve(&LIBRARIES, maven::Dependencies::With).unwrap();
        paths.extend([folder.path().join("classes"), own("src/main/resources")]);
        let class_path = std::env::join_paths(paths).unwrap().into_string().unwrap();
        let sources = fs::read_dir(own("src/main/java/forecast"))
            .unwrap()
            .map(|it| it.unwrap().path());
        exits(
            0,
            Command::new("javac")
                .current_dir(&folder)
                .args(["-d", "classes", "-cp", &class_path])
                .args(sources),
        );
        Self { folder, class_path }
    }

    /// A fresh instance, and its URL.
    fn start(&self, is_correct: bool) -> (Running, String) {
        let flag = format!("-Dforecast.correct={is_correct}");
        let process = Running::start(Command::new("java").args([
            // The optimising compiler would cost more than it saves in so short a life.
            "-XX:TieredStopAtLevel=1",
            "-XX:+UseSerialGC",
            &flag,
            "-cp",
            &self.class_path,
            "forecast.Main",
            "0",
        ]));
        let url = format!("http://{}", process.after("listening on "));
        (process, url)
    }

    fn tecton(&self, words: &str) -> Command {
        let mut command = tecton();
        command
            .current_dir(&self.folder)
            .args(words.split_whitespace())
            .arg("--auth")
            .arg(own("auth.yaml"));
        command
    }

    /// What `tecton test` prints for a fresh instance.
    #[track_caller]
    fn test(&self, code: i32, is_correct: bool, flags: &str) -> String {
        let (_process, url) = self.start(is_correct);
        exits(
            code,
            self.tecton(&format!("test --url {url} {flags}"))
                .arg(own("openapi.yaml")),
        )
        .stdout
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.folder.path().join(name)).unwrap()
    }
}

#[test]
fn each_check_finds_its_planted_fault_and_none_that_is_accepted_or_mended() {
    let demo = Demo::build();
    let printed = demo.test(1, false, "--rounds 5 --out out");
    let findings = check::read(&demo.folder.path().join("out/faults.json")).unwrap();
    let mut checks = Vec::from_iter(findings.iter().map(|it| it.check));
    checks.dedup_by(|a, b| *a == CheckName::ServerError && a == b);
    assert_eq!(checks, CheckName::ALL, "{printed}");
    let files =
        ["index.html", "junit.xml", "wfc/report.json"].map(|it| demo.read(&format!("out/{it}")));
    for id in findings.iter().map(|it| &it.fault.id) {
        files
            .iter()
            .chain([&printed])
            .for_each(|text| has(text, id));
    }
    has(&files[2], r#""code":207"#);

    let ids = BTreeSet::from_iter(findings.iter().map(|it| format!("{}\n", it.fault.id)));
    fs::write(demo.folder.path().join("accepted"), String::from_iter(ids)).unwrap();
    has(
        &demo.test(
            0,
            false,
            "--knowledge out/knowledge.json --accepted accepted",
        ),
        "faults      0, beside",
    );
    has(&demo.read("runs/test/junit.xml"), r#"failures="0""#);
    has(
        &demo.test(1, false, "--knowledge out/knowledge.json --max-faults 1"),
        "faults      1\n",
    );

    // Starting from the knowledge, one round already reaches every operation that five did.
    let printed = demo.test(0, true, "--knowledge out/knowledge.json --rounds 1");
    has(&printed, "13 with a 2xx");
    has(&printed, "faults      0\n");
}

#[test]
#[ignore = "needs hurl"]
fn needs_hurl_the_exported_suite_passes_on_a_fresh_instance_and_fails_on_another_build() {
    let demo = Demo::build();
    demo.test(0, true, "--rounds 4 --out out");
    let hurl = |code, is_correct| {
        let (_process, url) = demo.start(is_correct);
        let words = format!("--test --noproxy * --variable host={url} out/suite.hurl");
        exits(
            code,
            Command::new("hurl")
                .current_dir(&demo.folder)
                .args(words.split(' ')),
        );
    };
    has(
        &exits(0, &mut demo.tecton("export out")).stderr,
        "tests left out",
    );
    hurl(0, true);
    let (_process, url) = demo.start(true);
    exits(0, &mut demo.tecton(&format!("send out --url {url}")));
    assert_eq!(exits(0, &mut demo.tecton("export out")).stderr, "");
    hurl(0, true);
    hurl(4, false);
}
