"""The butler of one quantum. It reads from the repository, and writes only under the job's staging name."""

from __future__ import annotations

import hashlib
import uuid
from collections.abc import Callable, Mapping
from typing import Any

from lsst.daf.butler import (
    ButlerMetrics,
    DatasetRef,
    DatasetType,
    Datastore,
    DimensionUniverse,
    Location,
    LocationFactory,
    Quantum,
    QuantumBackedButler,
    StorageClassFactory,
)
from lsst.daf.butler.datastore.cache_manager import DatastoreDisabledCacheManager
from lsst.daf.butler.datastore.stored_file_info import StoredFileInfo
from lsst.daf.butler.datastores.fileDatastore import FileDatastore
from lsst.resources import ResourcePath, ResourcePathExpression

from .repository import read_config
from .worker_records import RecordKeeper

Json = dict[str, Any]

# The length of a BLAKE2b digest in hexadecimal. A checksum of another kind cannot be compared.
CHECKSUM_LENGTH = 128


class CorruptDatasetError(RuntimeError):
    """The file of an input does not have the checksum that it was stored with."""


def file_stores(datastore: Datastore) -> list[FileDatastore]:
    if isinstance(datastore, FileDatastore):
        return [datastore]
    return [store for child in getattr(datastore, "datastores", ()) for store in file_stores(child)]


class StagingLocations(LocationFactory):
    """Gives each new file a name in the staging folder, and remembers the path that it is to be moved to."""

    def __init__(self, staging: str) -> None:
        self.folder, _, self._prefix = staging.rpartition("/")
        self.root = ResourcePath(self.folder, forceDirectory=True)
        super().__init__(self.root)
        self._final_stems: dict[str, str] = {}

    def fromPath(self, path: ResourcePathExpression, *, trusted_path: bool = False) -> Location:
        relative = ResourcePath(path, forceAbsolute=False, forceDirectory=False)
        # A datastore asks a second time, with the staged name, when it makes the file's record.
        if relative.path.partition(".")[0] in self._final_stems:
            return super().fromPath(relative, trusted_path=True)
        if relative.isabs() or ".." in relative.path.split("/"):
            raise ValueError(f"The file template gives the path {path}, which is outside the datastore.")
        stem = f"{self._prefix}{len(self._final_stems)}"
        self._final_stems[stem] = relative.updatedExtension("").path
        return super().fromPath(stem, trusted_path=True)

    def final_path(self, staged_name: str) -> str:
        stem, dot, extension = staged_name.partition(".")
        return self._final_stems[stem] + dot + extension


class Repository:
    """Reads a repository's configuration once, and then makes a butler for each quantum with no further reading."""

    def __init__(self, location: str, search_paths: list[str], universe: DimensionUniverse) -> None:
        config = read_config(location, search_paths)
        self.universe = universe
        self.storage_classes = StorageClassFactory()
        self.storage_classes.addFromConfig(config)
        # The keeper has just those members of a bridge manager that a datastore uses.
        self._input_records: Any = RecordKeeper(universe)
        self._output_records: Any = RecordKeeper(universe)
        self._datastore = Datastore.fromConfig(config, self._input_records, config.get("root", config.configDir))
        self._staging_datastore = self._datastore.clone(self._output_records)
        self._locations = {store.name: store.locationFactory for store in file_stores(self._datastore)}
        self._verified: set[tuple[str, str]] = set()
        for store in file_stores(self._staging_datastore):
            # What an attempt writes may be discarded, so no later quantum may find it in a cache.
            store.cacheManager = DatastoreDisabledCacheManager("", universe=universe)

    def butler_for(
        self,
        quantum: Quantum,
        staging: str,
        dataset_types: Mapping[str, DatasetType],
        amend: Callable[[Any, DatasetRef], Any],
    ) -> StagingButler:
        """`amend` sees each value on its way to a file, and returns the value to write."""
        self._input_records.clear()
        self._output_records.clear()
        self._datastore.import_records(quantum.datastore_records)
        return StagingButler(self, self._datastore, self._staging_datastore, quantum, staging, dataset_types, amend)

    def verify(self, datastore: str, info: StoredFileInfo) -> None:
        """Compare a file on a disk with its checksum, once. A member of a zip archive has the archive's own check."""
        if len(info.checksum or "") != CHECKSUM_LENGTH or "#" in info.path or datastore not in self._locations:
            return
        uri = info.file_location(self._locations[datastore]).uri
        key = (str(uri), str(info.checksum).lower())
        if not uri.isLocal or key in self._verified:
            return
        with open(uri.ospath, "rb") as file:
            if hashlib.file_digest(file, "blake2b").hexdigest() != key[1]:
                raise CorruptDatasetError(
                    f"The file {uri.ospath} has changed since it was stored: its checksum differs. "
                    'Restore the file, or see "butler check".'
                )
        self._verified.add(key)


class StagingButler(QuantumBackedButler):
    """Hands its writes to a second butler, whose datastore has the staging folder as its root."""

    def __init__(
        self,
        repository: Repository,
        datastore: Datastore,
        staging_datastore: Datastore,
        quantum: Quantum,
        staging: str,
        dataset_types: Mapping[str, DatasetType],
        amend: Callable[[Any, DatasetRef], Any],
    ) -> None:
        inputs = [ref.id for refs in [*quantum.inputs.values(), quantum.initInputs.values()] for ref in refs]
        outputs = [ref.id for refs in quantum.outputs.values() for ref in refs]
        universe, storage_classes, metrics = repository.universe, repository.storage_classes, ButlerMetrics()
        super().__init__(inputs, outputs, universe, datastore, storage_classes, dataset_types, metrics)
        self._writer = QuantumBackedButler(
            (), outputs, universe, staging_datastore, storage_classes, dataset_types, metrics
        )
        self._repository = repository
        self._input_records = quantum.datastore_records
        self._amend = amend
        self._staging = StagingLocations(staging)
        self._staging_stores = file_stores(staging_datastore)
        self._written: list[DatasetRef] = []
        self.write_error: Exception | None = None
        for store in self._staging_stores:
            store.root = self._staging.root
            store.locationFactory = self._staging

    def get(self, ref: DatasetRef, /, **options: Any) -> Any:
        for datastore, data in self._input_records.items():
            for infos in data.records.get(ref.id, {}).values():
                for info in infos:
                    if isinstance(info, StoredFileInfo):
                        self._repository.verify(datastore, info)
        return super().get(ref, **options)

    def put(self, obj: Any, ref: DatasetRef, /, **options: Any) -> DatasetRef:
        try:
            self._writer.put(self._amend(obj, ref), ref, **options)
        except Exception as error:
            self.write_error = error
            raise
        self._written.append(ref)
        return ref

    def staged_files(self) -> list[Json]:
        """The files that have been written, each with the record that it gets once it is in place."""
        return [
            self._staged_file(store, ref.id, info)
            for ref in self._written
            for store in self._staging_stores
            for info in store.getStoredItemsInfo(ref)
        ]

    def _staged_file(self, store: FileDatastore, dataset_id: uuid.UUID, info: StoredFileInfo) -> Json:
        record = {
            "datasetId": str(dataset_id),
            "datastore": store.name,
            "table": store.config["records", "table"],
            "path": self._staging.final_path(info.path),
            "formatter": info.formatter,
            "storageClass": info.storage_class_name,
            "component": info.component,
            "checksum": info.checksum,
            "fileSize": info.file_size,
        }
        return {"location": f"{self._staging.folder}/{info.path}", "record": record}
