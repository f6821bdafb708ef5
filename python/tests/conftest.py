"""The tests run against the installed package and its programs, from the repository's root."""

import random
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def at_the_root(monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[2])


@pytest.fixture
def edges():
    """Sparse enough to be full of ties, so that the labels show any change of node order."""
    draw = random.Random(1)
    ring = {(node, (node + 1) % 60) for node in range(60)}
    pairs = ring | {tuple(draw.sample(range(60), 2)) for _ in range(70)}
    distinct = sorted({tuple(sorted(pair)) for pair in pairs})
    draw.shuffle(distinct)
    return distinct
