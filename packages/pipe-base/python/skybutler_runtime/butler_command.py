"""Run a command of Python's `butler` that Skybutler lacks, such as one that a plugin adds."""

import gc

import click
from lsst.daf.butler.cli.butler import cli

from .channel import Channel


def main(channel: Channel) -> None:
    requests = iter(channel)
    words = next(requests)
    if words[0] not in cli.list_commands(click.Context(cli)):
        return
    channel.send({"kind": "found"})
    # Skybutler first tells the user who runs the command.
    next(requests)
    gc.enable()
    cli.main(words, prog_name="butler")
