"""A reset of a service's data, against a restart with the quick start."""

from collections.abc import Iterator

from .bench import DEFAULT_ARM, FIGURES, Bench, Lacking, descriptor, log
from .table import Row, times, verdict

SERVICES = (
    "features-service",
    "market",
    "tracking-system",
    "user-management",
    "person-controller",
)
TARGET = 20


def rows(bench: Bench) -> Iterator[Row]:
    for service in SERVICES:
        what = f"Reset, {service}"
        try:
            yield compare(bench, service, what)
        except Lacking as lack:
            yield Row(what, verdict=f"not measured: {lack}")


def compare(bench: Bench, service: str, what: str) -> Row:
    settings = {**DEFAULT_ARM, "services": [descriptor(service)]}
    bench.warm_up(settings)
    arm = {"preset": "default", "model": "claude", "budget": 20, "shards": "method"}
    arms = [{"name": it, "reset": it, **arm} for it in ("restart", "data")]
    restart, reset = bench.experiment({**settings, "arms": arms}, workers=1)[1]
    figures = [[trial[key] for key in FIGURES] for trial in (restart, reset)]
    log(f"  {service}: {FIGURES} are {figures}")
    slow, quick = (
        float(it["startup_s"]) / int(it["shards"]) for it in (restart, reset)
    )
    lines = [f"{trial['line_covered']} lines" for trial in (restart, reset)]
    used = "" if reset["reset"] == "data" else "resets were given up: "
    return Row(
        what,
        f"restart: {slow:.2f} s, {lines[0]}",
        f"{used}{quick * 1000:,.0f} ms after a check of "
        f"{float(reset['reset_check_s']):.0f} s, {lines[1]}",
        times(slow / quick),
        f"{TARGET}×, same figures",
        verdict(slow / quick >= TARGET and figures[0] == figures[1]),
    )
