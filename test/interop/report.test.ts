import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Browser, Page } from "playwright-core";
import { afterAll, afterEach, beforeAll, describe, expect, it } from "vitest";
import { SimulatedTelescope, writeFitsImage } from "../../packages/analysis-tools/dist/index.js";
import { Butler } from "../../packages/daf-butler/dist/index.js";
import { shrinkPng } from "../../packages/web/dist/report/shrink-png.js";
import { ours, ROOT, run } from "../programs.ts";
import { launchBrowser, openTab, type Tab } from "./browser.ts";

const MARKUP = `</script></pre><img src=x onerror="document.title='run'"><b>&amp;`;
const TASKS = `
import { defineTask, input, output, publishFinding } from "@skybutler/pipe-base";
const dimensions = ["instrument", "detector"];
const dict = { storageClass: "StructuredDataDict", dimensions };
export const measure = defineTask({
  dimensions,
  outputs: { value: output({ name: "value", ...dict }) },
  run({ dataId, log, metadata }) {
    log.warn(${JSON.stringify(MARKUP)});
    metadata.set("note", ${JSON.stringify(MARKUP)});
    if (dataId.get("detector") % 100 === 12) throw new TypeError(${JSON.stringify(MARKUP)});
    publishFinding(metadata, { metrics: [{ name: "Gain", value: 1 + dataId.get("detector") / 100, unit: "e/ADU" }] });
    return { value: {} };
  },
});
export const refine = defineTask({
  dimensions,
  inputs: { value: input({ name: "value", ...dict }) },
  outputs: { better: output({ name: "better", ...dict }) },
  run({ dataId, metadata }) {
    // This is how a task in Python publishes, with NaN for what is missing.
    const plots = '[{"title": "Focus", "series": [{"x": [1, 2, 3], "y": [5, NaN, 7], "errors": [1, 1, 1]}]}]';
    const verdict = JSON.stringify({ level: "warning", text: ${JSON.stringify(MARKUP)} });
    const findings = [\`{"title": "Ours", "verdict": \${verdict}, "plots": \${plots}}\`, '{"title": "Bad", "plots": [{"title": 1}]}'];
    if (dataId.get("detector") === 0) metadata.set("skybutler_findings", findings);
    return { better: {} };
  },
});
export const finishWithALongName = defineTask({
  dimensions,
  inputs: { better: input({ name: "better", ...dict }) },
  outputs: { best: output({ name: "best", ...dict }) },
  run: () => ({ best: {} }),
});`;

const cwd = mkdtempSync(join(tmpdir(), "skybutler-report-"));
const urlOf = (file: string) => pathToFileURL(join(cwd, file)).href;
const TASK_WORDS = ["measure", "refine", "finishWithALongName"].flatMap((name) => [
  "-t",
  `./tasks.mjs#${name}:${name}`,
]);
const INSTRUMENT = "<i>&'\"";
let browser: Browser;
let tab: Tab;
let page: Page;

/** Runs the tasks, which fail on some detectors, and writes the report of their run. */
async function runTasks(output: string, ...more: string[]) {
  const words = [
    "run",
    "-b",
    "repo",
    ...TASK_WORDS,
    "-i",
    "none",
    "--output-run",
    output,
    "--register-dataset-types",
    ...more,
  ];
  expect((await ours("pipetask", words, { cwd, mayFail: true })).stderr).toContain("TypeError");
  await ours("butler", ["provenance-report", "repo", output, "--html", `${output}.html`], { cwd });
}

const shown = () => page.innerText("#quanta [role=status]");
async function search(text: string) {
  await page.fill("input[type=search]", text);
  return shown();
}

beforeAll(async () => {
  const butler = await Butler.create(join(cwd, "repo"));
  await butler.registry.registerRun("none");
  await butler.registry.insertDimensionData("instrument", [{ name: INSTRUMENT }]);
  const detectors = Array.from({ length: 113 }, (_, id) => ({ instrument: INSTRUMENT, id, full_name: `D${id}` }));
  await butler.registry.insertDimensionData("detector", detectors);
  await butler.close();
  writeFileSync(join(cwd, "tasks.mjs"), TASKS);
  [browser] = await Promise.all([launchBrowser(), runTasks("out", "-j", "2")]);
  tab = await openTab(browser, { offline: true });
  page = tab.page;
  await tab.visit(urlOf("out.html"));
});
afterEach(() => expect(tab.takeFaults()).toEqual([]));
afterAll(async () => {
  await browser?.close();
  rmSync(cwd, { recursive: true, force: true });
});

