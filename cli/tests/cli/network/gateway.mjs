// A service behind all that real networks put in the way. It serves https if it finds server.pem,
// and then wants a client's certificate if it finds client.pem.
import { existsSync, readFileSync } from "node:fs";
import http from "node:http";
import https from "node:https";
import { brotliCompressSync, gzipSync } from "node:zlib";

const answers = { 200: { content: { "application/json": { schema: { required: ["id"] } } } } };
const spec = { openapi: "3.0.3", paths: { "/item": { get: { responses: answers } } } };
let limited = 0;

function serve(request, response) {
  if (request.socket.isSpent) return request.socket.destroy();
  const { pathname, searchParams } = new URL(request.url, "http://localhost");
  const { cookie = "", "x-key": key, "x-xsrf-token": xsrf, "x-own": own } = request.headers;
  const reply = (status, headers = {}, body = "") => response.writeHead(status, headers).end(body);
  const json = { "content-type": "application/json" };
  const isIn = key === "the secret key" || searchParams.get("key") === "the secret key";
  switch (pathname) {
    case "/spec":
      return isIn ? reply(200, json, JSON.stringify(spec)) : reply(401);
    case "/keyed":
      return reply(isIn ? 200 : 401);
    case "/login":
      return reply(200, { "set-cookie": ["session=1", "own=a%3D"] });
    case "/own-csrf":
      return reply(own === "a=" ? 200 : 403);
    case "/csrf":
      // As Spring Security does, it hands out the token with its first refusal.
      if (xsrf && cookie.includes(`XSRF-TOKEN=${xsrf}`)) return reply(200);
      return reply(403, { "set-cookie": "XSRF-TOKEN=t" });
    case "/limited":
      return reply(++limited % 2 ? 429 : 200, { "retry-after": "0.01" });
    case "/quota":
      return reply(429, { "retry-after": "86400" });
    case "/events":
      return response.writeHead(200, { "content-type": "text/event-stream" }).write("data: 1\n\n");
    case "/lines":
      return response.writeHead(200, { "content-type": "application/x-ndjson" }).write("1\n");
    case "/brotli":
      return reply(200, { "content-encoding": "br" }, brotliCompressSync("plain"));
    case "/crash":
      // As uvicorn does, it gives up the connection after a 500.
      request.socket.isSpent = searchParams.has("b");
      return reply(searchParams.has("b") ? 500 : 200, {}, "no such column as that");
    default:
      return reply(200, { ...json, "content-encoding": "gzip" }, gzipSync('{"name":"plain"}'));
  }
}

const pem = (name) => (existsSync(name) ? readFileSync(name) : undefined);
const [cert, ca] = [pem("server.pem"), pem("client.pem")];
const server = cert
  ? https.createServer({ cert, key: pem("server.key"), ca, requestCert: !!ca }, serve)
  : http.createServer(serve);
server.listen(0, "127.0.0.1", () => console.log(`port ${server.address().port}`));
