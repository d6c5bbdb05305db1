// A series long enough for its frames to share quanta, and what keeps damage to those frames from being measured.
import { copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { FitsImage, StarFluxes } from "@skybutler/analysis-tools";
import { photometry } from "@skybutler/analysis-tools/photometry";
import { parseHeaderMap, reduce } from "@skybutler/analysis-tools/reduction";
import { Butler, type DatasetRef } from "@skybutler/daf-butler";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { STARS, TransitNight, WIDTH } from "./transit-night.ts";

const FRAMES = 66;
const root = mkdtempSync(join(tmpdir(), "skybutler-long-series-"));
const [frames, repo] = ["frames", "repo"].map((name) => join(root, name));
const night = new TransitNight(frames, FRAMES + 2, { vignetting: 0, hotPixels: 0 });
const star = { pixel: [STARS.target.x, STARS.target.y] as const };

/** The datasets of a type that a chain shows, in order of exposure id. */
async function shown(butler: Butler, type: string, chain: string) {
  const refs = await butler.query().datasets(type, [chain]).toArray();
  return refs.sort((a, b) => Number(a.dataId.get("exposure")) - Number(b.dataId.get("exposure")));
}

async function measurements() {
  await using butler = await Butler.open(repo);
  return (await shown(butler, "star_fluxes", "photometry")).map(({ id }) => id);
}

beforeAll(async () => {
  for (let n = 0; n < FRAMES; n++) night.light(n);
  await reduce([frames], repo);
}, 120_000);
afterAll(() => rmSync(root, { recursive: true, force: true }));

it("measures several frames in a quantum, files each result under its own frame, and ranks only if asked", async () => {
  const [{ lightCurve, variables }] = (await photometry(repo, { star })).stacks;
  expect([lightCurve!.points.length, variables]).toEqual([FRAMES, undefined]);
  await using butler = await Butler.open(repo);
  expect((await shown(butler, "measureStars_metadata", "photometry")).length).toBeLessThan(FRAMES / 3);
  const fields = await shown(butler, "stars", "stacks");
  for (const [n, ref] of (await shown(butler, "star_fluxes", "photometry")).entries()) {
    const { x, y } = (await butler.get(ref)) as Extract<StarFluxes, { apertures: unknown }>;
    const { stars } = await butler.get<{ stars: { x: number; y: number }[] }>(fields[n]);
    expect(Math.min(...stars.map((found) => Math.hypot(found.x - x[3], found.y - y[3])))).toBeLessThan(0.1);
  }
});

it("measures only the frames that were added, and few others when one is excluded", async () => {
  const first = await measurements();
  night.light(FRAMES);
  night.light(FRAMES + 1);
  await reduce([frames], repo);
  await photometry(repo);
  const second = await measurements();
  expect([second.length, second.filter((id) => first.includes(id))]).toEqual([FRAMES + 2, first]);

  await reduce([frames], repo, { headerMap: parseHeaderMap('files: { "light 9.fits": { type: ignore } }') });
  const [{ lightCurve, variables }] = (await photometry(repo, { star })).stacks;
  expect(lightCurve!.points.length).toBe(FRAMES + 1);
  // The ranking that the last call made is kept up with the frames.
  expect(Math.max(...variables!.toRows().map((row) => row.frames))).toBe(FRAMES + 1);
  expect((await measurements()).filter((id) => second.includes(id)).length).toBeGreaterThan(FRAMES / 3);
}, 120_000);

describe("a calibrated frame", () => {
  /** Changes the file of one frame for a while. */
  async function withChanged(
    change: (file: string, other: string) => void,
    use: (butler: Butler, ref: DatasetRef) => Promise<void>,
  ) {
    await using butler = await Butler.open(repo);
    const refs = (await shown(butler, "calibrated_image", "stacks")).slice(3, 5);
    const [file, other] = await Promise.all(refs.map(async (ref) => fileURLToPath(String(await butler.getURI(ref)))));
    const bytes = readFileSync(file);
    change(file, other);
    await use(butler, refs[0]).finally(() => writeFileSync(file, bytes));
  }
  const flip = (place: (bytes: Buffer) => number) => (file: string) => {
    const bytes = readFileSync(file);
    bytes[place(bytes)] ^= 1;
    writeFileSync(file, bytes);
  };
  const inMask = flip((bytes) => bytes.indexOf("EXTNAME = 'MASK") + 12_000);
  const rows = { parameters: { rows: [40, 60] } };

  it.each([
    ["a bit of its header flipped", flip(() => 700)],
    ["a bit of its mask flipped", inMask],
    ["a bit of its seals flipped", flip((bytes) => bytes.length - 2880)],
    ["another frame's file in its place", (file: string, other: string) => copyFileSync(other, file)],
  ])("is not measured with %s", (_, change) =>
    withChanged(change, async () => {
      await expect(photometry(repo, { star, reuse: false })).rejects.toThrow(/has changed since it was stored/);
    }),
  );

  it("is verified in the part that is read, outside a task too", async () => {
    const inRows = flip((bytes) => 2880 * Math.ceil(bytes.indexOf("END     ") / 2880) + 4 * 50 * WIDTH);
    await withChanged(inRows, async (butler, ref) => {
      await expect(butler.get(ref, rows)).rejects.toMatchObject({ code: "CORRUPT_DATASET" });
      expect((await butler.get<FitsImage>(ref, { parameters: { rows: [90, 95] } })).height).toBe(5);
    });
  });

  it("is read as before once it has been ingested under another id", async () => {
    await using butler = await Butler.open(repo, { writeable: true });
    const [ref] = await shown(butler, "calibrated_image", "stacks");
    await butler.registry.registerRun("copy");
    const copy = ref.withRun("copy");
    await butler.ingest([{ path: String(await butler.getURI(ref)), refs: [copy] }], { transfer: "copy" });
    expect((await butler.get<FitsImage>(copy, rows)).pixels).toEqual((await butler.get<FitsImage>(ref, rows)).pixels);
  });
});
