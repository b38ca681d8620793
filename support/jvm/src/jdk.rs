//! Finding a JDK of the right version among those installed.

use std::env;
use std::path::{Path, PathBuf};

/// An installed JDK or JRE.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Jdk {
    /// The folder that holds `bin/java`.
    pub home: PathBuf,
    /// The feature release, such as 8 or 17.
    pub version: u32,
    /// The version in full, such as `17.0.15`.
    pub full_version: String,
}

/// No installed JDK will do.
#[derive(Debug, thiserror::Error)]
#[error(
    "{wanted} is needed, and {}. Install one, or point JAVA_HOME at it",
    installed(found)
)]
pub struct NoJdk {
    /// What was asked for.
    pub wanted: String,
    /// What is installed.
    pub found: Vec<Jdk>,
}

fn installed(found: &[Jdk]) -> String {
    let each = |jdk: &Jdk| format!("{} in {}", jdk.version, jdk.home.display());
    match Vec::from_iter(found.iter().map(each)).join(", ") {
        none if none.is_empty() => "no Java was found".to_owned(),
        some => format!("only these were found: {some}"),
    }
}

impl Jdk {
    /// Every installation, the user's choice first: `JAVA_HOME`, `PATH`, then the usual folders.
    pub fn all() -> Vec<Self> {
        let on_path = env::var_os("PATH").unwrap_or_default();
        let on_path = env::split_paths(&on_path).filter_map(|folder| {
            Some(
                folder
                    .join("java")
                    .canonicalize()
                    .ok()?
                    .ancestors()
                    .nth(2)?
                    .to_owned(),
            )
        });
        let chosen = env::var_os("JAVA_HOME")
            .map(PathBuf::from)
            .into_iter()
            .chain(on_path);
        let mut others = Vec::from_iter(usual_homes().filter_map(|home| Self::at(&home)));
        others.sort_by(|a, b| (a.version, &a.home).cmp(&(b.version, &b.home)));
        let mut all = Vec::new();
        for jdk in chosen.filter_map(|home| Self::at(&home)).chain(others) {
            if !all.contains(&jdk) {
                all.push(jdk);
            }
        }
        all
    }

    /// The first installation whose version is at least `min` and, if given, at most `max`.
    pub fn find(min: u32, max: Option<u32>) -> Result<Self, NoJdk> {
        let wanted = match max {
            Some(max) if max == min => format!("Java {min}"),
            Some(max) => format!("Java {min} to {max}"),
            None => format!("Java {min} or later"),
        };
        Self::first(wanted, |jdk| {
            (min..=max.unwrap_or(u32::MAX)).contains(&jdk.version)
        })
    }

    /// The first installation of version `min` or later that has a compiler.
    pub fn with_compiler(min: u32) -> Result<Self, NoJdk> {
        Self::first(format!("JDK {min} or later, with javac,"), |jdk| {
            jdk.version >= min && jdk.tool("javac").is_file()
        })
    }

    /// The path of a program such as `java` or `javac`.
    pub fn tool(&self, name: &str) -> PathBuf {
        self.home.join("bin").join(name)
    }

    fn first(wanted: String, suits: impl Fn(&Self) -> bool) -> Result<Self, NoJdk> {
        let found = Self::all();
        let first = found.iter().find(|jdk| suits(jdk)).cloned();
        first.ok_or(NoJdk { wanted, found })
    }

    /// Reads the version from the `release` file, which is much quicker than starting a JVM.
    fn at(home: &Path) -> Option<Self> {
        let home = home
            .canonicalize()
            .ok()
            .filter(|home| home.join("bin/java").is_file())?;
        // Java 8 keeps its `java` in a `jre` folder, one below the file.
        let release = (home.ancestors().take(2))
            .find_map(|folder| std::fs::read_to_string(folder.join("release")).ok())?;
        let line = release
            .lines()
            .find_map(|line| line.strip_prefix("JAVA_VERSION="))?;
        let full_version = line.trim_matches('"').to_owned();
        let feature = full_version.strip_prefix("1.").unwrap_or(&full_version);
        let version = feature
            .split(|c: char| !c.is_ascii_digit())
            .next()?
            .parse()
            .ok()?;
        Some(Self {
            home,
            version,
            full_version,
        })
    }
}

fn usual_homes() -> impl Iterator<Item = PathBuf> {
    let system = [
        "/usr/lib/jvm",
        "/opt/java",
        "/Library/Java/JavaVirtualMachines",
    ]
    .map(PathBuf::from);
    let own =
        dirs::home_dir().map(|home| [home.join(".sdkman/candidates/java"), home.join(".jdks")]);
    (system.into_iter().chain(own.into_iter().flatten()))
        .filter_map(|folder| folder.read_dir().ok())
        .flatten()
        .flatten()
        .flat_map(|entry| [entry.path(), entry.path().join("Contents/Home")])
}