it("tells of the failures without scripts, and keeps markup as text", async () => {
  const { page, visit, takeFaults } = await openTab(browser, { offline: true, javaScriptEnabled: false });
  await visit(urlOf("out.html"));
  expect(await page.innerText("#verdict")).toContain("2 of 339 quanta failed");
  expect(await page.locator(".cause").count()).toBe(1);
  const text = await page.innerText("#failures");
  for (const part of [
    `measure: ${MARKUP}`,
    `instrument=<i>&'" detector=112`,
    "Blocked 4 quanta: 2 refine, 2 finishWithALongName",
  ])
    expect(text).toContain(part);
  expect(await page.locator("#failures img, #failures b, #failures i").count()).toBe(0);
  expect(await page.locator(".diagram .task.failed .name").allTextContents()).toEqual(["measure"]);
  expect(await page.locator("#results .headline").first().innerText()).toContain(MARKUP);
  expect(takeFaults()).toEqual([]);
  await page.close();
});

it("leads from a search to logs and along the data, by keyboard", async () => {
  expect(await shown()).toBe("1–20 of 339");
  await page.focus("input[type=search]");
  await page.keyboard.insertText("detector=12 finish");
  expect(await shown()).toBe("1–1 of 1");
  // Past two lists and six headings.
  for (let presses = 0; presses < 9; presses++) await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  // The link passes over the blocked quantum in between, to the one that failed.
  expect(await page.innerText("dialog .blockers a")).toBe(`measure instrument=${INSTRUMENT} detector=12`);
  await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  await page.waitForSelector("dialog .log");
  expect(await page.innerText("dialog .message")).toBe(`TypeError: ${MARKUP}`);
  await page.getByText("Metadata", { exact: true }).click();
  expect(await page.textContent("dialog details:has(.facts)")).toContain(`measure.note${MARKUP}`);
  expect(await page.locator("dialog img, dialog i").count()).toBe(0);
  await page.keyboard.press("Escape");
  await page.waitForSelector("dialog", { state: "hidden" });

  await page.click('.legend [data-outcome="failed"]');
  expect(await shown()).toBe("1–2 of 2");
  await page.click('.diagram [data-task="refine"]');
  await page.getByRole("button", { name: "Data ID" }).dblclick();
  await page.getByRole("button", { name: "Next" }).click();
  expect(await shown()).toBe("21–40 of 113");
  await page.locator("#quanta tbody a").first().click();
  await page.waitForSelector("dialog .log");
  expect(await page.innerText("dialog .log")).toContain("detector: 92");
  await page.keyboard.press("Escape");
  await page.selectOption('select[aria-label="Task"]', "");
});

it("finds quanta by a data ID in each form that it prints, and by the text of an error", async () => {
  expect(await search(await page.locator("#failures .ids a").first().innerText())).toBe("1–3 of 3");
  await page.locator("#failures .log").first().waitFor();
  const [logged] = /\{instrument: .*?, detector: 12\}/.exec(await page.locator("#failures .log").first().innerText())!;
  expect(await search(logged)).toBe("1–3 of 3");
  expect(await search("detector = 1 measure")).toBe("1–1 of 1");
  expect(await search(`TypeError: ${MARKUP}`)).toBe("1–2 of 2");
  expect(await search("")).toBe("1–20 of 339");
});

