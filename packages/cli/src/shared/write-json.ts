import { stringifyJson } from "@skybutler/daf-butler";
import { writeFileAtomically } from "@skybutler/daf-butler/internal";

export async function writeJson(file: string, value: unknown): Promise<void> {
  await writeFileAtomically(file, `${stringifyJson(value, { indent: 2 })}\n`);
}
