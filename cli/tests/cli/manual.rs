//! The manual's examples print what it says they do, and its links lead somewhere.
//!
//! The examples run in order, in one copy of the tutorial's service:
//!
//! - In a `console` block, `$ ` starts a command, and the lines below are its stdout and stderr.
//!   A line of `...` stands for any lines. A command that should fail ends in `# exits with N`.
//! - A block that opens with a file's name, as in `yaml file=values.yaml`, is written to that file.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use tecton_jvm::Jdk;
use tempfile::TempDir;

use crate::binary::{exits, in_repository};

/// The pages after the tutorial go on from where it ends.
const PAGES: [&str; 5] = [
    "docs/tutorial.md",
    "docs/generation.md",
    "docs/models.md",
    "docs/experiments.md",
    "docs/nightly.md",
];

#[test]
fn the_examples_print_what_the_pages_show() {
    let folder = TempDir::new().unwrap();
    let service = in_repository("docs/tutorial/.");
    exits(
        0,
        Command::new("cp").arg("-r").arg(service).arg(folder.path()),
    );
    for page in PAGES {
        run_examples(page, folder.path());
    }
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let pages = [in_repository(""), in_repository("docs")]
        .into_iter()
        .flat_map(|folder| folder.read_dir().unwrap())
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let links = Vec::from_iter(pages.flat_map(|page| links(&page)));
    assert!(!links.is_empty());
    let broken = Vec::from_iter(links.iter().filter(|(page, link)| !resolves(page, link)));
    assert!(broken.is_empty(), "broken links: {broken:#?}");
}

fn run_examples(page: &str, folder: &Path) {
    let text = fs::read_to_string(in_repository(page)).unwrap();
    let mut commands = 0;
    for block in text.split("\n```").skip(1).step_by(2) {
        let (opening, content) = block.split_once('\n').unwrap();
        if let Some((_, name)) = opening.split_once(" file=") {
            fs::write(folder.join(name), content).unwrap();
        } else if opening == "console" {
            for example in content.strip_prefix("$ ").unwrap().split("\n$ ") {
                run_example(page, example, folder);
                commands += 1;
            }
        }
    }
    assert!(commands > 0, "{page} has no examples");
}

/// `example` is a command, and then the lines that it should print.
fn run_example(page: &str, example: &str, folder: &Path) {
    let (command, shown) = example.split_once('\n').unwrap_or((example, ""));
    let code = command.split_once("# exits with ");
    let code = code.map_or(0, |(_, code)| code.parse().unwrap());

    let javac = Jdk::with_compiler(17).unwrap().tool("javac");
    let programs = [Path::new(env!("CARGO_BIN_EXE_tecton")), &javac];
    let first = programs.map(|program| program.parent().unwrap().to_owned());
    let path = env::var_os("PATH").unwrap();
    let path = env::join_paths(first.into_iter().chain(env::split_paths(&path))).unwrap();

    let mut shell = Command::new("sh");
    shell.arg("-c").arg(format!("exec 2>&1; {command}"));
    // The JVM announces this variable on stderr.
    shell.env_remove("JAVA_TOOL_OPTIONS");
    let printed = exits(code, shell.current_dir(folder).env("PATH", path)).stdout;
    assert!(
        fits(
            &Vec::from_iter(shown.lines()),
            &Vec::from_iter(printed.lines())
        ),
        "{page} is out of date. `{command}` prints:\n{printed}\nThe page shows:\n{shown}"
    );
}

fn fits(shown: &[&str], printed: &[&str]) -> bool {
    match shown {
        [] => printed.is_empty(),
        ["...", rest @ ..] => (0..=printed.len()).any(|skipped| fits(rest, &printed[skipped..])),
        [line, rest @ ..] => printed.first() == Some(line) && fits(rest, &printed[1..]),
    }
}

/// A page without its blocks of code.
fn prose(page: &Path) -> String {
    let text = fs::read_to_string(page).unwrap();
    text.split("\n```").step_by(2).collect()
}

/// The page's links within the repository, each beside the page.
fn links(page: &Path) -> Vec<(PathBuf, String)> {
    (prose(page).split("](").skip(1))
        .filter_map(|rest| Some(rest.split_once(')')?.0))
        .filter(|link| !link.contains("://"))
        .map(|link| (page.to_owned(), link.to_owned()))
        .collect()
}

fn resolves(page: &Path, link: &str) -> bool {
    let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
    let target = match file {
        "" => page.to_owned(),
        _ => page.with_file_name(file),
    };
    let is_heading = |line: &str| line.starts_with('#') && anchor_of(line) == anchor;
    target.exists() && (anchor.is_empty() || prose(&target).lines().any(is_heading))
}

/// The anchor that GitHub gives a heading: `## The paper's claims` has `the-papers-claims`.
fn anchor_of(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase();
    let mut anchor = words.replace(' ', "-");
    anchor.retain(|letter| letter.is_alphanumeric() || "-_".contains(letter));
    anchor
}
