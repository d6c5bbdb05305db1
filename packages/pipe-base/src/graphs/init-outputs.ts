import {
  type Butler,
  ConflictingDefinitionError,
  type DatasetRef,
  type LimitedButler,
  type Packages,
  QuantumBackedButler,
} from "@skybutler/daf-butler";
import manifest from "@skybutler/pipe-base/package.json" with { type: "json" };
import { StoredConfig } from "../model/stored-config.ts";
import type { TaskNode } from "../model/task-node.ts";
import { type InitDatasets, isFullButler } from "../model/task-runtime.ts";
import { configWithoutSecrets } from "../support/secrets.ts";
import type { GraphContents } from "./contents/contents.ts";
import { GLOBAL_INIT } from "./store/graph-store.ts";

const ADVICE = "A run holds one version of each; write to a new run.";

/** Where each butler that `makeInitQbb` made has its repository, which such a butler does not tell. */
const repositories = /* @__PURE__ */ new WeakMap<LimitedButler, InitDatasets["repository"]>();

const repositoryOf = ({ config }: Butler): InitDatasets["repository"] =>
  config.file ? { uri: config.file } : undefined;

const byName = (refs: DatasetRef[], name: string): DatasetRef | undefined =>
  refs.find(({ datasetType }) => datasetType.name === name);

function tasksWithInit({ pipelineGraph, store }: GraphContents): TaskNode[] {
  return [...pipelineGraph.tasks.values()].filter(({ label }) => store.inits.has(label));
}

function alreadyExists(ref: DatasetRef): ConflictingDefinitionError {
  return new ConflictingDefinitionError(
    `The run "${ref.run}" already holds ${ref.datasetType.name}. Extend the run (--extend-run), or write to a new one.`,
  );
}

export function globalInitOutputs(contents: GraphContents): DatasetRef[] {
  return Array.from(contents.store.inits.get(GLOBAL_INIT)?.outputs ?? [], (dataset) => contents.ref(dataset));
}

/** Compares all before it writes any, so that a conflict leaves the run as it was. */
export async function writeConfigs(contents: GraphContents, butler: LimitedButler, compare: boolean): Promise<void> {
  const missing: [string, DatasetRef][] = [];
  for (const task of tasksWithInit(contents)) {
    const ref = byName(contents.initRefs(task.label, "outputs"), task.init.configOutput.datasetTypeName);
    if (!ref) continue;
    const text = configWithoutSecrets(task.configText);
    if (!(await butler.stored(ref))) missing.push([text, ref]);
    else if (!compare) throw alreadyExists(ref);
    else {
      const stored = new StoredConfig(configWithoutSecrets(String(await butler.get(ref))));
      const differences = stored.differences(new StoredConfig(text));
      if (differences.length === 0) continue;
      throw new ConflictingDefinitionError(
        `The config of "${task.label}" differs from the one in the run "${ref.run}" (stored != new):\n  ${differences.join("\n  ")}\n${ADVICE}`,
      );
    }
  }
  for (const [config, ref] of missing) await butler.put(config, ref);
}

export async function writePackages(contents: GraphContents, butler: LimitedButler, compare: boolean): Promise<void> {
  const ref = byName(globalInitOutputs(contents), "packages");
  if (!ref) return;
  await contents.pipelineGraph.importTasks({ language: "python" });
  const current: Packages = {};
  for (const task of tasksWithInit(contents)) {
    if (task.isImported) Object.assign(current, await task.runtime.packageVersions());
  }
  Object.assign(current, { skybutler: manifest.version, node: process.versions.node });
  let stored: Packages = {};
  if (await butler.stored(ref)) {
    if (!compare) throw alreadyExists(ref);
    stored = (await butler.get(ref)) as Packages;
    const changed = Object.keys(current).filter((name) => name in stored && stored[name] !== current[name]);
    if (changed.length > 0) {
      const changes = changed.map((name) => `${name} ${stored[name]}, now ${current[name]}`).join("; ");
      throw new ConflictingDefinitionError(
        `The run "${ref.run}" was begun with other software (${changes}). Write to a new run, or pass --no-versions.`,
      );
    }
    if (Object.keys(current).every((name) => name in stored)) return;
    await butler.pruneDatasets([ref], { unstore: true, purge: true });
  }
  await butler.put({ ...stored, ...current }, ref);
}

/** Constructs, in order, just the tasks that have init outputs still to write. */
export async function writeInitOutputs(contents: GraphContents, butler: LimitedButler, skip: boolean): Promise<void> {
  const pending = new Map<TaskNode, [connection: string, ref: DatasetRef][]>();
  for (const task of tasksWithInit(contents)) {
    for (const [connection, edge] of task.init.outputs) {
      const ref = byName(contents.initRefs(task.label, "outputs"), edge.datasetTypeName);
      if (!ref) continue;
      if (!(await butler.stored(ref))) pending.set(task, [...(pending.get(task) ?? []), [connection, ref]]);
      else if (!skip) throw alreadyExists(ref);
    }
  }
  await contents.pipelineGraph.importTasks({ labels: Array.from(pending.keys(), ({ label }) => label) });
  for (const [{ label }, outputs] of pending) {
    const { init, runtime } = contents.task(label);
    const refs = contents.initRefs(label, "inputs");
    await runtime.writeInitOutputs({
      butler,
      repository: isFullButler(butler) ? repositoryOf(butler) : repositories.get(butler),
      datasetTypes: [...contents.store.datasetTypes.values()],
      inputs: new Map(Array.from(init.inputs, ([name, edge]) => [name, byName(refs, edge.datasetTypeName)!])),
      outputs: new Map(outputs),
    });
  }
}

export async function makeInitQbb(
  contents: GraphContents,
  repo: string,
  searchPaths?: readonly string[],
): Promise<QuantumBackedButler> {
  const { store, pipelineGraph } = contents;
  const outputs = [...store.inits.values()].flatMap((init) => [...init.outputs]);
  const inputs = [...store.inits.values()].flatMap((init) => [...init.inputs]).filter((d) => !outputs.includes(d));
  const ids = (datasets: number[]): string[] => datasets.map((dataset) => store.refs.ids.get(dataset));
  const butler = await QuantumBackedButler.fromPredicted(repo, {
    inputs: ids(inputs),
    outputs: ids(outputs),
    datastoreRecords: contents.datastoreRecordsOf(inputs),
    dimensions: pipelineGraph.universe,
    datasetTypes: [...store.datasetTypes.values()],
    searchPaths,
  });
  repositories.set(butler, { uri: repo, searchPaths });
  return butler;
}
