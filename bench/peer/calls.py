"""The Python Butler's side of calls.mjs: for each line that asks for a round, prints the milliseconds a call took."""

import json
import sys
import time

from lsst.daf.butler import Butler

repo, data_ids = sys.argv[1], json.loads(sys.argv[2])
butler = Butler.from_config(repo, writeable=True)


def each(call):
    start = time.perf_counter()
    for data_id in data_ids:
        call(data_id)
    return (time.perf_counter() - start) * 1000 / len(data_ids)


def put(run):
    butler.collections.register(run)
    return each(lambda data_id: butler.put({"checksum": 1}, "raw", data_id, run=run))


def put_in_transaction(run):
    butler.collections.register(run)
    start = time.perf_counter()
    with butler.transaction():
        put(run)
    return (time.perf_counter() - start) * 1000 / len(data_ids)


calls = {
    "findDataset": lambda _: each(lambda data_id: butler.find_dataset("raw", data_id, collections="Cam/defaults").id),
    "get": lambda _: each(lambda data_id: butler.get("raw", data_id, collections="Cam/defaults")["checksum"]),
    "put": lambda round: put(f"alone{round}"),
    "put, in one transaction": lambda round: put_in_transaction(f"together{round}"),
}
for line in sys.stdin:
    name, round = json.loads(line)
    print(calls[name](round), flush=True)
