"""Follows native tasks from the caller's thread, which alone shows progress and takes Ctrl-C."""

from __future__ import annotations

import contextlib
import html
import logging
import math
import os
import shutil
import sys
import time
import warnings
from collections.abc import Iterator
from types import FrameType
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from _fastfp_graph.native import Task

T = TypeVar("T")

log = logging.getLogger("fastfp_graph")

POLL_SECONDS = 0.05
# Work in memory has nothing to save, so after this long it is left to end by itself.
PATIENCE_SECONDS = 0.4
# When progress first shows, and how often from then on.
BAR_SECONDS = (1.0, 0.2)
LINE_SECONDS = (5.0, 30.0)


def warn(text: str) -> None:
    """Warns at the line that called the package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, stacklevel=level)


class Watch:
    """The progress of one call: a bar in a notebook or on a terminal, else a line now and then."""

    def __init__(self, quiet: bool) -> None:
        shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
        self.in_notebook = hasattr(shell, "kernel")
        self.on_terminal = False
        with contextlib.suppress(AttributeError, ValueError):
            self.on_terminal = sys.stderr.isatty()
        first, self.every = BAR_SECONDS if self.in_notebook or self.on_terminal else LINE_SECONDS
        self.due = math.inf if quiet else time.monotonic() + first
        self.display: Any = None
        self.has_bar = False

    def wait(self, task: Task[T], saves: bool = False) -> T:
        """If this is interrupted, a task that `saves` gets the time to write its checkpoint."""
        try:
            for kind, text, share in _events(task, math.inf):
                if kind == "warning":
                    self.clear()
                    warn(text)
                elif kind == "notice":
                    log.info("%s", text)
                elif kind == "progress" and time.monotonic() >= self.due:
                    self.due = time.monotonic() + self.every
                    self.show(text, share)
        except BaseException:
            task.stop()
            for _ in _events(task, math.inf if saves else PATIENCE_SECONDS):
                pass
            raise
        finally:
            self.clear()
        return task.result()

    def show(self, line: str, share: float | None) -> None:
        self.has_bar = self.in_notebook or self.on_terminal
        if self.in_notebook:
            value = "" if share is None else f' value="{share:.3f}"'
            self.show_in_notebook(line, f"<progress{value}></progress> {html.escape(line)}")
        elif self.on_terminal:
            bar = f"[{'=' * round(10 * (share or 0)):10}] {line}"
            _write(f"\r{bar[: _terminal_width() - 1]}\x1b[K")
        else:
            _write(f"{line}\n")

    def clear(self) -> None:
        if self.has_bar and self.in_notebook:
            self.show_in_notebook("", "")
        elif self.has_bar:
            _write("\r\x1b[K")
        self.has_bar = False

    def show_in_notebook(self, text: str, markup: str) -> None:
        forms = {"text/plain": text, "text/html": markup}
        if self.display:
            self.display.update(forms, raw=True)
        else:
            self.display = sys.modules["IPython.display"].display(forms, raw=True, display_id=True)


def _events(task: Task[T], seconds: float) -> Iterator[tuple[str, str, float | None]]:
    end = time.monotonic() + seconds
    while time.monotonic() < end and (event := task.next_event(POLL_SECONDS))[0] != "ended":
        yield event


def _terminal_width() -> int:
    with contextlib.suppress(OSError, ValueError):
        if columns := os.get_terminal_size(sys.stderr.fileno()).columns:
            return columns
    return shutil.get_terminal_size().columns


def _write(text: str) -> None:
    # A closed or missing stream must not spoil a search.
    with contextlib.suppress(AttributeError, OSError, ValueError):
        sys.stderr.write(text)
        sys.stderr.flush()
