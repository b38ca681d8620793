//! The ways to start a service as processes, other than from its sources.

use tecton_jvm::{Analyser, Jdk};

use crate::fixture::{MOODY, bodies, covers, moody_jar, service};

#[tokio::test]
async fn a_jar_is_counted_against_the_classes_that_ran() {
    let jar = moody_jar();
    let descriptor = format!(
        "classes.exclude = ['*Marks*']\n[start]\njar = {jar:?}\nmain = 'moody.Main'\n\
         args = ['{{port}}', '{{host}}']\njvm_args = ['-XX:+UseParallelGC']"
    );
    let service = service("process", &descriptor, &[]);
    let result = service.run(&["/count"]).await.unwrap();
    let (mut analyser, classes) = (
        Analyser::start().unwrap(),
        service.prepared.classes.unwrap(),
    );
    let startup = analyser.count(&classes, &result.startup.unwrap()).unwrap();
    let total = analyser.analyse(&classes, &result.probes.unwrap()).unwrap();
    assert_eq!(total.coverage.lines.covered, startup.lines.covered + 1);
    assert_eq!(
        Vec::from_iter(total.classes.iter().map(|class| &class.name)),
        ["moody.Main"]
    );
}

#[tokio::test]
async fn later_instances_start_from_an_archive_and_cover_what_the_agent_would() {
    let start = format!(
        "[start]\njar = {:?}\nunpack = true\nmain = 'moody.Main'\nargs = ['{{port}}', '{{host}}']\n\
         jvm_args = ['-Xlog:class+load']\nready.log = 'is up'\n",
        moody_jar()
    );
    let targets = ["/load-classes", "/boom?a", "/exit", "/count"];
    let (plain, tuned) = (
        service("process", &format!("{start}tune = false"), &[]),
        service("process", &start, &[]),
    );
    let (expected, result) = (
        plain.run(&targets).await.unwrap(),
        tuned.run(&targets).await.unwrap(),
    );
    let archived = |log: &str| {
        let loads = log
            .lines()
            .filter(|line| line.contains(" moody.Main source: "));
        Vec::from_iter(loads.map(|line| line.ends_with("shared objects file")))
    };
    assert_eq!(archived(&expected.log), [false, false]);
    assert_eq!(archived(&result.log), [false, true]);
    let (mut analyser, classes) = (Analyser::start().unwrap(), tuned.prepared.classes.unwrap());
    for (ours, agents) in [
        (result.startup, expected.startup),
        (result.probes, expected.probes),
    ] {
        let [ours, agents] = [ours, agents].map(|probes| {
            analyser
                .analyse(&classes, &probes.unwrap())
                .unwrap()
                .classes
        });
        assert_eq!(ours, agents);
    }
}

#[tokio::test]
async fn a_script_travels_and_its_jvm_gets_the_agent_if_its_classes_are_named() {
    let (jar, java) = (moody_jar(), Jdk::find(17, None).unwrap().tool("java"));
    let script = format!("#!/bin/sh\nexec {java:?} -cp \"$JAR\" moody.Main \"$@\"\n");
    let start = format!(
        "files.app = {jar:?}\n[start]\ncommand = ['./run', '{{port}}', '{{host}}']\nenv.JAR = '{{app}}'\n"
    );
    let plain = service("process", &start, &[("run", &script)]);
    std::fs::remove_file(plain.folder.path().join("run")).unwrap();
    let result = plain.run(&["/count"]).await.unwrap();
    assert_eq!((bodies(&result), &result.probes), (vec!["1"], &None));

    let measured = service(
        "process",
        &format!("{start}[classes]\nfrom = [{jar:?}]"),
        &[("run", &script)],
    );
    assert!(covers(
        &measured.run(&["/mark"]).await.unwrap().probes,
        "Plain"
    ));
}

#[tokio::test]
async fn a_fixed_port_that_another_program_holds_is_refused() {
    let other = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let port = other.local_addr().unwrap().port();
    let error = service("process", &format!("[start]{MOODY}port = {port}"), &[])
        .run(&[])
        .await
        .unwrap_err();
    assert!(
        error
            .to_string()
            .starts_with(&format!("port {port} is in use")),
        "{error}"
    );
}

#[tokio::test]
async fn all_that_the_machine_lacks_is_named_before_anything_starts() {
    let descriptor = format!(
        "[start]\njar = {:?}\nmain = 'moody.Main'\nport = 1\njava = 999\n\
         [sidecars.db]\ncommand = ['no-such-database', '{{port}}']\n[sidecars.queue]\nimage = 'q'\nport = 2",
        moody_jar()
    );
    let error = service("process", &descriptor, &[])
        .run(&[])
        .await
        .unwrap_err();
    assert_eq!(error.status(), "missing");
    for named in [
        "`no-such-database`, which db needs",
        "queue, which is an image",
        "Java 999 or later",
    ] {
        assert!(error.to_string().contains(named), "{error}");
    }
}
