use tecton_suite::Arm;

use crate::written::experiment;

fn arms(settings: &str) -> Vec<Arm> {
    experiment(settings).1.unwrap().arms()
}

fn names(settings: &str) -> Vec<String> {
    arms(settings).into_iter().map(|arm| arm.name).collect()
}

#[test]
fn an_axis_that_does_not_apply_gives_no_duplicates() {
    let arms = arms(
        "[matrix]
         provider = ['random', 'llm']
         model = ['gpt-4o', 'deepseek-chat']
         context = ['none', 'global']
         sampler = ['covering', 'kway']
         k = [1, 2, 3]",
    );
    let (random, llm): (Vec<_>, Vec<_>) = arms.iter().partition(|arm| arm.model.is_none());
    assert_eq!((random.len(), llm.len()), (2 * 3, 2 * 2 * 2 * 3));
    assert_eq!(
        (random[0].name.as_str(), &random[0].context),
        ("random covering k=1", &None)
    );
    assert_eq!(llm[23].name, "llm deepseek-chat context=global kway k=3");
    assert_eq!(
        (llm[23].k, llm[23].sampler.as_deref()),
        (Some(3), Some("kway"))
    );
}

#[test]
fn matrices_that_overlap_run_each_arm_once_and_a_named_arm_wins() {
    let names = names(
        "[[matrix]]
         provider = ['random', 'mock+random', 'random+mock']
         [[matrix]]
         provider = 'mock+random'
         k = [1, 2]
         [[arms]]
         name = 'baseline'",
    );
    assert_eq!(names, ["mock+random", "mock+random k=1", "baseline"]);
}

#[test]
fn the_named_arms_keep_their_method_whatever_the_defaults() {
    let arms = arms(
        "shards = 'operation'
         defaults = { model = 'gpt-4o', provider = 'random', k = 3, ordering = true }
         arms = [
            { name = 'paper' },
            { name = 'default' },
            { name = 'paper, ordered', preset = 'paper', ordering = true },
            { name = 'own' },
         ]",
    );
    let shown = |arm: &Arm| {
        let keys = ["provider", "sampler", "k", "shards", "ordering"];
        keys.map(|key| arm.settings[key].to_string().replace('"', ""))
            .join(" ")
    };
    assert_eq!(
        Vec::from_iter(arms.iter().map(shown)),
        [
            "llm+mock kway 2 whole false",
            "llm+mock+mined+random covering 2 operation true",
            "llm+mock kway 2 whole true",
            "random covering 3 operation true",
        ]
    );
    assert_eq!(arms[0].model.as_deref(), Some("gpt-4o"));
}

#[test]
fn a_peer_has_no_axes_and_its_secrets_stay_out_of_results() {
    let settings = "repeats = 3
                    defaults.k = 3
                    arms = [{ name = 'it', peer = 'peer.toml', seconds = 5, services = ['bank'] }]";
    let experiment = experiment(settings).1.unwrap();
    let arm = &experiment.arms()[0];
    assert_eq!((arm.peer.as_deref(), arm.k), (Some("fuzzer"), None));
    assert_eq!(arm.settings["seconds"], 5);
    assert!(!arm.settings.to_string().contains("hunter2"));
    assert_eq!(experiment.trials(), 3);
}

#[test]
fn with_no_arm_the_defaults_are_one() {
    assert_eq!(names(""), ["random"]);
    assert_eq!(
        names("defaults.provider = 'mined+random'"),
        ["mined+random"]
    );
}
