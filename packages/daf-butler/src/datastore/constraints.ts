import { ButlerConfigError } from "../config/errors.ts";
import { checkKeys } from "../config/keys.ts";
import type { DatasetRef } from "../model/datasets/dataset-ref.ts";
import type { DimensionUniverse } from "../model/dimensions/universe.ts";
import { isPlainObject } from "../support/objects.ts";
import { instrumentOf, LookupTable, namesOf } from "./lookup.ts";

/** The `constraints` of a datastore: which datasets it accepts. */
export class Constraints {
  readonly #accept: LookupTable<true>;
  readonly #reject: LookupTable<true>;
  readonly #acceptsAny: boolean;
  readonly #rejectsNone: boolean;

  constructor(config: unknown, universe: DimensionUniverse) {
    const table = (list: unknown): LookupTable<true> => {
      const items: unknown = isPlainObject(list) ? Object.keys(list) : (list ?? []);
      if (!Array.isArray(items)) {
        throw new ButlerConfigError(`The constraints "accept" and "reject" are lists. Write [${list}].`);
      }
      const entries = items.flatMap((item): [string, unknown][] =>
        isPlainObject(item) ? Object.entries(item) : [[String(item), true]],
      );
      return new LookupTable(entries, universe);
    };
    const { accept, reject } = checkKeys("datastore.constraints", config, ["accept", "reject"]);
    this.#accept = table(accept);
    this.#reject = table(reject);
    this.#acceptsAny = this.#accept.rules.length === 0;
    this.#rejectsNone = this.#reject.rules.length === 0;
  }

  accepts(ref: DatasetRef): boolean {
    if (this.#acceptsAny && this.#rejectsNone) return true;
    const subject = { names: namesOf(ref.datasetType), instrument: instrumentOf(ref) };
    const everything = { ...subject, names: ["all"] };
    if (this.#accept.find(subject)) return true;
    if (this.#reject.find(subject) || this.#reject.find(everything)) return false;
    return this.#acceptsAny || this.#accept.find(everything) === true;
  }
}
