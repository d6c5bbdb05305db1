"""Exceptions as data that Skybutler can put into its own messages."""

import os
import sys
import traceback
from typing import Any

from lsst.pex.config import FieldValidationError


class StepError(Exception):
    """Tells which of a task's config steps caused the exception that it is raised from."""

    def __init__(self, step: int | None) -> None:
        super().__init__()
        self.step = step


class ClassImportError(Exception):
    """Tells which class was being imported when the exception that it is raised from occurred."""


def summarize(error: BaseException) -> str:
    """Give the class and message of an exception, and those of the exception that first went wrong."""
    text = str(error).strip()
    if isinstance(error, FieldValidationError):
        # The lines after the first tell where the field is defined, which is traceback material.
        text = text.split("\nFor more information")[0]
    summary = f"{type(error).__name__}: {text}" if text else type(error).__name__
    cause = error.__cause__
    return summary if cause is None or str(cause) in text else f"{summary} ({summarize(cause)})"


def describe_failure(error: BaseException) -> dict[str, Any]:
    step = None
    importing = None
    if isinstance(error, ClassImportError) and error.__cause__ is not None:
        importing, error = str(error), error.__cause__
    if isinstance(error, StepError) and error.__cause__ is not None:
        step, error = error.step, error.__cause__
    frames = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
    frames = [frame for frame in frames if os.path.dirname(frame[0]) != os.path.dirname(__file__)]
    if isinstance(error, SyntaxError) and error.filename:
        frames.append((error.filename, error.lineno))
    return {
        "message": summarize(error),
        "step": step,
        "importing": importing,
        "executable": sys.executable,
        "frames": frames,
        "traceback": "".join(traceback.format_exception(error)),
    }
