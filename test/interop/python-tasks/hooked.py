"""Tasks that use each of the planner's hooks, on the peer's `small` repository, and an instrument for them."""

import glob
import os
import time
from typing import Any

from lsst.pex.config import DictField, Field
from lsst.pipe.base import Instrument, NoWorkFound, PipelineTask, PipelineTaskConfig, PipelineTaskConnections
from lsst.pipe.base import connectionTypes as types

DICT = "StructuredDataDict"
FRAME = ["instrument", "exposure", "detector"]


def first_detectors_bias(dataset_type: Any, registry: Any, data_id: Any, collections: Any) -> list[Any]:
    wanted = {"instrument": data_id["instrument"], "detector": 0}
    return [registry.findDataset(dataset_type, wanted, collections=collections, timespan=data_id.timespan), None]


class PickConnections(PipelineTaskConnections, dimensions=["instrument", "exposure"]):
    raws = types.Input("raw", DICT, dimensions=FRAME, multiple=True)
    unbound = types.Input("never_made", DICT, dimensions=FRAME, multiple=True, deferBinding=True, minimum=0)
    bias = types.PrerequisiteInput(
        "bias", DICT, dimensions=["instrument", "detector"], isCalibration=True, lookupFunction=first_detectors_bias
    )
    picked = types.Output("picked", DICT, dimensions=FRAME, multiple=True)
    schema = types.InitOutput("pick_schema", DICT)

    def adjustQuantum(self, inputs: Any, outputs: Any, label: str, data_id: Any) -> Any:
        if self.config.broken:
            raise KeyError("the hook is broken")
        if data_id.records["exposure"].id % 2 != int(os.environ.get("WANTED_PARITY", 0)):
            raise NoWorkFound("odd exposures are not wanted")

        def even(connection: Any, refs: Any) -> Any:
            return connection, [ref for ref in refs if ref.dataId.records["detector"].id % 2 == 0]

        return {"raws": even(*inputs["raws"])}, {"picked": even(*outputs["picked"])}


class PickConfig(PipelineTaskConfig, pipelineConnections=PickConnections):
    broken = Field[bool]("Whether adjustQuantum raises.", default=False)
    gain = Field[float]("A number.", default=1.0, check=lambda value: value > 0)
    names = DictField[int, str]("Names by number.", default={})
    camera = Field[str]("Set by the instrument.", default="none")


class PickTask(PipelineTask):
    ConfigClass = PickConfig
    _DefaultName = "pick"

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.schema = {"gain": self.config.gain}


class JoinConnections(PipelineTaskConnections, dimensions=FRAME):
    picked = types.Input("picked", DICT, dimensions=FRAME, multiple=True)
    joined = types.Output("joined", DICT, dimensions=FRAME, multiple=True)
    input_schema = types.InitInput("pick_schema", DICT)
    schema = types.InitOutput("join_schema", DICT)

    def adjust_all_quanta(self, adjuster: Any) -> None:
        """Leave one quantum for each exposure, with the inputs and outputs of all."""
        first: dict[int, Any] = {}
        for data_id in sorted(adjuster.iter_data_ids()):
            inputs = adjuster.get_inputs(data_id)["picked"]
            target = first.setdefault(adjuster.expand_quantum_data_id(data_id).exposure.id, data_id)
            if target == data_id:
                continue
            for each in inputs:
                adjuster.add_input(target, "picked", each)
                adjuster.move_output(target, "joined", each)
            adjuster.remove_quantum(data_id)


class JoinConfig(PipelineTaskConfig, pipelineConnections=JoinConnections):
    pass


class JoinTask(PipelineTask):
    ConfigClass = JoinConfig
    _DefaultName = "join"

    def __init__(self, *, initInputs: Any, **options: Any) -> None:
        super().__init__(**options)
        self.schema = {"doubled": 2 * initInputs["input_schema"]["gain"]}


