//! JaCoCo, Maven and the JDK.
//!
//! A worker needs only [`agent`], [`Probes`] and a [`Jdk`]. Downloading, compiling and counting
//! happen once, on the coordinator.

pub mod agent;
mod analyser;
mod classes;
pub mod instrument;
pub mod jacoco;
pub mod javac;
mod jdk;
pub mod maven;
mod pattern;
mod probes;
mod readable;
pub mod snapshot;
mod tool;

pub use analyser::{Analyser, AnalyserError, Analysis};
pub use classes::{ClassFilter, Classes, ClassesError};
pub use jdk::{Jdk, NoJdk};
pub use pattern::matches;
pub use probes::{ExecError, Probes};
pub use readable::{check_readable, java_release};
pub use tool::ToolError;
