// Installs and builds the workspace on a machine that has only Node and npm. Steps that are up to date are skipped.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));

/** @param {string} command */
function run(command) {
  const env = {
    ...process.env,
    PATH: join(root, "node_modules", ".bin") + delimiter + process.env.PATH,
    TURBO_TELEMETRY_DISABLED: "1",
    TURBO_NO_UPDATE_NOTIFIER: "1",
  };
  const { status } = spawnSync(command, { cwd: root, env, shell: true, stdio: "inherit" });
  if (status !== 0) process.exit(status ?? 1);
}

/** @returns {boolean} */
function installIsCurrent() {
  const installed = join(root, "node_modules", ".pnpm", "lock.yaml");
  return existsSync(installed) && readFileSync(installed).equals(readFileSync(join(root, "pnpm-lock.yaml")));
}

// `prepare` exists for npm's install from a git URL. pnpm calls it too, from inside the install below.
const calledByPnpm = process.env.npm_config_user_agent?.startsWith("pnpm") ?? false;
if (!(process.argv.includes("--prepare") && calledByPnpm)) {
  if (!installIsCurrent()) {
    const { packageManager } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
    // The prefix hides any local pnpm from npm: that copy lives in the folder that the install replaces.
    run(
      `npm exec --yes --prefix "${join(root, "scripts")}" -- ${packageManager} install --frozen-lockfile --prod=false --ignore-scripts`,
    );
  }
  run("turbo run build --output-logs=errors-only");
}
