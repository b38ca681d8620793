//! Arithmetic on JSON numbers that rounds neither 64-bit integers nor decimal fractions.

use std::cmp::Ordering;

use serde_json::Number;

/// The number that `text` spells. A whole number too long for 64 bits stays text.
pub(crate) fn parse(text: &str) -> Option<Number> {
    let text = text.trim();
    match text.contains(['.', 'e', 'E']) {
        true => Number::from_f64(text.parse().ok()?),
        false => Number::from_i128(text.parse().ok()?),
    }
}

/// `3.0` as `3`.
pub(crate) fn tidy(number: Number) -> Number {
    match number.as_f64() {
        Some(float) if number.is_f64() && float.fract() == 0.0 && float.abs() < 9e15 => {
            (float as i64).into()
        }
        _ => number,
    }
}

pub(crate) fn compare(a: &Number, b: &Number) -> Ordering {
    let float = |number: &Number| number.as_f64().unwrap_or_default();
    let whole = |number: &Number| number.as_i128().unwrap_or(float(number) as i128);
    // Floats tie on integers above 2^53 that differ.
    (float(a).partial_cmp(&float(b)).unwrap_or(Ordering::Equal)).then(whole(a).cmp(&whole(b)))
}

/// `digits` times ten to the power of `exponent`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Decimal {
    pub(crate) digits: i128,
    pub(crate) exponent: i32,
}

impl Decimal {
    pub(crate) const ONE: Self = Self::new(1, 0);

    pub(crate) const fn new(digits: i128, exponent: i32) -> Self {
        Self { digits, exponent }
    }

    /// The shortest decimal that reads back as `number`, which is what its author wrote.
    pub(crate) fn of(number: &Number) -> Self {
        if let Some(digits) = number.as_i128() {
            return Self::new(digits, 0);
        }
        let text = format!("{:e}", number.as_f64().unwrap_or_default());
        let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        Self {
            digits: format!("{whole}{fraction}").parse().unwrap_or_default(),
            exponent: exponent.parse::<i32>().unwrap_or_default() - fraction.len() as i32,
        }
    }

    /// The digits of both at their smaller exponent.
    fn aligned(self, other: Self) -> Option<(i128, i128, i32)> {
        let exponent = self.exponent.min(other.exponent);
        let scaled = |of: Self| match of.digits {
            0 => Some(0),
            digits => digits.checked_mul(10_i128.checked_pow(of.exponent.abs_diff(exponent))?),
        };
        Some((scaled(self)?, scaled(other)?, exponent))
    }

    /// How many whole times a positive `step` goes into this, and whether nothing is left.
    /// A quotient out of all range saturates.
    pub(crate) fn divide(self, step: Self) -> (i128, bool) {
        match self.aligned(step) {
            Some((this, step, _)) if step > 0 => (this.div_euclid(step), this % step == 0),
            _ if self.exponent > step.exponent => (self.digits.signum() << 100, false),
            _ => (self.digits.signum().min(0), false),
        }
    }

    /// The least common multiple of two positive decimals.
    pub(crate) fn common_multiple(self, other: Self) -> Option<Self> {
        let (a, b, exponent) = self.aligned(other)?;
        let (mut divisor, mut rest) = (a, b);
        while rest != 0 {
            (divisor, rest) = (rest, divisor % rest);
        }
        let digits = a.checked_div(divisor)?.checked_mul(b)?;
        Some(Self { digits, exponent })
    }

    /// This, `count` times.
    pub(crate) fn times(self, count: i128) -> Option<Number> {
        let product = Self::new(self.digits.checked_mul(count)?, self.exponent);
        match product.divide(Self::ONE) {
            (whole, true) if Number::from_i128(whole).is_some() => Number::from_i128(whole),
            _ => parse(&format!("{}e{}", product.digits, product.exponent)),
        }
    }
}
