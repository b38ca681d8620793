//! What a runnable jar tells about the way to start it.

use std::io::{self, BufReader, Cursor, Read, Seek};
use std::path::Path;

use tecton_jvm::{ClassFilter, Classes, java_release};
use zip::ZipArchive;

use super::framework::{FRAMEWORKS, Framework, SPRING_BOOT};
use crate::prepare::layout::Layout;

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

/// Frameworks that bring the main class themselves, so that it says nothing of who wrote the rest.
const LAUNCHERS: [&str; 4] = ["io.helidon.", "io.ktor.", "io.quarkus.", "io.vertx."];

pub(super) struct Survey {
    /// The application's name, where the jar is a launcher whose own name says nothing.
    pub title: Option<String>,
    /// The application's main class, behind any launcher.
    pub main: Option<String>,
    pub framework: Option<&'static Framework>,
    /// The Java release that its own classes were compiled for.
    pub java: Option<u32>,
    /// The package that marks the service's classes, where others lie beside them.
    pub package: Option<String>,
    /// True where libraries' classes seem to lie beside its own, and no package tells them apart.
    pub counts_libraries: bool,
    /// The nested or neighbouring jars that hold classes of the same origin.
    pub own_jars: Vec<String>,
    /// Whether it counts on what Java 8 had built in.
    pub needs_jaxb: bool,
    /// The kind of database that its settings look for on a network, such as `mysql`.
    pub database: Option<String>,
}

impl Survey {
    pub fn of(jar: &Path) -> io::Result<Self> {
        let mut archive = open(jar)?;
        let names = names(&archive);
        let layout = Layout::of(jar)?;
        let manifest = &layout.manifest;
        let main = manifest.get("Start-Class").or(manifest.get("Main-Class"));
        let class = format!("{}.class", main.unwrap_or_default().replace('.', "/"));
        let bytes = ROOTS
            .iter()
            .find_map(|root| read(&mut archive, &format!("{root}{class}")));
        let package = own_package(&layout, main.filter(|_| bytes.is_some()), &names);
        let classes = package.as_deref().and_then(|it| classes(&layout, Some(it)));
        let java = classes.and_then(|classes| classes.java_release());
        let java = java.max(bytes.as_deref().and_then(java_release));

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
        let mut own_jars = Vec::from_iter(jars.iter().filter_map(|name| holds_own(name)));
        let beside = [layout.classpath.clone(), layout.libraries()].concat();
        own_jars.extend(beside.iter().filter_map(|jar| {
            let name = jar.file_name()?.to_string_lossy().into_owned();
            self::names(&open(jar).ok()?)
                .iter()
                .any(is_own)
                .then_some(name)
        }));
        let is_flat = jars.is_empty() && !layout.is_launcher();
        let has_packages =
            (names.iter()).any(|name| name.ends_with(".class") && name.contains('/'));
        let has = |library: &str| jars.iter().any(|name| file_name(name).starts_with(library));
        let has_jaxb = has("jaxb-api") || has("jakarta.xml.bind-api");
        let marked = |framework: &&Framework| {
            let beside = manifest.words("Class-Path");
            let mut known = names.iter().map(String::as_str).chain(beside);
            known.any(|name| framework.marks.iter().any(|mark| name.contains(mark)))
        };
        let framework = match manifest.get("Start-Class") {
            Some(_) => Some(&SPRING_BOOT),
            None => FRAMEWORKS.iter().find(marked),
        };
        let launched =
            (layout.application().into_iter()).find_map(|jar| database(&mut open(&jar).ok()?));
        let title = manifest.get("Implementation-Title");
        Ok(Self {
            title: title.filter(|_| layout.is_launcher()).map(str::to_owned),
            main: main.map(str::to_owned),
            framework,
            java,
            counts_libraries: is_flat && has_packages && package.is_none(),
            package: package.filter(|_| is_flat),
            own_jars,
            needs_jaxb: has("hibernate-core") && !has_jaxb,
            database: launched.or_else(|| database(&mut archive)),
        })
    }
}

/// The package that marks a service's classes. `main` is its main class, if that lies in the jar.
fn own_package(layout: &Layout, main: Option<&str>, names: &[String]) -> Option<String> {
    if layout.is_launcher() {
        return Some(origin(classes(layout, None)?.packages().first()?));
    }
    let main = main?;
    if LAUNCHERS.iter().any(|it| main.starts_with(it)) {
        let group = origin(maven_group(layout, names)?);
        return classes(layout, Some(&group)).map(|_| group);
    }
    Some(origin(main.rsplit_once('.')?.0))
}

/// The application's classes, or those of them in one package.
fn classes(layout: &Layout, package: Option<&str>) -> Option<Classes> {
    let filter = ClassFilter {
        include: Vec::from_iter(package.map(|package| format!("{package}.*"))),
        ..ClassFilter::default()
    };
    let jars = [layout.application(), vec![layout.jar.clone()]].concat();
    Classes::collect(&jars, &filter).ok()
}

/// The group of the Maven project that built a jar, among those whose files were merged into it.
fn maven_group<'a>(layout: &Layout, names: &'a [String]) -> Option<&'a str> {
    let file = layout.jar.file_name()?.to_str()?;
    let projects = names.iter().filter_map(|name| {
        let project = name.strip_prefix("META-INF/maven/")?;
        project.strip_suffix("/pom.properties")?.split_once('/')
    });
    let is_this = |&(_, artifact): &(&str, &str)| {
        Some(artifact) == layout.manifest.get("Implementation-Title")
            || (file.strip_prefix(artifact)).is_some_and(|rest| rest.starts_with(['-', '.']))
    };
    let (group, _) = projects
        .filter(is_this)
        .max_by_key(|(_, artifact)| artifact.len())?;
    Some(group)
}

/// The part of a package that names who wrote it: `com.shop` in `com.shop.web`.
fn origin(package: &str) -> String {
    let parts = Vec::from_iter(package.split('.'));
    let length = match parts[..] {
        [_, "github" | "gitlab" | "co" | "ac", ..] => 3,
        [domain, ..] if domain.len() <= 3 => 2,
        _ => 1,
    };
    let origin = parts[..length.min(parts.len())].join(".");
    if VENDORS.contains(&origin.as_str()) {
        package.to_owned()
    } else {
        origin
    }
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

fn open(jar: &Path) -> io::Result<ZipArchive<BufReader<std::fs::File>>> {
    Ok(ZipArchive::new(BufReader::new(std::fs::File::open(jar)?))?)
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
