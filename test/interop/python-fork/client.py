"""Stand in for the interpreter: have `server.py` run a script with this process's files, folder and environment.

usage: client.py SOCKET SCRIPT [ARGUMENT...]
"""

import json
import os
import socket
import sys

descriptors = [number for number in range(6) if os.path.exists(f"/dev/fd/{number}")]
request = {"descriptors": descriptors, "folder": os.getcwd(), "environment": dict(os.environ), "words": sys.argv[2:]}
with socket.socket(socket.AF_UNIX) as server:
    server.connect(sys.argv[1])
    socket.send_fds(server, [b" "], descriptors)
    server.sendall(json.dumps(request).encode() + b"\n")
    status = int(server.recv(16))
if status < 0:
    os.kill(os.getpid(), -status)
os._exit(status)
