import { ResourceUsageQuantumGraphBuilder } from "@skybutler/analysis-tools";
import { registerStorage } from "@skybutler/cli";
import { install } from "./install.ts";

async function main(): Promise<void> {
  install();
  await registerStorage(process.env, (message) => process.stderr.write(`${message}\n`));
  process.exitCode = await ResourceUsageQuantumGraphBuilder.main();
}

void main();
