"""Keeps a datastore's records in dictionaries.

Python's own `QuantumBackedButler` makes a SQLite database for each quantum, which costs more than a brief task does.
These classes take its place, through the interfaces that a datastore expects of a registry.
"""

from __future__ import annotations

import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from lsst.daf.butler import DimensionUniverse
from lsst.daf.butler.registry.bridge.ephemeral import EphemeralDatastoreRegistryBridge
from lsst.daf.butler.registry.interfaces import OpaqueTableStorage

Row = dict[str, Any]


class RecordTable(OpaqueTableStorage):
    """The records of one datastore, by dataset id."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.rows: dict[uuid.UUID, dict[str, Row]] = {}

    def insert(self, *data: Row, transaction: object = None) -> None:
        if any(row["component"] in self.rows.get(row["dataset_id"], ()) for row in data):
            raise RuntimeError(f"The dataset {data[0]['dataset_id']} has been written already.")
        self.replace(*data)

    def ensure(self, *data: Row, transaction: object = None) -> None:
        for row in data:
            self.rows.setdefault(row["dataset_id"], {}).setdefault(row["component"], row)

    def replace(self, *data: Row, transaction: object = None) -> None:
        for row in data:
            self.rows.setdefault(row["dataset_id"], {})[row["component"]] = row

    def fetch(self, **where: Any) -> Iterator[Row]:
        allowed: dict[str, set[Any]] = {
            name: {value} if isinstance(value, str | uuid.UUID) else set(value) for name, value in where.items()
        }
        for dataset_id in allowed.get("dataset_id", self.rows):
            for row in self.rows.get(dataset_id, {}).values():
                if all(row[name] in values for name, values in allowed.items()):
                    yield row

    def fetch_batches(self, **where: Any) -> Iterator[Sequence[Mapping[str, Any]]]:
        yield list(self.fetch(**where))

    def delete(self, columns: Iterable[str], *rows: Row) -> None:
        raise NotImplementedError("A worker removes no datasets.")


class RecordTables:
    """Hands out a table for each name that a datastore registers."""

    def __init__(self) -> None:
        self.by_name: dict[str, RecordTable] = {}

    def register(self, name: str, spec: object) -> RecordTable:
        return self.by_name.setdefault(name, RecordTable(name))


class RecordKeeper:
    """All that a datastore asks of its `DatastoreRegistryBridgeManager`."""

    def __init__(self, universe: DimensionUniverse) -> None:
        self.universe = universe
        self.opaque = RecordTables()

    def register(self, name: str, *, ephemeral: bool = True) -> EphemeralDatastoreRegistryBridge:
        return EphemeralDatastoreRegistryBridge(name)

    def clear(self) -> None:
        for table in self.opaque.by_name.values():
            table.rows.clear()
