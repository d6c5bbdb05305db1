import { existsSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { decodeText } from "../support/text.ts";
import { environmentVariable } from "./local.ts";

/** The region in one of the named sections of an AWS settings file. */
function regionIn(variable: string, usualName: string, sections: readonly string[]): string | undefined {
  const file = environmentVariable(variable)?.replace(/^~(?=\/)/, homedir()) ?? join(homedir(), ".aws", usualName);
  if (!existsSync(file)) return undefined;
  let section = "";
  for (const line of decodeText(readFileSync(file), file).split("\n")) {
    const heading = /^\s*\[([^\]]*)\]/.exec(line)?.[1];
    section = heading?.replace(/["']/g, "").trim().replace(/\s+/, " ") ?? section;
    const region = /^\s*region\s*=\s*([^\s#;]+)/.exec(line)?.[1];
    if (region && sections.includes(section)) return region;
  }
  return undefined;
}

/**
 * The region that the environment or a profile names. The SDK's own search cannot serve here: where neither names one,
 * it goes on to ask the metadata address of Amazon's machines, which knows nothing of another service.
 */
export function configuredRegion(
  profile: string = environmentVariable("AWS_PROFILE") ?? "default",
): string | undefined {
  return (
    environmentVariable("AWS_REGION") ??
    environmentVariable("AWS_DEFAULT_REGION") ??
    regionIn("AWS_SHARED_CREDENTIALS_FILE", "credentials", [profile]) ??
    regionIn("AWS_CONFIG_FILE", "config", [`profile ${profile}`, ...(profile === "default" ? [profile] : [])])
  );
}
