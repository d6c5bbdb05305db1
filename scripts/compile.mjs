// Compiles the package in the working directory. It starts clean, so that a deleted source leaves no output behind.
import { spawnSync } from "node:child_process";
import { rmSync } from "node:fs";

rmSync("dist", { recursive: true, force: true });
process.exitCode = spawnSync("tsc", { stdio: "inherit", shell: true }).status ?? 1;
