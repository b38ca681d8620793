"""The table, in Markdown."""

import math
import os
import platform
import statistics
from collections.abc import Sequence
from dataclasses import astuple, dataclass
from pathlib import Path


@dataclass(frozen=True)
class Row:
    what: str
    baseline: str = ""
    tecton: str = ""
    ratio: str = ""
    target: str = ""
    verdict: str = ""


def verdict(is_met: bool) -> str:
    return "met" if is_met else "missed"


def ratio(above: Sequence[float], below: Sequence[float]) -> float:
    return statistics.median(above) / statistics.median(below)


def times(factor: float) -> str:
    """Rounded down, so that a near miss never reads as its target."""
    scale = 100 if factor < 10 else 1
    return f"{math.floor(factor * scale) / scale:g}×"


def spread(values: Sequence[float], unit: str) -> str:
    """The median, and the range if there are several."""

    def shown(value: float) -> str:
        return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"

    middle = f"{shown(statistics.median(values))} {unit}"
    if len(values) == 1:
        return middle
    return f"{middle} ({shown(min(values))} to {shown(max(values))})"


def heading(version: str) -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    models = (line.partition(":")[2] for line in lines if line.startswith("model name"))
    processor = next(models, platform.machine()).strip()
    cores = len(os.sched_getaffinity(0))
    system = f"{platform.system()} {platform.release()}"
    load = f"load {os.getloadavg()[0]:.1f} at the start"
    return f"{version}; {cores} cores of {processor}; {system}; {load}\n"


def table(rows: Sequence[Row]) -> str:
    names = Row("What", "Baseline", "tecton", "Ratio", "Target", "Verdict")
    cells = [astuple(row) for row in (names, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, tuple("-" * width for width in widths))
    padded = (map(str.ljust, line, widths) for line in cells)
    return "\n".join(f"| {' | '.join(line)} |" for line in padded)
