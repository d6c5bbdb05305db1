import { setOwn } from "../../support/objects.ts";
import { checkOptions, type OptionNames } from "../../support/options.ts";
import { didYouMean } from "../../support/suggest.ts";
import { type Column, type ColumnSchema, type ColumnType, checkCells, inferType } from "./column.ts";
import { TableError } from "./errors.ts";
import { passOnJson } from "./json-cells.ts";
import { lengthOf, packedOf, schemaOf, type TypedColumn, takeRows, typedColumnOf } from "./packed.ts";

const BRAND = Symbol.for("skybutler.Table");

export type TableRow = Record<string, unknown>;

export interface TableOptions {
  /** Free-form data about the whole table, as astropy's `meta`. */
  readonly meta?: Readonly<Record<string, unknown>> | undefined;
  /** The columns that pandas uses as the index. */
  readonly index?: readonly string[] | undefined;
  /** For a pandas table whose columns are named like `('g', 'flux')`, the names of those levels. */
  readonly columnLevels?: readonly (string | null)[] | undefined;
  /** What a file said of the table beyond these, so that it is written again as it was. A reader sets it. */
  readonly origin?: object | undefined;
}

export interface TableLayout<Row> extends TableOptions {
  /** The type, unit and so on of any column. Types that are left out are inferred from the cells. */
  readonly columns?: { readonly [Name in keyof Row]?: ColumnType | Partial<Omit<ColumnSchema, "name">> };
}

const TABLE_OPTIONS: OptionNames<TableOptions> = { meta: true, index: true, columnLevels: true, origin: true };

function checkSameUnits(parts: readonly Column[]): void {
  for (const key of ["unit", "timeUnit"] as const) {
    const units = [...new Set(parts.map((part) => part[key]).filter(Boolean))];
    if (units.length < 2) continue;
    throw new TableError(`Column "${parts[0]!.name}" is in ${units.join(" and in ")}. Convert the tables to one unit.`);
  }
}

/** Typed arrays of one kind make another. */
function joinCells(parts: readonly Column["values"][]): Column["values"] {
  const { constructor: kind } = parts[0]!;
  if (!parts.every((part) => ArrayBuffer.isView(part) && part.constructor === kind))
    return parts.flatMap((part) => Array.from(part));
  const joined = new (kind as Float64ArrayConstructor)(parts.reduce((sum, { length }) => sum + length, 0));
  let offset = 0;
  for (const part of parts) {
    joined.set(part as Float64Array, offset);
    offset += part.length;
  }
  return joined;
}

/** Named columns of equal length. A table is immutable and shares the arrays that it is given. */
export class Table<Row extends object = TableRow> implements Iterable<Row> {
  readonly length: number;
  readonly meta: Readonly<Record<string, unknown>>;
  readonly index: readonly string[];
  readonly columnLevels: readonly (string | null)[];
  readonly origin: object | undefined;
  private readonly byName = new Map<string, Column>();

  /** @throws TableError if names repeat, lengths differ, or a cell does not fit its column's type. */
  constructor(
    readonly columns: readonly Column[],
    options: TableOptions = {},
  ) {
    // A table may be passed as the options, so that the new one gets its metadata and index.
    if (!Table.isTable(options)) checkOptions("Table", options, TABLE_OPTIONS);
    this.length = columns[0] ? lengthOf(columns[0]) : 0;
    for (const column of columns) {
      const [{ name }, length] = [column, lengthOf(column)];
      if (this.byName.has(name)) throw new TableError(`Two columns are named "${name}". Rename one.`);
      if (length !== this.length) {
        throw new TableError(`Column "${name}" has ${length} rows, but "${columns[0]!.name}" has ${this.length}.`);
      }
      if (!packedOf(column)) checkCells(column);
      this.byName.set(name, column);
    }
    this.meta = options.meta ?? {};
    this.index = (options.index ?? []).map((name) => this.find(name).name);
    this.columnLevels = options.columnLevels ?? [];
    this.origin = options.origin;
  }

