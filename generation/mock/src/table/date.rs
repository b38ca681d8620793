//! Dates as people spell them: `31.01.2024`, `1/31/24 2:30 PM`, `Wed, 31st Jan 2024`.

use chrono::{DateTime, NaiveDate, NaiveDateTime};

use crate::lazy_regex::LazyRegex;

static TIME: LazyRegex = LazyRegex::new(
    r"(?ix) T? ([0-9]{1,2}) : ([0-9]{2}) (?: : ([0-9]{2}) (?: [.,] ([0-9]+) )? )? \s* (?: ([ap]) \.? m \.? )?
      \s* (?: Z | UTC | GMT )? (?: ([+-][0-9]{2}) :? ([0-9]{2})? (?: \s* [\[(] .* [\])] )? )?",
);
/// `1.2.10` is a version, unless it stands among dates.
static VERSION: LazyRegex = LazyRegex::new(r"^\W*(\d[^\d/]+\d\d?|\d\d[^\d/]+\d)[^\d/]+\d\d\W*$");
static COMPACT: LazyRegex = LazyRegex::new(r"^(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)");
static PART: LazyRegex = LazyRegex::new(r"[0-9]+|\p{Alphabetic}+");
/// Weekdays, the endings of ordinals, and the words that stand between the parts of a date.
static FILLER: LazyRegex = LazyRegex::new(
    r"^((mon|tue|wed|thu|fri|sat|sun)([a-z]*day)?|tues|thurs?|st|nd|rd|th|er|the|of|de|at|[年月日])$",
);
/// Each month in English, German, French, Spanish, Portuguese, Italian and Dutch.
const MONTHS: [&str; 12] = [
    "january januar janvier enero janeiro gennaio januari",
    "february februar février febrero fevereiro febbraio februari",
    "march märz mrz mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maio maggio mei",
    "june juni juin junio junho giugno",
    "july juli juillet julio julho luglio",
    "august août agosto augustus",
    "september septembre septiembre setembro settembre",
    "october oktober octobre octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dezembro dicembre",
];
/// Longer text is not tried as a date.
const MAX_BYTES: usize = 80;

/// A day, with its time or else at midnight.
#[derive(Debug, PartialEq)]
pub(crate) struct Date {
    pub(crate) local: NaiveDateTime,
    /// What follows the seconds in RFC 3339: a fraction as it was written, and the offset.
    pub(crate) ending: String,
}

impl Date {
    /// `day_first` says how to read `01/02/2024` where both orders give a date. Without it, the
    /// month comes first between slashes, and the day otherwise.
    pub(crate) fn parse(text: &str, day_first: Option<bool>) -> Option<Self> {
        if day_first.is_none() && VERSION.is_match(text) {
            return None;
        }
        let day_first = day_first.unwrap_or(!text.contains('/'));
        Self::in_order(text, day_first).or_else(|| Self::in_order(text, !day_first))
    }

    /// `20240131`, a spreadsheet's count of days, or Unix time in seconds or milliseconds. Only a
    /// number that is known to stand for a date may be read so.
    pub(crate) fn from_number(number: f64) -> Option<Self> {
        let seconds = match number {
            2e4..8e4 => (number - 25_569.0) * 86_400.0,
            19e6..22e6 => {
                let digits = number.to_string();
                let (year, month, day) = (&digits[..4], &digits[4..6], &digits[6..]);
                return Self::in_order(&format!("{year}-{month}-{day}"), true);
            }
            1e8..5e9 => number,
            1e11..5e12 => (number / 1000.0).floor(),
            _ => return None,
        };
        let local = DateTime::from_timestamp(seconds.round() as i64, 0)?.naive_utc();
        let ending = "Z".to_owned();
        Some(Self { local, ending })
    }

    fn in_order(text: &str, day_first: bool) -> Option<Self> {
        let text = Some(text).filter(|text| text.len() <= MAX_BYTES)?;
        let text = COMPACT.replace(text, "$1-$2-$3 $4:$5:$6");
        let text = text.replace(" CET", " +01").replace(" CEST", " +02");
        let time = TIME.captures(&text);
        let field = |index| Some(time.as_ref()?.get(index)?.as_str());
        let number = |index| field(index).and_then(|it| it.parse().ok()).unwrap_or(0);
        let hour = match field(5) {
            Some(half) => number(1) % 12 + 12 * u32::from(half.eq_ignore_ascii_case("p")),
            None => number(1),
        };
        let fraction = field(4).map_or(String::new(), |digits| format!(".{digits}"));
        let offset = field(6).map(|hours| format!("{hours}:{:02}", number(7)));
        let day = day(&TIME.replace(&text, " ").to_lowercase(), day_first)?;
        Some(Self {
            local: day.and_hms_opt(hour, number(2), number(3))?,
            ending: fraction + offset.as_deref().unwrap_or("Z"),
        })
    }
}

fn day(text: &str, day_first: bool) -> Option<NaiveDate> {
    let parts = PART.find_iter(text).map(|part| part.as_str());
    let is_number = |part: &&str| part.starts_with(|it: char| it.is_ascii_digit());
    let (numbers, words): (Vec<_>, Vec<_>) =
        parts.filter(|it| !FILLER.is_match(it)).partition(is_number);
    let (year, month, day) = match (&numbers[..], &words[..]) {
        (&[year, day], &[name]) if year.len() == 4 => (year, month(name)?, day),
        (&[day, year], &[name]) => (year, month(name)?, day),
        (&[year, month, day], []) if year.len() == 4 => (year, month.parse().ok()?, day),
        (&[day, month, year], []) if day_first => (year, month.parse().ok()?, day),
        (&[month, day, year], []) => (year, month.parse().ok()?, day),
        _ => return None,
    };
    let year = match (year.len(), year.parse().ok()?) {
        // POSIX's rule for two digits.
        (2, year) => year + if year < 69 { 2000 } else { 1900 },
        (4, year) => year,
        _ => return None,
    };
    NaiveDate::from_ymd_opt(year, month, day.parse().ok()?)
}

/// The number of the month that `name` spells or abbreviates.
fn month(name: &str) -> Option<u32> {
    let is_named = |names: &&str| names.split(' ').any(|full| full.starts_with(name));
    let index = MONTHS.iter().position(is_named)?;
    (name.len() >= 3).then_some(index as u32 + 1)
}

/// Whether the dates among `texts` that can be read in one order alone all have the day first.
pub(super) fn order<'a>(texts: impl Iterator<Item = &'a str>) -> Option<bool> {
    let mut orders = texts.filter_map(|text| {
        let [day, month] = [true, false].map(|order| Date::in_order(text, order).is_some());
        (day != month).then_some(day)
    });
    let first = orders.next()?;
    orders.all(|order| order == first).then_some(first)
}
