"""Run scenarios of `butler` commands that read and write files, on both implementations, and compare what is left.

usage: file_commands.py SCENARIOS

A scenario is a block of command lines, run in a folder that holds the peer's repositories `small` and `empty`.
A line that starts with `peer` is run by the peer on both sides; `write FILE TEXT` makes a file, with | for a newline.
Exit statuses, tables and the names of all files must agree.
"""

import contextlib
import difflib
import logging
import shlex
import sys
import tempfile
from pathlib import Path

from compare_commands import UUID, table_rows, with_peer
from peer import finish, fresh_repo, ours, run

BUTLER = ours("butler")


def with_ours(words):
    result = run([*BUTLER, *words], check=False, stdin=-3, timeout=120)
    return result.returncode == 0, result.stdout


def outcome(lines, execute):
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for name in ("small", "empty"):
            fresh_repo(name, Path(name))
        seen = []
        for line in lines:
            words = [
                str(next(Path().glob(word), word)) if word.endswith("*.zip") else word for word in shlex.split(line)
            ]
            if words[0] == "write":
                Path(words[1]).write_text(words[2].replace("|", "\n") + "\n")
                continue
            succeeded, text = with_peer(words[1:]) if words[0] == "peer" else execute(words)
            rows = table_rows(text.replace(str(Path.cwd()), "")) if succeeded else ["refused"]
            # The peer's export-calibs lists datasets with equal data IDs in the order of a set.
            seen += [f"{line}: {row}" for row in (sorted(rows) if "export-calibs" in words else rows)]
        seen += sorted(f"{path}{' (link)' * path.is_symlink()}" for path in Path().rglob("*") if path.is_file())
    return [UUID.sub("UUID", line) for line in seen]


logging.disable(logging.CRITICAL)
scenarios = [block.splitlines() for block in Path(sys.argv[1]).read_text().split("\n\n")]
failed = 0
for title, *lines in scenarios:
    difference = list(
        difflib.unified_diff(outcome(lines, with_peer), outcome(lines, with_ours), "peer", "ours", n=0, lineterm="")
    )
    if difference:
        failed += 1
        print(f"FAIL {title}", *difference[:14], sep="\n  ", flush=True)
finish(len(scenarios) - failed, failed)
