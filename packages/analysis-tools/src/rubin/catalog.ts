// Rubin's catalogues: SourceCatalog, SimpleCatalog, ExposureCatalog and their kin.
import {
  ArrowAstropy,
  type ByteSource,
  Table,
  type TableSelection,
  UnsupportedFormatError,
} from "@skybutler/daf-butler";
import { checkOptions, groupBy } from "@skybutler/daf-butler/internal";
import { FitsError } from "../fits/errors.ts";
import { type Hdu, readHdus } from "../fits/hdus.ts";
import type { FitsHeader } from "../fits/header.ts";
import { STRUCTURAL, unpackFits } from "../fits/read.ts";
import { type Field, fieldsOf, readFields } from "./fields.ts";

/** Keywords that describe the columns, or the archive that follows the table. */
const LAYOUT = /^(T(FLAG|F?DOC|CCLS|UNIT|ZERO|SCAL|NULL|DISP|DIM)\d+|FLAGCOL|ALIAS|AFW_TYPE|AFW_TABLE_VERSION|AR_HDU)$/;
/** Far above real use, which is a few hundred of each at most. They bound the work that a damaged header can ask for. */
const MAX_ALIASES = 2000;
const MAX_ALIAS_DEPTH = 10;
const MAX_NAMES = 100_000;

/** Whether a header is that of a table that Rubin's stack wrote. */
export function isCatalogHeader(header: FitsHeader): boolean {
  return ["AFW_TABLE_VERSION", "AFW_TYPE", "FLAGCOL"].some((keyword) => header.card(keyword));
}

/** Each alias with its target. An alias stands for the start of a name: `slot_PsfFlux` for `base_PsfFlux`. */
function aliasesOf(header: FitsHeader): Map<string, string> {
  const cards = header.cards.filter(({ keyword }) => keyword === "ALIAS");
  if (cards.length > MAX_ALIASES) throw new FitsError(`It has more than the limit of ${MAX_ALIASES} aliases.`);
  return new Map(
    cards.map(({ value }) => {
      const [, alias, target] = /^([^:]+):(.+)$/.exec(String(value)) ?? [];
      if (!alias || !target) throw new FitsError(`Its header is damaged: the ALIAS "${value}" is not NAME:TARGET.`);
      return [alias, target];
    }),
  );
}

/** Each field under its own name, and then under the names that the aliases give it. */
function fieldsByName(fields: readonly Field[], aliases: ReadonlyMap<string, string>): Map<string, Field> {
  const longestFirst = [...aliases].sort(([a], [b]) => b.length - a.length);
  const resolve = (name: string, depth: number): string => {
    const [alias, target] = longestFirst.find(([start]) => name.startsWith(start)) ?? [];
    return alias && depth < MAX_ALIAS_DEPTH ? resolve(target + name.slice(alias.length), depth + 1) : name;
  };
  const named = new Map(fields.map((field) => [field.schema.name, field]));
  if (named.size < fields.length) throw new FitsError("Its header is damaged: two fields have the same name.");
  for (const alias of aliases.keys()) {
    const target = resolve(alias, 0);
    for (const field of fields.filter(({ schema }) => schema.name.startsWith(target))) {
      const name = alias + field.schema.name.slice(target.length);
      if (!named.has(name)) named.set(name, field);
    }
    if (named.size > MAX_NAMES) throw new FitsError(`Its aliases make more than the limit of ${MAX_NAMES} names.`);
  }
  return named;
}

/** The header's other cards. A keyword that is repeated has a list of its values. */
function metadataOf(header: FitsHeader): Record<string, unknown> {
  const cards = header.cards.filter(({ keyword }) => !STRUCTURAL.test(keyword) && !LAYOUT.test(keyword));
  return Object.fromEntries(
    [...groupBy(cards, ({ keyword }) => keyword)].map(([keyword, same]) => [
      keyword,
      same.length === 1 ? same[0]!.value : same.map(({ value }) => value),
    ]),
  );
}

/** Such a column only points at an object, such as a footprint or a PSF, in the archive that follows the table. */
const pointsAtObject = ({ schema }: Field): boolean => /^archive ID for /.test(schema.description ?? "");

async function findTable(source: ByteSource): Promise<Hdu> {
  for await (const hdu of readHdus(source))
    if (hdu.header.text("XTENSION") === "BINTABLE" && !hdu.header.get("ZIMAGE")) return hdu;
  throw new FitsError("It holds no table.");
}

/**
 * Reads a catalogue that Rubin's stack wrote. Each flag is a boolean column, and each name that an alias gives is a
 * further column that shares the cells of its field. Only the selected columns are decoded.
 * @throws {FitsError} if the file is not FITS, is damaged or has no table.
 */
export async function readCatalog(input: ByteSource | Uint8Array, selection: TableSelection = {}): Promise<Table> {
  checkOptions("readCatalog", selection, { columns: true, filters: true });
  const source = await unpackFits(input);
  const hdu = await findTable(source);
  const fields = fieldsOf(hdu);
  const { columns, filters } = selection;
  for (const { schema } of fields.filter(pointsAtObject)) {
    if (![columns].flat().includes(schema.name)) continue;
    throw new UnsupportedFormatError(
      `The "${schema.name}" of each row is in a format of Rubin's own, which is not parsed here. Read it with Rubin's stack.`,
    );
  }
  const aliases = aliasesOf(hdu.header);
  const named = fieldsByName(
    fields.filter((field) => !pointsAtObject(field)),
    aliases,
  );

  // Selecting from a table of no rows finds the names by the rules of every other table.
  const empty = new Table([...named].map(([name, { schema }]) => ({ ...schema, name, values: [] })));
  const selected = columns === undefined ? empty : ArrowAstropy.applyParameters!(empty, { columns });
  const tested = ([filters] as unknown[]).flat(3).filter((word): word is string => named.has(word as string));
  const names = [...new Set([...selected.columnNames, ...tested])];
  const needed = [...new Set(names.map((name) => named.get(name)!))];
  const read = new Map((await readFields(source, hdu, needed)).map((column, i) => [needed[i]!, column]));
  const table = new Table(
    names.map((name) => ({ ...read.get(named.get(name)!)!, name })),
    { meta: { ...metadataOf(hdu.header), ...(aliases.size > 0 && { aliases: Object.fromEntries(aliases) }) } },
  );
  return filters === undefined ? table : ArrowAstropy.applyParameters!(table, { columns, filters });
}
