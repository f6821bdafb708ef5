"""What every suite works with: the programs, the options, and the tally of targets."""

import argparse
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol, TypeVar

from support import Failed, Fastfp, print_row, start_table

STAND_INS = ("youtube", "livejournal")
# A run longer than this is steady enough without repeats.
SHORT_SECONDS = 15


class Timed(Protocol):
    @property
    def seconds(self) -> float: ...


T = TypeVar("T", bound=Timed)


@dataclass
class Bench:
    fastfp: Fastfp
    options: argparse.Namespace
    met: int = 0
    missed: int = 0
    failed: int = 0

    @property
    def threads(self) -> tuple[str, int]:
        """The flag for a run."""
        return ("--threads", self.options.threads)

    def wants(self, name: str) -> bool:
        return not self.options.only or any(text in name for text in self.options.only)

    def stand_in(self, name: str, scale: float = 1) -> list[str]:
        """The arguments of fastfp-gen."""
        return [name, "--scale", f"{scale * self.options.scale:g}"]

    def graph(self, name: str) -> Path:
        if name in STAND_INS:
            return self.fastfp.generate(*self.stand_in(name))
        return self.data("paper/com-dblp.ungraph.txt.gz") if name == "dblp" else Path(name)

    def data(self, file: str) -> Path:
        if not self.options.data:
            raise Failed(f"{file} needs --data")
        return Path(self.options.data / file)

    def median(self, run: Callable[[], T]) -> T:
        """The run of median time, if it is short enough to repeat."""
        runs = [run()]
        if runs[0].seconds < SHORT_SECONDS:
            runs += [run() for _ in range(self.options.repeats - 1)]
        return sorted(runs, key=lambda each: each.seconds)[len(runs) // 2]

    def verdict(self, met: bool) -> str:
        self.met += met
        self.missed += not met
        return "met" if met else "**missed**"

    @staticmethod
    def start_targets(title: str) -> None:
        start_table(title, "what", "measured", "target", "verdict")

    def target(self, what: str, measured: str | int, target: str, met: bool) -> None:
        print_row(what, measured, target, self.verdict(met))

    @contextmanager
    def attempt(self, name: str) -> Iterator[None]:
        """A run that fails costs its own row, not the rest of the benchmark."""
        try:
            yield
        except Failed as failure:
            self.failed += 1
            print_row(name, f"**failed**: {failure}")


def title(graph: str) -> str:
    return {
        "dblp": "DBLP",
        "youtube": "YouTube stand-in",
        "livejournal": "LiveJournal stand-in",
    }.get(graph, graph)
