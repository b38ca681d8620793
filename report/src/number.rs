//! Numbers as people read them.

/// How one kind of figure is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// From 0 to 100, without the sign.
    Percent,
    /// A signed difference of percentages.
    Points,
    /// A whole number, or a median or mean of some.
    Count,
    /// Three significant digits, for times and money.
    Measure,
    /// From 0 to 1.
    Share,
    /// A p-value.
    P,
}

impl Format {
    pub fn show(self, value: f64) -> String {
        match self {
            Self::Percent => format!("{value:.1}"),
            Self::Points if value.abs() < 0.05 => "0.0".to_owned(),
            Self::Points => format!("{value:+.1}").replace('-', "−"),
            Self::Count if value < 100.0 && value.fract() != 0.0 => format!("{value:.1}"),
            Self::Measure if value > 0.0 && value < 100.0 => {
                let places = (2.0 - value.log10().floor()).min(6.0) as usize;
                format!("{value:.places$}")
            }
            Self::Count | Self::Measure => grouped(value.round() as u64),
            Self::Share => format!("{value:.2}"),
            Self::P if value < 0.001 => "< 0.001".to_owned(),
            Self::P => format!("{value:.3}"),
        }
    }
}

/// With commas between thousands.
pub fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// As short as an axis needs it: `0.5`, `20`, `10k`.
pub fn compact(value: f64) -> String {
    let (value, suffix) = match value.abs() {
        1e6.. => (value / 1e6, "M"),
        1e3.. => (value / 1e3, "k"),
        _ => (value, ""),
    };
    // Adding zero turns a negative zero into a plain one.
    format!("{}{suffix}", (value * 1e6).round() / 1e6 + 0.0).replace('-', "−")
}

/// `p = 0.024` or `p < 0.001`.
pub fn p_value(p: f64) -> String {
    match Format::P.show(p) {
        bound if bound.starts_with('<') => format!("p {bound}"),
        value => format!("p = {value}"),
    }
}

/// `1 trial`, `2 trials`.
pub fn counted(count: usize, noun: &str) -> String {
    let plural = if count == 1 { "" } else { "s" };
    format!("{} {noun}{plural}", grouped(count as u64))
}

/// `a, b and c`.
pub fn listed(items: &[impl AsRef<str>]) -> String {
    let items: Vec<&str> = items.iter().map(AsRef::as_ref).collect();
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_are_written_for_reading() {
        assert_eq!(Format::Count.show(1_046_822.0), "1,046,822");
        assert_eq!(Format::Count.show(12.5), "12.5");
        assert_eq!(Format::Points.show(-0.01), "0.0");
        assert_eq!(Format::Points.show(-2.26), "−2.3");
        assert_eq!(Format::Measure.show(0.012_345), "0.0123");
        assert_eq!([-0.0, 0.1 + 0.2, 2500.0].map(compact), ["0", "0.3", "2.5k"]);
        assert_eq!(listed(&["a", "b", "c"]), "a, b and c");
    }
}
