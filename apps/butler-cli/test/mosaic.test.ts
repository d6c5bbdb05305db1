import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { get } from "node:http";
import { join } from "node:path";
import { FitsHeader, readFitsImage, readFitsTable } from "@skybutler/analysis-tools";
import { serveHips } from "@skybutler/analysis-tools/mosaic";
import { HealpixPixelization, RangeSet } from "@skybutler/daf-butler/geometry";
import { describe, expect, it, onTestFinished } from "vitest";
import { observe, pointed, starGrid, worstIn } from "../../../packages/analysis-tools/test/starry-sky.ts";
import { SkyDesk } from "./mosaics.ts";

// Each of these runs the programs many times.
const SLOW = { timeout: 240_000 };

describe("pipetask mosaic", SLOW, () => {
  // Four faces of HEALPix meet at RA 0 on this parallel, where its grid also bends.
  const at = { ra: 0, dec: 41.8103 };
  const stars = starGrid(pointed({ ...at, size: 280 }), 54, 222, 28);
  const dithered = (n: number, cards = {}, size = 300) => {
    const pointing = {
      ra: (360 + (n - 1.5) / 500) % 360,
      dec: at.dec + (n % 2) / 700,
      angle: 37 * n + 5,
      flip: n === 2,
    };
    return observe(pointed({ ...pointing, size }, cards), size, stars, {
      seed: n,
      fwhm: 2.8 + n / 4,
      sky: (x) => 100 + 9 * n + (n * x) / 300,
    });
  };

  it("keeps fluxes to 1% and positions to 0.1 pixel through coadd and HiPS, across patches and tiles", async () => {
    const desk = new SkyDesk();
    for (const n of [0, 1, 2, 3]) desk.write(`${n}.fits`, dithered(n), "float32");
    await desk.ok("butler", "create", "repo");
    // The edges of the patches run through stars.
    const tracts = `tracts=[{ra: ${at.ra}, dec: ${at.dec}, width: 0.0933333}]`;
    await desk.ok(
      "butler",
      "register-skymap",
      "repo",
      "-c",
      "name=small",
      "-c",
      "pixelScale=1",
      "-c",
      "patchSize=84",
      "-c",
      tracts,
    );
    await desk.mosaic("--skymap", "small", "-j", "2");

    const coadd = worstIn(await desk.image("out/coadd-r.fits"), stars, 9);
    const deepest = await desk.measureHips("out/hips/r", 9, stars, 9);
    const halved = await desk.measureHips("out/hips/r", 8, stars, 10);
    console.log("The worst errors, as shares of the flux and in pixels:", { coadd, deepest, halved });
    expect(deepest.split).toBeGreaterThan(5);
    for (const { flux, miss } of [coadd, deepest, halved]) {
      expect(flux).toBeLessThan(0.01);
      expect(miss).toBeLessThan(0.1);
    }

    const files = desk.files("out/hips/r");
    expect(desk.properties("out/hips/r")).toMatchObject({
      hips_order: "9",
      hips_frame: "equatorial",
      hips_tile_format: "png fits",
    });
    expect(files).toEqual(
      expect.arrayContaining(["Norder3/Allsky.png", "Norder3/Allsky.fits", "Norder0/Dir0/Npix0.png"]),
    );
    const { table } = await readFitsTable(desk.bytes("out/hips/r/Moc.fits"));
    const cells = [...table.column("UNIQ").values].map((uniq) => {
      const order = Math.floor(Math.log2(Number(uniq) / 4) / 2);
      return new RangeSet([Number(uniq) - 4 * 4 ** order]).refined(12 - order);
    });
    const moc = new RangeSet().union(...cells);
    expect(stars.every(({ place }) => moc.has(new HealpixPixelization(12).index(place)))).toBe(true);
    expect(moc.size * 51.5 ** 2).toBeLessThan(2 * 336 ** 2);

    const found = (point: string) =>
      desk.ok(
        "butler",
        "query-datasets",
        "repo",
        "sky_image",
        "--collections",
        "images/all",
        "--where",
        `instrument = 'camera' AND visit_detector_region.region OVERLAPS POINT(${point})`,
      );
    expect((await found("359.999, 41.81")).match(/^sky_image/gm)).toHaveLength(4);
  });

  it("does only new work, and uses only the images that it is given", async () => {
    const desk = new SkyDesk();
    desk.write("a.fits", dithered(0, {}, 120), "float32");
    desk.write("b.fits", dithered(1, { FILTER: "../g" }, 120), "float32");
    desk.write("bare.fits", { ...dithered(0, {}, 20), header: new FitsHeader() });
    desk.write("odd.fits", {
      ...dithered(0, {}, 20),
      header: pointed({ ...at, size: 20 }, { CTYPE1: "RA---XPH", CTYPE2: "DEC--XPH" }),
    });
    const first = await desk.mosaic();
    expect(first).toMatch(/bare\.fits: It has no celestial WCS/);
    expect(first).toMatch(/odd\.fits: Its projection, XPH, is not known/);
    expect(desk.visible("out")).toEqual([
      "coadd-g.fits",
      "coadd-g.png",
      "coadd-r.fits",
      "coadd-r.png",
      "hips",
      "report.html",
    ]);
    expect(desk.bytes("out/report.html").toString()).toContain("From images to a mosaic");
    expect(desk.visible("out/hips")).toEqual(["color", "g", "r"]);
    expect(desk.properties("out/hips/color")).toMatchObject({
      dataproduct_subtype: "color",
      obs_title: "Colour (r, g)",
    });
    const alone = desk.bytes("out/coadd-r.fits");

    const again = await desk.mosaic();
    expect(again.match(/Nothing to do/g)).toHaveLength(2);
    expect(again).not.toMatch(/Wrote/);

    const added = desk.write("ç 5% #3.fits", dithered(2, {}, 120), "float32");
    const more = await desk.mosaic();
    expect(more).toMatch(/Reusing \d+ of/);
    expect(more.match(/^Wrote \S+/gm)).toEqual([
      "Wrote out/coadd-r.fits,",
      "Wrote out/hips/r,",
      "Wrote out/hips/color,",
    ]);

    rmSync(added);
    expect(await desk.mosaic()).toMatch(/Not used: 1 image/);
    expect((await desk.image("out/coadd-r.fits")).pixels).toEqual((await readFitsImage(alone)).pixels);
  });

  it("refuses before it starts what is enormous, unusable or mistyped", async () => {
    const desk = new SkyDesk();
    desk.write("notes.txt", "clear");
    const refusal = async (...words: string[]) => {
      const { status, stderr } = await desk.pipetask("mosaic", "frames", "-b", "repo", "--export", "out", ...words);
      expect([status > 0, existsSync(join(desk.root, "repo")), existsSync(join(desk.root, "out"))]).toEqual([
        true,
        false,
        false,
      ]);
      return stderr;
    };
    expect(await refusal()).toMatch(/no usable image in frames/);
    desk.write("fine.fits", dithered(0, {}, 20));
    expect(await refusal("-c", "warp:kernel=nearest")).toMatch(/kernel/);
    expect(await refusal("-c", "hips:hipsOrder=17", "--max-size", "0.1")).toMatch(/order 17.*--max-size/);
    desk.write("wide.fits", observe(pointed({ ...at, size: 40, scale: 3600 }), 40, []));
    expect(await refusal()).toMatch(/would write about \d+ GB.*--pixel-scale.*--max-size \d+/);
  });
});

