"""`REPO ROUNDS COLUMN...` stores a wide table and a long one, and times reading those columns of the wide one."""

import json
import os
import sys
import time

import numpy as np
import pandas as pd
from astropy.table import Column, Table
from lsst.daf.butler import Butler, DatasetType

repo, rounds, *columns = sys.argv[1:]
rng = np.random.default_rng(1)
Butler.makeRepo(repo)
butler = Butler.from_config(repo, run="run")
for name, storage_class in [("wide", "ArrowAstropy"), ("long", "DataFrame")]:
    butler.registry.registerDatasetType(DatasetType(name, [], storage_class, universe=butler.dimensions))

# As in Rubin's object tables, most columns are 32-bit measurements, and each has a unit and a description.
measurements = [
    Column(
        rng.random(200_000, "f8" if at % 4 == 0 else "f4"),
        f"c{at}",
        unit="nJy",
        description=f"Flux number {at}",
        copy=False,
    )
    for at in range(1000)
]
butler.put(Table(measurements, copy=False), "wide")
del measurements

rows = 5_000_000
flux = np.where(rng.random(rows) < 0.1, np.nan, rng.random(rows, "f4")).astype("f4")
butler.put(pd.DataFrame({"id": np.arange(rows), "ra": rng.random(rows), "dec": rng.random(rows), "flux": flux}), "long")

seconds = []
for _ in range(int(rounds) + 1):
    start = time.perf_counter()
    table = butler.get("wide", parameters={"columns": columns})
    seconds.append(time.perf_counter() - start)
print(json.dumps({"seconds": seconds[1:], "last": [float(table[name][-1]) for name in columns]}), flush=True)
# Arrow's threads sometimes abort Python's shutdown, so a script that has reached its end skips that.
os._exit(0)