class MatchConnections(PipelineTaskConnections, dimensions=["instrument", "physical_filter"]):
    raws = types.Input("raw", DICT, dimensions=FRAME, multiple=True)
    refcat = types.PrerequisiteInput("refcat", DICT, dimensions=["skypix"], multiple=True)
    matched = types.Output("matched", DICT, dimensions=["instrument", "visit", "detector"], multiple=True)

    def getSpatialBoundsConnections(self) -> list[str]:
        return ["matched"]


class MatchConfig(PipelineTaskConfig, pipelineConnections=MatchConnections):
    pass


class MatchTask(PipelineTask):
    ConfigClass = MatchConfig
    _DefaultName = "match"


def biases_of_the_exposure(dataset_type: Any, registry: Any, data_id: Any, collections: Any) -> list[Any]:
    frames = registry.queryDataIds(FRAME, dataId=data_id.subset(["exposure"])).expanded()
    return [
        registry.findDataset(dataset_type, each, collections=collections, timespan=each.timespan) for each in frames
    ]


def other_raws(dataset_type: Any, registry: Any, data_id: Any, collections: Any) -> list[Any]:
    refs = registry.queryDatasets(dataset_type, collections=collections, dataId=data_id.subset(["exposure"]))
    return [ref for ref in refs if registry.expandDataId(ref.dataId).detector.id != data_id["detector"]]


class NeighboursConnections(PipelineTaskConnections, dimensions=FRAME):
    """Its lookups repeat their queries, as those of Rubin's tasks do."""

    others = types.PrerequisiteInput("raw", DICT, dimensions=FRAME, multiple=True, lookupFunction=other_raws)
    biases = types.PrerequisiteInput(
        "bias",
        DICT,
        dimensions=["instrument", "detector"],
        isCalibration=True,
        multiple=True,
        lookupFunction=biases_of_the_exposure,
    )
    table = types.Output("neighbours", "ArrowAstropy", dimensions=FRAME)


class NeighboursConfig(PipelineTaskConfig, pipelineConnections=NeighboursConnections):
    pass


class NeighboursTask(PipelineTask):
    ConfigClass = NeighboursConfig
    _DefaultName = "neighbours"


class StackConnections(PipelineTaskConnections, dimensions=["instrument", "visit", "detector"]):
    """It reads a table as another storage class and by a component, and takes its time from its inputs too."""

    frames = types.Input("neighbours", "DataFrame", dimensions=FRAME, multiple=True)
    columns = types.Input("neighbours.columns", "ArrowColumnList", dimensions=FRAME, multiple=True)
    absent = types.Input("never_made", DICT, dimensions=FRAME, multiple=True, deferGraphConstraint=True, minimum=0)
    bias = types.PrerequisiteInput("bias", DICT, dimensions=["instrument", "detector"], isCalibration=True)
    stacked = types.Output("stacked", DICT, dimensions=["instrument", "visit", "detector"])

    def getTemporalBoundsConnections(self) -> list[str]:
        return ["frames"]


class StackConfig(PipelineTaskConfig, pipelineConnections=StackConnections):
    pass


class StackTask(PipelineTask):
    ConfigClass = StackConfig
    _DefaultName = "stack"


class Camera(Instrument):
    configPaths = [os.path.join(os.path.dirname(__file__), "config")]

    @classmethod
    def getName(cls) -> str:
        return "Cam"

    def register(self, registry: Any, *, update: bool = False) -> None:
        registry.syncDimensionData("instrument", {"name": "Cam", "class_name": "hooked.Camera"}, update=update)

    def getRawFormatter(self, data_id: Any) -> Any:
        raise NotImplementedError


def hang(file: str) -> None:
    """Say which process this is, and never return."""
    with open(file, "w") as stream:
        stream.write(str(os.getpid()))
    time.sleep(600)


def wait_for(pattern: str) -> None:
    """Return once a file matches."""
    deadline = time.monotonic() + 60
    while not glob.glob(pattern, include_hidden=True):
        if time.monotonic() > deadline:
            raise TimeoutError(f"No file matches {pattern}.")
        time.sleep(0.02)
