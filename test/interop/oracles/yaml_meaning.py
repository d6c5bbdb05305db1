"""Prints, as JSON, what PyYAML's two safe loaders make of each text in a JSON file: nothing if it is refused.

With "rewrite" as the second argument, it prints instead the values that it can read, written again in several styles.
"""

import datetime
import json
import struct
import sys

import yaml


def described(value, depth=0):
    """A form that JSON carries whole. JavaScript has one kind of number, and dates to the millisecond."""
    if depth > 50:
        raise RecursionError
    if isinstance(value, (list, tuple)):
        return [described(item, depth + 1) for item in value]
    if isinstance(value, dict):
        return {"pairs": [described(pair, depth + 1) for pair in value.items()]}
    if isinstance(value, set):
        return {"set": [described(item) for item in value]}
    if isinstance(value, datetime.date):
        if not isinstance(value, datetime.datetime):
            value = datetime.datetime.combine(value, datetime.time())
        zone = value.utcoffset() or datetime.timedelta()
        return {
            "date": (value.replace(tzinfo=None) - datetime.datetime(1970, 1, 1) - zone)
            // datetime.timedelta(milliseconds=1)
        }
    if isinstance(value, bool) or not isinstance(value, (int, float)):
        return value
    if isinstance(value, int) and abs(value) >= 2**53:
        return {"integer": str(value)}
    return {"number": "nan" if value != value else struct.pack(">d", value).hex()}


def meanings(text):
    """The peer reads configurations with the loader written in C, and all else with the one in Python."""
    found = []
    for loader in (yaml.SafeLoader, yaml.CSafeLoader):
        try:
            found.append({"value": described(yaml.load(text.encode(), loader))})
        except Exception:
            break
    return found


def rewritten(text: str) -> list[str]:
    """The ways in which PyYAML itself may write the value of a text."""
    if not meanings(text):
        return []
    styles = [{}, {"default_flow_style": True, "width": 10}, {"default_style": "|"}, {"canonical": True}]
    return [yaml.safe_dump(yaml.safe_load(text.encode()), sort_keys=False, **style) for style in styles]


with open(sys.argv[1], encoding="utf-8") as file:
    print(json.dumps([(rewritten if sys.argv[2:] == ["rewrite"] else meanings)(text) for text in json.load(file)]))
