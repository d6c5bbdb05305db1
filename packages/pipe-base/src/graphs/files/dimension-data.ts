// The member of a `.qg` file that holds the records of all its data IDs, as one JSON document.
//
// A batch job loads one quantum, and must not parse the records of a million. So a large document is sorted and left
// uncompressed within its frame, and a member that Python ignores lists where each page of it lies.
import {
  type DataIdValue,
  type DimensionElement,
  type DimensionRecord,
  DimensionRecordStore,
  type DimensionUniverse,
  parseJson,
  stringifyJson,
} from "@skybutler/daf-butler";
import { ByteBuilder, messageOf, recordFromJson, recordToJson, sortRecords } from "@skybutler/daf-butler/internal";
import { utf8 } from "../../support/bytes.ts";
import type { GraphArchive } from "../archive/archive.ts";
import { StoredFrame, storedContent } from "../archive/stored-frame.ts";
import { documentMember } from "../archive/zstd.ts";
import { type GraphContents, once } from "../contents/contents.ts";
import { InvalidGraphFileError } from "../contents/errors.ts";
import type { DataIdPool } from "../store/data-id-pool.ts";

const DATA = "dimension_data";
const PAGES = "skybutler_record_pages";
const RECORDS_PER_PAGE = 64;
/** Fewer records than this are parsed whole in a few milliseconds. */
const FEWEST_TO_PAGE = 2000;

type Key = readonly DataIdValue[];
/** A record as a list, which starts with its key. */
type RecordRow = readonly unknown[];
type Page = readonly [firstKey: Key, offset: number, size: number];

function compareKeys(a: RecordRow, b: RecordRow, width: number): number {
  for (let at = 0; at < width; at++) if (a[at] !== b[at]) return (a[at] as number) < (b[at] as number) ? -1 : 1;
  return 0;
}

function recordsOf(element: DimensionElement, { store, parts }: GraphContents): DimensionRecord[] {
  const records = parts.dimensionRecords();
  if (element.hasOwnTable) return records.records(element.name);
  // Python wants the records of a view, such as `band`, spelled out.
  const target = store.pool.table(records.universe.conform([element.name]));
  for (const table of store.pool.tables.values()) {
    if (!table.dimensions.has(element.name)) continue;
    const add = table.projector(target);
    for (let row = 0; row < table.size; row++) if (table.hasImplied(row)) add(row);
  }
  return Array.from({ length: target.size }, (_, row) => records.find(element, target.dataId(row))!);
}

const rowOf = (element: DimensionElement, record: DimensionRecord): RecordRow =>
  Object.values(recordToJson(element, record));

/** The members that hold a graph's records. */
export async function dimensionMembers(contents: GraphContents): Promise<[name: string, chunks: Uint8Array[]][]> {
  const { pipelineGraph } = contents;
  const elements = pipelineGraph
    .getAllDimensions({ prerequisites: true })
    .elements.map((name) => pipelineGraph.universe.element(name))
    .filter(({ skypix }) => !skypix);
  const all = elements.map((element) => [element, recordsOf(element, contents)] as const);
  if (all.reduce((sum, [, records]) => sum + records.length, 0) < FEWEST_TO_PAGE) {
    const rows = all.map(([element, records]) => [element.name, records.map((record) => rowOf(element, record))]);
    return [await documentMember(DATA, utf8(stringifyJson(Object.fromEntries(rows))))];
  }
  const frame = new StoredFrame();
  const text = new ByteBuilder();
  const put = (part: string): [offset: number, size: number] => {
    text.length = 0;
    text.text(part);
    return frame.append(text.view());
  };
  const pages: Record<string, Page[]> = {};
  for (const [position, [element, records]] of all.entries()) {
    put(`${position === 0 ? "{" : "],"}${JSON.stringify(element.name)}:[`);
    sortRecords(element, records);
    pages[element.name] = Array.from({ length: Math.ceil(records.length / RECORDS_PER_PAGE) }, (_, page) => {
      const first = page * RECORDS_PER_PAGE;
      const rows = records.slice(first, first + RECORDS_PER_PAGE).map((record) => rowOf(element, record));
      if (page > 0) put(",");
      return [rows[0]!.slice(0, element.required.length) as Key, ...put(stringifyJson(rows).slice(1, -1))];
    });
  }
  put("]}");
  return [[`${DATA}.json.zst`, frame.finish()], await documentMember(PAGES, utf8(stringifyJson(pages)))];
}

/** The pages that may hold the records of a pool's data IDs, or nothing if some lack their implied values. */
function pagesFor(pool: DataIdPool, index: Record<string, Page[]>): Map<string, Set<Page>> | undefined {
  const wanted = new Map(Object.keys(index).map((name) => [name, new Set<Page>()]));
  for (const table of pool.tables.values()) {
    for (let row = 0; row < table.size; row++) {
      if (!table.hasImplied(row)) return undefined;
      const dataId = table.dataId(row);
      for (const name of table.dimensions.elements) {
        const pages = index[name] ?? [];
        const key = table.dimensions.universe.element(name).required.map((dimension) => dataId.get(dimension)!);
        let after = 0;
        for (let end = pages.length; after < end; ) {
          const middle = (after + end) >>> 1;
          if (compareKeys(pages[middle]![0], key, key.length) <= 0) after = middle + 1;
          else end = middle;
        }
        if (after > 0) wanted.get(name)!.add(pages[after - 1]!);
      }
    }
  }
  return wanted;
}

async function readPages(archive: GraphArchive, pool: DataIdPool): Promise<Record<string, RecordRow[]> | undefined> {
  if (!archive.has(PAGES)) return undefined;
  const index = (await archive.document(PAGES)) as Record<string, Page[]>;
  const wanted = pagesFor(pool, index);
  const count = (lists: Iterable<Iterable<Page>>): number => [...lists].reduce((sum, of) => sum + [...of].length, 0);
  // One long read beats many short ones, above all from an object store.
  if (!wanted || count(wanted.values()) > count(Object.values(index)) / 2) return undefined;
  const frame = await archive.frameOf(DATA);
  const rows: Record<string, RecordRow[]> = {};
  for (const [name, pages] of wanted) {
    const own: RecordRow[] = [];
    for (const [, offset, size] of pages) {
      const text = new TextDecoder().decode(storedContent(await frame.read(offset, size)));
      own.push(...(parseJson(`[${text}]`) as RecordRow[]));
    }
    rows[name] = own;
  }
  return rows;
}

/** Reads all records of a file, or at least those of the data IDs in `only`. They are decoded when first needed. */
export async function readDimensionRecords(
  archive: GraphArchive,
  universe: DimensionUniverse,
  only: DataIdPool | undefined,
): Promise<() => DimensionRecordStore> {
  const json =
    (only && (await readPages(archive, only))) ?? ((await archive.document(DATA)) as Record<string, RecordRow[]>);
  return once(() => {
    const store = new DimensionRecordStore(universe);
    try {
      for (const [name, rows] of Object.entries(json)) {
        const element = universe.element(name);
        const records = element.hasOwnTable ? rows.map((row) => recordFromJson(element, row)) : undefined;
        if (records) store.add(name, records);
      }
    } catch (cause) {
      // The reading of the file, which words its other faults, is over by now.
      const problem = messageOf(cause).replace(/\.$/, "");
      throw new InvalidGraphFileError(`The graph's dimension records are damaged: ${problem}. Plan it again.`, {
        cause,
      });
    }
    return store;
  });
}
