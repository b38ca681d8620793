//! Probes to lines, branches and methods, by JaCoCo's own analyser in one long-lived JVM.

use std::io::{self, BufRead, BufReader, Write};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

use tecton_suite::coverage::ClassCoverage;
use tecton_suite::{Counter, Coverage};

use crate::javac::{self, Files};
use crate::{Jdk, NoJdk, Probes, ToolError, jacoco};

const SOURCE: &str = include_str!("../java/tecton/Analyser.java");
const RELEASE: u32 = 11;

/// Why coverage could not be counted.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum AnalyserError {
    /// There is no JDK to run it.
    #[error(transparent)]
    Jdk(#[from] NoJdk),
    /// It could not be fetched or compiled.
    #[error(transparent)]
    Tool(#[from] ToolError),
    /// Its JVM could not be started, or has ended.
    #[error("the coverage analyser stopped: {0}")]
    Io(#[from] io::Error),
    /// JaCoCo refused the classes or the probes.
    #[error("JaCoCo cannot analyse {}: {message}", classes.display())]
    Refused {
        /// The archive of classes.
        classes: PathBuf,
        /// JaCoCo's message.
        message: String,
    },
    /// Classes ran under the right names but with other bytes, which JaCoCo would count as 0%.
    #[error(
        "{} of the class files differ from the ones that ran, such as {}. \
         Take the classes from the very build that runs",
        classes.len(), classes[..classes.len().min(3)].join(", ")
    )]
    Mismatch {
        /// The classes.
        classes: Vec<String>,
    },
    /// Not one of the classes ran.
    #[error(
        "none of the classes that count ran. Check that they are this service's, and that it loads the agent"
    )]
    NothingRan,
    /// A class was compiled for a later Java than this JaCoCo knows.
    #[error(
        "JaCoCo {jacoco} cannot read {file}, which has class file version {} (Java {java}). \
         Set TECTON_JACOCO_VERSION to a later JaCoCo, or compile for an earlier Java",
        java + 44
    )]
    TooNew {
        /// The class file's path in a jar.
        file: String,
        /// The Java release that it was compiled for.
        java: u32,
        /// JaCoCo's version.
        jacoco: String,
    },
    /// A class file is cut short or malformed.
    #[error(
        "JaCoCo {jacoco} cannot read {file}, which has class file version {} (Java {java}) and \
         is damaged. Build it again, or leave it out with `classes.exclude`",
        java + 44
    )]
    Damaged {
        /// The class file's path in a jar.
        file: String,
        /// The Java release that it was compiled for.
        java: u32,
        /// JaCoCo's version.
        jacoco: String,
    },
}

/// Coverage, in all and by class.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Analysis {
    /// The totals, as in JaCoCo's reports. A line that two classes share counts once.
    pub coverage: Coverage,
    /// Each class that has code, those with the most missed lines first.
    pub classes: Vec<ClassCoverage>,
}

/// A running analyser, which ends when it is dropped. Its calls block.
#[derive(Debug)]
pub struct Analyser {
    jvm: Child,
    requests: ChildStdin,
    answers: BufReader<ChildStdout>,
}

impl Analyser {
    /// Starts the JVM, after fetching JaCoCo and compiling the analyser on first use.
    pub fn start() -> Result<Self, AnalyserError> {
        let jdk = Jdk::with_compiler(RELEASE)?;
        let mut classpath = jacoco::libraries()?;
        let source = Files::from([("tecton/Analyser.java".to_owned(), SOURCE.into())]);
        classpath.push(javac::compile(&jdk, RELEASE, &source, &classpath)?);
        let mut jvm = Command::new(jdk.tool("java"))
            .args([
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "-XX:-UsePerfData",
            ])
            // The JVM's own warnings would otherwise land among the answers.
            .args([
                "-Xlog:disable",
                "-XX:+DisplayVMOutputToStderr",
                "-classpath",
            ])
            .arg(std::env::join_paths(classpath).map_err(io::Error::other)?)
            .arg("tecton.Analyser")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            // Ctrl-C must not end it under a trial. It ends by itself when our pipe closes.
            .process_group(0)
            .spawn()?;
        let pipes = jvm.stdin.take().zip(jvm.stdout.take());
        let (requests, answers) = pipes.ok_or(io::Error::from(io::ErrorKind::BrokenPipe))?;
        Ok(Self {
            jvm,
            requests,
            answers: BufReader::new(answers),
        })
    }