describe("a survey in pieces", SLOW, () => {
  it("gives the tiles of the whole, and serves them to this machine only", async () => {
    const desk = new SkyDesk();
    const header = pointed({ ra: 10, dec: -89.9, size: 100, scale: 20 });
    desk.write("pole.fits", observe(header, 100, starGrid(header, 20, 80, 30)), "float32");
    const [, coadds] = /-o (\S+\/coadds)/.exec(
      await desk.mosaic("-c", "hips:tileWidth=128", "-c", "hips:hipsOrder=7"),
    )!;
    const settings = [
      "-b",
      "repo",
      "-i",
      coadds,
      "-c",
      "hips:tileWidth=128",
      "-c",
      "hips:hipsOrder=7",
      "--constraint-order",
      "0",
    ];
    const listed = await desk.ok("pipetask", "hips-graph", ...settings, "--list");
    expect(listed.match(/^ *\d+/gm)!.map(Number)).toEqual([8, 9, 10, 11]);
    for (const pixels of ["8", "9..11"]) {
      await desk.ok(
        "pipetask",
        "hips-graph",
        ...settings,
        "--output-run",
        `piece${pixels[0]}`,
        "--pixels",
        pixels,
        "-q",
        "piece.qg",
      );
      await desk.ok("pipetask", "run", "-b", "repo", "-i", coadds, "-g", "piece.qg");
    }
    await desk.ok("butler", "export-hips", "repo", "pieces", "--collections", "piece8,piece9");
    expect(desk.files("pieces/r")).toEqual(desk.files("out/hips/r"));
    for (const file of desk.files("pieces/r").filter((name) => /\.(fits|png)$/.test(name)))
      expect(desk.bytes(`pieces/r/${file}`).equals(desk.bytes(`out/hips/r/${file}`)), file).toBe(true);

    mkdirSync(join(desk.root, "mine/r"), { recursive: true });
    writeFileSync(join(desk.root, "mine/r/properties"), "hips_builder = Aladin");
    const refused = await desk.butler("export-hips", "repo", "mine", "--collections", "piece8");
    expect([refused.stderr, desk.files("mine/r")]).toEqual([
      expect.stringMatching(/not a HiPS that this program wrote/),
      ["properties"],
    ]);

    const viewer = await serveHips(join(desk.root, "out"));
    onTestFinished(viewer.close);
    const { hostname, port, pathname } = new URL(viewer.url);
    const status = (path: string, headers = {}) =>
      new Promise((done) =>
        get({ hostname, port, path: pathname + path.slice(1), headers }, (response) =>
          done(response.resume().statusCode),
        ),
      );
    const paths = ["/", "/aladin.js", "/hips/r/Norder0/Dir0/Npix8.png", "/coadd-r.fits", "/hips/r/../../coadd-r.fits"];
    expect(await Promise.all(paths.map((path) => status(path)))).toEqual([200, 200, 200, 404, 404]);
    expect([hostname, await status("/", { host: "elsewhere.invalid" })]).toEqual(["127.0.0.1", 403]);
    await expect(serveHips(join(desk.root, "frames"))).rejects.toThrow(/no HiPS in/);
  });
});
