"""Seeded random tables of pandas, astropy, NumPy and Arrow, and whether each comes back from Skybutler as it went.

`REPO SEED COUNT` stores the tables in the run "theirs", prints "stored", and waits for a line. It then compares them
with those of each run that the line names, and prints the differences as JSON.
"""

import datetime
import decimal
import json
import os
import sys
import uuid
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import astropy.units as u
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from astropy.coordinates import SkyCoord
from astropy.table import Column, MaskedColumn, Table
from astropy.time import Time
from lsst.daf.butler import Butler, DatasetRef, DatasetType, FileDataset

repo, seed, count = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
rng = np.random.default_rng(seed)
warnings.simplefilter("ignore")

Maker = Callable[[int], Any]
INTEGERS = ["int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64"]
FLOATS = ["float16", "float32", "float64"]
WORDS = ["g", "r", "a b", "é😀", 'say "x"', "1", "null", "c,d", "#7", "", "x" * 70]
ZONES = ["UTC", "America/Santiago", "+05:30"]


def pick(choices: Any) -> Any:
    return choices[rng.integers(len(choices))]


def numbers(dtype: str, n: Any) -> np.ndarray:
    if dtype == "bool":
        return rng.random(n) < 0.5
    if dtype in INTEGERS:
        limits = np.iinfo(dtype)
        low, high = pick([(limits.min, limits.max), (0, 3), (limits.max // 2, limits.max)])
        return rng.integers(low, high, n, dtype=dtype, endpoint=True)
    special = rng.choice([np.nan, np.inf, -np.inf, -0.0, 2.0], n)
    return np.where(rng.random(n) < 0.2, special, rng.normal(0, 100, n)).astype(dtype)


def words(n: int) -> list[str]:
    return [pick(WORDS) for _ in range(n)]


def times(kind: str, unit: str, n: int) -> np.ndarray:
    reach = {"D": 10**5, "s": 4 * 10**9, "ms": 4 * 10**12, "us": 4 * 10**15, "ns": 4 * 10**18}[unit]
    return rng.integers(-reach, reach, n).astype(f"{kind}8[{unit}]")


def gaps(n: Any) -> np.ndarray:
    return rng.random(n) < pick([0, 0.3, 0.3, 1])


def with_gaps(values: list[Any]) -> list[Any]:
    return [None if gap else value for value, gap in zip(values, gaps(len(values)), strict=False)]


class Deck:
    """Deals its cards in a random order, and all of them before any twice, so that a few tables cover every kind."""

    def __init__(self, cards: list[Any]):
        self.cards, self.left = cards, list[int]()

    def deal(self) -> Any:
        self.left = self.left or list(rng.permutation(len(self.cards)))
        return self.cards[self.left.pop()]

    def columns(self, n: int) -> dict[str, Any]:
        return {f"{pick(['flux', 'a b', 'é', 'x.y'])}{at}": self.deal()(n) for at in range(rng.integers(5, 10))}


def each(make: Callable[[Any, int], Any], variants: list[Any]) -> list[Maker]:
    return [lambda n, variant=variant: make(variant, n) for variant in variants]  # type: ignore[misc]


CLOCKS = ["s", "ms", "us", "ns"]
PLAIN = each(numbers, [*INTEGERS, *FLOATS, "bool"])
NUMPY = [
    *PLAIN,
    *each(lambda dtype, n: np.array(words(n), dtype=dtype), ["U", "U80"]),
    lambda n: np.array([word.encode() for word in words(n)], dtype="S90"),
    *each(lambda unit, n: times("M", unit, n), ["us", "ns"]),
    *each(
        lambda shape, n: numbers(pick(["float32", "int64", "uint8", "bool"]), (n, *shape)), [(3,), (2, 3), (1, 2, 2)]
    ),
]
NULLABLE = ["Int8", "Int64", "UInt16", "UInt64", "Float32", "Float64", "boolean", "int32[pyarrow]"]
PANDAS = [
    *PLAIN,
    *each(
        lambda dtype, n: pd.Series(numbers(dtype.lower().split("ean")[0].split("[")[0], n), dtype=dtype).mask(gaps(n)),
        NULLABLE,
    ),
    *each(lambda dtype, n: pd.Series(with_gaps(words(n)), dtype=dtype), ["str", "string"]),
    *each(lambda ordered, n: pd.Categorical(with_gaps(words(n)), ["unused", *WORDS[::-1]], ordered), [False, True]),
    lambda n: pd.Categorical(rng.integers(0, 3, n)),
    *each(lambda unit, n: pd.Series(times("M", unit, n)).mask(gaps(n)), CLOCKS),
    *each(lambda unit, n: pd.Series(times("m", unit, n)).mask(gaps(n)), CLOCKS),
    *each(lambda zone, n: pd.Series(times("M", pick(CLOCKS), n)).dt.tz_localize("UTC").dt.tz_convert(zone), ZONES),
    lambda n: pd.Series(with_gaps(times("M", "D", n).tolist()), dtype=object),
    lambda n: pd.Series([numbers("float32", rng.integers(3)) for _ in range(n)], dtype=object),
    lambda n: pd.period_range("2020-01", periods=n, freq="M"),
    lambda n: pd.interval_range(0, periods=n),
    lambda n: pd.Series([None] * n, dtype=object),
]


def arrow_cell(kind: pa.DataType, nullable: bool = True) -> Any:
    if (nullable and rng.random() < 0.2) or pa.types.is_null(kind):
        return None
    if pa.types.is_struct(kind):
        return {field.name: arrow_cell(field.type, field.nullable) for field in kind}
    if pa.types.is_map(kind):
        return [(arrow_cell(kind.key_type, False), arrow_cell(kind.item_type)) for _ in range(rng.integers(4))]
    if pa.types.is_fixed_size_list(kind):
        return [arrow_cell(kind.value_type) for _ in range(kind.list_size)]
    if pa.types.is_list(kind) or pa.types.is_large_list(kind):
        return [arrow_cell(kind.value_type) for _ in range(rng.integers(4))]
    if pa.types.is_decimal(kind):
        digits = "".join(pick("0123456789") for _ in range(kind.precision))
        return decimal.Decimal(f"{pick('+-')}{digits}e{-kind.scale}")
    if pa.types.is_fixed_size_binary(kind):
        return rng.bytes(kind.byte_width)
    if pa.types.is_date(kind):
        return times("M", "D", 1).tolist()[0]
    if pa.types.is_temporal(kind):
        return int(rng.integers(86_400))
    if pa.types.is_primitive(kind):
        return numbers(np.dtype(kind.to_pandas_dtype()).name, 1)[0].item()
    return rng.bytes(rng.integers(4)) if "binary" in str(kind) else pick(WORDS)


ARROW_TYPES = [
    *[pa.from_numpy_dtype(np.dtype(dtype)) for dtype in [*INTEGERS, "float32", "float64", "bool"]],
    *[pa.null(), pa.string(), pa.large_string(), pa.string_view(), pa.binary(), pa.large_binary(), pa.binary(3)],
    *[pa.date32(), pa.date64(), pa.time32("s"), pa.time32("ms"), pa.time64("us"), pa.time64("ns")],
    *[pa.timestamp(unit, pick([None, *ZONES])) for unit in CLOCKS],
    *[pa.duration(unit) for unit in CLOCKS],
    *[pa.decimal128(7, 2), pa.decimal128(18, 0), pa.decimal128(38, 10), pa.decimal256(60, 30)],
    *[pa.dictionary(pa.int8(), pa.string()), pa.list_(pa.int64()), pa.large_list(pa.string())],
    *[pa.list_(pa.timestamp("ms", "UTC")), pa.list_(pa.list_(pa.uint64())), pa.list_(pa.decimal128(30, 2))],
    pa.struct([("n", pa.int64()), pa.field("must", pa.binary(), False), ("inner", pa.struct([("t", pa.date32())]))]),
    pa.list_(pa.struct([("x", pa.int8()), ("tags", pa.list_(pa.string()))])),
    *[pa.map_(pa.string(), pa.int32()), pa.map_(pa.int16(), pa.list_(pa.bool_()))],
]
ARROW = [
    *each(lambda kind, n: pa.array([arrow_cell(kind) for _ in range(n)], kind), ARROW_TYPES),
    lambda n: pa.array([arrow_cell(pa.list_(pa.int16(), 2), False) for _ in range(n)], pa.list_(pa.int16(), 2)),
    lambda n: pa.array([uuid.UUID(bytes=rng.bytes(16)).bytes for _ in range(n)], pa.uuid()),
]
MASKED = [
    *each(
        lambda dtype, n: MaskedColumn(np.where(m := gaps(n), 99, numbers(dtype, n)).astype(dtype), mask=m),
        ["int16", "uint64", "float32", "bool"],
    ),
    lambda n: MaskedColumn(np.array(words(n), dtype="U70"), mask=gaps(n)),
]
MIXINS = [
    lambda n: Time(60000 + rng.random(n), format="mjd", scale="tai"),
    lambda n: SkyCoord(rng.random(n) * u.deg, rng.random(n) * u.deg),
    lambda n: MaskedColumn(rng.integers(0, 9, (n, 2)), mask=gaps((n, 2))),
]
META = {
    "exptime": 30.0,
    "gains": {1: 1.0, 2: 2.5},
    "shape": (1, 2.0),
    "big": 2**70,
    "nested": {"a": [1, None, "1"], "empty": ()},
    "when": datetime.date(2020, 1, 2),
    "radius": 2.0 * u.arcsec,
    "text": "a: #b",
}

decks = {
    "pandas": Deck(PANDAS),
    "numpy": Deck(NUMPY),
    "arrow": Deck(ARROW),
    "astropy": Deck(NUMPY + MASKED),
    "astropy file": Deck(NUMPY + MASKED + MIXINS),
    "ecsv": Deck(NUMPY + MASKED + MIXINS),
}
INDEXES = Deck(
    [
        lambda frame: frame,
        lambda frame: frame.set_index(pd.Index(numbers("int64", len(frame)), name="objectId")),
        lambda frame: frame.assign(id=rng.permutation(len(frame)) * 3).set_index("id", drop=False),
        lambda frame: frame.assign(id=pick([0, 2**60]) + np.arange(len(frame))).set_index("id", drop=False),
        lambda frame: frame.assign(id=np.arange(len(frame)), band=words(len(frame))).set_index(
            ["id", "band"], drop=False
        ),
        lambda frame: frame.set_index(pd.RangeIndex(2**60, 2**60 - 2 * len(frame), -2, name=pick([None, "row"]))),
        lambda frame: frame.set_index(pd.date_range("2020", periods=len(frame), tz=pick(ZONES))).iloc[::-1],
        lambda frame: frame.set_axis(range(10, 10 + frame.shape[1]), axis=1).rename_axis(columns="amp"),
        lambda frame: frame.set_axis(
            pd.MultiIndex.from_tuples([(pick("gr"), f"{name}'s") for name in frame], names=["band", "column"]), axis=1
        ),
    ]
)
STYLES = Deck(
    [
        {},
        {"compression": "zstd", "data_page_version": "2.0", "row_group_size": 7},
        {"compression": "gzip", "use_dictionary": False, "data_page_size": 20, "write_batch_size": 3},
        {"compression": "brotli", "write_page_checksum": True, "store_schema": False},
        {"compression": "lz4", "use_compliant_nested_type": False, "store_decimal_as_integer": True},
        {"compression": "none", "use_deprecated_int96_timestamps": True, "version": "1.0"},
        {"use_dictionary": False, "column_encoding": "delta"},
        {"use_dictionary": False, "column_encoding": "split", "data_page_version": "2.0"},
    ]
)


def make_frame(n: int) -> pd.DataFrame:
    frame = INDEXES.deal()(pd.DataFrame(decks["pandas"].columns(n)))
    frame.attrs = pick([{}, {"survey": "deep"}])
    return frame


def make_astropy(deck: str, n: int) -> Table:
    table = Table(decks[deck].columns(n), meta={key: META[key] for key in META if rng.random() < 0.6})
    for column in table.itercols():
        if isinstance(column, Column) and column.dtype.kind == "f":
            column.unit, column.description, column.format = pick(["nJy", "km / s", ""]), "PSF flux: total", "%.2f"
            column.meta = pick([{}, {"limit": 5.0}])
    if deck == "astropy" and rng.random() < 0.5:
        table["id"] = np.arange(n)
        table.meta["lsst::arrow::astropy_pandas_index"] = "id"
    return table


def make_records(n: int) -> np.ndarray:
    columns = decks["numpy"].columns(n)
    return np.rec.fromarrays(columns.values(), [(name, one.dtype, one.shape[1:]) for name, one in columns.items()])


def make_arrow(n: int) -> pa.Table:
    columns = decks["arrow"].columns(n)
    fields = [
        pa.field(
            name,
            one.type,
            one.null_count > 0 or one.type == pa.null() or rng.random() < 0.5,
            pick([None, {"unit": "m", "ucd": "x"}]),
        )
        for name, one in columns.items()
    ]
    return pa.Table.from_arrays(list(columns.values()), schema=pa.schema(fields, pick([None, {"made by": "test"}])))


def write_arrow(table: pa.Table, path: str) -> None:
    style = dict(STYLES.deal())
    if "column_encoding" in style:
        encodings = {
            "delta": {"int32": "DELTA_BINARY_PACKED", "int64": "DELTA_BINARY_PACKED", "string": "DELTA_BYTE_ARRAY"},
            "split": {"int64": "BYTE_STREAM_SPLIT", "float": "BYTE_STREAM_SPLIT", "string": "DELTA_LENGTH_BYTE_ARRAY"},
        }[style["column_encoding"]]
        extra = {
            "i": numbers("int32", len(table)),
            "l": numbers("int64", len(table)),
            "f": numbers("float32", len(table)),
        }
        for name, values in {**extra, "s": pa.array(with_gaps(words(len(table))), pa.string())}.items():
            table = table.append_column(name, pa.array(values))
        style["column_encoding"] = {f.name: encodings[str(f.type)] for f in table.schema if str(f.type) in encodings}
    pq.write_table(table, path, **style)


def same_array(found: Any, expected: Any) -> None:
    np.testing.assert_array_equal(np.ma.getmaskarray(found), np.ma.getmaskarray(expected))
    a, b = (np.asarray(np.ma.getdata(one))[~np.ma.getmaskarray(expected)] for one in (found, expected))
    # The width of text may be set by what lies under its mask, which is not among a table's cells.
    np.testing.assert_array_equal(a, b, strict=not (b.dtype.kind == "U" and np.ma.is_masked(expected)))
    if a.dtype.kind == "f":
        np.testing.assert_array_equal(np.signbit(a[a == 0]), np.signbit(b[b == 0]))


def same_value(found: Any, expected: Any) -> None:
    """Equal, and of the same types at every depth."""
    if isinstance(expected, dict):
        assert list(map(repr, sorted(found))) == list(map(repr, sorted(expected))), (found, expected)
        for key in expected:
            same_value(found[key], expected[key])
    else:
        assert repr(found) == repr(expected), (found, expected)


def same_astropy(found: Table, expected: Table) -> None:
    assert (type(found), found.colnames) == (type(expected), expected.colnames), (found.colnames, expected.colnames)
    same_value(*({k: v for k, v in one.meta.items() if not k.startswith("LSST.BUTLER.")} for one in (found, expected)))
    for a, b in zip(found.itercols(), expected.itercols(), strict=False):
        if isinstance(b, Column):
            same_array(a, b)
            assert (a.unit, a.description, a.format) == (b.unit, b.description, b.format), b.name
            same_value(a.meta, b.meta)
        else:
            assert type(a) is type(b) and np.all(a == b), (a, b)


def same_arrow(found: pa.Table, expected: pa.Table) -> None:
    assert found.schema.equals(expected.schema, check_metadata=True), (found.schema, expected.schema)
    for name, a, b in zip(found.column_names, found.columns, expected.columns, strict=False):
        if pa.types.is_floating(b.type):
            assert repr(a.to_pylist()) == repr(b.to_pylist()), name
        elif pa.types.is_dictionary(b.type):
            assert a.to_pylist() == b.to_pylist(), name
        else:
            assert a.equals(b), (name, b.type)


def same_frame(found: pd.DataFrame, expected: pd.DataFrame) -> None:
    pd.testing.assert_frame_equal(found, expected, check_exact=True, check_index_type=True, check_column_type=True)
    assert found.attrs == expected.attrs


def same_columns(found: Any, expected: Any) -> None:
    names = [one.dtype.names if isinstance(one, np.ndarray) else tuple(one) for one in (found, expected)]
    assert names[0] == names[1], names
    for name in names[1]:
        same_array(found[name], expected[name])


def write_ecsv(table: Table, path: str) -> None:
    table.write(
        path, format="ascii.ecsv", delimiter=pick(" ,"), serialize_method=pick([None, {MaskedColumn: "data_mask"}])
    )


def by_butler(ref: DatasetRef) -> Any:
    wants_meta = ref.datasetType.storageClass_name == "ArrowAstropy"
    return butler.get(ref, parameters={"strip_astropy_meta_yaml": False} if wants_meta else None)


def by_file(read: Callable[[str], Any]) -> Callable[[DatasetRef], Any]:
    return lambda ref: read(butler.getURI(ref).ospath)


# The storage class, the table, what writes its file if the butler does not, what reads it, and the comparison.
KINDS: list[tuple[str, Maker, Any, Callable[[DatasetRef], Any], Callable[[Any, Any], None]]] = [
    ("DataFrame", make_frame, None, by_butler, same_frame),
    ("DataFrame", make_frame, lambda frame, path: frame.to_parquet(path), by_file(pd.read_parquet), same_frame),
    ("ArrowAstropy", lambda n: make_astropy("astropy", n), None, by_butler, same_astropy),
    (
        "ArrowAstropy",
        lambda n: make_astropy("astropy file", n),
        lambda table, path: table.write(path, format="parquet"),
        by_file(partial(Table.read, format="parquet")),
        same_astropy,
    ),
    ("AstropyTable", lambda n: make_astropy("ecsv", n), write_ecsv, by_butler, same_astropy),
    ("ArrowNumpy", make_records, None, by_butler, same_columns),
    ("ArrowNumpyDict", lambda n: decks["numpy"].columns(n), None, by_butler, same_columns),
    ("ArrowTable", make_arrow, write_arrow, by_file(lambda path: pq.ParquetFile(path).read()), same_arrow),
]

Butler.makeRepo(repo)
butler = Butler.from_config(repo, run="theirs")
cases = {}
for number in range(count):
    for position, (storage_class, make, write, read, compare) in enumerate(KINDS):
        dataset_type = DatasetType(
            f"{storage_class}_{position}_{number}", [], storage_class, universe=butler.dimensions
        )
        butler.registry.registerDatasetType(dataset_type)
        ref = DatasetRef(dataset_type, {}, "theirs")
        # The libraries cannot write or read back some of their own tables, such as empty ones. Another is drawn then.
        for attempt in range(20):
            # The tenth table of each kind has several pages in each column.
            table = make(70_000 if number == 9 and storage_class != "AstropyTable" else pick([0, 1, 5, 5, 30, 30, 300]))
            try:
                if write is None:
                    butler.put(table, ref)
                else:
                    path = f"{repo}/given{'.ecsv' if storage_class == 'AstropyTable' else '.parq'}"
                    write(table, path)
                    butler.ingest(FileDataset(path, ref), transfer="move")
                cases[dataset_type.name] = (read(ref), read, compare)
                break
            except Exception:
                butler.pruneDatasets([ref], purge=True, unstore=True)
                if write is not None and os.path.exists(path):
                    os.remove(path)
                if attempt == 19:
                    raise
print("stored", flush=True)

differences = []
runs = input().split()
butler = Butler.from_config(repo)
for run in runs:
    for name, (expected, read, compare) in cases.items():
        try:
            compare(read(butler.find_dataset(name, collections=run)), expected)
        except Exception as error:
            differences.append(f"{run} {name}: {type(error).__name__} {str(error)[:600]}")
print(json.dumps({"compared": len(runs) * len(cases), "differences": differences}), flush=True)
# Arrow's threads sometimes abort Python's shutdown, so a script that has reached its end skips that.
os._exit(0)
