//! Numbers within bounds, counted in whole steps so that nothing is rounded.

use rand::RngExt;
use serde_json::{Number, Value};

use crate::Constraints;
use crate::schema::format::integer_range;
use crate::schema::number::Decimal;
use crate::seed::Rng;

/// The allowed numbers are `step` times each of `low..=high`.
struct Grid {
    step: Decimal,
    low: i128,
    high: i128,
}

impl Grid {
    fn new(constraints: &Constraints, whole: bool) -> Option<Self> {
        let range = constraints.format.as_deref().and_then(integer_range);
        let mut steps = constraints
            .multiple_of
            .iter()
            .map(Decimal::of)
            .chain((whole || range.is_some()).then_some(Decimal::ONE));
        let range = range.unwrap_or((i64::MIN.into(), u64::MAX.into()));
        if let Some(first) = steps.next() {
            let grid = Self::with_step(
                constraints,
                steps.try_fold(first, Decimal::common_multiple)?,
                whole.then_some(range),
            );
            return (grid.low <= grid.high).then_some(grid);
        }
        // Any number will do: the coarsest decimal places that leave a choice.
        let exponents = (-40..=-1).rev().chain((1..300).step_by(8));
        let grids = exponents.map(|exponent| {
            Self::with_step(
                constraints,
                Decimal {
                    digits: 1,
                    exponent,
                },
                None,
            )
        });
        grids.into_iter().find(|grid| {
            grid.high.saturating_sub(grid.low) >= 8 && grid.low.max(-grid.high) < 1 << 50
        })
    }

    fn with_step(constraints: &Constraints, step: Decimal, range: Option<(i128, i128)>) -> Self {
        let (mut low, mut high) = (-1_i128 << 100, 1_i128 << 100);
        let whole = |digits| {
            (
                Decimal {
                    digits,
                    exponent: 0,
                },
                false,
            )
        };
        let stated = |bound: &crate::Bound| (Decimal::of(&bound.value), bound.exclusive);
        for (bound, exclusive) in constraints
            .minimum
            .iter()
            .map(stated)
            .chain(range.map(|range| whole(range.0)))
        {
            let (steps, exact) = bound.divide(step);
            low = low.max(steps.saturating_add(i128::from(exclusive || !exact)));
        }
        for (bound, exclusive) in constraints
            .maximum
            .iter()
            .map(stated)
            .chain(range.map(|range| whole(range.1)))
        {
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
        return constraints
            .minimum
            .as_ref()
            .map(|bound| bound.value.clone().into());
    };
    let scale = if grid.step.exponent < 0 { 10 } else { 1 };
    let width = scale
        * if failures < 4 && rng.random_bool(0.5) {
            9
        } else {
            99 + failures as i128 * 20
        };
    let anchor = if failures > 8 && rng.random_bool(0.5) {
        -width
    } else {
        1
    };
    let low = anchor.min(grid.high - width).max(grid.low);
    let value = grid.at(rng.random_range(low..=grid.high.min(low + width)))?;
    // Many validators divide in binary, where 0.07 is no multiple of 0.01.
    let divides = |step: &Number| {
        value
            .as_f64()
            .zip(step.as_f64())
            .is_some_and(|(value, step)| (value / step).fract() == 0.0)
    };
    (failures > 30 || constraints.multiple_of.iter().all(divides)).then_some(value)
}

/// The stated bounds, and then the numbers at which programs tend to go wrong.
pub(super) fn edges(constraints: &Constraints, whole: bool) -> Vec<Value> {
    let Some(grid) = Grid::new(constraints, whole) else {
        return Vec::new();
    };
    let mut edges = Vec::new();
    for (bound, count) in [
        (&constraints.minimum, grid.low),
        (&constraints.maximum, grid.high),
    ] {
        edges.extend(bound.as_ref().and_then(|bound| {
            match whole || bound.exclusive || !constraints.multiple_of.is_empty() {
                true => grid.at(count),
                false => Some(bound.value.clone().into()),
            }
        }));
    }
    edges.extend([Value::from(0), Value::from(-1)]);
    if constraints.maximum.is_none() {
        let range = constraints.format.as_deref().and_then(integer_range);
        edges.extend(
            Number::from_i128(range.map_or(i32::MAX.into(), |range| range.1)).map(Value::Number),
        );
    }
    indexmap::IndexSet::<_>::from_iter(edges)
        .into_iter()
        .collect()
}
