//! What each model adds to the same arm without a model, and what that takes.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use tecton_suite::effort::Effort;
use tecton_suite::{Arm, Run, Service, Trial};

use crate::grid::Grid;
use crate::metric::{self, COST, FAULTS, TOKENS};
use crate::number::{Format, listed};
use crate::{escape, stats, stored};

/// The settings that an arm has, or has otherwise, only because it has a model.
const OF_MODELS: [&str; 7] = [
    "provider",
    "model",
    "context",
    "granularity",
    "templates",
    "mock_tokens",
    "bind_mock",
];

/// A median over repeats, with its 95% interval where there are enough repeats for one.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub median: f64,
    pub interval: Option<(f64, f64)>,
}

/// One arm with a model. A repeat gives one value of each figure, over all services: the mean for
/// coverage, and the sum for the rest.
pub struct Gain<'a> {
    pub arm: &'a Arm,
    /// The arm without a model that it is set against.
    pub baseline: &'a Arm,
    /// The repeats that both arms finished on every service.
    pub repeats: usize,
    /// In points of the run's primary metric.
    pub coverage: Estimate,
    pub faults: Estimate,
    pub cost: Option<Estimate>,
    pub tokens: Option<Estimate>,
    pub typed_tokens: Option<Estimate>,
    pub seconds: Option<Estimate>,
}

/// The gains of a run's models, on the services where all of them were measured.
#[derive(Default)]
pub struct Gains<'a> {
    pub services: Vec<&'a Service>,
    pub all: Vec<Gain<'a>>,
}

/// One figure of a gain.
#[derive(Clone, Copy)]
pub struct Measure {
    pub name: &'static str,
    pub unit: &'static str,
    pub read: fn(&Gain) -> Option<Estimate>,
}

pub const BENEFITS: [Measure; 2] = [
    Measure {
        name: "coverage",
        unit: "points gained",
        read: |it| Some(it.coverage),
    },
    Measure {
        name: "faults",
        unit: "distinct faults gained",
        read: |it| Some(it.faults),
    },
];
const DOLLARS: Measure = Measure {
    name: "cost",
    unit: "US dollars for a repeat",
    read: |it| it.cost,
};
const TOKENS_USED: Measure = Measure {
    name: "tokens",
    unit: "tokens for a repeat",
    read: |it| it.tokens,
};
const TIME: Measure = Measure {
    name: "time",
    unit: "seconds of answers for a repeat",
    read: |it| it.seconds,
};

impl<'a> Gains<'a> {
    /// `folder` is the run's. Without it, the time that answers took is not known.
    pub fn new(grid: &Grid<'a>, folder: Option<&Path>) -> Self {
        let (asking, plain): (Vec<&Arm>, _) = grid
            .measured_arms()
            .into_iter()
            .partition(|arm| arm.model.is_some());
        let pairs = Vec::from_iter(
            asking
                .into_iter()
                .filter_map(|arm| Some([arm, baseline(arm, &plain)?])),
        );
        let services = grid.shared_services(pairs.as_flattened());
        let all = pairs
            .into_iter()
            .filter_map(|pair| gain(grid, folder, &services, pair));
        Self {
            all: all.collect(),
            services,
        }
    }

    /// What gains are set against: cost, or else tokens, and time. Each must be known of two arms.
    pub fn expenses(&self) -> Vec<Measure> {
        let is_known = |measure: &Measure| self.all.iter().filter_map(measure.read).count() > 1;
        let money = [DOLLARS, TOKENS_USED].into_iter().find(is_known);
        money
            .into_iter()
            .chain([TIME].into_iter().filter(is_known))
            .collect()
    }

    /// Whether it has rivals, and none gains at least as much for at most as much while differing in
    /// one of them. Its rivals have the same baseline, and a known expense. The baseline itself
    /// costs nothing, and so beats an arm that gains nothing.
    pub fn is_unbeaten(&self, gain: &Gain, benefit: Measure, expense: Measure) -> bool {
        let point = |it: &Gain| Some(((benefit.read)(it)?.median, (expense.read)(it)?.median));
        let alike = self
            .all
            .iter()
            .filter(|it| it.baseline.name == gain.baseline.name);
        let points = Vec::from_iter(alike.filter_map(point));
        let is_best = |own: (f64, f64)| {
            !points
                .iter()
                .any(|it| *it != own && it.0 >= own.0 && it.1 <= own.1)
        };
        points.len() > 1 && point(gain).is_some_and(|own| own.0 > 0.0 && is_best(own))
    }

