// A tracker whose spec does not say how to get a 2xx. Its ids are random, and hold characters that
// need escaping. Files in its test's folder steer it, and record what it saw.
import { randomUUID } from "node:crypto";
import { appendFileSync, existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import process from "node:process";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";

const [port, host, folder] = process.argv.slice(2);
const has = (name) => existsSync(join(folder, name));
const users = new Map([["Bearer token-of-ann-0001", "ann"], ["Bearer token-of-bob-0002", "bob"]]);
const regions = ["qx-north", "zv-south"].map((code) => (has("new-regions") ? `${code}-${process.pid}` : code));
const projects = new Map();
let requests = 0;

appendFileSync(join(folder, "starts"), "start\n");
const start = readFileSync(join(folder, "starts"), "utf8").split("\n").length - 1;

function createProject(body) {
  // It says nothing of why: a new project cannot be `archived`, and its region must be listed.
  if (typeof body?.name !== "string" || "archived" in body || !regions.includes(body.region)) {
    return [400, ""];
  }
  const id = randomUUID();
  projects.set(id, new Map());
  return has("read-only") ? [403, ""] : [201, { id, name: body.name }];
}

function inProject(method, [id, tasksPart, taskId, action], body) {
  const tasks = projects.get(id);
  if (!tasks || (taskId !== undefined && !tasks.has(taskId))) return [404, ""];
  if (tasksPart === undefined) {
    if (method === "DELETE") projects.delete(id);
    return [200, { id }];
  }
  if (taskId === undefined) {
    if (typeof body?.title !== "string") return [400, { error: "title is required" }];
    const task = { id: `t "${randomUUID()}`, title: body.title };
    tasks.set(task.id, task);
    return [201, task, { location: `/api/projects/${id}/tasks/${encodeURIComponent(task.id)}` }];
  }
  if (action === "done" && !has("mended")) return [500, { error: "cannot close a task" }];
  return [200, tasks.get(taskId)];
}

function answer({ method, headers }, [first, ...rest], raw) {
  const user = users.get(headers.authorization);
  let body;
  try {
    body = JSON.parse(raw);
  } catch {
    body = undefined;
  }
  if (first === "echo") return [Number(rest[0]), raw, { "x-seen": "a/b c" }];
  if (!user) return [401, ""];
  if (first === "regions") {
    // Only the first request of all that lists regions fails, so no later suite can show it.
    if (has("cold") && requests++ === 0) return [500, { error: "the cache is cold" }];
    return [200, regions.map((code) => ({ code }))];
  }
  if (first === "me") return [200, { name: user, token: headers.authorization.slice(7) }];
  if (first === "audit" && has("audit-ends-logins") && user === "bob") users.clear();
  if (first === "audit") return user === "bob" ? [200, []] : [403, ""];
  if (first === "logout" && method === "POST") return [users.delete(headers.authorization) ? 204 : 401, ""];
  if (first !== "projects") return [404, ""];
  return rest.length === 0 ? createProject(body) : inProject(method, rest, body);
}

function segments(url) {
  try {
    return url.split("?")[0].split("/").slice(1).map(decodeURIComponent);
  } catch {
    return [];
  }
}

const server = createServer(async (request, response) => {
  const [base, ...path] = segments(request.url);
  const raw = await text(request);
  appendFileSync(join(folder, "seen"), `${request.method} ${request.url} ${raw.slice(0, 200)}\n`);
  while (has(`hold-${start}`) || (has("hold-audit") && path[0] === "audit")) await sleep(20);
  const [status, body, headers] = base === "api" ? answer(request, path, raw) : [404, ""];
  const isText = typeof body === "string";
  response.writeHead(status, { "content-type": isText ? "text/plain" : "application/json", ...headers });
  response.end(isText ? body : JSON.stringify(body));
});
server.listen(Number(port), host, () => process.stdout.write(`port ${server.address().port}\n`));
