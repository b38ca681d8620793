//! Keeping a launcher's workers at full strength, without starting doomed ones for ever.

use std::time::{Duration, Instant};

use super::{LaunchError, Launcher};
use crate::RunError;
use crate::dispatch::Dispatch;

const POLL: Duration = Duration::from_millis(50);

pub struct Crew {
    launcher: Box<dyn Launcher>,
    strength: usize,
    /// The most workers to start while no shard ends.
    allowance: usize,
    started: usize,
    shards_ended: u64,
}

impl Crew {
    pub fn new(launcher: Box<dyn Launcher>, strength: usize, attempts: u32) -> Self {
        Self {
            launcher,
            strength,
            // Each worker's shard may kill a worker at every attempt before it is given up.
            allowance: strength * (attempts as usize + 1),
            started: 0,
            shards_ended: 0,
        }
    }

    /// Keeps the workers until the run is over, and then ends them. It blocks.
    pub fn serve(mut self, dispatch: &Dispatch) -> Result<(), RunError> {
        let mut unstuck = Instant::now();
        while !dispatch.over.is_cancelled() {
            let (frozen, shards_ended) = dispatch.roll_call();
            self.tend(&frozen, shards_ended)?;
            // Another worker gets as long to join as a silent one gets to speak.
            match dispatch.stuck(self.strength) {
                None => unstuck = Instant::now(),
                Some(_) if unstuck.elapsed() < dispatch.timeout => {}
                Some(lacks) => return Err(RunError::Stuck(lacks)),
            }
            std::thread::sleep(POLL);
        }
        Ok(())
    }

    /// Ends the workers that froze, and replaces those that are gone.
    fn tend(&mut self, frozen: &[String], shards_ended: u64) -> Result<(), LaunchError> {
        frozen.iter().for_each(|name| self.launcher.end(name));
        if shards_ended > self.shards_ended {
            (self.shards_ended, self.started) = (shards_ended, 0);
        }
        let alive = self.launcher.alive();
        match (self.strength.saturating_sub(alive)).min(self.allowance - self.started) {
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
