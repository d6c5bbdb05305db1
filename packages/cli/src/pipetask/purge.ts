import { planPurge } from "@skybutler/ctrl-mpexec";
import { argument, defineCommand, option } from "../framework/index.ts";
import { confirmOption } from "../shared/options.ts";
import { confirmRemoval } from "./confirm-removal.ts";
import { butlerFlags } from "./planning-flags.ts";

export default defineCommand({
  description:
    "Remove an output chain, with those of its children whose names start with its own and all their datasets. " +
    "The inputs stay.",
  examples: ["pipetask purge -b repo u/me/try"],
  arguments: { collection: argument.text("COLLECTION", "A CHAINED collection that no other chain holds.") },
  options: {
    butlerConfig: butlerFlags.butlerConfig,
    confirm: confirmOption,
    recursive: option.flag("--recursive", "Do the same inside the chains among those children."),
  },
  run: (flags, context) =>
    confirmRemoval(
      flags,
      context,
      (butler) => planPurge(butler, flags.collection, flags),
      ({ runs, chains, others }) => ({ runs, chains, others }),
    ),
});
