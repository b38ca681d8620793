//! Made-up runs: small ones with chosen figures, and a large seeded one with everything in it.

use std::path::Path;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::json;
use tecton_suite::coverage::ClassCoverage;
use tecton_suite::exchange::Response;
use tecton_suite::trial::*;
use tecton_suite::{Arm, Counter, Coverage, Exchange, Fault, Run, Service, Test, hash};

/// Text that would run or break out in each format that we write.
pub const HOSTILE: &str = "=cmd|\"</svg><script>x</script>\u{1b}[2J\0 \\input{a}_$(id)' 雪";

/// A credential, which is planted wherever one could turn up.
pub const SECRET: &str = "hunter2hunter2";

pub fn service(name: &str) -> Service {
    Service {
        name: name.to_owned(),
        spec_hash: hash::of_bytes(format!("spec of {name}")),
        build_hash: hash::of_bytes(format!("build of {name}")),
        ..Service::default()
    }
}

pub fn arm(name: &str, provider: &str, k: u8) -> Arm {
    Arm {
        name: name.to_owned(),
        provider: Some(provider.to_owned()),
        sampler: Some("covering".to_owned()),
        k: Some(k),
        settings: json!({"budget": 200}),
        ..Arm::default()
    }
}

pub fn coverage(percent: f64, total: u64) -> Coverage {
    let counter = |share: f64, total: u64| Counter {
        covered: (share * percent.clamp(0.0, 100.0) * total as f64 / 100.0).round() as u64,
        total,
    };
    Coverage {
        lines: counter(1.0, total),
        branches: counter(0.6, total / 4),
        methods: counter(1.0, total / 8),
    }
}

pub fn operation(name: &str, statuses: &[(u16, u64)]) -> OperationFigures {
    OperationFigures {
        operation: name.to_owned(),
        statuses: statuses.iter().copied().collect(),
        ..OperationFigures::default()
    }
}

pub fn test(target: &str) -> Test {
    let test = json!({"id": target, "operation": "GET /a", "method": "GET", "target": target, "valid": true});
    serde_json::from_value(test).unwrap()
}

/// A fault whose id follows from its cause.
pub fn fault(cause: &str, target: &str) -> Fault {
    Fault {
        id: hash::of_bytes(cause)[..tecton_fault::ID_DIGITS].to_owned(),
        cause: cause.to_owned(),
        operations: vec!["GET /a".to_owned()],
        count: 1,
        test: test(target),
        shard: 0,
        trace: format!("{cause}\n\tat shop.Orders.total(Orders.java:41)\npassword={SECRET}"),
    }
}

pub fn failure(status: &str, message: &str) -> Outcome {
    Outcome::Failed(Failure {
        status: status.to_owned(),
        message: message.to_owned(),
    })
}

pub fn figures(trial: &mut Trial) -> &mut Figures {
    match &mut trial.outcome {
        Outcome::Ok(figures) => figures,
        Outcome::Failed(_) => panic!("the trial failed"),
    }
}

/// A run in which each trial covers the percentage of lines that `lines` gives for the places of
/// its service, its arm and its repeat.
pub fn run(
    services: Vec<Service>,
    arms: Vec<Arm>,
    repeats: usize,
    mut lines: impl FnMut(usize, usize, usize) -> f64,
) -> Run {
    let mut trials = Vec::new();
    for (s, service) in services.iter().enumerate() {
        for (a, arm) in arms.iter().enumerate() {
            trials.extend((0..repeats).map(|repeat| Trial {
                service: service.name.clone(),
                arm: arm.name.clone(),
                repeat: repeat as u32 + 1,
                seed: repeat as u64 + 1,
                folder: format!("trials/{s}-{a}-{repeat}").into(),
                generation: Some(Generation {
                    tuple_share: 1.0,
                    ..Generation::default()
                }),
                outcome: Outcome::Ok(Box::new(Figures {
                    tests: 10,
                    shards: 1,
                    coverage: Some(coverage(lines(s, a, repeat), 1000)),
                    operations: vec![operation("GET /a", &[(200, 6), (404, 4)])],
                    ..Figures::default()
                })),
            }));
        }
    }
    Run {
        experiment: "made-up".to_owned(),
        command: format!("tecton run made-up.toml --out run --token {SECRET}"),
        started: "2026-03-01T02:00:00Z".to_owned(),
        tecton_version: "0.1.0".to_owned(),
        jacoco_version: "0.8.12".to_owned(),
        runtime: "process".to_owned(),
        machines: vec!["Made-up processor, 2 cores, Linux, JDK 17".to_owned()],
        services,
        arms,
        trials,
    }
}

/// Stores the same exchanges, each a target and a status, for every trial.
pub fn store_exchanges(run: &Run, folder: &Path, exchanges: &[(&str, u16)]) {
    let exchange = |&(target, status): &(&str, u16)| Exchange {
        test: test(target),
        start_us: 0,
        latency_us: 1500,
        response: Some(Response {
            status,
            headers: [("set-cookie".to_owned(), SECRET.to_owned())].into(),
            body: json!({"token": SECRET}).to_string(),
            body_size: 26,
        }),
        error: None,
        log: None,
    };
    let line = |exchange: Exchange| serde_json::to_string(&exchange).unwrap() + "\n";
    let lines: String = exchanges.iter().map(exchange).map(line).collect();
    for trial in &run.trials {
        tecton_suite::file::write(&folder.join(&trial.folder).join("exchanges.jsonl"), &lines)
            .unwrap();
    }
}

