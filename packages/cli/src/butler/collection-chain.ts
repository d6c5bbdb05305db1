import { argument, CommandError, defineCommand, option } from "../framework/index.ts";
import { collectionNames } from "../shared/completers.ts";
import { openButler } from "../shared/open-butler.ts";
import { repoArgument } from "../shared/options.ts";

function childAt(position: string, parent: string, children: readonly string[]): string {
  if (!/^[-+]?\d+$/.test(position)) {
    throw new CommandError(`--mode pop takes positions, and "${position}" is none. To give names, use --mode remove.`);
  }
  const child = children.at(Number(position));
  if (child !== undefined) return child;
  throw new CommandError(`There is no position ${position} in ${parent}, which holds [${children.join(", ")}].`);
}

export default defineCommand({
  description: "Define or edit a CHAINED collection, which is searched by searching its children in order.",
  examples: [
    "butler collection-chain repo HSC/defaults HSC/raw/all HSC/calib",
    "butler collection-chain repo HSC/defaults u/me/run --mode prepend",
    "butler collection-chain repo HSC/defaults --mode pop -1",
  ],
  arguments: {
    repo: repoArgument,
    parent: argument.text("PARENT", "The chain. It is made if it does not exist.").completeWith(collectionNames),
    children: argument
      .list("CHILDREN", "Collections. For pop, positions: 0 is the first and the default, -1 the last.")
      .completeWith(collectionNames),
  },
  options: {
    doc: option.text("--doc", "A description for a new chain."),
    flatten: option.toggle(
      "--flatten",
      "Put the contents of any chains among the children in their place; globs match.",
    ),
    mode: option
      .choice("--mode <mode>", "What to do with CHILDREN.", ["redefine", "extend", "remove", "prepend", "pop"])
      .default("redefine"),
  },
  async run({ repo, parent, children, doc, flatten, mode }, context) {
    const removes = mode === "remove" || mode === "pop";
    if (!children.length && mode !== "pop")
      throw new CommandError(`--mode ${mode} needs at least one child collection.`);
    if (flatten && removes) throw new CommandError(`--flatten does not go with --mode ${mode}.`);
    await using butler = await openButler(repo, context, { writeable: true });
    const chain = await butler.transaction(async ({ registry }) => {
      if (!removes && !(await registry.findCollection(parent))) {
        await registry.registerCollection(parent, "CHAINED", doc ? { doc } : {});
      }
      const { type, children: current } = await registry.getCollection(parent);
      if (type !== "CHAINED") throw new CommandError(`${parent} is a ${type} collection, not a chain.`);
      let names = children;
      if (mode === "pop") names = (children.length ? children : ["0"]).map((at) => childAt(at, parent, current));
      if (flatten) names = (await registry.queryCollections(children, { flattenChains: true })).map(({ name }) => name);
      await registry.setCollectionChain(parent, names, { mode: mode === "pop" ? "remove" : mode });
      return registry.getCollection(parent);
    });
    context.print(`[${chain.children.join(", ")}]`);
  },
});
