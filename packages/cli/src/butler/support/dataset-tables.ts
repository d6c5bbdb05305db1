import type { Butler, Cell, DatasetRef } from "@skybutler/daf-butler";
import { withoutSecrets } from "@skybutler/daf-butler/internal";
import { dimensionColumns, naturalOrder, type ResultTable, sortRows, textColumns } from "./results.ts";

function tableOf(name: string, refs: readonly DatasetRef[], sort: boolean, uris?: readonly string[]): ResultTable {
  const { dimensions } = refs[0]!.dataId;
  const rows = refs.map(({ run, id, dataId }, index) => {
    const row: Cell[] = [name, run, id, ...dataId.values];
    if (uris) row.push(uris[index]);
    return row;
  });
  return {
    columns: [
      ...textColumns("type", "run", "id"),
      ...dimensionColumns(dimensions),
      ...(uris ? textColumns("URI") : []),
    ],
    rows: sort ? sortRows(rows, [1, ...naturalOrder(dimensions).map((at) => at + 3)]) : rows,
  };
}

/** One table for each list of datasets of one type. */
export function datasetTables(groups: readonly (readonly DatasetRef[])[], sort = true): ResultTable[] {
  return groups.map((refs) => tableOf(refs[0]!.datasetType.name, refs, sort));
}

/**
 * Like `datasetTables`, with a column of URIs. A dataset that is stored as several files appears in one table for each
 * component.
 */
export async function uriTables(
  butler: Butler,
  groups: readonly (readonly DatasetRef[])[],
  sort: boolean,
): Promise<ResultTable[]> {
  const found = await butler.getManyUris(groups.flat(), { predict: true });
  const files = new Map<string, { refs: DatasetRef[]; uris: string[] }>();
  const add = (name: string, ref: DatasetRef, uri: string): void => {
    if (!files.has(name)) files.set(name, { refs: [], uris: [] });
    files.get(name)!.refs.push(ref);
    files.get(name)!.uris.push(withoutSecrets(uri));
  };
  for (const ref of groups.flat()) {
    const { primary, components } = found.get(ref)!;
    if (primary) add(ref.datasetType.name, ref, primary);
    for (const [component, uri] of Object.entries(components)) add(`${ref.datasetType.name}.${component}`, ref, uri);
  }
  return [...files.keys()].sort().map((name) => tableOf(name, files.get(name)!.refs, sort, files.get(name)!.uris));
}