  /** @example Table.fromColumns({ id: [1, 2], flux: Float32Array.of(0.5, 2) }, { columns: { flux: { unit: "nJy" } } }) */
  static fromColumns<Data extends Record<string, Column["values"]>>(
    data: Data,
    layout: TableLayout<NoInfer<Data>> = {},
  ): Table<{ [Name in keyof Data]: Data[Name][number] }> {
    checkOptions<TableLayout<TableRow>>("A table's layout", layout as TableLayout<TableRow>, {
      ...TABLE_OPTIONS,
      columns: true,
    });
    const columns = Object.entries(data).map(([name, values]): Column => {
      const given = layout.columns && Object.hasOwn(layout.columns, name) ? layout.columns[name] : undefined;
      const schema =
        typeof given === "string" ? { type: given as ColumnType } : (given as Partial<ColumnSchema> | undefined);
      const inferred = schema?.type === "object" ? { type: schema.type } : inferType(name, values);
      return { ...inferred, ...schema, name, values };
    });
    const { columns: _schemas, ...options } = layout;
    return new Table(columns, options);
  }

  /** Columns come in the order of first appearance, then those that only `layout` names. Absent cells are `null`. */
  static fromRows<Row extends object>(rows: readonly Row[], layout: TableLayout<NoInfer<Row>> = {}): Table<Row> {
    const names = new Set<string>();
    for (const row of [...rows, layout.columns ?? {}]) for (const name of Object.keys(row)) names.add(name);
    const cellsOf = (name: string): unknown[] =>
      rows.map((row) => (Object.hasOwn(row, name) ? ((row as TableRow)[name] ?? null) : null));
    const data = Object.fromEntries([...names].map((name) => [name, cellsOf(name)]));
    return Table.fromColumns(data, layout as TableLayout<TableRow>) as Table<object> as Table<Row>;
  }

  /** The rows of several tables with the same columns. Everything else comes from the first, and units must agree. */
  static concat<Row extends object>(tables: readonly Table<Row>[]): Table<Row> {
    const [first = new Table<Row>([])] = tables;
    const wider = tables.find((table) => table.columns.length > first.columns.length);
    for (const name of wider?.columnNames ?? []) first.find(name);
    const columns = first.columns.map((column): Column => {
      const parts = tables.map((table) => table.find(column.name));
      checkSameUnits(parts);
      const cells = parts.map((part) => part.values);
      const values = joinCells(cells);
      passOnJson(values, cells);
      return {
        ...column,
        ...(parts.some((part) => part.type !== column.type) && inferType(column.name, values)),
        values,
      };
    });
    return new Table(columns, first);
  }

  /** Unlike `instanceof`, this holds across two copies of the package. */
  static isTable(value: unknown): value is Table {
    return typeof value === "object" && value !== null && BRAND in value;
  }

  get [BRAND](): true {
    return true;
  }

  get columnNames(): string[] {
    return [...this.byName.keys()];
  }

  get schema(): ColumnSchema[] {
    return this.columns.map(schemaOf).map(({ origin: _, ...schema }) => schema);
  }

  private find(name: string): Column {
    const column = this.byName.get(name);
    if (column) return column;
    throw new TableError(`The table has no column "${name}".${didYouMean(name, this.byName.keys())}`);
  }

  column<Name extends keyof Row & string>(name: Name): Column<Row[Name]> {
    return this.find(name) as Column<Row[Name]>;
  }

  /** A column of numbers or booleans as one typed array and its missing cells, with no object for each cell. */
  typedColumn(name: keyof Row & string): TypedColumn {
    return typedColumnOf(this.find(name));
  }

  row(position: number): Row {
    this.checkRow(position);
    const row: TableRow = {};
    for (const { name, values } of this.columns) setOwn(row, name, values[position]);
    return row as Row;
  }

  private checkRow(position: number): void {
    if (Number.isInteger(position) && position >= 0 && position < this.length) return;
    throw new TableError(`A table of ${this.length} rows has no row ${position}.`);
  }

  *[Symbol.iterator](): Iterator<Row> {
    for (let position = 0; position < this.length; position++) yield this.row(position);
  }

  toRows(): Row[] {
    return [...this];
  }

  select<Name extends keyof Row & string>(names: readonly Name[]): Table<Pick<Row, Name>> {
    const index = this.index.filter((name) => names.includes(name as Name));
    return new Table(
      names.map((name) => this.find(name)),
      { meta: this.meta, columnLevels: this.columnLevels, origin: this.origin, index },
    );
  }

  /** The rows at some positions, in that order. */
  take(positions: readonly number[]): Table<Row> {
    for (const position of positions) this.checkRow(position);
    return new Table(
      this.columns.map((column) => takeRows(column, positions)),
      this,
    );
  }

  filter(keep: (row: Row, position: number) => boolean): Table<Row> {
    return this.take([...Array(this.length).keys()].filter((position) => keep(this.row(position), position)));
  }
}
