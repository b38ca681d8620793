"""Draws tests for a spec with Schemathesis, and prints their number and the time.

It runs in Schemathesis' own environment. Starting Python, the imports and reading the
spec are not timed, and nothing is written or sent.
"""

import json
import sys
import time

import schemathesis
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis.strategies import SearchStrategy
from schemathesis.core.result import Ok

# What `schemathesis run` draws for each operation in its fuzzing phase.
EXAMPLES = 100


def draw(strategy: SearchStrategy[object]) -> int:
    cases = []

    @seed(1)
    @settings(
        max_examples=EXAMPLES,
        phases=[Phase.generate],
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(strategy)
    def keep(case: object) -> None:
        cases.append(case)

    keep()
    return len(cases)


def main() -> None:
    schema = schemathesis.openapi.from_path(sys.argv[1])
    operations = [it.ok() for it in schema.get_all_operations() if isinstance(it, Ok)]
    start = time.perf_counter()
    tests = sum(draw(operation.as_strategy()) for operation in operations)
    seconds = time.perf_counter() - start
    version = schemathesis.__version__
    print(json.dumps({"tests": tests, "seconds": seconds, "version": version}))


if __name__ == "__main__":
    main()
