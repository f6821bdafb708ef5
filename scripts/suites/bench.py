"""What every suite works with: it narrows rows, prints their table, and counts the targets."""

import argparse
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Protocol, TypeVar

from support import Failed, print_row, start_table, stop_all

from .graphs import Graph
from .runs import BASELINE, FASTFP, PREP, Result, Run, Runner, Task


@dataclass(frozen=True)
class Target:
    """A figure with its verdict. `goal` is for one that the column's name does not give."""

    figure: str | int
    met: bool
    goal: str = ""

    def __str__(self) -> str:
        figure = f"{self.figure:,}" if isinstance(self.figure, int) else self.figure
        verdict = "met" if self.met else "**missed**"
        return f"{figure} ({self.goal}: {verdict})" if self.goal else f"{figure} ({verdict})"


Cell = str | int | Target
Cells = Mapping[str, Cell]


def at_least(value: float, least: float | None, form: str = ",.2f") -> Cell:
    text = format(value, form)
    return text if least is None else Target(text, value >= least, f"≥ {least:,.10g}")


def at_most(value: float, most: float | None, form: str = ",.2f") -> Cell:
    text = format(value, form)
    return text if most is None else Target(text, value <= most, f"≤ {most:,.10g}")


def in_quality(task: Task, result: Result) -> str:
    """In the unit that the objective is known by."""
    if not result.scores:
        return ""
    if task.is_fp:
        return f"{result.edits:,} edits"
    return format(result.quality, ",.1f" if task.objective == "potts" else ".5f")


class Row(Protocol):
    @property
    def task(self) -> Task: ...

    @property
    def name(self) -> str:
        """The words by which --only and --skip know it."""


R = TypeVar("R", bound=Row)


class Bench:
    def __init__(self, runner: Runner, options: argparse.Namespace) -> None:
        self.runner, self.graphs, self.options = runner, runner.graphs, options
        self.result = runner.result
        self.met = self.missed = self.failed = self.rows = 0

    def chosen(self, *names: str) -> list[Graph]:
        """For a suite that takes any graph: those of --graphs, or else these."""
        usual = [name for name in names if name != "dblp" or self.options.data]
        return [self.graphs.named(name) for name in self.options.graphs or usual]

    def has(self, program: str) -> bool:
        if program == BASELINE:
            return bool(self.options.baseline)
        return program in (FASTFP, PREP, *self.options.peers, *self.options.commands)

    def wants(self, row: Row) -> bool:
        def has_word(word: str) -> bool:
            # 0.01 is no part of 0.015.
            return word in row.name.split() if word[0].isdigit() else word in row.name

        def matches(texts: list[str]) -> bool:
            return any(all(map(has_word, text.split())) for text in texts)

        named = [Graph.of(Path(name)).name for name in self.options.graphs or []]
        if named and row.task.graph.name not in named:
            return False
        return matches(self.options.only or [""]) and not matches(self.options.skip)

    def untimed(self, run: Run) -> Run:
        """For a row of quality, which shares the processors with --jobs others."""
        return replace(run, threads=self.options.threads_of_a_job, repeat=False)

    def table(
        self,
        title: str,
        rows: Iterable[R],
        cells_of: Callable[[R], Iterator[Cells]],
        together: bool = False,
    ) -> None:
        """A run that fails costs its own row, and an interrupt none of those that are done."""
        lines: list[Cells] = []
        pool = ThreadPoolExecutor(self.options.jobs if together else 1)
        try:
            wanted = list(filter(self.wants, rows))
            self.rows += len(wanted)
            futures = [pool.submit(lambda one: list(cells_of(one)), row) for row in wanted]
            for row, future in zip(wanted, futures, strict=True):
                try:
                    lines += future.result()
                except Failed as failure:
                    self.failed += 1
                    print(f"error: {row.name}: {failure}", file=sys.stderr)
                    lines.append(
                        {"graph": row.task.graph.title, "**failed**": f"{row.name}: {failure}"}
                    )
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            stop_all()
            pool.shutdown()
            self.show(title, lines)

    def show(self, title: str, lines: list[Cells]) -> None:
        """Empty columns are left out."""
        names = dict.fromkeys(name for line in lines for name in line)
        columns = [name for name in names if any(line.get(name, "") != "" for line in lines)]
        if lines:
            start_table(title, *columns)
        for line in lines:
            cells = [line.get(name, "") for name in columns]
            self.met += sum(isinstance(cell, Target) and cell.met for cell in cells)
            self.missed += sum(isinstance(cell, Target) and not cell.met for cell in cells)
            print_row(*(str(cell) if isinstance(cell, Target) else cell for cell in cells))

    def totals(self, title: str, figures: Cells) -> None:
        self.show(title, [{"what": what, "measured": cell} for what, cell in figures.items()])
