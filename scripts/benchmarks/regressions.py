"""How many planted regressions the full suite and the distilled one each catch."""

import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path

from .bench import DEFAULT_ARM, ROOT, Bench, Failed, log
from .table import Row

# What goes wrong, the file of the demo service, its text, and what replaces that.
REGRESSIONS = (
    ("a query that always fails", "Stations.java", "ORDER BY name", "ORDER BY title"),
    (
        "an operation refuses everyone",
        "Outlooks.java",
        "sessions.requireUser(request);",
        'Refusal.unless(false, "closed");',
    ),
    (
        "a bad date is no longer caught",
        "Outlooks.java",
        "catch (DateTimeParseException e)",
        "catch (ArithmeticException e)",
    ),
    (
        "a name may outgrow its column",
        "Stations.java",
        "length <= 60;",
        "length <= 6000;",
    ),
    (
        "a name that is taken reaches the database",
        "Stations.java",
        "requireFreeName(name, id);",
        "",
    ),
    ("a delete no longer cascades", "schema.sql", " ON DELETE CASCADE", ""),
    (
        "a crash on one pair of values",
        "PackingList.java",
        '-> "ticket";',
        '-> "ticket" + 1 / (terrain.ordinal() - Terrain.COAST.ordinal());',
    ),
    (
        "a crash on another pair of values",
        "PackingList.java",
        'items.add("four litres of water");',
        'items.add(4 / season.ordinal() + " litres of water");',
    ),
    (
        "a crash on a list of one item",
        "Forecast.java",
        ".sum() / hours;",
        ".sum() / (hours * (hourly.size() - 1));",
    ),
    (
        "a wrong number in an answer",
        "Climate.java",
        "outlooks.size(), low, high,",
        "outlooks.size(), high, low,",
    ),
)


def rows(bench: Bench) -> Iterator[Row]:
    sound, suites = ROOT / "bench-suites/demo", bench.folder()
    full, base = run(bench, sound, DEFAULT_ARM)
    bench.tecton("distil", base, "--out", suites)
    # Both are stored suites, so that a change in the source changes no test.
    kinds = (base / "trials/demo/default/1", suites / "demo")
    stored = [{"arms": [{"name": "stored", "suite": it}]} for it in kinds]
    bases = [run(bench, sound, it) for it in stored]
    caught = [0, 0]
    for what, name, right, wrong in REGRESSIONS:
        broken, verdicts = plant(bench, sound, name, right, wrong), []
        for at, (settings, (_, before)) in enumerate(zip(stored, bases, strict=True)):
            after = run(bench, broken, settings)[1]
            found = bench.tecton("compare", before, after, may_find=True).code
            caught[at] += found
            verdicts.append("caught" if found else "missed")
        log(f"  {what}: full {verdicts[0]}, distilled {verdicts[1]}")
    yield Row(
        f"Regressions caught, of {len(REGRESSIONS)} in the demo",
        f"full, {full} tests: {caught[0]}",
        f"distilled, {bases[1][0]} tests: {caught[1]}",
    )


def run(bench: Bench, demo: Path, settings: Mapping[str, object]) -> tuple[str, Path]:
    """The number of tests of a run on this build, and its folder."""
    out = bench.folder()
    services = [demo / "service.toml"]
    return bench.experiment({**settings, "services": services}, 1, out)[1][0][
        "tests"
    ], out


def plant(bench: Bench, sound: Path, name: str, right: str, wrong: str) -> Path:
    broken = shutil.copytree(sound, bench.folder() / "demo")
    path = next(broken.rglob(name))
    if path.read_text().count(right) != 1:
        raise Failed(f"`{right}` is not in {name} exactly once")
    path.write_text(path.read_text().replace(right, wrong))
    return broken