it("shows what any task publishes, and says what is wrong with a malformed finding", async () => {
  expect(await page.locator("#results h2").allInnerTexts()).toEqual(["Ours", "A malformed finding"]);
  expect(await page.locator("#results .headline").last().innerText()).toContain("plots[0].title");
  expect(await page.locator("#results .charts figcaption").allInnerTexts()).toEqual(["Focus"]);
  expect(await page.locator("#charts figcaption").allInnerTexts()).toEqual(["measure: Gain"]);
  const dots = (chart: number) => page.locator(`[data-chart="${chart}"] circle`);
  expect([await dots(0).count(), await dots(1).count()]).toEqual([2, 111]);
  await dots(1).last().hover({ force: true });
  await dots(1).last().click({ force: true });
  expect(await page.locator("dialog .facts").first().innerText()).toMatch(/detector=111\s[\s\S]*Gain\s2.11 e\/ADU/);
  await page.keyboard.press("Escape");
});

it("draws a timeline that zooms and opens quanta", async () => {
  const labels = () => page.locator(".timeline text").allTextContents();
  const before = await labels();
  expect(before.slice(0, 2)).toEqual(["critical path", expect.stringMatching(/^process \d+$/)]);
  await page.locator(".timeline").press("+");
  expect(await labels()).not.toEqual(before);
  await page.keyboard.press("0");
  expect(await labels()).toEqual(before);
  await page.locator(".timeline rect[aria-label]").last().click({ force: true });
  await page.waitForSelector("dialog[open]");
  expect(await page.locator("#resources figure svg").count()).toBe(2);
  await page.keyboard.press("Escape");
  expect(await page.innerText("#timeline .lead")).toMatch(
    /on 2 workers\. The least time that any number of workers could take is [\d.]+ m?s\./,
  );
});

it.each([360, 1280])("keeps every figure, and the Close button, in sight at %i pixels", async (width) => {
  await page.setViewportSize({ width, height: 500 });
  // The charts are drawn anew at the next frame.
  await expect.poll(() => page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);
  const cells = await page.$$eval(
    ":is(#pipeline, #resources, #quanta) td[data-label]:not(:empty)",
    (all: HTMLElement[]) =>
      all.map((cell) => ({
        label: cell.dataset.label,
        isInSight:
          cell.checkVisibility() &&
          cell.getBoundingClientRect().right <= cell.closest(".scroll, .paged")!.getBoundingClientRect().right + 1,
      })),
  );
  expect(cells.map(({ label }) => label)).toEqual(
    expect.arrayContaining(["Failed", "Blocked", "Time", "Memory", "Peak memory"]),
  );
  expect(cells.filter(({ isInSight }) => !isInSight)).toEqual([]);

  await page.evaluate(() => location.assign("#quantum-12"));
  await page.waitForSelector("dialog .log");
  const scrolled = await page.$eval("dialog", (dialog) => {
    dialog.scrollTop = dialog.scrollHeight;
    return dialog.scrollTop;
  });
  const [close, dialog] = [
    await page.getByRole("button", { name: "Close" }).boundingBox(),
    await page.locator("dialog").boundingBox(),
  ];
  expect([scrolled > 60, close!.y > dialog!.y, close!.x + close!.width < width]).toEqual([true, true, true]);
  await page.keyboard.press("Escape");
});

it("follows the system's theme, until the button is pressed", async () => {
  const brightness = () => page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)));
  await page.emulateMedia({ colorScheme: "dark" });
  expect(await brightness()).toBeLessThan(40);
  await page.getByLabel("Switch between light and dark").click();
  expect(await brightness()).toBeGreaterThan(220);
});

it("bins a large picture to the means of its pixels, whatever filters its lines have", async () => {
  // Red and green rise by 2 a pixel along x and y, and blue is a checkerboard.
  const large = await page.evaluate(() => {
    const canvas = Object.assign(document.createElement("canvas"), { width: 101, height: 60 });
    const image = new ImageData(101, 60);
    for (let y = 0; y < 60; y++)
      for (let x = 0; x < 101; x++) image.data.set([2 * x, 2 * y, 200 * ((x + y) % 2), 255], 4 * (101 * y + x));
    canvas.getContext("2d")!.putImageData(image, 0, 0);
    return canvas.toDataURL().split(",")[1]!;
  });
  const small = await shrinkPng(Buffer.from(large, "base64"), 2);
  const seen = await page.evaluate(
    async (bytes) => {
      const image = await createImageBitmap(new Blob([new Uint8Array(bytes)]));
      const context = new OffscreenCanvas(image.width, image.height).getContext("2d")!;
      context.drawImage(image, 0, 0);
      return [image.width, image.height, ...context.getImageData(49, 29, 1, 1).data];
    },
    [...small!],
  );
  expect(seen).toEqual([50, 30, 197, 117, 100, 255]);
  expect(await shrinkPng(Buffer.from(large, "base64").subarray(0, 200), 2)).toBeUndefined();
});

