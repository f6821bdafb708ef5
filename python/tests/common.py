import subprocess
import sysconfig
from pathlib import Path

PROGRAMS = Path(sysconfig.get_path("scripts"))
TWO_TRIANGLES = [(0, 1), (1, 2), (0, 2), (2, 3), (3, 4), (4, 5), (3, 5)]
KARATE = "examples/karate.txt"


def program(name, *arguments, **options):
    command = [PROGRAMS / name, *map(str, arguments)]
    return subprocess.run(
        command, capture_output=True, text=True, timeout=120, check=False, **options
    )


def write(path, rows):
    path.write_text("".join("\t".join(map(str, row)) + "\n" for row in rows), encoding="utf-8")
    return path


def program_labels(folder, rows, *flags):
    """What `fastfp run` gives each id, as text."""
    graph = write(folder / "graph.tsv", rows)
    done = program("fastfp", "run", graph, "--no-header", "--out", folder / "job", *flags)
    assert done.returncode == 0, done.stderr
    lines = (folder / "job/communities.tsv").read_text(encoding="utf-8").splitlines()[1:]
    return {node: int(label) for node, label in (line.split("\t") for line in lines)}


def by_node(result, key=lambda node: node):
    return dict(zip(map(key, result.nodes.tolist()), result.labels.tolist(), strict=True))
