"""A run of distilled suites, against the full run that they came from."""

from collections.abc import Iterator

from .bench import DEFAULT_ARM, FIGURES, Bench, descriptor, log
from .table import Row, times, verdict

SERVICES = (
    "features-service",
    "market",
    "tracking-system",
    "user-management",
    "restcountries",
    "youtube-mock",
    "person-controller",
    "languagetool",
)
TARGET = 10
WORKERS = 2


def rows(bench: Bench) -> Iterator[Row]:
    out, suites = bench.folder(), bench.folder()
    settings = {**DEFAULT_ARM, "services": [descriptor(it) for it in SERVICES]}
    bench.warm_up(settings)
    slow, full = bench.experiment(settings, WORKERS, out)
    distilled = bench.tecton("distil", out, "--out", suites, may_find=True)
    log(f"{distilled.output}  distilling took {distilled.seconds:.0f} s")
    # A service whose suite could not be distilled runs its full one.
    for service in SERVICES:
        if not (suites / service).exists():
            (suites / service).symlink_to(out / f"trials/{service}/default/1")
    arms = [{"name": "distilled", "suite": suites / "{service}"}]
    quick, small = bench.experiment({**settings, "arms": arms}, WORKERS)

    is_whole = True
    for was, now in zip(full, small, strict=True):
        shown = (f"{key} {now[key]} of {was[key]}" for key in ("tests", *FIGURES))
        log(
            f"  {was['service']}: {', '.join(shown)}, {now['run_s']} s of {was['run_s']}"
        )
        is_whole &= all(int(now[key]) >= int(was[key]) for key in FIGURES)
    many, few = (sum(int(it["tests"]) for it in run) for run in (full, small))
    yield Row(
        "Distilled suites, eight services",
        f"full: {many:,} tests",
        f"{few:,} tests" + ("" if is_whole else ", with lower figures"),
        times(many / few),
        f"{TARGET}×, same figures",
        verdict(many / few >= TARGET and is_whole),
    )
    yield Row(
        "The run of those suites",
        f"full: {slow:.0f} s",
        f"{quick:.0f} s",
        times(slow / quick),
    )
