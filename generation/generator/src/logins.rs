//! Logins as the accounts that earlier tests create. Mock data holds only hashes of passwords.

use serde_json::{Map, Value};
use tecton_suite::Test;

use crate::plan::{Plan, id_of, stores};
use crate::sharing::folded;
use crate::{Location, Operation};

/// The most logins that an operation gets.
const MAX_LOGINS: usize = 12;

/// Has each operation that checks a password try the accounts of the first round of writes, right
/// after that round. They take the place of its last tests, up to half of them.
pub(crate) fn add(plans: &mut [(&Operation, Plan)]) {
    let writers = plans.iter().filter(|(operation, _)| stores(operation));
    let rounds = writers.map(|(_, plan)| &plan.tests[..plan.first_round]);
    // Each operation's last write comes first, since the others may have been overwritten.
    let mut written = Vec::from_iter(rounds.flat_map(|round| round.iter().rev().enumerate()));
    written.sort_by_key(|(turn, _)| *turn);
    let bodies = Vec::from_iter(written.into_iter().filter_map(|(_, test)| body(test)));

    for (operation, plan) in plans {
        let Some(usual) = plan.tests.first().filter(|_| !stores(operation)) else {
            continue;
        };
        let Some(Value::Object(fields)) = body(usual) else {
            continue;
        };
        if !fields.keys().any(|name| folded(name).contains("password")) {
            continue;
        }
        let mut logins = Vec::<Test>::new();
        let accounts = bodies.iter().filter_map(|body| account(&fields, body));
        for account in accounts.filter(|account| is_allowed(operation, account)) {
            let mut test = usual.clone();
            test.body = Some(Value::Object(account).to_string());
            test.id = id_of(&test);
            if !plan.tests.iter().chain(&logins).any(|it| it.id == test.id) {
                logins.push(test);
            }
        }
        let later = plan.tests.len() - plan.first_round;
        logins.truncate(MAX_LOGINS.min(later / 2));
        plan.tests.truncate(plan.tests.len() - logins.len());
        plan.tests
            .splice(plan.first_round..plan.first_round, logins);
    }
}

fn is_allowed(operation: &Operation, account: &Map<String, Value>) -> bool {
    let inputs = operation.components.iter();
    let mut inputs = inputs.filter(|it| it.location == Location::Body && it.primitive().is_some());
    inputs.all(|input| (account.get(&input.name)).is_none_or(|it| operation.accepts(input, it)))
}

fn body(test: &Test) -> Option<Value> {
    serde_json::from_str(test.body.as_deref().filter(|_| test.valid)?).ok()
}

/// `fields` with the texts of the first object in `body` that has one for each text of theirs.
fn account(fields: &Map<String, Value>, body: &Value) -> Option<Map<String, Value>> {
    let object = body.as_object()?;
    let taken = fields.iter().map(|(name, own)| {
        let alike = object.iter().filter(|(other, value)| {
            // `usernameOrEmail` takes a `username`.
            value.is_string() && folded(name).starts_with(&folded(other))
        });
        let value = match own {
            Value::String(_) => alike.max_by_key(|(other, _)| other.len())?.1,
            _ => own,
        };
        Some((name.clone(), value.clone()))
    });
    let taken: Option<_> = taken.collect();
    taken.or_else(|| object.values().find_map(|inner| account(fields, inner)))
}
