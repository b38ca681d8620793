//! Files and names from the other side.

use std::io::Write;

use tecton_suite::hash;
use tecton_worker::{Cache, CacheError};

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
