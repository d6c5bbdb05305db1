"""Python twins of the tasks in packages/ctrl-mpexec/test/pipeline/tasks.mjs, which misbehave on demand.

A file `<label>-<detector>` on the desk holds one action a line: each attempt takes the first, and the last stays.
"""

import ctypes
import importlib
import json
import os
import signal
import subprocess
import sys
from pathlib import Path
from typing import Any

from astropy.table import Table
from lsst.daf.butler.formatters.yaml import YamlFormatter
from lsst.pex.config import Field
from lsst.pipe import base
from lsst.pipe.base import connectionTypes as types

PER_DETECTOR = ("instrument", "detector")
DICT = "StructuredDataDict"
LEAKED: list[bytes] = []


class OwnFormatter(YamlFormatter):
    """Its extension is one that Skybutler cannot know."""

    default_extension = ".own"


class DivergedError(base.AlgorithmError):
    @property
    def metadata(self) -> dict[str, int]:
        return {"iterations": 9}


ERRORS = {
    "throw": lambda: ValueError("Bad pixel count at https://me:hunter2@example.org/x"),
    "repeatable": lambda: DivergedError("The fit diverged"),
    "invalid": lambda: base.InvalidQuantumError("This makes no sense"),
    "nothing": lambda: base.NoWorkFound("Clouds"),
    "upstream": lambda: base.UpstreamFailureNoWorkFound("Half a frame"),
    "unprocessable": lambda: base.UnprocessableDataError("Daylight"),
}


class ScaleConnections(base.PipelineTaskConnections, dimensions=PER_DETECTOR):
    raw = types.Input(name="raw", storageClass=DICT, dimensions=PER_DETECTOR, doc="")
    scaled = types.Output(name="scaled", storageClass=DICT, dimensions=PER_DETECTOR, doc="")
    stars = types.Output(name="stars", storageClass="ArrowAstropy", dimensions=PER_DETECTOR, doc="")
    schema = types.InitOutput(name="schema", storageClass=DICT, doc="")


class ScaleConfig(base.PipelineTaskConfig, pipelineConnections=ScaleConnections):
    desk = Field[str]("The folder of the test's instructions.")
    amount = Field[int]("The factor.", default=1)


class Scale(base.PipelineTask):
    ConfigClass = ScaleConfig
    _DefaultName = "scale"

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.schema = {"unit": "adu"}

    def runQuantum(self, context: Any, inputs: Any, outputs: Any) -> None:
        data_id = context.quantum.dataId
        action = self.next_action(data_id["detector"])
        self.log.info("Trying to %s", action)
        self.metadata["seen"] = [os.environ.get(name, "") for name in ("OMP_NUM_THREADS", "LEFT_BY_A_TASK")]
        self.metadata["name"] = data_id.records["detector"].full_name
        value = context.get(inputs.raw)["value"] * self.config.amount
        if action == "partial":
            context.put({"value": -1}, outputs.scaled)
            error = DivergedError("Only half fitted")
            raise base.AnnotatedPartialOutputsError.annotate(error, self, log=self.log) from error
        if action in ERRORS:
            raise ERRORS[action]()
        self.misbehave(action)
        context.put({"value": value}, outputs.scaled)
        context.put(Table({"flux": [value + 0.5]}, units={"flux": "nJy"}), outputs.stars)

    def next_action(self, detector: int) -> str:
        file = Path(self.config.desk, f"scale-{detector}")
        action, *later = file.read_text().split("\n") if file.exists() else ["work"]
        if later:
            file.write_text("\n".join(later))
        event = {"event": "start", "label": "scale", "detector": detector, "pid": os.getpid()}
        with Path(self.config.desk, "trace").open("a") as trace:
            trace.write(json.dumps(event) + "\n")
        return action

    def misbehave(self, action: str) -> None:
        if action == "exit":
            sys.exit(3)
        if action == "segfault":
            ctypes.string_at(0)
        if action == "hang":
            child = subprocess.Popen(["sleep", "600"])
            Path(self.config.desk, "child").write_text(str(child.pid))
            # Through PyDLL the call keeps the interpreter's lock, as compiled code may.
            ctypes.PyDLL(None).sleep(600)
        if action == "hoard":
            bytearray(2**60)
        if action == "leak":
            LEAKED.append(b"x" * 600 * 2**20)
        if action == "killed":
            # This is all that a process sees of the system's remedy for a lack of memory.
            os.kill(os.getpid(), signal.SIGKILL)
        if action == "import":
            # Reading this file cannot tell which module is meant.
            getattr(importlib, "import_" + "module")("plugins.late")
        if action.startswith("flood"):
            for _ in range(int(action.split()[1])):
                print("x" * 2**20)
        if action == "meddle":
            os.environ["LEFT_BY_A_TASK"] = "yes"
            os.chdir(self.config.desk)


class TotalConnections(base.PipelineTaskConnections, dimensions=("instrument",)):
    doubled = types.Input(name="doubled", storageClass="DataFrame", dimensions=PER_DETECTOR, multiple=True, doc="")
    total = types.Output(name="total", storageClass=DICT, dimensions=("instrument",), doc="")
    schema = types.InitInput(name="schema", storageClass=DICT, doc="")


class TotalConfig(base.PipelineTaskConfig, pipelineConnections=TotalConnections):
    pass


class Total(base.PipelineTask):
    ConfigClass = TotalConfig
    _DefaultName = "total"

    def __init__(self, *, initInputs: dict[str, Any], **options: Any) -> None:
        super().__init__(**options)
        self.unit = initInputs["schema"]["unit"]

    def run(self, doubled: list[Any]) -> base.Struct:
        return base.Struct(total={"value": float(sum(frame["flux"].sum() for frame in doubled)), "unit": self.unit})
