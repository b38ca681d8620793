//! The class path of a program that runs on a JVM.

use std::path::{Path, PathBuf};

use tecton_jvm::maven::{self, Dependencies};
use tecton_jvm::{Jdk, javac};

use super::classes::Jars;
use super::files::{Files, file_name};
use super::layout::Layout;
use super::{PrepareError, boot};
use crate::bundle::Java;
use crate::descriptor::Program;

pub(super) fn prepare(program: &Program, files: &mut Files) -> Result<(Java, Jars), PrepareError> {
    let libraries = maven::resolve(&program.maven, Dependencies::With)?;
    let mut java = Java {
        range: program.java_range(),
        classpath: Vec::new(),
        main: program.main.clone(),
        boot: Vec::new(),
        jvm_args: Vec::new(),
        tune: program.tune.unwrap_or(true),
        instrumented: false,
    };
    let mut jars = Jars::default();
    if let Some(jar) = &program.jar {
        jars = add_jar(program, jar, &mut java, files)?;
    } else if program.sources.is_empty() {
        let named = libraries.iter().filter(|jar| is_named(jar, &program.maven));
        jars.own = named.cloned().collect();
    } else {
        jars.own = vec![compile(&program.sources, java.range.min, &libraries)?];
        jars.classpath = jars.own.clone();
        java.classpath = files.add_jars(&jars.own)?;
    }
    java.classpath.extend(files.add_jars(&libraries)?);
    jars.classpath.extend(libraries);
    java.jvm_args.extend(program.jvm_args.iter().cloned());
    java.boot = files.add_jars(&maven::resolve(&program.boot_maven, Dependencies::With)?)?;
    Ok((java, jars))
}

/// A jar runs as it is, under `java -jar`, unless the descriptor asks for what that cannot do.
fn add_jar(
    program: &Program,
    jar: &Path,
    java: &mut Java,
    files: &mut Files,
) -> Result<Jars, PrepareError> {
    let unreadable = |cause| PrepareError::Jar {
        path: jar.to_owned(),
        cause,
    };
    let layout = Layout::of(jar).map_err(unreadable)?;
    let manifest = &layout.manifest;
    let Some(main) = program.main.as_deref().or(manifest.get("Main-Class")) else {
        return Err(PrepareError::NoMain {
            jar: jar.to_owned(),
        });
    };
    // Only `-jar` starts an agent that the manifest names.
    let unpack = program.unpack && manifest.get("Launcher-Agent-Class").is_none();
    let asked = unpack || program.main.is_some() || !program.maven.is_empty();
    let start_class = boot::start_class(manifest).filter(|_| asked);
    let mut classpath = match start_class {
        Some(_) => boot::unpack(jar).map_err(unreadable)?,
        None => vec![layout.jar.clone()],
    };
    classpath.extend(layout.classpath.iter().cloned());
    java.classpath = match start_class {
        Some(_) => files.add_jars(&classpath)?,
        None => files.add_in_place(&classpath, &layout.folders())?,
    };
    if asked || !layout.is_movable {
        java.main = Some(
            program
                .main
                .as_deref()
                .or(start_class)
                .unwrap_or(main)
                .to_owned(),
        );
        java.jvm_args = manifest.jvm_args();
    } else {
        java.classpath.truncate(1);
    }
    let mut own = layout.application();
    classpath.extend(own.iter().cloned().chain(layout.libraries()));
    own.push(classpath[0].clone());
    Ok(Jars {
        classpath,
        own,
        rewritten: layout.rewritten(),
    })
}

/// Whether the coordinates name this jar themselves, rather than depend on it.
fn is_named(jar: &Path, coordinates: &[String]) -> bool {
    coordinates.iter().any(|text| {
        let parts = Vec::from_iter(text.split(':').skip(1));
        file_name(jar) == format!("{}.jar", parts.join("-"))
    })
}

fn compile(
    folders: &[PathBuf],
    release: u32,
    libraries: &[PathBuf],
) -> Result<PathBuf, PrepareError> {
    let mut sources = javac::Files::new();
    for folder in folders {
        sources.extend(javac::read_tree(folder)?);
    }
    let jdk = Jdk::with_compiler(release)?;
    Ok(javac::compile(&jdk, release, &sources, libraries)?)
}
