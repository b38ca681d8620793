//! Files as people save them give the rows of clean ones.

use serde_json::{Value, json};

use crate::tree::{operation, pool, rows, scan};

const CLEAN: [(&str, &str); 5] = [
    ("csv", "id,name,size\n1,Zoë,1.5\n2,\"Bo, Jr\",2\n"),
    (
        "json",
        "[\n{\"id\": 1, \"name\": \"Zoë\", \"size\": 1.5},\n{\"id\": 2, \"name\": \"Bo, Jr\", \"size\": 2}]",
    ),
    (
        "yaml",
        "- id: 1\n  name: Zoë\n  size: 1.5\n- id: 2\n  name: Bo, Jr\n  size: 2\n",
    ),
    (
        "sql",
        "-- Seeds\nINSERT INTO pets (id, name, size) VALUES\n(1, 'Zoë', 1.5), (2, 'Bo, Jr', 2);\n",
    ),
    (
        "xml",
        "<?xml version=\"1.0\"?>\n<dataset><pets id=\"1\" name=\"Zoë\" size=\"1.5\"/>\n<pets id=\"2\" name=\"Bo, Jr\" size=\"2\"/></dataset>",
    ),
];

fn expected() -> Value {
    json!([{"id": 1, "name": "Zoë", "size": 1.5}, {"id": 2, "name": "Bo, Jr", "size": 2}])
}

#[test]
fn marks_encodings_and_line_ends_change_nothing() {
    for (extension, text) in CLEAN {
        let marked = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
        let variants: [Vec<u8>; 5] = [
            text.into(),
            marked.clone().into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.replace('\n', "\r").into(),
        ];
        for bytes in variants {
            let data = scan(&[(&format!("pets.{}", extension.to_uppercase()), bytes)]);
            assert_eq!(
                (rows(&data, "pets"), data.warnings()),
                (expected(), &[][..]),
                "{extension}"
            );
        }
    }
}

#[test]
fn a_code_page_is_read_as_windows_1252_with_a_warning() {
    for (extension, text) in CLEAN {
        let bytes = Vec::from_iter(text.chars().map(|letter| letter as u8));
        let data = scan(&[(&format!("pets.{extension}"), bytes)]);
        assert_eq!(rows(&data, "pets"), expected(), "{extension}");
        assert!(data.warnings()[0].contains("Windows-1252"));
    }
}

#[test]
fn content_decides_the_format_and_not_the_extension() {
    for (_, text) in CLEAN {
        for extension in ["txt", "csv", "json", "yaml", "sql", "xml"] {
            assert_eq!(
                rows(&scan(&[(&format!("pets.{extension}"), text)]), "pets"),
                expected(),
                "{text} as {extension}"
            );
        }
    }
}

#[test]
fn spreadsheets_may_add_titles_and_use_other_delimiters() {
    for text in [
        "id;name;size\n1;Zoë;1,5\n2;Bo, Jr;2\n",
        "sep=;\nid;name;size\n1;Zoë;1.5\n2;Bo, Jr;2\n",
        "id\tname\tsize\n1\tZoë\t1.5\n2\tBo, Jr\t2\n",
        "Pets, as of May\n\nid,name,size\n1,Zoë,1.5\n2,\"Bo, Jr\",2\n",
        "Our pets;;;\n;;;\n id ; name ; size ;\n1;Zoë;1.5;\n;;;\n2;Bo, Jr;2;\n",
    ] {
        assert_eq!(
            rows(&scan(&[("pets.csv", text)]), "pets"),
            expected(),
            "{text}"
        );
    }
}

#[test]
fn a_column_says_how_its_numbers_are_spelt_and_a_total_is_no_row() {
    for price in ["1,234.5", "1.234,5", "1\u{A0}234,5", "1.2345E+03"] {
        let data = scan(&[("pets.csv", format!("id;price\n1;{price}\n2;3\nTotal;4\n"))]);
        assert_eq!(
            rows(&data, "pets"),
            json!([{"id": 1, "price": 1234.5}, {"id": 2, "price": 3}]),
            "{price}"
        );
    }
    let data = scan(&[("pets.csv", "id,price\n1,2\n2,$3\n3,4\n")]);
    assert!(data.warnings()[0].contains("pets.csv:3: `$3` under `price` is kept as text"));
}

#[test]
fn an_ambiguous_number_stays_text_and_is_named() {
    let data = scan(&[("pets.csv", "id;price\n1;1,250\n")]);
    assert_eq!(rows(&data, "pets"), json!([{"id": 1, "price": "1,250"}]));
    assert!(
        data.warnings()[0]
            .contains("pets.csv:2: `1,250` under `price` could be a decimal or thousands")
    );
}

#[test]
fn points_mark_thousands_only_where_a_decimal_comma_is_likely() {
    let text = "ip,ref\n192.168.100.101,123.456.789\n";
    for (delimiter, expected) in [(",", json!("123.456.789")), (";", json!(123_456_789))] {
        let data = scan(&[("hosts.csv", text.replace(',', delimiter))]);
        assert_eq!(
            rows(&data, "hosts"),
            json!([{"ip": "192.168.100.101", "ref": expected}])
        );
    }
}

#[test]
fn an_unclosed_quote_is_named_and_swallows_no_rows() {
    for (last, name) in [("c", "c"), ("\"c\n\"\"d\"\"\"", "c\n\"d\"")] {
        let data = scan(&[("pets.csv", format!("id,name\n1,\"open\n2,b\n3,{last}\n"))]);
        assert_eq!(
            rows(&data, "pets"),
            json!([{"id": 1, "name": "open"}, {"id": 2, "name": "b"}, {"id": 3, "name": name}])
        );
        assert!(data.warnings()[0].contains("pets.csv:2: a quote is never closed"));
    }
}

#[test]
fn years_name_columns_unless_the_columns_hold_years() {
    let data = scan(&[
        ("pop.csv", "country,2019,2020\nDE,1,2\n"),
        ("lives.csv", "Ann,1901,1980\nBo,1920,1999\n"),
    ]);
    assert_eq!(
        rows(&data, "pop"),
        json!([{"country": "DE", "2019": 1, "2020": 2}])
    );
    assert_eq!(rows(&data, "lives")[0]["column1"], "Ann");
}

#[test]
fn a_column_of_amounts_with_units_is_named_where_a_number_is_wanted() {
    let data = scan(&[("pets.csv", "id,weight\n1,4 kg\n")]);
    let spec = operation("GET /pets", json!({"weight": "number"}));
    let warnings = String::from_iter(pool(&spec, &mut data.provider()).warnings());
    assert!(warnings.contains("\"4 kg\" under `weight` is no number"));
}
