"""`put REPO` stores tables in the run "theirs"; `check REPO` compares those of the run "ours" with them."""

import os
import sys

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from astropy.table import MaskedColumn, Table
from lsst.daf.butler import Butler, DatasetType

stars = Table(
    {
        "id": np.array([1, 2**62 + 1, -3]),
        "count": np.array([0, 2**32 - 1, 7], dtype="u4"),
        "flux": np.array([0.1, np.nan, np.inf], dtype="f4"),
        "name": ["a b", 'é"', "c,d"],
        "good": [True, False, True],
        "grid": np.arange(12.0).reshape(3, 2, 2),
        "gaps": MaskedColumn([1, 2, 3], mask=[False, True, False], dtype="i2"),
    },
    meta={"survey": "x", "nested": {"a": [1, 2]}},
)
stars["flux"].unit, stars["flux"].description, stars["flux"].format = "nJy", "PSF flux: total", "%.2f"
frame = pd.DataFrame(
    {"x": [1.5, np.nan], "kind": ["a", None], "when": pd.to_datetime(["2020-01-01 00:00:00.123456789", None])},
    index=pd.Index([10, 20], name="objectId"),
)
levels = pd.DataFrame(
    [[1.0, 2.0]], columns=pd.MultiIndex.from_tuples([("g", "flux"), ("r", "flux")], names=["band", "column"])
)
TABLES = {
    "stars": ("ArrowAstropy", stars),
    "none": ("ArrowAstropy", stars[:0]),
    "text": ("AstropyTable", stars),
    "frame": ("DataFrame", frame),
    "shuffled": ("DataFrame", pd.DataFrame({"x": [1, 2, 3]}).iloc[[2, 0, 1]]),
    "levels": ("DataFrame", levels),
    "records": ("ArrowNumpy", np.array([(1, b"ab", [1, 2])], dtype=[("a", "u1"), ("b", "S2"), ("c", "i4", 2)])),
    "arrow": ("ArrowTable", pa.table({"ragged": [[1], [], None], "many": ["x", "y", None]})),
}

action, repo = sys.argv[1:]
if action == "put":
    Butler.makeRepo(repo)
    butler = Butler.from_config(repo, run="theirs")
    for name, (storage_class, table) in TABLES.items():
        butler.registry.registerDatasetType(DatasetType(name, [], storage_class, universe=butler.dimensions))
        butler.put(table, name)
    many = pa.table({"n": np.arange(5000, dtype="i4"), "kind": pa.array(["a", "b"] * 2500).dictionary_encode()})
    for codec in ["zstd", "gzip"]:
        pq.write_table(many, f"{repo}/{codec}.parquet", compression=codec, row_group_size=999, data_page_size=100)
    sys.exit()

ours, theirs = (Butler.from_config(repo, collections=run) for run in ("ours", "theirs"))
for name, (storage_class, _) in TABLES.items():
    found, expected = ours.get(name), theirs.get(name)
    if storage_class == "DataFrame":
        pd.testing.assert_frame_equal(found, expected)
    elif storage_class == "ArrowTable":
        assert found.equals(expected), (found, expected)
    elif storage_class == "ArrowNumpy":
        np.testing.assert_array_equal(found, expected, strict=True)
    else:
        assert found.colnames == expected.colnames
        for column in expected.colnames:
            a, b = found[column], expected[column]
            np.testing.assert_array_equal(a, b)
            np.testing.assert_array_equal(np.ma.getmaskarray(a), np.ma.getmaskarray(b))
            assert (a.dtype.kind, a.shape, a.unit, a.description) == (b.dtype.kind, b.shape, b.unit, b.description), (
                column
            )
assert ours.get("text").meta == {"survey": "x", "nested": {"a": [1, 2]}}, ours.get("text").meta
whole = ours.get("stars", parameters={"strip_astropy_meta_yaml": False})
assert (whole.meta["nested"], whole["flux"].format) == ({"a": [1, 2]}, "%.2f")
assert ours.get("stars.rowcount") == 3 and ours.get("stars.schema") == theirs.get("stars.schema")
assert list(ours.get("frame", parameters={"columns": ["x"]}).index) == [10, 20]
assert ours.get("levels", parameters={"columns": {"band": "r"}}).iloc[0, 0] == 2.0
print("same")

# Arrow's threads sometimes abort Python's shutdown, so a script that has reached its end skips that.
sys.stdout.flush()
os._exit(0)
