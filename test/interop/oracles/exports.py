"""Exports a repository, imports exports into new ones, and prints what each of the repositories given holds.

The argument is JSON: {"export": [repo, folder], "import": [[repo, file], ...], "describe": [repo, ...]}.
"""

import json
import os
import sys

from lsst.daf.butler import Butler, Timespan


def spell(value):
    if isinstance(value, Timespan):
        return str(value.nsec)
    return value.encode().hex() if hasattr(value, "getBoundingCircle") else repr(value)


def describe(butler):
    lines = []
    for element in butler.dimensions.elements:
        if element.has_own_table:
            for record in butler.query_dimension_records(element.name, explain=False, limit=None):
                lines.append(f"{element.name} {[spell(value) for value in record.toDict().values()]}")
    collections = butler.collections.query_info("*", include_doc=True, include_chains=True)
    lines += [f"{info.name} {info.type.name} {info.children} {info.doc}" for info in collections]
    for dataset_type in butler.registry.queryDatasetTypes():
        lines.append(repr(dataset_type))
        for each in butler.registry.queryDatasetAssociations(dataset_type, [info.name for info in collections]):
            lines.append(f"{each.collection} {each.ref!r} {spell(each.timespan)} {butler.get(each.ref)}")
    return sorted(lines)


job = json.loads(sys.argv[1])
if "export" in job:
    repo, folder = job["export"]
    butler = Butler.from_config(repo)
    os.makedirs(folder)
    names = butler.collections.query("*", include_chains=True)
    with butler.export(directory=folder, format="yaml", transfer="copy") as export:
        for name in names:
            export.saveCollection(name)
        for dataset_type in butler.registry.queryDatasetTypes():
            export.saveDatasets(butler.query_datasets(dataset_type, names, find_first=False, explain=False))
for repo, file in job.get("import", []):
    Butler.makeRepo(repo)
    Butler.from_config(repo, writeable=True).import_(directory=os.path.dirname(file), filename=file, transfer="copy")
print(json.dumps([describe(Butler.from_config(repo)) for repo in job.get("describe", [])]))