    /// What a reader must know before trusting the figures.
    pub fn caveats(&self, grid: &Grid) -> Vec<String> {
        let has_row = |arm: &Arm| self.all.iter().any(|it| it.arm.name == arm.name);
        let arms = grid
            .run
            .arms
            .iter()
            .filter(|it| it.model.is_some() && !has_row(it));
        let services = grid
            .run
            .services
            .iter()
            .filter(|it| !self.services.iter().any(|own| own.name == it.name));
        let has_prices = self.all.iter().any(|it| it.cost.is_some());
        let named = |is_it: &dyn Fn(&Gain) -> bool| {
            Vec::from_iter(
                self.all
                    .iter()
                    .filter(|it| is_it(it))
                    .map(|it| &it.arm.name),
            )
        };
        let all = [
            (
                "Left out, with no finished repeat or no like arm without a model",
                Vec::from_iter(arms.map(|it| &it.name)),
            ),
            (
                "Left out, since an arm finished no trial there",
                Vec::from_iter(services.map(|it| &it.name)),
            ),
            (
                "Not compared on cost, having no prices",
                named(&|it| has_prices && it.cost.is_none()),
            ),
            (
                "Credited with more than the model, having further providers",
                named(&|it| providers(it.arm) != providers(it.baseline)),
            ),
        ];
        let shown = all.into_iter().filter(|(_, names)| !names.is_empty());
        shown
            .map(|(what, names)| format!("{what}: {}.", listed(&names)))
            .collect()
    }
}

/// An arm's providers, but for its model and the random values that every arm falls back to.
fn providers(arm: &Arm) -> BTreeSet<&str> {
    let names = arm.provider.iter().flat_map(|it| it.split('+'));
    names.filter(|it| !["llm", "random"].contains(it)).collect()
}

/// Of the arms that differ from `arm` only in providers, the one whose providers are nearest.
fn baseline<'a>(arm: &Arm, plain: &[&'a Arm]) -> Option<&'a Arm> {
    let others = |arm: &Arm| {
        let mut settings = stored::settings(arm);
        settings.retain(|path, _| {
            !OF_MODELS
                .iter()
                .any(|key| path.split('.').next() == Some(key))
        });
        settings
    };
    let alike = plain
        .iter()
        .filter(|it| it.provider.is_some() && others(it) == others(arm));
    let fewer = alike.filter(|it| providers(it).is_subset(&providers(arm)));
    fewer.rev().max_by_key(|it| providers(it).len()).copied()
}

fn gain<'a>(
    grid: &Grid<'a>,
    folder: Option<&Path>,
    services: &[&Service],
    [arm, baseline]: [&'a Arm; 2],
) -> Option<Gain<'a>> {
    // The arms of one repeat share their seed, so its trials pair up.
    let mut repeats = BTreeMap::<u32, Vec<[&Trial; 2]>>::new();
    for service in services {
        for &own in grid.trials(service, arm) {
            let other = grid
                .trials(service, baseline)
                .iter()
                .find(|it| it.repeat == own.repeat);
            if let Some(other) = other.filter(|it| it.figures().and(own.figures()).is_some()) {
                repeats.entry(own.repeat).or_default().push([own, other]);
            }
        }
    }
    repeats.retain(|_, pairs| pairs.len() == services.len());
    let estimate = |read: &dyn Fn(&[&Trial; 2]) -> Option<f64>| {
        let sums = repeats
            .values()
            .map(|pairs| pairs.iter().map(read).sum::<Option<f64>>());
        let sums: Vec<f64> = sums.collect::<Option<_>>()?;
        Some(Estimate {
            median: stats::median(&sums)?,
            interval: stats::median_interval(&sums),
        })
    };
    let more = |metric: metric::Metric, [own, other]: &[&Trial; 2]| {
        Some((metric.read)(own)? - (metric.read)(other)?)
    };
    Some(Gain {
        arm,
        baseline,
        repeats: repeats.len(),
        coverage: estimate(&|pair| Some(more(grid.primary, pair)? / services.len() as f64))?,
        faults: estimate(&|pair| more(FAULTS, pair))?,
        cost: estimate(&|[own, _]| (COST.read)(own)),
        tokens: estimate(&|[own, _]| (TOKENS.read)(own)),
        typed_tokens: estimate(&|[own, _]| Some(effort(folder?, own)?.typed_tokens as f64)),
        seconds: estimate(&|[own, _]| Some(effort(folder?, own)?.seconds)),
    })
}

/// What asking a live model took for a finished trial. `folder` is its run's.
pub fn effort(folder: &Path, trial: &Trial) -> Option<Effort> {
    metric::usage(trial).filter(|it| !it.replay)?;
    // The other figures do not depend on it.
    let effort = Effort::read(&folder.join(&trial.folder));
    effort.inspect_err(|error| tracing::warn!("{error}")).ok()?
}

/// For the terminal: what each model gained over no model. `folder` is the run's. It is empty
/// unless the run has an arm with a live model, and a like arm without one.
pub fn model_summary(run: &Run, folder: &Path) -> String {
    let grid = Grid::new(run);
    let gains = Gains::new(&grid, Some(folder));
    let lines = gains.all.iter().filter(|it| !grid.is_replay(&it.arm.name)).map(|it| {
        let spent = [
            it.cost.map(|it| format!("${}", Format::Measure.show(it.median))),
            it.tokens.map(|it| format!("{} tokens", Format::Count.show(it.median))),
            it.seconds.map(|it| format!("{} s of answers", Format::Measure.show(it.median))),
        ];
        let [points, faults] = [it.coverage, it.faults].map(|it| Format::Points.show(it.median));
        let (arm, baseline, spent) = (&it.arm.name, &it.baseline.name, Vec::from_iter(spent.into_iter().flatten()));
        format!("Over {baseline}, {arm} gained {points} points and {faults} faults, for {} a repeat.", listed(&spent))
    });
    lines.map(|line| escape::line(&line) + "\n").collect()
}
