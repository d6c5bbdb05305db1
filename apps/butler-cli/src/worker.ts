import { registerStorage } from "@skybutler/cli";
import { runWorker } from "@skybutler/ctrl-mpexec";
import { install } from "./install.ts";

install();
// The program that started this worker has already warned of any plugin that fails.
void registerStorage(process.env, () => {}).then(runWorker);
