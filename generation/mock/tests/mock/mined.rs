//! The `mined` provider.

use serde_json::{Value, json};
use tecton_generator::{Options, Pool, Spec};
use tecton_mock::{Mined, MockData};

use crate::tree::{candidates, joints, operation, pool, tree};

pub const SOURCE: &str = r#"
class Order {
    static final Set<String> LANDS = new HashSet<>(Arrays.asList("PT", "NO"));
    static final String API_TOKEN = "hush";
    enum Speed { SLOW("s"), FAST("f") }
    @Min(2) @Max(Limits.MOST) int quantity;
    @Size(min = 2, max = 4) String coupon;
    @Size(max = 30) @Pattern(regexp = "^[A-Z]{2}-\\d$") String ticket;
    @JsonProperty("delivery") Speed pace;
    @JsonFormat(pattern = "dd/MM/yyyy'at'HH") LocalDateTime placedAt;

    void check(Request request, Map<String, String> parameters) {
        // if (request.getDiscount() > 77)
        if (request.getDiscount() >= 0.5 || 100 < request.getWeight().intValue()) log.warn("discount too high");
        if ("gift".equals(parameters.get("wrapping").trim()) && LANDS.contains(request.getCountry())) return;
        switch (request.getWrapping()) { case "plain": break; default: throw new Error("wrapping"); }
    }
}
class Limits { static final int MOST = 9; }
"#;

fn mine(inputs: Value) -> (Spec, Pool) {
    let mined = Mined::scan(&[tree(&[("Order.java", SOURCE)]).path()]).unwrap();
    let spec = operation("POST /orders", inputs);
    let pool = pool(&spec, &mut mined.provider());
    (spec, pool)
}

#[test]
fn compared_numbers_come_with_their_neighbours() {
    let (spec, pool) =
        mine(json!({"discount": "number", "weight": {"type": "integer", "maximum": 100}}));
    assert_eq!(
        candidates(&spec, &pool, "discount", true),
        json!([0.49, 0.5, 0.51])
    );
    assert_eq!(candidates(&spec, &pool, "weight", true), json!([100, 99]));
    assert_eq!(candidates(&spec, &pool, "weight", false), json!([101]));
}

#[test]
fn validation_gives_both_sides_of_each_limit() {
    let (spec, pool) = mine(json!({"quantity": "integer", "coupon": "string", "ticket": "string"}));
    assert_eq!(candidates(&spec, &pool, "quantity", true), json!([2, 3, 9]));
    assert_eq!(candidates(&spec, &pool, "quantity", false), json!([1, 10]));
    assert_eq!(
        candidates(&spec, &pool, "coupon", true),
        json!(["ab", "abcd"])
    );
    assert_eq!(
        candidates(&spec, &pool, "coupon", false),
        json!(["a", "abcde"])
    );
    let (tickets, form) = (
        candidates(&spec, &pool, "ticket", true),
        regex::Regex::new("^[A-Z]{2}-[0-9]$").unwrap(),
    );
    assert_eq!(
        Vec::from_iter(
            tickets
                .as_array()
                .unwrap()
                .iter()
                .map(|ticket| form.is_match(ticket.as_str().unwrap()))
        ),
        [true; 3]
    );
}

#[test]
fn literals_lists_and_enums_go_to_the_names_that_they_stand_beside() {
    let (spec, pool) = mine(
        json!({"wrapping": "string", "country": "string", "delivery": "string", "speed": "integer", "apiToken": "string", "colour": "string"}),
    );
    for (name, values) in [
        ("wrapping", json!(["gift", "plain"])),
        ("country", json!(["NO", "PT"])),
        ("delivery", json!(["FAST", "SLOW", "f", "s"])),
        ("speed", json!([0, 1])),
        ("apiToken", json!([])),
        ("colour", json!([])),
    ] {
        assert_eq!(candidates(&spec, &pool, name, true), values, "{name}");
    }
}

#[test]
fn the_nearer_name_ranks_first() {
    let folder = tree(&[(
        "A.java",
        r#"class A { String DEFAULT_SORT_KEY = "far"; String sortKey = "near"; String other = "no"; }"#,
    )]);
    let spec = operation("POST /a", json!({"sortKey": "string"}));
    let pool = pool(
        &spec,
        &mut Mined::scan(&[folder.path()]).unwrap().provider(),
    );
    let values = pool
        .candidates(&spec.operations()[0], 0)
        .iter()
        .map(|candidate| candidate.value.clone());
    assert_eq!(Value::from_iter(values), json!(["near", "far"]));
}

#[test]
fn a_seeded_timestamp_is_respelt_as_the_source_reads_it() {
    let folder = tree(&[
        ("Order.java", SOURCE),
        (
            "data.sql",
            "INSERT INTO orders (id, placed_at) VALUES (4, '2020-01-02 03:04:05');",
        ),
    ]);
    let (data, mined) = (
        MockData::scan(&[folder.path()]).unwrap(),
        Mined::scan(&[folder.path()]).unwrap(),
    );
    let spec = operation(
        "GET /orders/{id}/{placedAt}",
        json!({"id": "integer", "placedAt": "string"}),
    );
    let pool = Pool::collect(
        &spec,
        &mut [&mut data.provider(), &mut mined.provider()],
        &Options::default(),
    )
    .unwrap();
    assert_eq!(
        joints(&spec, &pool, &["id", "placedAt"]),
        json!([[4, "02/01/2020at03"], [4, "2020-01-02 03:04:05"]])
    );
}
