"""The connection to the Skybutler command that started this process.

Each message is one line of JSON. The channel has file descriptors of its own, since tasks print.
"""

from __future__ import annotations

import json
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NoReturn

REQUESTS = 3
ANSWERS = 4
# Nobody writes to this descriptor. The system closes its other end when the command ends, in whatever way.
LIFELINE = 5


def _kill_process_group() -> NoReturn:
    os.killpg(0, signal.SIGKILL)
    os._exit(1)


def _start_guard() -> None:
    """Fork a process that kills this one, and all that its tasks have started, once the command has gone.

    A thread could not do that, because it would never run while compiled code holds the interpreter's lock.
    """
    child = os.fork()
    if child != 0:
        os.close(LIFELINE)
        os.waitpid(child, 0)
        return
    # After a second fork the guard is no child of ours, so a task that waits for all its children does not hang.
    if os.fork() != 0:
        os._exit(0)
    for name in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(name, signal.SIG_IGN)
    os.closerange(0, LIFELINE)
    try:
        os.read(LIFELINE, 1)
    finally:
        _kill_process_group()


def _encode(message: object) -> bytes:
    return json.dumps(message, separators=(",", ":")).encode() + b"\n"


class Channel:
    """Receives the command's requests, by iteration, and sends it answers."""

    def __init__(self) -> None:
        self._requests = open(REQUESTS, "rb")  # noqa: SIM115 (it stays open for the life of the process)
        self._answers = open(ANSWERS, "wb")  # noqa: SIM115
        self._lock = threading.RLock()
        self._pid = os.getpid()
        self._background = ThreadPoolExecutor(1)

    @classmethod
    def open(cls) -> Channel:
        """Take over the descriptors. Call it before any costly import, while a fork is cheap and safe."""
        if os.getpgrp() != os.getpid():
            # The guard kills the whole group, so that must not be the group of whatever started this process.
            os.setpgid(0, 0)
        _start_guard()
        os.set_inheritable(REQUESTS, False)
        os.set_inheritable(ANSWERS, False)
        return cls()

    def __iter__(self) -> Iterator[Any]:
        return (json.loads(line) for line in self._requests)

    def send(self, message: object) -> None:
        """Return only once the system has the whole message, so that it arrives even if this process dies next."""
        # The lines of a process that a task has forked could land in the middle of ours.
        if os.getpid() != self._pid:
            return
        self._write(_encode(message))

    def post(self, message: object) -> None:
        """Send a message without waiting for the command, which may be too busy to read. Their order is kept."""
        self._background.submit(self._write, _encode(message))

    def _write(self, line: bytes) -> None:
        with self._lock:
            try:
                self._answers.write(line)
                self._answers.flush()
            except OSError:
                _kill_process_group()
