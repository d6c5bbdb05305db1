import { DataCoordinate, type DataIdValue, type DimensionGroup } from "@skybutler/daf-butler";
import { entryOf } from "../../support/maps.ts";
import { NONE } from "./int-list.ts";
import { TupleSet } from "./tuple-set.ts";

/** Interns data IDs: each distinct value gets a code, and each data ID a row in the table of its dimensions. */
export class DataIdPool {
  readonly values: DataIdValue[] = [];
  readonly tables = new Map<DimensionGroup, DataIdTable>();
  readonly #codes = new Map<DataIdValue, number>();

  code(value: DataIdValue): number {
    let code = this.#codes.get(value);
    if (code === undefined) {
      code = this.values.push(value) - 1;
      this.#codes.set(value, code);
    }
    return code;
  }

  table(dimensions: DimensionGroup): DataIdTable {
    return entryOf(this.tables, dimensions, () => new DataIdTable(this, dimensions));
  }
}

/** Data IDs of one set of dimensions as rows of value codes: required ones, then implied ones or `NONE`. */
export class DataIdTable {
  readonly names: readonly string[];
  readonly rows: TupleSet;
  readonly #scratch: Int32Array;

  constructor(
    readonly pool: DataIdPool,
    readonly dimensions: DimensionGroup,
  ) {
    this.names = [...dimensions.required, ...dimensions.implied];
    this.rows = new TupleSet(this.names.length, dimensions.required.length);
    this.#scratch = new Int32Array(this.names.length);
  }

  get size(): number {
    return this.rows.size;
  }

  #encode(values: readonly DataIdValue[]): Int32Array {
    const codes = this.#scratch;
    for (let i = 0; i < codes.length; i++) codes[i] = i < values.length ? this.pool.code(values[i]!) : NONE;
    return codes;
  }

  #addCodes(codes: Int32Array): number {
    const row = this.rows.add(codes);
    if (!this.hasImplied(row)) this.rows.cells.set(codes, row * codes.length);
    return row;
  }

  /** The row of a data ID's values, which fill in the implied ones if the row lacked them. */
  add(values: readonly DataIdValue[]): number {
    return this.#addCodes(this.#encode(values));
  }

  find(values: readonly DataIdValue[]): number {
    return this.rows.find(this.#encode(values));
  }

  hasImplied(row: number): boolean {
    return this.rows.width === 0 || this.rows.cells[(row + 1) * this.rows.width - 1] !== NONE;
  }

  values(row: number): DataIdValue[] {
    const { cells, width, keyWidth } = this.rows;
    const values = new Array<DataIdValue>(this.hasImplied(row) ? width : keyWidth);
    for (let i = 0; i < values.length; i++) values[i] = this.pool.values[cells[row * width + i]!]!;
    return values;
  }

  dataId(row: number): DataCoordinate {
    return DataCoordinate.fromValues(this.dimensions, this.values(row));
  }

  /** A function from a row of this table to the row, added if new, of the same values in a table of fewer dimensions. */
  projector(target: DataIdTable): (row: number) => number {
    if (target === this) return (row) => row;
    const columns = Int32Array.from(target.names, (name) => this.names.indexOf(name));
    const codes = new Int32Array(columns.length);
    return (row) => {
      const { cells, width } = this.rows;
      for (let i = 0; i < columns.length; i++) codes[i] = cells[row * width + columns[i]!]!;
      return target.#addCodes(codes);
    };
  }

  /** Orders two rows by their required values. */
  compare(a: number, b: number): number {
    const { cells, width, keyWidth } = this.rows;
    for (let i = 0; i < keyWidth; i++) {
      const left = cells[a * width + i]!;
      const right = cells[b * width + i]!;
      if (left !== right) return this.pool.values[left]! < this.pool.values[right]! ? -1 : 1;
    }
    return 0;
  }
}
