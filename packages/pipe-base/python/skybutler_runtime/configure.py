"""Import and configure tasks with Python's own machinery, and describe them as data."""

import bisect
import importlib
import os
from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

import yaml
from lsst.daf.butler import Butler
from lsst.pipe.base import Instrument, PipelineTask, PipelineTaskConnections
from lsst.pipe.base.pipeline_graph import Edge, PipelineGraph, TaskNode
from lsst.pipe.base.pipelineIR import ConfigIR, ParametersIR
from lsst.resources import ResourcePath
from lsst.utils import doImportType

from .code_version import code_version
from .failures import ClassImportError, StepError

Json = dict[str, Any]


class PortedInstrument:
    """Applies the config overrides of an instrument that is written in TypeScript."""

    def __init__(self, config_paths: list[str], overrides: dict[str, Json]) -> None:
        self._config_paths = config_paths
        self._overrides = overrides

    def applyConfigOverrides(self, name: str, config: Any) -> None:
        for folder in self._config_paths:
            if os.path.exists(file := os.path.join(folder, f"{name}.py")):
                config.load(file)
        for field, value in self._overrides.get(name, {}).items():
            *parents, last = field.split(".")
            holder = config
            for parent in parents:
                holder = getattr(holder, parent)
            setattr(holder, last, value)


def import_class(name: str, base: type) -> Any:
    try:
        found = doImportType(name)
        if not issubclass(found, base):
            raise TypeError(f"it is not a subclass of {base.__name__}")
    except (Exception, SystemExit) as error:
        raise ClassImportError(name) from error
    return found


def default_label(class_name: str) -> str:
    task_class = import_class(class_name, PipelineTask)
    return getattr(task_class, "_DefaultName", None) or task_class.__name__


def block_of(step: Json) -> ConfigIR:
    if "file" in step:
        return ConfigIR(file=[step["file"]])
    if "python" in step:
        return ConfigIR(python=step["python"])
    return ConfigIR(rest=yaml.safe_load(step["yaml"]))


def describe_edge(edge: Edge) -> Json:
    return {
        "dataset_type_name": edge.dataset_type_name,
        "storage_class": edge.storage_class_name,
        "raw_dimensions": sorted(edge.raw_dimensions),
        "is_calibration": edge.is_calibration,
        "defer_query_constraint": getattr(edge, "defer_query_constraint", False),
    }


def describe_edges(edges: Mapping[str, Edge]) -> Json:
    return {name: describe_edge(edges[name]) for name in sorted(edges)}


def describe_task(node: TaskNode, config_text: str) -> Json:
    """Give a task in the form that graph files hold it in, together with Skybutler's `TaskTraits` of it."""
    connections = node.get_connections()

    def overrides(hook: str) -> bool:
        return getattr(getattr(connections, hook), "__func__", None) is not getattr(PipelineTaskConnections, hook)

    task = {
        "task_class": node.task_class_name,
        "config_str": config_text,
        "dimensions": sorted(node.raw_dimensions),
        "init": {
            "inputs": describe_edges(node.init.inputs),
            "outputs": describe_edges(node.init.outputs),
            "config_output": describe_edge(node.init.config_output),
        },
        "prerequisite_inputs": describe_edges(node.prerequisite_inputs),
        "inputs": describe_edges(node.inputs),
        "outputs": describe_edges(node.outputs),
        "metadata_output": describe_edge(node.metadata_output),
        "log_output": node.log_output and describe_edge(node.log_output),
    }
    traits = {
        "language": "python",
        "connections": {
            name: {
                "multiple": connection.multiple,
                "minimum": getattr(connection, "minimum", 1),
                "hasLookupFunction": getattr(connection, "lookupFunction", None) is not None,
            }
            for name, connection in connections.allConnections.items()
        },
        "spatialBounds": sorted(connections.getSpatialBoundsConnections()),
        "temporalBounds": sorted(connections.getTemporalBoundsConnections()),
        "hasAdjustQuantum": overrides("adjustQuantum"),
        "hasAdjustAllQuanta": overrides("adjust_all_quanta"),
        "canMultiprocess": node.task_class.canMultiprocess,
        "codeVersion": code_version(node.task_class, config_text),
    }
    return {"task": task, "traits": traits}


