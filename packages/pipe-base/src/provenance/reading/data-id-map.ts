import { DataCoordinate, type DataId, type DimensionGroup } from "@skybutler/daf-butler";

/** The ids of one task's quanta, or one type's datasets, by data ID. A plain object serves as a key too. */
export class IdsByDataId implements Iterable<[DataCoordinate, string]> {
  readonly #dimensions: DimensionGroup;
  readonly #nodes: Map<string, { readonly id: string; readonly dataId: DataCoordinate }>;

  constructor(dimensions: DimensionGroup, nodes: readonly { readonly id: string; readonly dataId: DataCoordinate }[]) {
    this.#dimensions = dimensions;
    this.#nodes = new Map(nodes.map((node) => [node.dataId.key, node]));
  }

  get size(): number {
    return this.#nodes.size;
  }

  get(dataId: DataId): string | undefined {
    return this.#nodes.get(DataCoordinate.standardize(dataId, { dimensions: this.#dimensions }).key)?.id;
  }

  has(dataId: DataId): boolean {
    return this.get(dataId) !== undefined;
  }

  keys(): DataCoordinate[] {
    return Array.from(this.#nodes.values(), ({ dataId }) => dataId);
  }

  values(): string[] {
    return Array.from(this.#nodes.values(), ({ id }) => id);
  }

  *[Symbol.iterator](): IterableIterator<[DataCoordinate, string]> {
    for (const { dataId, id } of this.#nodes.values()) yield [dataId, id];
  }
}
