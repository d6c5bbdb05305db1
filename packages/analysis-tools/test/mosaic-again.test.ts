import { execFileSync } from "node:child_process";
import {
  existsSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { basename, join } from "node:path";
import { findImages } from "@skybutler/analysis-tools/internal";
import { ingestImages, type MosaicOptions, type MosaicResult, scanImages } from "@skybutler/analysis-tools/mosaic";
import { Butler } from "@skybutler/daf-butler";
import { expect, it } from "vitest";
import { changed, like, SkyFolder, view } from "./sky-folder.ts";
import { observe, pointed, seeded } from "./starry-sky.ts";

const filesIn = (folder: string) =>
  readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => !basename(name).startsWith(".") && statSync(join(folder, name)).isFile())
    .sort();

/** Every file of an export by its content. The properties of a HiPS also name its date and its datasets. */
const contentsOf = (folder: string) =>
  new Map(
    filesIn(folder).map((name) => [
      name,
      readFileSync(join(folder, name), "latin1").replace(/^(creator_did|hips_release_date|skybutler_digest) .*/gm, ""),
    ]),
  );

const summaryOf = ({ used, leftOut, skyMap }: MosaicResult) => ({ used, leftOut, skyMap });

/** A user's folder of images and the choices for its mosaic, with the things that may happen to them between runs. */
class History {
  readonly folder = new SkyFolder();
  readonly notes = new Set<string>();
  readonly uniform: () => number;
  place = "images";
  options: MosaicOptions;
  #made = 0;

  constructor(seed: number) {
    this.uniform = seeded(seed).uniform;
    this.options = { transfer: seed % 2 ? "direct" : "copy" };
    for (const FILTER of ["r", "r", "g"]) this.#save(`first${this.#made}.fits`, { FILTER });
  }

  pick = <T>(items: readonly T[]) => items[Math.floor(this.uniform() * items.length)];
  #path = (name: string) => this.folder.path(join(this.place, name));
  #images = () =>
    filesIn(this.#path("")).filter((name) => !name.includes("weight") && statSync(this.#path(name)).size > 9000);
  #one = () => this.pick(this.#images());

  #save(name: string, cards = {}) {
    const image = view(this.#made++ % 5, { BUNIT: "Jy", ...cards }, { seed: this.#made });
    this.folder.save(join("..", this.place, name), image);
  }

  #damageStored(pattern: RegExp) {
    const name = this.pick(filesIn(this.folder.path("repo")).filter((name) => pattern.test(name)));
    if (name === undefined) return;
    const path = this.folder.path(join("repo", name));
    const bytes = readFileSync(path);
    rmSync(path);
    if (this.uniform() < 0.5) writeFileSync(path, bytes.fill(66, 4000, 9000));
  }

