//! Operations that got much slower or faster. Machines vary, so this never fails a run.

use tecton_suite::trial::OperationFigures;

use super::ServicePair;
use super::finding::{Finding, Kind};
use crate::number::Format;
use crate::{stats, stored};

const MIN_RATIO: f64 = 1.5;
const MIN_MILLISECONDS: f64 = 2.0;

pub fn findings(service: &ServicePair) -> Vec<Finding> {
    let base = stored::operations(service.arms.iter().flat_map(|arm| &arm.base).copied());
    let new = stored::operations(service.arms.iter().flat_map(|arm| &arm.new).copied());
    let shift = |(operation, seen): (&&str, &Vec<&OperationFigures>)| {
        let (was, now) = (milliseconds(seen)?, milliseconds(new.get(operation)?)?);
        let (low, high) = (was.min(now), was.max(now));
        (high >= low * MIN_RATIO && high - low >= MIN_MILLISECONDS).then(|| {
            let [was, now] = [was, now].map(|time| Format::Measure.show(time));
            let detail = format!("the median went from {was} ms to {now} ms");
            Finding::new(Kind::LatencyShift, service.name, operation, &detail)
        })
    };
    base.iter().filter_map(shift).collect()
}

fn milliseconds(seen: &[&OperationFigures]) -> Option<f64> {
    let medians = seen
        .iter()
        .filter_map(|op| Some(op.latency?.p50_us as f64 / 1e3));
    stats::median(&medians.collect::<Vec<_>>())
}
