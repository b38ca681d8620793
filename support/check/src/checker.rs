//! Shows each exchange to each check, and groups the violations into faults.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use serde_json::Value;
use tecton_fault::{Faults, OwnCode, id_of};
use tecton_suite::check::{CheckName, Finding};
use tecton_suite::{Exchange, Fault};

use crate::check::{self, Case, Check, Violation};
use crate::contract::Contract;
use crate::files::Files;

/// What the checks have found so far. It keeps one request for each fault.
pub struct Checker {
    files: Files,
    contracts: HashMap<String, Option<Contract>>,
    has_users: bool,
    checks: Vec<Box<dyn Check>>,
    /// The check `server_error`, whose causes are the business of `tecton_fault`.
    errors: Option<Faults>,
    others: BTreeMap<String, Finding>,
}

impl Checker {
    /// `spec` is a Swagger or OpenAPI document, and `file` is where its references start from.
    /// `users` are the names in the auth file.
    pub fn new(names: &[CheckName], spec: Value, file: Option<&Path>, users: &[String]) -> Self {
        let errors = || Faults::new(OwnCode::unknown()).splitting_generic_pages();
        Self {
            files: Files::new(spec, file),
            contracts: HashMap::new(),
            has_users: !users.is_empty(),
            checks: check::all()
                .into_iter()
                .filter(|it| names.contains(&it.name()))
                .collect(),
            errors: names.contains(&CheckName::ServerError).then(errors),
            others: BTreeMap::new(),
        }
    }

    /// Counts an exchange of this shard, and gives the ids of the faults that it shows.
    /// Exchanges must come in the order in which they happened.
    pub fn add(&mut self, shard: u32, exchange: &Exchange) -> Vec<String> {
        let mut ids = Vec::new();
        if let Some(errors) = &mut self.errors {
            ids.extend(errors.id(exchange));
            errors.add(shard, exchange);
        }
        for (id, check, violation) in self.violations(exchange) {
            let example = || Fault {
                id: id.clone(),
                cause: violation.line.clone(),
                operations: Vec::new(),
                count: 0,
                test: exchange.test.clone(),
                shard,
                trace: (exchange.response.as_ref())
                    .map_or(String::new(), |it| format!("{}\n{}", it.status, it.body)),
            };
            let finding = self.others.entry(id.clone());
            let fault = &mut finding
                .or_insert_with(|| Finding {
                    check,
                    fault: example(),
                })
                .fault;
            if exchange.test.size() < fault.test.size() {
                let (operations, count) = (std::mem::take(&mut fault.operations), fault.count);
                *fault = Fault {
                    operations,
                    count,
                    ..example()
                };
            }
            fault.count += 1;
            let operation = &exchange.test.operation;
            if let (Err(at), false) = (
                fault.operations.binary_search(operation),
                operation.is_empty(),
            ) {
                fault.operations.insert(at, operation.clone());
            }
            ids.push(id);
        }
        ids
    }

    /// Whether an exchange shows this fault. It is not counted.
    pub fn shows(&mut self, exchange: &Exchange, id: &str) -> bool {
        let error = self.errors.as_ref().and_then(|it| it.id(exchange));
        error.is_some_and(|it| it == id)
            || self.violations(exchange).iter().any(|(it, ..)| it == id)
    }

    fn violations(&mut self, exchange: &Exchange) -> Vec<(String, CheckName, Violation)> {
        let test = &exchange.test;
        let Some(response) = exchange
            .response
            .as_ref()
            .filter(|_| !self.checks.is_empty())
        else {
            return Vec::new();
        };
        if !self.contracts.contains_key(&test.operation) {
            let contract = Contract::of(&mut self.files, &test.operation);
            self.contracts.insert(test.operation.clone(), contract);
        }
        let case = Case {
            test,
            response,
            is_whole: exchange.error.is_none() && response.body.len() as u64 == response.body_size,
            contract: self.contracts[&test.operation]
                .as_ref()
                .filter(|it| it.covers(test)),
            has_users: self.has_users,
        };
        let found = self.checks.iter_mut().filter_map(|check| {
            let (name, violation) = (check.name(), check.judge(&case)?);
            Some((
                id_of(format!("{name} {}", violation.cause)),
                name,
                violation,
            ))
        });
        found.collect()
    }

    /// The faults so far, by check and then by id.
    pub fn findings(&self) -> Vec<Finding> {
        let errors = self.errors.clone().into_iter().flat_map(Faults::finish);
        let errors = errors.map(|fault| Finding {
            check: CheckName::ServerError,
            fault,
        });
        let mut all = Vec::from_iter(errors.chain(self.others.values().cloned()));
        all.sort_by_key(|it| CheckName::ALL.iter().position(|name| *name == it.check));
        all
    }
}
