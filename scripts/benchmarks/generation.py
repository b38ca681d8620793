"""Tests generated a second, against Schemathesis. Neither sends a request."""

import json
import os
import tomllib
from collections.abc import Iterator
from pathlib import Path

from .bench import Bench, Lacking, count_lines, descriptor, timed, tool
from .table import Row, ratio, spread, times, verdict

SERVICE = "tracking-system"
TARGET = 100


def rows(bench: Bench) -> Iterator[Row]:
    spec = os.path.expandvars(tomllib.loads(descriptor(SERVICE).read_text())["spec"])
    python = tool("schemathesis").resolve().with_name("python3")
    if not python.is_file():
        raise Lacking("schemathesis has no python3 beside it, as in a venv")

    theirs = []
    for _ in bench.repeats(1):
        run = timed(python, Path(__file__).with_name("draw_cases.py"), spec)
        drawn = json.loads(run.output)
        theirs.append(drawn["tests"] / drawn["seconds"])
    ours, folder = [], bench.folder()
    for _ in bench.repeats(5):
        seconds = bench.tecton("generate", spec, "--out", folder).seconds
        ours.append(count_lines(folder / "suite.jsonl") / seconds)
    yield Row(
        f"Tests generated, {SERVICE}",
        f"Schemathesis {drawn['version']}: {spread(theirs, 'a second')}",
        spread(ours, "a second"),
        times(ratio(ours, theirs)),
        f"{TARGET}×",
        verdict(ratio(ours, theirs) >= TARGET),
    )
