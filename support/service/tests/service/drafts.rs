//! Descriptors drafted from jars in each framework's layout. The class files are bare headers.

use tecton_input::Source;
use tecton_service::{Descriptor, Draft};

use crate::jars::jar;

const MANIFEST: &str = "META-INF/MANIFEST.MF";

fn class(java: u8) -> [u8; 8] {
    [0xCA, 0xFE, 0xBA, 0xBE, 0, 0, 0, java + 44]
}

/// The descriptor and the doubts for the first of the files. `args` names others of them.
fn drafted(files: &[(&str, &[u8])], args: &[&str]) -> (Descriptor, String) {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    for (name, bytes) in files {
        tecton_suite::file::write(&at(name), bytes).unwrap();
    }
    let mut draft = Draft::new(at(files[0].0), "http://localhost/spec".to_owned());
    draft.args = Vec::from_iter(args.iter().map(|name| at(name).display().to_string()));
    let drafted = draft.text_for(&at("service.toml")).unwrap();
    let descriptor = Descriptor::parse(Source::from_text("d", &drafted.text), &at("service.toml"));
    (descriptor.unwrap(), drafted.doubts.join("\n"))
}

#[test]
fn a_quarkus_launcher_is_drafted_from_the_application_beside_it() {
    let manifest = b"Main-Class: io.quarkus.bootstrap.runner.QuarkusEntryPoint\n\
                     Class-Path: lib/boot/io.quarkus.runner-3.jar\nImplementation-Title: shop\n";
    let files: [(&str, &[u8]); 4] = [
        ("quarkus-run.jar", &jar(&[(MANIFEST, manifest)])),
        (
            "app/shop-1.jar",
            &jar(&[("com/shop/web/Api.class", &class(21))]),
        ),
        (
            "lib/main/com.shop.core-1.jar",
            &jar(&[("com/shop/core/Cart.class", &class(21))]),
        ),
        (
            "lib/main/org.other-1.jar",
            &jar(&[("org/other/List.class", &class(8))]),
        ),
    ];
    let (descriptor, doubts) = drafted(&files, &[]);
    assert_eq!(
        (descriptor.name.as_str(), descriptor.start.java),
        ("shop", Some(21))
    );
    assert_eq!(descriptor.classes.jars, ["com.shop.core-*"]);
    assert_eq!(descriptor.start.jvm_args[1], "-Dquarkus.http.port={port}");
    assert_eq!(doubts, "");
}

#[test]
fn a_framework_that_brings_the_main_class_is_not_taken_for_the_service() {
    let merged = |project: &str| {
        let jar = jar(&[
            (MANIFEST, b"Main-Class: io.quarkus.runner.GeneratedMain\n"),
            ("META-INF/maven/io.quarkus/quarkus-core/pom.properties", b""),
            (project, b""),
            ("io/quarkus/runner/GeneratedMain.class", &class(11)),
            ("org/springframework/boot/Annotation.class", &class(8)),
            ("com/shop/Api.class", &class(21)),
        ]);
        drafted(&[("shop-1-runner.jar", &jar)], &[])
    };
    let (descriptor, doubts) = merged("META-INF/maven/com.shop/shop/pom.properties");
    assert_eq!(descriptor.classes.include, ["com.shop.*"]);
    assert_eq!((descriptor.start.java, doubts.as_str()), (Some(21), ""));
    assert_eq!(descriptor.start.jvm_args[1], "-Dquarkus.http.port={port}");
    let (descriptor, doubts) = merged("built-without-maven");
    assert!(descriptor.classes.include.is_empty() && doubts.contains("classes.include"));
}

#[test]
fn dropwizard_is_told_only_the_ports_that_its_configuration_lets_it_change() {
    let app = jar(&[
        (MANIFEST, b"Main-Class: com.shop.App\n"),
        ("com/shop/App.class", &class(17)),
        ("io/dropwizard/jetty/Connector.class", &class(11)),
    ]);
    let (application, admin) = (
        "applicationConnectors[0].port={port}",
        "adminConnectors[0].port=0",
    );
    for (configuration, told, fixed) in [
        (
            "server: {applicationConnectors: [{}], adminConnectors: [{}]}",
            &[application, admin][..],
            None,
        ),
        (
            "server: {type: simple, connector: {type: http}}",
            &["connector.port={port}"],
            None,
        ),
        (
            "server: {applicationConnectors: [{}]}",
            &[application],
            Some(8080),
        ),
        ("logging: {}", &[], Some(8080)),
    ] {
        let files: [(&str, &[u8]); 2] = [("shop.jar", &app), ("c.yml", configuration.as_bytes())];
        let (descriptor, doubts) = drafted(&files, &["c.yml"]);
        let flags = descriptor
            .start
            .jvm_args
            .iter()
            .filter(|flag| flag.contains(".port="));
        let flags = Vec::from_iter(flags.filter_map(|flag| flag.strip_prefix("-Ddw.server.")));
        assert_eq!((&flags[..], descriptor.start.port), (told, fixed));
        assert_eq!(doubts.contains("take turns"), fixed.is_some());
    }
}
