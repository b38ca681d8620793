use crate::written::experiment;

#[test]
fn each_mistake_is_named_with_its_line() {
    let mistakes = [
        ("repeat = 10", 2, "did you mean `repeats`?"),
        ("repeats = 0", 2, "nonzero"),
        ("version = 2", 2, "up to version 1"),
        ("runtime = 'dokcer'", 2, "did you mean `docker`?"),
        ("shards = 'operations'", 2, "did you mean `operation`?"),
        ("shards = 0", 2, "a number of tests from 1"),
        ("max_cost_usd = -1", 2, "cannot be negative"),
        ("matrix = 3", 2, "a table of lists"),
        (
            "[matrix]\nproviders = ['random']",
            3,
            "did you mean `provider`?",
        ),
        ("[matrix]\nprovider = ['rnadom']", 3, "`random`"),
        ("[matrix]\nk = [2, 7]", 3, "from 1 to 6"),
        ("[matrix]\nk = []", 3, "the list is empty"),
        ("[matrix]\nsampler = ['k-way']", 3, "did you mean `kway`?"),
        ("[matrix]\nseed = [1, 2]", 3, "unknown key `seed`"),
        ("[defaults]\nk = [1, 2]", 3, "[matrix]"),
        ("[defaults]\nrepeats = 2", 3, "before the first table"),
        ("[defaults]\njoint_share = 2.0", 3, "joint_share"),
        (
            "[defaults]\nprovider = 'llm'\nmodel = 'gpt4o'",
            4,
            "did you mean `gpt-4o`?",
        ),
        ("[[arms]]\nk = 1", 2, "has no `name`"),
        (
            "[[arms]]\nname = 'a'\n[[arms]]\nname = 'A'",
            5,
            "would share a folder",
        ),
        (
            "[[arms]]\nname = 'a'\nservices = ['shpo']",
            4,
            "did you mean `shop`?",
        ),
        (
            "[[arms]]\nname = 'a'\npeer = 'none.toml'",
            4,
            "there is no file",
        ),
        (
            "[[arms]]\nname = 'a'\npeer = 'peer.toml'\nk = 2",
            5,
            "does not apply to a peer",
        ),
        ("[[arms]]\nname = 'a'\nseconds = 5", 4, "only to a peer"),
        (
            "[[arms]]\nname = 'a'\nmodel = 'gpt-4o'",
            4,
            "the provider `llm`",
        ),
        (
            "[[arms]]\nname = 'a'\nvalues = 'v.json'",
            4,
            "the provider `values`",
        ),
    ];
    for (settings, line, words) in mistakes {
        let message = experiment(settings).1.expect_err(settings).to_string();
        assert!(message.contains(words), "{settings}\n{message}");
        assert!(
            message.contains(&format!("experiment.toml:{line}:")),
            "{settings}\n{message}"
        );
    }
}

#[test]
fn a_matrix_past_the_limit_is_refused_before_it_is_built() {
    let levels = Vec::from_iter(0..1000);
    let settings = format!("[matrix]\nbudget = {levels:?}\nmax_values = {levels:?}");
    let message = experiment(&settings).1.unwrap_err().to_string();
    assert!(message.contains("the limit of 1000 cells"), "{message}");
}
