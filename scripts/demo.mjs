// Reduces a simulated night, or the folder of frames that is given, and says where the picture is.
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const pipetask = fileURLToPath(new URL("../apps/butler-cli/bin/pipetask.js", import.meta.url));
const work = mkdtempSync(join(tmpdir(), "skybutler-demo-"));
// npm moves to the package's root before it runs a script, and notes where the user was.
const cwd = process.env.INIT_CWD ?? process.cwd();
const given = process.argv.slice(2);
const tools = () => import("../packages/analysis-tools/dist/index.js");

/** @param {string[]} words */
function reduce(words) {
  const jobs = String(Math.min(4, availableParallelism()));
  const all = [pipetask, "reduce", "-b", join(work, "repo"), "--export", join(work, "out"), "-j", jobs, ...words];
  const { status } = spawnSync(process.execPath, all, { cwd: resolve(cwd), stdio: "inherit" });
  if (status !== 0) process.exit(status ?? 1);
}

if (given.length > 0) reduce(given);
else {
  const { findStars, readFitsImage, simulateNight, writeFitsImage } = await tools();
  const { openSource } = await import("../packages/daf-butler/dist/index.js");
  const night = simulateNight();
  for (const { path, image } of night.frames) {
    const file = join(work, "frames", path);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, writeFitsImage(image, { type: "uint16" }));
  }
  console.log(
    `Simulated a night of ${night.stars.length} stars, with a meridian flip and a satellite, in ${join(work, "frames")}\n`,
  );
  reduce([join(work, "frames")]);

  const stack = join(work, "out", "stack-Demo_cluster-V");
  const { stars } = findStars(await readFitsImage(await openSource(`${stack}.fits`)));
  const apart = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);
  const ratios = night.stars
    .filter((star) => star.flux > 200 && night.stars.every((other) => other === star || apart(star, other) > 12))
    .flatMap((star) => stars.filter((found) => apart(star, found) < 1).map((found) => found.flux / star.flux))
    .sort((a, b) => a - b);
  const share = (100 * ratios[ratios.length >> 1]).toFixed(1);
  console.log(`\nThe ${ratios.length} bright, isolated stars have a median of ${share}% of their simulated flux.`);
  console.log(`The picture is ${stack}.png`);
}
