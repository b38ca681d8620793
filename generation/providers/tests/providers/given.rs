use tecton_providers::{Given, GivenError, Model, ProviderKind, Recipe};

/// The providers of a recipe that is given the things named in `things`.
fn chosen(things: &str, named: Option<&str>) -> Result<String, GivenError> {
    let mut given = Given::default();
    given.provider = named.map(|names| names.parse().unwrap());
    given.values = things.contains("values").then(|| "values.json".into());
    given.model = things.contains("model").then(Model::default);
    given.has_source = things.contains("source");
    Ok(Recipe::best().using(given)?.provider.to_string())
}

#[test]
fn providers_follow_from_what_is_given() {
    for (things, expected) in [
        ("", "random"),
        ("values", "values"),
        ("model", "llm"),
        ("values model", "values+llm"),
        ("source", "mock+mined+random"),
        ("values model source", "values+llm+mock+mined+random"),
    ] {
        assert_eq!(chosen(things, None).unwrap(), expected);
    }
}

#[test]
fn named_providers_must_fit_what_is_given() {
    let no_source = GivenError::NoSource(ProviderKind::Mined);
    assert_eq!(chosen("source", Some("mock")).unwrap(), "mock");
    assert_eq!(chosen("", Some("random+mined")), Err(no_source));
    assert_eq!(chosen("values", Some("llm")), Err(GivenError::UnusedValues));
    assert_eq!(
        chosen("model", Some("random")),
        Err(GivenError::UnusedModel)
    );
}
