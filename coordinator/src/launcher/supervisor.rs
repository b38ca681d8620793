//! Keeps the wanted number of workers running, and gives up where new ones keep dying.

use std::time::{Duration, Instant};

use super::{LaunchError, Launcher};
use crate::RunError;
use crate::dispatch::Dispatch;

const POLL: Duration = Duration::from_millis(50);

pub struct Supervisor {
    launcher: Box<dyn Launcher>,
    wanted: usize,
    /// The most workers to start while no shard ends. Beyond it, workers cannot run here at all.
    max_starts: usize,
    started: usize,
    shards_ended: u64,
}

impl Supervisor {
    pub fn new(launcher: Box<dyn Launcher>, wanted: usize, attempts: u32) -> Self {
        Self {
            launcher,
            wanted,
            // In the worst case every shard that is out kills a worker at each of its attempts.
            max_starts: wanted * (attempts as usize + 1),
            started: 0,
            shards_ended: 0,
        }
    }

    /// Keeps the workers running until the run is over, and then ends them. It blocks.
    pub fn serve(mut self, dispatch: &Dispatch) -> Result<(), RunError> {
        let mut last_unstuck = Instant::now();
        while !dispatch.over.is_cancelled() {
            let (frozen, shards_ended) = dispatch.roll_call();
            self.replace_lost(&frozen, shards_ended)?;
            // Where no worker can run the shards that wait, one that can gets a lease's time to join.
            match dispatch.stuck(self.wanted) {
                None => last_unstuck = Instant::now(),
                Some(_) if last_unstuck.elapsed() < dispatch.timeout => {}
                Some(lacks) => return Err(RunError::Stuck(lacks)),
            }
            std::thread::sleep(POLL);
        }
        Ok(())
    }

    /// Ends the workers that froze, and replaces those that are gone.
    fn replace_lost(&mut self, frozen: &[String], shards_ended: u64) -> Result<(), LaunchError> {
        frozen.iter().for_each(|name| self.launcher.end(name));
        if shards_ended > self.shards_ended {
            (self.shards_ended, self.started) = (shards_ended, 0);
        }
        let alive = self.launcher.alive();
        match (self.wanted.saturating_sub(alive)).min(self.max_starts - self.started) {
            0 if alive == 0 => Err(LaunchError::Exhausted {
                started: self.started,
                hint: self.launcher.hint(),
            }),
            0 => Ok(()),
            count => {
                self.started += count;
                self.launcher.start(count)
            }
        }
    }
}
