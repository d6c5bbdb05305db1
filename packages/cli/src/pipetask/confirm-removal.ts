import { applyRemoval, type Removal } from "@skybutler/ctrl-mpexec";
import type { Butler } from "@skybutler/daf-butler";
import type { CommandContext } from "../framework/index.ts";
import { openButler } from "../shared/open-butler.ts";

/** Shows what `plan` would remove of the given `kinds`, asks if `confirm` is set, and removes it. */
export async function confirmRemoval(
  { butlerConfig, confirm }: { readonly butlerConfig: string; readonly confirm: boolean },
  context: CommandContext,
  plan: (butler: Butler) => Promise<Removal>,
  kinds: readonly ("runs" | "chains" | "others")[],
): Promise<void> {
  await using butler = await openButler(butlerConfig, context, { writeable: true });
  const removal = await plan(butler);
  if (removal.spared?.length) {
    context.log.info(
      `These stay, since they are in use or are not known to be outputs of the chain: ${removal.spared.join(", ")}. ` +
        '"butler remove-runs" and "butler remove-collections" remove what you name.',
    );
  }
  if (kinds.every((kind) => removal[kind].length === 0)) return context.print("There are no collections to remove.");
  const listing = kinds.map((kind) => `  ${kind}: ${removal[kind].join(", ")}`).join("\n");
  if (confirm) {
    context.print(`Will remove:\n${listing}`);
    if (!(await context.confirm("Continue?"))) return context.print("Aborted.");
  }
  await applyRemoval(butler, removal);
  context.print(confirm ? "Done." : `Removed:\n${listing}`);
}
