"""What every row needs: the binary, a scratch folder, and timed commands."""

import csv
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# The arm `default`, with the recorded answers of a model.
DEFAULT_ARM: dict[str, object] = {
    "seed": 1,
    "models": {"claude": {"recordings": ROOT / "bench-suites/values/{service}"}},
    "arms": [{"name": "default", "model": "claude"}],
}
FIGURES = ("line_covered", "branch_covered", "ops_2xx", "faults")


class Lacking(Exception):
    """A tool or a checkout is not on this machine."""


class Failed(Exception):
    """A command failed, or gave a result that cannot be compared."""


@dataclass(frozen=True)
class Timed:
    seconds: float
    output: str
    code: int


@dataclass(frozen=True)
class Bench:
    binary: Path
    scratch: Path
    chosen_repeats: int | None

    def repeats(self, usual: int) -> range:
        return range(self.chosen_repeats or usual)

    def folder(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.scratch))

    def tecton(self, *words: object, may_find: bool = False) -> Timed:
        return timed(self.binary, *words, may_find=may_find)

    def experiment(
        self, settings: Mapping[str, object], workers: int, out: Path | None = None
    ) -> tuple[float, list[dict[str, str]]]:
        """Runs an experiment, and gives its seconds and the rows of its trials.csv."""
        folder = self.folder()
        path = write_toml(folder / "experiment.toml", settings)
        out = out or folder / "out"
        run = self.tecton("run", path, "--out", out, "--workers", workers)
        with (out / "trials.csv").open(newline="") as trials:
            return run.seconds, list(csv.DictReader(trials))

    def warm_up(self, settings: Mapping[str, object]) -> None:
        """A machine's first instance lists its classes, and its second archives them."""
        arms = [{"name": "a", "budget": 1}]
        self.experiment({**settings, "arms": arms, "repeats": 2}, workers=1)


def timed(*words: object, may_find: bool = False) -> Timed:
    """Runs a command to its end. The time is the whole process's, by the wall clock.

    With `may_find`, exit code 1 is a finding and no failure.
    """
    command = [str(word) for word in words]
    start = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - start
    if done.returncode not in (0, int(may_find)):
        said = (done.stdout + done.stderr)[-2000:]
        raise Failed(f"{' '.join(command)} exited with {done.returncode}:\n{said}")
    return Timed(seconds, done.stdout, done.returncode)


def tool(name: str) -> Path:
    """A program, from the variable of its name in capitals, or from the PATH."""
    path = os.environ.get("PATH", os.defpath) + os.pathsep + "/usr/sbin"
    found = shutil.which(os.environ.get(name.upper(), name), path=path)
    if found is None:
        raise Lacking(f"{name} is not on the PATH, or in ${name.upper()}")
    return Path(found).absolute()


def descriptor(service: str) -> Path:
    """The descriptor of one of the Dataset's services."""
    path = ROOT / f"bench-suites/services/{service}.toml"
    checkout, jar = os.environ.get("WFD"), f"dist/{service}-sut.jar"
    if not checkout or jar in path.read_text() and not Path(checkout, jar).is_file():
        raise Lacking(f"$WFD is not a checkout with {jar}")
    return path


def write_toml(path: Path, settings: Mapping[str, object]) -> Path:
    def inline(value: object) -> str:
        if isinstance(value, Mapping):
            pairs = (f"{inline(key)} = {inline(item)}" for key, item in value.items())
            return "{" + ", ".join(pairs) + "}"
        if isinstance(value, list):
            return "[" + ", ".join(map(inline, value)) + "]"
        plain = str(value) if isinstance(value, Path) else value
        return json.dumps(plain, ensure_ascii=False)

    lines = (f"{key} = {inline(value)}\n" for key, value in settings.items())
    path.write_text("".join(lines))
    return path


def count_lines(path: Path) -> int:
    with path.open("rb") as lines:
        return sum(1 for _ in lines)


def log(line: str) -> None:
    print(line, file=sys.stderr, flush=True)