/// Eight services, six arms and six repeats, with long names, hostile text and failed trials.
pub fn large() -> Run {
    let long = "a-service-with-a-name-that-goes-on-for-far-longer-than-any-panel-is-wide";
    let names = [
        "shop",
        "catalogue",
        "tracking",
        long,
        "users",
        HOSTILE,
        "maps",
        "grammar",
    ];
    let modelled = |name: &str, provider: &str, model: &str| Arm {
        model: Some(model.to_owned()),
        context: Some("global".to_owned()),
        ..arm(name, provider, 2)
    };
    let peer = Arm {
        name: "peer".to_owned(),
        peer: Some("peer".to_owned()),
        ..Arm::default()
    };
    let arms = vec![
        arm("random", "random", 2),
        modelled("llm", "llm", "recorded"),
        modelled("llm+mock", "llm+mock", "recorded"),
        arm("random, k=1", "random", 1),
        modelled("live", "llm", HOSTILE),
        peer,
    ];
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut run = run(names.map(service).into(), arms, 6, |service, arm, _| {
        let level = [62.0, 30.0, 38.0, 55.0, 70.0, 48.0, 81.0, 8.0][service];
        let gain = [0.0, 7.0, 16.0, -4.0, 5.0, 9.0][arm] * (0.3 + service as f64 % 3.0 / 2.5);
        level + gain + random.random_range(-2.5..2.5)
    });
    for (index, trial) in run.trials.iter_mut().enumerate() {
        fill(trial, index / 36, index / 6 % 6, &mut random);
    }
    run.trials[3].outcome = failure(
        "login_failed",
        &format!("401 from https://ann:{SECRET}@host/login"),
    );
    for trial in &mut run.trials[102..108] {
        trial.outcome = failure("not_ready", HOSTILE);
    }
    figures(&mut run.trials[40]).incidents = vec!["the service died on test 17".to_owned()];
    run
}

fn fill(trial: &mut Trial, service: usize, arm: usize, random: &mut ChaCha8Rng) {
    let replay = arm != 4;
    trial.generation.as_mut().unwrap().model = [1, 2, 4].contains(&arm).then(|| ModelUsage {
        replay,
        prompt_tokens: random.random_range(9_000..30_000) * arm as u64,
        tokens_estimated: replay,
        cost_usd: (!replay).then(|| random.random_range(0.01..0.04)),
        latency_s: (!replay).then(|| random.random_range(2.0..9.0)),
        usable_share: Some(random.random_range(0.8..1.0)),
        ..ModelUsage::default()
    });
    let figures = figures(trial);
    let percent = figures.coverage.unwrap().lines.percent().unwrap();
    let total = [457, 1583, 1298, 736, 543, 1386, 211, 46_822][service];
    figures.coverage = Some(coverage(percent, total));
    figures.startup = Some(coverage(4.0, total));
    figures.tests = [400, 420, 500, 90, 410, 9000][arm] + random.random_range(0..60);
    let point = |halvings: i32| {
        let requests = figures.tests >> halvings;
        let coverage = coverage(percent * (1.0 - f64::from(halvings).powi(2) / 60.0), total);
        CurvePoint {
            requests,
            seconds: requests as f64 * 0.004 * (arm + 1) as f64,
            coverage,
        }
    };
    figures.curve = (0..7).rev().map(point).collect();
    let p50_us = random.random_range(400..900) * (1 + service as u64);
    figures.latency = Some(Latency {
        p50_us,
        p90_us: 4 * p50_us,
        p99_us: 30 * p50_us,
        max_us: 90 * p50_us,
    });
    for index in 0..12 {
        let works = index > 0 && random.random_range(0.0..90.0) < percent + 20.0;
        let statuses = [
            (if works { 200 } else { 400 }, 9),
            (if index < arm { 500 } else { 404 }, 2),
        ];
        figures.operations.push(OperationFigures {
            refusal: Some((400, format!("{HOSTILE} {}", "unbroken".repeat(service * 5)))),
            ..operation(&format!("POST /orders/{{order}}/items/{index}"), &statuses)
        });
    }
    let causes = [
        HOSTILE,
        "java.lang.NullPointerException at shop.Orders.total",
        "a third",
        "a fourth",
    ];
    let found = causes
        .iter()
        .take(service % 5)
        .filter(|_| random.random_range(0..6) <= arm + 1);
    figures.faults = found.map(|cause| fault(cause, "/a?q=1")).collect();
    let class = |name: &str| ClassCoverage {
        name: name.to_owned(),
        coverage: coverage(percent, 90),
    };
    figures.missed_classes = vec![class("shop.orders.OrderService"), class(HOSTILE)];
}