def as_namespace(fields: Json) -> SimpleNamespace:
    """Turn the dotted fields of a TypeScript task's config into attributes that a contract can read."""
    root = SimpleNamespace()
    for field, value in fields.items():
        *parents, last = field.split(".")
        holder = root
        for parent in parents:
            holder = vars(holder).setdefault(parent, SimpleNamespace())
        setattr(holder, last, value)
    return root


class Tasks:
    """The tasks that this process has configured, by label."""

    def __init__(self) -> None:
        self.nodes: dict[str, TaskNode] = {}
        self.steps: dict[str, list[Json]] = {}
        self._instrument: Any = None

    def describe_instrument(self, class_name: str | None = None, port: Json | None = None) -> Json | None:
        """Choose the instrument whose overrides the tasks will get."""
        if port is not None:
            self._instrument = PortedInstrument(port["configPaths"], port["configOverrides"])
            return None
        self._instrument = import_class(str(class_name), Instrument)()
        folders = [ResourcePath(path, forceDirectory=True) for path in self._instrument.configPaths]
        return {
            "name": self._instrument.getName(),
            "configPaths": [folder.ospath if folder.isLocal else str(folder) for folder in folders],
        }

    def register_instrument(self, repository: str, update: bool) -> None:
        self._instrument.register(Butler.from_config(repository, writeable=True).registry, update=update)

    def configure(self, label: str, class_name: str, steps: list[Json], parameters: str) -> Json:
        task_class = import_class(class_name, PipelineTask)
        values = ParametersIR(yaml.safe_load(parameters))

        def apply(count: int) -> Any:
            config = task_class.ConfigClass()
            blocks = [block_of(step) for step in steps[:count]]
            config.applyConfigOverrides(
                self._instrument, getattr(task_class, "_DefaultName", ""), blocks, values, label
            )
            return config

        def fails(count: int) -> bool:
            try:
                apply(count)
            except Exception:
                return True
            return False

        # The steps share their variables, so they are applied in one call. Only a failure has us look for its step.
        try:
            config = apply(len(steps))
        except Exception as error:
            count = bisect.bisect_left(range(len(steps)), True, key=fails)
            raise StepError(count - 1 if count > 0 else None) from error
        self.steps[label] = steps
        try:
            return self._add(label, task_class, config)
        except Exception as error:
            field = str(getattr(error, "fullname", "")).removeprefix(f"{label}: ")
            setters = [position for position, step in enumerate(steps) if step.get("field") == field]
            raise StepError(setters[-1] if setters else None) from error

    def restore(self, label: str, class_name: str, config_text: str) -> Json:
        """Rebuild a task from what a graph file holds of it."""
        task_class = import_class(class_name, PipelineTask)
        config = task_class.ConfigClass()
        config.loadFromString(config_text)
        return self._add(label, task_class, config, config_text)

    def mock(self, labels: list[str], unmocked: list[str], failures: dict[str, Json]) -> dict[str, Json]:
        # The mocks are imported only now, since importing them registers storage classes.
        mocks = importlib.import_module("lsst.pipe.base.tests.mocks")
        units = importlib.import_module("astropy.units")

        def forced(failure: Json) -> Any:
            exception, memory = failure.get("exception"), failure.get("memoryRequired")
            if exception and "." not in exception:
                home = "lsst.pipe.base" if hasattr(importlib.import_module("lsst.pipe.base"), exception) else "builtins"
                exception = f"{home}.{exception}"
            return mocks.ForcedFailure(
                failure["condition"], exception and doImportType(exception), memory and units.Quantity(memory)
            )

        graph = PipelineGraph()
        graph.add_task_nodes([self.nodes[label] for label in labels])
        mocked = mocks.mock_pipeline_graph(
            graph, unmocked, {label: forced(each) for label, each in failures.items() if label in labels}
        )
        self.nodes.update(mocked.tasks)
        return {label: describe_task(node, node.get_config_str()) for label, node in mocked.tasks.items()}

    def check_contract(self, expression: str, other_configs: dict[str, Json]) -> bool:
        scope: Json = {label: as_namespace(fields) for label, fields in other_configs.items()}
        scope.update({label: node.config for label, node in self.nodes.items()})
        return bool(eval(expression, scope))

    def _add(self, label: str, task_class: Any, config: Any, config_text: str | None = None) -> Json:
        node = self.nodes[label] = PipelineGraph().add_task(label, task_class, config)
        return describe_task(node, config_text or node.get_config_str())
