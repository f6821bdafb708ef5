"""What the scripts share: running fastfp under measurement, and printing Markdown tables."""

import argparse
import csv
import hashlib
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


class Failed(Exception):
    """A program did not finish well."""


@dataclass(frozen=True)
class Usage:
    """What one process took, and what it printed."""

    seconds: float
    peak_bytes: int
    output: str


@dataclass(frozen=True)
class Job:
    """A finished `fastfp run`."""

    seconds: float
    peak_bytes: int
    summary: dict[str, Any]
    # The first 16 hex digits of the SHA-256 of communities.tsv.
    digest: str

    @property
    def edits(self) -> int:
        return int(self.summary["edits"])

    @property
    def stage_seconds(self) -> dict[str, float]:
        return {stage["name"]: stage["seconds"] for stage in self.summary["stages"]}

    def total(self, count: str) -> int:
        """The sum of one count over the stages."""
        return sum(stage.get(count, 0) for stage in self.summary["stages"])


def measure(
    command: Sequence[Word], timeout: float | None = None, feeder: Sequence[Word] = ()
) -> Usage:
    """Run a command under GNU time, with the output of `feeder`, if given, as its input."""
    words = [str(word) for word in command]
    with ExitStack() as stack:
        report = stack.enter_context(tempfile.NamedTemporaryFile("r"))
        start = time.perf_counter()
        source = None
        if feeder:
            source = stack.enter_context(started(feeder, subprocess.DEVNULL)).stdout
        timed = [GNU_TIME, "-v", "-o", report.name, *words]
        process = stack.enter_context(started(timed, source or subprocess.DEVNULL))
        try:
            output, errors = process.communicate(timeout=timeout)
        except subprocess.TimeoutExpired:
            raise Failed(f"`{shlex.join(words)}` was stopped after {timeout:g} s") from None
        seconds = time.perf_counter() - start
        if process.returncode != 0:
            said = " ".join(errors.split())[-500:]
            raise Failed(f"`{shlex.join(words)}` exited with {process.returncode}: {said}")
        peak_line = next(line for line in report if "Maximum resident set size" in line)
        return Usage(seconds, int(peak_line.split()[-1]) << 10, output)


@contextmanager
def started(command: Sequence[Word], stdin: Any) -> Iterator["subprocess.Popen[str]"]:
    """A process that, with its children, does not outlive the block."""
    with subprocess.Popen(
        [str(word) for word in command],
        stdin=stdin,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        errors="replace",
        start_new_session=True,
    ) as process:
        try:
            yield process
        finally:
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
            help="for generated graphs and running jobs (default: out/benchmark)",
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

    def call(
        self, program: str, *arguments: Word, budget: int | None = None, feeder: Sequence[Word] = ()
    ) -> Usage:
        """A budget is both given to the program and enforced on it."""
        command: list[Word] = [self.binaries.resolve() / program, *arguments, "--quiet"]
        if budget is not None:
            command = ["prlimit", f"--data={budget}", *command, "--memory", f"{budget // MIB}MiB"]
        return measure(command, self.timeout, feeder)

    def run(
        self,
        graph: Word,
        *flags: Word,
        out: Path | None = None,
        budget: int | None = None,
        feeder: Sequence[Word] = (),
    ) -> Job:
        """Run a job from the start. Its files are kept only if `out` is given."""
        with self.folder() as passing:
            out = out or passing
            arguments = ["run", graph, "--out", out, *flags]
            usage = self.call("fastfp", *arguments, budget=budget, feeder=feeder)
            with (out / "communities.tsv").open("rb") as file:
                digest = hashlib.file_digest(file, "sha256").hexdigest()[:16]
            summary = json.loads((out / "summary.json").read_text(encoding="utf-8"))
            return Job(usage.seconds, usage.peak_bytes, summary, digest)

    def generator(self, *arguments: Word) -> list[Word]:
        return [self.binaries.resolve() / "fastfp-gen", *arguments]

    def generate(self, *arguments: Word) -> Path:
        """The file that fastfp-gen writes with these arguments, which is made only once."""
        path = self.cache / ("-".join(str(word).lstrip("-") for word in arguments) + ".txt")
        if not path.exists():
            with self.folder() as folder:
                with (folder / "graph").open("wb") as file:
                    command = [str(word) for word in self.generator(*arguments)]
                    if subprocess.run(command, stdout=file, check=False).returncode != 0:
                        raise Failed(f"`{shlex.join(command)}` failed")
                (folder / "graph").rename(path)
        return path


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
    return f"{size / MIB:,.1f} MiB"
