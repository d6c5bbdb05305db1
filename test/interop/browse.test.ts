// The page of "butler browse", and the libraries in a bundle of someone else's, in Chromium.
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import type { Browser, Page } from "playwright-core";
import { afterAll, beforeAll, expect, it, onTestFinished } from "vitest";
import { simulateNight, writeFitsImage } from "../../packages/analysis-tools/dist/index.js";
import { browse } from "../../packages/cli/test/serve.ts";
import { Butler, DatasetType, Table } from "../../packages/daf-butler/dist/index.js";
import { launchBrowser, openUrl, staticHost } from "./browser.ts";
import { LONG, ours, peerRepo, ROOT, scratch } from "./peer.ts";

const MARKUP = `<img src=x onerror="document.title='run'">`;
const work = mkdtempSync(join(tmpdir(), "skybutler-browse-"));
const [repo, site] = [join(work, "repo"), join(work, "site")];
let browser: Browser;

/** The demo's night with smaller frames, and a large table beside it. */
beforeAll(async () => {
  for (const { path, image } of simulateNight(LONG ? {} : { width: 256, height: 192, frames: 3 }).frames) {
    mkdirSync(dirname(join(work, "frames", path)), { recursive: true });
    writeFileSync(join(work, "frames", path), writeFitsImage(image, { type: "uint16" }));
  }
  await ours("pipetask", ["reduce", "frames", "-b", repo, "--export", "out", "-j", "1"], { cwd: work });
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
  await ours("butler", ["browse", repo, "--export", site]);
  browser = await launchBrowser();
}, 120_000);

afterAll(async () => {
  await browser?.close();
  rmSync(work, { recursive: true, force: true });
});

const sees = (page: Page, selector: string) =>
  expect.poll(() => page.locator(selector).allInnerTexts(), { timeout: 30_000 });
const goTo = (page: Page, address: Record<string, string>) =>
  page.evaluate((hash) => location.assign(`#${hash}`), String(new URLSearchParams(address)));

async function serve(folder: string) {
  const server = await browse(folder);
  onTestFinished(server.stop);
  return server.url;
}

it("shows an exported site from a host without ranges: contents, search, previews, provenance and validity", async () => {
  const { page, faults } = await openUrl(browser, await staticHost(site));
  await page.click('.tree a[data-name="stacks"]');
  await sees(page, ".facts dd").toContainEqual(expect.stringMatching(/^stacks\/\w+, raw\/all, calib\/bias/));
  await page.getByRole("link", { name: "raw", exact: true }).click();
  await sees(page, "[role=status]").toEqual([`${LONG ? 21 : 18} datasets`]);

  await page.keyboard.press("/");
  await page.keyboard.type("exposure.observation_t");
  await sees(page, "[role=option] code").toEqual(["exposure.observation_type"]);
  await page.keyboard.press("Tab");
  await page.keyboard.type("= 'f");
  await sees(page, "[role=option] code").toEqual(["'flat'"]);
  await page.keyboard.press("Tab");
  await page.keyboard.type(" AND detecter = 0\n");
  await sees(page, ".where mark").toEqual(["detecter"]);
  await sees(page, "#where-fault").toEqual([expect.stringContaining('Did you mean "detector"?')]);
  await page.fill("#where", "exposure.observation_type = 'flat'");
  await page.keyboard.press("Enter");
  await sees(page, "[role=status]").toEqual(["5 datasets"]);

  await page.locator("[role=grid]").press("Enter");
  await sees(page, '[aria-label="Went into"] .step > div > b').toEqual(["masterFlat"]);
  const first = page.url();
  await page.keyboard.press("ArrowRight");
  await expect.poll(() => page.url()).not.toBe(first);
  await page.keyboard.press("Escape");
  await expect.poll(() => page.url()).not.toContain("dataset=");

  await goTo(page, { view: "search", of: "stack" });
  await sees(page, "[role=status]").toEqual(["1 dataset"]);
  await page.locator("tbody tr", { hasText: "Demo cluster" }).click();
  await page.reload();
  await sees(page, '[aria-label="Made by"] .lineage b').toContain("calibrated_image");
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
  await sees(page, ".step .log").toEqual([expect.stringContaining("INFO")]);

  await goTo(page, { view: "calibrations" });
  await sees(page, ".lane b").toEqual(["Exposures", "bias", "dark", "flat"]);
  await page.locator(".range").first().click();
  await sees(page, "dialog .sides > .facts dd").toContainEqual(expect.stringMatching(/calib\/bias\s+valid always/));

  await goTo(page, { in: MARKUP });
  await sees(page, "main h2").toContain(`${MARKUP} run`);
  await page.getByRole("link", { name: "sources" }).click();
  await page.locator("tbody tr", { hasText: MARKUP }).click();
  await sees(page, ".preview .toolbar .muted").toEqual(["100,000 rows, 2 columns"]);
  await page.locator(".preview [role=grid]").press("End");
  await sees(page, '.preview [aria-rowindex="100001"] .number').toEqual(["99999", "99993"]);
  expect(await page.locator(".preview tr").count()).toBeLessThan(50);
  await page.locator(".preview th button").last().click();
  await sees(page, '.preview [aria-rowindex="3"] .number').toEqual(["57143", "1"]);
  expect([await page.title(), await page.locator("img").count(), faults]).toEqual(["repo", 0, []]);
});

