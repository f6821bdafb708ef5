"""Keywords become the program's flags, so that it checks them and supplies every default."""

from __future__ import annotations

import numbers
import os
from collections.abc import Iterable, Mapping
from datetime import timedelta
from typing import Any, TypeAlias, TypeGuard

import numpy as np

from _fastfp_graph import native

FilePath: TypeAlias = str | os.PathLike[str]

SWITCHES = {"bound", "header", "quiet"}
LISTS = {"columns", "export", "resolutions", "thresholds", "start"}
PATHS = {"out", "start", "nodes", "truth"}
DURATIONS = {"time_limit", "checkpoint_every"}


def is_path(value: object) -> TypeGuard[FilePath]:
    return isinstance(value, str | os.PathLike)


def paths(value: object) -> list[str]:
    """One path or several; anything else gives none."""
    given: Any = value if isinstance(value, list | tuple) else [value]
    return [path_text(path) for path in given] if all(map(is_path, given)) else []


def path_text(path: FilePath) -> str:
    return os.path.expanduser(os.fsdecode(path))


def settings_of(inputs: list[str], keywords: Mapping[str, Any]) -> native.Settings:
    given = ((key, value) for key, value in keywords.items() if value is not None)
    return native.Settings(inputs, [flag for pair in given for flag in _flags(*pair)])


def _flags(key: str, value: Any) -> list[str]:
    name = key.replace("_", "-")
    is_switch = isinstance(value, bool | np.bool_)
    if key in SWITCHES:
        if not is_switch:
            raise TypeError(f"{key} takes True or False, not {value!r}")
        return [f"--{name}"] if value else [] if key == "quiet" else [f"--no-{name}"]
    if key == "weights" and is_switch:
        return ["--weights=auto"] if value else []
    is_list = key in LISTS and isinstance(value, Iterable) and not is_path(value)
    texts = [_text(key, item) for item in (value if is_list else [value])]
    # A path may hold a comma, so each start is a flag of its own.
    return [f"--{name}={text}" for text in (texts if key == "start" else [",".join(texts)])]


def _text(key: str, value: object) -> str:
    if is_path(value):
        return path_text(value) if key in PATHS else os.fspath(value)
    if key in DURATIONS and isinstance(value, timedelta):
        value = value.total_seconds()
    if not isinstance(value, numbers.Real) or isinstance(value, bool):
        raise TypeError(f"{key} cannot be of the type {type(value).__name__}")
    if key in DURATIONS:
        return f"{float(value):.6f}s"
    return str(value).removesuffix(".0")
