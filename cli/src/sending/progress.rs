//! The progress of sending.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use tecton_coordinator::Event;

use crate::log;

/// Without a terminal, progress is a plain line this often.
const PROGRESS_GAP: Duration = Duration::from_secs(10);

/// A bar on a terminal and plain lines elsewhere, with a line for each round.
pub struct Progress {
    bar: ProgressBar,
    printed: Instant,
    faults: usize,
}

impl Progress {
    pub(super) fn new() -> Self {
        let style =
            ProgressStyle::with_template("{bar:20} {pos} of {len} tests, about {eta} left{msg}");
        let bar = ProgressBar::new(0).with_style(style.unwrap_or(ProgressStyle::default_bar()));
        log::print_above(&bar);
        let printed = Instant::now();
        Self {
            bar,
            printed,
            faults: 0,
        }
    }

    pub fn show(&mut self, event: Event) {
        match event {
            Event::Sent { tests, of, faults } => {
                if faults != std::mem::replace(&mut self.faults, faults) {
                    self.bar.set_message(format!("; faults so far: {faults}"));
                }
                if tests == 1 {
                    self.bar.reset();
                    self.bar.set_length(of);
                }
                self.bar.set_position(tests);
                if !self.bar.is_hidden() || self.printed.elapsed() < PROGRESS_GAP {
                    return;
                }
                let left = self.bar.eta().as_secs();
                tracing::info!(
                    "{tests} of {of} tests, about {left} s left{}",
                    self.bar.message()
                );
            }
            Event::Round {
                number,
                requests,
                seconds,
                accepted,
                operations,
            } => tracing::info!(
                "round {number}: {requests} requests in {seconds:.1} s; {accepted} of {operations} operations have accepted one"
            ),
            _ => return,
        }
        self.printed = Instant::now();
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
