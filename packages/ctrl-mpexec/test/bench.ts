// A small repository with a three-task pipeline, shared by the tests of the library and of the commands.
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Butler, checkRepository, DatasetType } from "@skybutler/daf-butler";
import { AllDimensionsQuantumGraphBuilder, Pipeline, registerPipeBaseStorage } from "@skybutler/pipe-base";
import { expect, onTestFinished } from "vitest";

export const TASKS = join(import.meta.dirname, "pipeline/tasks.mjs");

type Shape = {
  detectors?: number | string[];
  pause?: number;
  scaleClass?: string;
  whenFinished?: typeof onTestFinished;
};
export type Trace = { event: "start" | "end"; label: string; detector: number | null; pid: number };
export type Bench = Awaited<ReturnType<typeof makeBench>>;

/** Detector n has the raw value n + 1, so three undisturbed ones total 9. */
export async function makeBench({
  detectors = 3,
  pause = 0,
  scaleClass = "Scale",
  whenFinished = onTestFinished,
}: Shape = {}) {
  const folder = mkdtempSync(join(tmpdir(), "skybutler-run-"));
  const [repo, desk, file] = [join(folder, "repo"), join(folder, "desk"), join(folder, "pipeline.yaml")];
  registerPipeBaseStorage();
  mkdirSync(desk);
  const butler = await Butler.create(repo);
  whenFinished(async () => {
    await butler.close();
    rmSync(folder, { recursive: true, force: true });
  });

  async function addDetector(id: number, name = `D${id}`) {
    await butler.registry.insertDimensionData("detector", [{ instrument: "Cam", id, full_name: name }]);
    await butler.put({ value: id + 1 }, "raw", { instrument: "Cam", detector: id }, { run: "raws" });
  }
  await butler.transaction(async () => {
    const dimensions = butler.dimensions.conform(["detector"]);
    await butler.registry.insertDimensionData("instrument", [{ name: "Cam" }]);
    await butler.registerDatasetType(new DatasetType({ name: "raw", dimensions, storageClass: "StructuredDataDict" }));
    await butler.registry.registerRun("raws");
    const names = typeof detectors === "number" ? Array.from({ length: detectors }, () => undefined) : detectors;
    for (const [id, name] of names.entries()) await addDetector(id, name);
  });

  function writePipeline(amounts: Record<string, number> = {}, scale = scaleClass) {
    const classes = Object.entries({ scale, shift: "Shift", total: "Total" });
    const task = (label: string, name: string) => ({
      class: `${TASKS}#${name}`,
      config: { desk, pause, amount: amounts[label] ?? 1 },
    });
    const tasks = Object.fromEntries(classes.map(([label, name]) => [label, task(label, name)]));
    writeFileSync(file, JSON.stringify({ description: "A test.", tasks }));
  }
  writePipeline();
  let traced = 0;

  /** Opens the repository anew, so as to see what other processes did. */
  async function look<T>(read: (fresh: Butler) => Promise<T>): Promise<T> {
    const fresh = await Butler.open(repo);
    return read(fresh).finally(() => fresh.close());
  }

  return {
    folder,
    repo,
    desk,
    file,
    butler,
    look,
    addDetector,
    writePipeline,
    /** The words of `pipetask run` but for the output. */
    words: ["run", "-b", repo, "-p", file, "-i", "raws", "--register-dataset-types"],
    tell: (quantum: string, ...actions: string[]) => writeFileSync(join(desk, quantum), actions.join("\n")),
    /** What the tasks did since the last call. */
    takeTrace(): Trace[] {
      const path = join(desk, "trace");
      const lines = existsSync(path) ? readFileSync(path, "utf8").split("\n").slice(0, -1) : [];
      const fresh = lines.slice(traced);
      traced = lines.length;
      return fresh.map((line) => JSON.parse(line));
    },
    async plan({ inputCollections = ["raws"], outputRun = "out" } = {}, clobber = false) {
      const pipeline = await (await Pipeline.fromUri(file)).toGraph();
      return new AllDimensionsQuantumGraphBuilder(pipeline, butler, { inputCollections, outputRun, clobber }).build();
    },
    total: (collection = "out") =>
      look((fresh) => fresh.get("total", { instrument: "Cam" }, { collections: [collection] })),
    chain: (name: string) => look(async ({ registry }) => (await registry.getCollection(name)).children),
    /** Every dataset that a search finds, with its value if a task made it. */
    contents: (collection = "out") =>
      look(async (fresh) => {
        const found: Record<string, unknown> = {};
        for (const type of await fresh.registry.queryDatasetTypes()) {
          if (type.name.startsWith("skybutler_")) continue;
          for (const ref of await fresh.query().datasets(type, [collection], { findFirst: true }).toArray()) {
            const value = await fresh.get<Record<string, unknown>>(ref);
            found[`${type.name} ${ref.dataId.get("detector") ?? ""}`.trim()] =
              type.storageClass === "StructuredDataDict" ? value : true;
          }
        }
        for (const [key, value] of Object.entries(found).filter(([key]) => key.startsWith("scaled"))) {
          // The two outputs of a quantum must come from one attempt.
          const twin = key.replace("scaled", "twin");
          if (twin in found) expect(found[twin]).toEqual(value);
          for (const name of twin in found ? [key, twin] : [key]) found[name] = (value as { value: number }).value;
        }
        return found;
      }),
    check: () => look((fresh) => checkRepository(fresh)),
  };
}

/** The quanta that began, as "scale-0", in order of name. */
export const started = (trace: Trace[]) =>
  trace
    .flatMap(({ event, label, detector }) => (event === "start" ? [[label, detector ?? []].flat().join("-")] : []))
    .sort();

/** The most quanta that were under way at once. */
export function mostAtOnce(trace: Trace[]): number {
  let running = 0;
  return Math.max(...trace.map(({ event }) => (event === "start" ? ++running : --running)));
}

/** A zombie, which only waits to be collected, does not count. */
export function isRunning(pid: number): boolean {
  try {
    return (
      process.kill(pid, 0) && !(existsSync("/proc/self") && /\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8")))
    );
  } catch {
    return false;
  }
}
