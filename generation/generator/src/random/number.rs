//! Numbers within bounds, counted in whole steps so that nothing is rounded.

use indexmap::IndexSet;
use rand::RngExt;
use serde_json::{Number, Value};

use crate::schema::format::integer_range;
use crate::schema::number::Decimal;
use crate::seed::Rng;
use crate::{Bound, Constraints};

/// The allowed numbers are `step` times each of `low..=high`.
struct Grid {
    step: Decimal,
    low: i128,
    high: i128,
}

impl Grid {
    fn new(constraints: &Constraints, whole: bool) -> Option<Self> {
        let range = constraints.format.as_deref().and_then(integer_range);
        let unit = (whole || range.is_some()).then_some(Decimal::ONE);
        let mut steps = constraints.multiple_of.iter().map(Decimal::of).chain(unit);
        let range = range.unwrap_or((i64::MIN.into(), u64::MAX.into()));
        if let Some(first) = steps.next() {
            let step = steps.try_fold(first, Decimal::common_multiple)?;
            let grid = Self::with_step(constraints, step, whole.then_some(range));
            return (grid.low <= grid.high).then_some(grid);
        }
        // Any number will do: the coarsest decimal places that leave a choice.
        let exponents = (-40..=-1).rev().chain((1..300).step_by(8));
        let steps = exponents.map(|exponent| Decimal::new(1, exponent));
        let mut grids = steps.map(|step| Self::with_step(constraints, step, None));
        grids.find(|grid| {
            grid.high.saturating_sub(grid.low) >= 8 && grid.low.max(-grid.high) < 1 << 50
        })
    }

    fn with_step(constraints: &Constraints, step: Decimal, range: Option<(i128, i128)>) -> Self {
        let (mut low, mut high) = (-1_i128 << 100, 1_i128 << 100);
        let inclusive = |digits| (Decimal::new(digits, 0), false);
        let stated = |bound: &Bound| (Decimal::of(&bound.value), bound.exclusive);
        let (least, greatest) = range.unzip();
        let minima = constraints.minimum.iter().map(stated);
        for (bound, exclusive) in minima.chain(least.map(inclusive)) {
            let (steps, exact) = bound.divide(step);
            low = low.max(steps.saturating_add(i128::from(exclusive || !exact)));
        }
        let maxima = constraints.maximum.iter().map(stated);
        for (bound, exclusive) in maxima.chain(greatest.map(inclusive)) {
            let (steps, exact) = bound.divide(step);
            high = high.min(steps.saturating_sub(i128::from(exclusive && exact)));
        }
        Self { step, low, high }
    }

    fn at(&self, count: i128) -> Option<Value> {
        self.step.times(count).map(Value::Number)
    }
}

/// A small positive number where the bounds allow one, and otherwise one near them.
pub(super) fn draw(
    constraints: &Constraints,
    whole: bool,
    failures: usize,
    rng: &mut Rng,
) -> Option<Value> {
    let Some(grid) = Grid::new(constraints, whole) else {
        return Some(constraints.minimum.clone()?.value.into());
    };
    let scale = if grid.step.exponent < 0 { 10 } else { 1 };
    let is_small = failures < 4 && rng.random_bool(0.5);
    let widened = 99 + failures as i128 * 20;
    let width = scale * if is_small { 9 } else { widened };
    let is_negative = failures > 8 && rng.random_bool(0.5);
    let anchor = if is_negative { -width } else { 1 };
    let low = anchor.min(grid.high - width).max(grid.low);
    let value = grid.at(rng.random_range(low..=grid.high.min(low + width)))?;
    // Many validators divide in binary, where 0.07 is no multiple of 0.01.
    let divides = |step: &Number| {
        let floats = value.as_f64().zip(step.as_f64());
        floats.is_some_and(|(value, step)| (value / step).fract() == 0.0)
    };
    (failures > 30 || constraints.multiple_of.iter().all(divides)).then_some(value)
}

/// The stated bounds, and then the numbers at which programs tend to go wrong.
pub(super) fn edges(constraints: &Constraints, whole: bool) -> Vec<Value> {
    let Some(grid) = Grid::new(constraints, whole) else {
        return Vec::new();
    };
    let is_stepped = whole || !constraints.multiple_of.is_empty();
    let edge = |bound: &Option<Bound>, count| match bound.as_ref()? {
        bound if is_stepped || bound.exclusive => grid.at(count),
        bound => Some(bound.value.clone().into()),
    };
    let mut edges = IndexSet::new();
    edges.extend(edge(&constraints.minimum, grid.low));
    edges.extend(edge(&constraints.maximum, grid.high));
    edges.extend([Value::from(0), Value::from(-1)]);
    if constraints.maximum.is_none() {
        let range = constraints.format.as_deref().and_then(integer_range);
        let greatest = range.map_or(i32::MAX.into(), |(_, greatest)| greatest);
        edges.extend(Number::from_i128(greatest).map(Value::Number));
    }
    edges.into_iter().collect()
}
