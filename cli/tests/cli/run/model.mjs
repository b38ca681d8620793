// An OpenAI-compatible backend. While its test's folder has a file `stalled`, it answers only once.
import { appendFileSync, existsSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import process from "node:process";

const [folder] = process.argv.slice(2);
const values = [{ input: "city", typical: ["Oslo", "Lima"], boundary: [], invalid: [] }];
const reply = {
  choices: [{ message: { content: JSON.stringify({ values }) }, finish_reason: "stop" }],
  usage: { prompt_tokens: 100, completion_tokens: 100 },
};

const server = createServer((request, response) => {
  request.resume();
  if (existsSync(join(folder, "stalled")) && existsSync(join(folder, "answered"))) {
    process.stdout.write("stalling\n");
    return;
  }
  appendFileSync(join(folder, "answered"), `${request.headers.authorization}\n`);
  response.end(JSON.stringify(reply));
});
server.listen(0, "127.0.0.1", () => {
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  process.stdout.write(`${port} is the port\n`);
});
