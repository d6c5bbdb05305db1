"""A task's config for `--show config`, `--show history` and `--show tasks`."""

import functools
import io
import os
import re
from collections.abc import Iterator
from typing import Any

import lsst.pex.config

PARAGRAPH = re.compile(r"((?:^#.*\n)*)^config\.(.+?)(?:=|\.retarget\().*\n", re.MULTILINE)
PEX_CONFIG = os.path.dirname(lsst.pex.config.__file__)


def subtask_classes(config: Any, prefix: str = "") -> Iterator[tuple[str, str]]:
    for name, value in sorted(config.items()):
        if isinstance(value, lsst.pex.config.ConfigurableInstance):
            yield prefix + name, f"{value.target.__module__}.{value.target.__name__}"
            yield from subtask_classes(value.value, f"{prefix}{name}.")


def describe_config(config: Any, steps: list[dict[str, Any]]) -> dict[str, Any]:
    @functools.cache
    def histories(path: str) -> Any:
        # The path was written by pex_config, and may hold keys in brackets as well as names.
        return getattr(eval(f"config.{path}" if path else "config", {"config": config}), "history", {})

    def history_of(field: str) -> Iterator[dict[str, str]]:
        path, _, name = field.rpartition(".")
        places = iter(step["place"] for step in steps if step.get("field") == field)
        changes = histories(path) if name.isidentifier() else {}
        for value, stack, label in changes.get(name, []) if isinstance(changes, dict) else []:
            frames = [frame for frame in stack if not frame.filename.startswith(PEX_CONFIG)]
            if label == "default" or not frames:
                source = "default"
            elif frames[-1].filename.endswith("configOverrides.py") or frames[-1].filename == "<string>":
                source = "a python block" if frames[-1].filename == "<string>" else next(places, "the pipeline")
            else:
                source = f"{frames[-1].filename}:{frames[-1].lineno}"
            yield {"value": repr(value), "source": source}

    text = io.StringIO()
    config.saveToStream(text, skipImports=True)
    return {
        "fields": [
            {"field": match[2], "text": match[0], "history": list(history_of(match[2]))}
            for match in PARAGRAPH.finditer(text.getvalue())
        ],
        "subtasks": dict(subtask_classes(config)),
    }
