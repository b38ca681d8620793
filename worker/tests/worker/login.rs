//! Logging in, and logging in again.

use std::sync::Mutex;

use tecton_suite::{Test, User};

use crate::fixture::{body, get};
use crate::server::{Server, reply};

const COOKIES: &str = "
auth:
  - { name: ann, loginEndpointAuth: { payloadUserPwd: { username: ann, password: 'a&b' } } }
authTemplate:
  loginEndpointAuth:
    endpoint: /login
    verb: POST
    contentType: application/x-www-form-urlencoded
    payloadUserPwd: { usernameField: user, passwordField: pass }
    expectCookies: true
";

fn with_token(token: &str) -> String {
    format!(
        "auth: [{{ name: ann, loginEndpointAuth: {{ endpoint: /login, verb: POST, token: {{ {token} }} }} }}]"
    )
}

#[tokio::test]
async fn each_test_goes_as_its_user_and_no_credential_is_kept() {
    let server = Server::start(|seen, stream| {
        reply(stream, 200, "", seen.header("authorization").unwrap_or(""))
    });
    let mut sender = server.sender(
        "auth:
  - { name: ann, fixedHeaders: [{ name: Authorization, value: Basic YW5uOmFubg== }] }
  - { name: bob, fixedHeaders: [{ name: Authorization, value: Basic Ym9iOmJvYg== }] }",
    );
    let mut kept = Vec::new();
    for user in [User::First, User::Named("bob".to_owned()), User::Nobody] {
        let mut test = Test { user, ..get("/a") };
        test.headers
            .insert("authorization".to_owned(), "own".to_owned());
        kept.push(body(&sender.send(&test).await.unwrap().exchange).to_owned());
    }
    let seen = server.seen();
    let sent = Vec::from_iter(
        seen.iter()
            .map(|seen| seen.header("authorization").unwrap()),
    );
    assert_eq!(sent, ["Basic YW5uOmFubg==", "Basic Ym9iOmJvYg==", "own"]);
    assert_eq!(kept, ["Basic ***", "Basic ***", "own"]);
}

#[tokio::test]
async fn cookies_come_from_a_form_login_and_join_the_tests_own() {
    let headers = "location: /home\r\nset-cookie: id=1; Path=/\r\nset-cookie: old=; Max-Age=0\r\n";
    let server = Server::start(move |_, stream| reply(stream, 302, headers, ""));
    let mut test = get("/a");
    test.headers
        .insert("cookie".to_owned(), "id=9; theme=dark".to_owned());
    server.sender(COOKIES).send(&test).await.unwrap();
    let seen = server.seen();
    assert_eq!(
        (&*seen[0].line, seen[0].text()),
        ("POST /login", "user=ann&pass=a%26b")
    );
    assert_eq!(seen[1].header("cookie"), Some("id=1; theme=dark"));
}

#[tokio::test]
async fn a_token_comes_from_the_body_or_a_header_and_goes_in_a_header_or_the_query() {
    for (token, line, header) in [
        (
            "extractSelector: /a/0, sendName: X-Key, sendTemplate: 'T {token}'",
            "GET /api/a?b",
            Some("T in body"),
        ),
        (
            "extractFrom: header, extractSelector: X-Given, sendIn: query, sendName: key",
            "GET /api/a?b&key=in%20header",
            None,
        ),
        (
            "extractFromField: /a/0, httpHeaderName: X-Key, headerPrefix: 'Old '",
            "GET /api/a?b",
            Some("Old in body"),
        ),
    ] {
        let server = Server::start(|_, stream| {
            reply(
                stream,
                200,
                "x-given: in header\r\n",
                r#"{"a": ["in body"]}"#,
            )
        });
        let exchange = server
            .sender(&with_token(token))
            .send(&get("/a?b"))
            .await
            .unwrap()
            .exchange;
        let seen = server.seen().pop().unwrap();
        assert_eq!((&*seen.line, seen.header("x-key")), (line, header));
        assert_eq!(exchange.test.target, "/a?b");
    }
}

