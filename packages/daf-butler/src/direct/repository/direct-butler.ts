import type { Butler } from "../../api/butler.ts";
import type { Datastore } from "../../datastore/datastore.ts";
import { InvalidArgumentError } from "../../support/errors.ts";
import type { SqlRegistry } from "./sql-registry.ts";

/** A butler with its repository's database and files at hand, as transfers and checks need it. */
export interface DirectButler extends Butler {
  readonly registry: SqlRegistry;
  readonly datastore: Datastore;
}

/** @throws InvalidArgumentError if the butler reaches its repository in any other way. */
export function asDirect(butler: Butler): DirectButler {
  // By shape, since a task may bring its own copy of this package.
  if ("database" in butler.registry) return butler as DirectButler;
  throw new InvalidArgumentError(`This needs direct access to the repository ${butler.root}. Run it where that is.`);
}
