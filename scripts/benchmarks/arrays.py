"""The size of covering arrays, and the time to make them, against PICT."""

import itertools
import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from .bench import Bench, Failed, Lacking, timed, tool
from .table import Row, ratio, spread, times, verdict

# Each model is named as in the literature: 3^4 is four factors of three levels.
SIZE_TARGETS = {
    "3^4": 9,
    "3^13": 16,
    "4^15 3^17 2^29": 32,
    "4^1 3^39 2^35": 24,
    "2^100": 12,
    "10^20": 195,
}
TIME_MODELS = (("8^100", 2), ("5^30", 3), ("3^20", 4))
TIME_TARGET = 5
SEEDS = 10

# These settings add requests beside an array, such as malformed ones.
EXTRAS = ("malformed", "optionals", "fresh_values", "ordering")
ARRAY_ONLY = [f"--set={setting}=false" for setting in EXTRAS]

Array = Sequence[Sequence[int]]


@dataclass(frozen=True)
class Made:
    seconds: float
    array: Array


class Model:
    """Factors with levels, written as a spec for tecton and as a model for PICT."""

    def __init__(self, bench: Bench, name: str, k: int) -> None:
        self.bench, self.name, self.k, self.folder = bench, name, k, bench.folder()
        groups = (map(int, group.split("^")) for group in name.split())
        self.levels = [levels for levels, count in groups for _ in range(count)]
        values = {f"p{at}": list(range(n)) for at, n in enumerate(self.levels)}
        self.names = list(values)

        fields = {
            key: {"type": "integer", "enum": enum} for key, enum in values.items()
        }
        schema = {"type": "object", "required": self.names, "properties": fields}
        body = {"required": True, "content": {"application/json": {"schema": schema}}}
        post = {"requestBody": body, "responses": {"200": {"description": ""}}}
        spec = {"openapi": "3.0.3", "paths": {"/model": {"post": post}}}
        (self.folder / "spec.json").write_text(json.dumps(spec))
        lines = (f"{key}: {','.join(map(str, enum))}\n" for key, enum in values.items())
        (self.folder / "model.txt").write_text("".join(lines))

    def tecton(self, seed: int = 0) -> Made:
        """`tecton generate`, without the requests that it adds to an array."""
        run = self.bench.tecton(
            *("generate", self.folder / "spec.json", "--out", self.folder),
            *("-k", self.k, "--budget", 0, "--seed", seed, *ARRAY_ONLY),
        )
        tests = (self.folder / "suite.jsonl").read_text().splitlines()
        bodies = (json.loads(json.loads(test)["body"]) for test in tests)
        return Made(run.seconds, [[body[key] for key in self.names] for body in bodies])

    def pict(self) -> Made:
        run = timed(tool("pict"), self.folder / "model.txt", f"/o:{self.k}")
        lines = run.output.splitlines()[1:]
        return Made(run.seconds, [list(map(int, line.split())) for line in lines])

    def checked_size(self, made: Made) -> int:
        """The rows of an array, once it is seen to hold every tuple."""
        columns = list(zip(*made.array, strict=True))
        for factors in itertools.combinations(range(len(self.levels)), self.k):
            held = set(zip(*(columns[at] for at in factors), strict=True))
            if len(held) != math.prod(self.levels[at] for at in factors):
                raise Failed(f"an array for {self.name} does not cover {factors}")
        return len(made.array)


def sizes(bench: Bench) -> Iterator[Row]:
    """The target must hold for the worst of several seeds."""
    for name, most in SIZE_TARGETS.items():
        model = Model(bench, name, 2)
        ours = [model.checked_size(model.tecton(seed)) for seed in range(SEEDS)]
        try:
            theirs = model.checked_size(model.pict())
            baseline, factor = f"PICT: {theirs} rows", times(theirs / max(ours))
        except Lacking as lack:
            baseline, factor = str(lack), ""
        yield Row(
            f"Array size, {name}",
            baseline,
            spread(ours, "rows"),
            factor,
            f"at most {most}",
            verdict(max(ours) <= most),
        )


def times_taken(bench: Bench) -> Iterator[Row]:
    for name, k in TIME_MODELS:
        model = Model(bench, name, k)
        runs = [(model.pict(), model.tecton()) for _ in bench.repeats(5)]
        theirs, ours = ([run[side].seconds for run in runs] for side in (0, 1))
        their_rows, our_rows = map(model.checked_size, runs[0])
        yield Row(
            f"Array time, {name}, k={k}",
            f"PICT: {spread(theirs, 's')}, {their_rows} rows",
            f"{spread(ours, 's')}, {our_rows} rows",
            times(ratio(theirs, ours)),
            f"{TIME_TARGET}×, no more rows",
            verdict(ratio(theirs, ours) >= TIME_TARGET and our_rows <= their_rows),
        )
