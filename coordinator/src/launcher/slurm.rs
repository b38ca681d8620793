//! Workers as a Slurm job array.

use std::io::{Seek, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::time::{Duration, Instant};

use tecton_suite::hash;

use super::{LaunchError, Launcher, Orders, cannot_spawn};
use crate::folder;

const JOB: &str = include_str!("slurm.sh");
/// A cluster's controller is shared, so it is not asked often.
const POLL: Duration = Duration::from_secs(10);

struct Slurm {
    orders: Orders,
    /// Options that pick this folder's jobs, also those of a coordinator that was killed.
    ours: [String; 2],
    alive: usize,
    counted: Instant,
}

pub fn open(orders: Orders) -> Result<Box<dyn Launcher>, LaunchError> {
    if orders.public_url.is_none() {
        tracing::warn!(
            "only Slurm jobs on this machine can reach a coordinator on loopback. \
             For other nodes, add --listen and --tls"
        );
    }
    let logs = orders.folder.join(folder::WORKERS);
    fs_err::create_dir_all(&logs)?;
    let folder = hash::of_bytes(fs_err::canonicalize(logs)?.as_os_str().as_bytes());
    let name = format!("--name=tecton-{}", &folder[..12]);
    let slurm = Slurm {
        orders,
        ours: [name, format!("--user={}", nix::unistd::getuid())],
        alive: 0,
        counted: Instant::now(),
    };
    slurm.cancel(&[]);
    Ok(Box::new(slurm))
}

impl Slurm {
    fn cancel(&self, which: &[&str]) {
        if let Err(error) = output(Command::new("scancel").args(&self.ours).args(which)) {
            tracing::warn!("{error}");
        }
    }
}

impl Launcher for Slurm {
    fn start(&mut self, count: usize) -> Result<(), LaunchError> {
        let orders = &self.orders;
        let mut script = tempfile::tempfile()?;
        script.write_all(JOB.as_bytes())?;
        script.rewind()?;
        let logs = std::path::absolute(orders.folder.join(folder::WORKERS))?;
        let mut sbatch = orders.command("sbatch");
        // The user's options come after those that they may override.
        sbatch
            .args(["--chdir=/tmp", "--output=/dev/null", "--export=ALL"])
            .args(&orders.options)
            .args(["--parsable", &format!("--array=1-{count}")])
            .arg(self.ours[0].replace("--name", "--job-name"))
            .env("TECTON_PROGRAM", &orders.program)
            .env("TECTON_LOGS", logs)
            .env(
                "TECTON_COORDINATOR",
                orders.public_url.as_ref().unwrap_or(&orders.local_url),
            )
            .stdin(script);
        let job = output(&mut sbatch)?;
        tracing::info!("submitted Slurm job {}, an array of {count}", job.trim());
        (self.alive, self.counted) = (self.alive + count, Instant::now());
        Ok(())
    }

    fn alive(&mut self) -> usize {
        if self.counted.elapsed() > POLL {
            let mut squeue = Command::new("squeue");
            (squeue.args(["--noheader", "--array", "--format=%i"])).args(&self.ours);
            // A controller that does not answer is no reason to think that the jobs are gone.
            if let Ok(tasks) = output(&mut squeue) {
                self.alive = tasks.lines().count();
            }
            self.counted = Instant::now();
        }
        self.alive
    }

    fn end(&mut self, name: &str) {
        let is_task = |task: &&str| task.split('_').all(|part| part.parse::<u64>().is_ok());
        if let Some(task) = name.strip_prefix("slurm-").filter(is_task) {
            self.cancel(&[task]);
        }
    }

    fn hint(&self) -> String {
        format!(
            "Nodes that share the disk write to {}; on others, set a file with \
             --launcher-option=--output=FILE",
            self.orders.folder.join(folder::WORKERS).display()
        )
    }
}

impl Drop for Slurm {
    fn drop(&mut self) {
        self.cancel(&[]);
    }
}

fn output(command: &mut Command) -> Result<String, LaunchError> {
    let output = command.process_group(0).output();
    let output = output.map_err(|cause| cannot_spawn(command, cause))?;
    match output.status.success() {
        true => Ok(String::from_utf8_lossy(&output.stdout).into_owned()),
        false => Err(LaunchError::Refused {
            program: command.get_program().display().to_string(),
            message: String::from_utf8_lossy(&output.stderr).trim().to_owned(),
        }),
    }
}
