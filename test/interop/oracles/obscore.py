"""Python's side of the ObsCore comparison. It reads one JSON request a line, and answers each with a line of JSON."""

import functools
import json
import os
import sys
import warnings
from typing import Any
from uuid import UUID

import sqlalchemy
from lsst.daf.butler import Butler, CollectionType, Config, DatasetRef, FileDataset
from lsst.sphgeom import Region

warnings.simplefilter("ignore")


def create(repo: str, seed: dict[str, Any]) -> None:
    Butler.makeRepo(repo, Config(seed))


def expanded(butler: Butler, refs: list[DatasetRef]) -> list[DatasetRef]:
    """Python's ObsCore fails on references that have no records."""
    return [ref.expanded(butler.registry.expandDataId(ref.dataId)) for ref in refs]


@functools.cache
def opened(repo: str) -> Butler:
    return Butler.from_config(repo, writeable=True)


def act(repo: str, step: str, source: str, folder: str, ids: dict[str, str], region: str) -> Any:
    """Does what `act` of the test does with Skybutler."""
    butler, other = opened(repo), opened(source)
    if step == "import":
        return butler.import_(directory=folder, filename="export.yaml", transfer="copy")
    if step == "transfer":
        refs = expanded(other, other.query_all_datasets(["science/1", "scratch"], find_first=False))
        butler.transfer_from(other, refs, transfer="copy", register_dataset_types=True, transfer_dimensions=True)
    elif step == "put":
        butler.collections.register("science/2")
        calexp = butler.registry.expandDataId(instrument="Cam", visit=2, detector=1)
        butler.put({}, DatasetRef(butler.get_dataset_type("calexp"), calexp, "science/2", id=UUID(ids["put"])))
    elif step == "ingest":
        raw = butler.registry.expandDataId(instrument="Cam", exposure=10, detector=1)
        ref = DatasetRef(butler.get_dataset_type("raw"), raw, "science/2", id=UUID(ids["ingest"]))
        butler.ingest(FileDataset(f"{folder}/raw.yaml", ref), transfer="copy")
    elif step == "regions":
        polygon = Region.decode(bytes.fromhex(region))
        return butler.registry.obsCoreTableManager.update_exposure_regions("Cam", [(30, 0, polygon), (99, 0, polygon)])
    elif step == "tag":
        butler.collections.register("public", CollectionType.TAGGED)
        butler.registry.associate("public", expanded(butler, butler.query_all_datasets(["science/1", "raws"])))
    elif step == "untag":
        butler.registry.disassociate("public", butler.query_datasets("coadd", "science/1"))
    elif step == "prune":
        butler.pruneDatasets(
            butler.query_datasets("raw", "raws", instrument="Cam", exposure=20), purge=True, unstore=True
        )
    elif step == "remove":
        butler.removeRuns(["science/1"])
    return None


def contents(repo: str) -> dict[str, Any]:
    butler = opened(repo)
    manager = butler.registry.obsCoreTableManager
    with manager.query() as result:
        rows = sorted((dict(row) for row in result.mappings()), key=lambda row: row["registry_dataset_id"])
    name, schema = manager.table.name, manager.table.schema
    inspector = sqlalchemy.inspect(manager.db._engine)
    columns = {one["name"]: str(one["type"]) for one in inspector.get_columns(name, schema)}
    # Both databases treat a VARCHAR of no stated length as TEXT.
    columns = {column: "TEXT" if kind == "VARCHAR" else kind for column, kind in columns.items()}
    indexes = sorted(one["column_names"] for one in inspector.get_indexes(name, schema))
    return {"rows": rows, "columns": columns, "indexes": indexes, "settings": json.loads(manager.config_json())}


for line in sys.stdin:
    name, *arguments = json.loads(line)
    print(json.dumps({"create": create, "act": act, "contents": contents}[name](*arguments), default=str), flush=True)
os._exit(0)
