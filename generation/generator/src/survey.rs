//! Requests as plain JSON, for a caller that wants to change them: learning.
//!
//! `{"path": {"id": 7}, "query": {"dry": true}, "body": {"title": "a"}}` is `PUT /notes/7?dry=true`
//! with that body. `header`, `cookie` and `media_type` are the other keys.

use serde_json::{Map, Value};
use tecton_suite::{Test, User};

use crate::plan::{self, Builder, id_of};
use crate::request::{self, Inputs, Syntax};
use crate::sharing::Shared;
use crate::{GenerateError, MAX_SUITE_BYTES, Operation, Options, Pool, Spec};

/// What [`generate`](crate::generate) would send to one operation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Survey {
    /// The baseline requests: typical, flat, minimal and full.
    pub baselines: [Value; 4],
    /// Each test that JSON can describe, with its strategy and that JSON.
    pub requests: Vec<(Test, &'static str, Value)>,
}

/// One survey for each operation of the spec.
pub fn survey(spec: &Spec, pool: &Pool, options: &Options) -> Result<Vec<Survey>, GenerateError> {
    let shared = Shared::new(spec, pool, options);
    let surveys = spec.operations().iter().map(|operation| {
        let mut builder = Builder::new(
            operation,
            pool.complete(operation, options, &shared),
            options,
        );
        let built = builder.built.insert(Default::default()).clone();
        let plan = plan::plan(spec, &mut builder, MAX_SUITE_BYTES);
        let plan = plan.map_err(|error| GenerateError::of(operation, error))?;
        let requests = plan.tests.into_iter().filter_map(|it| {
            let id = id_of(&Test {
                user: User::First,
                ..it.test.clone()
            });
            Some((
                it.test,
                it.strategy,
                operation.plain(built.borrow().get(&id)?.clone()),
            ))
        });
        let requests = requests.collect();
        let baselines = plan::baselines(&mut builder).map(|inputs| operation.plain(inputs));
        Ok(Survey {
            baselines,
            requests,
        })
    });
    surveys.collect()
}

impl Operation {
    /// The test for a request in plain JSON, without an id, or `None` if HTTP cannot carry it.
    /// Query parameters, a body and a media type that the spec lacks are sent too, as invalid.
    pub fn request(&self, plain: &Value) -> Option<Test> {
        let parameters = self.layout.parameters.iter().map(|(it, _)| it);
        let value =
            |it: &request::Parameter| plain[it.location.to_string()].get(&it.input.name).cloned();
        let media = self.layout.body.iter().flat_map(|body| &body.media);
        let media_type = plain["media_type"].as_str();
        let declared = media
            .clone()
            .position(|(it, _)| media_type.is_none_or(|name| name == it.content_type));
        let body = declared.zip(plain.get("body").cloned());
        let inputs = Inputs {
            parameters: parameters.clone().map(value).collect(),
            body,
        };
        let mut test = request::write(self, &inputs, "tecton0b0e9d1c7a52")?;
        if let Some(body) = plain.get("body").filter(|_| declared.is_none()) {
            let media_type = media_type.unwrap_or("application/json");
            test.body = Some(match (Syntax::of(media_type), body) {
                (Syntax::Form, Value::Object(fields)) => request::pairs(fields.iter()),
                (Syntax::Raw, Value::String(text)) => text.clone(),
                _ => body.to_string(),
            });
            test.headers
                .insert("content-type".to_owned(), media_type.to_owned());
            test.valid = false;
        }
        let query = plain["query"].as_object().into_iter().flatten();
        let extra = request::pairs(
            query.filter(|(name, _)| parameters.clone().all(|it| it.input.name != **name)),
        );
        if !extra.is_empty() {
            test.target
                .extend([if test.target.contains('?') { "&" } else { "?" }, &extra]);
            test.valid = false;
        }
        Some(test)
    }

    fn plain(&self, inputs: Inputs) -> Value {
        let mut plain = Value::from(Map::new());
        for ((parameter, _), value) in self.layout.parameters.iter().zip(inputs.parameters) {
            if let Some(value) = value {
                plain[parameter.location.to_string()][&parameter.input.name] = value;
            }
        }
        if let Some(((index, value), body)) = inputs.body.zip(self.layout.body.as_ref()) {
            plain["body"] = value;
            if index > 0 {
                plain["media_type"] = body.media[index].0.content_type.clone().into();
            }
        }
        plain
    }
}
