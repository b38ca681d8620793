// A service whose balance fails once it has an account in two currencies, unless it is mended.
import { createServer } from "node:http";
import process from "node:process";

const [port, host, build] = process.argv.slice(2);
const currencies = new Set();

function balance() {
  if (currencies.has("CHF") && currencies.has("NOK") && build !== "mended") {
    throw new RangeError("no rate between these currencies");
  }
  return "0";
}

createServer((request, response) => {
  const url = new URL(request.url ?? "", "http://ledger");
  try {
    if (request.method === "POST") {
      currencies.add(url.searchParams.get("currency"));
    }
    response.end(url.pathname === "/balance" ? balance() : "");
  } catch (error) {
    process.stderr.write(`${error instanceof Error ? error.stack : error}\n`);
    response.writeHead(500).end();
  }
}).listen(Number(port), host);
