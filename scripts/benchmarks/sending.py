"""Requests a second on one connection, against wrk, and what checking answers costs."""

import json
import re
import socket
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .bench import Bench, Failed, timed, tool
from .table import Row, ratio, spread, times, verdict

TESTS = 50_000
WRK_SECONDS = 3
TARGET = 0.5
CHECKED_TARGET = 0.8

ITEM = {
    "type": "object",
    "required": ["id", "name"],
    "properties": {"id": {"type": "integer"}, "name": {"type": "string"}},
}
RESPONSES = {"200": {"content": {"application/json": {"schema": ITEM}}}}
SPEC = {"openapi": "3.0.3", "paths": {"/item": {"get": {"responses": RESPONSES}}}}

CONFIG = """
daemon off; master_process off; pid nginx.pid;
events {}
http {
    access_log off; keepalive_requests 100000000;
    client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .;
    uwsgi_temp_path .; scgi_temp_path .;
    server {
        listen 127.0.0.1:PORT; default_type application/json;
        return 200 '{"id": 1, "name": "item"}';
    }
}
"""


def rows(bench: Bench) -> Iterator[Row]:
    wrk, folder = tool("wrk"), bench.folder()
    test = {"operation": "GET /item", "method": "GET", "target": "/item", "valid": True}
    lines = (json.dumps({"id": str(at), **test}) + "\n" for at in range(TESTS))
    (folder / "suite.jsonl").write_text("".join(lines))

    (folder / "spec.json").write_text(json.dumps(SPEC))
    checks = ["--checks", "all", "--spec", str(folder / "spec.json")]

    theirs, ours, checked = [], [], []
    with nginx(bench.folder()) as url:
        for _ in bench.repeats(3):
            said = timed(wrk, "-c1", "-t1", f"-d{WRK_SECONDS}s", f"{url}/item").output
            rate = re.search(r"Requests/sec: *([\d.]+)", said)
            if rate is None or "Non-2xx" in said:
                raise Failed(f"wrk got no answers, or wrong ones:\n{said}")
            theirs.append(float(rate[1]))
            out = bench.folder()
            run = bench.tecton("send", folder, "--url", url, "--out", out)
            check_recorded(out / "exchanges.jsonl")
            ours.append(TESTS / run.seconds)
            run = bench.tecton("send", folder, "--url", url, "--out", out, *checks)
            if json.loads((out / "checks.json").read_text())["faults"]:
                raise Failed("a check failed on a right answer")
            checked.append(TESTS / run.seconds)
    yield Row(
        "Requests on one connection",
        f"wrk: {spread(theirs, 'a second')}",
        spread(ours, "a second"),
        times(ratio(ours, theirs)),
        f"{TARGET}×",
        verdict(ratio(ours, theirs) >= TARGET),
    )
    yield Row(
        "The same, with every check",
        f"no check: {spread(ours, 'a second')}",
        spread(checked, "a second"),
        times(ratio(checked, ours)),
        f"{CHECKED_TARGET}×",
        verdict(ratio(checked, ours) >= CHECKED_TARGET),
    )


def check_recorded(path: Path) -> None:
    responses = (
        json.loads(line).get("response") for line in path.read_text().splitlines()
    )
    recorded = sum(1 for it in responses if it and it["status"] == 200 and it["body"])
    if recorded != TESTS:
        raise Failed(f"{recorded} of {TESTS} answers were recorded")


@contextmanager
def nginx(folder: Path) -> Iterator[str]:
    """A server on loopback that answers from memory, and its URL."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    (folder / "nginx.conf").write_text(CONFIG.replace("PORT", str(port)))
    command = [
        str(tool("nginx")),
        "-p",
        str(folder),
        "-c",
        "nginx.conf",
        "-e",
        "stderr",
    ]
    with subprocess.Popen(command) as server:
        try:
            # It writes this file once it listens.
            while not (folder / "nginx.pid").exists():
                if server.poll() is not None:
                    raise Failed("nginx did not start")
                time.sleep(0.02)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.terminate()
