//! Logins as the accounts that the first round has created.
//!
//! Mock data holds only hashes of passwords, so these are the only logins that can succeed.

use serde_json::{Map, Value};
use tecton_input::name::folded;
use tecton_suite::Test;

use super::Strategy;
use crate::plan::{Plan, Planned, Stage, id_of, unique::stores};
use crate::{Location, Operation, Options, Spec};

/// The most logins that an operation gets.
const MAX_LOGINS: usize = 12;

pub(super) struct Logins;

impl Strategy for Logins {
    fn name(&self) -> &'static str {
        "logins"
    }

    /// It takes no turns. Its tests take the place of an operation's last ones, up to half of them.
    fn share(&self, options: &Options) -> Option<usize> {
        options.rounds.then_some(0)
    }

    fn finish(&self, _: &Spec, plans: &mut [Plan]) -> Vec<Test> {
        let writers = plans.iter().filter(|plan| stores(plan.operation));
        let rounds = writers.map(|plan| &plan.tests[..first_round(plan)]);
        // Each operation's last write comes first, since the others may have been overwritten.
        let mut written = Vec::from_iter(rounds.flat_map(|round| round.iter().rev().enumerate()));
        written.sort_by_key(|(age, _)| *age);
        let bodies = Vec::from_iter(written.into_iter().filter_map(|(_, it)| body(&it.test)));

        for plan in plans.iter_mut().filter(|plan| !stores(plan.operation)) {
            let (start, mut logins) =
                (first_round(plan), logins(plan, &bodies).unwrap_or_default());
            let end = plan
                .tests
                .partition_point(|it| it.stage != Stage::AfterWrites);
            logins.truncate(MAX_LOGINS.min((end - start) / 2));
            plan.tests.drain(end - logins.len()..end);
            let (strategy, stage) = (self.name(), Stage::Likely);
            let logins = logins.into_iter().map(|test| Planned {
                test,
                strategy,
                stage,
            });
            plan.tests.splice(start..start, logins);
        }
        Vec::new()
    }
}

fn first_round(plan: &Plan) -> usize {
    (plan.tests).partition_point(|it| it.stage == Stage::FirstRound)
}

/// The plan's first request with each account in `bodies`, if that request has a password.
fn logins(plan: &Plan, bodies: &[Value]) -> Option<Vec<Test>> {
    let first = &plan.tests.first()?.test;
    let fields = body(first)?.as_object()?.clone();
    fields
        .keys()
        .find(|name| folded(name).contains("password"))?;
    let mut logins = Vec::<Test>::new();
    let accounts = bodies.iter().filter_map(|body| account(&fields, body));
    for account in accounts.filter(|account| is_allowed(plan.operation, account)) {
        let mut test = first.clone();
        test.body = Some(Value::Object(account).to_string());
        test.id = id_of(&test);
        let mut known = plan.tests.iter().map(|it| &it.test).chain(&logins);
        if !known.any(|it| it.id == test.id) {
            logins.push(test);
        }
    }
    Some(logins)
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
        let mut alike = object
            .iter()
            .filter(|(other, _)| folded(name) == folded(other));
        let value = match own {
            Value::String(_) => alike.find(|(_, it)| it.is_string())?.1,
            _ => own,
        };
        Some((name.clone(), value.clone()))
    });
    let taken: Option<_> = taken.collect();
    taken.or_else(|| object.values().find_map(|inner| account(fields, inner)))
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use crate::Options;
    use crate::fixture::*;

    #[test]
    fn a_login_tries_the_accounts_that_the_first_round_wrote() {
        let text = json!({"type": "string"});
        let post = |names: &[&str]| {
            let fields = Value::from_iter(names.iter().map(|&name| (name, text.clone())));
            let schema = json!({"required": names, "properties": fields});
            json!({"post": {"parameters": [{"name": "body", "in": "body", "required": true, "schema": schema}]}})
        };
        let paths = json!({"/login": post(&["name", "password"]), "/members": post(&["name", "password", "city"])});
        let spec = swagger(&paths.to_string());
        let logs_in = |rounds, shared_values| {
            let mut options = Options::best();
            (options.rounds, options.shared_values) = (rounds, shared_values);
            let tests = random(&spec, &options).tests;
            let created = tests.iter().position(|it| it.target == "/members").unwrap();
            let member = body(&tests[created]);
            let login = json!({"name": member["name"], "password": member["password"]});
            let mut later = tests[created..].iter().filter(|it| it.valid);
            later.any(|test| test.target == "/login" && body(test) == login)
        };
        assert!(logs_in(true, true) && logs_in(true, false) && !logs_in(false, true));
    }
}
