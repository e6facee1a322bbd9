"""Times whole processes."""

import contextlib
import os
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path]

MOST_RUNS = 15
BUDGET_SECONDS = 0.6


@dataclass(frozen=True)
class Timing:
    seconds: float
    output: bytes
    status: int

    @property
    def count(self) -> int | None:
        """The number that a counting command printed."""
        text = self.output.strip()
        return int(text) if text.isdigit() else None

    @property
    def lines(self) -> int:
        return self.output.count(b"\n")


def shell(script: str, *arguments: str | Path) -> Command:
    return ["/bin/sh", "-c", script, "sh", *arguments]


def once(command: Command, discard: bool = False, **variables: str) -> Timing:
    """Output goes to a file unless discarded, since some greps stop early for /dev/null."""
    environment = os.environ | {"LC_ALL": "C"} | variables
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        status = subprocess.call(
            command, env=environment, stdin=subprocess.DEVNULL, stderr=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL if discard else output)
        seconds = time.perf_counter() - start
        output.seek(0)
        return Timing(seconds, output.read(), status)


def fastest(timings: Sequence[Timing]) -> Timing:
    return min(timings, key=lambda timing: timing.seconds)


def best(command: Command, budget: float = BUDGET_SECONDS, discard: bool = False,
         **variables: str) -> Timing:
    """The fastest of as many runs as fit the budget."""
    timings: list[Timing] = []
    while len(timings) < MOST_RUNS and sum(timing.seconds for timing in timings) < budget:
        timings.append(once(command, discard, **variables))
    return fastest(timings)


def ends_within(command: Command, seconds: float) -> bool:
    timed_out = 124
    return once(["timeout", f"{seconds:.3f}", *command]).status != timed_out


def peak_mib(command: Command) -> float:
    """A child of this process would start from this process's peak, so time(1) stands between."""
    with tempfile.NamedTemporaryFile() as figure:
        once(["/usr/bin/time", "--format=%M", "--output", figure.name, *command])
        return int(figure.read().split()[-1]) / 1024


@contextlib.contextmanager
def mounted(command: Command) -> Iterator[Path]:
    """Runs a FUSE program with a fresh mount point as its last argument."""
    point = Path(tempfile.mkdtemp(prefix="lzfs-bench-"))
    try:
        subprocess.run([*command, point], check=True)
        try:
            yield point
        finally:
            subprocess.run(["fusermount3", "-uz", point], check=True)
    finally:
        point.rmdir()
