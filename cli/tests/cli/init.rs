//! `tecton init`, on jars that the tests build.

use std::fs;
use std::path::Path;
use std::process::Command;

use tecton_service::Descriptor;
use tempfile::TempDir;

use crate::binary::{exits, tecton};

const MAIN: &str = r#"package com.shop.web;
import com.sun.net.httpserver.HttpServer;
public class Main {
    public static void main(String[] args) throws Exception {
        var address = new java.net.InetSocketAddress("127.0.0.1", Integer.parseInt(args[0]));
        HttpServer server = HttpServer.create(address, 0);
        server.createContext("/", exchange -> exchange.sendResponseHeaders(204, -1));
        server.start();
    }
}"#;

/// A folder with a spec, and the compiled classes of a service and of a library.
fn project() -> TempDir {
    let folder = TempDir::new().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    write("api.yaml", "openapi: 3.0.0\npaths: {/items: {get: {}}}");
    write("Main.java", MAIN);
    write("Library.java", "package org.other; class Library {}");
    tool(
        folder.path(),
        "javac --release 17 -d classes Main.java Library.java",
    );
    folder
}

pub fn tool(folder: &Path, line: &str) {
    let (program, args) = line.split_once(' ').unwrap();
    let program = tecton_jvm::Jdk::with_compiler(17).unwrap().tool(program);
    exits(
        0,
        Command::new(program)
            .current_dir(folder)
            .args(args.split(' ')),
    );
}

pub fn tecton_in(folder: &TempDir, line: &str) -> Command {
    let mut command = tecton();
    command.current_dir(folder).args(line.split(' '));
    command
}

#[test]
fn what_it_writes_runs_and_is_never_overwritten_by_accident() {
    let folder = project();
    tool(
        folder.path(),
        "jar cfe shop-1.0-${x}.jar com.shop.web.Main -C classes .",
    );
    let init = "init shop-1.0-${x}.jar api.yaml --out new/bench";
    let printed = exits(0, &mut tecton_in(&folder, &format!("{init} -- {{port}}")));
    assert_eq!(printed.stderr, "");
    let next = printed
        .stdout
        .lines()
        .last()
        .unwrap()
        .trim()
        .strip_prefix("tecton ")
        .unwrap();
    exits(0, &mut tecton_in(&folder, next));

    let run = tecton_coordinator::load(&folder.path().join("runs/first")).unwrap();
    let figures = run.trials[0].figures().unwrap();
    assert_eq!(
        (run.trials[0].service.as_str(), figures.ops_2xx()),
        ("shop", 1)
    );
    // The library's constructor would be a fourth.
    assert_eq!(figures.coverage.unwrap().methods.total, 3);

    let text = || fs::read_to_string(folder.path().join("new/bench/service.toml")).unwrap();
    let first = text();
    assert!(first.contains("spec = \"../../api.yaml\""), "{first}");
    assert!(
        exits(2, &mut tecton_in(&folder, init))
            .stderr
            .contains("--force")
    );
    assert_eq!(text(), first);
    let guessed = exits(0, &mut tecton_in(&folder, &format!("{init} --force")));
    assert!(guessed.stderr.contains("$PORT") && text().contains("PORT = \"{port}\""));
}

