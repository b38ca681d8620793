use tecton_input::{InputError, Source};

const TEXT: &str = "city: São Paulo\nsign: 🌧\n";

fn decoded(bytes: &[u8]) -> String {
    Source::from_bytes("f", bytes).unwrap().text().to_owned()
}

#[test]
fn every_unicode_form_and_line_end_gives_the_same_text() {
    let marked = format!("\u{FEFF}{TEXT}");
    for text in [TEXT, &marked] {
        assert_eq!(decoded(text.as_bytes()), TEXT);
        assert_eq!(
            decoded(&Vec::from_iter(
                text.encode_utf16().flat_map(u16::to_le_bytes)
            )),
            TEXT
        );
        assert_eq!(
            decoded(&Vec::from_iter(
                text.encode_utf16().flat_map(u16::to_be_bytes)
            )),
            TEXT
        );
    }
    assert_eq!(
        decoded(&Vec::from_iter(
            marked.chars().flat_map(|c| u32::from(c).to_le_bytes())
        )),
        TEXT
    );
    assert_eq!(decoded(TEXT.replace('\n', "\r\n").as_bytes()), TEXT);
    assert_eq!(decoded(TEXT.replace('\n', "\r").as_bytes()), TEXT);
}

#[test]
fn a_code_page_is_refused_with_its_line_unless_read_leniently() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("cities.csv");
    std::fs::write(&path, b"city\nS\xE3o Paulo\n").unwrap();
    let error = Source::read(&path).unwrap_err();
    assert!(
        matches!(error, InputError::Encoding { line: 2, .. }),
        "{error}"
    );
    let (source, warning) = Source::read_leniently(&path).unwrap();
    assert_eq!(source.text(), "city\nSão Paulo\n");
    assert!(warning.unwrap().to_string().contains("cities.csv:2"));
}
