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


class Lacking(Exception):
    """A tool or a checkout is not on this machine."""


class Failed(Exception):
    """A command failed, or gave a result that cannot be compared."""


@dataclass(frozen=True)
class Timed:
    seconds: float
    output: str


@dataclass(frozen=True)
class Bench:
    binary: Path
    scratch: Path
    chosen_repeats: int | None

    def repeats(self, usual: int) -> range:
        return range(self.chosen_repeats or usual)

    def folder(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.scratch))

    def tecton(self, *words: object) -> Timed:
        return timed(self.binary, *words)

    def experiment(
        self, settings: Mapping[str, object], workers: int
    ) -> tuple[float, list[dict[str, str]]]:
        """Runs an experiment, and gives its seconds and the rows of its trials.csv."""
        folder = self.folder()
        path = write_toml(folder / "experiment.toml", settings)
        run = self.tecton("run", path, "--out", folder / "out", "--workers", workers)
        with (folder / "out/trials.csv").open(newline="") as trials:
            return run.seconds, list(csv.DictReader(trials))


def timed(*words: object) -> Timed:
    """Runs a command to its end. The time is the whole process's, by the wall clock."""
    command = [str(word) for word in words]
    start = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - start
    if done.returncode != 0:
        said = (done.stdout + done.stderr)[-2000:]
        raise Failed(f"{' '.join(command)} exited with {done.returncode}:\n{said}")
    return Timed(seconds, done.stdout)


def tool(name: str) -> Path:
    """A program, from the variable of its name in capitals, or from the PATH."""
    path = os.environ.get("PATH", os.defpath) + os.pathsep + "/usr/sbin"
    found = shutil.which(os.environ.get(name.upper(), name), path=path)
    if found is None:
        raise Lacking(f"{name} is not on the PATH, or in ${name.upper()}")
    return Path(found).absolute()


def descriptor(service: str) -> Path:
    """The descriptor of one of the Dataset's services."""
    checkout = os.environ.get("WFD")
    if not checkout or not Path(checkout, f"dist/{service}-sut.jar").is_file():
        raise Lacking(f"$WFD is not a checkout with dist/{service}-sut.jar")
    return ROOT / f"bench-suites/services/{service}.toml"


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
