"""A fresh instance, to its first answer, against the jar as the Dataset starts it."""

import tomllib
from collections.abc import Iterator
from pathlib import Path

from .bench import Bench, Lacking, descriptor, log, write_toml
from .table import Row, ratio, spread, times, verdict

SERVICES = ("market", "tracking-system", "features-service")
TARGET = 3
# Not start-up coverage: a service is still starting at its first answer, so that varies.
COVERAGE = ("line_covered", "line_total", "branch_covered")


def rows(bench: Bench) -> Iterator[Row]:
    for service in SERVICES:
        what = f"Fresh instance, {service}"
        try:
            yield compare(bench, service, what)
        except Lacking as lack:
            yield Row(what, verdict=f"not measured: {lack}")


def compare(bench: Bench, service: str, what: str) -> Row:
    ways = [variant(bench, service, plain=plain) for plain in (True, False)]
    trials: tuple[list[dict[str, str]], ...] = ([], [])
    # A machine's first instance lists its classes, and its second archives them.
    warming = [one_trial(bench, ways[1]) for _ in range(2)]
    log(f"  {service}: {' and '.join(it['startup_s'] for it in warming)} s to warm up")
    for _ in bench.repeats(2):
        for path, done in zip(ways, trials, strict=True):
            done.append(one_trial(bench, path))
        log(f"  {service}: {' and '.join(done[-1]['startup_s'] for done in trials)} s")
    plain, ours = ([float(trial["startup_s"]) for trial in done] for done in trials)
    every = [*warming, *trials[0], *trials[1]]
    covered = {tuple(it[key] for key in COVERAGE) for it in every}
    if len(covered) > 1:
        log(f"  the coverage differs: {COVERAGE} are {sorted(covered)}")
    lines = [
        "/".join(sorted({trial["line_covered"] for trial in done})) + " lines"
        for done in trials
    ]
    return Row(
        what,
        f"{spread(plain, 's')}, {lines[0]}",
        f"{spread(ours, 's')}, {lines[1]}",
        times(ratio(plain, ours)),
        f"{TARGET}×, same coverage",
        verdict(ratio(plain, ours) >= TARGET and len(covered) == 1),
    )


def one_trial(bench: Bench, service: Path) -> dict[str, str]:
    """One trial a run, so that no start overlaps with another's tests."""
    arm = {"name": "random", "provider": "random", "budget": 10}
    return bench.experiment({"services": [service], "arms": [arm]}, workers=1)[1][0]


def variant(bench: Bench, service: str, *, plain: bool) -> Path:
    """The service's descriptor, changed so that it is up at its first HTTP answer."""
    settings = tomllib.loads(descriptor(service).read_text())
    start = settings["start"]
    start["ready"] = {"timeout": 600}
    if plain:
        # This is `java -javaagent:… -jar`. The agent takes the last `includes`.
        start["tune"] = start["unpack"] = False
        start["jvm_args"] = ["{agent},includes=*", *start.get("jvm_args", [])]
    return write_toml(bench.folder() / f"{service}.toml", settings)
