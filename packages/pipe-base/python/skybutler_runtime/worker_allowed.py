"""Keeps the worker of a queue to the Python packages that its operator allows.

A stored config is a Python program, and on a queue somebody else has written it. So it is run only if it has the
form in which `pex_config` saves one: imports, and assignments of plain values and of classes from allowed packages.
"""

from __future__ import annotations

import ast
from collections.abc import Iterable
from typing import Any

from lsst.pex.config import Config
from lsst.utils import doImport

# Every saved config, and the records of most files, name these.
ALWAYS_ALLOWED = ("lsst.pex.config", "lsst.pipe.base.config", "lsst.daf.butler.formatters")


class NotAllowedError(Exception):
    """A run asks for code that this worker's operator has not allowed."""


def _dotted_name(node: ast.expr) -> str | None:
    if isinstance(node, ast.Attribute):
        parent = _dotted_name(node.value)
        return parent and f"{parent}.{node.attr}"
    return node.id if isinstance(node, ast.Name) else None


class AllowedPackages:
    def __init__(self, packages: Iterable[str]) -> None:
        self._prefixes = tuple(f"{name}." for name in (*packages, *ALWAYS_ALLOWED))

    def check_name(self, name: str) -> None:
        # Importing the `__main__` of a package runs its program.
        if not f"{name}.".startswith(self._prefixes) or ".__" in name:
            raise NotAllowedError(
                f"{name} is outside the Python packages that this worker may load. "
                f"Start the worker with --allow-python {name.partition('.')[0]}."
            )

    def resolve(self, name: str) -> Any:
        """Import a class or a function. It must also be defined in an allowed package, not just imported by one."""
        self.check_name(name)
        try:
            found = doImport(name)
        except ImportError as error:
            raise NotAllowedError(f"{name} is not a class of an allowed package: {error}") from error
        self.check_name(str(getattr(found, "__module__", None) or getattr(found, "__name__", "builtins")))
        return found

    def checked_config(self, text: str) -> str:
        """Return the text without its opening assertion, whose message could hold any expression."""
        statements = [statement for statement in ast.parse(text).body if not isinstance(statement, ast.Assert)]
        for statement in statements:
            if not self._is_plain_statement(statement):
                raise NotAllowedError(
                    f"The config holds code, which the worker of a queue does not run: {ast.unparse(statement)[:200]}"
                )
        return "\n".join(map(ast.unparse, statements))

    def _is_plain_statement(self, statement: ast.stmt) -> bool:
        match statement:
            case ast.Import(names=[ast.alias(name=name, asname=None)]):
                self.check_name(name)
                return True
            case ast.Assign(targets=[ast.Attribute() | ast.Subscript() as target], value=value):
                return self._is_field(target) and self._is_value(value)
            case ast.Expr(ast.Call(func=ast.Attribute(value=field, attr="retarget"), args=[], keywords=keywords)):
                return self._is_field(field) and all(self._is_value(keyword.value) for keyword in keywords)
        return False

    def _is_field(self, node: ast.expr) -> bool:
        match node:
            case ast.Attribute(value=parent, attr=name):
                return not name.startswith("__") and self._is_field(parent)
            case ast.Subscript(value=parent, slice=ast.Constant() | ast.UnaryOp(operand=ast.Constant())):
                return self._is_field(parent)
        return isinstance(node, ast.Name) and node.id == "config"

    def _is_value(self, node: ast.expr | None) -> bool:
        match node:
            case ast.Constant() | ast.UnaryOp(operand=ast.Constant()) | ast.Name(id="nan" | "inf"):
                return True
            case ast.BinOp(left=ast.Constant(), op=ast.Add() | ast.Sub(), right=ast.Constant()):
                return True
            case ast.List(elts=items) | ast.Tuple(elts=items) | ast.Set(elts=items):
                return all(map(self._is_value, items))
            case ast.Dict(keys=keys, values=values):
                return all(map(self._is_value, [*keys, *values]))
            case ast.Call(func=ast.Name(id="float" | "set"), args=[] | [ast.Constant()], keywords=[]):
                return True
            case ast.Call(func=function, args=[], keywords=[]) if name := _dotted_name(function):
                made = self.resolve(name)
                return isinstance(made, type) and issubclass(made, Config)
            case ast.Attribute() if name := _dotted_name(node):
                return callable(self.resolve(name))
        return False
