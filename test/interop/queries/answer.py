"""Answer query cases with the Python Butler. usage: answer.py REPO CASES.json

When a query has more dimensions than its results, the peer's SQL drops the extra ones too early: it merges their
regions, which lets in rows that overlap nothing, and keeps only one calibration for each data ID. For such a query
"exact" has the peer's own answer with every dimension kept, cut down here instead.
"""

import json
import logging
import sys

from lsst.daf.butler import Butler


def spell(data_id, *more):
    return " ".join(str(word) for word in [*(data_id[name] for name in data_id.dimensions.data_coordinate_keys), *more])


def exact_data_ids(query, case, results):
    found = list({data_id.subset(results.dimensions) for data_id in query.data_ids()})
    for key in reversed(case["orderBy"]):
        found.sort(key=lambda data_id: data_id[key.lstrip("-")], reverse=key[0] == "-")
    return [spell(data_id) for data_id in (found[: case["limit"]] if case["orderBy"] else found)]


def exact_datasets(butler, query, case, results):
    name, path = case["datasetType"], list(butler.collections.query(case["collections"], flatten_chains=True))
    fields = {name: {"dataset_id", "run", "collection"}}
    found = {}
    for data_id, _, row in query.general(
        query.constraint_dimensions, dataset_fields=fields, find_first=False
    ).iter_tuples():
        data_id = data_id.subset(results.dimensions)
        place = path.index(row[f"{name}.collection"]) if case["findFirst"] else 0
        found.setdefault(data_id, {}).setdefault(place, set()).add(
            spell(data_id, row[f"{name}.dataset_id"], row[f"{name}.run"])
        )
    firsts = [places[min(places)] for places in found.values()]
    if case["findFirst"] and any(len(first) > 1 for first in firsts):
        return None
    return [row for first in firsts for row in first]


def answer(butler, query, case):
    for name, collections in case["searches"]:
        query = query.join_dataset_search(name, collections)
    is_datasets = case["kind"] == "datasets"
    if is_datasets:
        results = query.datasets(case["datasetType"], case["collections"], find_first=case["findFirst"])
    else:
        results = query.data_ids(case["dimensions"])
    results = results.where(case["where"])
    if case["orderBy"]:
        results = results.order_by(*case["orderBy"]).limit(case["limit"])
    reply = attempt(
        lambda: {
            "rows": list(dict.fromkeys(spell(r.dataId, r.id, r.run) if is_datasets else spell(r) for r in results))
        }
    )
    whole = type(query)(query._driver, results._tree)
    if whole.constraint_dimensions != results.dimensions and (is_datasets or "region" in case["where"]):
        reply["exact"] = attempt(
            lambda: {
                "rows": exact_datasets(butler, whole, case, results)
                if is_datasets
                else exact_data_ids(whole, case, results)
            }
        )
    return reply


def attempt(step):
    try:
        return step()
    except Exception as error:
        return {"refusal": f"{type(error).__name__}: {error}"}


logging.disable(logging.CRITICAL)
repository = Butler.from_config(sys.argv[1], inferDefaults=False)
with open(sys.argv[2]) as cases, repository.query() as root:
    print(json.dumps([attempt(lambda case=case: answer(repository, root, case)) for case in json.load(cases)]))
