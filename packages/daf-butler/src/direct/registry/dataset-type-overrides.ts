import type { DatasetTypeOverrides } from "../../config/registry-settings.ts";
import { ConflictingDefinitionError } from "../../support/errors.ts";

/** Translates between dataset types as the database has them and as callers see them. */
export class OverriddenTypes {
  readonly #overrides: ReadonlyMap<string, DatasetTypeOverrides[string]>;
  readonly #storedNames: Map<string, string> = new Map();

  constructor(overrides: DatasetTypeOverrides) {
    this.#overrides = new Map(Object.entries(overrides));
    for (const [stored, { rename }] of this.#overrides) {
      if (rename === undefined) continue;
      const other = this.#storedNames.get(rename);
      if (other !== undefined) {
        throw new ConflictingDefinitionError(
          `The overrides rename both "${other}" and "${stored}" to "${rename}". Give each its own name.`,
        );
      }
      this.#storedNames.set(rename, stored);
    }
  }

  /**
   * The name that callers see. A type whose name was given to another, and that got no new one, is shown as
   * `shadowed_NAME`. Python lists both under one name, so that a removal could take the wrong one.
   */
  shownName(stored: string): string {
    return this.#overrides.get(stored)?.rename ?? (this.#storedNames.has(stored) ? `shadowed_${stored}` : stored);
  }

  shownStorageClass(stored: string, storageClass: string): string {
    return this.#overrides.get(stored)?.storageClass ?? storageClass;
  }

  /** A sentence for an error about a name that was not found, with its leading space, if an override explains it. */
  explainMissing(name: string): string | undefined {
    const source = this.#storedNames.get(name);
    if (source !== undefined)
      return ` The configuration's overrides make it stand for "${source}", which is not registered.`;
    const rename = this.#overrides.get(name)?.rename;
    return rename && ` The configuration's overrides rename it to "${rename}".`;
  }

  /** The name in the database for a new type. @throws ConflictingDefinitionError if the overrides leave it open. */
  nameToRegister(name: string): string {
    const stored = this.#storedNames.get(name) ?? name;
    const { rename = name, storageClass } = this.#overrides.get(stored) ?? {};
    if (rename === name && storageClass === undefined) return stored;
    const reason =
      rename === name ? "replace its storage class, so the one to store is unknown" : `rename it to "${rename}"`;
    throw new ConflictingDefinitionError(
      `Cannot register "${name}": the configuration's overrides ${reason}. Register it through a configuration without them.`,
    );
  }
}
