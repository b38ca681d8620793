//! Preparing jars. Their class files are stand-ins, since nothing here is run.

use std::path::Path;

use tecton_input::Source;
use tecton_jvm::javac;
use tecton_service::bundle::{Java, Launch};
use tecton_service::{Descriptor, Prepared};
use tempfile::TempDir;

const BOOT: &str = "Main-Class: org.springframework.boot.loader.JarLaunc\r\n her\r\nStart-Class: shop.Main\r\n\
                    Add-Opens: java.base/java.lang\r\n";

fn jar(entries: &[(&str, &[u8])]) -> Vec<u8> {
    javac::archive(
        &entries
            .iter()
            .map(|&(name, bytes)| (name.to_owned(), bytes.to_vec()))
            .collect(),
    )
    .unwrap()
}

fn boot_jar(classes: &str, lib: &str) -> Vec<u8> {
    jar(&[
        ("META-INF/MANIFEST.MF", BOOT.as_bytes()),
        (
            "org/springframework/boot/loader/JarLauncher.class",
            b"loader",
        ),
        (&format!("{classes}shop/"), b""),
        (&format!("{classes}shop/Main.class"), b"main"),
        (
            &format!("{lib}shop-core.jar"),
            &jar(&[("shop/core/Cart.class", b"cart")]),
        ),
        (
            &format!("{lib}shop-tools.jar"),
            &jar(&[("tools/Tool.class", b"tool")]),
        ),
    ])
}

fn prepare(
    files: &[(&str, &[u8])],
    classes: &str,
    start: &str,
) -> Result<(Prepared, TempDir), String> {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        tecton_suite::file::write(&folder.path().join(name), bytes).unwrap();
    }
    let text =
        format!("spec = 's'\n[classes]\n{classes}\n[start]\njar = 'app.jar'\nport = 80\n{start}");
    let descriptor =
        Descriptor::parse(Source::from_text("d", &text), &folder.path().join("d.toml")).unwrap();
    Ok((
        descriptor.prepare().map_err(|error| error.to_string())?,
        folder,
    ))
}

fn java(prepared: &Prepared) -> (&Java, Vec<&str>) {
    let Launch::Java(java) = &prepared.bundle.service.launch else {
        panic!("not a JVM")
    };
    (
        java,
        java.classpath
            .iter()
            .map(|path| path.rsplit('/').next().unwrap())
            .collect(),
    )
}

fn entries(jar: &Path) -> Vec<String> {
    let mut archive = zip::ZipArchive::new(std::fs::File::open(jar).unwrap()).unwrap();
    (0..archive.len())
        .map(|index| {
            archive
                .by_index(index)
                .unwrap()
                .name()
                .unwrap()
                .into_owned()
        })
        .collect()
}

#[test]
fn a_spring_boot_jar_becomes_a_class_path_and_counts_the_same_classes_either_way() {
    let classes = "jars = ['shop-*']\nexclude_jars = ['*-tools*']";
    for bytes in [
        boot_jar("BOOT-INF/classes/", "BOOT-INF/lib/"),
        boot_jar("", "lib/"),
    ] {
        let (tuned, _folder) = prepare(&[("app.jar", &bytes)], classes, "").unwrap();
        let (launch, classpath) = java(&tuned);
        assert_eq!(
            classpath,
            ["application.jar", "shop-core.jar", "shop-tools.jar"]
        );
        assert_eq!(launch.main.as_deref(), Some("shop.Main"));
        assert_eq!(
            launch.jvm_args,
            ["--add-opens=java.base/java.lang=ALL-UNNAMED"]
        );
        let mut own = entries(&tuned.paths[&tuned.bundle.files[0].hash]);
        own.sort();
        assert_eq!(own, ["META-INF/MANIFEST.MF", "shop/", "shop/Main.class"]);
        assert_eq!(
            entries(tuned.classes.as_ref().unwrap()),
            ["shop/Main.class", "shop/core/Cart.class"]
        );
        assert_eq!(tuned.bundle.agent.as_ref().unwrap().includes, "shop*");

        let (plain, _folder) = prepare(&[("app.jar", &bytes)], classes, "tune = false").unwrap();
        assert_eq!(
            (&java(&plain).0.main, java(&plain).1),
            (&None, vec!["app.jar"])
        );
        assert_eq!(plain.classes, tuned.classes);
    }
}

#[test]
fn libraries_beside_a_jar_travel_with_it_and_the_bundle_names_no_local_path() {
    let app = jar(&[
        (
            "META-INF/MANIFEST.MF",
            b"Main-Class: A\nClass-Path: lib/b.jar gone.jar\n",
        ),
        ("A.class", b"a"),
    ]);
    let with = |library: &[u8]| {
        prepare(&[("app.jar", &app), ("lib/b.jar", library)], "", "")
            .unwrap()
            .0
    };
    let (first, moved, changed) = (with(b"1"), with(b"1"), with(b"2"));
    assert_eq!(java(&first).1, ["app.jar", "b.jar"]);
    assert_eq!(
        (&first.bundle, &first.build_hash),
        (&moved.bundle, &moved.build_hash)
    );
    assert_ne!(first.build_hash, changed.build_hash);
}

#[test]
fn a_jar_that_would_not_start_or_count_is_refused_with_the_cause() {
    let boot = boot_jar("BOOT-INF/classes/", "BOOT-INF/lib/");
    for (bytes, classes, said) in [
        (b"<html>".to_vec(), "", "cannot read the jar"),
        (jar(&[("A.class", b"a")]), "", "names no main class"),
        (
            boot.clone(),
            "jars = ['shop-cor.jar']",
            "matches none of the service's jars",
        ),
        (boot, "include = ['shpo.*']", "no class counts"),
    ] {
        let error = prepare(&[("app.jar", &bytes)], classes, "").unwrap_err();
        assert!(error.contains(said), "{error}");
    }
}
