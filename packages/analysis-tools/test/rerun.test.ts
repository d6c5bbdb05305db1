// Running a reduction again gives what a new repository would.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { readFitsImage } from "@skybutler/analysis-tools";
import { parseHeaderMap, type ReduceOptions, reduce } from "@skybutler/analysis-tools/reduction";
import { Butler } from "@skybutler/daf-butler";
import { expect, it, onTestFinished } from "vitest";
import { Random } from "../src/simulation/random.ts";
import { Camera } from "./observatory.ts";

function scratch() {
  const root = fs.mkdtempSync(join(tmpdir(), "skybutler-rerun-"));
  onTestFinished(() => fs.rmSync(root, { recursive: true, force: true }));
  return root;
}

function patch(file: string, change: (bytes: Buffer) => void) {
  const bytes = fs.readFileSync(file);
  change(bytes);
  fs.writeFileSync(file, bytes);
}

/** Sets a card in place, or adds it before END. */
const setCard = (file: string, keyword: string, value: string | number) =>
  patch(file, (bytes) => {
    let at = 0;
    while (![keyword, "END"].includes(bytes.toString("latin1", at, at + 8).trim())) at += 80;
    if (bytes.toString("latin1", at, at + 4) === "END ") bytes.write("END", at + 80);
    bytes.write(`${keyword.padEnd(8)}= ${typeof value === "string" ? `'${value}'` : value}`.padEnd(80), at);
  });

const visible = (folder: string) =>
  fs
    .readdirSync(folder)
    .filter((name) => !name.startsWith("."))
    .sort();
const hashes = (folder: string) =>
  visible(folder).map(
    (name) =>
      `${name} ${createHash("sha1")
        .update(fs.readFileSync(join(folder, name)))
        .digest("hex")}`,
  );

async function datasets(repo: string, type: string, collections: string) {
  await using butler = await Butler.open(repo);
  const refs = await butler.query().datasets(type, [collections], { findFirst: true }).withRecords().toArray();
  const paths = await Promise.all(refs.map(async (ref) => fileURLToPath(await butler.getURI(ref))));
  return refs.map((ref, n) => ({ ref, path: paths[n] }));
}

/** A folder of frames with a repository and an export, and the things that people do to them. */
class Desk {
  readonly root = scratch();
  readonly repo = join(this.root, "repo");
  readonly out = join(this.root, "out");
  folder = join(this.root, "frames");
  readonly camera = new Camera(join(this.root, "new"), "Cam", 80, 64);
  /** The header map that holds now, and whether the next run is given it. */
  map = { text: "", isNew: false };
  #count = 0;

  constructor(readonly transfer: ReduceOptions["transfer"] = "copy") {
    fs.mkdirSync(this.folder);
    const { camera } = this;
    this.take([...camera.calibrations({ count: 2 }), ...camera.lights({ count: 3 })]);
  }

  take(files: string[]) {
    for (const file of files) fs.renameSync(file, join(this.folder, basename(file)));
  }

  files = (type = "") =>
    visible(this.folder)
      .map((name) => join(this.folder, name))
      .filter((file) => fs.readFileSync(file, "latin1").includes(`IMAGETYP= '${type}`));

