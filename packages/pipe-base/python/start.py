"""Start one of Skybutler's Python programs, such as `start.py planner` or `start.py worker`.

This file keeps to syntax that old interpreters can read, so that they too can say what is wrong.
"""

from __future__ import annotations

import gc
import importlib
import os
import sys

OLDEST_PYTHON = (3, 11)
OLDEST_PIPE_BASE = 30


def find_problem() -> str | None:
    """Say why this interpreter cannot run tasks, or give None if it can."""
    if sys.version_info < OLDEST_PYTHON:
        return "it is Python {}.{}, and {}.{} or later is needed".format(*sys.version_info[:2], *OLDEST_PYTHON)
    try:
        pipe_base = importlib.import_module("lsst.pipe.base")
    except Exception as error:
        return f"it cannot import lsst.pipe.base ({type(error).__name__}: {error})"
    # Weekly builds are numbered in other ways than releases are, so look for what release 30 brought.
    if not hasattr(getattr(pipe_base, "QuantaAdjuster", None), "get_prerequisite_inputs"):
        version = getattr(pipe_base, "__version__", "of an unknown version")
        return f"its lsst.pipe.base is {version}, and {OLDEST_PIPE_BASE} or later is needed"
    return None


def main() -> None:
    from skybutler_runtime.channel import Channel

    channel = Channel.open()
    # Importing makes millions of objects that all stay, so each program turns the collector on when it has done that.
    gc.disable()
    # Python put this file's folder first on the path. The tasks' own imports must not find anything there.
    here = os.path.dirname(os.path.realpath(__file__))
    sys.path[:] = [entry for entry in sys.path if os.path.realpath(entry) != here]
    problem = find_problem()
    if problem is not None:
        channel.send({"kind": "unusable", "problem": problem})
        return
    importlib.import_module("skybutler_runtime." + sys.argv[1]).main(channel)


if __name__ == "__main__":
    main()
