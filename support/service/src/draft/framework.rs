//! How common frameworks are told where to listen.

pub(super) struct Framework {
    pub name: &'static str,
    /// Any of these in the name of a jar's entry or library shows the framework.
    pub marks: &'static [&'static str],
    pub args: &'static [&'static str],
    pub jvm_args: &'static [&'static str],
}

pub(super) const FRAMEWORKS: &[Framework] = &[
    Framework {
        name: "Spring Boot",
        marks: &["org/springframework/boot/", "spring-boot-"],
        args: &["--server.address={host}", "--server.port={port}"],
        jvm_args: &[],
    },
    Framework {
        name: "Quarkus",
        marks: &["io/quarkus/", "io.quarkus."],
        args: &[],
        jvm_args: &["-Dquarkus.http.host={host}", "-Dquarkus.http.port={port}"],
    },
    Framework {
        name: "Micronaut",
        marks: &["io/micronaut/", "micronaut-core"],
        args: &[],
        jvm_args: &[
            "-Dmicronaut.server.host={host}",
            "-Dmicronaut.server.port={port}",
        ],
    },
    Framework {
        name: "Dropwizard",
        marks: &["io/dropwizard/jetty/", "dropwizard-jetty"],
        args: &["server"],
        jvm_args: &[
            "-Ddw.server.applicationConnectors[0].bindHost={host}",
            "-Ddw.server.applicationConnectors[0].port={port}",
            "-Ddw.server.adminConnectors[0].bindHost={host}",
            "-Ddw.server.adminConnectors[0].port=0",
        ],
    },
];
