"""Turns the jobs of one session into Python's own `Quantum` objects."""

from __future__ import annotations

import functools
import uuid
from typing import Any

from lsst.daf.butler import (
    DataCoordinate,
    DatasetRef,
    DatasetType,
    DimensionGroup,
    DimensionRecord,
    DimensionRecordSetDeserializer,
    DimensionUniverse,
    Quantum,
    SkyPixDimension,
)
from lsst.daf.butler.datastore.record_data import DatastoreRecordData
from lsst.daf.butler.datastore.stored_file_info import StoredFileInfo
from lsst.pipe.base.pipeline_graph import TaskNode

Json = dict[str, Any]

CACHED_DATA_IDS = 20_000


def datastore_records(records: list[Json]) -> dict[str, DatastoreRecordData]:
    by_datastore: dict[str, DatastoreRecordData] = {}
    for record in records:
        info = StoredFileInfo(
            formatter=record["formatter"],
            path=record["path"],
            storageClass=None,
            storage_class_name=record["storageClass"],
            component=record["component"],
            checksum=record["checksum"],
            file_size=record["fileSize"],
        )
        by_dataset = by_datastore.setdefault(record["datastore"], DatastoreRecordData()).records
        by_dataset.setdefault(uuid.UUID(record["datasetId"]), {}).setdefault(record["table"], []).append(info)
    return by_datastore


class QuantumUnpacker:
    def __init__(self, session: Json, universe: DimensionUniverse) -> None:
        self._universe = universe
        # The repository's definitions, as which outputs are written whatever storage class a task gives them.
        self.dataset_types = {
            name: DatasetType(
                name,
                universe.conform(node["dimensions"]),
                node["storage_class"],
                isCalibration=node.get("is_calibration", False),
            )
            for name, node in session["pipelineGraph"]["dataset_types"].items()
        }
        self._stored_records = {
            name: DimensionRecordSetDeserializer.from_raw(universe[name], rows)
            for name, rows in session["dimensionRecords"].items()
        }
        self._record = functools.lru_cache(CACHED_DATA_IDS)(self._make_record)
        self._data_id = functools.lru_cache(CACHED_DATA_IDS)(self._make_data_id)

    def unpack(self, job: Json, task: TaskNode) -> Quantum:
        init_inputs = self._refs_by_type(job["initInputs"], task.init.iter_all_inputs())
        return Quantum(
            taskClass=task.task_class,
            dataId=self._data_id(self._universe.conform(task.raw_dimensions), tuple(job["dataId"])),
            initInputs={dataset_type: refs[0] for dataset_type, refs in init_inputs.items() if refs},
            inputs=self._refs_by_type(job["inputs"], task.iter_all_inputs()),
            outputs=self._refs_by_type(job["outputs"], task.iter_all_outputs()),
            datastore_records=datastore_records(job["records"]),
        )

    def _refs_by_type(self, packed: list[Any], edges: Any) -> dict[DatasetType, list[DatasetRef]]:
        """Each connection's datasets, with the component and the storage class that the task asks for."""
        by_name = {name: refs for name, _, refs in packed}
        found = {}
        for edge in edges:
            dataset_type = edge.adapt_dataset_type(self.dataset_types[edge.parent_dataset_type_name])
            dimensions = dataset_type.dimensions
            found[dataset_type] = [
                DatasetRef(dataset_type, self._data_id(dimensions, tuple(values)), run, id=uuid.UUID(id), conform=False)
                for id, run, values in by_name.get(edge.dataset_type_name, ())
            ]
        return found

    def _make_data_id(self, dimensions: DimensionGroup, values: tuple[Any, ...]) -> DataCoordinate:
        known = dict(zip(dimensions.data_coordinate_keys, values, strict=False))
        records = {}
        for name in dimensions.lookup_order:
            element = self._universe[name]
            record = records[name] = self._record(name, tuple(known[key] for key in element.required.names))
            for implied in element.implied.names:
                known.setdefault(implied, getattr(record, implied, None))
        full = tuple(known[name] for name in dimensions.data_coordinate_keys)
        return DataCoordinate.from_full_values(dimensions, full).expanded(records)

    def _make_record(self, name: str, key: tuple[Any, ...]) -> DimensionRecord | None:
        element = self._universe[name]
        if None in key:
            return None
        if isinstance(element, SkyPixDimension):
            return element.RecordClass(id=key[0], region=element.pixelization.pixel(key[0]))
        if not element.has_own_table:
            # A band, for example, is nothing but its name.
            return element.RecordClass(**dict(zip(element.schema.required.names, key, strict=True)))
        try:
            return self._stored_records[name][key]
        except KeyError:
            return None
