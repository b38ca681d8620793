//! Peer files: the shipped ones, their schema, and mistakes in them.

use std::path::{Path, PathBuf};

use tecton_input::Source;
use tecton_suite::Peer;
use tecton_suite::peer::PeerLogin;

fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

fn parse(text: &str) -> Result<Peer, String> {
    Peer::parse(Source::from_text("toy.toml", text)).map_err(|error| error.to_string())
}

fn shipped(name: &str) -> Peer {
    let path = in_repository(&format!("bench-suites/peers/{name}.toml"));
    // Without its `$`, a variable is plain text.
    parse(&std::fs::read_to_string(path).unwrap().replace("${", "/{_")).unwrap()
}

#[test]
fn each_shipped_peer_is_told_of_the_proxy_and_the_budget() {
    for name in ["schemathesis", "evomaster", "arat-rl"] {
        let peer = shipped(name);
        let told = |word| peer.command.iter().any(|text| text.contains(word));
        assert_eq!(peer.name, name);
        assert!(!peer.version_command.is_empty(), "{name}");
        assert!(
            told("{spec}") && told("{seconds}") && (told("{url}") || told("{origin}")),
            "{name}"
        );
        assert_eq!(told("{auth}"), peer.login == PeerLogin::Tool, "{name}");
    }
}

#[test]
fn users_are_told_to_install_the_schemathesis_that_is_tested() {
    let install = shipped("schemathesis").install.unwrap();
    let tested = std::fs::read_to_string(in_repository("scripts/requirements.txt")).unwrap();
    assert!(
        tested
            .lines()
            .any(|pin| install == format!("pip install {pin}")),
        "{install}"
    );
}

#[test]
fn a_script_is_found_beside_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path().canonicalize().unwrap();
    let text = "name = 'toy'\nseconds = 1\ncommand = ['./toy.sh', '../words', 'plain']";
    std::fs::write(folder.join("toy.toml"), text).unwrap();
    let command = Peer::load(&folder.join("toy.toml")).unwrap().command;
    let expected = [
        folder.join("toy.sh"),
        folder.join("../words"),
        "plain".into(),
    ];
    assert_eq!(Vec::from_iter(command.iter().map(PathBuf::from)), expected);
}

#[test]
fn mistakes_are_named_with_their_line() {
    for (rest, line, cause) in [
        (
            "seconds = 1\ncommand = ['toy', '{second}']",
            3,
            "did you mean `{seconds}`?",
        ),
        ("seconds = 1\ncommand = []", 3, "names no program"),
        ("seconds = 0\ncommand = ['toy']", 2, "a second or more"),
        ("version = 2\nminutes = 1", 2, "up to version 1"),
    ] {
        let message = parse(&format!("name = 'toy'\n{rest}")).unwrap_err();
        assert!(
            message.contains(cause) && message.contains(&format!("toy.toml:{line}:")),
            "{message}"
        );
    }
}

/// `UPDATE_SCHEMAS=1` rewrites it.
#[test]
fn the_published_schema_is_that_of_the_code() {
    let path = in_repository("docs/schemas/peer.json");
    let text = format!("{:#}\n", schemars::schema_for!(Peer).to_value());
    if std::env::var_os("UPDATE_SCHEMAS").is_some() {
        tecton_suite::file::write(&path, &text).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).unwrap() == text,
        "peer.json is stale: run with UPDATE_SCHEMAS=1"
    );
}
