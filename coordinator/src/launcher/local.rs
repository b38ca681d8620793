//! Workers as child processes, which speak the same gRPC as any other.

use std::os::unix::process::CommandExt;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use super::{LaunchError, Launcher, Orders, cannot_spawn};

/// How long workers get to remove their instances before they are killed.
const GRACE: Duration = Duration::from_secs(20);
const POLL: Duration = Duration::from_millis(10);

struct Local {
    orders: Orders,
    started: usize,
    children: Vec<(String, Child)>,
}

pub fn open(orders: Orders) -> Result<Box<dyn Launcher>, LaunchError> {
    Ok(Box::new(Local {
        orders,
        started: 0,
        children: Vec::new(),
    }))
}

impl Launcher for Local {
    fn start(&mut self, count: usize) -> Result<(), LaunchError> {
        for _ in 0..count {
            self.started += 1;
            let name = format!("local-{}", self.started);
            let mut command = self.orders.command(&self.orders.program);
            command
                .args(["worker", "--coordinator", &self.orders.local_url])
                .args(["--name", &name, "--child"])
                // The pipe closes however the coordinator ends, and the worker then leaves.
                .stdin(Stdio::piped())
                .stdout(Stdio::null())
                // Ctrl-C reaches the coordinator alone, so it never looks like a failed shard.
                .process_group(0);
            if std::env::var_os("TECTON_LOG").is_none() {
                command.env("TECTON_LOG", "tecton=error");
            }
            let child = command.spawn();
            let child = child.map_err(|cause| cannot_spawn(&command, cause))?;
            self.children.push((name, child));
        }
        Ok(())
    }

    fn alive(&mut self) -> usize {
        (self.children).retain_mut(|(_, child)| matches!(child.try_wait(), Ok(None)));
        self.children.len()
    }

    fn end(&mut self, name: &str) {
        if let Some((_, child)) = self.children.iter_mut().find(|(own, _)| own == name) {
            // This fails only if it has ended already.
            let _ = child.kill();
        }
    }

    fn hint(&self) -> String {
        "What they printed is above".to_owned()
    }
}

impl Drop for Local {
    fn drop(&mut self) {
        for (_, child) in &mut self.children {
            drop(child.stdin.take());
        }
        let start = Instant::now();
        while self.alive() > 0 && start.elapsed() < GRACE {
            std::thread::sleep(POLL);
        }
        for (_, child) in &mut self.children {
            let _ = child.kill();
            let _ = child.wait();
        }
    }
}
