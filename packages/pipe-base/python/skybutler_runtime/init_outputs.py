"""What a run stores once for its Python tasks: their init outputs, and the versions of their software."""

import os
from typing import Any

from lsst.daf.butler import ButlerConfig, QuantumBackedButler
from lsst.daf.butler.datastore.record_data import DatastoreRecordData, SerializedDatastoreRecordData
from lsst.pipe.base.pipeline_graph import TaskNode
from lsst.utils.packages import Packages

from .decoding import Decoder
from .repository import read_config

Json = dict[str, Any]


def package_versions() -> dict[str, str]:
    return {name: str(version) for name, version in Packages.fromSystem().items()}


def sync(path: str) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


class InitWriter:
    def __init__(self, nodes: dict[str, TaskNode]) -> None:
        self._nodes = nodes
        self._configs: dict[str, ButlerConfig] = {}

    def write(
        self,
        label: str,
        tables: Json,
        repository: str,
        search_paths: list[str],
        inputs: Json,
        outputs: Json,
        registered: list[int],
        records: Json,
    ) -> Json:
        """Construct a task and write its init outputs' files. Skybutler registers the records that this gives."""
        node, decoder = self._nodes[label], Decoder()
        decoder.read(tables)
        input_refs = {name: decoder.ref(encoded) for name, encoded in inputs.items()}
        output_refs = {name: decoder.ref(encoded) for name, encoded in outputs.items()}
        if repository not in self._configs:
            self._configs[repository] = read_config(repository, search_paths)
        butler = QuantumBackedButler.from_predicted(
            self._configs[repository],
            predicted_inputs=[ref.id for ref in input_refs.values()],
            predicted_outputs=[ref.id for ref in output_refs.values()],
            dimensions=decoder.universe,
            datastore_records={
                name: DatastoreRecordData.from_simple(SerializedDatastoreRecordData.model_validate(data))
                for name, data in records.items()
            },
            dataset_types={decoder.dataset_types[at].name: decoder.dataset_types[at] for at in registered},
        )
        values = {name: butler.get(ref) for name, ref in input_refs.items()}
        task = node.task_class(config=node.config, initInputs=values, name=label)
        for name, ref in output_refs.items():
            butler.put(getattr(task, name), ref)
            # The registry must never name a file that a power cut could still take away.
            whole, components = butler.getURIs(ref)
            for uri in filter(None, [whole, *components.values()]):
                if uri.isLocal:
                    path = uri.ospath
                    while path != os.path.dirname(path) and os.access(path, os.R_OK | os.W_OK):
                        sync(path)
                        path = os.path.dirname(path)
        written = butler.extract_provenance_data().datastore_records
        return {name: data.model_dump(mode="json") for name, data in written.items()}
