"""A backend that answers prompts from the bundled recordings, and keeps the books."""

import json
import random
import re
import select
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

from .bench import ROOT

TOLD_WAIT = 1
# A request that left before a 429 came back may arrive this many seconds after it.
UNDER_WAY = 0.25


@dataclass(frozen=True)
class Habits:
    """A backend's limits, and how it misbehaves."""

    name: str
    concurrency: int
    rate: int | None
    delay: tuple[float, float]
    share_of_429: float = 0
    # From and to, in seconds after its first request.
    outage: tuple[float, float] = (0, 0)


class Recordings:
    def __init__(self, services: Iterable[str]) -> None:
        self.lists: dict[str, dict[str, Any]] = {}
        for service in services:
            path = ROOT / f"bench-suites/values/{service}/llm.json"
            for operation, lists in json.loads(path.read_text()).items():
                if not operation.startswith("$"):
                    self.lists.setdefault(operation, {}).update(lists)

    def answer(self, prompt: str) -> str:
        operation = re.findall(r"^Operation: (\S+ \S+)", prompt, re.MULTILINE)[0]
        values = []
        for name, about in re.findall(r"^- (.+?): (.*)", prompt, re.MULTILINE):
            place = (re.findall(r"; in the (\w+)", about) or ["body"])[0]
            entries = self.lists.get(operation, {}).get(f"{place}.{name}", [])
            for field, owner in re.findall(r"; (\S+) of (\w+)", about)[:1]:
                entries = entries or self.lists["*"].get(f"{owner}.{field}", [])
            values.append({"input": name, "values": entries})
        return json.dumps({"values": values})


class Backend(ThreadingHTTPServer):
    request_queue_size = 64

    def __init__(self, habits: Habits, recordings: Recordings) -> None:
        super().__init__(("127.0.0.1", 0), Handler)
        self.habits, self.recordings = habits, recordings
        self.lock, self.random = threading.Lock(), random.Random(habits.name)
        self.arrivals: list[float] = []
        self.told_to_wait: list[float] = []
        # When each request was answered, by its body.
        self.paid: dict[str, list[float]] = defaultdict(list)
        self.in_flight = self.most_in_flight = self.cut_off = 0
        self.busy_seconds = self.last_answer = 0.0
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def serve(self, body: str, has_left: Callable[[float], bool]) -> tuple[int, Any]:
        """`has_left` waits for so many seconds, unless the client hangs up."""
        with self.lock:
            now = time.monotonic()
            self.arrivals.append(now)
            if self.habits.outage[0] < now - self.arrivals[0] < self.habits.outage[1]:
                return 503, {"error": "out of service"}
            if self.random.random() < self.habits.share_of_429:
                self.told_to_wait.append(now)
                return 429, {"error": "slow down"}
            delay = self.random.uniform(*self.habits.delay)
            self.in_flight += 1
            self.most_in_flight = max(self.most_in_flight, self.in_flight)
        is_cut_off = has_left(delay)
        with self.lock:
            self.in_flight -= 1
            if is_cut_off:
                self.cut_off += 1
                return 499, None
            self.busy_seconds += delay
            self.last_answer = time.monotonic()
            self.paid[body].append(self.last_answer)
        answer = self.recordings.answer(json.loads(body)["messages"][1]["content"])
        return 200, {"choices": [{"message": {"content": answer}}]}

    def least_seconds(self) -> float:
        """The time that its limits, its 429s and its outage leave for these answers."""
        habits = self.habits
        paced = len(self.paid) * 60 / habits.rate if habits.rate else 0
        waits = len(self.told_to_wait) * TOLD_WAIT + habits.outage[1] - habits.outage[0]
        return max(paced, self.busy_seconds / habits.concurrency) + waits

    def most_in_a_minute(self) -> int:
        times = self.arrivals
        return max(sum(start <= it < start + 60 for it in times) for start in times)

    def passed_limits(self) -> int:
        """How many of its limits were passed: concurrency, rate and each told wait."""
        early = (
            any(told + UNDER_WAY < it < told + TOLD_WAIT for it in self.arrivals)
            for told in self.told_to_wait
        )
        rate = self.habits.rate or len(self.arrivals)
        too_many = self.most_in_flight > self.habits.concurrency
        return too_many + (self.most_in_a_minute() > rate) + sum(early)


class Handler(BaseHTTPRequestHandler):
    server: Backend

    def do_POST(self) -> None:
        def has_left(seconds: float) -> bool:
            return bool(select.select([self.connection], [], [], seconds)[0])

        body = self.rfile.read(int(self.headers["content-length"])).decode()
        status, reply = self.server.serve(body, has_left)
        if reply is not None:
            self.send_response(status)
            if status == 429:
                self.send_header("retry-after", str(TOLD_WAIT))
            self.end_headers()
            self.wfile.write(json.dumps(reply).encode())

    def log_message(self, format: str, *args: object) -> None:
        """Thousands of requests would bury the table."""
