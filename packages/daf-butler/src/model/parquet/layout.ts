// What a Parquet file's footer says about its table. Parquet itself knows only how values are stored; the rest is in
// the notes that Arrow, astropy and pandas each leave there.

import { type DataType, type Field, Type } from "@uwdata/flechette";
import { withTypesOf } from "../../support/source-types.ts";
import { type AstropyHeader, parseAstropyHeader } from "../tables/astropy-header.ts";
import { masksOf, serializedByColumn } from "../tables/astropy-masks.ts";
import type { ColumnSchema } from "../tables/column.ts";
import type { TableOptions } from "../tables/table.ts";
import { ARROW_KEY, readArrowFields, TIME_UNITS } from "./arrow-schema.ts";
import type { Footer } from "./footer.ts";
import { leafTypeOf } from "./leaf-types.ts";
import { countLeaves, type Nesting, nestingOf, type Part } from "./nesting.ts";
import { ASTROPY_INDEX_KEY, ASTROPY_KEY, type FileOrigin, SHAPE_PREFIX, textNote, WIDTH_PREFIXES } from "./notes.ts";
import { type PandasLayout, type RangeIndex, readPandasNotes } from "./pandas.ts";
import type { SchemaNode } from "./schema.ts";

/** A column that the file stores. */
export interface StoredColumn {
  readonly schema: ColumnSchema;
  readonly node: SchemaNode;
  readonly field: Field | undefined;
  readonly nesting: Nesting;
  /** The position of its first leaf among all those of the file. */
  readonly firstLeaf: number;
  readonly isCategorical: boolean;
}

type Kind = Pick<ColumnSchema, "type" | "shape" | "timeZone" | "timeUnit" | "ordered">;

function kindOfLeaf(node: SchemaNode, type: DataType | undefined): Kind {
  const { meaning } = node;
  const kind = { type: leafTypeOf(node).type };
  if (meaning?.kind === "time") return { ...kind, timeUnit: meaning.unit };
  if (type?.typeId === Type.Duration && kind.type === "int64") return { ...kind, timeUnit: TIME_UNITS[type.unit]! };
  if (type?.typeId === Type.Dictionary && type.ordered && kind.type === "string") return { ...kind, ordered: true };
  if (kind.type !== "datetime") return kind;
  const isUtc = meaning?.kind === "timestamp" && meaning.isUtc;
  const timeZone = type?.typeId === Type.Timestamp ? type.timezone : isUtc && "UTC";
  return timeZone ? { ...kind, timeZone } : kind;
}

/** A Python tuple of lengths. Release 0.1 left a blank for a length that varies, as in `(2, )`. */
function shapeOfNote(note: string | undefined): (number | null)[] | undefined {
  return note?.match(/\d+|None|(?<=\(|, )(?=[,)])/g)?.map((length) => (/\d/.test(length) ? Number(length) : null));
}

/** `noted` is the shape of cells that were flattened into one list, or that are lists of lists. */
function kindOf(root: Part, arrowType: DataType | undefined, noted: readonly (number | null)[] | undefined): Kind {
  let [part, type, depth] = [root, arrowType, 0];
  for (; part.kind === "list"; part = part.item, depth++)
    type = type && "children" in type ? type.children[0]?.type : undefined;
  if (part.kind !== "leaf" || (depth > 1 && depth !== noted?.length)) return { type: "object" };
  const kind = kindOfLeaf(part.node, type);
  if (depth === 0) return kind;
  if (kind.type === "object") return { type: "object" };
  const size = arrowType?.typeId === Type.FixedSizeList ? arrowType.stride : null;
  // Python leaves a note in place when a column is replaced, and then goes by the list.
  const items = noted?.reduce<number>((all, length) => all * (length ?? 0), 1);
  const isStale = size !== null && items !== size;
  // One list cannot be cut back into lengths that vary or are 0, so it is read as it is stored.
  const staysFlat = depth === 1 && noted?.length !== 1 && items === 0;
  return { ...kind, shape: noted && !isStale && !staysFlat ? noted : [size] };
}

/** NumPy's name for a type that the column's own does not give in full. */
function datatypeOf({ meaning, physical }: SchemaNode): string | undefined {
  if (meaning?.kind === "timestamp") return `datetime64[${meaning.unit}]`;
  if (physical === "INT96") return "datetime64[ns]";
  return meaning?.kind === "date" ? "datetime64[D]" : meaning?.kind === "float16" ? "float16" : undefined;
}

/** A file's table. A column is described only when it is asked for, since a table may have thousands. */
export class Layout {
  /** The columns that the table shows: without astropy's masks, and with any index that pandas stored as a range. */
  readonly names: readonly string[];
  readonly options: TableOptions & {
    readonly index: readonly string[];
    readonly columnLevels: readonly (string | null)[];
  };
  /** The name of the mask of each column that has one. */
  readonly masks: ReadonlyMap<string, string>;
  readonly #stored = new Map<string, { node: SchemaNode; firstLeaf: number; field: Field | undefined }>();
  readonly #astropy: AstropyHeader | undefined;
  readonly #serialized: ReturnType<typeof serializedByColumn>;
  readonly #pandas: PandasLayout | undefined;

