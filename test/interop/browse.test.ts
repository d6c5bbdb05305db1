// The page of "butler browse", and the libraries in a bundle of someone else's, in Chromium.
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import type { Browser, Page } from "playwright-core";
import { afterAll, afterEach, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { simulateNight, writeFitsImage } from "../../packages/analysis-tools/dist/index.js";
import { browse } from "../../packages/cli/test/serve.ts";
import {
  Butler,
  ConvexPolygon,
  DatasetType,
  parseTime,
  Table,
  Timespan,
} from "../../packages/daf-butler/dist/index.js";
import { launchBrowser, openTab, staticHost, type Tab } from "./browser.ts";
import { LONG, ours, peerRepo, ROOT, scratch } from "./peer.ts";

const MARKUP = `<img src=x onerror="document.title='run'">`;
const work = mkdtempSync(join(tmpdir(), "skybutler-browse-"));
const [repo, site] = [join(work, "repo"), join(work, "site")];
let browser: Browser;
let tab: Tab;
let page: Page;
let host: Awaited<ReturnType<typeof staticHost>>;

async function putDict(butler: Butler, name: string, dataId: Record<string, string | number>, run: string) {
  const definition = { name, storageClass: "StructuredDataDict", isCalibration: name === "fringe" };
  await butler.registerDatasetType(
    new DatasetType({ ...definition, dimensions: butler.dimensions.conform(Object.keys(dataId)) }),
  );
  await butler.registry.registerRun(run);
  return butler.put({}, name, dataId, { run });
}

/** Three bands of three patches in a row, and one band of a fourth patch that is far from those. */
async function addCoadds(butler: Butler) {
  const square = (ra: number, half: number) =>
    ConvexPolygon.fromDegrees([
      [ra - half, -half],
      [ra + half, -half],
      [ra + half, half],
      [ra - half, half],
    ]);
  const [skymap, places] = ["sky", [9.8, 10, 10.2, 50]];
  const { registry } = butler;
  await registry.insertDimensionData("skymap", [
    { name: skymap, hash: new Uint8Array(40), tract_max: 1, patch_nx_max: 4, patch_ny_max: 1 },
  ]);
  await registry.insertDimensionData("tract", [{ skymap, id: 0, region: square(10, 0.3) }]);
  await registry.insertDimensionData(
    "patch",
    places.map((ra, id) => ({ skymap, tract: 0, id, cell_x: id, cell_y: 0, region: square(ra, 0.09) })),
  );
  for (const patch of places.keys())
    for (const band of patch < 3 ? "gri" : "g")
      await putDict(butler, "deep", { skymap, tract: 0, patch, band }, "deep");
}

/** A calibration that changes at 01:06, between two exposures that are seconds apart. */
async function addChangeOfCalibration(butler: Butler) {
  const { registry } = butler;
  const at = (clock: string) => parseTime(`2025-03-01T${clock}/tai`);
  const instrument = "Cam";
  await registry.insertDimensionData("instrument", [{ name: instrument }]);
  await registry.insertDimensionData("physical_filter", [
    { instrument, name: "r", band: "r" },
    { instrument, name: "g", band: "g" },
    { instrument, name: "i", band: "i" },
  ]);
  await registry.insertDimensionData("day_obs", [{ instrument, id: 20250228 }]);
  await registry.insertDimensionData("group", [{ instrument, name: "a" }]);
  const common = { instrument, physical_filter: "r", day_obs: 20250228, group: "a" };
  const exposures = [
    [41, "01:05:40", "01:05:50"],
    [42, "01:06:00", "01:06:10"],
  ] as const;
  await registry.insertDimensionData(
    "exposure",
    exposures.map(([id, begin, end]) => ({
      ...common,
      id,
      obs_id: `frame${id}`,
      timespan: new Timespan(at(begin), at(end)),
    })),
  );
  await registry.registerCollection("fringes", "CALIBRATION");
  for (const [run, begin, end] of [
    ["early", "00:00:00", "01:06:00"],
    ["late", "01:06:00", "12:00:00"],
  ] as const)
    await registry.certify(
      "fringes",
      [await putDict(butler, "fringe", { instrument }, run)],
      new Timespan(at(begin), at(end)),
    );
}

/** The demo's night with smaller frames and a pointing, and other datasets beside it. */
beforeAll(async () => {
  for (const { path, image } of simulateNight(LONG ? {} : { width: 256, height: 192, frames: 3 }).frames) {
    mkdirSync(dirname(join(work, "frames", path)), { recursive: true });
    const header = image.header.with({ RA: "05:35:12", DEC: "-05:24:00" });
    writeFileSync(join(work, "frames", path), writeFitsImage({ ...image, header }, { type: "uint16" }));
  }
  await ours("pipetask", ["reduce", "frames", "-b", repo], { cwd: work });
  await using butler = await Butler.open(repo, { writeable: true });
  await butler.registry.registerRun(MARKUP, { doc: MARKUP });
  await butler.registerDatasetType(
    new DatasetType({ name: "sources", storageClass: "ArrowTable", dimensions: butler.dimensions.empty }),
  );
  const id = Int32Array.from({ length: 100_000 }, (_, row) => row);
  await butler.put(
    Table.fromColumns({ id, [MARKUP]: id.map((row) => (row * 7) % 100_000) }),
    "sources",
    {},
    { run: MARKUP },
  );
  await butler.transaction(async () => {
    await addChangeOfCalibration(butler);
    await addCoadds(butler);
  });
  await ours("butler", ["browse", repo, "--export", site]);
  [browser, host] = await Promise.all([launchBrowser(), staticHost(site)]);
  tab = await openTab(browser);
  page = tab.page;
  await tab.visit(host.url);
}, 120_000);

afterEach(() => expect(tab.takeFaults()).toEqual([]));

afterAll(async () => {
  host?.[Symbol.dispose]();
  await browser?.close();
  rmSync(work, { recursive: true, force: true });
});

const PATIENCE = { timeout: 30_000, interval: 25 };
const sees = (selector: string) => expect.poll(() => page.locator(selector).allInnerTexts(), PATIENCE);
const addressOf = () => Object.fromEntries(new URLSearchParams(new URL(page.url()).hash.slice(1)));
const goTo = (address: Record<string, string>) =>
  page.evaluate((hash) => location.assign(`#${hash}`), String(new URLSearchParams(address)));
const back = () =>
  page.evaluate(
    () =>
      new Promise((done) => {
        addEventListener("hashchange", () => done(undefined), { once: true });
        history.back();
      }),
  );

async function serve(folder: string) {
  const server = await browse(folder);
  onTestFinished(server.stop);
  return server.url;
}

it("shows an exported site from a host without ranges: contents, search, previews, provenance and validity", async () => {
  await page.click('.tree a[data-name="stacks"]');
  await sees(".facts dd").toContainEqual(expect.stringMatching(/^stacks\/\w+, raw\/all, calib\/bias/));
  await page.getByRole("link", { name: "raw", exact: true }).click();
  await sees("[role=status]").toEqual([`${LONG ? 21 : 18} datasets`]);

  await page.keyboard.press("/");
  await page.keyboard.type("exposure.observation_t");
  await sees("[role=option] code").toEqual(["exposure.observation_type"]);
  await page.keyboard.press("Tab");
  await page.keyboard.type("= 'f");
  await sees("[role=option] code").toEqual(["'flat'"]);
  await page.keyboard.press("Tab");
  await page.keyboard.type(" AND detecter = 0\n");
  await sees(".where mark").toEqual(["detecter"]);
  await sees("#where-fault").toEqual([expect.stringContaining('Did you mean "detector"?')]);
  await page.fill("#where", "exposure.observation_type = 'flat'");
  await page.keyboard.press("Enter");
  await sees("[role=status]").toEqual(["5 datasets"]);

  await page.locator("[role=grid]").press("Enter");
  await sees('[aria-label="Went into"] .step > div > b').toEqual(["masterFlat"]);
  const first = page.url();
  await page.keyboard.press("ArrowRight");
  await expect.poll(() => page.url()).not.toBe(first);
  await page.keyboard.press("Escape");
  await expect.poll(() => page.url()).not.toContain("dataset=");

  await goTo({ view: "search", of: "stack" });
  await sees("[role=status]").toEqual(["1 dataset"]);
  await page.locator("tbody tr", { hasText: "Demo cluster" }).click();
  await page.reload();
  await sees('[aria-label="Made by"] .lineage b').toContain("calibrated_image");
  const picture = await page.locator(".preview img").evaluate(async (image: HTMLImageElement) => {
    await image.decode();
    const context = new OffscreenCanvas(image.naturalWidth, image.naturalHeight).getContext("2d")!;
    context.drawImage(image, 0, 0);
    const greys = context
      .getImageData(0, 0, image.naturalWidth, image.naturalHeight)
      .data.filter((_, at) => at % 4 === 0)
      .sort();
    return { width: image.naturalWidth, isSkyDark: greys[greys.length >> 1]! < 60, brightest: greys.at(-1) };
  });
  expect(picture).toEqual({ width: LONG ? 640 : 256, isSkyDark: true, brightest: 255 });
  await page.locator('[aria-label="Made by"] summary').first().click();
  await sees(".step .log").toEqual([expect.stringContaining("INFO")]);

  await goTo({ view: "calibrations" });
  await sees(".lane b").toEqual(["Exposures", "bias", "dark", "flat", "fringe"]);
  await page.locator(".range").first().click();
  await sees("dialog .sides > .facts dd").toContainEqual(expect.stringMatching(/calib\/bias\s+valid always/));

  await goTo({ in: MARKUP });
  await sees("main h2").toContain(`${MARKUP} run`);
  await page.getByRole("link", { name: "sources" }).click();
  await page.locator("tbody tr", { hasText: MARKUP }).click();
  await sees(".preview .toolbar .muted").toEqual(["100,000 rows, 2 columns"]);
  await page.locator(".preview [role=grid]").press("End");
  await sees('.preview [aria-rowindex="100001"] .number').toEqual(["99999", "99993"]);
  expect(await page.locator(".preview tr").count()).toBeLessThan(50);
  await page.locator(".preview th button").last().click();
  await sees('.preview [aria-rowindex="3"] .number').toEqual(["57143", "1"]);
  expect([await page.title(), await page.locator("img").count()]).toEqual(["repo", 0]);
});

/** Keeps the page's calls of one name from its worker, as a busy machine would, until the result is called. */
async function holdBack(call: string) {
  const release = await page.evaluateHandle((call) => {
    const { postMessage } = Worker.prototype;
    const held: (() => void)[] = [];
    Worker.prototype.postMessage = function (message) {
      if (message.name === call) held.push(() => postMessage.call(this, message));
      else postMessage.call(this, message);
    };
    return () => {
      Worker.prototype.postMessage = postMessage;
      for (const send of held) send();
    };
  }, call);
  return () => release.evaluate((send) => send());
}

const FLATS = { view: "search", of: "raw", where: "exposure.observation_type = 'flat'" };

it("opens a row that was chosen before its cells came", async () => {
  await goTo({});
  const release = await holdBack("rowsOf");
  await goTo(FLATS);
  await page.locator("[role=grid]").press("Enter");
  await release();
  await sees('[aria-label="Went into"] .step > div > b').toEqual(["masterFlat"]);
});

it("takes each step that was asked for before a dataset's neighbours were known", async () => {
  await goTo(FLATS);
  await page.click('[aria-rowindex="4"]');
  await expect.poll(() => addressOf().dataset, PATIENCE).toBeTruthy();
  const third = addressOf().dataset;
  await page.getByRole("button", { name: "Close" }).click();
  await expect.poll(() => addressOf().dataset, PATIENCE).toBeUndefined();

  const release = await holdBack("neighbourOf");
  await page.click('[aria-rowindex="2"]');
  await page.waitForSelector("dialog[open]");
  await page.keyboard.press("ArrowRight");
  await page.keyboard.press("ArrowRight");
  await release();
  await expect.poll(() => addressOf().dataset, PATIENCE).toBe(third);
});

it("completes at a Tab that was pressed while the list on show was being renewed", async () => {
  // The page remembers the values that it has been given, until the search is left.
  await goTo({});
  await goTo({ view: "search" });
  const release = await holdBack("valuesOf");
  await page.locator("#where").pressSequentially("exposure.observation_type ");
  await sees("[role=option] code").toContain("=");
  await page.keyboard.type("= 'f");
  await page.keyboard.press("Tab");
  await release();
  await expect.poll(() => page.inputValue("#where"), PATIENCE).toBe(FLATS.where);
});

describe("the address alone decides the view", () => {
  const RAWS = `${LONG ? 21 : 18} datasets`;
  const typeChoice = () => page.getByRole("combobox", { name: "Dataset type" });

  it("after Back from another type", async () => {
    await goTo({});
    await goTo({ view: "search" });
    await sees("[role=status]").toEqual([RAWS]);
    await typeChoice().selectOption("stack");
    await sees("[role=status]").toEqual(["1 dataset"]);
    await back();
    await sees("[role=status]").toEqual([RAWS]);
    expect(await typeChoice().inputValue()).toBe("raw");
  });

  it("after Back from sorting", async () => {
    const firstPatch = '[aria-rowindex="2"] td:nth-child(4)';
    await goTo({ view: "search", of: "deep", sort: "-patch" });
    await sees(firstPatch).toEqual(["3"]);
    await page.getByRole("button", { name: "patch" }).click();
    await sees(firstPatch).toEqual(["0"]);
    await back();
    await sees(firstPatch).toEqual(["3"]);
    await sees('[aria-sort="descending"]').toEqual(["patch"]);
  });

  it("with a record open", async () => {
    await goTo({ view: "search", find: "records", of: "patch" });
    await sees("[role=status]").toEqual(["4 records"]);
    await page.click('[aria-rowindex="5"]');
    await sees("dialog[open] dd").toContainEqual(expect.stringContaining("polygon at 50.0000°"));
    await back();
    await sees("dialog").toEqual([]);
    await page.goForward();
    await sees("dialog[open] dd").toContainEqual(expect.stringContaining("polygon at 50.0000°"));
  });

  it("on the sky, with its field and its hidden bands", async () => {
    const centre = async () => {
      await page.locator(".map").press("=");
      return page.innerText(".readout");
    };
    await goTo({ view: "search", of: "deep", show: "sky" });
    await page.getByRole("button", { name: "g", exact: true }).click();
    await page.getByLabel("Field").selectOption("1");
    await expect.poll(addressOf, PATIENCE).toMatchObject({ hide: "g", field: "1" });
    expect(await centre()).toContain("RA 50.0");
    await expect.poll(() => addressOf().sky, PATIENCE).toMatch(/^50,/);
    await back();
    expect(await page.getByLabel("Field").inputValue()).toBe("0");
    expect(await centre()).toContain("RA 10.0");
    await sees('.sky [aria-pressed="false"]').toEqual(["g"]);
    await back();
    await sees('.sky [aria-pressed="false"]').toEqual([]);
  });
});

it("keeps every patch of a band when the others are hidden, and opens all the bands of a patch", async () => {
  /** How many separate shapes the middle line of the map crosses. */
  const shapes = () =>
    page.locator('.map canvas[aria-busy="false"]').evaluate((canvas: HTMLCanvasElement) => {
      const { data } = canvas.getContext("2d")!.getImageData(0, canvas.height >> 1, canvas.width, 1);
      return data.filter((alpha, at) => at % 4 === 3 && alpha > 0 && !data[at - 4]).length;
    });
  await goTo({ view: "search", of: "deep", show: "sky" });
  await sees(".sky .caption").toEqual(["10 footprints, from patch"]);
  await page.click(".map");
  await sees("dialog td:nth-child(2)").toEqual(["g", "i", "r"]);
  await page.getByRole("link", { name: "Open" }).last().click();
  await sees("dialog .sides > .facts dd").toEqual(expect.arrayContaining(["r", "sky", "1"]));
  await goTo({ view: "search", of: "deep", show: "sky", hide: "g,i" });
  await sees(".sky .caption").toEqual(["3 footprints, from patch"]);
  await expect.poll(shapes, PATIENCE).toBe(3);
});

it("draws raw frames at their pointings", async () => {
  await goTo({ view: "search", of: "raw", show: "sky" });
  await sees(".sky .caption").toEqual([`${LONG ? 6 : 3} footprints, from exposure pointing; none for 15 rows`]);
  await page.locator(".map").press("+");
  await sees(".readout").toEqual(["RA 83.8000°, Dec −5.4000°"]);
});

it("gives each exposure on the time line its id and true time, and shows its calibrations", async () => {
  const chosen = '[aria-label="The chosen exposure"] dd a';
  await goTo({ view: "calibrations", of: "fringe" });
  await sees(".axis span").toSatisfy(([first]: string[]) => first === "2025-03-01");
  expect(await page.getByLabel("From", { exact: true }).inputValue()).toBe("2025-03-01T00:00");
  const titles = await page.locator(".bin").evaluateAll((bars: HTMLElement[]) => bars.map(({ title }) => title));
  expect(titles.slice(0, 2)).toEqual([
    "exposure 41 (frame41) at 2025-03-01 01:05:40 TAI",
    "exposure 42 (frame42) at 2025-03-01 01:06:00 TAI",
  ]);
  await page.locator(".bin").nth(1).click();
  await sees(chosen).toEqual(["late"]);
  await page.getByLabel("Previous exposure").click();
  await sees(chosen).toEqual(["early"]);
});

it("says that provenance was left out of a site without files", async () => {
  await ours("butler", ["browse", repo, "--export", join(work, "bare"), "--no-files"]);
  using bare = await staticHost(join(work, "bare"));
  await tab.visit(`${bare.url}#view=search&of=stack`);
  await page.locator("[role=grid]").press("Enter");
  await sees('[aria-label="Made by"] p').toEqual([expect.stringContaining("Provenance was left out")]);
  await sees('[aria-label="Went into"] p').toEqual([expect.stringContaining("Provenance was left out")]);
  await sees(".preview .empty").toEqual([expect.stringContaining("Its file is not here")]);
  expect(tab.takeFaults().filter((fault) => !fault.includes("404"))).toEqual([]);
});

it("serves the peer's hsc, with its footprints, on a narrow screen too", async () => {
  const url = await serve(await peerRepo("hsc"));
  await page.setViewportSize({ width: 360, height: 720 });
  await page.emulateMedia({ colorScheme: "dark" });
  await tab.visit(url);
  const overflow = () => page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
  expect(await overflow()).toBe(0);
  await page.getByRole("link", { name: /visit_\s?detector/ }).click();
  await sees("[role=status]").toEqual(["1,132 records"]);
  await page.getByRole("button", { name: "Sky", exact: true }).click();
  await sees(".sky .outcome").toEqual(["g", "r", "i", "z", "y"]);
  await sees(".sky option").toEqual([
    "RA 216.1°, Dec +0.2° (914)",
    expect.stringMatching(/^RA 15\d\.\d°, Dec \+\d\.\d° \(218\)$/),
    "All fields",
  ]);
  await page.locator(".map").press("ArrowLeft");
  // East is to the left.
  await expect.poll(() => Number.parseFloat(addressOf().sky!), PATIENCE).toBeGreaterThan(216.2);
  await page.keyboard.press("Enter");
  await sees("dialog[open] :is(dd, td)").toContain("HSC");
  expect(await overflow()).toBe(0);
  await page.keyboard.press("Escape");
  await goTo({ view: "search", find: "dataIds", of: "visit", where: "visit = 1" });
  await sees(".empty p").toEqual([expect.stringContaining("No visit record satisfies visit = 1")]);
});

it.runIf(LONG)("scrolls through the results of a large spatial join, and stops one", async () => {
  const url = await serve(await peerRepo("large"));
  await tab.visit(`${url}#view=search&find=dataIds&of=exposure,patch`);
  await page.getByRole("button", { name: "Stop" }).dispatchEvent("click");
  await sees(".answer .problem").toEqual(["The search was stopped."]);
  await goTo({ view: "search", find: "dataIds", of: "visit,detector,patch" });
  await sees("[role=status]").toEqual(["75,768 data IDs"]);
  await page.locator("[role=grid]").press("End");
  await sees('[aria-rowindex="75769"] td:first-child').toEqual(["Cam"]);
  expect(await page.locator("tr").count()).toBeLessThan(50);
});

it("bundles with a plain Vite, and reads a repository, FITS, a graph and provenance from any host", async () => {
  const project = scratch();
  mkdirSync(join(project, "node_modules/@skybutler"), { recursive: true });
  for (const name of ["daf-butler", "pipe-base", "analysis-tools"])
    symlinkSync(join(ROOT, "packages", name), join(project, "node_modules/@skybutler", name));
  writeFileSync(
    join(project, "index.html"),
    '<link rel="icon" href="data:,"><body><script type="module" src="./main.js"></script>',
  );
  writeFileSync(
    join(project, "main.js"),
    `import { Butler } from "@skybutler/daf-butler";
    import { registerAnalysisTools } from "@skybutler/analysis-tools";
    import { QuantumGraph, traceDataset } from "@skybutler/pipe-base";
    registerAnalysisTools();
    window.read = async (url) => {
      const butler = await Butler.open(url, { collections: "stacks" });
      const [[stack], [plan]] = [await butler.queryDatasets("stack"), await butler.queryDatasets("skybutler_plan")];
      const { height } = await butler.get(stack, { parameters: { rows: [100, 110] } });
      const graph = await QuantumGraph.load(await butler.openSource(plan));
      const { datasets } = await traceDataset(butler, stack);
      const raws = [...datasets.values()].filter(({ datasetType }) => datasetType === "raw").length;
      const write = await butler.registry.registerRun("new").catch(({ code }) => code);
      return { height, quanta: graph.size, raws, write };
    };
    document.body.dataset.ready = "";`,
  );
  const vite = await import(
    createRequire(createRequire(import.meta.url).resolve("vitest/package.json")).resolve("vite")
  );
  const warnings: string[] = [];
  const customLogger = { ...vite.createLogger("silent"), warn: (text: string) => warnings.push(text) };
  await vite.build({
    root: project,
    base: "./",
    configFile: false,
    logLevel: "warn",
    customLogger,
    build: { minify: false, reportCompressedSize: false },
  });
  expect(warnings.filter((text) => /externalized|node:/.test(text))).toEqual([]);

  symlinkSync(repo, join(project, "dist/data"));
  using own = await staticHost(join(project, "dist"), { ranges: true });
  using open = await staticHost(repo, { ranges: true, cors: true });
  using closed = await staticHost(repo);
  await tab.visit(own.url);
  const read = (url: string) => page.evaluate(`read(${JSON.stringify(url)}).catch(String)`);
  const expected = { height: 10, quanta: LONG ? 16 : 10, raws: LONG ? 21 : 18, write: "READ_ONLY" };
  expect(await read("data")).toEqual(expected);
  expect(await read(open.url)).toEqual(expected);
  expect(await read(closed.url)).toContain("must allow this page by CORS");
  expect(await read("nowhere")).toContain("is not a repository");
  // The browser has told of the requests that went to other hosts, and of those that failed.
  tab.takeFaults();
});
