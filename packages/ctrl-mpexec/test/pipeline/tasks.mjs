// Three small tasks that misbehave on demand. A file `<label>-<detector>` on the desk holds one action a line: each
// attempt takes the first, and the last stays. Every attempt also appends to `trace` on the desk.
import { appendFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import * as base from "@skybutler/pipe-base";
import * as z from "zod";

const perDetector = ["instrument", "detector"];
const dict = (name, dimensions, more) => ({ name, storageClass: "StructuredDataDict", dimensions, ...more });
const config = z.strictObject({ desk: z.string(), amount: z.number().default(1), pause: z.number().default(0) });

const throws = (error) => () => Promise.reject(error);
const actions = {
  work: () => {},
  throw: ({ dataId }) => Promise.reject(new RangeError(`Bad pixel count on detector ${dataId.get("detector")}`)),
  repeatable: throws(new base.AlgorithmError("The fit diverged", { iterations: 9 })),
  invalid: throws(new base.InvalidQuantumError("This makes no sense")),
  nothing: throws(new base.NoWorkFound("Clouds")),
  upstream: throws(new base.UpstreamFailureNoWorkFound("Half a frame")),
  unprocessable: throws(new base.UnprocessableDataError("Daylight")),
  exit: () => process.exit(3),
  segfault: () => process.kill(process.pid, "SIGKILL"),
  unhandled: () => void Promise.reject(new Error("Nobody caught me")),
  // The error comes once the quantum is over, as the next one begins.
  timebomb({ config }) {
    setInterval(() => {
      if (readFileSync(join(config.desk, "trace"), "utf8").includes('"detector":1')) throw new Error("Too late");
    }, 1);
  },
  wait: () => sleep(600_000),
  async gate({ config }) {
    while (!existsSync(join(config.desk, "gate"))) await sleep(10);
  },
  spin() {
    for (;;);
  },
  toil() {
    for (const end = performance.now() + 200; performance.now() < end; );
  },
  hoard() {
    for (const kept = []; ; ) kept.push(new Array(1e5).fill(Math.random()));
  },
  async big() {
    const pixels = new Uint8Array(150e6).fill(1);
    await sleep(60);
    return pixels.length;
  },
  chatter: ({ log }) => log.info("星 ".repeat(15_000)),
  rant: ({ log }) => log.info("星".repeat(50_000)),
  print: () => console.log("Hello from a task"),
  async partial({ context, outputRefs, task }) {
    await context.put({ value: -1, attempt: "partial" }, outputRefs.scaled);
    throw base.AnnotatedPartialOutputsError.annotate(new base.AlgorithmError("Only half fitted"), task);
  },
};

async function behave(label, quantum) {
  const { desk, pause } = quantum.config;
  const detector = quantum.dataId.get("detector") ?? null;
  const trace = (event) =>
    appendFileSync(join(desk, "trace"), `${JSON.stringify({ event, label, detector, pid: process.pid })}\n`);
  const file = join(desk, `${label}-${detector}`);
  const [action, ...later] = existsSync(file) ? readFileSync(file, "utf8").split("\n") : ["work"];
  if (later.length > 0) writeFileSync(file, later.join("\n"));
  quantum.log.debug(`About to ${action}`);
  if (action !== "work") quantum.log.info(`Trying to ${action}`);
  trace("start");
  if (pause > 0) await sleep(pause);
  await actions[action](quantum);
  trace("end");
}

const scaling = {
  dimensions: perDetector,
  config,
  inputs: { raw: base.input(dict("raw", perDetector)) },
  outputs: { scaled: base.output(dict("scaled", perDetector)), twin: base.output(dict("twin", perDetector)) },
  initOutputs: { schema: base.initOutput({ name: "schema", storageClass: "StructuredDataDict" }) },
  init: () => ({ schema: { unit: "adu" } }),
  async run(quantum) {
    await behave("scale", quantum);
    quantum.metadata.set("cores", quantum.context.resources.numCores);
    const scaled = { value: quantum.inputs.raw.value * quantum.config.amount, attempt: crypto.randomUUID() };
    return { scaled, twin: scaled };
  },
};

export const Scale = base.defineTask({ name: "scale", ...scaling });
export const LoneScale = base.defineTask({ ...scaling, canMultiprocess: false });
export const NewScale = base.defineTask({ ...scaling, version: "2" });

export const Shift = base.defineTask({
  dimensions: perDetector,
  config,
  inputs: { scaled: base.input(dict("scaled", perDetector)) },
  initInputs: { schema: base.initInput({ name: "schema", storageClass: "StructuredDataDict" }) },
  outputs: { shifted: base.output(dict("shifted", perDetector)) },
  async run(quantum) {
    await behave("shift", quantum);
    const { inputs, config, task, dataId } = quantum;
    const name = dataId.record("detector").full_name;
    return { shifted: { value: inputs.scaled.value + config.amount, unit: task.initInputs.schema.unit, name } };
  },
});

export const Total = base.defineTask({
  dimensions: ["instrument"],
  config,
  inputs: { shifted: base.input(dict("shifted", perDetector, { multiple: true })) },
  outputs: { total: base.output(dict("total", ["instrument"])) },
  async run(quantum) {
    await behave("total", quantum);
    const { shifted } = quantum.inputs;
    return { total: { value: shifted.reduce((sum, { value }) => sum + value, 0), count: shifted.length } };
  },
});

export const backwards = {
  fixupGraph(graph, addDependency) {
    const nodes = graph.getNodesForTask("scale");
    for (let at = 1; at < nodes.length; at++) addDependency(nodes[at], nodes[at - 1]);
  },
};
