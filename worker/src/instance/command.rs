//! A program's command lines and environment, with placeholders filled in.

use std::collections::HashMap;
use std::net::SocketAddr;

use tecton_service::bundle::{Agent, Java, Launch, Program};
use tecton_service::{Bundle, placeholder};

use crate::runtime::{Place, Script};

/// JVM flags for a quick start. An instance lives for seconds, too briefly for the optimising
/// compiler to pay off. A flag belongs here only if it changes speed alone: without bytecode
/// verification, for one, a class that lacks a library loads where it should fail.
const QUICK_START: [&str; 4] = [
    "-XX:TieredStopAtLevel=1",
    "-XX:-UsePerfData",
    "-XX:MetaspaceSize=256m",
    // Spring Boot would warm up, on a second core, libraries that the service may never use.
    "-Dspring.backgroundpreinitializer.ignore=true",
];

/// A JVM refuses two collectors, so this one yields to a descriptor's.
const COLLECTOR: &str = "-XX:+UseSerialGC";

/// The JVM drops the trace of an exception that is thrown often, which would split its fault.
const KEEP_TRACES: &str = "-XX:-OmitStackTraceInFastThrow";

/// The same on every machine, so that the same suite gives the same figures.
const ENVIRONMENT: [(&str, &str); 2] = [("LANG", "C.UTF-8"), ("TZ", "UTC")];

pub(super) struct Commands<'a> {
    pub(super) bundle: &'a Bundle,
    pub(super) program: &'a Program,
    pub(super) place: &'a Place,
    pub(super) agent: Option<&'a Agent>,
    /// The hosts and ports of the sidecars that are up, by their placeholders.
    pub(super) addresses: &'a HashMap<String, String>,
}

impl Commands<'_> {
    /// What starts the program. A JVM also gets the argument about its class-data archive.
    pub(super) fn main(&self, archive: Option<String>) -> Script {
        let mut command = match &self.program.launch {
            Launch::Java(java) => self.java(java, archive),
            Launch::Command(words) => self.fill_all(words),
            Launch::Image => Vec::new(),
        };
        command.extend(self.fill_all(&self.program.args));
        let setup = self.program.setup.iter().map(|words| self.fill_all(words));
        Script {
            setup: setup.collect(),
            command,
            stdin: None,
        }
    }

    /// A command that checks or loads the program.
    pub(super) fn beside(&self, command: &[String], stdin: Option<&str>) -> Script {
        Script {
            setup: Vec::new(),
            command: self.fill_all(command),
            stdin: stdin.map(|file| self.fill(file)),
        }
    }

    pub(super) fn env(&self) -> Vec<(String, String)> {
        let own = &self.program.env;
        let defaults = ENVIRONMENT
            .iter()
            .filter(|(name, _)| !own.contains_key(*name));
        let mut env =
            Vec::from_iter(defaults.map(|&(name, value)| (name.to_owned(), value.to_owned())));
        env.extend(
            own.iter()
                .map(|(name, value)| (name.clone(), self.fill(value))),
        );
        let words = match &self.program.launch {
            Launch::Java(_) => return env,
            Launch::Command(words) => &words[..],
            Launch::Image => &[],
        };
        let placed = (words.iter().chain(&self.program.args).chain(own.values()))
            .any(|text| text.contains("{agent}"));
        if let Some(agent) = self.agent_argument().filter(|_| !placed) {
            const NAME: &str = "JAVA_TOOL_OPTIONS";
            let given = env
                .extract_if(.., |(name, _)| name == NAME)
                .next()
                .unwrap_or_default()
                .1;
            env.push((
                NAME.to_owned(),
                format!("\"{agent}\" {KEEP_TRACES} {given}"),
            ));
        }
        env
    }

    /// The `java` and class paths to make an archive for, unless an agent would make it useless.
    pub(super) fn archivable(&self) -> Option<Vec<String>> {
        let Launch::Java(java) = &self.program.launch else {
            return None;
        };
        let mut texts = java.jvm_args.iter().chain(self.program.env.values());
        let own_way = texts.any(|text| {
            ["agent", "-Xshare", "SharedArchive"]
                .iter()
                .any(|word| text.contains(word))
        });
        let fits = java.tune
            && java.main.is_some()
            && !own_way
            && (java.instrumented || self.agent.is_none());
        fits.then(|| [vec![self.place.java.clone()], self.class_paths(java)].concat())
    }

    fn java(&self, java: &Java, archive: Option<String>) -> Vec<String> {
        let mut words = vec![self.place.java.clone(), KEEP_TRACES.to_owned()];
        words.push(format!("-Djava.io.tmpdir={}", self.place.temporary));
        if java.tune {
            words.extend(QUICK_START.map(String::from));
            // The JVM also reads options from variables such as JAVA_TOOL_OPTIONS.
            let texts = java.jvm_args.iter().chain(self.program.env.values());
            let has_collector = (texts.flat_map(|text| text.split_whitespace()))
                .any(|word| word.starts_with("-XX:+Use") && word.ends_with("GC"));
            words.extend((!has_collector).then(|| COLLECTOR.to_owned()));
        }
        words.extend(archive);
        if java.instrumented {
            words.extend(tecton_jvm::instrument::arguments(self.agent_address()));
        } else if !java.jvm_args.iter().any(|word| word.contains("{agent}")) {
            words.extend(self.agent_argument());
        }
        words.extend(self.fill_all(&java.jvm_args));
        words.extend(self.class_paths(java));
        words.extend(java.main.clone());
        words
    }

    fn class_paths(&self, java: &Java) -> Vec<String> {
        let joined =
            |jars: Vec<&String>| Vec::from_iter(jars.iter().map(|jar| self.file(jar))).join(":");
        let runtime = self
            .agent
            .filter(|_| java.instrumented)
            .map(|agent| &agent.jar);
        let boot = joined(java.boot.iter().collect());
        let mut words =
            Vec::from_iter((!boot.is_empty()).then(|| format!("-Xbootclasspath/a:{boot}")));
        words.push(if java.main.is_some() { "-cp" } else { "-jar" }.to_owned());
        words.push(joined(java.classpath.iter().chain(runtime).collect()));
        words
    }

    fn agent_address(&self) -> SocketAddr {
        SocketAddr::new(self.place.host, self.place.agent_port)
    }

    fn agent_argument(&self) -> Option<String> {
        let listen = self.agent_address();
        (self.agent).map(|agent| {
            tecton_jvm::agent::argument(&self.file(&agent.jar), listen, &agent.includes)
        })
    }

    fn file(&self, path: &str) -> String {
        format!("{}/{path}", self.place.files)
    }

    fn fill_all(&self, words: &[String]) -> Vec<String> {
        words.iter().map(|word| self.fill(word)).collect()
    }

    fn fill(&self, text: &str) -> String {
        let values = self.placeholders();
        placeholder::fill(text, |word| values.get(word).cloned())
    }

    /// What each placeholder stands for.
    pub(super) fn placeholders(&self) -> HashMap<String, String> {
        let own = [
            ("host", self.place.host.to_string()),
            ("port", self.place.port.to_string()),
            ("data", self.place.data.clone()),
            ("synthesised", self.place.data.clone()),
            ("rows", "/dev/null".to_owned()),
        ];
        let own = own
            .into_iter()
            .chain(self.agent_argument().map(|it| ("agent", it)));
        let mut values = self.addresses.clone();
        values.extend(own.map(|(word, value)| (word.to_owned(), value)));
        values
            .extend((self.bundle.named.iter()).map(|(word, path)| (word.clone(), self.file(path))));
        values
    }
}
