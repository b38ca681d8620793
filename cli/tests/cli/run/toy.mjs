// A service that starts in a moment. Files in its test's folder steer it, and record what it saw.
import { appendFileSync, existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";

const [port, host, folder] = process.argv.slice(2);

appendFileSync(join(folder, "seen"), `${process.pid} start\n`);
const starts = readFileSync(join(folder, "seen"), "utf8").match(/ start$/gm)?.length;

if (existsSync(join(folder, "broken")) || existsSync(join(folder, `broken-${starts}`))) {
  process.stderr.write("the flux capacitor is missing\n");
  process.exit(1);
}

createServer(async (request, response) => {
  const path = (request.url ?? "").split("?")[0];
  appendFileSync(join(folder, "seen"), `${process.pid} ${path}\n`);
  while (path === "/gate" && existsSync(join(folder, "closed"))) {
    await sleep(20);
  }
  response.statusCode = existsSync(join(folder, "locked")) ? 401 : 200;
  response.end(path.repeat(1000));
}).listen(Number(port), host);
