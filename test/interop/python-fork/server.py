"""Import slow modules once, and then run each script that `client.py` asks for in a fork of this process.

usage: server.py SOCKET PRELOAD.py

It ends when its standard input closes.
"""

import fcntl
import gc
import importlib
import json
import os
import runpy
import select
import signal
import socket
import sys
import traceback
import warnings
from typing import Any, NoReturn


def run_script(request: dict[str, Any], descriptors: list[int]) -> NoReturn:
    # They are moved out of the way first, since one may have the number that another is to get.
    moved = [fcntl.fcntl(descriptor, fcntl.F_DUPFD, 100) for descriptor in descriptors]
    for descriptor in descriptors:
        os.close(descriptor)
    for number, descriptor in zip(request["descriptors"], moved, strict=True):
        os.dup2(descriptor, number)
        os.close(descriptor)
    os.chdir(request["folder"])
    os.environ.clear()
    os.environ.update(request["environment"])
    sys.argv = request["words"]
    folders = [os.path.dirname(sys.argv[0]), *os.environ.get("PYTHONPATH", "").split(os.pathsep)]
    sys.path[:] = dict.fromkeys([*filter(None, folders), *sys.path[1:]])
    importlib.invalidate_caches()
    gc.enable()
    status = 0
    try:
        runpy.run_path(sys.argv[0], run_name="__main__")
    except SystemExit as ending:
        if isinstance(ending.code, str):
            print(ending.code, file=sys.stderr)
        status = 1 if isinstance(ending.code, str) else int(ending.code or 0)
    except BaseException:
        traceback.print_exc()
        status = 1
    sys.stdout.flush()
    sys.stderr.flush()
    # Tearing the interpreter down would touch, and so copy, all the memory that the fork shares.
    os._exit(status)


def serve(connection: socket.socket) -> NoReturn:
    """Tell the client how the script ended, which only the script's parent can know."""
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    _, descriptors, _, _ = socket.recv_fds(connection, 1, 6)
    with connection.makefile() as lines:
        request = json.loads(lines.readline())
    child = os.fork()
    if child == 0:
        connection.close()
        run_script(request, descriptors)
    for descriptor in descriptors:
        os.close(descriptor)
    try:
        connection.sendall(str(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])).encode())
    finally:
        os._exit(0)


def main(address: str, preload: str) -> None:
    # The lowest numbers are kept free of the imports' files, for the descriptors that scripts are given.
    for _ in range(3):
        os.open(os.devnull, os.O_RDONLY)
    gc.disable()
    runpy.run_path(preload)
    gc.freeze()
    # The only other threads are those of Arrow's allocator and of BLAS, which both expect forks.
    warnings.filterwarnings("ignore", "This process .* is multi-threaded")
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    with socket.create_server(address, family=socket.AF_UNIX) as listener:
        print("ready", flush=True)
        while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
            connection, _ = listener.accept()
            if os.fork() == 0:
                listener.close()
                serve(connection)
            connection.close()
    os._exit(0)


if __name__ == "__main__":
    main(*sys.argv[1:])
