//! Preparing jars. Their class files are stand-ins, since nothing here is run.

use std::path::Path;

use tecton_input::Source;
use tecton_jvm::javac;
use tecton_service::bundle::{Java, Launch};
use tecton_service::{Descriptor, Prepared};
use tempfile::TempDir;

const BOOT: &str = "Main-Class: org.springframework.boot.loader.JarLaunc\r\n her\r\nStart-Class: shop.Main\r\n\
                    Add-Opens: java.base/java.lang\r\n";

pub fn jar(entries: &[(&str, &[u8])]) -> Vec<u8> {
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

/// The files that travel with the jar, relative to the folder that holds them all.
fn shipped(prepared: &Prepared) -> Vec<&str> {
    let files = prepared.bundle.files.iter();
    let mut paths = Vec::from_iter(files.filter_map(|file| file.path.strip_prefix("jars/0/")));
    paths.sort();
    paths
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
fn a_spring_boot_jar_is_unpacked_only_on_request_and_counts_the_same_classes_either_way() {
    let classes = "jars = ['shop-*']\nexclude_jars = ['*-tools*']";
    for bytes in [
        boot_jar("BOOT-INF/classes/", "BOOT-INF/lib/"),
        boot_jar("", "lib/"),
    ] {
        let (tuned, _folder) = prepare(&[("app.jar", &bytes)], classes, "unpack = true").unwrap();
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
        assert_eq!(
            own,
            [
                "META-INF/MANIFEST.MF",
                "org/springframework/boot/loader/JarLauncher.class",
                "shop/",
                "shop/Main.class"
            ]
        );
        assert_eq!(
            entries(tuned.classes.as_ref().unwrap()),
            ["shop/Main.class", "shop/core/Cart.class"]
        );
        assert_eq!(tuned.bundle.agent.as_ref().unwrap().includes, "shop*");

        for start in ["", "tune = false"] {
            let (plain, _folder) = prepare(&[("app.jar", &bytes)], classes, start).unwrap();
            assert_eq!(
                (&java(&plain).0.main, java(&plain).1),
                (&None, vec!["app.jar"])
            );
            assert_eq!(
                plain.bundle.files[0].hash,
                tecton_suite::hash::of_bytes(&bytes)
            );
            assert_eq!(plain.classes, tuned.classes);
        }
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
    assert_eq!(java(&first).1, ["app.jar"]);
    assert_eq!(shipped(&first), ["app.jar", "lib/b.jar"]);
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

#[test]
fn a_class_path_is_followed_through_libraries_and_into_folders() {
    let naming = |path: &str| {
        let manifest = format!("Main-Class: A\nClass-Path: {path}\n");
        jar(&[
            ("META-INF/MANIFEST.MF", manifest.as_bytes()),
            ("A.class", b"a"),
        ])
    };
    let files: [(&str, &[u8]); 5] = [
        ("app.jar", &naming(". conf/ my%20lib/b.jar")),
        ("my lib/b.jar", &naming("../other/c.jar ../app.jar")),
        ("other/c.jar", &naming("../my%20lib/b.jar")),
        ("conf/app.properties", b""),
        ("unrelated.txt", b""),
    ];
    let (prepared, _folder) = prepare(&files, "", "").unwrap();
    assert_eq!(java(&prepared).0.main, None);
    assert_eq!(
        shipped(&prepared),
        [
            "app.jar",
            "conf/app.properties",
            "my lib/b.jar",
            "other/c.jar"
        ]
    );
}

#[test]
fn a_quarkus_launcher_takes_its_folders_along_and_the_rewritten_classes_count() {
    let manifest = b"Main-Class: io.quarkus.bootstrap.runner.QuarkusEntryPoint\nClass-Path: lib/boot/run.jar\n";
    let rewritten = jar(&[("shop/Cart.class", b"rewritten"), ("io/Library.class", b"")]);
    let files: [(&str, &[u8]); 5] = [
        ("app.jar", &jar(&[("META-INF/MANIFEST.MF", manifest)])),
        (
            "app/shop.jar",
            &jar(&[("shop/Api.class", b"api"), ("shop/Cart.class", b"cart")]),
        ),
        ("lib/boot/run.jar", &jar(&[("io/Run.class", b"")])),
        (
            "lib/main/shop.core-1.jar",
            &jar(&[("shop/core/Price.class", b"price")]),
        ),
        ("quarkus/transformed-bytecode.jar", &rewritten),
    ];
    let (prepared, _folder) = prepare(&files, "jars = ['shop.core-*']", "").unwrap();
    assert_eq!(shipped(&prepared), files.map(|(name, _)| name));
    let counted = jar(&[
        ("shop/Api.class", b"api"),
        ("shop/Cart.class", b"rewritten"),
        ("shop/core/Price.class", b"price"),
    ]);
    assert!(std::fs::read(prepared.classes.unwrap()).unwrap() == counted);
}
