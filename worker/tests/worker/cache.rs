//! Files and names from the other side.

use std::io::Write;

use tecton_suite::hash;
use tecton_worker::{Cache, CacheError, Hold, Usage};

use crate::fixture::service;

#[test]
fn a_file_enters_only_with_the_content_that_its_hash_promises() {
    let folder = tempfile::tempdir().unwrap();
    let (cache, hash) = (Cache::new(folder.path()), hash::of_bytes("right"));
    let put = |content: &str| {
        let mut draft = cache.draft(&hash).unwrap();
        draft.write_all(content.as_bytes()).unwrap();
        draft.commit()
    };
    assert!(matches!(put("wrong"), Err(CacheError::Content { .. })));
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    put("right").unwrap();
    assert_eq!(std::fs::read(cache.path(&hash).unwrap()).unwrap(), b"right");
    assert!(matches!(
        cache.draft(&format!("../{}", &hash[3..])),
        Err(CacheError::Name { .. })
    ));
}

#[tokio::test]
async fn no_name_in_a_bundle_leads_out_of_the_cache() {
    let descriptor = "files = { a = 'a', b = 'b' }\n[start]\ncommand = ['true', '{port}']";
    let mut service = service("process", descriptor, &[("a", "a"), ("b", "b")]);
    let outside = service.folder.path().join("escaped");
    let twice = service.bundle().files[0].path.clone();
    for path in [
        "../../../escaped",
        "x/../../../../escaped",
        outside.to_str().unwrap(),
        "",
        &twice,
    ] {
        service.prepared.bundle.files[1].path = path.to_owned();
        let error = service.run(&[]).await.unwrap_err();
        assert_eq!(
            (error.status(), error.retry()),
            ("bad_bundle", false),
            "{path}"
        );
        assert!(!outside.exists());
    }
}

#[test]
fn pruning_takes_the_oldest_build_first_and_spares_shared_files_and_builds_in_use() {
    let folder = tempfile::tempdir().unwrap();
    let (cache, shared) = (Cache::new(folder.path()), "s".repeat(50_000));
    let [old, new, held] = ["a", "b", "c"].map(|name| {
        let descriptor = format!("name = '{name}'\nfiles = {{ own = 'own', lib = 'lib' }}\n[start]\ncommand = ['true', '{{port}}']");
        service("process", &descriptor, &[("own", &name.repeat(10_000)), ("lib", &shared)])
    });
    let mut holds = Vec::from_iter([&held, &old, &new].map(|it| {
        let hold = Hold::new(&cache, it.bundle()).unwrap();
        cache.add_prepared(&it.prepared).unwrap();
        std::thread::sleep(std::time::Duration::from_millis(20));
        hold
    }));
    let left = |limit| {
        Vec::from_iter(
            Usage::prune(&cache, limit)
                .unwrap()
                .builds
                .into_iter()
                .flat_map(|it| it.service),
        )
    };
    holds.truncate(1);
    // A process that another test is starting has a copy of the locks until it has started.
    while Usage::of(&cache)
        .builds
        .iter()
        .filter(|it| it.is_in_use)
        .count()
        > 1
    {}
    assert_eq!(left(85_000), ["c", "a", "b"]);
    assert_eq!(left(75_000), ["c", "b"]);
    assert_eq!(left(0), ["c"]);
    assert!(held.bundle().files.iter().all(|it| cache.has(&it.hash)));
    assert!(!cache.has(&old.bundle().files[0].hash));
}
