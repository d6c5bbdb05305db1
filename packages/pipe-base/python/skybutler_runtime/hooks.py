"""Call the hooks by which a task shapes its quanta."""

import functools
import uuid
from collections.abc import Callable, Iterator
from typing import Any

from lsst.daf.butler import Butler, DataCoordinate, DatasetRef
from lsst.pipe.base import NoWorkFound
from lsst.pipe.base.pipeline_graph import TaskNode

from .decoding import Decoder
from .failures import describe_failure
from .lookup_registry import LookupRegistry
from .repository import read_config

Json = dict[str, Any]


class Hooks:
    def __init__(self, nodes: dict[str, TaskNode], call_back: Callable[[Json], Any]) -> None:
        self._nodes = nodes
        self._call_back = call_back
        self._decoder = Decoder()
        self._butler = functools.cache(lambda repository: Butler.from_config(read_config(repository), writeable=False))
        self._registry: Any = None

    def adjust_quanta(self, label: str, tables: Json, quanta: list[Json]) -> list[Json]:
        self._decoder.read(tables)
        return [self._adjust(label, quantum) for quantum in quanta]

    def _adjust(self, label: str, quantum: Json) -> Json:
        """Give the positions of the datasets that are kept, for each connection that the task changed."""
        connections, decoder = self._nodes[label].get_connections(), self._decoder

        def offer(side: str, names: list[str]) -> Json:
            return {
                name: (getattr(connections, name), tuple(map(decoder.ref, quantum[side].get(name, ()))))
                for name in names
            }

        def kept(side: str, changed: Json) -> Json:
            positions = {}
            for name, (_, refs) in (changed or {}).items():
                offered = {encoded[2]: at for at, encoded in enumerate(quantum[side].get(name, ()))}
                positions[name] = [offered.get(str(ref.id)) for ref in refs]
                if None in positions[name]:
                    raise ValueError(f"It added datasets to {name!r}, and may only remove them.")
            return positions

        inputs = offer("inputs", [*connections.inputs, *connections.prerequisiteInputs])
        outputs = offer("outputs", [*connections.outputs])
        try:
            changes = connections.adjustQuantum(inputs, outputs, label, decoder.data_ids[quantum["dataId"]])
            return {"inputs": kept("inputs", changes[0]), "outputs": kept("outputs", changes[1])}
        except NoWorkFound as error:
            # The base class raises it with the label, the connection's name and the connection.
            return {"noWork": f"It has too few datasets for {error.args[1]}." if len(error.args) == 3 else str(error)}
        except Exception as error:
            return {"error": describe_failure(error), "isMissing": isinstance(error, FileNotFoundError)}

    def look_up(
        self,
        label: str,
        tables: Json,
        connection: str,
        repository: str,
        collections: list[str],
        dataset_type: int,
        data_ids: list[int],
        is_first: bool,
    ) -> Json:
        """Give the datasets that any of the quanta needs, and for each quantum the positions of its own."""
        decoder = self._decoder
        decoder.read(tables)
        function: Any = self._nodes[label].get_lookup_function(connection)
        registry = self._butler(repository).registry
        if is_first:
            # The repository may have changed since an earlier plan.
            registry.refresh()
            self._registry = LookupRegistry(registry, collections)
        with registry.caching_context():
            found = [
                function(decoder.dataset_types[dataset_type], self._registry, decoder.data_ids[at], list(collections))
                for at in data_ids
            ]
            by_quantum = [{ref.id.int: ref for ref in refs if ref is not None} for refs in found]
        distinct: dict[int, DatasetRef] = {number: ref for refs in by_quantum for number, ref in refs.items()}
        positions = {number: position for position, number in enumerate(sorted(distinct))}
        return {
            "datasets": [
                [str(ref.id), ref.run, dict(ref.dataId.mapping)] for ref in map(distinct.__getitem__, positions)
            ],
            "quanta": [sorted(positions[number] for number in refs) for refs in by_quantum],
        }

    def adjust_all_quanta(self, label: str, repository: str) -> None:
        node = self._nodes[label]
        adjuster: Any = Adjuster(node, self._call_back, self._decoder, lambda: self._butler(repository))
        node.get_connections().adjust_all_quanta(adjuster)


class Adjuster:
    """Has the members of `lsst.pipe.base.QuantaAdjuster`, and passes each call on to Skybutler's planner."""

    def __init__(
        self, node: TaskNode, call_back: Callable[[Json], Any], decoder: Decoder, open_butler: Callable[[], Butler]
    ) -> None:
        self.task_label = node.label
        self.task_node = node
        self.n_removed = 0
        self._call_back = call_back
        self._decoder = decoder
        self._open_butler = open_butler

    @functools.cached_property
    def butler(self) -> Butler:
        return self._open_butler()

    def _call(self, method: str, *arguments: Any) -> Any:
        plain = [dict(each.required) if isinstance(each, DataCoordinate) else str(each) for each in arguments]
        answer = self._call_back({"method": method, "arguments": plain})
        if "error" in answer:
            raise LookupError(answer["error"])
        self._decoder.read(answer["tables"])
        return answer.get("result")

    def _lists(self, method: str, data_id: DataCoordinate) -> dict[str, list[DataCoordinate]]:
        lists = self._call(method, data_id)
        return {name: [self._decoder.data_ids[number] for number in numbers] for name, numbers in lists.items()}

    def iter_data_ids(self) -> Iterator[DataCoordinate]:
        return iter([self._decoder.data_ids[number] for number in self._call("iterDataIds")])

    def remove_quantum(self, data_id: DataCoordinate) -> None:
        self._call("removeQuantum", data_id)
        self.n_removed += 1

    def get_inputs(self, quantum_data_id: DataCoordinate) -> dict[str, list[DataCoordinate]]:
        return {name: [] for name in self.task_node.prerequisite_inputs} | self._lists("getInputs", quantum_data_id)

    def get_prerequisite_inputs(self, quantum_data_id: DataCoordinate) -> dict[str, dict[uuid.UUID, DataCoordinate]]:
        found = self._call("getPrerequisiteInputs", quantum_data_id)
        return {name: {} for name in self.task_node.inputs} | {
            name: {uuid.UUID(dataset_id): self._decoder.data_ids[number] for dataset_id, number in datasets.items()}
            for name, datasets in found.items()
        }

    def get_outputs(self, quantum_data_id: DataCoordinate) -> dict[str, list[DataCoordinate]]:
        return self._lists("getOutputs", quantum_data_id)

    def add_input(self, quantum_data_id: DataCoordinate, connection_name: str, dataset_data_id: DataCoordinate) -> None:
        self._call("addInput", quantum_data_id, connection_name, dataset_data_id)

    def add_prerequisite_input(
        self, quantum_data_id: DataCoordinate, connection_name: str, dataset_uuid: uuid.UUID
    ) -> None:
        self._call("addPrerequisiteInput", quantum_data_id, connection_name, dataset_uuid)

    def move_output(
        self, quantum_data_id: DataCoordinate, connection_name: str, dataset_data_id: DataCoordinate
    ) -> None:
        self._call("moveOutput", quantum_data_id, connection_name, dataset_data_id)

    def expand_quantum_data_id(self, data_id: DataCoordinate) -> DataCoordinate:
        number = self._call("expandQuantumDataId", data_id)
        return self._decoder.data_ids[number]
