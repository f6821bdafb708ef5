"""The entry points of the three programs."""

import signal
import sys

from . import native


def _run(name: str) -> int:
    # Undo what Python set, so that signals act as they do on the compiled programs.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    return native.program([name, *sys.argv[1:]])


def fastfp() -> int:
    return _run("fastfp")


def fastfp_prep() -> int:
    return _run("fastfp-prep")


def fastfp_gen() -> int:
    return _run("fastfp-gen")
