import { BaseRegistry } from "../butlers/base-registry.ts";
import type { DimensionUniverse } from "../model/dimensions/universe.ts";
import { ReadOnlyError } from "../support/errors.ts";

/** The error for any change to a repository on a server. */
export function serverIsReadOnly(url: string): ReadOnlyError {
  return new ReadOnlyError(
    `${url} is on a Butler server, which can only be read. Copy what you need into a repository of your own, with ` +
      '"butler transfer-datasets" or "butler transfer-graph-inputs", and write there.',
  );
}

/** A call that takes any arguments and is refused. */
export type Refused = (...ignored: unknown[]) => Promise<never>;

export const refusal =
  (url: string): Refused =>
  () =>
    Promise.reject(serverIsReadOnly(url));

/** The calls of a `Registry` that write, none of which the protocol has. */
export abstract class RefusedWrites extends BaseRegistry {
  protected constructor(
    private readonly url: string,
    universe: DimensionUniverse,
  ) {
    super(universe);
  }

  readonly #refuse: Refused = () => refusal(this.url)();

  readonly transaction = this.#refuse;
  readonly registerCollection = this.#refuse;
  readonly registerRun = this.#refuse;
  readonly removeCollection = this.#refuse;
  readonly setCollectionChain = this.#refuse;
  readonly setCollectionDocumentation = this.#refuse;
  readonly registerDatasetType = this.#refuse;
  readonly removeDatasetType = this.#refuse;
  readonly insertDimensionData = this.#refuse;
  readonly syncDimensionData = this.#refuse;
  readonly insertDatasets = this.#refuse;
  readonly importDatasets = this.#refuse;
  readonly removeDatasets = this.#refuse;
  readonly associate = this.#refuse;
  readonly disassociate = this.#refuse;
  readonly certify = this.#refuse;
  readonly decertify = this.#refuse;
}
