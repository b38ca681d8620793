//! The class path of a program that runs on a JVM.

use std::path::{Path, PathBuf};

use tecton_jvm::maven::{self, Dependencies};
use tecton_jvm::{Jdk, javac};

use super::classes::Jars;
use super::files::{Files, file_name};
use super::{PrepareError, jar};
use crate::bundle::Java;
use crate::descriptor::Program;

pub(super) fn prepare(program: &Program, files: &mut Files) -> Result<(Java, Jars), PrepareError> {
    let (range, tune) = (program.java_range(), program.tune.unwrap_or(true));
    let libraries = maven::resolve(&program.maven, Dependencies::With)?;
    let (mut main, mut jvm_args) = (program.main.clone(), Vec::new());
    let (classpath, own) = if let Some(path) = &program.jar {
        // `-jar` would ignore a main class and further libraries.
        let open = tune || main.is_some() || !libraries.is_empty();
        let opened = jar::open(path, open).map_err(|cause| PrepareError::Jar {
            path: path.clone(),
            cause,
        })?;
        if main.is_none() && opened.main.is_none() {
            return Err(PrepareError::NoMain { jar: path.clone() });
        }
        if !opened.whole || main.is_some() || !libraries.is_empty() {
            main = main.or(opened.main);
            jvm_args = opened.jvm_args;
        }
        let own = Vec::from_iter(opened.classpath.first().cloned());
        ([opened.classpath, libraries].concat(), own)
    } else if program.sources.is_empty() {
        let named = libraries.iter().filter(|jar| is_named(jar, &program.maven));
        let own = named.cloned().collect();
        (libraries, own)
    } else {
        let own = vec![compile(&program.sources, range.min, &libraries)?];
        ([own.clone(), libraries].concat(), own)
    };
    jvm_args.extend(program.jvm_args.iter().cloned());
    let boot = maven::resolve(&program.boot_maven, Dependencies::With)?;
    let java = Java {
        range,
        classpath: files.add_jars(&classpath)?,
        main,
        boot: files.add_jars(&boot)?,
        jvm_args,
        tune,
        instrumented: false,
    };
    Ok((java, Jars { classpath, own }))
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
