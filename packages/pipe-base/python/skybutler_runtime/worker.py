"""A long-lived worker, which runs the quanta of Python tasks. docs/worker-protocol.md describes its messages."""

from __future__ import annotations

import contextlib
import faulthandler
import io
import logging
import pdb
import signal
import sys
from bdb import BdbQuit
from typing import Any

from lsst.daf.butler import DimensionConfig, DimensionUniverse
from lsst.daf.butler.cli.cliLog import CliLog
from lsst.pipe.base import PipelineGraph, PipelineTask
from lsst.pipe.base.pipeline_graph import TaskNode
from lsst.utils import doImportType

from .channel import Channel
from .code_version import code_version
from .worker_allowed import AllowedPackages, NotAllowedError
from .worker_attempt import Attempt
from .worker_butler import Repository
from .worker_imports import LateImports
from .worker_process import ProcessHealth, state_restored, write_process_setting
from .worker_quanta import QuantumUnpacker
from .worker_secrets import without_secrets

Json = dict[str, Any]

PROTOCOL_VERSION = 2


class UnusableError(Exception):
    """This process cannot serve a session, for a reason that the message gives in full."""


def _load_task(label: str, stored: Json, allowed: AllowedPackages | None) -> TaskNode:
    name, text = stored["task_class"], stored["config_str"]
    try:
        task_class = allowed.resolve(name) if allowed else doImportType(name)
        if not issubclass(task_class, PipelineTask):
            raise TypeError("It is not a PipelineTask.")
        config = task_class.ConfigClass()
        config.loadFromString(allowed.checked_config(text) if allowed else text)
        return PipelineGraph().add_task(label, task_class, config)
    except NotAllowedError as error:
        raise UnusableError(f'Cannot load the task "{label}". {error}') from error
    except Exception as error:
        raise UnusableError(
            f'{sys.executable} cannot load the task "{label}" ({name}): {type(error).__name__}: {error} '
            "Install the task for that interpreter, or name another with --python."
        ) from error


class Session:
    """All that is done once for a run: importing the tasks, and reading the repository's configuration."""

    def __init__(self, session: Json, channel: Channel) -> None:
        if session["protocol"] != PROTOCOL_VERSION:
            raise UnusableError("Its Python files are of another release of Skybutler. Install Skybutler again.")
        self._channel = channel
        self._settings = session["settings"]
        self._opens_debugger = session.get("postMortem", False)
        packages = session.get("pythonPackages")
        self._allowed = None if packages is None else AllowedPackages(packages)
        stored = session["pipelineGraph"]["tasks"]
        labels = [label for label, task in session["tasks"].items() if task["language"] == "python" and task["quanta"]]
        self._tasks = {label: _load_task(label, stored[label], self._allowed) for label in labels}
        for label, task in self._tasks.items():
            # Results are filed under the submitter's code, and `--reuse` trusts that.
            if code_version(task.task_class, stored[label]["config_str"]) != session["tasks"][label]["code"]:
                raise UnusableError(
                    f'Its copy of the task "{label}", or the packages of {sys.executable}, differ from the '
                    "submitter's. Give both the same code and packages."
                    if self._allowed
                    else f'The code of the task "{label}" has changed since this command loaded it. '
                    "Run the command again with --resume."
                )
        universe = DimensionUniverse(DimensionConfig(session["universe"]))
        self._repository = Repository(session["repository"], session["searchPaths"], universe)
        self._unpacker = QuantumUnpacker(session, universe)
        self._previous_quantum: str | None = None
        level = logging.DEBUG if self._settings["debug"] else self._settings["logLevel"]
        # A task's logger is named after its package, and Python by itself keeps the INFO messages of "lsst" alone.
        for package in {"lsst", *(task.task_class_name.partition(".")[0] for task in self._tasks.values())}:
            logging.getLogger(package).setLevel(level)
        self._late_imports = LateImports()
        self._health = ProcessHealth()

    def run(self, job: Json) -> Json:
        """Give how the job ended, and the state in which it has left this process."""
        task = self._tasks[job["taskLabel"]]
        attempt = Attempt(job, task, self._settings, self._previous_quantum, self._late_imports.metadata)
        self._previous_quantum = job["quantumId"]
        with state_restored():
            result = attempt.run(self._repository, self._unpacker, self._channel.send, self._allowed)
        if attempt.error is not None and self._opens_debugger:
            print(result["attempt"]["failure"]["stack"], file=sys.stderr, flush=True)
            with contextlib.suppress(BdbQuit, SystemExit):
                pdb.post_mortem(attempt.error.__traceback__)
        ran_out_of_memory = isinstance(attempt.error, MemoryError)
        # The error's traceback holds on to everything that the task had in memory.
        attempt.error = None
        sys.stdout.flush()
        sys.stderr.flush()
        return {
            "result": result,
            "leftWorkRunning": self._health.has_new_threads(),
            "mustRetire": ran_out_of_memory or self._health.has_new_children() or self._health.has_grown(),
        }


def _prepare_process() -> None:
    # A batch system may send this to every process of a job, and the command decides what stops.
    signal.signal(signal.SIGINT, lambda *_: None)
    # When memory runs out, the system is to kill this process and not the command.
    write_process_setting("oom_score_adj", "500")
    # A crash then prints the line of the task that caused it, and loses none of the lines printed before.
    faulthandler.enable()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(line_buffering=True)
    CliLog.initLog(longlog=False, log_tty=False)


def main(channel: Channel) -> None:
    _prepare_process()
    session: Session | None = None
    may_follow = True
    for request in channel:
        if request["kind"] == "exit":
            return
        if request["kind"] == "preload":
            for name in request["classes"]:
                # The session imports the class again, and reports any failure then.
                with contextlib.suppress(Exception):
                    # The digests of its files are taken now, and kept, so that they are those of what was loaded.
                    code_version(doImportType(name), "")
        elif request["kind"] == "session":
            if "pythonPackages" in request["session"]:
                # systemd and Slurm send this to every process of a queue's worker, which lets its quanta finish.
                signal.signal(signal.SIGTERM, lambda *_: None)
            try:
                session = Session(request["session"], channel)
                channel.send({"kind": "ready"})
            except Exception as error:
                prefix = "" if isinstance(error, UnusableError) else f"{sys.executable}: {type(error).__name__}: "
                channel.send({"kind": "unusable", "reason": without_secrets(f"{prefix}{error}")})
        elif session and (may_follow or not request["follows"]):
            ending = session.run(request["job"])
            is_unclean = "failure" in ending["result"]["attempt"] or ending["leftWorkRunning"] or ending["mustRetire"]
            may_follow = not is_unclean
            channel.send({"kind": "result", **ending})
