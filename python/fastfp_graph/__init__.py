"""Finds communities in graphs, from a list of pairs to files too big for memory.

>>> import fastfp_graph
>>> result = fastfp_graph.cluster([(0, 1), (1, 2), (0, 2), (2, 3), (3, 4), (4, 5), (3, 5)])
>>> result.labels
array([0, 0, 0, 1, 1, 1])

`cluster` finds the communities of a graph, `score` measures any partition of it, and `sweep`
compares resolutions. `run` runs or resumes a job on disk, as the program `fastfp run` does.
"""

# The modules, of which each imports only from those above it:
#
#   _waiting     following a native task: progress, warnings and Ctrl-C
#   _settings    keywords as the program's flags
#   _nodes       the user's ids, and the number that each gets
#   _tables      the columns of arrays, lists and data frames
#   _graphs      each kind of graph as a native one
#   _results     what the calls return
#   _partitions  each way to give communities, as labels
#   _calls       the four calls

from _fastfp_graph.native import VERSION as _VERSION

from ._calls import cluster, run, score, sweep
from ._results import Result, Score, Sweep

__all__ = ["Result", "Score", "Sweep", "cluster", "run", "score", "sweep"]
__version__: str = _VERSION