/** Keeps the page's calls of one name from its worker, as a busy machine would, until the result is called. */
async function holdBack(page: Page, call: string) {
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
const openedIn = (page: Page) => new URLSearchParams(new URL(page.url()).hash.slice(1)).get("dataset");

it("opens a row that was chosen before its cells came", async () => {
  const { page, faults } = await openUrl(browser, await staticHost(site));
  const release = await holdBack(page, "rowsOf");
  await goTo(page, FLATS);
  await page.locator("[role=grid]").press("Enter");
  await release();
  await sees(page, '[aria-label="Went into"] .step > div > b').toEqual(["masterFlat"]);
  expect(faults).toEqual([]);
});

it("takes each step that was asked for before a dataset's neighbours were known", async () => {
  const { page, faults } = await openUrl(browser, await staticHost(site));
  await goTo(page, FLATS);
  await page.click('[aria-rowindex="4"]');
  await expect.poll(() => openedIn(page), { timeout: 30_000 }).toBeTruthy();
  const third = openedIn(page);
  await page.getByRole("button", { name: "Close" }).click();
  await expect.poll(() => openedIn(page), { timeout: 30_000 }).toBeNull();

  const release = await holdBack(page, "neighbourOf");
  await page.click('[aria-rowindex="2"]');
  await page.waitForSelector("dialog[open]");
  await page.keyboard.press("ArrowRight");
  await page.keyboard.press("ArrowRight");
  await release();
  await expect.poll(() => openedIn(page), { timeout: 30_000 }).toBe(third);
  expect(faults).toEqual([]);
});

it("completes at a Tab that was pressed while the list on show was being renewed", async () => {
  const { page, faults } = await openUrl(browser, `${await staticHost(site)}#view=search`);
  const release = await holdBack(page, "valuesOf");
  await page.locator("#where").pressSequentially("exposure.observation_type ");
  await sees(page, "[role=option] code").toContain("=");
  await page.keyboard.type("= 'f");
  await page.keyboard.press("Tab");
  await release();
  await expect.poll(() => page.inputValue("#where"), { timeout: 30_000 }).toBe(FLATS.where);
  expect(faults).toEqual([]);
});

it("serves the peer's hsc, with its footprints, on a narrow screen too", async () => {
  const url = await serve(await peerRepo("hsc"));
  const { page, faults } = await openUrl(browser, url, { colorScheme: "dark", viewport: { width: 380, height: 800 } });
  const overflow = () => page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
  expect(await overflow()).toBe(0);
  await page.getByRole("link", { name: /visit_\s?detector/ }).click();
  await sees(page, "[role=status]").toEqual(["1,132 records"]);
  await page.getByRole("button", { name: "Sky", exact: true }).click();
  await sees(page, ".sky .outcome").toEqual(["g", "r", "i", "z", "y"]);
  await sees(page, ".sky option").toEqual([
    "RA 216.1°, Dec +0.2° (914)",
    expect.stringMatching(/^RA 15\d\.\d°, Dec \+\d\.\d° \(218\)$/),
    "All fields",
  ]);
  await page.locator(".map").press("ArrowLeft");
  // East is to the left.
  await expect.poll(() => Number(/sky=([\d.]+)/.exec(page.url())?.[1])).toBeGreaterThan(216.2);
  await page.keyboard.press("Enter");
  await sees(page, "dialog[open] dd").toContain("HSC");
  expect(await overflow()).toBe(0);
  await page.keyboard.press("Escape");
  await goTo(page, { view: "search", find: "dataIds", of: "visit", where: "visit = 1" });
  await sees(page, ".empty p").toEqual([expect.stringContaining("No visit record satisfies visit = 1")]);
  expect(faults).toEqual([]);
});

it.runIf(LONG)("scrolls through the results of a large spatial join, and stops one", async () => {
  const url = await serve(await peerRepo("large"));
  const { page, faults } = await openUrl(browser, `${url}#view=search&find=dataIds&of=exposure,patch`);
  await page.getByRole("button", { name: "Stop" }).dispatchEvent("click");
  await sees(page, ".answer .problem").toEqual(["The search was stopped."]);
  await goTo(page, { view: "search", find: "dataIds", of: "visit,detector,patch" });
  await sees(page, "[role=status]").toEqual(["75,768 data IDs"]);
  await page.locator("[role=grid]").press("End");
  await sees(page, '[aria-rowindex="75769"] td:first-child').toEqual(["Cam"]);
  expect(await page.locator("tr").count()).toBeLessThan(50);
  expect(faults).toEqual([]);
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
  const { page } = await openUrl(browser, await staticHost(join(project, "dist"), { ranges: true }));
  const read = (url: string) => page.evaluate(`read(${JSON.stringify(url)}).catch(String)`);
  const expected = { height: 10, quanta: LONG ? 16 : 10, raws: LONG ? 21 : 18, write: "READ_ONLY" };
  expect(await read("data")).toEqual(expected);
  expect(await read(await staticHost(repo, { ranges: true, cors: true }))).toEqual(expected);
  expect(await read(await staticHost(repo))).toContain("must allow this page by CORS");
  expect(await read("nowhere")).toContain("is not a repository");
});
