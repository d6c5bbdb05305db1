import { Butler, type OpenOptions } from "@skybutler/daf-butler";
import type { CommandContext } from "../framework/index.ts";

/** Opens a repository for a command, so that a wait for a busy database is logged. Close it with `await using`. */
export function openButler(repo: string, { log }: CommandContext, options: OpenOptions = {}): Promise<Butler> {
  return Butler.open(repo, { onBusy: (message) => log.info(message), ...options });
}
