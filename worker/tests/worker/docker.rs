//! What only containers have: images, and a network of their own.

use std::net::TcpListener;
use std::process::Command;

use tecton_worker::Shard;

use crate::fixture::{bodies, body, covers, docker, get, moody, moody_jar, service};

/// A listener in a network namespace of its own, one hop from this machine. Both go with it.
fn another_machine() -> TcpListener {
    let ip = |line: &str| {
        assert!(
            Command::new("ip")
                .args(line.split(' '))
                .status()
                .unwrap()
                .success(),
            "{line}"
        )
    };
    let pid = std::process::id();
    let far = std::thread::spawn(move || {
        nix::sched::unshare(nix::sched::CloneFlags::CLONE_NEWNET).unwrap();
        ip(&format!(
            "link add far type veth peer name near{pid} netns {pid}"
        ));
        ip("address add 198.18.0.2/30 dev far");
        ip("link set far up");
        ip("route add default via 198.18.0.1");
        TcpListener::bind("198.18.0.2:0").unwrap()
    });
    let listener = far.join().unwrap();
    ip(&format!("address add 198.18.0.1/30 dev near{pid}"));
    ip(&format!("link set near{pid} up"));
    listener
}

#[tokio::test]
#[ignore = "needs Docker and root"]
async fn needs_docker_there_is_no_route_out_unless_asked_and_nothing_is_left() {
    let listener = another_machine();
    let reach = get(&format!("/reach?{}", listener.local_addr().unwrap()));
    for (keys, status) in [("", 500), ("outside = 'allowed'", 200)] {
        let service = moody("docker", keys);
        let mut shard = Shard::start(&service.host, service.bundle()).await.unwrap();
        assert_eq!(
            shard.send(&reach).await.unwrap().exchange.status(),
            Some(status),
            "{keys}"
        );
        assert!(shard.base().origin().starts_with("http://127.0.0.1:"));
        let container = body(shard.send(&get("/env?HOSTNAME")).await.unwrap().exchange).to_owned();
        assert_eq!(docker(&["port", &container]), "");
        let network = docker(&[
            "inspect",
            "--format",
            "{{.HostConfig.NetworkMode}}",
            &container,
        ]);
        match status {
            200 => drop(shard.finish().await.unwrap()),
            _ => drop(shard),
        }
        assert_eq!(
            docker(&["ps", "-aq", "--filter", &format!("name={network}")]),
            ""
        );
        assert_eq!(
            docker(&[
                "network",
                "ls",
                "-q",
                "--filter",
                &format!("name={network}")
            ]),
            ""
        );
    }
}

#[tokio::test]
#[ignore = "needs Docker"]
async fn needs_docker_a_ready_image_gives_coverage_and_logs_even_without_a_shell() {
    let (jar, name) = (moody_jar(), format!("tecton-test-{}", std::process::id()));
    let jre = docker(&["images", "tecton-jre", "--format", "tecton-jre:{{.Tag}}"]);
    docker(&[
        "run",
        "--name",
        &name,
        "--network=none",
        jre.lines().next().unwrap(),
        "rm",
        "/bin/sh",
    ]);
    docker(&["cp", jar.to_str().unwrap(), &format!("{name}:/app.jar")]);
    let entry = r#"ENTRYPOINT ["java", "-cp", "/app.jar", "moody.Main"]"#;
    docker(&[
        "commit",
        "-c",
        entry,
        "-c",
        r#"CMD ["9000", "0.0.0.0"]"#,
        "-c",
        "USER 65534",
        &name,
        &name,
    ]);
    docker(&["rm", &name]);

    let descriptor = format!(
        "classes.from = [{jar:?}]\n[start]\nimage = '{name}'\nport = 9000\nready.log = 'is up'"
    );
    let result = service("docker", &descriptor, &[])
        .run(&["/count", "/mark"])
        .await;
    docker(&["rmi", &name]);
    let result = result.unwrap();
    assert_eq!(bodies(&result), ["1", ""]);
    assert!(covers(&result.probes, "Plain") && result.log.contains("moody is up"));

    let error = service("docker", &descriptor, &[])
        .run(&[])
        .await
        .unwrap_err();
    assert!(
        error
            .to_string()
            .contains(&format!("the image `{name}`, for moody")),
        "{error}"
    );
}
