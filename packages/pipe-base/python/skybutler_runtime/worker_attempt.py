"""One attempt at one quantum. Python's own executor runs it, so its outputs, log and metadata are Python's."""

from __future__ import annotations

import errno
import logging
import os
import socket
import time
import traceback
from collections import deque
from collections.abc import Callable
from typing import Any
from uuid import UUID

from lsst.daf.butler import DatasetRef
from lsst.daf.butler.logging import ButlerLogRecord, ButlerLogRecords
from lsst.pipe.base import (
    ExecutionResources,
    InvalidQuantumError,
    PipelineTask,
    RepeatableQuantumError,
    TaskFactory,
    TaskMetadata,
)
from lsst.pipe.base.pipeline_graph import TaskNode
from lsst.pipe.base.single_quantum_executor import SingleQuantumExecutor
from lsst.utils.introspection import get_full_type_name

from .worker_allowed import AllowedPackages
from .worker_butler import Repository, StagingButler
from .worker_quanta import QuantumUnpacker
from .worker_secrets import without_secrets

Json = dict[str, Any]

TAIL_LINES = 8
# The command reads each message whole, so a huge one is cut. The stored log keeps all of it.
LONGEST_MESSAGE = 2**20
DISK_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
NOT_WRITABLE = (errno.EACCES, errno.EPERM, errno.EROFS)


def _cleaned(record: ButlerLogRecord) -> ButlerLogRecord:
    if "://" not in record.message and not record.exc_info:
        return record
    return record.model_copy(update=without_secrets({"message": record.message, "exc_info": record.exc_info}))


class LogForwarder(logging.Handler):
    """Passes a task's messages on as they are logged, so that they are seen even if the process then dies."""

    def __init__(self, send: Callable[[Json], None]) -> None:
        super().__init__()
        self._send = send
        self.tail: deque[str] = deque(maxlen=TAIL_LINES)

    def emit(self, record: logging.LogRecord) -> None:
        # The command's progress display says what the executor's own messages would.
        if record.name == SingleQuantumExecutor.__module__:
            return
        entry = _cleaned(ButlerLogRecord.from_record(record))
        cut = {"message": entry.message[:LONGEST_MESSAGE], "exc_info": (entry.exc_info or "")[:LONGEST_MESSAGE] or None}
        entry = entry.model_copy(update=cut)
        self.tail.extend(f"{entry.levelname} {entry.name}: {entry.message}".split("\n")[:TAIL_LINES])
        self._send({"kind": "log", "record": entry.model_dump(mode="json", exclude_none=True)})


class ErrorKeepingTaskFactory(TaskFactory):
    """Keeps the error of a task's constructor, which the executor hides behind an `UnboundLocalError` of its own."""

    error: BaseException | None = None

    def makeTask(self, *arguments: Any, **options: Any) -> PipelineTask:
        try:
            return super().makeTask(*arguments, **options)
        except BaseException as error:
            self.error = error
            raise


def _storage_remedy(error: BaseException | None) -> str | None:
    """What to do about a full or unwritable disk, if that is what caused the error."""
    while error is not None:
        if isinstance(error, OSError) and error.errno in DISK_FULL:
            return "The disk or its quota is full: free some space"
        if isinstance(error, OSError) and error.errno in NOT_WRITABLE:
            return "The folder is not writable: correct its permissions"
        error = error.__cause__
    return None


def _describe(error: BaseException) -> str:
    """The message with those of its causes, since a formatter's error alone says only that it failed."""
    message = "\n".join([str(error), *getattr(error, "__notes__", ())])
    cause = error.__cause__
    return message if cause is None else f"{message}\nCaused by {get_full_type_name(cause)}: {_describe(cause)}"


