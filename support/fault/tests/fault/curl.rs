//! Runs the commands, and compares what arrives with the test.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::process::{Command, Stdio};

use tecton_fault::curl;
use tecton_suite::{Test, User};

use crate::example::test;

const AWKWARD: &str = r#"it's $(echo x) `echo y` $HOME "q" \n %s !! ; # @file"#;

/// The request line and headers, and the body, that a test's command sends.
fn sent(test: &Test, variables: &[(&str, &str)]) -> std::io::Result<(Vec<String>, Vec<u8>)> {
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let base = format!("http://{}/api/", listener.local_addr()?);
    let command = curl(&base, test, &["first user".to_owned()]);
    assert!(
        command.bytes().all(|byte| (b' '..=b'~').contains(&byte)),
        "{command}"
    );

    let server = std::thread::spawn(move || -> std::io::Result<_> {
        let mut stream = BufReader::new(listener.accept()?.0);
        let lines = stream.by_ref().lines().map_while(Result::ok);
        let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
        let length = head
            .iter()
            .find_map(|line| line.strip_prefix("Content-Length: ")?.parse().ok());
        let mut body = vec![0; length.unwrap_or(0)];
        stream.read_exact(&mut body)?;
        stream
            .get_mut()
            .write_all(b"HTTP/1.1 204 No Content\r\n\r\n")?;
        Ok((head, body))
    });
    let mut shell = Command::new("sh")
        .envs(variables.iter().copied())
        .env("no_proxy", "*")
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()?;
    shell
        .stdin
        .take()
        .expect("stdin is piped")
        .write_all(command.as_bytes())?;
    let output = shell.wait_with_output()?;
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    server.join().expect("the server does not panic")
}

#[test]
fn targets_and_headers_arrive_as_they_are() {
    let mut test = test("DELETE /{x}", "/a/../b%20c?q[1]={a,b}&r='$(x)'");
    for (name, value) in [("x-a", AWKWARD), ("x-b", "é\t'!\"$x"), ("x-empty", "")] {
        test.headers.insert(name.to_owned(), value.to_owned());
    }
    let (head, _) = sent(&test, &[]).unwrap();
    assert_eq!(head[0], format!("DELETE /api{} HTTP/1.1", test.target));
    for (name, value) in &test.headers {
        assert!(
            head.contains(&format!("{name}: {value}").trim_end().to_owned()),
            "{head:?}"
        );
    }
}

#[test]
fn bodies_arrive_as_they_are_and_gain_no_type() {
    let every_byte: Vec<u8> = (0..=255).collect();
    let large = "x".repeat(200_000);
    let texts = [AWKWARD, "@missing", "", "--b\r\n\u{202E}é\x001\n\n", &large].map(str::as_bytes);
    for body in texts.into_iter().chain([&every_byte[..]]) {
        let mut test = test("POST /a", "/a");
        test.set_body(body.to_vec());
        let (head, arrived) = sent(&test, &[]).unwrap();
        assert!(arrived == body, "{}", String::from_utf8_lossy(&arrived));
        assert!(
            !head.join("\n").to_lowercase().contains("content-type"),
            "{head:?}"
        );
    }
}

#[test]
fn the_method_does_not_depend_on_the_body() {
    let mut with_body = test("GET /a", "/a");
    with_body.body = Some("{}".to_owned());
    for test in [test("HEAD /a", "/a"), test("PUT /a", "/a"), with_body] {
        assert_eq!(
            sent(&test, &[]).unwrap().0[0],
            format!("{} /api/a HTTP/1.1", test.method)
        );
    }
}

#[test]
fn credentials_come_from_the_user_s_variable() {
    let variables = [
        ("AUTH_FIRST_USER", "Cookie: first"),
        ("AUTH_B_", "Cookie: second"),
    ];
    let login = |user, variables: &[_]| {
        let (head, _) = sent(
            &Test {
                user,
                ..test("GET /a", "/a")
            },
            variables,
        )
        .unwrap();
        head.into_iter()
            .find(|line| line.starts_with("Cookie") || line.starts_with("Authorization"))
    };
    assert_eq!(login(User::First, &variables).unwrap(), "Cookie: first");
    assert_eq!(
        login(User::Named("b}".to_owned()), &variables).unwrap(),
        "Cookie: second"
    );
    assert_eq!(login(User::Nobody, &variables), None);
    assert_eq!(login(User::First, &[]), None);
}