it("counts only real attempts in a run that was stopped at its first failure, and then resumed", async () => {
  const words = ["--fail-fast", "-d", `instrument = '${INSTRUMENT.replace("'", "''")}' AND detector IN (10..30)`];
  const lanes = async () =>
    (await page.locator('.timeline [aria-label="y-axis tick label"] text').allTextContents()).slice(1);
  await runTasks("stopped", ...words);
  await tab.visit(urlOf("stopped.html"));
  expect(await lanes()).toEqual([expect.stringMatching(/^process \d+$/)]);
  await search("measure detector=30 never began");
  await page.click("#quanta tbody a");
  await page.getByText("It never began").waitFor();

  await runTasks("stopped", ...words.slice(1), "--resume");
  await tab.visit(urlOf("stopped.html"));
  expect(await lanes()).toEqual([expect.stringMatching(/^process \d+$/), expect.stringMatching(/^process \d+$/)]);
  expect(await search("2 attempts measure detector=12")).toBe("1–1 of 1");
  expect(await search("attempts detector=30")).toBe("Nothing matches.");
});

describe("the report of a night", () => {
  const telescope = new SimulatedTelescope({ width: 160, height: 128 });
  const stars = telescope.scatterStars(30, { faintest: 300, brightest: 3000 });

  function expose(n: number, conditions: object = {}) {
    const header = { IMAGETYP: "Light", OBJECT: "M 1", FILTER: "r", EXPTIME: 30, "DATE-OBS": `2025-03-01T21:0${n}:00` };
    const image = telescope.expose({ seconds: 30, sky: 10, stars, shift: [n, 0], header, ...conditions });
    mkdirSync(join(cwd, "frames"), { recursive: true });
    writeFileSync(join(cwd, `frames/light-${n}.fits`), writeFitsImage(image, { type: "uint16" }));
  }

  const rowsOf = (title: string) =>
    page.$$eval(`[aria-label="${title}"] tbody tr`, (rows) =>
      rows.map((row) => [...row.children].map((cell) => cell.textContent)),
    );

  /** Reduces the folder, opens the report, and holds that it says all that the terminal did. */
  async function reduce(...words: string[]) {
    const { stdout } = await ours("pipetask", ["reduce", "frames", "-b", "night", "--export", "export", ...words], {
      cwd,
    });
    await tab.visit(urlOf("export/report.html"));
    const [, used, seconds, steps] = /^M 1 in r: (\d+) frames, (\d+) s.*\n([\s\S]*?)\n {2}stack /m.exec(stdout)!;
    const leftOut = /^Left out .*\n((?: {2}.*\n)+)/m.exec(stdout)![1]!.trimEnd().split("\n");
    expect((await rowsOf("Left out")).map((cells) => `  ${cells.join(": ")}`).sort()).toEqual(leftOut.sort());
    expect(await rowsOf("Masters and steps")).toEqual(
      steps!.split("\n").map((line) => /(\S+) +(.*)/.exec(line)!.slice(1)),
    );
    expect(await rowsOf("Frames used")).toHaveLength(Number(used));
    expect(await page.locator("#results .figures dd").first().innerText()).toBe(`${seconds} s`);
    return stdout;
  }

  it("opens with the picture and a verdict that agrees with the terminal", async () => {
    for (const n of [1, 2]) expose(n);
    for (const n of [3, 4]) expose(n, { stars: [] });
    expose(5, { transparency: 0.05 });
    writeFileSync(join(cwd, "frames/torn.fits"), "SIMPLE  =");
    await reduce();
    expect(await page.getAttribute("main > section", "id")).toBe("results");
    expect(await page.locator(".finding.failed .headline").innerText()).toMatch(
      /2 of 5 frames used, 3 left out\. Skipped: bias, dark, flat\./,
    );
    expect(await page.title()).toContain("M 1 in r: 2 of 5 frames used");
    expect(await page.locator("#charts figcaption").allInnerTexts()).toEqual([
      "Exposure",
      "Seeing",
      "Sky",
      "Transparency",
      "Alignment",
      "Drift",
    ]);
    expect(await page.locator('[data-chart="1"] line title').count()).toBe(3);
    expect(await search("band=r align")).toBe("1–1 of 1");
    expect(await search("band=g align")).toBe("Nothing matches.");

    const small = await page.locator("#results img").boundingBox();
    await page.click("#results img");
    expect((await page.locator("dialog img").boundingBox())!.width).toBeGreaterThan(2 * small!.width);
  });

  it("is still true when frames are added and dropped, and most of the work is reused", async () => {
    await ours("pipetask", ["photometry", "-b", "night", "--target", "M 1"], { cwd });
    expose(6, { transparency: 0.5, sky: 40, fwhm: 4.5, shift: [9, 0] });
    expose(7);
    writeFileSync(join(cwd, "map.yaml"), 'files: { "light-2.fits": { type: ignore } }');
    expect(await reduce("--header-map", "map.yaml")).toMatch(/Reusing \d+ of/);
    const titles = await page.locator("#results h2").allInnerTexts();
    expect(titles.slice(0, 2)).toEqual(["M 1 in r", "Other files"]);
    // What photometry found is kept, but it was made of other frames.
    expect(await page.locator(".finding .badge").allInnerTexts()).toEqual([
      "Outdated",
      ...titles.slice(3).fill("Outdated"),
    ]);
    const [first, hazy] = (await rowsOf("Frames used")).map((cells) => cells.slice(2).map(Number));
    // The camera's offset is still in the sky, so only a difference of skies is known.
    const [seconds, seeing, sky, transparency, , drift] = hazy!;
    const errors = [seconds! / 30, seeing! / 4.5, (sky! - first![2]!) / 30, transparency! / 50, drift! / 8].map(
      (ratio) => Math.abs(ratio - 1),
    );
    expect(Math.max(...errors)).toBeLessThan(0.15);
    // The quanta are those of a new repository, whichever run they are in.
    expect(await search("calibrate exposure=")).toBe("1–6 of 6");
    expect(await search("align group=")).toBe("1–1 of 1");
  });

  it("shows the light curve with its verdict, and nothing as outdated once photometry has caught up", async () => {
    const words = ["-b", "night", "--pixel", `${stars[0]!.x},${stars[0]!.y}`, "--export", "export"];
    await ours("pipetask", ["photometry", ...words], { cwd });
    expose(8);
    await reduce();
    expect((await ours("pipetask", ["photometry", ...words], { cwd })).stdout).toMatch(/Reusing \d+ of/);
    await tab.visit(urlOf("export/report.html"));
    expect(await page.locator("#results [data-chart] svg").count()).toBe(1);
    expect(await page.locator(".finding .badge").allInnerTexts()).toEqual([]);
    expect(await search("outdated")).toBe("Nothing matches.");
  });

  it("shows the masters and the stack of the demo", async () => {
    const { stdout } = await run(process.execPath, [join(ROOT, "scripts/demo.mjs")], { env: { TMPDIR: cwd } });
    await tab.visit(pathToFileURL(/The report is (.*)/.exec(stdout)![1]!).href);
    expect(await page.innerText("#results .succeeded .headline")).toContain("6 of 6 frames used.");
    expect(await page.innerText("#verdict")).toMatch(/All \d+ quanta succeeded/);
    const images = await page.$$eval(".picture img", (all) =>
      all.map((image) => [image.alt.split(" ")[0], image.naturalWidth > 100]),
    );
    expect(images[0]).toEqual(["Demo", true]);
    expect(images).toEqual(
      expect.arrayContaining([
        ["flat", true],
        ["calibrated_image", true],
      ]),
    );
  });
});
