//! Reading auth files.

use tecton_input::Source;
use tecton_service::Auth;

fn parse(text: &str) -> Result<Auth, String> {
    Auth::parse(Source::from_text("auth.yaml", text)).map_err(|error| error.to_string())
}

const TEMPLATE: &str = "
authTemplate:
  loginEndpointAuth: { endpoint: /login, verb: POST, payloadRaw: shared, expectCookies: true }
";

#[test]
fn the_template_fills_what_a_user_lacks_at_any_depth() {
    let auth = parse(&format!(
        "auth:\n- name: a\n- name: 7\n  loginEndpointAuth: {{ payloadRaw: own }}{TEMPLATE}"
    ))
    .unwrap();
    let logins = auth
        .users
        .iter()
        .map(|user| user.login_endpoint_auth.as_ref().unwrap());
    let logins = logins.map(|login| {
        (
            login.endpoint.as_deref().unwrap(),
            login.payload_raw.as_deref().unwrap(),
        )
    });
    assert_eq!(
        Vec::from_iter(logins),
        [("/login", "shared"), ("/login", "own")]
    );
    assert_eq!(auth.names(), ["a", "7"]);
    assert_eq!(parse(&serde_json::to_string(&auth).unwrap()).unwrap(), auth);
}

#[test]
fn toml_reads_as_yaml_does() {
    let toml = "[[auth]]\nname = 'a'\n[[auth.fixedHeaders]]\nname = 'X'\nvalue = '1'";
    assert_eq!(
        parse(toml).unwrap(),
        parse("auth: [{name: a, fixedHeaders: [{name: X, value: 1}]}]").unwrap()
    );
}

#[test]
fn each_mistake_is_named_with_its_line() {
    let login =
        |keys: &str| format!("auth:\n- name: a\n  loginEndpointAuth: {{ {keys} }}{TEMPLATE}");
    for (text, line, said) in [
        (
            format!("auth:\n- name: a{}", TEMPLATE.replace("verb", "verbs")),
            4,
            "did you mean `verb`?",
        ),
        (
            format!("auth:\n- name: a\n- name: a{TEMPLATE}"),
            3,
            "two users are named `a`",
        ),
        (
            "auth:\n- name: a".to_owned(),
            2,
            "one of `fixedHeaders` and `loginEndpointAuth`",
        ),
        (
            "auth:\n- name: a\n  fixedHeaders: [{name: X, value: \"a\\nb\"}]".to_owned(),
            2,
            "has a line break",
        ),
        (
            login("expectCookies: false"),
            2,
            "one of `token` and `expectCookies: true`",
        ),
        (login("endpoint: login"), 2, "a path that starts with `/`"),
        (
            login("externalEndpointURL: 'http://localhost'"),
            2,
            "keep one",
        ),
        (
            login("token: { sendName: A, extractSelector: token }"),
            2,
            "a JSON Pointer",
        ),
        (
            login("token: { sendName: A, sendTemplate: Bearer }"),
            2,
            "`{token}`",
        ),
    ] {
        let error = parse(&text).unwrap_err();
        assert!(
            error.contains(said) && error.contains(&format!("auth.yaml:{line}:")),
            "{text}\n{error}"
        );
    }
}

#[test]
#[ignore = "needs the shared folder"]
fn needs_shared_the_benchmark_services_files_load() {
    let services =
        std::path::PathBuf::from(std::env::var("TECTON_SHARED").unwrap()).join("services");
    for name in ["market", "tracking-system"] {
        assert_eq!(
            Auth::load(&services.join(name).join("auth.yaml"))
                .unwrap()
                .users
                .len(),
            3
        );
    }
}
