// What the commands that run a server share.

import type { LocalSite } from "@skybutler/daf-butler/server/internal";
import { type CommandContext, option } from "../framework/index.ts";

const SIGNALS = ["SIGINT", "SIGTERM"] as const;

export const portOption = option.integer("--port <n>", "The port; by default any free one.", { min: 0, max: 65_535 });

/** Resolves at Ctrl-C or SIGTERM. `announcement` is printed once those are handled. */
export function untilInterrupted({ print }: CommandContext, announcement: string): Promise<void> {
  return new Promise((stopped) => {
    const stop = (): void => {
      for (const signal of SIGNALS) process.off(signal, stop);
      stopped();
    };
    for (const signal of SIGNALS) process.on(signal, stop);
    print(announcement);
  });
}

/** Tells where a local site is, and closes it at Ctrl-C or SIGTERM. */
export async function showUntilInterrupted(context: CommandContext, what: string, site: LocalSite): Promise<void> {
  await untilInterrupted(context, `Showing ${what} at ${site.url}\nOpen that in a browser. Press Ctrl-C to stop.`);
  await site.close();
}
