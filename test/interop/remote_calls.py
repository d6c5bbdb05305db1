"""Ask a repository, and our server of it, what the peer's comparison does not. usage: remote_calls.py REPO URL"""

import sys
import tempfile
from collections.abc import Callable
from typing import Any

from lsst.daf.butler import Butler, Timespan

IN = "Cam/defaults"
RAW = {"instrument": "Cam", "exposure": 10010, "detector": 2}

Call = Callable[[Any], Any]


def queried(ask: Call) -> Call:
    def call(butler: Any) -> Any:
        with butler.query() as query:
            return ask(query)

    return call


def in_query(query: Any) -> Any:
    x = query.expression_factory
    green = query.where(instrument="Cam", band="g").join_dimensions(["exposure"])
    return set(query.where(x.exposure.in_query(x.exposure, green), instrument="Cam").data_ids(["exposure"]))


def general(query: Any) -> Any:
    fields = {"raw": {"run", "ingest_date", "dataset_id", "collection"}}
    rows = query.join_dataset_search("raw", IN).general(
        ["visit"], "visit.region", "exposure.timespan", "visit.exposure_time", dataset_fields=fields, find_first=False
    )
    return sorted(repr(sorted(row.items())) for row in rows)


def general_with_records(query: Any) -> Any:
    rows = query.general(["visit", "detector"]).with_dimension_records().iter_tuples()
    return {
        row.data_id: [row.data_id.records[name].toDict() for name in row.data_id.dimensions.elements] for row in rows
    }


def nested(query: Any) -> Any:
    first = query.join_dataset_search("raw", IN).where(instrument="Cam", band="r").materialize()
    return set(first.where("detector > 1 AND instrument = 'Cam'").materialize().datasets("raw"))


def ranges(query: Any) -> Any:
    detector = query.expression_factory.detector
    tests = [detector.in_range(1, None, 2), detector.in_range(2, 2), detector.in_iterable([]), detector.is_null]
    return [set(query.where(test, instrument="Cam").data_ids(["detector"])) for test in tests]


def contents(run: str) -> Call:
    def call(butler: Any) -> Any:
        (ref,) = butler.query_datasets("raw", run)
        with tempfile.TemporaryDirectory() as folder:
            paths = butler.retrieveArtifacts([ref], folder + "/", transfer="copy")
            return butler.get(ref), bool(butler.exists(ref)), [path.read() for path in paths]

    return call


CALLS: dict[str, Call] = {
    "in_query": queried(in_query),
    "general": queried(general),
    "general with records": queried(general_with_records),
    "nested materializations": queried(nested),
    "ranges": queried(ranges),
    "default governor": lambda b: set(b.clone(collections=IN).query_datasets("raw", where="detector = 1")),
    "missing governor": lambda b: b.query_datasets("raw", IN, where="detector = 1"),
    "empty": lambda b: b.query_datasets("raw", IN, instrument="Cam", detector=99),
    "implied values": lambda b: dict(b.find_dataset("raw", RAW, collections=IN).dataId.mapping),
    "records of refs": lambda b: {
        ref: ref.dataId.timespan for ref in b.query_datasets("raw", IN, with_dimension_records=True)
    },
    "pixels with records": lambda b: b.registry.expandDataId(htm7=131072).region,
    "skymap": lambda b: [record.toDict() for record in b.query_dimension_records("skymap")],
    "calibration at no time": lambda b: b.find_dataset("bias", RAW, collections=IN),
    "calibration at any time": lambda b: b.find_dataset("bias", RAW, collections=IN, timespan=Timespan(None, None)),
    "unknown name": lambda b: b.find_dataset("raw", RAW | {"detector": "none"}, collections=IN),
    "unknown dimension": lambda b: b.find_dataset("raw", RAW | {"colour": 1}, collections=IN),
    "parents": lambda b: b.collections.get_info("Cam/calib", include_parents=True),
    "limited types": lambda b: len(b.query_all_datasets(IN, name="r*", find_first=False, limit=7)),
    "odd name": contents("odd/50% é+"),
    "in place": contents("in-place"),
    "zipped": contents("zipped"),
}


def answer(call: Call, butler: Any) -> Any:
    try:
        return call(butler)
    except Exception as error:
        if not type(error).__module__.startswith("lsst."):
            raise
        return f"raises {type(error).__name__}"


direct, remote = (Butler.from_config(location) for location in sys.argv[1:])
agreed = 0
for label, question in CALLS.items():
    expected, actual = answer(question, direct), answer(question, remote)
    if expected == actual:
        agreed += 1
    else:
        print(f"{label}: expected {str(expected)[:900]}\n  got {str(actual)[:900]}")
print(f"{agreed} agree")
