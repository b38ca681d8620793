// Notes in a file, or with `memory` in this process, where no reset reaches them.
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import process from "node:process";

const [port, host, place] = process.argv.slice(2);
let kept = "[]";
const read = () => JSON.parse(place === "memory" ? kept : readFileSync("notes.json", "utf8"));
writeFileSync("notes.json", kept);

createServer((request, response) => {
  const notes = read();
  if (request.method === "POST") {
    kept = JSON.stringify([...notes, "a note"]);
    writeFileSync("notes.json", kept);
    response.statusCode = 201;
  } else if (request.method === "DELETE") {
    response.statusCode = notes.length > 0 ? 500 : 404;
  } else if (request.url === "/notes") {
    response.write(JSON.stringify(notes));
  }
  response.end();
}).listen(Number(port), host);
