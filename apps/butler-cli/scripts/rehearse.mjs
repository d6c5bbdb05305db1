// Runs the everyday commands on a tiny simulated night, so that keep-compiled.cjs can store the code that they use.
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { simulateNight, writeFitsImage } from "@skybutler/analysis-tools";

const PIPELINE = `description: Two steps that need no inputs but the frames' records.
tasks:
  each:
    class: "@skybutler/pipe-base/testing#ProbeTask"
    config:
      dimensions: [instrument, exposure]
      outputs:
        part: instrument exposure
  all:
    class: "@skybutler/pipe-base/testing#ProbeTask"
    config:
      dimensions: [instrument, day_obs]
      inputs:
        part: instrument exposure many
      outputs:
        whole: instrument day_obs
`;

const PLAN = "-b repo -p pipeline.yaml -i raw/all -d exposure.exposure_time>=0";

/** Whose code to keep, and the command. */
const STEPS = [
  ["worker", "pipetask reduce frames -b other"],
  ["command", "pipetask reduce frames -b repo --export out"],
  ["command", `pipetask qgraph ${PLAN} --output-run planned -q plan.qg`],
  ["worker", `pipetask run ${PLAN} --output-run first --register-dataset-types`],
  ["command", `pipetask run ${PLAN} --output-run second`],
  ["command", "butler query-collections repo"],
  ["command", "butler query-datasets repo raw --collections raw/all"],
  ["command", "butler query-data-ids repo exposure detector --where exposure.exposure_time>0"],
  ["command", "butler export repo exported -d raw --collections raw/all"],
  ["command", "butler create copy"],
  ["command", "butler import copy exported"],
];

/** @param {string} cwd */
function runSteps(cwd) {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(SKYBUTLER|DAF_BUTLER)_/.test(name));
  const NODE_OPTIONS = `--require ${JSON.stringify(resolve("scripts/keep-compiled.cjs"))}`;
  for (const [REHEARSED, line] of STEPS) {
    const [program, ...words] = line.split(" ");
    const env = { ...Object.fromEntries(inherited), NODE_OPTIONS, REHEARSED };
    execFileSync(process.execPath, [resolve("bin", `${program}.js`), ...words], { cwd, env, stdio: "pipe" });
  }
}

export function rehearse() {
  const folder = mkdtempSync(join(tmpdir(), "skybutler-rehearsal-"));
  try {
    for (const { path, image } of simulateNight({ width: 200, height: 160, frames: 3 }).frames) {
      const file = join(folder, "frames", path);
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, writeFitsImage(image, { type: "uint16" }));
    }
    writeFileSync(join(folder, "pipeline.yaml"), PIPELINE);
    runSteps(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
