import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

const peer = resolve(import.meta.dirname, "../../../shared/peer");

/** Installs the peer and has it write its repositories first, since test files running side by side would race to. */
export async function setup() {
  if (!existsSync(peer)) throw new Error(`The interop tests need ${peer}. Run "npm test" for the tests that do not.`);
  const bin = execFileSync("bash", [join(peer, "install")], { encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] });
  const folder = await mkdtemp(join(tmpdir(), "skybutler-interop-"));
  const program = "import peer, sys\nfor name in sys.argv[2:]: peer.fresh_repo(name, f'{sys.argv[1]}/{name}')";
  const names = ["empty", "hsc", "lsstcam", "spatial", "small", "medium"];
  execFileSync(join(bin.trim(), "python"), ["-B", "-c", program, folder, ...names], { cwd: peer, stdio: "inherit" });
  await rm(folder, { recursive: true });
}
