import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, join, relative, resolve, sep } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { type Butler, type DatasetRef, InvalidArgumentError, parseDatasetId } from "@skybutler/daf-butler";
import { datastoreOf } from "@skybutler/daf-butler/internal";
import { UsageError } from "../../framework/index.ts";

const UUID = /^[0-9a-f]{8}(-?[0-9a-f]{4}){3}-?[0-9a-f]{12}$/i;

function only(refs: readonly DatasetRef[], what: string, advice: string): DatasetRef {
  if (refs.length === 1) return refs[0]!;
  const listed = refs
    .slice(0, 5)
    .map(({ id, datasetType, dataId, run }) => `\n  ${id}  ${datasetType.name} ${dataId} in ${run}`);
  const more = refs.length > 5 ? `\n  and ${refs.length - 5} more` : "";
  throw new InvalidArgumentError(`${refs.length || "No"} datasets match ${what}. ${advice}${listed.join("")}${more}`);
}

/**
 * Finds the datasets stored in a file. A record holds the path from the datastore's root, or the URI of a file ingested
 * in place, so both are tried.
 */
async function byFile(butler: Butler, word: string): Promise<DatasetRef[]> {
  const isRemote = /^\w+:\/\//.test(word) && !word.startsWith("file:");
  const path = word.startsWith("file:") ? fileURLToPath(word) : resolve(word);
  const real = (location: string): string => (existsSync(location) ? realpathSync(location) : location);
  const spellings = isRemote ? [] : [path, join(real(dirname(path)), basename(path)), real(path)];
  const ids: string[] = [];
  for (const { settings, records } of datastoreOf(butler).fileStores) {
    const inside = spellings.flatMap((own) =>
      [settings.root, real(settings.root)].map((root) => relative(root, own).split(sep).join("/")),
    );
    const outside = spellings.flatMap((own) => [own, `file://${own}`, pathToFileURL(own).href]);
    const paths = new Set([...inside, ...outside, word, word.replace(`${settings.root}/`, "")]);
    for (const { datasetId } of await records.atPaths([...paths])) ids.push(datasetId);
  }
  return butler.registry.getDatasets(new Set(ids));
}

/** The one dataset that a UUID, the path of its file, or a type and `key=value` words name. */
export async function identifyDataset(
  butler: Butler,
  word: string,
  dataIdWords: readonly string[],
  { collections, where }: { readonly collections: readonly string[]; readonly where: string },
): Promise<DatasetRef> {
  if (UUID.test(word)) {
    const id = parseDatasetId(word);
    return only(await butler.registry.getDatasets([id]), `the id ${id}`, 'See the ids with "butler query-datasets".');
  }
  if (!(await butler.registry.findDatasetType(word)) && (/[\\/.]/.test(word) || existsSync(word))) {
    const advice = "Name a file inside the repository, or else the dataset's id, or its type and data ID.";
    return only(await byFile(butler, word), `the file ${word}`, advice);
  }
  const type = await butler.getDatasetType(word);
  const values = dataIdWords.map((pair) => {
    const [, name, text] = /^\s*(\w+)\s*=\s*(.*?)\s*$/s.exec(pair) ?? [];
    if (name === undefined || text === undefined)
      throw new UsageError(`"${pair}" is no part of a data ID. Write it as key=value.`);
    if (butler.dimensions.element(name).primaryKey?.type !== "int")
      return [name, text.replace(/^(['"])(.*)\1$/s, "$2")];
    if (!/^-?\d+$/.test(text)) throw new UsageError(`${name} takes a whole number, not "${text}".`);
    return [name, Number.isSafeInteger(Number(text)) ? Number(text) : BigInt(text)];
  });
  const searched = await butler.registry.queryCollections(collections.length > 0 ? collections : "*", {
    flattenChains: true,
  });
  let query = butler.registry.query().acrossGovernors().where(Object.fromEntries(values));
  if (where) query = query.where(where);
  const names = searched.filter(({ type }) => collections.length > 0 || type === "RUN").map(({ name }) => name);
  const findFirst = collections.length > 0 && !type.isCalibration;
  const found = await query.datasets(type, names, { findFirst }).toArray();
  const refs = [...new Map(found.map((ref) => [ref.id, ref])).values()];
  const advice =
    refs.length > 0
      ? "Give more of the data ID, --collections, or one of these ids:"
      : 'See what there is with "butler query-datasets".';
  return only(refs, [word, ...dataIdWords].join(" "), advice);
}
