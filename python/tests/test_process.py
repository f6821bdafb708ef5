"""Signals, threads, forks and progress, and the programs that the package installs."""

import io
import logging
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
import types
from concurrent.futures import ThreadPoolExecutor

import pytest
from common import KARATE, PROGRAMS, by_node, program

import fastfp_graph
from fastfp_graph import _waiting, cluster, run


class Interrupter(logging.Handler):
    """Sends Ctrl-C from another thread, which needs the GIL, once the search has begun."""

    def emit(self, record):
        if record.getMessage().startswith("merge: done"):
            threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()


@pytest.fixture
def interrupted(caplog):
    caplog.set_level(logging.INFO, "fastfp_graph")
    # A shell starts its background jobs with Ctrl-C ignored.
    before, handler = signal.signal(signal.SIGINT, signal.default_int_handler), Interrupter()
    _waiting.log.addHandler(handler)
    yield pytest.raises(KeyboardInterrupt)
    _waiting.log.removeHandler(handler)
    signal.signal(signal.SIGINT, before)


def wait_until(condition):
    end = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.02)


def test_ctrl_c_ends_a_search_and_its_threads(edges, interrupted):
    threads = len(os.listdir("/proc/self/task"))
    with interrupted:
        cluster(edges, time_limit="10m")
    wait_until(lambda: len(os.listdir("/proc/self/task")) <= threads)


def test_an_interrupted_job_resumes(tmp_path, interrupted, caplog):
    with interrupted:
        run(KARATE, out=tmp_path, time_limit="10m")
    assert "stopped" in program("fastfp", "status", tmp_path).stdout
    assert run(KARATE, out=tmp_path, time_limit="1s").edits == 50
    assert "merge: already done" in caplog.text


def labels_of(edges, seed):
    return by_node(cluster(edges, seed=seed, effort=0.2))


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_calls_from_threads_and_from_forks_of_a_busy_process(edges):
    expected = [labels_of(edges, seed) for seed in range(4)]
    with ThreadPoolExecutor(4) as threads:
        running = threads.map(labels_of, [edges] * 4, range(4))
        with multiprocessing.get_context("fork").Pool(2) as forks:
            forked = forks.starmap_async(labels_of, [(edges, seed) for seed in range(4)]).get(120)
        assert list(running) == forked == expected


@pytest.fixture
def at_once(monkeypatch):
    monkeypatch.setattr(_waiting, "BAR_SECONDS", (0, 0))
    monkeypatch.setattr(_waiting, "LINE_SECONDS", (0, 1000))


def test_progress_is_a_line_in_a_log_and_a_bar_on_a_terminal(at_once, edges, monkeypatch):
    def shown(is_terminal, **settings):
        stream = io.StringIO()
        stream.isatty = lambda: is_terminal
        monkeypatch.setattr(sys, "stderr", stream)
        cluster(edges, **settings)
        return stream.getvalue()

    assert shown(False).startswith("triangles") and shown(False).count("\n") == 1
    assert "] refine" in shown(True) and shown(True).endswith("\r\x1b[K")
    assert shown(True, quiet=True) == ""


def test_progress_in_a_notebook_is_one_output_that_is_cleared(at_once, edges, monkeypatch, capfd):
    shown = []

    def display(forms, raw, display_id):
        assert not shown
        return types.SimpleNamespace(update=lambda forms, raw: shown.append(forms["text/html"]))

    ipython = types.SimpleNamespace(get_ipython=lambda: types.SimpleNamespace(kernel=1))
    monkeypatch.setitem(sys.modules, "IPython", ipython)
    monkeypatch.setitem(sys.modules, "IPython.display", types.SimpleNamespace(display=display))
    cluster(edges)
    assert shown[0].startswith("<progress") and shown[-1] == ""
    assert capfd.readouterr().err == ""


def test_the_three_programs_and_their_exit_statuses(tmp_path):
    assert program("fastfp", "--version").stdout == f"fastfp {fastfp_graph.__version__}\n"
    ring = program("fastfp-gen", "ring", "--cliques", 4, "--size", 5).stdout
    assert program("fastfp-prep", "-", "--out", tmp_path / "store", input=ring).returncode == 0
    assert cluster(tmp_path / "store").communities == 4
    for name in ("fastfp", "fastfp-prep", "fastfp-gen"):
        refused = program(name, "--no-such-flag")
        assert refused.returncode == 2 and f"Usage: {name} " in refused.stderr
    assert program("fastfp", "run", tmp_path / "absent.txt").returncode == 2
    (tmp_path / "store/shard-00000.ffp").write_bytes(b"")
    assert program("fastfp", "run", tmp_path / "store", "--out", tmp_path / "job").returncode == 1


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_the_program_with_its_work_saved(number, tmp_path):
    command = [PROGRAMS / "fastfp", "run", KARATE, "--out", tmp_path, "--time-limit", "10m"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if line.startswith("merge"))
        process.send_signal(number)
        assert process.stderr.read().endswith("again to resume\n")
    assert process.returncode == 128 + number


def test_the_package_needs_only_numpy_and_the_programs_not_even_that():
    code = """if True:
        import sys, _fastfp_graph.programs
        assert "numpy" not in sys.modules
        import fastfp_graph
        fastfp_graph.cluster([(0, 1)]).to_sets()
        assert not {"scipy", "pandas", "networkx", "igraph", "pyarrow", "polars"} & set(sys.modules)
    """
    subprocess.run([sys.executable, "-c", code], check=True)