  readonly edits: Record<string, () => void> = {
    "add an image": () => this.#save(`new${this.#made}.fits`, { FILTER: this.pick(["r", "g", "i"]) }),
    "add images in another unit": () => {
      for (let n = 0; n < 3; n++) this.#save(`kelvin${this.#made}.fits`, { BUNIT: "K" });
    },
    "add a distant field": () =>
      this.folder.save(join("..", this.place, "far.fits"), observe(pointed({ ra: 200, dec: 0, size: 40 }), 40, [])),
    "add a weight": () =>
      this.folder.save(
        join("..", this.place, this.#one().replace(".fits", ".weight.fits")),
        like(view(0), (_, x) => (x < 30 ? 0 : 1)),
      ),
    "replace an image": () => this.#save(this.#one(), { FILTER: this.pick(["r", "g"]) }),
    "remove an image": () => this.#images().length > 1 && rmSync(this.#path(this.#one())),
    "truncate an image": () => this.#images().length > 1 && truncateSync(this.#path(this.#one()), 5000),
    "rename an image": () => renameSync(this.#path(this.#one()), this.#path(`renamed${this.#made++}.fits`)),
    "move the folder": () => {
      renameSync(this.#path(""), this.folder.path(`${this.place}2`));
      this.place += "2";
    },
    "damage a stored image": () => this.#damageStored(/sky_image.*fits$/),
    "delete an exported file": () =>
      rmSync(
        this.folder.path(
          join("out", this.pick(filesIn(this.folder.path("out")).filter((name) => !name.endsWith(".txt")))),
        ),
      ),
    "change the pixel scale": () => {
      this.options = { ...this.options, pixelScale: this.options.pixelScale ? undefined : 2.5 };
    },
    "change the settings": () => {
      this.options = {
        ...this.options,
        config: this.options.config ? undefined : ["hips:tileWidth=8", "warp:kernel=bilinear"],
      };
    },
    "keep notes in the export": () => {
      for (const name of ["notes.txt", "hips/g/notes.txt"]) {
        this.folder.write(`out/${name}`, "mine");
        this.notes.add(name);
      }
    },
  };
}

it.each(process.env.SKYBUTLER_LONG_TESTS ? [1, 2] : [1])(
  "gives what a new repository would after the random edits of seed %d",
  { timeout: 600_000 },
  async (seed) => {
    const history = new History(seed);
    const { folder } = history;
    await folder.mosaic(history.options);
    const waiting = Object.keys(history.edits)
      .map((name) => [history.uniform(), name] as const)
      .sort(([a], [b]) => a - b);
    const done: string[] = [];
    for (let round = 0; waiting.length > 0; round++) {
      for (const [, name] of waiting.splice(0, 4)) history.edits[done[done.push(name) - 1]]();
      const again = await folder.mosaic(history.options, [history.place]);
      const elsewhere = { export: folder.path(`out${round}`) };
      const fresh = await folder.mosaic({ ...history.options, ...elsewhere }, [history.place], `repo${round}`);
      expect(summaryOf(again), done.join(", ")).toEqual(summaryOf(fresh));
      const [found, wanted] = [contentsOf(folder.path("out")), contentsOf(elsewhere.export)];
      for (const name of history.notes) wanted.set(name, "mine");
      const differing = [...new Set([...found.keys(), ...wanted.keys()])].filter(
        (name) => found.get(name) !== wanted.get(name),
      );
      expect(differing, done.join(", ")).toEqual([]);
    }
  },
);

it("keeps a coadd and the properties of a HiPS that the user has edited", { timeout: 120_000 }, async () => {
  const folder = new SkyFolder();
  folder.save("a.fits", view(0));
  await folder.mosaic();
  const [properties, coadd] = ["hips/r/properties", "coadd-r.fits"].map((name) => folder.path(`out/${name}`));
  const original = readFileSync(coadd);
  for (const path of [properties, coadd]) writeFileSync(path, "edited", { flag: "a" });
  const { hips } = await folder.mosaic();
  expect([hips[0].isNew, readFileSync(properties, "utf8").endsWith("edited")]).toEqual([false, true]);
  expect([readFileSync(coadd).equals(original), existsSync(folder.path("out/coadd-r.yours.fits"))]).toEqual([
    true,
    true,
  ]);
});

it("goes on with a repository and an export of release 0.1, and gives what new ones would hold", {
  timeout: 120_000,
}, async () => {
  const folder = new SkyFolder();
  execFileSync("tar", ["-xzf", join(import.meta.dirname, "fixtures/mosaic-by-0.1.tar.gz"), "-C", folder.root]);
  const again = await folder.mosaic();
  const fresh = await folder.mosaic({ export: folder.path("fresh") }, ["images"], "new-repo");
  expect([again.used, again.otherImages]).toEqual([fresh.used, 0]);
  const [found, wanted] = ["out", "fresh"].map((name) => contentsOf(folder.path(name)));
  expect([...found.keys()]).toEqual([...wanted.keys()]);
  expect([...wanted.keys()].filter((name) => found.get(name) !== wanted.get(name))).toEqual([]);
});

it("replaces a corrected image on ingest and keeps the older one, but not a namesake of another night", async () => {
  const folder = new SkyFolder();
  await using butler = await Butler.create(folder.path("repo"));
  const ingest = async (date: string, gain: number) => {
    folder.save(
      "a.fits",
      changed(view(0, { "DATE-OBS": date }), (value) => gain * value),
    );
    return ingestImages(butler, await scanImages([folder.path("images")]));
  };
  await ingest("2025-03-01T22:00:00", 1);
  expect(await ingest("2025-03-01T22:00:00", 2)).toEqual({ added: 1, known: 0, renewed: 0, replaced: 1 });
  expect(await ingest("2025-03-02T22:00:00", 3)).toEqual({ added: 1, known: 0, renewed: 0, replaced: 0 });
  expect(await findImages(butler, ["images/all"])).toHaveLength(2);
  expect(await findImages(butler, ["images/all/replaced"])).toHaveLength(1);
});