  constructor(
    private readonly footer: Footer,
    file: string,
  ) {
    const { notes, rowGroups, rows } = footer;
    const encoded = textNote(notes, ARROW_KEY);
    const fields = new Map((encoded ? readArrowFields(encoded) : []).map((field) => [field.name, field]));
    let firstLeaf = 0;
    for (const node of footer.fields) {
      if (this.#stored.has(node.name)) throw new Error(`two of its columns are named "${node.name}"`);
      this.#stored.set(node.name, { node, firstLeaf, field: fields.get(node.name) });
      firstLeaf += countLeaves(node);
    }
    if (rowGroups.some(({ chunks }) => chunks.length !== firstLeaf)) throw new Error("a row group lacks columns");
    const stored = [...this.#stored.keys()];
    const [astropy, pandas] = [textNote(notes, ASTROPY_KEY), textNote(notes, "pandas")];
    this.#astropy = astropy ? parseAstropyHeader(astropy, file, stored) : undefined;
    this.#pandas = pandas ? readPandasNotes(pandas, stored, rows) : undefined;
    this.#serialized = serializedByColumn(this.#astropy?.serialized, stored);
    this.masks = masksOf(this.#serialized);
    const hidden = new Set(this.masks.values());
    this.names = [...stored.filter((name) => !hidden.has(name)), ...(this.#pandas?.ranges.keys() ?? [])];
    const { [ASTROPY_INDEX_KEY]: _index, ...meta } = this.#astropy?.meta ?? {};
    const origin: FileOrigin = { notes: new Map([...notes].filter(([key]) => key !== ARROW_KEY)), columns: stored };
    this.options = {
      meta: withTypesOf(this.#astropy?.meta, meta),
      index: this.#pandas?.index ?? this.names.filter((name) => name === notes.get(ASTROPY_INDEX_KEY)),
      columnLevels: this.#pandas?.levels ?? [],
      origin,
    };
  }

  rangeOf(name: string): RangeIndex | undefined {
    return this.#pandas?.ranges.get(name);
  }

  /** Those of the named columns that the file stores. */
  stored(names: readonly string[]): StoredColumn[] {
    const wanted = names.filter((name) => this.#stored.has(name));
    const described = this.#astropy?.columns(wanted);
    const { notes } = this.footer;
    return wanted.map((name) => {
      const { node, firstLeaf, field } = this.#stored.get(name)!;
      const nesting = nestingOf(node);
      const kind = kindOf(nesting.root, field?.type, shapeOfNote(textNote(notes, SHAPE_PREFIX + name)));
      const labels: Record<string, unknown> = {};
      for (const key of ["unit", "description", "format", "meta"] as const) {
        const label = key === "unit" || key === "description" ? field?.metadata?.get(key) || undefined : undefined;
        const value = described?.get(name)?.[key] ?? label;
        if (value !== undefined) labels[key] = value;
      }
      const origin = {
        datatype: datatypeOf(nesting.leaves[0]!.node),
        serialized: this.#serialized.get(name),
        pandas: this.#pandas?.columns.get(name),
        widths: WIDTH_PREFIXES.flatMap((prefix) => {
          const width = Number(textNote(notes, prefix + name));
          return Number.isSafeInteger(width) ? [[prefix, width] as const] : [];
        }),
      };
      // fastparquet leaves no Arrow schema, so only the note of pandas tells of its categories and time zones.
      const { pandas_type: notedType, metadata } = origin.pandas ?? {};
      const details = (metadata ?? {}) as { ordered?: unknown; timezone?: unknown };
      const isText = node.meaning?.kind === "string" && !kind.shape;
      const isNoted = isText && notedType === "categorical";
      const isDictionary = field?.type.typeId === Type.Dictionary;
      // Arrow stores the categories of numbers in the order of the rows, so only other writers' are worth keeping.
      const isOfNumbers =
        notedType === "categorical" && !isDictionary && nesting.root.kind === "leaf" && leafTypeOf(node).array;
      const isCategorical = isNoted || (isText && isDictionary) || Boolean(isOfNumbers);
      const ordered = isNoted && details.ordered === true;
      const lacksZone = kind.timeZone === "UTC" || (node.physical === "INT96" && !kind.timeZone);
      const timeZone =
        lacksZone && notedType === "datetimetz" && typeof details.timezone === "string" && details.timezone;
      const schema = { name, ...kind, ...(ordered && { ordered }), ...(timeZone && { timeZone }), ...labels, origin };
      return { schema, node, field, nesting, firstLeaf, isCategorical };
    });
  }
}
