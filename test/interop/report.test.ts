import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Browser } from "playwright-core";
import { afterAll, beforeAll, expect, it } from "vitest";
import { Butler } from "../../packages/daf-butler/dist/index.js";
import { launchBrowser, openFile } from "./browser.ts";
import { ours, ROOT } from "./peer.ts";

const MARKUP = `</script></pre><img src=x onerror="document.title='run'"><b>&amp;`;
const TASKS = `
import { defineTask, input, output } from "@skybutler/pipe-base";
const dimensions = ["instrument", "detector"];
const dict = { storageClass: "StructuredDataDict", dimensions };
export const measure = defineTask({
  dimensions,
  outputs: { value: output({ name: "value", ...dict }) },
  run({ dataId, log, metadata }) {
    log.warn(${JSON.stringify(MARKUP)});
    metadata.set("note", ${JSON.stringify(MARKUP)});
    if (dataId.get("detector") % 100 === 12) throw new TypeError(${JSON.stringify(MARKUP)});
    return { value: {} };
  },
});
export const refine = defineTask({
  dimensions,
  inputs: { value: input({ name: "value", ...dict }) },
  outputs: { better: output({ name: "better", ...dict }) },
  run: () => ({ better: {} }),
});`;

const cwd = mkdtempSync(join(tmpdir(), "skybutler-report-"));
const report = join(cwd, "report.html");
let browser: Browser;

beforeAll(async () => {
  const butler = await Butler.create(join(cwd, "repo"));
  await butler.registry.registerRun("none");
  await butler.registry.insertDimensionData("instrument", [{ name: "<i>&'\"" }]);
  const detectors = Array.from({ length: 150 }, (_, id) => ({ instrument: "<i>&'\"", id, full_name: `D${id}` }));
  await butler.registry.insertDimensionData("detector", detectors);
  await butler.close();
  writeFileSync(join(cwd, "tasks.mjs"), TASKS);
  const tasks = ["-t", "./tasks.mjs#measure:measure", "-t", "./tasks.mjs#refine:refine"];
  const run = ["run", "-b", "repo", ...tasks, "-i", "none", "-o", "out", "--register-dataset-types", "-j", "2"];
  expect((await ours("pipetask", run, { cwd, mayFail: true })).stderr).toContain("TypeError");
  await ours("butler", ["provenance-report", "repo", "out", "--html", report], { cwd });
  browser = await launchBrowser();
});
afterAll(async () => {
  await browser?.close();
  rmSync(cwd, { recursive: true, force: true });
});

it("tells of the failures without scripts, and keeps markup as text", async () => {
  const { page, faults } = await openFile(browser, report, { javaScriptEnabled: false });
  expect(await page.innerText("#verdict")).toContain("2 of 300 quanta failed");
  expect(await page.locator(".cause").count()).toBe(1);
  const text = await page.innerText("#failures");
  for (const part of [`measure: ${MARKUP}`, `instrument=<i>&'" detector=112`, "Blocked 2 quanta: 2 refine"])
    expect(text).toContain(part);
  expect(await page.locator("#failures img, #failures b, #failures i").count()).toBe(0);
  expect(await page.locator(".diagram .task.failed .name").allTextContents()).toEqual(["measure"]);
  expect(faults).toEqual([]);
});

it("leads from a search to logs and along the data, by keyboard", async () => {
  const { page, faults } = await openFile(browser, report);
  const shown = () => page.innerText("#quanta [role=status]");
  expect(await shown()).toBe("1–20 of 300");
  await page.focus("input[type=search]");
  await page.keyboard.type("detector=12 refine");
  expect(await shown()).toBe("1–1 of 1");
  // Past two lists and six headings.
  for (let presses = 0; presses < 9; presses++) await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  await page.getByText("It never ran").waitFor();
  await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  await page.waitForSelector("dialog .log");
  expect(await page.innerText("dialog .message")).toBe(`TypeError: ${MARKUP}`);
  expect(await page.textContent("dialog details")).toContain(`measure.note${MARKUP}`);
  expect(await page.locator("dialog img, dialog i").count()).toBe(0);
  await page.keyboard.press("Escape");
  await page.waitForSelector("dialog", { state: "hidden" });

  await page.click('.legend [data-outcome="failed"]');
  expect(await shown()).toBe("1–2 of 2");
  await page.click('.diagram [data-task="refine"]');
  await page.getByRole("button", { name: "Data ID" }).dblclick();
  await page.getByRole("button", { name: "Next" }).click();
  expect(await shown()).toBe("21–40 of 150");
  await page.locator("#quanta tbody a").first().click();
  await page.waitForSelector("dialog .log");
  expect(await page.innerText("dialog .log")).toContain("detector: 129");
  expect(faults).toEqual([]);
});

it("draws a timeline that zooms and opens quanta", async () => {
  const { page, faults } = await openFile(browser, report);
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
  expect(faults).toEqual([]);
});

it("fits a narrow screen, in dark and in light", async () => {
  const { page } = await openFile(browser, report, { viewport: { width: 360, height: 700 }, colorScheme: "dark" });
  const brightness = () => page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)));
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  expect(await brightness()).toBeLessThan(40);
  await page.getByLabel("Switch between light and dark").click();
  expect(await brightness()).toBeGreaterThan(220);
});

it("shows the masters and the stack of the demo", async () => {
  const env = { ...process.env, TMPDIR: cwd };
  const printed = execFileSync(process.execPath, [join(ROOT, "scripts/demo.mjs")], {
    env,
    encoding: "utf8",
    stdio: "pipe",
  });
  const { page, faults } = await openFile(browser, /The report is (.*)/.exec(printed)![1]!);
  expect(await page.innerText("#verdict")).toMatch(/All \d+ quanta succeeded/);
  const images = await page.$$eval("#images img", (all) =>
    all.map((image) => [image.alt.split(" ")[0], image.naturalWidth > 100]),
  );
  expect(images[0]).toEqual(["stack", true]);
  expect(images).toEqual(
    expect.arrayContaining([
      ["flat", true],
      ["calibrated_image", true],
    ]),
  );
  expect(faults).toEqual([]);
});
