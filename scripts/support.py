"""What the scripts share: running fastfp under measurement, and printing Markdown tables."""

import argparse
import csv
import json
import os
import shlex
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

PROJECT = Path(__file__).resolve().parent.parent
GNU_TIME = "/usr/bin/time"
MIB = 1 << 20

Word = str | int | float | Path
RUNNING: set["subprocess.Popen[str]"] = set()


class Failed(Exception):
    """A program did not finish well."""


@dataclass(frozen=True)
class Usage:
    """What one process took, and what it printed."""

    seconds: float
    peak_bytes: int
    # What the kernel fetched from the disk, as against the page cache.
    disk_bytes: int
    output: str


def measure(command: Sequence[Word], timeout: float | None = None) -> Usage:
    """Run a command under GNU time."""
    words = [str(word) for word in command]
    with ExitStack() as stack:
        report = stack.enter_context(tempfile.NamedTemporaryFile("r"))
        start = time.perf_counter()
        process = stack.enter_context(started([GNU_TIME, "-f", "%M %I", "-o", report.name, *words]))
        try:
            output, errors = process.communicate(timeout=timeout)
        except subprocess.TimeoutExpired:
            raise Failed(f"`{shlex.join(words)}` was stopped after {timeout:g} s") from None
        seconds = time.perf_counter() - start
        if process.returncode != 0:
            said = " ".join(errors.split())[-500:]
            raise Failed(f"`{shlex.join(words)}` exited with {process.returncode}: {said}")
        peak_kib, sectors = map(int, report.read().split())
        return Usage(seconds, peak_kib << 10, sectors * 512, output)


def stop_all() -> None:
    """Ends the processes that other threads are waiting for."""
    for process in list(RUNNING):
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)


@contextmanager
def started(command: Sequence[Word]) -> Iterator["subprocess.Popen[str]"]:
    """A process that, with its children, does not outlive the block."""
    with subprocess.Popen(
        [str(word) for word in command],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        errors="replace",
        start_new_session=True,
    ) as process:
        RUNNING.add(process)
        try:
            yield process
        finally:
            RUNNING.remove(process)
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)


@dataclass(frozen=True)
class Fastfp:
    """The built programs, and a folder for what they write."""

    binaries: Path
    cache: Path
    timeout: float | None = None

    @staticmethod
    def add_options(parser: argparse.ArgumentParser) -> None:
        parser.add_argument(
            "--binaries",
            type=Path,
            default=PROJECT / "target" / "release",
            help="the folder that holds the built programs (default: target/release)",
        )
        parser.add_argument(
            "--cache",
            type=Path,
            default=PROJECT / "out" / "benchmark",
            help="for generated graphs, stores and running jobs (default: out/benchmark)",
        )

    def find_fault(self) -> str | None:
        for name in ("fastfp", "fastfp-prep", "fastfp-gen"):
            if not (self.binaries / name).is_file():
                return f"{self.binaries / name} is missing; run `cargo build --release`"
        return None if shutil.which(GNU_TIME) else f"{GNU_TIME} is missing; install GNU time"

    @contextmanager
    def folder(self) -> Iterator[Path]:
        """A folder that is removed after the block."""
        self.cache.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix="job-", dir=self.cache) as folder:
            yield Path(folder)

    def call(self, program: str, *arguments: Word, budget: int | None = None) -> Usage:
        """A budget is both given to the program and enforced on it."""
        command: list[Word] = [self.binaries.resolve() / program, *arguments, "--quiet"]
        if budget is not None:
            command = ["prlimit", f"--data={budget}", *command, "--memory", f"{budget // MIB}MiB"]
        return measure(command, self.timeout)

    def run(
        self, graph: Path, out: Path, *flags: Word, budget: int | None = None
    ) -> tuple[Usage, dict[str, Any]]:
        """Run a job in a new folder, and read its summary."""
        usage = self.call("fastfp", "run", graph, "--out", out, *flags, budget=budget)
        return usage, json.loads((out / "summary.json").read_text(encoding="utf-8"))


def read_tsv(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def graph_name(file: str | Path) -> str:
    return Path(file).name.split(".")[0]


def start_table(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    print_row(*columns)
    print("|" + "---|" * len(columns), flush=True)


def print_row(*cells: str | int) -> None:
    texts = (f"{cell:,}" if isinstance(cell, int) else cell.replace("|", "\\|") for cell in cells)
    print("| " + " | ".join(texts) + " |", flush=True)


def in_seconds(seconds: float) -> str:
    return f"{seconds:,.{3 if seconds < 1 else 2 if seconds < 10 else 1}f} s"


def in_mib(size: float) -> str:
    return f"{size / MIB:,.0f} MiB" if size >= 10 * MIB else f"{size / MIB:.1f} MiB"
