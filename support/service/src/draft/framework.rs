//! How common frameworks are told where to listen.

use serde_json::Value;

pub(super) struct Framework {
    pub name: &'static str,
    /// Any of these in the name of a jar's entry or library shows the framework.
    pub marks: &'static [&'static str],
    /// Its settings, given the configuration file among the service's arguments, if there is one.
    pub listen: fn(Option<&Value>) -> Listen,
}

/// What makes a service listen on `{host}` and `{port}`.
#[derive(Default)]
pub(super) struct Listen {
    pub args: &'static [&'static str],
    pub jvm_args: Vec<String>,
    /// A port that cannot be changed, and what the user can do about that.
    pub fixed: Option<(u16, &'static str)>,
}

pub(super) const SPRING_BOOT: Framework = Framework {
    name: "Spring Boot",
    marks: &["org/springframework/boot/", "spring-boot-"],
    listen: |_| Listen {
        args: &["--server.address={host}", "--server.port={port}"],
        ..Listen::default()
    },
};

/// Spring Boot is last, because the others can carry its annotations.
pub(super) const FRAMEWORKS: &[Framework] = &[
    Framework {
        name: "Quarkus",
        marks: &["io/quarkus/", "io.quarkus."],
        listen: |_| properties("quarkus.http"),
    },
    Framework {
        name: "Micronaut",
        marks: &["io/micronaut/", "micronaut-core"],
        listen: |_| properties("micronaut.server"),
    },
    Framework {
        name: "Dropwizard",
        marks: &["io/dropwizard/jetty/", "dropwizard-jetty"],
        listen: dropwizard,
    },
    SPRING_BOOT,
];

fn properties(prefix: &str) -> Listen {
    Listen {
        jvm_args: vec![
            format!("-D{prefix}.host={{host}}"),
            format!("-D{prefix}.port={{port}}"),
        ],
        ..Listen::default()
    }
}

/// Dropwizard overrides an item of a list only if its configuration file has that item. With no
/// file, the defaults stand in for one.
fn dropwizard(configuration: Option<&Value>) -> Listen {
    let mut listen = Listen {
        args: &["server"],
        ..Listen::default()
    };
    let server = configuration.map(|file| &file["server"]);
    let mut connectors = Vec::new();
    if let Some(simple) = server.filter(|server| server["type"] == "simple") {
        if simple["connector"].is_null() {
            listen
                .jvm_args
                .push("-Ddw.server.connector.type=http".to_owned());
        }
        connectors.push(("connector".to_owned(), "{port}"));
    } else {
        for (list, port) in [
            ("applicationConnectors", "{port}"),
            ("adminConnectors", "0"),
        ] {
            if server.is_none_or(|server| server[list][0].is_object()) {
                connectors.push((format!("{list}[0]"), port));
            } else {
                let advice = "list both `server.applicationConnectors` and \
                              `server.adminConnectors` in its configuration file";
                listen.fixed = Some((8080, advice));
            }
        }
    }
    for (connector, port) in connectors {
        listen.jvm_args.extend([
            format!("-Ddw.server.{connector}.bindHost={{host}}"),
            format!("-Ddw.server.{connector}.port={port}"),
        ]);
    }
    listen
}
