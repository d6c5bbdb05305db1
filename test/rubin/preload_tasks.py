"""Import every task and instrument that Rubin's pipelines name, so that forks of this process need not."""

import contextlib
import os
import re
import sys
from pathlib import Path

from lsst.utils import doImportType

sys.path.append(os.environ["SKYBUTLER_HELPER"])
import skybutler_runtime.planner  # noqa: E402, F401
from skybutler_runtime.code_version import code_version  # noqa: E402

folders = [Path(os.environ[f"{package}_PIPE_DIR"], "pipelines") for package in ("DRP", "AP", "CP")]
text = "\n".join(file.read_text() for folder in folders for file in sorted(folder.rglob("*.yaml")))
classes = []
for name in dict.fromkeys(re.findall(r"^\s*\w+: *['\"]?(lsst\.[\w.]+)", text, re.MULTILINE)):
    # The pipelines that name it fail in the same way later.
    with contextlib.suppress(Exception):
        classes.append(doImportType(name))
for each in classes:
    # This reads the source that the class imports, and remembers the digests.
    code_version(each, "")