#[tokio::test]
async fn every_kind_of_refusal_is_a_failed_login() {
    let token = with_token("extractSelector: /token, sendName: X-Key");
    for (auth, status, headers, cause) in [
        (COOKIES, 401, "set-cookie: id=1\r\n", "answered 401: {}"),
        (
            COOKIES,
            302,
            "set-cookie: id=1\r\nlocation: /login?error\r\n",
            "redirected to /login",
        ),
        (COOKIES, 200, "", "set no cookie"),
        (&token, 200, "", "gave no token at `/token`"),
    ] {
        let server = Server::start(move |_, stream| reply(stream, status, headers, "{}"));
        let error = server.sender(auth).log_in().await.unwrap_err().to_string();
        assert!(
            error.starts_with(&format!("the login of `ann` failed: POST /login {cause}")),
            "{error}"
        );
    }
}

/// `/logout` ends the session, after which every request gets this refusal. `/admin` always does.
fn with_sessions(status: u16, headers: &'static str) -> Server {
    let session = Mutex::new(0);
    Server::start(move |seen, stream| {
        let mut session = session.lock().unwrap();
        let known = seen.header("cookie") == Some(&format!("id={session}"));
        *session += u32::from(seen.line.contains("/log"));
        match &*seen.line {
            "POST /login" => reply(stream, 200, &format!("set-cookie: id={session}\r\n"), ""),
            line if known && line != "GET /api/admin" => reply(stream, 200, "", ""),
            _ => reply(stream, status, headers, ""),
        }
    })
}

#[tokio::test]
async fn after_a_logout_it_logs_in_again_and_resends_once() {
    for (status, headers) in [
        (401, ""),
        (403, ""),
        (302, "location: /login;jsessionid=1\r\n"),
    ] {
        let server = with_sessions(status, headers);
        let mut sender = server.sender(COOKIES);
        let mut statuses = Vec::new();
        for target in ["/logout", "/a", "/admin"] {
            statuses.push(
                sender
                    .send(&get(target))
                    .await
                    .unwrap()
                    .exchange
                    .status()
                    .unwrap(),
            );
        }
        assert_eq!(statuses, [200, 200, status]);
        let (login, a, admin) = ("POST /login", "GET /api/a", "GET /api/admin");
        assert_eq!(
            server.lines(),
            [login, "GET /api/logout", a, login, a, admin, login, admin]
        );
    }
}

#[tokio::test]
async fn a_right_that_the_user_lacks_costs_one_login_and_nobody_costs_none() {
    let server = with_sessions(403, "");
    let mut sender = server.sender(COOKIES);
    for test in [
        get("/admin"),
        get("/admin"),
        get("/admin"),
        Test {
            user: User::Nobody,
            ..get("/a")
        },
    ] {
        assert_eq!(
            sender.send(&test).await.unwrap().exchange.status(),
            Some(403)
        );
    }
    assert_eq!(
        server
            .lines()
            .iter()
            .filter(|line| *line == "POST /login")
            .count(),
        2
    );
}

#[tokio::test]
async fn a_user_is_created_with_made_up_values_and_again_once_deleted() {
    let user = Mutex::new(None);
    let server = Server::start(move |seen, stream| {
        let mut user = user.lock().unwrap();
        let known = match &*seen.line {
            "POST /users" => !user.insert(seen.text().to_owned()).is_empty(),
            "POST /login" => user.as_deref() == Some(seen.text()),
            "GET /api/delete" => user.take().is_some(),
            _ => user.is_some(),
        };
        reply(
            stream,
            if known { 200 } else { 401 },
            "set-cookie: id=1\r\n",
            "",
        );
    });
    let mut sender = server.sender(
        "auth:
  - name: new
    createUsers:
      endpoint: /users
      verb: POST
      payloadRaw: '{$mail}'
      generators: [{ placeHolder: '{$mail}', minLength: 18, maxLength: 20, prefix: u, postfix: '@example.org' }]
    loginEndpointAuth: { endpoint: /login, verb: POST, payloadRaw: '{$mail}', expectCookies: true }",
    );
    for target in ["/delete", "/a"] {
        assert_eq!(
            sender.send(&get(target)).await.unwrap().exchange.status(),
            Some(200)
        );
    }
    let seen = server.seen();
    let created = Vec::from_iter(
        seen.iter()
            .filter(|seen| seen.line == "POST /users")
            .map(|seen| seen.text()),
    );
    assert!(
        created.len() == 2 && created[0] != created[1],
        "{created:?}"
    );
    assert!(
        created.iter().all(|mail| mail.len() == 20
            && mail.starts_with('u')
            && mail.ends_with("@example.org"))
    );
}