    /// The coverage of a whole trial, against an archive from [`crate::Classes::write`].
    pub fn analyse(&mut self, classes: &Path, probes: &Probes) -> Result<Analysis, AnalyserError> {
        let analysis = self.ask(classes, probes, &[])?;
        match analysis.coverage.methods.covered {
            0 => Err(AnalyserError::NothingRan),
            _ => Ok(analysis),
        }
    }

    /// The totals part of the way through a trial, when it may be that nothing has run yet.
    pub fn count(&mut self, classes: &Path, probes: &Probes) -> Result<Coverage, AnalyserError> {
        Ok(self.ask(classes, probes, &[])?.coverage)
    }

    /// Writes JaCoCo's pages of annotated source into `out`, with `index.html` on top.
    /// A class's file is looked for anywhere below the `source` folder.
    pub fn annotate(
        &mut self,
        classes: &Path,
        probes: &Probes,
        title: &str,
        source: &Path,
        out: &Path,
    ) -> Result<(), AnalyserError> {
        let page = [title, &source.to_string_lossy(), &out.to_string_lossy()];
        self.ask(classes, probes, &page).map(drop)
    }

    /// One exchange of the protocol that `Analyser.java` describes.
    fn ask(
        &mut self,
        classes: &Path,
        probes: &Probes,
        page: &[&str],
    ) -> Result<Analysis, AnalyserError> {
        let (archive, exec) = (classes.to_string_lossy(), probes.to_bytes());
        let mut request = vec![2 + page.len() as u8];
        for field in [archive.as_bytes(), &exec]
            .into_iter()
            .chain(page.iter().map(|text| text.as_bytes()))
        {
            request.extend((field.len() as u32).to_be_bytes());
            request.extend(field);
        }
        self.requests.write_all(&request)?;
        let (mut analysis, mut mismatched) = (Analysis::default(), Vec::new());
        for line in (&mut self.answers).lines() {
            match line?.split_once(' ') {
                Some(("class", rest)) => {
                    let (coverage, name) = counters(rest)?;
                    analysis.classes.push(ClassCoverage {
                        name: name.to_owned(),
                        coverage,
                    });
                }
                Some(("mismatch", name)) => mismatched.push(name.to_owned()),
                Some(("total", _)) if !mismatched.is_empty() => {
                    mismatched.sort();
                    return Err(AnalyserError::Mismatch {
                        classes: mismatched,
                    });
                }
                Some(("total", rest)) => {
                    analysis.coverage = counters(rest)?.0;
                    analysis.classes.sort_by(|a, b| {
                        let missed = |class: &ClassCoverage| class.coverage.lines.missed();
                        missed(b).cmp(&missed(a)).then_with(|| a.name.cmp(&b.name))
                    });
                    return Ok(analysis);
                }
                Some(("error", message)) => {
                    let (classes, message) = (classes.to_owned(), message.to_owned());
                    return Err(AnalyserError::Refused { classes, message });
                }
                _ => return Err(io::Error::from(io::ErrorKind::InvalidData).into()),
            }
        }
        Err(io::Error::from(io::ErrorKind::UnexpectedEof).into())
    }
}

impl Drop for Analyser {
    fn drop(&mut self) {
        // Both fail only if the JVM is gone already.
        let _ = self.jvm.kill();
        let _ = self.jvm.wait();
    }
}

/// Six numbers, and the name that follows them.
fn counters(line: &str) -> io::Result<(Coverage, &str)> {
    let mut words = line.splitn(7, ' ');
    let mut number = || {
        words
            .next()
            .unwrap_or_default()
            .parse()
            .map_err(io::Error::other)
    };
    let mut counter = || {
        io::Result::Ok(Counter {
            covered: number()?,
            total: number()?,
        })
    };
    let coverage = Coverage {
        lines: counter()?,
        branches: counter()?,
        methods: counter()?,
    };
    Ok((coverage, words.next().unwrap_or_default()))
}
