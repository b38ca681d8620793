//! This machine in one line, which reports show for those who would reproduce a run.

use tecton_jvm::Jdk;

pub fn describe() -> String {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let (os, arch) = (std::env::consts::OS, std::env::consts::ARCH);
    let processor = field("/proc/cpuinfo", "model name", ':').unwrap_or_else(|| arch.to_owned());
    let system = field("/etc/os-release", "PRETTY_NAME", '=').unwrap_or_else(|| os.to_owned());
    let jdks = Vec::from_iter(Jdk::all().into_iter().map(|jdk| jdk.full_version));
    let java = match jdks.is_empty() {
        true => "no Java".to_owned(),
        false => format!("Java {}", jdks.join(" and ")),
    };
    let plural = if cores == 1 { "" } else { "s" };
    format!("{processor}, {cores} core{plural}, {system}, {java}")
}

fn field(file: &str, name: &str, separator: char) -> Option<String> {
    let text = std::fs::read_to_string(file).ok()?;
    let mut fields = text.lines().filter_map(|line| line.split_once(separator));
    let (_, value) = fields.find(|(key, _)| key.trim() == name)?;
    Some(value.trim().trim_matches('"').to_owned())
}
