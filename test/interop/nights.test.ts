import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { copyFileSync, mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, it } from "vitest";
import { ours, peerScript, ROOT, SHARED, scratch, theirs } from "./peer.ts";

const SAME_WCS = `
import sys, numpy as np
from astropy.io import fits
from astropy.wcs import WCS
with fits.open(sys.argv[1]) as hdus:
    hdus.verify("exception")
    assert hdus[0].header["BITPIX"] == -32
    ours, raw = WCS(hdus[0].header), WCS(fits.getheader(sys.argv[2]))
assert ours.has_celestial == raw.has_celestial
assert np.allclose(ours.pixel_to_world_values(10, 900), raw.pixel_to_world_values(10, 900), rtol=0, atol=1e-9)
`;

it.each([
  ["nickel-2019-09-23", "stack-ngc6819_science-V", "d3162.fits"],
  ["opd-2019-02-01", "stack-HD5980-V", "HD5980_V_0.fits"],
])("reduces %s from one folder of meaningless names", async (name, stack, earliest) => {
  const night = join(SHARED, "testdata/fits/night", name);
  const work = scratch();
  const [frames, repo, out] = ["frames", "repo", "out"].map((folder) => join(work, folder));
  mkdirSync(frames);
  const files = readdirSync(night, { recursive: true, encoding: "utf8" }).filter((file) => file.endsWith(".fits"));
  for (const file of files)
    copyFileSync(join(night, file), join(frames, `${createHash("sha1").update(file).digest("hex").slice(0, 8)}.fits`));

  const { stdout } = await ours("pipetask", ["reduce", frames, "-b", repo, "--export", out, "-j", "2"]);
  expect(stdout).not.toContain("Left out");
  expect(
    readdirSync(out)
      .filter((file) => !file.startsWith("."))
      .sort(),
  ).toEqual(["report.html", `${stack}.fits`, `${stack}.png`]);
  const [checked, listed] = await Promise.all([
    peerScript("check_stack.py", [night, join(out, `${stack}.fits`)]),
    theirs("butler", ["query-datasets", repo, "raw", "--collections", "*"]),
    theirs("python", ["-c", SAME_WCS, join(out, `${stack}.fits`), join(night, "science", earliest)]),
  ]);
  expect(checked.stdout).toContain("5 passed, 0 failed");
  expect(listed.stdout.match(/^\s*raw +raw\/all /gm)).toHaveLength(files.length);
});

it("gets the true stars and sky from every simulated night and mosaic", async () => {
  const { stdout } = await peerScript("check_frames.py", []);
  expect(stdout).toMatch(/^[1-9]\d* passed, 0 failed$/m);
}, 900_000);

it("has none of the known faults of running reduce and mosaic again", async () => {
  const { stdout } = await promisify(execFile)(join(SHARED, "faults/run"), ["frames"], { cwd: ROOT });
  expect(stdout).toMatch(/^[1-9]\d* passed, 0 failed$/m);
}, 900_000);
