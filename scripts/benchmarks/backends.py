"""Generation against five backends at once, beside the time that their limits allow."""

import signal
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

from .bench import Bench, Failed, descriptor, log, write_toml
from .distil import SERVICES
from .playback import Backend, Habits, Recordings
from .table import Row, times, verdict

BACKENDS = (
    Habits("quick", 4, 600, (0.05, 0.15)),
    Habits("paced", 8, 480, (0.3, 0.9)),
    Habits("slow", 8, None, (0.4, 1.4)),
    Habits("crowded", 4, 600, (0.1, 0.3), share_of_429=0.02),
    Habits("shaky", 4, 600, (0.1, 0.3), outage=(20, 50)),
)
REPEATS = 10
KILL_AFTER = 70
GIVE_UP_AFTER = 600
TARGET = 1.2


def rows(bench: Bench) -> Iterator[Row]:
    folder, recordings = bench.folder(), Recordings(SERVICES)
    backends = [Backend(habits, recordings) for habits in BACKENDS]
    settings = {
        "repeats": REPEATS,
        "services": [descriptor(it) for it in SERVICES],
        "models": {it.habits.name: model(it) for it in backends},
        "defaults": {"provider": "llm", "budget": 5},
        "matrix": {"model": [it.name for it in BACKENDS]},
    }
    path = write_toml(folder / "experiment.toml", settings)
    suites = len(BACKENDS) * len(SERVICES) * REPEATS
    # With no worker, the run generates its suites and then waits.
    words = (bench.binary, "run", path, "--out", folder / "out", "--workers=0")
    command = [str(word) for word in words]
    signalled = []
    with (folder / "log").open("w") as printed:
        for seconds, end in ((KILL_AFTER, "SIGKILL"), (GIVE_UP_AFTER, "SIGINT")):
            with subprocess.Popen(command, stdout=printed, stderr=printed) as run:
                ended = time.monotonic() + seconds
                while written(folder) < suites and time.monotonic() < ended:
                    if run.poll() is not None:
                        break
                    time.sleep(0.5)
                signalled.append(time.monotonic())
                run.send_signal(signal.Signals[end])
    if written(folder) < suites:
        said = (folder / "log").read_text()[-2000:]
        raise Failed(f"{written(folder)} of {suites} suites were written:\n{said}")

    for it in backends:
        log(
            f"  {it.habits.name}: {len(it.paid)} answers in "
            f"{it.last_answer - it.arrivals[0]:.0f} s, at least {it.least_seconds():.0f} s; "
            f"at most {it.most_in_flight} in flight and {it.most_in_a_minute()} a minute"
        )
        it.shutdown()
    killed, ended = signalled
    took = ended - min(it.arrivals[0] for it in backends)
    least = max(it.least_seconds() for it in backends)
    passed = sum(it.passed_limits() for it in backends)
    again = [at for it in backends for each in it.paid.values() for at in each[:-1]]
    log(
        f"  given again, in ms from the kill: {[round(1000 * (at - killed)) for at in again]}"
    )
    # A killed process keeps its sockets for a moment, and reads nothing from them.
    twice = sum(at < killed for at in again)
    cut_off = len(again) - twice + sum(it.cut_off for it in backends)
    yield Row(
        f"{suites} suites from five backends",
        f"their limits: {least:.0f} s",
        f"{took:.0f} s; {passed} limits passed, {twice} of "
        f"{sum(len(it.paid) for it in backends):,} answers given twice, "
        f"{cut_off} in flight at the kill",
        times(least / took),
        f"{1 / TARGET:.2f}×, none passed or twice",
        verdict(took <= TARGET * least and passed + twice == 0),
    )


def model(backend: Backend) -> dict[str, object]:
    rate = backend.habits.rate
    return {
        "url": f"http://127.0.0.1:{backend.server_port}/v1",
        # A name of its own keeps the answers of an earlier measurement out of the cache.
        "id": f"playback-{time.time_ns()}",
        "concurrency": backend.habits.concurrency,
        **({"requests_per_minute": rate} if rate else {}),
    }


def written(folder: Path) -> int:
    return sum(1 for _ in folder.glob("out/trials/*/*/*/manifest.json"))
