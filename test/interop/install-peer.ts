import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join, resolve } from "node:path";

const peer = resolve(import.meta.dirname, "../../../shared/peer");

/** Installs the peer and has it write its repositories first, since test files running side by side would race to. */
export async function setup() {
  if (!existsSync(peer)) throw new Error(`The interop tests need ${peer}. Run "npm test" for the tests that do not.`);
  const bin = execFileSync("bash", [join(peer, "install")], { encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] });
  const script = join(import.meta.dirname, "write_repositories.py");
  execFileSync(join(bin.trim(), "python"), ["-B", script], { stdio: "inherit" });
}
