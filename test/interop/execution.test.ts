import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { LONG, ours, PEER, peerRepo, peerScript, scratch, theirs } from "./peer.ts";

const pipeline = (name: string) => join(PEER, "pipelines", name);

describe.concurrent("running a pipeline gives the peer's datasets and values", () => {
  it.each(["survey.yaml", "troubled.yaml"])("%s on small", async (name) => {
    const { stdout } = await peerScript("compare_pipeline.py", ["run", "small", pipeline(name)]);
    expect(stdout).toMatch(/\d{3} passed, 0 failed/);
  });
});

describe.concurrent("work passes between the two implementations", () => {
  const scenarios = [
    "run-their-graph",
    ...(LONG ? ["run-their-old-graph", "batch", "finish-their-run", "their-provenance"] : []),
    "they-extend-our-run",
    "our-provenance",
    // Last, by when the first scenario has cached the answer that the two share.
    "they-run-our-graph",
  ];
  it.each(scenarios)("%s", async (scenario) => {
    expect((await peerScript("compare_handover.py", [scenario])).stdout).toContain("1 passed, 0 failed");
  });
});

const READ_RECORDS = `
import json, sys
from lsst.daf.butler import Butler
from lsst.pipe.base.log_capture import _ExecutionLogRecordsExtra
from lsst.pipe.base.quantum_reports import Report
from lsst.pipe.base.resource_usage import QuantumResourceUsage
butler = Butler.from_config(sys.argv[1], writeable=True, collections="out")
log = butler.get("isr_log", instrument="Cam", exposure=10010, detector=2)
extra = _ExecutionLogRecordsExtra.model_validate(log.extra)
metadata = butler.get("isr_metadata", instrument="Cam", exposure=10000, detector=2)
usage = QuantumResourceUsage.from_task_metadata(metadata)
report = Report.model_validate_json(open(sys.argv[2]).read())
facts = {
    "exception": extra.exception.message[:13],
    "earlier": [len(attempt.logs) > 0 for attempt in extra.previous_attempts],
    "last": log[-1].levelname,
    "usage": usage.memory > 1e7 and 0 <= usage.run_time < 60 and usage.run_time_cpu >= 0,
    "salt": butler.get("isr_config").salt,
    "packages": "skybutler" in butler.get("packages"),
    "statuses": sorted({quantum.status.value for quantum in report.quantaReports}),
}
butler.removeRuns(["out"])
print(json.dumps(facts))
`;

it("the peer reads our logs, metadata, configs, versions and summary, and can remove the run", async () => {
  const [repo, summary] = [await peerRepo("small"), join(scratch(), "summary.json")];
  const words = [
    "run",
    "-b",
    repo,
    "-i",
    "Cam/defaults",
    "--output-run",
    "out",
    "-p",
    pipeline("troubled.yaml#frames"),
  ];
  const more = [
    "-d",
    "instrument='Cam' AND detector=2",
    "--register-dataset-types",
    "--retries",
    "1",
    "--summary",
    summary,
  ];
  expect((await ours("pipetask", [...words, ...more], { mayFail: true })).status).toBe(1);
  expect((await ours("pipetask", [...words, ...more, "--resume"], { mayFail: true })).status).toBe(1);
  expect(JSON.parse((await theirs("python", ["-c", READ_RECORDS, repo, summary])).stdout)).toEqual({
    exception: "Probe failure",
    earlier: [true, true, true],
    last: "ERROR",
    usage: true,
    salt: 7,
    packages: true,
    statuses: ["failure", "skipped", "success"],
  });
});
