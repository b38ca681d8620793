//! Reading descriptors.

use std::path::Path;

use tecton_input::Source;
use tecton_service::Descriptor;

const START: &str = "[start]\njar = 'app.jar'\nargs = ['{port}']\n";

fn parse(text: &str, path: &str) -> Result<Descriptor, String> {
    let source = Source::from_text("d.toml", &format!("spec = 'api.json'\n{text}"));
    Descriptor::parse(source, Path::new(path)).map_err(|error| error.to_string())
}

#[test]
fn paths_are_relative_to_the_file_which_also_gives_the_name() {
    let text = format!("base_path = '/api/'\nauth = '${{TECTON_UNSET:-users}}.yaml'\n{START}");
    let descriptor = parse(&text, "/nowhere/my shop/service.toml").unwrap();
    assert_eq!(
        (&*descriptor.name, &*descriptor.spec),
        ("my-shop", "/nowhere/my shop/api.json")
    );
    assert_eq!(
        descriptor.auth.unwrap(),
        Path::new("/nowhere/my shop/users.yaml")
    );
    assert_eq!(descriptor.base_path.unwrap(), "/api");
    assert_eq!(parse(START, "/nowhere/cart.toml").unwrap().name, "cart");
}

#[test]
fn each_mistake_is_named_with_its_line() {
    let command = "[start]\ncommand = ['run', '{port}']\n";
    for (text, line, said) in [
        (
            format!("version = 2\nnews = 1\n{START}"),
            2,
            "up to version 1",
        ),
        (
            format!("{START}jvm_arg = []"),
            5,
            "did you mean `jvm_args`?",
        ),
        (
            format!("outside = 'forbiden'\n{START}"),
            2,
            "did you mean `forbidden`?",
        ),
        (format!("name = '../up'\n{START}"), 2, "cannot be a name"),
        (format!("timeout = 0\n{START}"), 2, "a timeout is above 0"),
        (
            format!("base_path = 'api'\n{START}"),
            2,
            "start it with `/`",
        ),
        (
            format!("{START}env.A = '{{prot}}'"),
            5,
            "did you mean `{port}`?",
        ),
        (
            format!("{START}env.A = '{{db.port}}'"),
            5,
            "no sidecar of that name",
        ),
        (format!("{START}command = ['x']"), 5, "two things to start"),
        (
            format!("{START}java = 21\nmax_java = 17"),
            6,
            "is below `java`",
        ),
        (
            format!("{START}boot_maven = ['jaxb']"),
            5,
            "not Maven coordinates",
        ),
        (
            format!("{START}load = [{{ command = ['x'], stdin = 'a.sql' }}]"),
            5,
            "would not reach workers",
        ),
        (format!("[synthesise]\n{START}"), 2, "would never be loaded"),
        (
            format!("files.port = 'a'\n{START}"),
            2,
            "already has a meaning",
        ),
        (
            format!("{command}jvm_args = ['-ea']"),
            4,
            "applies to `jar`",
        ),
        (
            format!("classes.include = ['a.*']\n{command}"),
            2,
            "needs its class files",
        ),
        ("[start]\njar = 'a.jar'".to_owned(), 2, "which port"),
        (
            "[start]\nport = 80".to_owned(),
            2,
            "nothing says what to start",
        ),
        (
            "[start]\nmaven = ['a:b:1']".to_owned(),
            2,
            "`main` is missing",
        ),
        (
            "[start]\njar = '${TECTON_UNSET}/a.jar'".to_owned(),
            3,
            "`TECTON_UNSET` is not set",
        ),
    ] {
        let error = parse(&text, "/d.toml").unwrap_err();
        assert!(
            error.contains(said) && error.contains(&format!("d.toml:{line}:")),
            "{text}\n{error}"
        );
    }
}

#[test]
fn braces_that_are_the_programs_own_are_left_alone() {
    let text =
        format!("{START}env = {{ A = '{{\"a\": 1}}', B = '%d{{yyyy}} /x/{{path}} $${{prot}}' }}");
    assert_eq!(
        parse(&text, "/d.toml").unwrap().start.env["B"],
        "%d{yyyy} /x/{path} ${prot}"
    );
}

#[test]
fn every_absent_file_and_a_broken_auth_file_are_missing() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("auth.yaml"), "auth: []").unwrap();
    let text = format!("auth = 'auth.yaml'\nfiles.schema = 'schema.sql'\n{START}");
    let descriptor = parse(&text, folder.path().join("d.toml").to_str().unwrap()).unwrap();
    let missing = Vec::from_iter(descriptor.missing().iter().map(ToString::to_string));
    for (said, missing) in [
        "api.json: ",
        "schema.sql: ",
        "app.jar: build it",
        "has no user",
    ]
    .iter()
    .zip(&missing)
    {
        assert!(missing.contains(said), "{missing}");
    }
    assert_eq!(missing.len(), 4);
}

#[test]
fn under_docker_a_sidecar_needs_only_what_stands_in_for_it() {
    let text = format!(
        "{START}[sidecars.db]\ncommand = ['mongod', '{{port}}']\ndocker = {{ image = 'mongo', port = 27017 }}"
    );
    let needs = parse(&text, "/d.toml").unwrap().needs();
    assert_eq!(
        (&*needs.processes[0].commands, &needs.processes[0].image),
        (&["mongod".to_owned()][..], &None)
    );
    assert!(needs.containers[0].commands.is_empty() && needs.containers[0].image_only);
}
