//! HAR 1.2: a trial's exchanges, for browsers' tools and proxies.

use std::io::{self, Write};

use chrono::{SecondsFormat, TimeDelta};
use serde_json::{Value, json};
use tecton_suite::{Exchange, Run, Service, Test};

use crate::{mask, stored};

const COMMENT: &str = "The host stands for the trial's instances, and times count from the start \
                       of the run. Credentials are left out or masked. Long bodies are cut.";

pub fn write(
    run: &Run,
    service: &Service,
    exchanges: &[Exchange],
    out: &mut dyn Write,
) -> io::Result<()> {
    let creator = json!({"name": "tecton", "version": run.tecton_version});
    write!(
        out,
        r#"{{"log":{{"version":"1.2","creator":{creator},"comment":"{COMMENT}","entries":["#
    )?;
    let start = stored::start(run).unwrap_or_default();
    let (mut shard_start, mut previous) = (0, 0);
    for (index, exchange) in exchanges.iter().enumerate() {
        // Each shard's clock starts at zero, and viewers sort by time.
        if exchange.start_us < previous {
            shard_start += previous;
        }
        previous = exchange.start_us;
        let since = TimeDelta::microseconds((shard_start + exchange.start_us) as i64);
        let sent = start.checked_add_signed(since).unwrap_or(start);
        let milliseconds = exchange.latency_us as f64 / 1e3;
        let entry = json!({
            "startedDateTime": sent.to_rfc3339_opts(SecondsFormat::Millis, true),
            "time": milliseconds,
            "request": request(service, &exchange.test),
            "response": response(exchange),
            "cache": {},
            "timings": {"send": 0, "wait": milliseconds, "receive": 0},
            "comment": format!("{} {}", exchange.test.id, exchange.test.operation),
        });
        write!(out, "{}\n{entry}", if index == 0 { "" } else { "," })?;
    }
    writeln!(out, "]}}}}")
}

fn headers<'a>(headers: impl IntoIterator<Item = (&'a String, &'a String)>) -> Value {
    let masked = |(name, value): (&String, &String)| json!({"name": name, "value": mask::header(name, value)});
    headers.into_iter().map(masked).collect()
}

fn request(service: &Service, test: &Test) -> Value {
    let query = test.target.split_once('?').map_or("", |(_, query)| query);
    let pairs = url::form_urlencoded::parse(query.as_bytes());
    let size = test
        .body_bytes()
        .ok()
        .flatten()
        .map_or(0, |bytes| bytes.len());
    let mut request = json!({
        "method": test.method,
        "url": format!("{}{}", stored::base_url(service), test.target),
        "httpVersion": "HTTP/1.1",
        "cookies": [],
        "headers": headers(&test.headers),
        "queryString": pairs.map(|(name, value)| json!({"name": name, "value": value})).collect::<Value>(),
        "headersSize": -1,
        "bodySize": size,
    });
    if let Some(text) = test.body.as_ref().or(test.body_base64.as_ref()) {
        let media_type = test.headers.get("content-type").map_or("", String::as_str);
        request["postData"] = json!({"mimeType": media_type, "text": text});
        if test.body.is_none() {
            // HAR has no field for this, and allows ours if they start with an underscore.
            request["postData"]["_encoding"] = "base64".into();
        }
    }
    request
}

/// A request that got no answer has status 0, as browsers write it.
fn response(exchange: &Exchange) -> Value {
    let answer = exchange.response.as_ref();
    let header = |name| {
        answer
            .and_then(|answer| answer.headers.get(name))
            .map_or("", String::as_str)
    };
    let size = answer.map_or(0, |answer| answer.body_size);
    let mut response = json!({
        "status": exchange.status().unwrap_or(0),
        "statusText": "",
        "httpVersion": "HTTP/1.1",
        "cookies": [],
        "headers": headers(answer.into_iter().flat_map(|answer| &answer.headers)),
        "content": {
            "size": size,
            "mimeType": header("content-type"),
            "text": mask::text(answer.map_or("", |answer| &answer.body)),
        },
        "redirectURL": mask::text(header("location")),
        "headersSize": -1,
        "bodySize": size,
    });
    if let Some(error) = &exchange.error {
        response["_error"] = mask::text(error).into();
    }
    response
}
