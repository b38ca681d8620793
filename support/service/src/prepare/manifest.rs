//! The main section of a jar's manifest.

use std::io::{self, BufReader, Read};
use std::path::Path;

const PATH: &str = "META-INF/MANIFEST.MF";
/// The JVM refuses a larger manifest.
const MAX_BYTES: u64 = 16_000_000;

#[derive(Default)]
pub(crate) struct Manifest {
    lines: Vec<String>,
}

impl Manifest {
    /// A jar's manifest, which is empty where it has none.
    pub(crate) fn of_jar(jar: &Path) -> io::Result<Self> {
        let mut archive = zip::ZipArchive::new(BufReader::new(std::fs::File::open(jar)?))?;
        let mut bytes = Vec::new();
        if let Ok(entry) = archive.by_name(PATH) {
            entry.take(MAX_BYTES).read_to_end(&mut bytes)?;
        }
        Ok(Self::parse(&bytes))
    }

    fn parse(bytes: &[u8]) -> Self {
        let text = String::from_utf8_lossy(bytes).replace("\r\n", "\n");
        // Lines are wrapped at 72 bytes, and go on after one space.
        let text = text.replace("\n ", "");
        let main = text.lines().take_while(|line| !line.is_empty());
        Self {
            lines: main.map(str::to_owned).collect(),
        }
    }

    pub(crate) fn get(&self, key: &str) -> Option<&str> {
        let mut pairs = self.lines.iter().filter_map(|line| line.split_once(':'));
        let (_, value) = pairs.find(|(name, _)| name.eq_ignore_ascii_case(key))?;
        Some(value.trim())
    }

    pub(crate) fn words(&self, key: &str) -> impl Iterator<Item = &str> {
        self.get(key).unwrap_or_default().split_whitespace()
    }

    /// The JVM arguments that stand for the settings that apply under `-jar` only.
    pub(crate) fn jvm_args(&self) -> Vec<String> {
        let flags = |key, flag| {
            (self.words(key)).map(move |package| format!("--{flag}={package}=ALL-UNNAMED"))
        };
        Vec::from_iter(flags("Add-Opens", "add-opens").chain(flags("Add-Exports", "add-exports")))
    }
}
