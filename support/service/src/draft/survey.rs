//! What a runnable jar tells about the way to start it.

use std::io::{self, BufReader, Cursor, Read, Seek};
use std::path::Path;

use zip::ZipArchive;

use super::framework::{FRAMEWORKS, Framework};
use crate::prepare::manifest::{self, Manifest};

/// The most bytes that are read of one entry.
const MAX_ENTRY: u64 = 256 << 20;

/// Where a jar or war keeps its own classes and settings, apart from its libraries.
const ROOTS: [&str; 3] = ["BOOT-INF/classes/", "WEB-INF/classes/", ""];

/// Those who publish libraries too, so that their name alone does not mark a service's classes.
const VENDORS: [&str; 6] = [
    "com.google",
    "com.mongodb",
    "io.swagger",
    "org.apache",
    "org.eclipse",
    "org.springframework",
];

pub(super) struct Survey {
    /// The application's main class, behind any launcher.
    pub main: Option<String>,
    pub framework: Option<&'static Framework>,
    /// The Java release that the main class was compiled for.
    pub java: Option<u32>,
    /// The package that marks the service's classes, where others lie beside them.
    pub package: Option<String>,
    /// The nested jars that hold classes of the same origin.
    pub own_jars: Vec<String>,
    /// Whether it counts on what Java 8 had built in.
    pub needs_jaxb: bool,
    /// The kind of database that its settings look for on a network, such as `mysql`.
    pub database: Option<String>,
}

impl Survey {
    pub fn of(jar: &Path) -> io::Result<Self> {
        let mut archive = ZipArchive::new(BufReader::new(std::fs::File::open(jar)?))?;
        let names = names(&archive);
        let manifest = Manifest::parse(&read(&mut archive, manifest::PATH).unwrap_or_default());
        let main = manifest.get("Start-Class").or(manifest.get("Main-Class"));
        let class = format!("{}.class", main.unwrap_or_default().replace('.', "/"));
        let bytes = ROOTS
            .iter()
            .find_map(|root| read(&mut archive, &format!("{root}{class}")));
        // A class file's major version is its Java release plus 44.
        let java = (bytes.as_ref()).and_then(|bytes| u32::from(*bytes.get(7)?).checked_sub(44));

        let package = main.filter(|_| bytes.is_some()).and_then(origin);
        let folder = package.as_ref().map(|name| name.replace('.', "/") + "/");
        let is_own = |name: &String| {
            folder
                .as_ref()
                .is_some_and(|folder| name.starts_with(folder))
        };
        let jars = Vec::from_iter(names.iter().filter(|name| name.ends_with(".jar")));
        let mut holds_own = |name: &str| {
            let nested = ZipArchive::new(Cursor::new(read(&mut archive, name)?)).ok()?;
            self::names(&nested)
                .iter()
                .any(is_own)
                .then(|| file_name(name).to_owned())
        };
        let own_jars = jars.iter().filter_map(|name| holds_own(name)).collect();
        let has = |library: &str| jars.iter().any(|name| file_name(name).starts_with(library));
        let has_jaxb = has("jaxb-api") || has("jakarta.xml.bind-api");
        let marked = |framework: &&Framework| {
            let beside = manifest.words("Class-Path");
            let mut known = names.iter().map(String::as_str).chain(beside);
            known.any(|name| framework.marks.iter().any(|mark| name.contains(mark)))
        };
        Ok(Self {
            main: main.map(str::to_owned),
            framework: FRAMEWORKS.iter().find(marked),
            java,
            package: package.filter(|_| jars.is_empty()),
            own_jars,
            needs_jaxb: has("hibernate-core") && !has_jaxb,
            database: database(&mut archive),
        })
    }
}

/// The part of a class's package that names who wrote it: `com.shop` in `com.shop.web.Main`.
fn origin(class: &str) -> Option<String> {
    let (package, _) = class.rsplit_once('.')?;
    let parts = Vec::from_iter(package.split('.'));
    let length = match parts[..] {
        [_, "github" | "gitlab" | "co" | "ac", ..] => 3,
        [domain, ..] if domain.len() <= 3 => 2,
        _ => 1,
    };
    let origin = parts[..length.min(parts.len())].join(".");
    Some(if VENDORS.contains(&origin.as_str()) {
        package.to_owned()
    } else {
        origin
    })
}

fn database(archive: &mut ZipArchive<impl Read + Seek>) -> Option<String> {
    let paths = ROOTS.iter().flat_map(|root| {
        ["properties", "yml", "yaml"].map(|format| format!("{root}application.{format}"))
    });
    let texts = Vec::from_iter(paths.filter_map(|path| read(archive, &path)));
    let text = String::from_utf8_lossy(&texts.join(&b'\n')).into_owned();
    let mut settings = text
        .lines()
        .filter(|line| !line.trim_start().starts_with('#'));
    let kinds = [
        "mysql",
        "mariadb",
        "postgresql",
        "sqlserver",
        "mongodb",
        "redis",
    ];
    settings.find_map(|line| {
        let kind = kinds
            .into_iter()
            .find(|kind| line.contains(&format!("{kind}://")));
        kind.map(str::to_owned)
    })
}

fn names(archive: &ZipArchive<impl Read + Seek>) -> Vec<String> {
    archive
        .file_names()
        .flatten()
        .map(|name| name.to_string())
        .collect()
}

fn read(archive: &mut ZipArchive<impl Read + Seek>, name: &str) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    archive
        .by_name(name)
        .ok()?
        .take(MAX_ENTRY)
        .read_to_end(&mut bytes)
        .ok()?;
    Some(bytes)
}

fn file_name(entry: &str) -> &str {
    entry.rsplit('/').next().unwrap_or(entry)
}
