"""Notes the files that tasks import while they run, which no hash made beforehand can be sure to count."""

from __future__ import annotations

import hashlib
import sys
import time
from pathlib import Path

from .code_version import INSTALLED


class LateImports:
    """Installed packages are left out, since the hash has their versions."""

    def __init__(self) -> None:
        self._since = time.time()
        self._seen = set(sys.modules)
        self._entries: list[str] = []

    def metadata(self) -> dict[str, list[str]]:
        """List all that this process has imported late, since a later quantum finds those modules loaded already."""
        if len(sys.modules) != len(self._seen):
            modules = sys.modules.copy()
            for name in modules.keys() - self._seen:
                file = getattr(modules[name], "__dict__", {}).get("__file__")
                if isinstance(file, str) and not file.startswith(INSTALLED):
                    self._entries.append(self._entry(Path(file).absolute()))
            self._seen = set(modules)
        return {"skybutler_imports": self._entries.copy()} if self._entries else {}

    def _entry(self, path: Path) -> str:
        # A file that was edited during the run may not hold what was loaded, and then no later run can match it.
        is_known = path.is_file() and path.stat().st_mtime < self._since
        return f"{hashlib.sha256(path.read_bytes()).hexdigest() if is_known else 'unknown'} {path}"