#[test]
fn a_spring_boot_jar_tells_its_arguments_modules_and_database() {
    let folder = project();
    let at = |name: &str| folder.path().join(name);
    fs::create_dir_all(at("BOOT-INF/lib")).unwrap();
    tool(
        folder.path(),
        "jar cf BOOT-INF/lib/shop-core-2.1.jar -C classes com",
    );
    tool(
        folder.path(),
        "jar cf BOOT-INF/lib/spring-boot-3.0.jar -C classes org",
    );
    fs::rename(at("classes"), at("BOOT-INF/classes")).unwrap();
    fs::write(
        at("BOOT-INF/classes/application.properties"),
        "url=jdbc:mysql://db/shop",
    )
    .unwrap();
    let launcher = "Main-Class: org.springframework.boot.loader.JarLauncher";
    fs::write(
        at("manifest"),
        format!("{launcher}\nStart-Class: com.shop.web.Main\n"),
    )
    .unwrap();
    tool(folder.path(), "jar cfm shop.jar manifest BOOT-INF");

    let printed = exits(
        0,
        &mut tecton_in(&folder, "init shop.jar api.yaml --source . -- --debug"),
    );
    assert!(
        printed.stderr.contains("name a mysql server"),
        "{}",
        printed.stderr
    );
    let descriptor = Descriptor::load(&at("service.toml")).unwrap();
    assert_eq!(
        descriptor.start.args,
        ["--server.address={host}", "--server.port={port}", "--debug"]
    );
    assert_eq!(descriptor.classes.jars, ["shop-core-*"]);
    assert_eq!(descriptor.start.java, Some(17));

    // What is commented out must be right too.
    for file in ["service.toml", "experiment.toml"] {
        let is_setting = |line: &&str| line.contains(" = ") || line.starts_with(['[', ' ']);
        let text = fs::read_to_string(at(file)).unwrap();
        let lines = text
            .lines()
            .map(|line| line.strip_prefix("# ").filter(is_setting).unwrap_or(line));
        fs::write(at(file), Vec::from_iter(lines).join("\n")).unwrap();
    }
    assert!(
        Descriptor::load(&at("service.toml"))
            .unwrap()
            .sidecars
            .contains_key("db")
    );
    let experiment = tecton_coordinator::Experiment::load(at("experiment.toml")).unwrap();
    assert_eq!(experiment.trials(), 6);
}

#[test]
fn files_that_will_not_do_are_named_and_nothing_is_written() {
    let folder = project();
    tool(folder.path(), "jar cf library.jar -C classes .");
    tool(
        folder.path(),
        "jar cfe shop.jar com.shop.web.Main -C classes .",
    );
    for (args, named) in [
        ("api.yaml shop.jar", "cannot read api.yaml as a jar"),
        ("library.jar api.yaml", "library.jar names no main class"),
        ("shop.jar absent.yaml", "absent.yaml"),
        ("shop.jar Main.java", "Main.java"),
        ("shop.jar api.yaml --source absent", "absent"),
        ("shop.jar api.yaml -- {prot}", "{prot}"),
    ] {
        let error = exits(
            2,
            &mut tecton_in(&folder, &format!("init --out bench {args}")),
        )
        .stderr;
        assert!(error.contains(named), "{error}");
        assert!(!folder.path().join("bench").exists());
    }
}

#[test]
fn class_files_that_jacoco_cannot_read_are_refused_before_anything_starts() {
    let folder = project();
    let class = folder.path().join("classes/com/shop/web/Main.class");
    let compiled = fs::read(&class).unwrap();
    let pack = |major: u8, length: usize| {
        fs::write(
            &class,
            [&compiled[..7], &[major], &compiled[8..length]].concat(),
        )
        .unwrap();
        tool(
            folder.path(),
            "jar cfe shop.jar com.shop.web.Main -C classes .",
        );
    };
    pack(61, compiled.len());
    exits(
        0,
        &mut tecton_in(&folder, "init shop.jar api.yaml -- {port}"),
    );
    let doctor = || tecton_in(&folder, "doctor experiment.toml");
    pack(69, compiled.len());
    exits(0, &mut doctor());

    for (major, length, said) in [
        (
            99,
            compiled.len(),
            "version 99 (Java 55). Set TECTON_JACOCO",
        ),
        (
            61,
            compiled.len() / 2,
            "version 61 (Java 17) and is damaged",
        ),
    ] {
        pack(major, length);
        let mut run = tecton_in(&folder, "run experiment.toml --out run");
        for text in [exits(2, &mut doctor()).stdout, exits(2, &mut run).stderr] {
            assert!(
                text.contains("cannot read com/shop/web/Main.class") && text.contains(said),
                "{text}"
            );
        }
        assert!(!folder.path().join("run/trials").exists());
    }
}
