// Prints the OpenAPI 3.1 document of the TypeSpec file that is named by the last argument and
// whose text is on stdin. It runs in the folder where the compiler is installed.
import { existsSync, readFileSync } from "node:fs";
import { NodeHost, compile, createSourceFile, formatDiagnostic } from "@typespec/compiler";
import { getOpenAPI3 } from "@typespec/openapi3";

const given = process.argv[process.argv.length - 1];
const entry = given.endsWith(".tsp") ? given : `${given}.tsp`;

// The paper prints an operation with a body that holds only a comment, which TypeSpec refuses.
const emptyBody = /(\bop\s[^;{}]*\)\s*:[^;{}]*[\w>\]])\s*\{((?:\s|\/\/[^\n]*\n)*)\}/g;
const text = readFileSync(0, "utf8").replace(emptyBody, "$1;$2");

/**
 * The libraries beside the compiler stand in wherever a spec looks for them, so it needs no node_modules.
 * @param {string} path
 */
function located(path) {
  const [, library, rest] = path.match(/^.*\/(node_modules\/@typespec\/[^/]+)(.*)$/) ?? [];
  if (library && existsSync(library)) return `${process.cwd()}/${library}${rest}`;
  return path === entry ? given : path;
}

/** @type {import("@typespec/compiler").CompilerHost} */
const host = {
  ...NodeHost,
  stat: (path) => NodeHost.stat(located(path)),
  realpath: async (path) => (path === entry ? entry : NodeHost.realpath(located(path))),
  readFile: async (path) =>
    path === entry ? createSourceFile(text, given) : NodeHost.readFile(located(path)),
};

/** @param {readonly import("@typespec/compiler").Diagnostic[]} diagnostics */
function stopOnErrors(diagnostics) {
  const errors = diagnostics.filter((diagnostic) => diagnostic.severity === "error");
  if (errors.length === 0) return;
  console.error(errors.map((error) => formatDiagnostic(error)).join("\n"));
  process.exit(2);
}

const program = await compile(host, entry, { noEmit: true, additionalImports: ["@typespec/http"] });
stopOnErrors(program.diagnostics);
const services = await getOpenAPI3(program, { "openapi-versions": ["3.1.0"] });
if (services.length !== 1) {
  console.error(`expected one service, and found ${services.length}`);
  process.exit(2);
}
const [service] = services;
const newest = service.versioned ? service.versions[service.versions.length - 1] : service;
stopOnErrors([...program.diagnostics, ...newest.diagnostics]);
console.log(JSON.stringify(newest.document, null, 2));
