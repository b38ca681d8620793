//! The main section of a jar's manifest.

pub(crate) const PATH: &str = "META-INF/MANIFEST.MF";

#[derive(Default)]
pub(crate) struct Manifest {
    lines: Vec<String>,
}

impl Manifest {
    pub(crate) fn parse(bytes: &[u8]) -> Self {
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
}
