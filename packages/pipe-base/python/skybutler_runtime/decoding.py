"""Rebuild the data IDs, dataset types and refs that Skybutler sends. `encoding.ts` describes their form."""

import functools
import uuid
from typing import Any

from lsst.daf.butler import (
    DataCoordinate,
    DatasetRef,
    DatasetType,
    DimensionConfig,
    DimensionRecord,
    DimensionUniverse,
    SkyPixDimension,
)


class Decoder:
    """Holds the tables of the latest request. The dimension records stay from one request to the next."""

    def __init__(self) -> None:
        self.universe: Any = None
        self.data_ids: list[DataCoordinate] = []
        self.dataset_types: list[DatasetType] = []
        self._records: list[DimensionRecord] = []

    def read(self, tables: dict[str, Any]) -> None:
        if "universe" in tables:
            self.universe = DimensionUniverse(DimensionConfig(tables["universe"], validate=False))
        for element, row in tables["records"]:
            record_class = self.universe[element].RecordClass
            self._records.append(record_class.deserialize_value(*record_class.deserialize_key(row)))
        groups = [(self.universe.conform(names), names, elements) for names, elements in tables["groups"]]
        self.data_ids = [self._data_id(*groups[group], *rest) for group, *rest in tables["dataIds"]]
        self.dataset_types = [
            DatasetType(name, self.universe.conform(names), storage_class, parent_class, isCalibration=is_calibration)
            for name, names, storage_class, parent_class, is_calibration in tables["datasetTypes"]
        ]

    def ref(self, encoded: list[Any]) -> DatasetRef:
        dataset_type, data_id, dataset_id, run = encoded
        return DatasetRef(
            self.dataset_types[dataset_type], self.data_ids[data_id], run, id=uuid.UUID(dataset_id), conform=False
        )

    def _data_id(
        self, group: Any, names: list[str], elements: list[str], values: list[Any], numbers: list[int | None]
    ) -> DataCoordinate:
        mapping = dict(zip(names, values, strict=True))
        records = {name: None if n is None else self._records[n] for name, n in zip(elements, numbers, strict=True)}
        for name in group.elements:
            if name not in records:
                records[name] = self._make_record(self.universe[name], mapping.get(name))
        full = DataCoordinate.from_full_values(group, tuple(mapping[name] for name in group.data_coordinate_keys))
        return full.expanded(records)

    @staticmethod
    @functools.lru_cache(10_000)
    def _make_record(element: Any, value: Any) -> DimensionRecord | None:
        """Make the record of a dimension that has no table, such as a band or a sky pixel."""
        if value is None:
            return None
        region = {"region": element.pixelization.pixel(value)} if isinstance(element, SkyPixDimension) else {}
        return element.RecordClass(**{element.primaryKey.name: value}, **region)
