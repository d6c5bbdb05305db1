import { planPurge } from "@skybutler/ctrl-mpexec";
import { argument, defineCommand, option } from "../framework/index.ts";
import { confirmOption } from "../shared/options.ts";
import { confirmRemoval } from "./confirm-removal.ts";
import { butlerFlags } from "./planning-flags.ts";

export default defineCommand({
  description:
    "Remove an output chain, with the runs that pipelines wrote for it and all their datasets. The inputs stay, " +
    "whatever their names.",
  examples: ["pipetask purge -b repo u/me/try"],
  arguments: { collection: argument.text("COLLECTION", "A CHAINED collection that no other chain holds.") },
  options: {
    butlerConfig: butlerFlags.butlerConfig,
    confirm: confirmOption,
    recursive: option.flag("--recursive", "Do the same for the chains COLLECTION/... that it holds."),
  },
  run({ collection, recursive, ...flags }, context) {
    const kinds = ["runs", "chains", "others"] as const;
    return confirmRemoval(flags, context, (butler) => planPurge(butler, collection, { recursive }), kinds);
  },
});
