//! Learns from a service's answers, and freezes a suite of independent tests.
//!
//! A [`Learner`] does no I/O. It proposes a round, which is an ordinary suite, and is told the
//! exchanges that came of it:
//!
//! ```no_run
//! # use tecton_generator::{Options, Pool, Spec};
//! # use tecton_learning::{Instances, Learner, Learning};
//! # use tecton_suite::{Annotations, Exchange, Suite, exchanges::Observation};
//! # fn send(_: &Suite, _: &Annotations) -> (Vec<(Exchange, Observation)>, f64) { (Vec::new(), 0.0) }
//! # let (spec, pool) = (Spec::load("openapi.yaml")?, Pool::default());
//! let mut learner = Learner::new(&spec, &pool, &Options::best(), Learning::default(), Instances::Fresh)?;
//! while let Some(round) = learner.next_round() {
//!     let (exchanges, seconds) = send(&round.suite, &round.annotations);
//!     learner.learn(round, &exchanges, seconds);
//! }
//! let (suite, annotations) = learner.freeze();
//! suite.write_annotated("frozen".as_ref(), &annotations)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! `propose` decides what a round sends, `review` reads what came back into the [`Knowledge`], and
//! `writer` turns requests into a suite with its set-up.

mod consult;
mod deleted;
mod form;
mod knowledge;
mod learner;
mod names;
mod phase;
mod propose;
mod request;
mod review;
mod settings;
mod writer;

pub use consult::Refusal;
pub use knowledge::{FILE, Knowledge};
pub use learner::{Learner, Round};
pub use settings::{Instances, Learning};