  edits(random: Random): Record<string, () => unknown> {
    const pick = <T>(items: readonly T[]) => items[Math.ceil(random.uniform(0, items.length)) - 1];
    const { camera } = this;
    const giveMap = (text: string) => Object.assign(this.map, { text, isNew: true });
    return {
      "add frames": () => this.take(camera.lights({ count: 2, cards: { FILTER: pick(["V", "R"]) } })),
      "add another field": () => this.take(camera.lights({ count: 2, stars: camera.newStars(12) })),
      "add a night at another gain": () => {
        camera.time += 86_400_000;
        const shot = { count: 2, cards: { GAIN: 50 }, bias: 700 };
        this.take([...camera.darks(shot), ...camera.lights(shot)]);
      },
      "retouch a pixel": () => patch(pick(this.files()), (bytes) => bytes.writeInt16BE(-31_000 + this.#count++, 4000)),
      "correct the target": () => setCard(pick(this.files("Light")), "OBJECT", pick(["M 1", "m1", "Cam"])),
      "correct the filter": () =>
        setCard(pick([...this.files("Flat"), ...this.files("Light")]), "FILTER", pick(["V", "R"])),
      "correct the time": () => setCard(pick(this.files()), "DATE-OBS", `2025-03-01T20:${10 + this.#count++}:00`),
      "correct the exposure time": () => setCard(pick(this.files("Light")), "EXPTIME", 61 + this.#count++),
      "correct the gain": () => {
        for (const file of this.files(pick(["Dark", "Bias", "Light"]))) setCard(file, "GAIN", pick([50, 50, 0]));
      },
      "correct the observer": () => {
        for (const file of this.files("Light")) setCard(file, "OBSERVER", `shift ${this.#count}`);
      },
      "call a frame a focus frame": () =>
        setCard(pick(this.files(pick(["Bias", "Flat"]))) ?? this.files()[0], "IMAGETYP", "Focus"),
      "rename a file": () => fs.renameSync(pick(this.files()), join(this.folder, `renamed-${this.#count++}.fits`)),
      "move the folder": () => {
        const folder = join(this.root, `moved-${this.#count++}`);
        fs.renameSync(this.folder, folder);
        this.folder = folder;
      },
      "exclude frames": () =>
        giveMap(
          `files: { ${this.files(pick(["Flat", "Dark"])).map((file) => `${basename(file)}: { type: ignore }`)} }`,
        ),
      "exclude a frame": () => giveMap(`files: { ${basename(pick(this.files("Light")))}: { type: ignore } }`),
      "rename the target": () => giveMap("target: { values: { Cam: NGC 1 } }"),
      "damage a raw": async () => {
        if (this.transfer === "copy")
          patch(pick(await datasets(this.repo, "raw", "raw/all")).path, (bytes) => bytes.fill(0, 3000, 5000));
      },
    };
  }

  run(options: ReduceOptions = {}) {
    const headerMap = this.map.isNew ? parseHeaderMap(this.map.text) : undefined;
    this.map.isNew = false;
    return reduce([this.folder], this.repo, { export: this.out, transfer: this.transfer, headerMap, ...options });
  }

  async expectAsFresh(story: string) {
    const again = await this.run();
    const [repo, out] = ["repo", "out"].map((name) => join(this.root, `fresh-${name}-${this.#count++}`));
    const fresh = await reduce([this.folder], repo, { export: out, headerMap: parseHeaderMap(this.map.text) });
    expect(hashes(this.out), story).toEqual(hashes(out));
    expect(again.leftOut, story).toEqual(fresh.leftOut);
    expect(again.ingested.departed, story).toEqual([]);
    for (const [type, collection] of [
      ["raw", "raw/all"],
      ["calibrated_image", "stacks"],
      ["stack", "stacks"],
    ]) {
      const keysIn = async (place: string) =>
        (await datasets(place, type, collection)).map(({ ref }) => ref.dataId.key).sort();
      expect(await keysIn(this.repo), `${story}: ${type}`).toEqual(await keysIn(repo));
    }
  }
}

const SEEDS = Array.from({ length: process.env.SKYBUTLER_LONG_TESTS ? 24 : 1 }, (_, seed) => seed);

it.each(SEEDS)(
  "gives what a new repository would, after random edits of the folder (seed %i)",
  async (seed) => {
    const random = new Random(seed);
    const desk = new Desk(seed % 2 ? "direct" : "copy");
    await desk.run();
    const edits = Object.entries(desk.edits(random));
    const story: string[] = [];
    for (let round = 0; round < 3; round++) {
      for (let count = 0; count < 3; count++) {
        const [[name, edit]] = edits.splice(Math.ceil(random.uniform(0, edits.length)) - 1, 1);
        story.push(name);
        await edit();
      }
      await desk.expectAsFresh(story.join(", "));
      story.push("run");
    }
  },
  300_000,
);

it("loses no frame and none of the user's files, and mends what is damaged", async () => {
  const desk = new Desk();
  await desk.run();
  const [gone, retouched, reused] = desk.files("Light");
  const original = fs.readFileSync(retouched);
  fs.rmSync(gone);
  patch(retouched, (bytes) => bytes.writeInt16BE(0, 4000));
  setCard(retouched, "DATE-OBS", "2025-03-01T23:00:00");
  // The capture program numbers the next night's files from 1 again.
  fs.renameSync(desk.camera.lights({ count: 1 })[0], reused);
  fs.copyFileSync(join(desk.out, "stack-Cam-V.fits"), join(desk.out, "stack-Cam-V-backup.fits"));
  fs.appendFileSync(join(desk.out, "stack-Cam-V.png"), "annotated");
  const { ingested, stacks } = await desk.run();
  expect(ingested).toMatchObject({ added: 1, corrected: 1 });
  expect(ingested.departed.map(({ file }) => basename(file)).sort()).toEqual(
    [gone, reused].map((file) => basename(file)).sort(),
  );
  expect(stacks[0].frames).toHaveLength(4);
  const [retired] = await datasets(desk.repo, "raw", "retired/raw/all");
  expect(fs.readFileSync(retired.path).equals(original)).toBe(true);
  expect(visible(desk.out)).toEqual([
    "stack-Cam-V-backup.fits",
    "stack-Cam-V.fits",
    "stack-Cam-V.png",
    "stack-Cam-V.yours.png",
  ]);

  // A damaged stack is made again rather than exported.
  const before = hashes(desk.out).filter((line) => line.startsWith("stack-Cam-V.fits"));
  for (const type of ["stack", "calibrated_image"])
    for (const { path } of await datasets(desk.repo, type, "stacks"))
      patch(path, (bytes) => bytes.fill(0, 9000, 12_000));
  await desk.run({ export: join(desk.root, "second") });
  expect(hashes(join(desk.root, "second"))).toEqual(expect.arrayContaining(before));

  desk.map = { text: `files: { ${basename(gone)}: { type: ignore } }`, isNew: true };
  expect((await desk.run()).stacks[0].frames).toHaveLength(3);
  expect(await datasets(desk.repo, "raw", "retired/raw/all")).toHaveLength(2);
}, 300_000);

it("goes on with a repository and an export of release 0.1, and ingests none of their frames twice", async () => {
  const root = scratch();
  execFileSync("tar", ["-xzf", join(import.meta.dirname, "fixtures/reduced-by-0.1.tar.gz"), "-C", root]);
  const [frames, repo, out] = ["frames", "repo", "out"].map((name) => join(root, name));
  const idsOf = async () =>
    (await datasets(repo, "raw", "raw/all")).map(({ ref }) => ref.dataId.get("exposure")).sort();
  const ids = await idsOf();
  fs.rmSync(join(frames, "flat2.fits"));
  setCard(join(frames, "other.fits"), "OBJECT", "M3");

  const { ingested, stacks } = await reduce([frames], repo, { export: out });
  // That release took the TAI of light3.fits for UTC, so this frame is described afresh, under the id that it had.
  expect(ingested).toMatchObject({ added: 0, corrected: 2, restored: 0, known: 5, departed: [{ file: "flat2.fits" }] });
  expect(await idsOf()).toEqual(ids);
  expect(stacks[0].frames.map(({ steps }) => steps.flat?.frames)).toEqual([2, 2, 2]);
  expect(visible(out)).toEqual(["stack-M1-V.fits", "stack-M1-V.png", "stack-M3-V.fits", "stack-M3-V.png"]);
  expect((await readFitsImage(fs.readFileSync(join(out, "stack-M1-V.fits")))).variance).toHaveLength(64 * 48);
  expect((await datasets(repo, "stack", "stacks")).map(({ ref }) => ref.dataId.get("group")).sort()).toEqual([
    "M1",
    "M3",
  ]);
}, 300_000);