class Attempt:
    """`own_metadata` gives what Skybutler adds to the metadata of a success, and is called after the task has run."""

    def __init__(
        self,
        job: Json,
        task: TaskNode,
        settings: Json,
        previous_quantum: str | None,
        own_metadata: Callable[[], Json],
    ) -> None:
        self._job = job
        self._task = task
        self._settings = settings
        self._previous_quantum = previous_quantum
        self._own_metadata = own_metadata
        self._worker = f"{socket.gethostname()}:{os.getpid()}"
        self._butler: StagingButler | None = None
        self._caveats = 0
        self.error: BaseException | None = None

    def run(
        self,
        repository: Repository,
        unpacker: QuantumUnpacker,
        send: Callable[[Json], None],
        allowed: AllowedPackages | None,
    ) -> Json:
        """Give the job's result, however the task ends."""
        job, settings = self._job, self._settings
        start = time.time()
        forwarder = LogForwarder(send)
        factory = ErrorKeepingTaskFactory()
        logging.getLogger().addHandler(forwarder)
        try:
            if allowed:
                for formatter in {record["formatter"] for record in job["records"]}:
                    allowed.resolve(formatter)
            quantum = unpacker.unpack(job, self._task)
            self._butler = repository.butler_for(quantum, job["staging"], unpacker.dataset_types, self._amend)
            SingleQuantumExecutor(
                butler=self._butler,
                task_factory=factory,
                enable_lsst_debug=settings["debug"],
                resources=ExecutionResources(num_cores=job["cores"], max_mem=job.get("memory")),
                assume_no_existing_outputs=True,
                raise_on_partial_outputs=settings["raiseOnPartialOutputs"],
                job_metadata=settings.get("jobMetadata"),
            ).execute(self._task, quantum, UUID(job["quantumId"]))
        except BaseException as error:  # A task that calls `sys.exit` has failed like any other.
            self.error = factory.error or error
        finally:
            logging.getLogger().removeHandler(forwarder)
        attempt = {"worker": self._worker, "start": round(start * 1000), "end": round(time.time() * 1000)}
        if self.error is None:
            return {"attempt": attempt | {"caveats": self._caveats}, "files": self._files()}
        failure = self._failure(self.error) | {"logTail": list(forwarder.tail)}
        return {"attempt": attempt | {"caveats": 0, "failure": failure}, "files": self._files()}

    def _amend(self, value: Any, ref: DatasetRef) -> Any:
        """Add to the metadata what `--reuse` needs, and to the log the attempts that other workers have made."""
        name = ref.datasetType.name
        if name == self._task.metadata_output.dataset_type_name:
            self._caveats = value["quantum"]["caveats"]
            own = {"skybutler_worker": self._worker, "skybutler_hash": self._job["hash"], **self._own_metadata()}
            for key, item in own.items():
                value[f"quantum.{key}"] = item
            if "://" in value.model_dump_json():
                return TaskMetadata.model_validate(without_secrets(value.model_dump()))
        elif self._task.log_output and name == self._task.log_output.dataset_type_name:
            extra = without_secrets(dict(value.extra))
            extra["previous_attempts"] = self._job["earlierAttempts"]
            # Only the last one is named, since a list of all would make a worker's logs grow with each quantum.
            extra["previous_process_quanta"] = [self._previous_quantum] if self._previous_quantum else []
            return ButlerLogRecords.from_records(map(_cleaned, value), extra=extra)
        return value

    def _files(self) -> list[Json]:
        """Python writes the metadata before the log. Here it comes last, since it marks the success."""
        files = self._butler.staged_files() if self._butler else []
        outputs = {name: {id for id, *_ in refs} for name, _, refs in self._job["outputs"]}
        metadata = outputs.get(self._task.metadata_output.dataset_type_name, ())
        last = [file for file in files if file["record"]["datasetId"] in metadata]
        return [file for file in files if file not in last] + (last if self.error is None else [])

    def _failure(self, error: BaseException) -> Json:
        kind, message = "error", _describe(error)
        remedy = _storage_remedy(error) if self._butler and error is self._butler.write_error else None
        if remedy:
            kind, message = "storage", f"{message}\n{remedy}, then resume."
        elif isinstance(error, InvalidQuantumError):
            kind = "invalid"
        elif isinstance(error, RepeatableQuantumError):
            kind = "repeatable"
        stack = "".join(traceback.format_exception(error))
        details = {"kind": kind, "className": get_full_type_name(error), "message": message, "stack": stack}
        return {key: text[:LONGEST_MESSAGE] for key, text in without_secrets(details).items()}
