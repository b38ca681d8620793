//! `tecton doctor`, and the same check before a run.

use super::toy::Toy;
use crate::binary::exits;

#[test]
fn the_doctor_names_every_lack_and_a_run_starts_nothing() {
    let toy = Toy::new("");
    let doctor = || toy.tecton(&["doctor", "experiment.toml"]);
    assert!(exits(0, &mut doctor()).stdout.contains("lacks nothing"));
    toy.write(
        "unset.toml",
        "spec = '${NO_SUCH_CHECKOUT}/a'\nstart.command = ['a', '{port}']",
    );
    toy.write(
        "absent.toml",
        "spec = 'absent.json'\nstart.command = ['no-such-program', '{port}']",
    );
    toy.write(
        "old.toml",
        "spec = 'toy.mjs'\nstart = { jar = 'old.jar', java = 99, port = 1 }",
    );
    toy.write(
        "experiment.toml",
        "services = ['toy.toml', 'unset.toml', 'absent.toml', 'old.toml']
         defaults = { provider = 'values', values = 'no-values.json' }",
    );
    let (found, refusal) = (
        exits(2, &mut doctor()).stdout,
        exits(2, &mut toy.run(1)).stderr,
    );
    let lacks = [
        "NO_SUCH_CHECKOUT",
        "absent.json",
        "no-such-program",
        "old.jar",
        "Java 99",
        "old: a spec that can be read",
        "no-values.json",
    ];
    for lack in lacks {
        assert!(found.contains(lack), "{lack} in {found}");
        assert!(refusal.contains(lack), "{lack} in {refusal}");
    }
    assert!(!toy.path("out").exists());
}

#[test]
fn without_an_experiment_the_doctor_looks_at_the_machine() {
    let toy = Toy::new("");
    let mut doctor = toy.tecton(&["doctor"]);
    doctor.env(
        "DOCKER_HOST",
        format!("unix://{}", toy.path("none").display()),
    );
    let found = exits(0, &mut doctor).stdout;
    assert!(found.contains("optional  --runtime docker"), "{found}");
    let found = exits(2, doctor.env("PATH", toy.path("nothing"))).stdout;
    assert!(found.contains("install Maven"), "{found}");
}
