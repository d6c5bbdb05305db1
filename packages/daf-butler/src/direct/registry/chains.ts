import type { ChainMode, ChainOptions } from "../../api/collections.ts";
import { CollectionCycleError } from "../../api/errors.ts";
import { sql } from "../sql/fragment.ts";
import { insertMany } from "../sql/insert.ts";
import type { RegistryTables } from "./tables.ts";

function combine(mode: ChainMode, current: readonly string[], given: readonly string[]): readonly string[] {
  const isGiven = new Set(given);
  const others = current.filter((name) => !isGiven.has(name));
  switch (mode) {
    case "redefine":
      return given;
    case "prepend":
      return [...given, ...others];
    case "extend":
      return [...others, ...given];
    case "remove":
      return others;
  }
}

/** Reads and rewrites the chain in one transaction, so that two processes adding to it both get their way. */
export function editChain(
  { db, collections }: RegistryTables,
  parent: string,
  children: readonly string[],
  { mode = "redefine", flatten = false }: ChainOptions,
): Promise<void> {
  return db.transaction(async () => {
    // Python locks this row before it edits a chain, so the two programs wait for each other.
    await db.execute(sql`UPDATE collection SET type = type WHERE name = ${parent}`);
    const chain = await collections.get(parent, { type: "CHAINED", purpose: "have children" });
    const given = await (flatten ? collections.flatten(children) : collections.getMany([...new Set(children)]));
    const names = combine(
      mode,
      chain.children,
      given.map(({ name }) => name),
    );
    const reached = new Map((await collections.walk(names)).map(({ name, id }) => [name, id]));
    if (reached.has(parent)) {
      throw new CollectionCycleError(
        `The chain "${parent}" would contain itself, through ${children.join(", ")}. It was left as it was.`,
      );
    }
    await db.execute(sql`DELETE FROM collection_chain WHERE parent = ${chain.id}`);
    const rows = names.map((name, position) => [chain.id, position, reached.get(name)!]);
    await insertMany(db, "collection_chain", ["parent", "position", "child"], rows);
    db.cache.forget();
  });
}
