"""A digest of the code that a task can reach, so that `--reuse` and `--resume` notice an edit.

The imports are followed in the source, and not taken from `sys.modules`. So an import inside a function counts, and
the digest does not depend on which other tasks this process has loaded.
"""

import functools
import hashlib
import importlib.machinery
import importlib.util
import os
import re
import site
import sys
import sysconfig
from collections.abc import Iterator
from pathlib import Path

IMPORT = re.compile(r"(?:^|[;:])[ \t]*(?:from[ \t]+([\w.]+)[ \t]+)?import\b[ \t]*(\([^)]*\)|[^\n;]*)", re.MULTILINE)
IMPORT_WORD = re.compile(r"import\b")
DEFINITION = re.compile(r"\n(?:def|class) ")
COMPUTED_IMPORTS = ("import_module(", "__import__(", "doImport(", "doImportType(")
SITE_FOLDERS = (*site.getsitepackages(), site.getusersitepackages())
INSTALLED = tuple(os.path.join(folder, "") for folder in (sysconfig.get_path("stdlib"), *SITE_FOLDERS))


def extends_its_path(file: str | None) -> bool:
    """Whether a package's `__init__.py` joins it to the other folders of its name, as each of Rubin's does."""
    return file is not None and os.path.isfile(file) and b"extend_path" in Path(file).read_bytes()


@functools.cache
def locate(name: str) -> tuple[str | None, tuple[str, ...]]:
    """Find a module's file and, for a package, its folders. Nothing is imported, and it is the same if it has been."""
    parent, _, last = name.rpartition(".")
    if (module := sys.modules.get(name)) is not None and (spec := getattr(module, "__spec__", None)) is not None:
        return (spec.origin if spec.has_location else None), tuple(vars(module).get("__path__", ()))
    if parent:
        within = locate(parent)[1]
        # A made-up name has the finder look at the last part alone, without the parent being imported.
        spec = importlib.machinery.PathFinder.find_spec(last, list(within)) if within else None
    else:
        within = tuple(sys.path)
        spec = None if name in sys.modules else importlib.util.find_spec(name)
    if spec is None:
        return None, ()
    file = spec.origin if spec.has_location else None
    if spec.submodule_search_locations is None:
        return file, ()
    # A finder other than the path's, as of an editable install, may have put a top-level namespace package anywhere.
    if (file is not None or not parent) and not extends_its_path(file):
        return file, tuple(spec.submodule_search_locations)
    paths = (os.path.join(folder, last) for folder in within)
    return file, tuple(path for path in paths if os.path.isdir(path))


def up_to_last_import(source: str) -> str:
    """Leave off the definitions that follow the last import, which are most of a module and slow to search."""
    last = max((match.end() for match in IMPORT_WORD.finditer(source)), default=0)
    following = DEFINITION.search(source, last)
    return source[: following.start()] if following else source


def imported_names(source: str, package: str) -> Iterator[str]:
    for base, listed in IMPORT.findall(re.sub(r"#.*|\\\n", "", up_to_last_import(source))):
        names = [words[0] for item in listed.strip("()").split(",") if (words := item.split())]
        if level := len(base) - len(base.lstrip(".")):
            base = ".".join(filter(None, [package.rsplit(".", level - 1)[0], base[level:]]))
        yield from (f"{base}.{name}" for name in names) if base else names


def with_parents(names: Iterator[str]) -> frozenset[str]:
    """Keep the names that are modules with a file, and add the packages that importing them runs first."""
    found = set()
    for name in set(names):
        parts = name.split(".")
        for count, part in enumerate(parts, 1):
            if not part.isidentifier():
                break
            if locate(prefix := ".".join(parts[:count]))[0]:
                found.add(prefix)
    return frozenset(found)


@functools.cache
def read_module(name: str) -> tuple[str, frozenset[str]]:
    """Give the digest of a module's file, and the modules that it imports."""
    file, folders = locate(name)
    path = Path(str(file))
    if not path.is_file():
        # A module inside a zip file changes only when the archive does.
        path = next(parent for parent in path.parents if parent.exists())
    if path.suffix != ".py":
        status = path.stat()
        return f"{status.st_size} {status.st_mtime_ns}", frozenset()
    content = path.read_bytes()
    source = content.decode(errors="replace")
    package = name if folders else name.rpartition(".")[0]
    names = list(imported_names(source, package))
    if any(call in source for call in COMPUTED_IMPORTS) or (folders and "__all__" in source):
        # Which module is meant cannot be seen here, so count all of those beside this one.
        names += [
            f"{package}.{other.stem}".lstrip(".") for other in path.parent.glob("*.py") if other.stem != "__init__"
        ]
    return hashlib.sha256(content).hexdigest(), with_parents(iter(names))


@functools.cache
def installed_versions() -> list[str]:
    """List the interpreter's version, and the name and version of each installed distribution."""
    folders = [Path(folder) for folder in SITE_FOLDERS if folder in sys.path]
    records = [record for folder in folders for record in folder.glob("*.*-info")]
    records += Path(sys.prefix, "conda-meta").glob("*.json")
    return [sys.version.split()[0], *sorted(record.name for record in records)]


def code_version(task_class: type, config_text: str) -> str:
    """Digest the task's own packages, and all other source that it imports and that no installer put in place.

    Installed distributions count by their versions. The config's text names the modules of retargeted subtasks.
    """
    own = [each.__module__ for each in task_class.__mro__]
    own_packages = {name.partition(".")[0] for name in own} - sys.stdlib_module_names

    def counts(name: str) -> bool:
        return name.partition(".")[0] in own_packages or not str(locate(name)[0]).startswith(INSTALLED)

    seen: set[str] = set()
    lines = []
    fresh = set(with_parents(iter([*own, *re.findall(r"^import ([\w.]+)", config_text, re.MULTILINE)])))
    while fresh:
        seen |= fresh
        modules = {name: read_module(name) for name in fresh if counts(name)}
        lines += [f"{name} {digest}" for name, (digest, _) in modules.items()]
        fresh = set().union(*(imports for _, imports in modules.values())) - seen
    return hashlib.sha256("\n".join([*installed_versions(), *sorted(lines)]).encode()).hexdigest()
