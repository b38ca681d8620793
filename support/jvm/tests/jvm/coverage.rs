use std::io::{BufRead, BufReader};
use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tecton_jvm::javac::{self, Files};
use tecton_jvm::{Analyser, AnalyserError, ClassFilter, Classes, Jdk, Probes, agent, jacoco};
use tecton_suite::Counter;

const TOY: &str = r#"package toy;
public class Toy {
  public static void main(String[] args) throws Exception {
    String word;
    if (args[0].equals("left")) {
      word = "went left";
    } else {
      word = "went right";
    }
    System.out.println(word);
    System.in.read();
  }
}"#;

fn jdk() -> Jdk {
    Jdk::with_compiler(11).unwrap()
}

fn build(source: &str) -> PathBuf {
    javac::compile(
        &jdk(),
        11,
        &Files::from([("toy/Toy.java".to_owned(), source.into())]),
        &[],
    )
    .unwrap()
}

async fn run(jar: &Path, way: &str) -> Probes {
    let classes = Classes::collect(&[jar.to_owned()], &ClassFilter::default()).unwrap();
    let address = TcpListener::bind("127.0.0.1:0")
        .unwrap()
        .local_addr()
        .unwrap();
    let agent_jar = jacoco::agent_jar().unwrap();
    let mut jvm = Command::new(jdk().tool("java"))
        .arg(agent::argument(
            agent_jar.to_str().unwrap(),
            address,
            &classes.agent_includes(),
        ))
        .args(["-cp", jar.to_str().unwrap(), "toy.Toy", way])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    BufReader::new(jvm.stdout.take().unwrap())
        .read_line(&mut String::new())
        .unwrap();
    let probes = agent::dump(tokio::net::TcpStream::connect(address).await.unwrap()).await;
    jvm.wait().unwrap();
    probes.unwrap()
}

#[tokio::test]
async fn dumps_merge_by_probe_as_jacoco_merges_them() {
    let (jar, folder) = (build(TOY), tempfile::tempdir().unwrap());
    let (left, right) = (run(&jar, "left").await, run(&jar, "right").await);
    let mut both = left.clone();
    both.merge(&right).unwrap();

    let mut analyser = Analyser::start().unwrap();
    assert_eq!(
        analyser.count(&jar, &left).unwrap().branches,
        Counter {
            covered: 1,
            total: 2
        }
    );
    let analysis = analyser.analyse(&jar, &both).unwrap();
    assert_eq!(
        analysis.coverage.branches,
        Counter {
            covered: 2,
            total: 2
        }
    );
    assert_eq!(
        analysis.coverage.methods,
        Counter {
            covered: 1,
            total: 2
        }
    );
    assert_eq!(analysis.classes[0].name, "toy.Toy");

    left.write(&folder.path().join("left.exec")).unwrap();
    right.write(&folder.path().join("right.exec")).unwrap();
    let mut cli = Command::new(jdk().tool("java"));
    cli.current_dir(&folder)
        .arg("-jar")
        .arg(jacoco::cli_jar().unwrap());
    cli.args([
        "merge",
        "left.exec",
        "right.exec",
        "--quiet",
        "--destfile",
        "both.exec",
    ]);
    assert!(cli.status().unwrap().success());
    assert_eq!(
        Probes::read(&folder.path().join("both.exec")).unwrap(),
        both
    );

    let (source, pages) = (folder.path().join("source"), folder.path().join("pages"));
    tecton_suite::file::write(&source.join("src/main/java/toy/Toy.java"), TOY).unwrap();
    analyser
        .annotate(&jar, &both, "toy", &source, &pages)
        .unwrap();
    assert!(
        std::fs::read_to_string(pages.join("toy/Toy.java.html"))
            .unwrap()
            .contains("went left")
    );
}

#[tokio::test]
async fn classes_other_than_those_that_ran_are_an_error_and_never_zero() {
    let jar = build(TOY);
    let probes = run(&jar, "left").await;
    let mut analyser = Analyser::start().unwrap();
    let error = analyser
        .analyse(&build(&format!("\n{TOY}")), &probes)
        .unwrap_err();
    assert!(
        matches!(&error, AnalyserError::Mismatch { classes } if classes == &["toy.Toy"]),
        "{error}"
    );
    assert!(matches!(
        analyser.analyse(&jar, &Probes::default()),
        Err(AnalyserError::NothingRan)
    ));
    assert!(matches!(
        analyser.analyse(Path::new("missing.jar"), &probes),
        Err(AnalyserError::Refused { .. })
    ));
    assert!(analyser.analyse(&jar, &probes).is_ok());
}
