import { fileURLToPath } from "node:url";
import { type DataCoordinate, formatDataId, stringifyJson } from "@skybutler/daf-butler";
import { StoredConfig, type Trace, type TracedDataset } from "@skybutler/pipe-base";

const PACKAGES_SHOWN = 6;

/** A data ID to put after a name, with a space before it unless it is empty. */
const dataIdSuffix = (dataId: DataCoordinate): string => ` ${formatDataId(dataId, "words")}`.trimEnd();

function pathOf(uri: string | undefined): string {
  if (uri === undefined) return "(no longer stored)";
  return uri.startsWith("file:") ? fileURLToPath(uri) : uri;
}

/** A branch of the tree: its own line, and a way to list the branches below it. */
type Branch = readonly [line: string, below: () => Branch[]];

function* draw(branches: readonly Branch[], indent: string | undefined): Generator<string> {
  for (const [position, [line, below]] of branches.entries()) {
    const isLast = position === branches.length - 1;
    yield indent === undefined ? line : `${indent}${isLast ? "└─" : "├─"} ${line}`;
    yield* draw(below(), indent === undefined ? "" : indent + (isLast ? "   " : "│  "));
  }
}

/** A line for each dataset. One that is reached twice is opened only the first time. */
export function traceTree({ root, datasets, quanta }: Trace, downstream: boolean): Generator<string> {
  const opened = new Set<string>();
  const branch = (
    { id, datasetType, dataId, run, uri, quanta: linked, isCut }: TracedDataset,
    maker?: string,
  ): Branch => {
    const steps = linked.map((quantum) => quanta.get(quantum)!);
    const by = downstream ? maker : steps[0]?.taskLabel;
    const isRepeat = steps.length > 0 && opened.has(id);
    opened.add(id);
    const isSource = !downstream && steps.length === 0;
    const note = isRepeat
      ? "  (opened elsewhere)"
      : isCut
        ? "  ..."
        : isSource || id === root
          ? `  ${pathOf(uri)}`
          : "";
    const below = (): Branch[] =>
      (isRepeat ? [] : steps).flatMap(({ taskLabel, dataId: own, run, status, datasets: ids }): Branch[] => {
        if (!downstream || ids.length > 0) return ids.map((next) => branch(datasets.get(next)!, taskLabel));
        return [[`(${taskLabel}${dataIdSuffix(own)} in ${run} wrote nothing: ${status.toLowerCase()})`, () => []]];
      });
    return [`${datasetType}${dataIdSuffix(dataId)}  [${run}${by ? `, by ${by}` : ""}]${note}`, below];
  };
  return draw([branch(datasets.get(root)!)], undefined);
}

/** How many datasets of each type there are besides the first. */
export function traceCounts({ root, datasets }: Trace): string {
  const counts = new Map<string, number>();
  for (const { id, datasetType } of datasets.values())
    if (id !== root) counts.set(datasetType, (counts.get(datasetType) ?? 0) + 1);
  return Array.from(counts, ([name, count]) => `${count} ${name}`).join(", ");
}

export function* traceSoftware({ runs }: Trace, withConfigs: boolean): Generator<string> {
  for (const [run, { packages, tasks }] of runs) {
    const versions = Object.entries(packages).map(([name, version]) => `${name} ${version}`);
    const more =
      versions.length > PACKAGES_SHOWN ? ` and ${versions.length - PACKAGES_SHOWN} more (see --format json)` : "";
    yield `\nRun ${run}: ${versions.slice(0, PACKAGES_SHOWN).join(", ") || "no versions recorded"}${more}`;
    for (const [label, { taskClassName, version, config }] of tasks) {
      yield `  ${label}: ${taskClassName}${version ? `, version ${version}` : ""}`;
      for (const [field, value] of withConfigs ? new StoredConfig(config).fields : [])
        if (!/^(connections\.|saveLogOutput$)/.test(field)) yield `    ${field} = ${stringifyJson(value)}`;
    }
  }
}

export function traceJson({ root, datasets, quanta, runs }: Trace): string {
  const plain = <T extends { dataId: DataCoordinate }>(nodes: Iterable<T>): object[] =>
    Array.from(nodes, (node) => ({ ...node, dataId: node.dataId.required }));
  return stringifyJson(
    { root, datasets: plain(datasets.values()), quanta: plain(quanta.values()), runs },
    { indent: 2 },
  );
}
