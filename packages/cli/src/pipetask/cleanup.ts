import { planCleanup } from "@skybutler/ctrl-mpexec";
import { argument, defineCommand } from "../framework/index.ts";
import { confirmOption } from "../shared/options.ts";
import { confirmRemoval } from "./confirm-removal.ts";
import { butlerFlags } from "./planning-flags.ts";

export default defineCommand({
  description:
    "Remove the output runs of a chain that no collection holds any longer, such as those left by --replace-run, " +
    "with all their datasets.",
  examples: ["pipetask cleanup -b repo u/me/try"],
  arguments: { collection: argument.text("COLLECTION", "A CHAINED collection.") },
  options: { butlerConfig: butlerFlags.butlerConfig, confirm: confirmOption },
  run: (flags, context) =>
    confirmRemoval(flags, context, (butler) => planCleanup(butler, flags.collection), ["runs", "others"]),
});
