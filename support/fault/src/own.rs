//! Tells the service's own frames from those of its libraries.

use std::collections::HashSet;

use crate::trace::Frame;

/// The packages of the JVM and its languages.
const PLATFORM: &[&str] = &[
    "java.", "javax.", "jakarta.", "jdk.", "sun.", "com.sun.", "kotlin.", "kotlinx.", "scala.",
    "groovy.", "clojure.",
];

/// The packages of common frameworks, for services whose classes we have not seen.
const LIBRARIES: &[&str] = &[
    "akka.",
    "ch.qos.",
    "com.fasterxml.",
    "com.google.",
    "com.mongodb.",
    "com.mysql.",
    "com.zaxxer.",
    "feign.",
    "io.dropwizard.",
    "io.grpc.",
    "io.javalin.",
    "io.ktor.",
    "io.micrometer.",
    "io.micronaut.",
    "io.netty.",
    "io.quarkus.",
    "io.smallrye.",
    "io.undertow.",
    "io.vertx.",
    "net.bytebuddy.",
    "okhttp3.",
    "oracle.",
    "org.apache.",
    "org.aspectj.",
    "org.bson.",
    "org.codehaus.",
    "org.eclipse.",
    "org.glassfish.",
    "org.h2.",
    "org.hibernate.",
    "org.hsqldb.",
    "org.jboss.",
    "org.jooq.",
    "org.json.",
    "org.mariadb.",
    "org.modelmapper.",
    "org.mybatis.",
    "org.postgresql.",
    "org.slf4j.",
    "org.springframework.",
    "org.sqlite.",
    "org.thymeleaf.",
    "org.xnio.",
    "org.yaml.",
    "reactor.",
    "redis.",
    "tools.jackson.",
];

/// What the path of a script holds when it belongs to a library or to the interpreter.
const LIBRARY_PATHS: &[&str] = &[
    "site-packages",
    "dist-packages",
    "/lib/python",
    "node_modules",
    "node:",
    "<",
];

/// Which code is the service's own.
#[derive(Clone, Debug)]
pub struct OwnCode {
    /// Top-level classes, with dots.
    classes: HashSet<String>,
}

impl OwnCode {
    /// These classes and those nested in them, named as `a.b.C`, `a/b/C` or `a/b/C.class`.
    pub fn classes(names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let dotted =
            |name: &str| top_level(name.strip_suffix(".class").unwrap_or(name)).replace('/', ".");
        Self {
            classes: names
                .into_iter()
                .map(|name| dotted(name.as_ref()))
                .collect(),
        }
    }

    /// Any code that is not the platform's or a well-known library's.
    pub fn unknown() -> Self {
        Self {
            classes: HashSet::new(),
        }
    }

    pub(crate) fn holds(&self, frame: &Frame) -> bool {
        match frame {
            Frame::Script { path, .. } => !LIBRARY_PATHS.iter().any(|part| path.contains(part)),
            Frame::Jvm { .. } if frame.is_generated() => false,
            Frame::Jvm { class, .. } if self.classes.is_empty() => {
                !is_platform(frame) && !LIBRARIES.iter().any(|package| class.starts_with(package))
            }
            Frame::Jvm { class, .. } => self.classes.contains(top_level(class)),
        }
    }
}

/// Whether a frame belongs to the JVM, where it says little about who is at fault.
pub(crate) fn is_platform(frame: &Frame) -> bool {
    matches!(frame, Frame::Jvm { class, .. } if PLATFORM.iter().any(|name| class.starts_with(name)))
}

fn top_level(class: &str) -> &str {
    class.split_once('$').map_or(class, |(outer, _)| outer)
}
