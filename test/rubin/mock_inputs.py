"""Give a repository of `make_release.py` a mock dataset for each input of a pipeline, in the collection "mocks".

usage: mock_inputs.py REPO PIPELINE
"""

import sys

from lsst.daf.butler import Butler, CollectionType, DatasetRef, Timespan
from lsst.pipe.base import Pipeline
from lsst.pipe.base.tests.mocks import MockDataset, MockStorageClass

butler = Butler.from_config(sys.argv[1], writeable=True)
graph = Pipeline.from_uri(sys.argv[2]).to_graph(butler.registry)
butler.collections.register("mocks/run")
butler.collections.register("mocks/calib", CollectionType.CALIBRATION)
butler.collections.register("mocks/calib/run")
for name, node in graph.iter_overall_inputs():
    kind = MockStorageClass.mock_dataset_type(node.dataset_type)
    butler.registry.registerDatasetType(kind)
    run = "mocks/calib/run" if kind.isCalibration() else "mocks/run"
    runs = ["HSC/inputs", "HSC/calib/made", "skymaps"]
    real = butler.query_datasets(name, runs, with_dimension_records=True, limit=None, explain=False)
    refs = [DatasetRef(kind, each.dataId, run) for each in real]
    for ref in refs:
        data_id = dict(ref.dataId.mapping)
        butler.put(MockDataset(dataset_id=ref.id, dataset_type=kind.to_simple(), data_id=data_id, run=run), ref)
    if kind.isCalibration():
        butler.registry.certify("mocks/calib", refs, Timespan(None, None))
butler.collections.register("mocks", CollectionType.CHAINED)
butler.collections.redefine_chain("mocks", ["mocks/run", "mocks/calib"])
