//! Asks models one small question each, and prints how they answered.

use std::sync::Mutex;

use tecton_llm::{LlmError, Model, Probe};

use crate::exit::Stop;
use crate::{columns, output};

/// Gives the number of models that cannot be used. Hosted ones are asked at once, so that a dead
/// one costs its time only once. Those with no key take turns, since they may share a machine.
pub fn all(models: &[&Model]) -> Result<usize, Stop> {
    let turn = Mutex::new(());
    let probe = |model: &Model| {
        let _turn = model.key_variable().is_none().then(|| turn.lock());
        model.probe()
    };
    let probes = std::thread::scope(|scope| {
        let threads = Vec::from_iter(models.iter().map(|model| scope.spawn(|| probe(model))));
        let ended = threads.into_iter().map(|thread| thread.join());
        Vec::from_iter(ended.map(|it| it.unwrap_or_else(|panic| std::panic::resume_unwind(panic))))
    });
    if !models.is_empty() {
        let head = ["", "model", "key", "JSON mode", "latency", "answer"].map(str::to_owned);
        let rows = models
            .iter()
            .zip(&probes)
            .map(|(model, probe)| row(model, probe));
        output::print(columns::align(&Vec::from_iter(
            [head].into_iter().chain(rows),
        )))?;
    }
    Ok(probes
        .iter()
        .filter(|it| !it.as_ref().is_ok_and(|it| it.is_usable))
        .count())
}

fn row(model: &Model, probe: &Result<Probe, LlmError>) -> [String; 6] {
    let (name, key) = (model.name.clone(), |variable: Option<&str>| {
        variable.unwrap_or("none").to_owned()
    });
    let probe = match probe {
        Ok(probe) => probe,
        Err(error) => {
            let error = error.to_string().replace('\n', " ");
            return [
                "failed".into(),
                name,
                key(model.key_variable()),
                "-".into(),
                "-".into(),
                error,
            ];
        }
    };
    let (verdict, answer) = match (probe.is_usable, probe.needs_types) {
        (true, false) => ("ok", "usable"),
        (true, true) => ("ok", "usable after a typed prompt"),
        (false, _) => ("failed", "not usable"),
    };
    let trouble = probe.trouble.as_ref().map(|it| format!(" ({it})"));
    [
        verdict.to_owned(),
        name,
        key(probe.key_variable.as_deref()),
        probe.json.as_str().to_owned(),
        format!("{:.1} s", probe.seconds),
        answer.to_owned() + &trouble.unwrap_or_default(),
    ]
}
