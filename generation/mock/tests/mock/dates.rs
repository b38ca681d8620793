//! Dates as people spell them reach a request as its spec asks.

use serde_json::{Value, json};

use crate::tree::{candidates, operation, pool, scan};

/// What a parameter of `format` gets from a column with `cells`, and every warning on the way.
fn sent(cells: &[&str], format: &str) -> (Value, String) {
    let rows = String::from_iter(cells.iter().map(|cell| format!("a;{cell}\n")));
    let data = scan(&[("trips.csv", format!("name;sailed\n{rows}"))]);
    let schema = json!({"type": "string", "format": format});
    let spec = operation("GET /trips", json!({"sailed": schema}));
    let pool = pool(&spec, &mut data.provider());
    let warnings = data.warnings().iter().map(String::as_str);
    let warnings = warnings.chain(pool.warnings()).collect();
    (candidates(&spec, &pool, "sailed", true), warnings)
}

#[test]
fn every_spelling_of_a_day_gives_that_day() {
    for cell in [
        "2023-03-28",
        "28.03.2023",
        "28.3.2023",
        "28. 3. 2023",
        "28/03/2023",
        "3/28/2023",
        "3/28/23",
        "28-03-2023",
        "2023/3/28",
        "2023.03.28",
        "20230328",
        "28 March 2023",
        "March 28th, 2023",
        "28-MAR-23",
        "Tue, 28 Mar 2023",
        "28. März 2023",
        "28 mars 2023",
        "28 de marzo de 2023",
        "2023年3月28日",
        "2023-03-28 09:30",
        "Tue Mar 28 09:30:00 UTC 2023",
        "Tue Mar 28 09:30:00 CEST 2023",
        "45013",
        "1679995800",
        "1679995800000",
    ] {
        assert_eq!(
            sent(&[cell], "date"),
            (json!(["2023-03-28"]), String::new()),
            "{cell}"
        );
    }
}

#[test]
fn a_time_keeps_its_half_of_the_day_its_fraction_and_its_offset() {
    for (cell, expected) in [
        ("28.03.2023", "2023-03-28T00:00:00Z"),
        ("20230328T140506Z", "2023-03-28T14:05:06Z"),
        ("Tue Feb 28 14:05:06 CET 2023", "2023-02-28T14:05:06+01:00"),
        (
            "2023-03-28T14:05:06+02:00[Europe/Rome]",
            "2023-03-28T14:05:06+02:00",
        ),
        (
            "Tue Mar 28 2023 14:05:06 GMT+0200 (Central European Summer Time)",
            "2023-03-28T14:05:06+02:00",
        ),
        ("3/28/2023 2:05 PM", "2023-03-28T14:05:00Z"),
        ("March 28, 2023 at 12:05 a.m.", "2023-03-28T00:05:00Z"),
        ("2023-03-28 14:05:06.50+01", "2023-03-28T14:05:06.50+01:00"),
        ("2023-03-28 14:05:06 -0330", "2023-03-28T14:05:06-03:30"),
    ] {
        assert_eq!(sent(&[cell], "date-time").0, json!([expected]), "{cell}");
    }
}

#[test]
fn one_date_tells_the_order_for_its_column_and_a_guess_is_named() {
    let settled = |dates| (dates, String::new());
    assert_eq!(
        sent(&["01/02/2023", "28/03/2023"], "date"),
        settled(json!(["2023-02-01", "2023-03-28"]))
    );
    assert_eq!(
        sent(&["01.02.2023", "03.28.2023"], "date"),
        settled(json!(["2023-01-02", "2023-03-28"]))
    );
    assert_eq!(
        sent(&["05/05/2023"], "date"),
        settled(json!(["2023-05-05"]))
    );

    let (dates, warning) = sent(&["01/02/2023"], "date");
    assert_eq!(dates, json!(["2023-01-02"]));
    let expected = "trips.csv: day and month cannot be told apart in `01/02/2023` under `sailed`, so it is read as 2023-01-02";
    assert!(warning.starts_with(expected), "{warning}");
    let (_, warning) = sent(&["01/02/2023", "28/03/2023", "03/29/2023"], "date");
    assert!(warning.starts_with(expected), "{warning}");
}

#[test]
fn what_is_no_date_is_named_and_plain_text_stays_as_it_is() {
    let (dates, warning) = sent(&["28.03.2023", "31.02.2023"], "date");
    assert_eq!(dates, json!(["2023-03-28"]));
    assert!(
        warning.contains("\"31.02.2023\" under `sailed` is no date"),
        "{warning}"
    );
    assert_eq!(sent(&["0"], "date"), (json!([]), String::new()));
    for cell in ["28.03.2023", "1.2.10"] {
        assert_eq!(sent(&[cell], "text"), (json!([cell]), String::new()));
    }
}

#[test]
fn dates_that_may_all_start_with_their_year_are_named() {
    for cells in [["23-03-28", "22-11-30"], ["28/03/2023", "23/03/28"]] {
        let (_, warning) = sent(&cells, "date");
        assert!(
            warning.contains("day and year cannot be told apart in `23"),
            "{warning}"
        );
    }
    assert_eq!(
        sent(&["28.03.23", "15.06.85"], "date"),
        (json!(["1985-06-15", "2023-03-28"]), String::new())
    );
}

#[test]
fn what_looks_like_a_version_is_a_date_among_dates() {
    let (dates, warning) = sent(&["28.3.85", "15.11.85"], "date");
    assert_eq!(dates, json!(["1985-03-28", "1985-11-15"]));
    assert_eq!(warning, "");
    assert_eq!(sent(&["1.2.10", "1.3.11"], "date").0, json!([]));
}
