"""Keeps the passwords of URLs out of logs and metadata, by the same rules as daf-butler's `withoutSecrets`."""

from __future__ import annotations

import re
from typing import Any

# The query goes first, since an "@" in its secret would be taken for the end of a password.
_REPLACEMENTS = [
    (r"""([?&][\w-]*(?:password|secret|token|signature|sig))=[^&\s"']*""", r"\1="),
    (r"(rediss?://)[^:/\s]+@", r"\1"),
    (r"((?:postgres|redis|mysql)[\w+]*://[^/:\s]*):(?!\d+/[^?@\s]*\?\w+=)\S*@", r"\1@"),
    (r"(\w://[^/:\s]*):[^/\s]*@", r"\1@"),
]


def without_secrets(value: Any) -> Any:
    """Clean a text, or every text in nested lists and dictionaries."""
    if isinstance(value, dict):
        return {key: without_secrets(item) for key, item in value.items()}
    if isinstance(value, list):
        return [without_secrets(item) for item in value]
    if isinstance(value, str) and "://" in value:
        for pattern, replacement in _REPLACEMENTS:
            value = re.sub(pattern, replacement, value, flags=re.IGNORECASE)
    return value
