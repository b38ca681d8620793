//! Data that is written in code.

use serde_json::json;

use crate::tree::{names, rows, scan};

const MODEL: &str = "class Pet { Pet(long id, String name) {} } record Tag(String label) {} class Owner {}
    @AllArgsConstructor class Vet { static int made; int id; String name; } class Ids { static final long REX = 7L; }";

#[test]
fn constructors_setters_and_builders_make_rows() {
    let seed = r#"class Seed { void fill() {
        Pet rex = new Pet(Ids.REX, "R\u00e9x" + "!");
        rex.setKind(Kind.DOG);
        rex.setBorn(LocalDate.of(2020, 1, 2));
        rex.setTags(List.of(new Tag("a"), new Tag("b")));
        save(Owner.builder().id(UUID.fromString("0b6c")).debt(new BigDecimal("-1.5")).build());
        save(new Owner.Builder().withId("x").withDebt(-2.5f).build());
        save(new Vet(1, "Bo"));
    } }"#;
    let data = scan(&[("A.java", seed), ("Model.java", MODEL)]);
    assert_eq!(
        rows(&data, "Pet"),
        json!([{"id": 7, "name": "Réx!", "kind": "DOG", "born": "2020-01-02", "tags.label": ["a", "b"]}])
    );
    assert_eq!(
        rows(&data, "Owner"),
        json!([{"id": "0b6c", "debt": "-1.5"}, {"id": "x", "debt": -2.5}])
    );
    assert_eq!(rows(&data, "Vet"), json!([{"id": 1, "name": "Bo"}]));
}

#[test]
fn stubs_give_their_results_and_the_keys_that_find_them() {
    let test = r#"class PetTest {
        @Mock PetRepository pets;
        @Mock InvoiceService invoices;
        void run() {
            when(pets.findByChipAndOwner(eq("c-1"), 4)).thenReturn(Optional.of(new Pet(1, "Rex")));
            Clinic clinic = mock(Clinic.class);
            given(clinic.getCity()).willReturn("Oslo");
            doReturn(12).when(clinic).getBeds();
            when(invoices.existsByNumber("2024-7")).thenReturn(true);
        } }"#;
    let data = scan(&[("src/test/PetTest.java", test), ("Model.java", MODEL)]);
    assert_eq!(
        rows(&data, "Pet"),
        json!([{"id": 1, "name": "Rex", "chip": "c-1", "owner": 4}])
    );
    assert_eq!(rows(&data, "Clinic"), json!([{"city": "Oslo", "beds": 12}]));
    assert_eq!(rows(&data, "invoice"), json!([{"number": "2024-7"}]));
}

#[test]
fn settings_failures_and_computed_objects_are_not_data() {
    let code = r#"class Refusal extends RuntimeException { Refusal(int status, String why) {} }
        class Service { void run(String name, Request request) {
            HikariDataSource pool = new HikariDataSource();
            pool.setUsername("root");
            pool.setPassword("hush");
            Pet pet = new Pet(next(), name);
            pet.setTame(true);
            // new Pet(1, "commented out")
            throw new Refusal(400, "no");
        } }"#;
    assert_eq!(
        names(&scan(&[("Service.java", code), ("Model.java", MODEL)])),
        [""; 0]
    );
}
