import { type DataCoordinate, type DimensionGroup, InvalidArgumentError } from "@skybutler/daf-butler";
import type { DataIdPool, DataIdTable } from "./data-id-pool.ts";
import { IntList, NONE } from "./int-list.ts";

/** The quanta of one task, or the datasets of one type. */
export interface Family {
  readonly index: number;
  readonly name: string;
  readonly table: DataIdTable;
  readonly nodeByRow: IntList;
}

/** The nodes of one kind, as integers. A removed node keeps its number, family and data ID, for explanations. */
export class Nodes {
  readonly families: Family[] = [];
  readonly #byName = new Map<string, Family>();
  readonly #family = new IntList();
  readonly #row = new IntList();
  readonly #removal = new IntList();

  constructor(private readonly pool: DataIdPool) {}

  /** One more than the highest node number. */
  get bound(): number {
    return this.#row.length;
  }

  family(name: string): Family | undefined {
    return this.#byName.get(name);
  }

  declare(name: string, dimensions: DimensionGroup): Family {
    let family = this.#byName.get(name);
    if (!family) {
      family = { index: this.families.length, name, table: this.pool.table(dimensions), nodeByRow: new IntList() };
      this.families.push(family);
      this.#byName.set(name, family);
    }
    if (family.table.dimensions !== dimensions) {
      throw new InvalidArgumentError(`"${name}" has the dimensions ${family.table.dimensions}, not ${dimensions}.`);
    }
    return family;
  }

  /** A new node that `find` will not know: two calibrations may share a type and a data ID. */
  append(family: Family, row: number): number {
    this.#family.push(family.index);
    return this.#row.push(row);
  }

  /** The node of a row, new unless there is one. */
  add(family: Family, row: number): number {
    let node = family.nodeByRow.get(row);
    if (node === NONE || !this.has(node)) {
      node = this.append(family, row);
      family.nodeByRow.set(row, node);
    }
    return node;
  }

  addDataId(name: string, dataId: DataCoordinate): number {
    const family = this.declare(name, dataId.dimensions);
    return this.add(family, family.table.add(dataId.values));
  }

  /** The node, perhaps a removed one, of a name and a data ID, or `NONE`. */
  find(name: string, dataId: DataCoordinate): number {
    const family = this.#byName.get(name);
    if (family?.table.dimensions !== dataId.dimensions) return NONE;
    const row = family.table.find(dataId.values);
    return row === NONE ? NONE : family.nodeByRow.get(row);
  }

  has(node: number): boolean {
    return node !== NONE && this.#removal.get(node) === NONE;
  }

  /** `reason` is a number of the caller's choice, which `removalOf` gives back. */
  remove(node: number, reason = 0): void {
    this.#removal.set(node, reason);
  }

  removalOf(node: number): number {
    return this.#removal.get(node);
  }

  familyOf(node: number): Family {
    return this.families[this.#family.get(node)]!;
  }

  rowOf(node: number): number {
    return this.#row.get(node);
  }

  dataId(node: number): DataCoordinate {
    return this.familyOf(node).table.dataId(this.rowOf(node));
  }

  /** Orders nodes by family, then by data ID. */
  readonly compare = (a: number, b: number): number =>
    this.#family.get(a) - this.#family.get(b) || this.familyOf(a).table.compare(this.rowOf(a), this.rowOf(b));

  /** Sorts by `compare`. A short list, as most of a quantum's are, is done before the built-in sort has begun. */
  sort(nodes: number[]): number[] {
    if (nodes.length > 16) return nodes.sort(this.compare);
    // Edge lists give the latest first.
    nodes.reverse();
    for (let next = 1; next < nodes.length; next++) {
      const node = nodes[next]!;
      let at = next;
      for (; at > 0 && this.compare(nodes[at - 1]!, node) > 0; at--) nodes[at] = nodes[at - 1]!;
      nodes[at] = node;
    }
    return nodes;
  }

  /** Every node that has not been removed. */
  all(): Int32Array {
    return new Int32Array(this.bound).map((_, node) => node).filter((node) => this.has(node));
  }

  /** The nodes that `find` knows for a name, in no special order. */
  of(name: string, options: { removedToo?: boolean } = {}): Int32Array {
    const nodes = this.#byName.get(name)?.nodeByRow.view() ?? new Int32Array();
    return nodes.filter((node) => node !== NONE && (options.removedToo || this.has(node)));
  }

  copyFrom(other: Nodes): void {
    for (const { name, table, nodeByRow } of other.families) {
      this.declare(name, table.dimensions).nodeByRow.copyFrom(nodeByRow);
    }
    this.#family.copyFrom(other.#family);
    this.#row.copyFrom(other.#row);
    this.#removal.copyFrom(other.#removal);
  }
}
