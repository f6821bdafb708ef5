"""The docstrings' examples, and the code blocks of docs/python.md as they stand there."""

import doctest
import re
import shutil
import types
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from common import KARATE

import fastfp_graph
from fastfp_graph import _calls, _results


@pytest.mark.parametrize("module", [fastfp_graph, _calls, _results])
def test_docstrings(module):
    failed, tried = doctest.testmod(module)
    assert tried and not failed


def run_section(title, **given):
    page = (Path(__file__).parents[2] / "docs/python.md").read_text(encoding="utf-8")
    section = page.partition(f"# {title}\n")[2].partition("\n#")[0]
    names = {"fastfp_graph": fastfp_graph, **given}
    (code,) = re.findall(r"```python\n(.*?)```", section, re.DOTALL)
    exec(code, names)  # noqa: S102
    return types.SimpleNamespace(**names)


def test_first_example():
    assert run_section("Python").result.labels.tolist() == [0, 0, 0, 1, 1, 1]


def test_networkx():
    ran = run_section("NetworkX")
    assert nx.community.is_partition(ran.graph, ran.communities)
    assert nx.community.modularity(ran.graph, ran.communities) == pytest.approx(ran.result.quality)
    assert all(ran.graph.nodes[node]["community"] == 0 for node in ran.communities[0])


def test_scanpy():
    """The matrix is as scanpy leaves it: the fuzzy union of nearest neighbours, in float32."""
    kinds = np.arange(90) % 3
    cells = np.random.default_rng(0).normal(size=(90, 10)) + 10 * np.eye(10)[kinds]
    distances = np.linalg.norm(cells[:, None] - cells, axis=2)
    is_near = (distances > 0) & (distances <= np.sort(distances)[:, [15]])
    near = np.exp(-distances / 10) * is_near
    connectivities = sp.csr_matrix(near + near.T - near * near.T, dtype=np.float32)
    adata = types.SimpleNamespace(
        obsp={"connectivities": connectivities},
        obs=pd.DataFrame(index=[f"cell {at}" for at in range(90)]),
    )
    run_section("scanpy", adata=adata)
    assert list(adata.obs["fastfp"].cat.categories) == ["0", "1", "2"]
    assert adata.obs["fastfp"].cat.codes.tolist() == kinds.tolist()


def test_splink():
    """Connected components would join all six records, through the one false match."""
    pairs = [(1, 2, 9.0), (1, 3, 7.5), (2, 3, 8.0), (4, 5, 6.0), (5, 6, 9.5), (4, 6, 7.0)]
    pairs += [(3, 4, 2.0), (2, 4, -6.0), (3, 5, -4.5)]
    table = pd.DataFrame(pairs, columns=["unique_id_l", "unique_id_r", "match_weight"])
    table = table.assign(name_l="ann", name_r="anne", gamma_name=1)
    predictions = types.SimpleNamespace(as_pandas_dataframe=lambda: table)
    records = pd.DataFrame({"unique_id": [7, 4, 1, 5, 2, 6, 3]})
    run_section("Splink", predictions=predictions, records=records)
    assert records["entity"].tolist() == [2, 1, 0, 1, 0, 1, 0]


def test_jobs(tmp_path, monkeypatch):
    shutil.copy(KARATE, tmp_path / "edges.txt")
    (tmp_path / "night.toml").write_text('input = "edges.txt"')
    monkeypatch.chdir(tmp_path)
    assert run_section("Jobs").result.edits == 50
    assert (tmp_path / "out/first/membership.csv").exists()


def test_scores_and_sweeps():
    ran = run_section("Scores and sweeps")
    assert ran.found.truth["nmi"] == 1
    assert ran.steps.suggested.communities == 6
