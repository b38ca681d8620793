//! What to change in a descriptor, for the causes of a failed start that are well known.

use std::sync::LazyLock;

use regex::{Captures, Regex};

use super::pattern;

/// A class file's major version is its Java release plus this.
const VERSION_OFFSET: u32 = 44;

pub(super) static PORT_IN_USE: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?i)already (in use|bound)|EADDRINUSE|port .* is in use"));

type Hint = fn(&Captures) -> String;

/// The first that matches is given.
static HINTS: LazyLock<Vec<(Regex, Hint)>> = LazyLock::new(|| {
    let hints: [(&str, Hint); 8] = [
        (
            r#"module ([\w.]+) does not "?(open|export)s? ([\w.]*\w)"#,
            |found| {
                let (module, verb, package) = (&found[1], &found[2], &found[3]);
                format!(
                    "this Java keeps the module {module} closed. Add \
                     \"--add-{verb}s={module}/{package}=ALL-UNNAMED\" to `jvm_args`, or choose an \
                     older Java with `max_java`"
                )
            },
        ),
        (
            r"(NoClassDefFound|ClassNotFound|TypeNotPresent).*(javax.(xml.bind|activation)|com.sun.xml.(internal.)?bind)|Implementation of JAXB",
            |_| {
                "Java 11 dropped JAXB. Add javax.xml.bind:jaxb-api:2.3.1, \
                 org.glassfish.jaxb:jaxb-runtime:2.3.1 and com.sun.activation:javax.activation:1.2.0 \
                 to `boot_maven`, or set `max_java = 8`"
                    .to_owned()
            },
        ),
        (r"UnsupportedClassVersionError.*?version (\d+)", |found| {
            let java = release(&found[1]);
            format!(
                "its class files are for Java {java}, and an older Java ran them. Install that \
                     JDK and set `java = {java}`"
            )
        }),
        (r"Unsupported class file major version (\d+)", |found| {
            format!(
                "one of its libraries cannot read the class files of Java {}. Choose an older Java \
                 with `max_java`, or compile it for one",
                release(&found[1])
            )
        }),
        (PORT_IN_USE.as_str(), |_| {
            "its port is in use. Pass it `{port}` in `args` or `env`, and turn off any second port, \
             such as a management port, that is fixed"
                .to_owned()
        }),
        (
            r"(?i)Communications link failure|Failed to configure a DataSource|Unknown database|database .* does not exist|Unable to (acquire|obtain|open) .*connection|Mongo(Timeout|Socket)|ServerSelection|RedisConnection|(sql|jdbc|hikari|flyway|liquibase|OperationalError)(?s:.*)(refused|UnknownHost|connect timed out)",
            |_| {
                "its database is not there. Start one under `[sidecars.db]`, and pass the service \
                 `{db.host}` and `{db.port}`"
                    .to_owned()
            },
        ),
        (
            r"(?i)Connection refused|ECONNREFUSED|UnknownHost|ENOTFOUND|EAI_AGAIN|Network is unreachable",
            |_| {
                "a server that it needs, such as its database, is not there. Start one under \
                 `[sidecars.NAME]`, and pass the service `{NAME.host}` and `{NAME.port}`"
                    .to_owned()
            },
        ),
        (r"OutOfMemoryError: (Java heap|GC overhead)", |_| {
            "it ran out of memory. Raise -Xmx in `jvm_args`".to_owned()
        }),
    ];
    hints.map(|(sign, hint)| (pattern(sign), hint)).into()
});

/// The hint for an exception and its causes, if one fits.
pub(super) fn for_cause(chain: &str) -> Option<String> {
    (HINTS.iter()).find_map(|(sign, hint)| Some(hint(&sign.captures(chain)?)))
}

fn release(major_version: &str) -> u32 {
    (major_version.parse::<u32>()).map_or(0, |major| major.saturating_sub(VERSION_OFFSET))
}
