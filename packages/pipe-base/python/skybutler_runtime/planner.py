"""The process that configures Python tasks and runs their hooks while Skybutler plans.

It answers each request, in order, with {"result": ...} or {"error": ...}.
"""

import gc
import logging
from collections.abc import Callable
from typing import Any

from .channel import Channel
from .config_report import describe_config
from .configure import Tasks, default_label
from .failures import describe_failure
from .hooks import Hooks
from .init_outputs import InitWriter, package_versions

# What these requests make stays for good, so the collector would only cost time.
LOADING = {"instrument", "default_label", "configure", "restore", "contract"}


def main(channel: Channel) -> None:
    logging.basicConfig(level=logging.WARNING, format="%(name)s %(levelname)s: %(message)s")
    # This logger warns in every environment that was made with pip, only because that has no EUPS.
    logging.getLogger("lsst.utils.packages").setLevel(logging.ERROR)
    requests = iter(channel)

    def call_back(message: dict[str, Any]) -> Any:
        channel.post({"call": message})
        return next(requests)

    tasks = Tasks()
    hooks = Hooks(tasks.nodes, call_back)
    handlers: dict[str, Callable[..., Any]] = {
        "instrument": tasks.describe_instrument,
        "register_instrument": tasks.register_instrument,
        "default_label": default_label,
        "configure": tasks.configure,
        "restore": tasks.restore,
        "mock": tasks.mock,
        "contract": tasks.check_contract,
        "describe_config": lambda label: describe_config(tasks.nodes[label].config, tasks.steps.get(label, [])),
        "adjust_quanta": hooks.adjust_quanta,
        "adjust_all_quanta": hooks.adjust_all_quanta,
        "look_up": hooks.look_up,
        "write_init_outputs": InitWriter(tasks.nodes).write,
        "packages": package_versions,
    }
    for request in requests:
        if request["name"] not in LOADING and not gc.isenabled():
            gc.freeze()
            gc.enable()
        try:
            channel.post({"result": handlers[request["name"]](**request["arguments"])})
        # NoWorkFound is no Exception, and neither is the SystemExit of a module that calls sys.exit.
        except BaseException as error:
            channel.post({"error": describe_failure(error)})
