//! A model is shown what a service still refuses.

use std::process::Command;

use super::tracker::{Tracker, has};
use crate::binary::exits;
use crate::run::process::Running;

const SPEC: &str = "openapi: 3.0.3
paths:
  /doors:
    post:
      requestBody:
        required: true
        content:
          application/json:
            schema:
              required: [spell, password]
              properties: {spell: {type: string}, password: {type: string}}
";

/// The service, and under `/v1` a model that can answer the service's riddle.
const SERVER: &str = r#"
import { appendFileSync } from "node:fs";
import { createServer } from "node:http";
const server = createServer(async (request, response) => {
  let body = "";
  for await (const piece of request) body += piece;
  const reply = (status, json) => response.writeHead(status).end(JSON.stringify(json));
  if (!request.url.startsWith("/v1")) {
    const isOpen = body.includes('"spell":"open sesame"');
    return reply(isOpen ? 201 : 400, { error: "Say what the woodcutter overheard", token: "t0p-s3cret" });
  }
  const corrected = { body: { spell: "open sesame", password: "***", back: "http://elsewhere.test/" } };
  const values = ["spell", "password"].map((input) => ({ input, typical: ["hunter22"] }));
  const isRefusal = body.includes("woodcutter");
  if (isRefusal) appendFileSync("prompts.txt", body + "\n");
  const content = JSON.stringify(isRefusal ? { request: JSON.stringify(corrected) } : { values });
  reply(200, { choices: [{ message: { content }, finish_reason: "stop" }] });
});
server.listen(0, "127.0.0.1", () => console.log(`port ${server.address().port}`));
"#;

#[test]
fn a_model_is_asked_once_about_a_refusal_and_sees_no_secret() {
    let folder = Tracker::new();
    folder.write("doors.yaml", SPEC);
    folder.write("doors.mjs", SERVER);
    let server = Running::start(
        Command::new("node")
            .arg("doors.mjs")
            .current_dir(folder.path("")),
    );
    let url = format!("http://127.0.0.1:{}", server.after("port "));
    let alone = format!("test doors.yaml --url {url} --rounds 4 --checks server_error");
    exits(3, &mut folder.tecton(&alone));
    let advised = format!("{alone} --model wise --llm-url {url}/v1 --out out");
    has(
        &exits(0, &mut folder.tecton(&advised)).stdout,
        "1 with a 2xx",
    );

    let prompts = folder.read("prompts.txt");
    assert_eq!(prompts.lines().count(), 1);
    assert!(!prompts.contains("t0p-s3cret"), "{prompts}");
    let knowledge = folder.read("out/knowledge.json");
    has(&knowledge, "open sesame");
    assert!(!knowledge.contains("elsewhere.test") && !knowledge.contains("t0p-s3cret"));
}
