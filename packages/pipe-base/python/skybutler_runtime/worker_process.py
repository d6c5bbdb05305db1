"""Keeps what one quantum does to the process from reaching the next."""

from __future__ import annotations

import contextlib
import gc
import os
import threading
from collections.abc import Iterator

import psutil

# A worker is replaced once it has grown by this much, and also to twice the size that it began with.
ALLOWED_GROWTH = 500 * 2**20


def write_process_setting(name: str, value: str) -> None:
    """Only Linux has these settings, and nothing depends on them."""
    with contextlib.suppress(OSError), open(f"/proc/self/{name}", "w") as file:
        file.write(value)


@contextlib.contextmanager
def state_restored() -> Iterator[None]:
    """Undo what a task does to the environment and the working folder, and count its peak memory from now."""
    environment, folder = dict(os.environ), os.getcwd()
    write_process_setting("clear_refs", "5")
    try:
        yield
    finally:
        os.chdir(folder)
        if os.environ != environment:
            os.environ.clear()
            os.environ.update(environment)


def _has_children() -> bool:
    try:
        while os.waitpid(-1, os.WNOHANG)[0] != 0:
            pass
    except ChildProcessError:
        return False
    return True


class ProcessHealth:
    """Compares the process with how it was once the tasks had been imported."""

    def __init__(self) -> None:
        # The imported modules are never garbage, so no collection need look through them again.
        gc.freeze()
        gc.enable()
        self._process = psutil.Process()
        size = self._size()
        self._size_limit = size + max(size, ALLOWED_GROWTH)
        self._children = set(self._process.children())
        self._threads = threading.active_count()

    def has_new_threads(self) -> bool:
        return threading.active_count() > self._threads

    def has_new_children(self) -> bool:
        # Listing children means reading about every process of the machine, so that is done only if there are any.
        return bool((self._children or _has_children()) and set(self._process.children()) - self._children)

    def has_grown(self) -> bool:
        if self._size() > self._size_limit:
            gc.collect()
            return self._size() > self._size_limit
        return False

    def _size(self) -> int:
        return int(self._process.memory_info().rss)
