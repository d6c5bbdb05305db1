"""The registry that a connection's `lookupFunction` is given.

Such a function is called once for each quantum, and each of its queries costs Python some milliseconds. Most of them
repeat: all the detectors of an exposure ask the same question, or ask for calibrations from the same short list.
"""

from __future__ import annotations

import functools
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

from lsst.daf.butler import DataCoordinate, DatasetAssociation, DatasetRef, DatasetType, DimensionRecord, Timespan

MOST_REMEMBERED = 100_000
# Listing all the calibrations of a type can take as long as this many searches for one.
SEARCHES_BEFORE_LISTING = 30


def _key(value: Any) -> Hashable:
    """Give a value that is equal only for arguments that must get the same answer."""
    kind: Any = type(value)
    if kind is dict:
        return (kind, *value, *map(_key, value.values()))
    if kind is list or kind is tuple:
        return (kind, *map(_key, value))
    if issubclass(kind, DimensionRecord):
        # Comparing records is slow, and the decoder has only one object for each.
        return id(value)
    if isinstance(value, DataCoordinate):
        return (value.dimensions, value.required_values, value.hasFull(), value.hasRecords())
    return (kind, value)


class RememberedResults:
    """Stands for the results of a query, and runs that query only for the first iteration."""

    def __init__(self, results: Any) -> None:
        self._results = results

    def __getattr__(self, name: str) -> Any:
        return getattr(self._results, name)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._rows)

    def expanded(self) -> RememberedResults:
        return self._expanded

    @functools.cached_property
    def _rows(self) -> list[Any]:
        return list(self._results)

    @functools.cached_property
    def _expanded(self) -> RememberedResults:
        return RememberedResults(self._results.expanded())


class Calibrations:
    """All the datasets of one calibration type in a search path."""

    def __init__(self, registry: Any, dataset_type: DatasetType, collections: Sequence[str]) -> None:
        path = list(registry.queryCollections(collections, flattenChains=True))
        associations = registry.queryDatasetAssociations(dataset_type.name, path) if path else ()
        self._by_data_id: dict[tuple[Any, ...], list[DatasetAssociation]] = {}
        for each in sorted(associations, key=lambda each: path.index(each.collection)):
            self._by_data_id.setdefault(each.ref.dataId.required_values, []).append(each)

    def valid_during(self, data_id: DataCoordinate, timespan: Timespan) -> list[DatasetRef]:
        """Give the matches of the first collection that has any."""
        candidates = self._by_data_id.get(data_id.required_values, ())
        valid = [each for each in candidates if each.timespan is None or each.timespan.overlaps(timespan)]
        return [each.ref for each in valid if each.collection == valid[0].collection]


class LookupRegistry:
    """Wraps a read-only registry for the quanta of one connection in one plan, and gives the answers that it would."""

    def __init__(self, registry: Any, collections: Sequence[str]) -> None:
        self._registry = registry
        self._collections = list(collections)
        self._answers: dict[Hashable, tuple[Any, Any]] = {}
        self._searches: Counter[DatasetType] = Counter()
        self._calibrations: dict[DatasetType, Calibrations] = {}

    def __getattr__(self, name: str) -> Any:
        return getattr(self._registry, name)

    def expandDataId(self, *arguments: Any, **options: Any) -> Any:
        return self._ask("expandDataId", arguments, options)

    def queryDatasets(self, *arguments: Any, **options: Any) -> Any:
        return self._ask("queryDatasets", arguments, options)

    def queryDataIds(self, *arguments: Any, **options: Any) -> Any:
        return self._ask("queryDataIds", arguments, options)

    def findDataset(self, datasetType: Any, dataId: Any = None, **options: Any) -> DatasetRef | None:
        if not self._is_calibration_search(datasetType, dataId, options):
            return self._ask("findDataset", (datasetType, dataId), options)
        if datasetType not in self._calibrations:
            self._searches[datasetType] += 1
            found = self._ask("findDataset", (datasetType, dataId), options)
            # The search has worked, so the type is registered and agrees with the repository's.
            if self._searches[datasetType] >= SEARCHES_BEFORE_LISTING and found is not None:
                self._calibrations[datasetType] = Calibrations(self._registry, datasetType, self._collections)
            return found
        data_id = dataId.subset(datasetType.dimensions)
        refs = self._calibrations[datasetType].valid_during(data_id, options["timespan"])
        if len(refs) > 1:
            # The registry decides what an ambiguous search means, and words the error.
            return self._registry.findDataset(datasetType, dataId, **options)
        if not refs:
            return None
        ref = refs[0].expanded(data_id) if data_id.hasRecords() else refs[0]
        return ref.overrideStorageClass(datasetType.storageClass_name)

    def _is_calibration_search(self, dataset_type: Any, data_id: Any, options: dict[str, Any]) -> bool:
        return (
            isinstance(dataset_type, DatasetType)
            and dataset_type.isCalibration()
            and not dataset_type.isComponent()
            and isinstance(data_id, DataCoordinate)
            and data_id.hasFull()
            and dataset_type.dimensions <= data_id.dimensions
            and options.keys() == {"collections", "timespan"}
            and options["collections"] == self._collections
            and isinstance(options["timespan"], Timespan)
            and not options["timespan"].isEmpty()
        )

    def _ask(self, method: str, arguments: tuple[Any, ...], options: dict[str, Any]) -> Any:
        key = (method, _key(arguments), _key(options))
        try:
            remembered = self._answers.get(key)
        except TypeError:
            # An argument such as a set or an array cannot be part of a key.
            return getattr(self._registry, method)(*arguments, **options)
        if remembered is None:
            answer = getattr(self._registry, method)(*arguments, **options)
            if len(self._answers) >= MOST_REMEMBERED:
                self._answers.clear()
            # The arguments are kept too, so that no other record can be given the id of one of theirs.
            kept = [dict(each) if isinstance(each, dict) else each for each in (*arguments, *options.values())]
            remembered = self._answers[key] = (RememberedResults(answer) if "query" in method else answer, kept)
        return remembered[0]
