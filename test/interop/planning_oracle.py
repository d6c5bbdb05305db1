"""Plan many generated cases with the Python Butler, in one process.

usage: planning_oracle.py REPO CASES.json ANSWERS.json

REPO is a copy of `small`. It gains sparse datasets of many dimensions, a second skymap, and the earlier runs that
cases ask for. Each answer is the lines of a graph, or the name of the exception.
"""

import json
import logging
import random
import signal
import sys
from pathlib import Path

from astropy.table import Table
from describe import spell
from lsst.daf.butler import Butler, CollectionType, DatasetRef, DatasetType, Timespan
from lsst.pipe.base import Pipeline
from lsst.pipe.base.all_dimensions_quantum_graph_builder import AllDimensionsQuantumGraphBuilder
from lsst.pipe.base.all_dimensions_quantum_graph_builder import DatasetQueryConstraintVariant as Constraint
from make_survey import at, square


def enrich(butler):
    registry, rng = butler.registry, random.Random(5)
    registry.insertDimensionData("skymap", dict(name="other", hash=b"o", tract_max=1, patch_nx_max=1, patch_ny_max=1))
    registry.insertDimensionData("tract", dict(skymap="other", id=0, region=square(-0.1, -0.1, 0.3)))
    registry.insertDimensionData("patch", dict(skymap="other", tract=0, id=0, region=square(-0.1, -0.1, 0.3)))
    for run in ["extras", "newer", "darks/0", "darks/1"]:
        butler.collections.register(run)

    def add(name, dimensions, share, run="extras", data_ids=None, calibration=False):
        kind = DatasetType(
            name, dimensions.split(), "StructuredDataDict", universe=butler.dimensions, isCalibration=calibration
        )
        registry.registerDatasetType(kind)
        if data_ids is None:
            found = sorted(butler.query_data_ids(kind.dimensions, limit=None)) if dimensions else [{}]
            data_ids = [data_id for data_id in found if data_id.get("skymap") != "other"]
        return registry.insertDatasets(kind, [data_id for data_id in data_ids if rng.random() < share], run=run)

    shards = sorted(ref.dataId["htm7"] for ref in butler.query_datasets("refcat", "refcats"))
    add("some_frames", "instrument visit detector", 0.6)
    add("some_visits", "instrument visit", 0.7)
    add("some_patches", "skymap tract patch band", 0.5)
    add("some_tracts", "skymap tract", 0.8)
    add("some_shards", "htm7", 0.7, data_ids=[dict(htm7=index) for index in shards])
    add("coarse_refcat", "htm6", 1, data_ids=[dict(htm6=index) for index in sorted({index // 4 for index in shards})])
    add("some_gains", "instrument detector", 0.8, calibration=True)
    add("never_made", "instrument visit", 0)
    add("masks", "skymap tract patch", 0.7)
    add("pointings", "instrument visit", 0.8)
    for name, dimensions in [("settings", ""), ("constants", ""), ("camera", "instrument")]:
        add(name, dimensions, 1)
    newer = add("raw", "instrument exposure detector", 0.3, "newer") + add(
        "some_frames", "instrument visit detector", 0.3, "newer"
    )
    butler.collections.register("tagged", CollectionType.TAGGED)
    registry.associate("tagged", newer[::2])
    for run, span in [("darks/0", Timespan(None, at(3700))), ("darks/1", Timespan(at(3900), None))]:
        registry.certify("Cam/calib", add("patchy_dark", "instrument detector", 0.8, run, calibration=True), span)


def plan(butler, case, **options):
    constraint = case["constraint"]
    return AllDimensionsQuantumGraphBuilder(
        Pipeline.fromString(json.dumps(case["pipeline"])).to_graph(),
        butler,
        input_collections=case["inputs"],
        where=case["where"],
        dataset_query_constraint=Constraint.fromExpression(
            constraint if isinstance(constraint, str) else ",".join(constraint)
        ),
        data_id_tables=[Table(rows=case["table"])] if "table" in case else [],
        **options,
    ).finish(attach_datastore_records=False)


def pretend_to_run(butler, parts, share, run):
    """Register the outputs of some quanta. A few of those fail before their metadata, or leave an output out."""
    rng, refs = random.Random(run), []
    for node in parts.pipeline_graph.dataset_types.values():
        butler.registry.registerDatasetType(node.dataset_type)
    butler.collections.register(run)
    for quantum in parts.init_quanta.root[1:]:
        refs += [parts.make_dataset_ref(d) for found in quantum.outputs.values() for d in found]
    for quantum in sorted(parts.quantum_datasets.values(), key=lambda q: (q.task_label, q.data_coordinate)):
        if rng.random() < share:
            outputs = [d for _, found in sorted(quantum.outputs.items()) for d in found]
            refs += [parts.make_dataset_ref(d) for d in outputs if rng.random() < 0.95]
    for kind, group in DatasetRef.groupByType(refs).items():
        butler.registry.insertDatasets(kind, [ref.dataId for ref in group], run=run)


def lines(parts):
    pipeline = parts.pipeline_graph

    def name(label, node, values):
        return f"{label}({spell(dict(zip(node.dimensions.required, values, strict=False)))})"

    def datasets(connections):
        return " ".join(
            sorted(
                f"{name(d.dataset_type_name, pipeline.dataset_types[d.dataset_type_name], d.data_coordinate)}@{d.run}"
                for found in connections.values()
                for d in found
            )
        )

    return sorted(
        f"{name(q.task_label, pipeline.tasks[q.task_label], q.data_coordinate)}"
        f" <- {datasets(q.inputs)} -> {datasets(q.outputs)}"
        for q in parts.quantum_datasets.values()
    )


def answer(butler, case):
    options = dict(output_run="out", prune_unanchored_quanta=case.get("unanchored"))
    if earlier := case.get("earlier"):
        run = f"{case['name']}/earlier"
        pretend_to_run(butler, plan(butler, case, output_run=run), earlier["share"], run)
        options.update(
            output_run=run if earlier["extend"] else "out",
            skip_existing_in=[run] if earlier["skip"] else [],
            clobber=earlier["clobber"],
            retained_dataset_types=earlier.get("retained"),
        )
    return lines(plan(butler, case, **options))


def give_up(*_):
    raise TimeoutError("too slow for the peer")


def main(repo, cases, answers):
    logging.disable(logging.ERROR)
    butler = Butler.from_config(repo, writeable=True)
    enrich(butler)
    found = {}
    signal.signal(signal.SIGVTALRM, give_up)
    for case in json.loads(Path(cases).read_text()):
        signal.setitimer(signal.ITIMER_VIRTUAL, 8)
        try:
            found[case["name"]] = {"lines": answer(butler, case)}
        except Exception as error:
            found[case["name"]] = {"error": type(error).__name__, "message": str(error)[:300]}
    signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    Path(answers).write_text(json.dumps(found))


if __name__ == "__main__":
    main(*sys.argv[1:])
