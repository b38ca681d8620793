use tecton_jvm::javac::{Files, archive};
use tecton_jvm::maven::{self, Dependencies};
use tecton_jvm::{ClassFilter, Classes, ClassesError};

fn jar(entries: &[(&str, &[u8])]) -> Vec<u8> {
    archive(&Files::from_iter(
        entries
            .iter()
            .map(|(name, bytes)| (name.to_string(), bytes.to_vec())),
    ))
    .unwrap()
}

fn collect(filter: &ClassFilter) -> Result<Classes, ClassesError> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("app.jar");
    let app = jar(&[
        ("org/springframework/boot/loader/Launcher.class", b""),
        ("BOOT-INF/classes/shop/Main.class", b""),
        ("BOOT-INF/classes/shop/web/Cart.class", b""),
        (
            "BOOT-INF/classes/checks/CartCheck.class",
            b"Lorg/junit/Test;",
        ),
        (
            "BOOT-INF/lib/shop-core-1.jar",
            &jar(&[("core/BloodTest.class", b"")]),
        ),
        (
            "BOOT-INF/lib/library-1.jar",
            &jar(&[("library/List.class", b"")]),
        ),
    ]);
    std::fs::write(&path, app).unwrap();
    Classes::collect(&[path], filter)
}

#[test]
fn own_and_named_nested_classes_count_but_not_loaders_libraries_or_tests() {
    let nested_jars = vec!["shop-*".to_owned()];
    let classes = collect(&ClassFilter {
        nested_jars,
        ..ClassFilter::default()
    })
    .unwrap();
    assert_eq!(classes.agent_includes(), "core*:shop*");
}

#[test]
fn a_filter_that_leaves_nothing_is_an_error() {
    let include = vec!["shopp.*".to_owned()];
    let error = collect(&ClassFilter {
        include,
        ..ClassFilter::default()
    })
    .unwrap_err();
    assert!(error.to_string().contains("shopp.*"), "{error}");
}

#[test]
fn malformed_coordinates_never_reach_mvn() {
    let error = maven::resolve(&["com.h2database:h2"], Dependencies::With).unwrap_err();
    assert!(
        error.to_string().contains("group:artifact:version"),
        "{error}"
    );
}
