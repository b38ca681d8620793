"""A whole run with two workers on two cores, against the same run with one."""

import os
from collections.abc import Iterator

from .bench import Bench, Failed, Lacking, descriptor
from .table import Row, ratio, spread, times, verdict

SERVICE = "features-service"
TRIALS = 8
TARGET = 1.5


def rows(bench: Bench) -> Iterator[Row]:
    cores = sorted(os.sched_getaffinity(0))
    if len(cores) < 2:
        raise Lacking("this machine has one core")
    arm = {"name": "random", "provider": "random"}
    settings = {"services": [descriptor(SERVICE)], "arms": [arm], "repeats": TRIALS}
    # Otherwise the first run alone would pay for downloads and unpacking.
    bench.experiment({**settings, "repeats": 1, "arms": [{**arm, "budget": 1}]}, 1)

    seconds: dict[int, list[float]] = {1: [], 2: []}
    results = set()
    os.sched_setaffinity(0, cores[:2])
    try:
        for _ in bench.repeats(1):
            for workers, taken in seconds.items():
                elapsed, trials = bench.experiment(settings, workers)
                taken.append(elapsed)
                results.add(tuple(trial["tests"] for trial in trials))
    finally:
        os.sched_setaffinity(0, cores)
    if len(results) > 1:
        raise Failed(f"the runs sent different numbers of tests: {results}")
    yield Row(
        f"Two workers, {TRIALS} trials of {SERVICE}",
        f"one worker: {spread(seconds[1], 's')}",
        spread(seconds[2], "s"),
        times(ratio(seconds[1], seconds[2])),
        f"{TARGET}×",
        verdict(ratio(seconds[1], seconds[2]) >= TARGET),
    )
